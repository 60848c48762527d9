"""The robot filter's parameters. docs/parameters.md is written from this file."""

import math
from dataclasses import MISSING, dataclass

from rcbf_ros.params.interface import MobileParameters
from rcbf_ros.params.schema import (
    LIMIT,
    NON_NEGATIVE,
    POSITIVE,
    SECTOR,
    Numbers,
    between,
    one_of,
    parameter,
)

TWISTS = ("geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped")


@dataclass(frozen=True)
class Robot:
    radius: float = parameter(MISSING, "m", POSITIVE, "A disc about the point that it turns on.")
    deceleration: float = parameter(MISSING, "m/s^2", POSITIVE, "The least, toward a lower speed.")
    turn_deceleration: float = parameter(math.inf, "rad/s^2", LIMIT, "Likewise for turning.")
    max_speed: float = parameter(math.inf, "m/s", LIMIT, "On the command, either way.")
    max_turn: float = parameter(math.inf, "rad/s", LIMIT, "On the command, either way.")
    speed_sector: Numbers = parameter((1.0, 1.0), "", SECTOR, "Bounds on speed over command.")
    turn_sector: Numbers = parameter((1.0, 1.0), "", SECTOR, "Bounds on turn rate over command.")
    delay: float = parameter(0.0, "s", between(0, 1), "From a command to the wheels.")


@dataclass(frozen=True)
class Avoidance:
    margin: float = parameter(
        0.02, "m", NON_NEGATIVE, "To keep; it must cover the sensor's errors."
    )
    reserve: float = parameter(0.05, "m", NON_NEGATIVE, "More to aim for, against jitter.")
    preview: float = parameter(
        1.5, "s", NON_NEGATIVE, "It steers round what is this near. 0: never."
    )


@dataclass(frozen=True)
class Command:
    type: str = parameter(TWISTS[1], "", one_of(*TWISTS), "Nav2 sends Twist up to Jazzy.")


@dataclass(frozen=True, kw_only=True)
class RobotParameters(MobileParameters):
    method: str = parameter("lookahead", "", one_of("lookahead", "none"), "See robots.md.")
    robot: Robot
    avoidance: Avoidance
    command: Command
