"""The robot filter's parameters. docs/parameters.md is written from this file."""

import math
from dataclasses import MISSING, dataclass
from itertools import combinations

import numpy as np

from rcbf_ros.params.interface import MobileParameters
from rcbf_ros.params.schema import (
    LIMIT,
    NON_NEGATIVE,
    POSITIVE,
    SECTOR,
    Numbers,
    ParameterError,
    Rule,
    between,
    one_of,
    parameter,
)
from rcbf_ros.params.units import MOUNT, check_units
from rcbf_ros.world.body import Body

TWISTS = ("geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped")


_POLYGON = Rule(
    "[x1, y1, x2, y2, ...] with 3 to 64 corners within 10 m, or empty",
    lambda x: not x or (len(x) in range(6, 129, 2) and all(abs(value) <= 10 for value in x)),
)
_SECTOR_OR_NONE = Rule(f"{SECTOR.expected}, or empty", lambda x: not x or SECTOR.holds(x))


@dataclass(frozen=True, kw_only=True)
class Robot:
    radius: float = parameter(0.0, "m", between(0, 10), "A disc about the point that it turns on.")
    footprint: Numbers = parameter((), "m", _POLYGON, "A polygon about that point, in its place.")
    deceleration: float = parameter(MISSING, "m/s^2", POSITIVE, "The least, toward a lower speed.")
    turn_deceleration: float = parameter(math.inf, "rad/s^2", LIMIT, "Likewise for turning.")
    max_speed: float = parameter(math.inf, "m/s", LIMIT, "On the command, either way.")
    max_turn: float = parameter(math.inf, "rad/s", LIMIT, "On the command, either way.")
    speed_sector: Numbers = parameter((1.0, 1.0), "", SECTOR, "Bounds on speed over command.")
    turn_sector: Numbers = parameter((1.0, 1.0), "", SECTOR, "Bounds on turn rate over command.")
    delay: float = parameter(0.0, "s", between(0, 1), "From a command to the wheels.")
    sideways_sector: Numbers = parameter(
        (), "", _SECTOR_OR_NONE, "Likewise for `linear.y`, on an omnidirectional base."
    )

    @property
    def body(self) -> Body:
        return Body(self.footprint or (0.0, 0.0), self.radius)

    def __post_init__(self) -> None:
        if bool(self.radius) == bool(self.footprint):
            raise ParameterError("robot.radius, robot.footprint: expected one of the two")
        corners = [complex(*pair) for pair in np.reshape(self.footprint, (-1, 2)).tolist()]
        edges = list(zip(corners, corners[1:] + corners[:1], strict=True))
        flat = corners and not any(_side(*edge, corners[0]) for edge in edges)
        if flat or any(_cross(*first, *second) for first, second in combinations(edges, 2)):
            raise ParameterError("robot.footprint: expected corners in order round an area")


def _side(start: complex, end: complex, point: complex) -> float:
    return ((end - start).conjugate() * (point - start)).imag


def _cross(a: complex, b: complex, c: complex, d: complex) -> bool:
    return _side(a, b, c) * _side(a, b, d) < 0 and _side(c, d, a) * _side(c, d, b) < 0


@dataclass(frozen=True)
class Avoidance:
    margin: float = parameter(
        0.02, "m", NON_NEGATIVE, "To keep; it must cover the sensor's errors."
    )
    reserve: float = parameter(0.05, "m", NON_NEGATIVE, "More to aim for, against jitter.")
    preview: float = parameter(
        1.5,
        "s",
        NON_NEGATIVE,
        "A refused course is turned to one that is open for this long. 0: never.",
    )


@dataclass(frozen=True)
class Command:
    type: str = parameter(TWISTS[1], "", one_of(*TWISTS), "Nav2 sends Twist up to Jazzy.")
    idle: float = parameter(
        2.0, "s", LIMIT, "At rest, it falls silent this long after its controller. .inf: never."
    )


@dataclass(frozen=True, kw_only=True)
class RobotParameters(MobileParameters):
    method: str = parameter("lookahead", "", one_of("lookahead", "none"), "See robots.md.")
    robot: Robot
    avoidance: Avoidance
    command: Command

    @property
    def own_deceleration(self) -> float:
        return self.robot.deceleration

    def __post_init__(self) -> None:
        super().__post_init__()
        most = {"robot.deceleration": (50, "m/s^2"), "robot.turn_deceleration": (80, "rad/s^2")}
        check_units(self, most | MOUNT)
