"""The steering filter's parameters. docs/parameters.md is written from this file."""

import math
from dataclasses import MISSING, dataclass

from rcbf_ros.core.solver import SOLVERS
from rcbf_ros.params.interface import Command, MobileParameters, PathSource, Road
from rcbf_ros.params.schema import (
    FINITE,
    LIMIT,
    NON_NEGATIVE,
    NON_ZERO,
    POSITIVE,
    SECTOR,
    TEXT,
    Numbers,
    ParameterError,
    Rule,
    between,
    one_of,
    parameter,
)
from rcbf_ros.params.units import MOUNT, check_units

_MOST = {
    **dict.fromkeys(("vehicle.front_axle", "vehicle.rear_axle", "vehicle.width"), (15, "m")),
    **dict.fromkeys(("vehicle.length", "vehicle.radius", "vehicle.centre"), (40, "m")),
    **dict.fromkeys(("vehicle.grip", "braking.deceleration"), (50, "m/s^2")),
    **dict.fromkeys(("road.left", "road.right"), (1000, "m")),
    "odometry.centre_x": (150, "m"),
}
_MOST_STEERING = {"actuator.max_angle": (3.2, "rad"), "actuator.max_rate": (20, "rad/s")}
POLES = Rule("two negative numbers", lambda x: len(x) == 2 and all(-math.inf < p < 0 for p in x))


@dataclass(frozen=True)
class Vehicle:
    mass: float = parameter(MISSING, "kg", POSITIVE, "Mass.")
    yaw_inertia: float = parameter(MISSING, "kg m^2", POSITIVE, "Inertia about the vertical axis.")
    front_axle: float = parameter(MISSING, "m", POSITIVE, "From the centre of gravity.")
    rear_axle: float = parameter(MISSING, "m", POSITIVE, "From the centre of gravity.")
    front_stiffness: float = parameter(MISSING, "N/rad", NON_ZERO, "Per axle, of either sign.")
    rear_stiffness: float = parameter(MISSING, "N/rad", NON_ZERO, "Per axle, of either sign.")
    radius: float = parameter(0.0, "m", NON_NEGATIVE, "The body as a disc.")
    length: float = parameter(
        0.0, "m", NON_NEGATIVE, "The body as a rectangle, in place of a disc."
    )
    width: float = parameter(0.0, "m", NON_NEGATIVE, "Of the rectangle.")
    centre: float = parameter(0.0, "m", FINITE, "Of the rectangle, ahead of the centre of gravity.")
    grip: float = parameter(
        math.inf, "m/s^2", LIMIT, "`lookahead` plans on no more, braking and turning together."
    )
    height: float = parameter(
        0.0, "m", between(0, 5), "Of the centre of gravity. At 0, braking moves no load forward."
    )

    def __post_init__(self) -> None:
        if bool(self.length) != bool(self.width) or (self.radius and self.length):
            raise ParameterError("vehicle: expected either a radius, or a length and a width")

    @property
    def wheelbase(self) -> float:
        return self.front_axle + self.rear_axle

    @property
    def ends(self) -> tuple[float, ...]:
        """How far ahead of the centre of gravity the body's extremes are."""
        half = self.length / 2
        return (self.centre + half, self.centre - half) if half else (0.0,)

    @property
    def overhang(self) -> float:
        """From the centre of gravity to the rectangle's farthest corner; zero for a disc."""
        return (
            math.hypot(abs(self.centre) + self.length / 2, self.width / 2) if self.length else 0.0
        )


@dataclass(frozen=True)
class Actuator:
    """command -> less trim -> delay -> sector and offset -> lag -> wheel"""

    sector: Numbers = parameter((1.0, 1.0), "", SECTOR, "Bounds on wheel angle over command.")
    offset: float = parameter(
        0.0, "rad", between(0, 1), "Bound on an additive error: dead zone, backlash, unknown trim."
    )
    trim: float = parameter(
        0.0, "rad", between(-0.5, 0.5), "The command at which the car goes straight, if known."
    )
    delay: float = parameter(0.0, "s", between(0, 1), "Need not be a whole number of ticks.")
    lag: float = parameter(0.0, "s", between(0, 1), "First-order time constant.")
    max_angle: float = parameter(math.inf, "rad", LIMIT, "The command stays within this.")
    max_jerk: float = parameter(
        math.inf,
        "m/s^3",
        LIMIT,
        "On the command's speed^2 angle / wheelbase, as in Autoware's gate.",
    )
    max_rate: float = parameter(math.inf, "rad/s", LIMIT, "The command changes no faster.")


@dataclass(frozen=True)
class Estimate:
    s: float = parameter(0.0, "m", NON_NEGATIVE, "Bound on the state's error along the path.")
    e: float = parameter(0.0, "m", NON_NEGATIVE, "Likewise across it.")
    e_dot: float = parameter(0.0, "m/s", NON_NEGATIVE, "Likewise in the lateral speed.")
    psi: float = parameter(0.0, "rad", NON_NEGATIVE, "Likewise in the heading.")
    psi_dot: float = parameter(0.0, "rad/s", NON_NEGATIVE, "Likewise in the yaw rate.")
    speed: float = parameter(0.0, "m/s", NON_NEGATIVE, "Likewise in the speed.")


@dataclass(frozen=True)
class Braking:
    deceleration: float = parameter(
        0.0, "m/s^2", NON_NEGATIVE, "The least that a stop delivers. At 0, none is counted on."
    )
    delay: float = parameter(0.0, "s", between(0, 5), "From the request to that deceleration.")
    acceleration: float = parameter(
        math.inf,
        "m/s^2",
        LIMIT,
        "The most that it speeds up by. Left out, any speed comes at once.",
    )


@dataclass(frozen=True)
class Lookahead:
    horizon: float = parameter(
        6.0,
        "s",
        between(3, 20),
        "It does not stop where traffic will pass this soon. With no braking, it sees no further.",
    )
    comfort: float = parameter(
        2.0,
        "m/s^2",
        POSITIVE,
        "It steps in when the escape needs more. Less is earlier and gentler.",
    )
    margin: float = parameter(0.0, "m", NON_NEGATIVE, "Clearance to keep from every hazard.")
    reserve: float = parameter(
        0.0, "m", NON_NEGATIVE, "More to aim for, against jitter. At least 7 % of the wheelbase."
    )
    prefer: str = parameter(
        "steer",
        "",
        one_of("steer", "brake"),
        "With `brake` it stops in its lane where that is enough, and does not swerve by itself.",
    )


@dataclass(frozen=True)
class Wheel:
    type: str = parameter("", "", TEXT, "Message type on `wheel_angle`. Empty for no monitoring.")
    field: str = parameter("data", "", TEXT, "Dotted path of the angle; `position.0` for an array.")
    scale: float = parameter(1.0, "1/rad", NON_ZERO, "Field value per radian to the left.")
    tolerance: float = parameter(0.005, "rad", NON_NEGATIVE, "The sensor's own error.")
    timing: float = parameter(0.02, "s", between(0, 0.5), "The error of its stamps.")
    timeout: float = parameter(0.5, "s", POSITIVE, "A longer silence withdraws the guarantee.")


@dataclass(frozen=True)
class Barrier:
    poles: Numbers = parameter((-30.0, -30.0), "1/s", POLES, "For `recbf` and `ecbf`.")


@dataclass(frozen=True, kw_only=True)
class FilterParameters(MobileParameters):
    method: str = parameter(
        "lookahead",
        "",
        one_of("lookahead", "recbf", "ecbf", "none"),
        "See guarantee.md, and method.md for the paper's.",
    )
    solver: str = parameter("auto", "", one_of(*SOLVERS), "For `recbf` and `ecbf`.")
    vehicle: Vehicle
    actuator: Actuator
    road: Road
    path: PathSource
    estimate: Estimate
    braking: Braking
    lookahead: Lookahead
    barrier: Barrier
    command: Command
    wheel: Wheel

    @property
    def reserve(self) -> float:
        """The clearance that `lookahead` aims for, beyond what it must prove."""
        return max(self.lookahead.reserve, 0.07 * self.vehicle.wheelbase)

    @property
    def own_deceleration(self) -> float:
        return self.braking.deceleration

    @property
    def has_fixed_world(self) -> bool:
        return super().has_fixed_world or self.path.topic or not self.path.follow_heading

    @property
    def longest_tick(self) -> float:
        """The longest that a command may stand, in s. A later tick has no guarantee."""
        return max(1.5 / self.rate, 1 / self.rate + 0.02)

    @property
    def grip_contradiction(self) -> str:
        """Why the stated brakes and the stated grip cannot both be right, or nothing."""
        if self.manoeuvres and self.braking.deceleration > 0.95 * self.vehicle.grip:
            return (
                "braking.deceleration is over 95 % of vehicle.grip, which leaves the tyres nothing "
                "to turn with; nothing is guaranteed until one of the two is corrected"
            )
        return ""

    @property
    def manoeuvres(self) -> bool:
        """Whether it steers and slows together."""
        return self.method == "lookahead" and self.braking.deceleration > 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.system != "steering":
            raise ParameterError(f"system: got {self.system!r}, expected steering for this filter")
        check_units(self, _MOST | MOUNT | (_MOST_STEERING if self.method == "lookahead" else {}))
        if abs(self.actuator.trim) > self.actuator.max_angle / 2:
            raise ParameterError("actuator.trim: expected at most half of actuator.max_angle")
        for name in ("front_stiffness", "rear_stiffness"):
            per_weight = abs(getattr(self.vehicle, name)) / (9.81 * self.vehicle.mass)
            if not 0.2 < per_weight < 500:
                raise ParameterError(
                    f"vehicle.{name}: is {per_weight:.3g} times the vehicle's weight, expected "
                    "N/rad and a mass in kg"
                )
        if self.road.left + self.road.right <= 2 * self.vehicle.radius + self.vehicle.width:
            raise ParameterError("road.left, road.right: expected a road wider than the vehicle")
        if self.method == "lookahead" and self.rate * self.lookahead.horizon < 30:
            least = 30 / self.lookahead.horizon
            raise ParameterError(f"rate: got {self.rate:g}, expected {least:g} Hz for lookahead")
        if self.path.follow_heading and min(self.road.left, self.road.right) < math.inf:
            raise ParameterError("road: expected none, since the path moves with the vehicle")
        if self.actuator.max_jerk < math.inf and self.method == "lookahead" and not self.manoeuvres:
            raise ParameterError(
                "actuator.max_jerk: expected braking.deceleration to be stated too"
            )
        if self.traffic.range < math.inf and self.method == "lookahead" and not self.manoeuvres:
            raise ParameterError("traffic.range: expected braking.deceleration to be stated too")
        if self.command.brake_field and self.braking.acceleration == math.inf:
            raise ParameterError("braking.acceleration: expected that of a full throttle")
        if self.braking.deceleration and not (self.command.speed_field or self.command.stop):
            raise ParameterError("braking.deceleration: expected a command that can ask for a stop")
