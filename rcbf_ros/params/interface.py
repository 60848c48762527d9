"""Parameters that say how a node meets the rest of a stack."""

import math
import re
from dataclasses import dataclass

from rcbf_ros.params.schema import LIMIT, NON_ZERO, POSITIVE, TEXT, Names, Rule, parameter

ASSIGNMENTS = Rule(
    "a list of `field=value`", lambda items: all(re.fullmatch(r"[\w.]+ *=.+", x) for x in items)
)


@dataclass(frozen=True)
class Timeout:
    state: float = parameter(0.2, "s", POSITIVE, "Older odometry stops the vehicle.")
    command: float = parameter(0.2, "s", POSITIVE, "An older command stops the vehicle.")
    obstacles: float = parameter(
        math.inf, "s", LIMIT, "If set, obstacles are required, and older ones stop the vehicle."
    )


@dataclass(frozen=True)
class Command:
    type: str = parameter("geometry_msgs/msg/Vector3", "", TEXT, "Any installed message type.")
    steering_field: str = parameter("x", "", TEXT, "Dotted path of the steering field.")
    steering_scale: float = parameter(1.0, "1/rad", NON_ZERO, "Field value per radian to the left.")
    speed_field: str = parameter(
        "y", "", TEXT, "Dotted path of the speed field, zero in a stop. Empty if there is none."
    )
    stop: Names = parameter((), "", ASSIGNMENTS, "Other fields to set in a stop.")
