"""The steering filter's parameters. docs/parameters.md is written from this file."""

import math
from dataclasses import MISSING, dataclass

from rcbf_ros.core.solver import SOLVERS
from rcbf_ros.params.interface import Command, Timeout
from rcbf_ros.params.schema import (
    FLAG,
    LIMIT,
    NON_NEGATIVE,
    NON_ZERO,
    POSITIVE,
    Numbers,
    ParameterError,
    Rule,
    between,
    one_of,
    parameter,
)

MAX_OBSTACLES = 2000

SECTOR = Rule(
    "[low, high] with 0 < low <= high", lambda x: len(x) == 2 and 0 < x[0] <= x[1] < math.inf
)
POLES = Rule("two negative numbers", lambda x: len(x) == 2 and all(-math.inf < p < 0 for p in x))


@dataclass(frozen=True)
class Vehicle:
    mass: float = parameter(MISSING, "kg", POSITIVE, "Mass.")
    yaw_inertia: float = parameter(MISSING, "kg m^2", POSITIVE, "Inertia about the vertical axis.")
    front_axle: float = parameter(MISSING, "m", POSITIVE, "From the centre of gravity.")
    rear_axle: float = parameter(MISSING, "m", POSITIVE, "From the centre of gravity.")
    front_stiffness: float = parameter(MISSING, "N/rad", NON_ZERO, "Per axle, of either sign.")
    rear_stiffness: float = parameter(MISSING, "N/rad", NON_ZERO, "Per axle, of either sign.")
    radius: float = parameter(MISSING, "m", NON_NEGATIVE, "The body as a disc.")

    @property
    def wheelbase(self) -> float:
        return self.front_axle + self.rear_axle


@dataclass(frozen=True)
class Actuator:
    """command -> delay -> sector and offset -> lag -> wheel"""

    sector: Numbers = parameter((1.0, 1.0), "", SECTOR, "Bounds on wheel angle over command.")
    offset: float = parameter(
        0.0, "rad", between(0, 1), "Bound on an additive error: dead zone, backlash, trim."
    )
    delay: float = parameter(0.0, "s", between(0, 1), "Need not be a whole number of ticks.")
    lag: float = parameter(0.0, "s", between(0, 1), "First-order time constant.")
    max_angle: float = parameter(math.inf, "rad", LIMIT, "The command stays within this.")
    max_rate: float = parameter(math.inf, "rad/s", LIMIT, "The command changes no faster.")


@dataclass(frozen=True)
class Road:
    left: float = parameter(math.inf, "m", LIMIT, "From the path to the left edge.")
    right: float = parameter(math.inf, "m", LIMIT, "From the path to the right edge.")


@dataclass(frozen=True)
class Barrier:
    poles: Numbers = parameter((-30.0, -30.0), "1/s", POLES, "For `recbf` and `ecbf`.")


@dataclass(frozen=True, kw_only=True)
class FilterParameters:
    method: str = parameter("recbf", "", one_of("recbf", "ecbf", "none"), "See method.md.")
    solver: str = parameter("auto", "", one_of(*SOLVERS), "For `recbf` and `ecbf`.")
    rate: float = parameter(50.0, "Hz", between(1, 10_000), "Ticks per second, at the least.")
    vehicle: Vehicle
    actuator: Actuator
    road: Road
    barrier: Barrier
    timeout: Timeout
    command: Command
    autostart: bool = parameter(True, "", FLAG, "The node configures and activates itself.")
    lockstep: bool = parameter(
        False, "", FLAG, "For simulation: tick once per state, at its stamp, and never on a timer."
    )

    def __post_init__(self) -> None:
        if self.road.left + self.road.right <= 2 * self.vehicle.radius:
            raise ParameterError("road.left, road.right: expected a road wider than the vehicle")
