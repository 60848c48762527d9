"""Parameters that say how a node meets the rest of a stack."""

import itertools
import math
import re
from dataclasses import asdict, dataclass, replace

from rcbf_ros.params.schema import (
    FINITE,
    FLAG,
    LIMIT,
    NON_ZERO,
    NUMBERS,
    POSITIVE,
    SIZES,
    TEXT,
    Named,
    Names,
    Numbers,
    ParameterError,
    Rule,
    between,
    one_of,
    parameter,
    same_length,
)
from rcbf_ros.params.sensing import MAX_SENSORS, Memory, Mount, Scan, Sensor, Unseen

MAX_OBSTACLES = 2000
SYSTEMS = "`steering`, `differential_drive`, or the import path of your own."
OBJECTS = (
    "rcbf_ros/msg/ObjectArray",
    "autoware_perception_msgs/msg/PredictedObjects",
    "derived_object_msgs/msg/ObjectArray",
)
PATHS = "nav_msgs/msg/Path", "autoware_planning_msgs/msg/Path"
ASSIGNMENTS = Rule(
    "a list of `field=value`", lambda items: all(re.fullmatch(r"[\w.]+ *=.+", x) for x in items)
)


@dataclass(frozen=True)
class Timeout:
    state: float = parameter(0.2, "s", POSITIVE, "Older odometry stops the vehicle.")
    command: float = parameter(0.2, "s", POSITIVE, "An older command stops the vehicle.")
    obstacles: float = parameter(
        math.inf, "s", LIMIT, "If set, `obstacles` is required, and older ones stop the vehicle."
    )
    scan: float = parameter(0.5, "s", POSITIVE, "Likewise, if the scan is enabled.")
    detections: float = parameter(0.5, "s", POSITIVE, "Likewise, if detections are enabled.")
    objects: float = parameter(0.5, "s", POSITIVE, "Likewise, if `objects.type` is set.")


@dataclass(frozen=True)
class Command:
    type: str = parameter("geometry_msgs/msg/Vector3", "", TEXT, "Any installed message type.")
    steering_field: str = parameter("x", "", TEXT, "Dotted path of the steering field.")
    steering_scale: float = parameter(1.0, "1/rad", NON_ZERO, "Field value per radian to the left.")
    speed_field: str = parameter(
        "y", "", TEXT, "Dotted path of the speed field, zero in a stop. Empty if there is none."
    )
    reverse_field: str = parameter("", "", TEXT, "A flag for reverse, if the speed has no sign.")
    stop: Names = parameter((), "", ASSIGNMENTS, "Other fields to set in a stop.")
    override: Names = parameter(
        (), "", ASSIGNMENTS, "Other fields to set whenever the command is changed."
    )
    acceleration_field: str = parameter(
        "", "", TEXT, "In m/s^2, positive to speed up, if that is what the vehicle follows."
    )
    brake_field: str = parameter(
        "", "", TEXT, "A pedal from 0 to 1. `speed_field` is then the throttle, likewise."
    )
    cap: str = parameter(
        "auto",
        "",
        one_of("auto", "speed", "stop"),
        "Whether the vehicle follows `speed_field` in m/s, or heeds only a stop. See stacks.md.",
    )

    @property
    def takes_speed(self) -> bool:
        """A pedal is no speed. Nor is a speed enough, if a stop must set the brakes as well."""
        if self.cap != "auto":
            return self.cap == "speed"
        if self.acceleration_field or self.brake_field:
            return True
        pedal = re.search("throttle|pedal|accel|effort|torque|current|duty", self.speed_field)
        brakes = any(not re.fullmatch(r".*= *(0\.?0*|false)", text, re.I) for text in self.stop)
        return bool(self.speed_field) and not pedal and not brakes

    def __post_init__(self) -> None:
        if (self.acceleration_field and self.brake_field) or (
            (self.acceleration_field or self.brake_field) and not self.speed_field
        ):
            raise ParameterError(
                "command: expected speed_field, and one of acceleration_field and brake_field"
            )
        if self.cap == "speed" and not self.speed_field:
            raise ParameterError("command.cap: got 'speed', but there is no command.speed_field")


@dataclass(frozen=True)
class Odometry:
    centre_x: float = parameter(
        0.0, "m", FINITE, "The centre of gravity, ahead of the child frame."
    )
    centre_y: float = parameter(0.0, "m", FINITE, "Likewise, to its left.")
    twist_frame: str = parameter(
        "child", "", one_of("child", "parent"), "`parent` is for sources that break the convention."
    )
    lateral_velocity: str = parameter(
        "measured", "", one_of("measured", "model"), "`model` is for sources that give none."
    )
    reversed: bool = parameter(
        False, "", FLAG, "It integrates a speed of the wrong sign, as vesc_to_odom may."
    )
    max_jump: float = parameter(1.0, "m", LIMIT, "A pose that moves this much too far is a fault.")


@dataclass(frozen=True)
class Imu:
    enabled: bool = parameter(False, "", FLAG, "Take the yaw from the gyro on `imu`.")
    scale: float = parameter(
        1.0, "s/rad", NON_ZERO, "Its reading per rad/s to the left: 57.3 for deg/s, -1 upside down."
    )


@dataclass(frozen=True)
class Monitor:
    enabled: bool = parameter(
        True, "", FLAG, "Hold the motion against the parameters; see monitors.md."
    )


@dataclass(frozen=True)
class FixedObstacles:
    x: Numbers = parameter((), "m", NUMBERS, "Fixed obstacles, in the odometry's frame.")
    y: Numbers = parameter((), "m", NUMBERS, "One entry for each.")
    radius: Numbers = parameter((), "m", SIZES, "One entry for each.")

    def __post_init__(self) -> None:
        same_length("obstacles", x=self.x, y=self.y, radius=self.radius)


@dataclass(frozen=True)
class Detections:
    enabled: bool = parameter(False, "", FLAG, "Take the Detection3DArray on `detections`.")


@dataclass(frozen=True)
class Objects:
    type: str = parameter(
        "",
        "",
        Rule(f"empty, or one of {', '.join(OBJECTS)}", lambda x: x in ("", *OBJECTS)),
        "Of the topic `objects`.",
    )
    max_height: float = parameter(
        4.5, "m", LIMIT, "The vehicle passes under an object that is wholly above this."
    )


@dataclass(frozen=True)
class Traffic:
    deceleration: float = parameter(
        0.0, "m/s^2", between(0, 50), "The hardest that others brake. At 0, as the vehicle does."
    )
    range: float = parameter(
        math.inf, "m", LIMIT, "Every object this near is reported. It can always stop within that."
    )
    memory: float = parameter(
        0.5, "s", between(0, 10), "An object outlives its reports by this; see traffic.md."
    )
    keeps_side: bool = parameter(
        True, "", FLAG, "Oncoming vehicles keep to their side of a bend. False on a race track."
    )
    person_drift: float = parameter(
        0.3, "m/s", between(0, 5), "A person may stray this fast from their course, for 3 s."
    )


@dataclass(frozen=True)
class Tracking:
    enabled: bool = parameter(True, "", FLAG, "Returns that move become objects; see traffic.md.")


@dataclass(frozen=True, kw_only=True)
class NodeParameters:
    """What every filter has, whichever system it guards."""

    system: str = parameter("steering", "", TEXT, SYSTEMS)
    rate: float = parameter(50.0, "Hz", between(1, 10_000), "Ticks per second, at the least.")
    autostart: bool = parameter(True, "", FLAG, "The node configures and activates itself.")
    shadow: bool = parameter(False, "", FLAG, "Pass commands unchanged, and only report.")
    lockstep: bool = parameter(
        False, "", FLAG, "For simulation: tick once per state, at its stamp, and never on a timer."
    )
    timeout: Timeout


@dataclass(frozen=True, kw_only=True)
class MobileParameters(NodeParameters):
    """What a filter has that moves among obstacles in the plane."""

    odometry: Odometry
    imu: Imu
    monitor: Monitor
    obstacles: FixedObstacles
    scan: Scan
    detections: Detections
    objects: Objects
    traffic: Traffic
    tracking: Tracking
    mount: Mount
    sensors: Named[Sensor]
    memory: Memory
    unseen: Unseen

    @property
    def own_deceleration(self) -> float:
        raise NotImplementedError

    @property
    def is_watched(self) -> bool:
        """The paper's methods, and `none`, have no monitors."""
        return self.monitor.enabled and getattr(self, "method", "") == "lookahead"

    @property
    def has_fixed_world(self) -> bool:
        """Whether these parameters place anything in the odometry's frame."""
        return bool(self.obstacles.x)

    @property
    def others_deceleration(self) -> float:
        return self.traffic.deceleration or self.own_deceleration or math.inf

    @property
    def all_sensors(self) -> dict[str, Sensor]:
        """By name, each with its topic. `scan.enabled` is short for one named `scan`."""
        found = {name: replace(s, topic=s.topic or name) for name, s in self.sensors.items()}
        if self.scan.enabled:
            settings = asdict(self.scan)
            del settings["enabled"]
            found["scan"] = Sensor(type="scan", topic="scan", timeout=self.timeout.scan, **settings)
        return found

    def __post_init__(self) -> None:
        if self.scan.enabled and "scan" in self.sensors:
            raise ParameterError("sensors.scan: expected another name, since scan.enabled is set")
        sensors = self.all_sensors
        if len(sensors) > MAX_SENSORS:
            raise ParameterError(f"sensors: got {len(sensors)}, expected at most {MAX_SENSORS}")
        for name, sensor in sensors.items():
            sensor.check(f"sensors.{name}")
        for (name, a), (other, b) in itertools.combinations(sensors.items(), 2):
            if a.topic == b.topic and (a.type != b.type or a.frame == b.frame):
                raise ParameterError(
                    f"sensors.{name}: shares a topic with {other}, so expected the same type "
                    "and another frame"
                )


@dataclass(frozen=True)
class Road:
    left: float = parameter(math.inf, "m", LIMIT, "From the path to the left edge.")
    right: float = parameter(math.inf, "m", LIMIT, "From the path to the right edge.")


@dataclass(frozen=True)
class PathSource:
    file: str = parameter("", "", TEXT, "A centre line as CSV; see paths.md. Empty for the x axis.")
    topic: bool = parameter(False, "", FLAG, "The node takes its path from the topic `path`.")
    type: str = parameter(PATHS[0], "", one_of(*PATHS), "Of that topic. Autoware's has edges.")
    timeout: float = parameter(
        math.inf, "s", LIMIT, "An older one is dropped, for `follow_heading` or else a stop."
    )
    follow_heading: bool = parameter(
        False, "", FLAG, "With no map: the path runs straight ahead of the vehicle, on each tick."
    )
    shape: str = parameter(
        "auto", "", one_of("auto", "open", "closed"), "`auto` closes a path whose ends meet."
    )

    def __post_init__(self) -> None:
        if self.file and (self.topic or self.follow_heading):
            raise ParameterError("path: expected only one of file, topic and follow_heading")

    @property
    def curved(self) -> bool:
        return bool(self.file) or self.topic
