"""Parameters for range sensors, for what is remembered of them, and for what none has seen."""

import math
import re
from dataclasses import MISSING, dataclass

from rcbf_ros.params.schema import (
    FINITE,
    FLAG,
    NON_NEGATIVE,
    NUMBERS,
    POSITIVE,
    TEXT,
    Numbers,
    ParameterError,
    Rule,
    between,
    one_of,
    parameter,
)

MAX_SENSORS = 16
_TAKEN = (
    "odom",
    "cmd_nominal",
    "cmd_safe",
    "obstacles",
    "detections",
    "objects",
    "path",
    "wheel_angle",
)
_POSE = Rule(
    "[x, y, z, roll, pitch, yaw], or empty",
    lambda x: len(x) in (0, 6) and all(map(math.isfinite, x)) and all(abs(a) < 7 for a in x[3:]),
)
_SECTORS = Rule(
    "[from, to, from, to...], each within 7 of 0",
    lambda x: len(x) % 2 == 0 and all(abs(angle) < 7 for angle in x),
)


@dataclass(frozen=True, kw_only=True)
class Readings:
    """How a sensor's readings are taken."""

    latency: float = parameter(0.0, "s", between(0, 1), "By which it is older than its stamp.")
    resolution: float = parameter(0.2, "m", between(0.01, 5), "Returns this close become one disc.")
    min_range: float = parameter(0.0, "m", NON_NEGATIVE, "Nearer returns are the vehicle itself.")
    no_reading: str = parameter(
        "unseen",
        "",
        one_of("unseen", "clear"),
        "What a beam with no reading shows; see sensors.md.",
    )
    dust: bool = parameter(False, "", FLAG, "A lone return counts only when it comes again.")
    no_return: Numbers = parameter(
        (), "m", NUMBERS, "Ranges that the driver writes for open space, such as 65.533."
    )
    mask: Numbers = parameter(
        (),
        "rad",
        _SECTORS,
        "Beams to ignore, anticlockwise in the sensor's frame. They are unseen.",
    )


@dataclass(frozen=True, kw_only=True)
class Scan(Readings):
    enabled: bool = parameter(False, "", FLAG, "Take obstacles from the LaserScan on `scan`.")


@dataclass(frozen=True, kw_only=True)
class Sensor(Readings):
    type: str = parameter(
        MISSING, "", one_of("scan", "cloud", "range"), "LaserScan, PointCloud2 or Range."
    )
    topic: str = parameter("", "", TEXT, "Empty for the sensor's name.")
    frame: str = parameter("", "", TEXT, "Its own, on a shared topic. Empty for any.")
    mount: Numbers = parameter(
        (), "m, rad", _POSE, "Its pose in the odometry's child frame, where tf has none."
    )
    timeout: float = parameter(0.5, "s", POSITIVE, "A longer silence stops the vehicle.")
    min_height: float = parameter(
        0.05, "m", FINITE, "Of a cloud's points, in the child frame. Lower ones are the floor."
    )
    max_height: float = parameter(2.0, "m", FINITE, "Higher ones pass over the vehicle.")
    field_of_view: float = parameter(
        6.2832, "rad", between(0.01, 6.2832), "Of a cloud, about where its sensor points."
    )
    max_range: float = parameter(100.0, "m", POSITIVE, "A cloud's further points are left out.")
    max_slope: float = parameter(
        0.0, "", between(0, 0.5), "The steepest ground in a cloud, as rise over run. 0 for level."
    )
    point_times: bool = parameter(
        True, "", FLAG, "Place a cloud's points by their own times. False if that has been done."
    )

    def check(self, name: str) -> None:
        if self.min_height >= self.max_height:
            raise ParameterError(f"{name}.max_height: expected more than min_height")
        if self.max_slope and self.min_height <= 0:
            raise ParameterError(f"{name}.min_height: expected more than 0, with a max_slope")
        if self.topic in _TAKEN or not re.fullmatch(r"(~?/)?[^\W\d]\w*(/[^\W\d]\w*)*", self.topic):
            raise ParameterError(f"{name}.topic: got {self.topic!r}, expected a topic of its own")


@dataclass(frozen=True)
class Mount:
    frame: str = parameter("", "", TEXT, "A sensor frame that is fixed to the vehicle, without tf.")
    x: float = parameter(0.0, "m", FINITE, "Its pose in the odometry's child frame.")
    y: float = parameter(0.0, "m", FINITE, "Likewise.")
    yaw: float = parameter(0.0, "rad", FINITE, "Likewise.")
    upside_down: bool = parameter(False, "", FLAG, "It is rolled by half a turn.")

    @property
    def pose(self) -> Numbers:
        return self.x, self.y, 0.0, math.pi * self.upside_down, 0.0, self.yaw


@dataclass(frozen=True)
class Memory:
    time: float = parameter(60.0, "s", between(0, 3600), "For which what was seen is remembered.")
    range: float = parameter(
        20.0, "m", between(1, 200), "Within which returns are. Free space is, for half as far."
    )
    drift: float = parameter(
        0.01, "", between(0, 0.5), "The odometry's error, per metre driven and per radian turned."
    )


@dataclass(frozen=True)
class Unseen:
    policy: str = parameter(
        "creep", "", one_of("creep", "stop", "go"), "Into space that is not known to be free."
    )
    creep: float = parameter(0.1, "m/s", between(0.01, 1), "The speed of that creep.")
    speed: float = parameter(
        0.0, "m/s", between(0, 50), "The most that returns, and what hides behind them, move at."
    )
