"""The commands, the odometry, the gyro and the scans of one bag, on one clock."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array
from rcbf_ros.params.sensing import Sensor
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.tools.logs.bag import Bag
from rcbf_ros.tools.logs.signal import LogError, Signal, make_signal
from rcbf_ros.tools.logs.topics import field_reader, stamp_of
from rcbf_ros.world.discs import spatial

Parameters = FilterParameters | RobotParameters
_SAME_CLOCK = 0.5  # s between the odometry's stamps and the bag's times
_MAX_SCANS = 12_000  # of each sensor; later ones are left out
_LONGEST = 3600.0  # s


@dataclass
class Scans:
    """Of one sensor. Beams with no return are NaN."""

    frame: str
    angles: Array
    sweep: float  # s from the first beam to the last
    mount: Array | None = None  # 4 by 4, in the odometry's child frame
    stamps: list[float] = field(default_factory=list)
    ranges: list[Array] = field(default_factory=list)


@dataclass(frozen=True)
class Recording:
    signals: dict[str, Signal]  # by the names in `_fields`, and `yaw`; as they were published
    scans: dict[str, Scans]  # by the sensor's name
    topics: dict[str, str]
    notes: list[str]


def read_recording(bag: Bag, p: Parameters, remappings: Mapping[str, str]) -> Recording:
    topics = _find_topics(bag, p, remappings)
    fields = _fields(p, bag, topics)
    sensors = {name: s for name, s in p.all_sensors.items() if s.topic in topics}
    readers: dict[str, Callable[[Any], float]] = {"yaw": _yaw}
    rows: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    scans: dict[str, Scans] = {}
    links: dict[str, Any] = {}
    child = ""
    for topic, time, message in bag.messages(set(topics.values())):
        for name, (source, path) in fields.items():
            if source == topic:
                if name not in readers:
                    readers[name] = field_reader(message, topic, path, f"the {name}")
                rows[name].append((time, stamp_of(message), readers[name](message)))
        if topic == topics["odom"]:
            child = message.child_frame_id.lstrip("/")
        elif topic == topics.get("tf_static"):
            links |= {link.child_frame_id.lstrip("/"): link for link in message.transforms}
        for name, sensor in sensors.items():
            if topics[sensor.topic] == topic:
                _add_scan(scans, name, message, sensor)

    for name, seen in scans.items():
        seen.mount = _linked(links, seen.frame, child)
        stated = sensors[name].mount or p.mount.pose * (seen.frame == p.mount.frame.lstrip("/"))
        if seen.mount is None and stated:
            seen.mount = spatial(*stated)
    signals, notes = _on_one_clock(rows, {name: ":".join(x) for name, x in fields.items()})
    return Recording(signals, scans, topics, notes)


def _find_topics(bag: Bag, p: Parameters, remappings: Mapping[str, str]) -> dict[str, str]:
    """As replay does: by remapping, by name, or as the only topic of its type."""
    types = {"cmd_safe": "", "cmd_nominal": "", "odom": "nav_msgs/msg/Odometry"}
    types |= {"imu": "sensor_msgs/msg/Imu", "tf_static": "tf2_msgs/msg/TFMessage"}
    scanners = [s.topic for s in p.all_sensors.values() if s.type == "scan"]
    types |= dict.fromkeys(scanners, "sensor_msgs/msg/LaserScan")
    if isinstance(p, FilterParameters) and p.wheel.type:
        types["wheel_angle"] = ""
    if unknown := sorted(remappings.keys() - types.keys()):
        raise LogError(f"--topic: got {unknown[0]}, expected one of {', '.join(types)}")
    found: dict[str, str] = {}
    for name, kind in types.items():
        if not (wanted := remappings.get(name, name)):
            continue
        topic = bag.find(wanted)
        sought = p.command.type if name == "cmd_nominal" else kind
        alike = [other for other, its in bag.types.items() if its == sought]
        alone = name != "tf_static" and not (name in scanners and len(scanners) > 1)
        if topic is None and name not in remappings and len(alike) == 1 and alone:
            topic = alike[0]
        if topic and kind and bag.types[topic] != kind:
            raise LogError(f"{bag.path}: {topic} is {bag.types[topic]}, expected {kind} for {name}")
        if topic:
            found[name] = topic
        elif name in remappings or (name == "imu" and (alike or p.imu.enabled)):
            raise bag.missing(wanted, f"name its topic with --topic {name}=TOPIC")
    if "cmd_safe" in found:  # that is what drove the vehicle
        found.pop("cmd_nominal", None)
    for name in ("odom", "cmd_safe" if "cmd_safe" in found else "cmd_nominal"):
        if name not in found:
            raise bag.missing(name, f"name its topic with --topic {name}=TOPIC")
    return found


def _fields(p: Parameters, bag: Bag, topics: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    """The topic and the field of each signal."""
    command = topics.get("cmd_safe") or topics["cmd_nominal"]
    if isinstance(p, FilterParameters):
        asked = {"steering command": p.command.steering_field}
        if p.command.takes_speed and not (p.command.acceleration_field or p.command.brake_field):
            asked["speed command"] = p.command.speed_field
    else:
        twist = "twist." * bag.types[command].endswith("Stamped")
        axes = {"speed": "linear.x", "sideways": "linear.y", "turn": "angular.z"}
        asked = {f"{name} command": twist + path for name, path in axes.items()}
    fields = {name: (command, path) for name, path in asked.items()}
    state = {"x": "pose.pose.position.x", "y": "pose.pose.position.y", "yaw": "pose"}
    state |= {"speed": "twist.twist.linear.x", "sideways": "twist.twist.linear.y"}
    state["turn"] = "twist.twist.angular.z"
    fields |= {name: (topics["odom"], path) for name, path in state.items()}
    if "imu" in topics:
        fields["gyro"] = topics["imu"], "angular_velocity.z"
    if isinstance(p, FilterParameters) and "wheel_angle" in topics:
        fields["wheel angle"] = topics["wheel_angle"], p.wheel.field
    return fields


def _yaw(odometry: Any) -> float:
    q = odometry.pose.pose.orientation
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def _on_one_clock(
    rows: Mapping[str, list[tuple[float, float, float]]], labels: Mapping[str, str]
) -> tuple[dict[str, Signal], list[str]]:
    """A signal without stamps takes the bag's times, moved to the odometry's clock if need be."""
    recorded, stamps, _ = np.transpose(rows["x"])
    if not stamps[1:].all():
        raise LogError(f"{labels['x']}: has no stamps, and the filter needs them")
    if (duration := np.ptp(stamps)) > _LONGEST:
        raise LogError(f"the odometry spans {duration:.0f} s; give one drive, of an hour at most")
    apart = np.abs(stamps - recorded)
    offsets = (stamps - recorded) * (np.median(apart) > _SAME_CLOCK)
    signals, notes = {}, []
    for name, logged in rows.items():
        times, own, values = np.transpose(logged)
        if not own[1:].all():
            own = times + np.interp(times, recorded, offsets)
            if offsets.any():
                notes.append(
                    f"{labels[name].partition(':')[0]} has no stamps, and the bag has another "
                    "clock than the odometry; the delay may be short by its transport time"
                )
        signals[name] = make_signal(labels[name], own, values)
    return signals, list(dict.fromkeys(notes))


def _add_scan(scans: dict[str, Scans], name: str, m: Any, sensor: Sensor) -> None:
    frame, count = m.header.frame_id.lstrip("/"), len(m.ranges)
    if not count or sensor.frame.lstrip("/") not in ("", frame):
        return
    if name not in scans:
        angles = m.angle_min + m.angle_increment * np.arange(count)
        scans[name] = Scans(frame, angles, m.time_increment * (count - 1))
    seen = scans[name]
    if (frame, count) == (seen.frame, len(seen.angles)) and len(seen.stamps) < _MAX_SCANS:
        valid = (m.ranges >= max(m.range_min, sensor.min_range, 1e-3)) & (m.ranges < m.range_max)
        for code in sensor.no_return:
            valid &= ~np.isclose(m.ranges, code)
        seen.stamps.append(stamp_of(m))
        seen.ranges.append(np.where(valid, m.ranges, np.nan))


def _linked(links: Mapping[str, Any], frame: str, child: str) -> Array | None:
    """The frame's pose in the child frame, by static transforms."""

    def from_root(name: str) -> tuple[str, Array]:
        pose = np.eye(4)
        for _ in links:
            if link := links.get(name):
                q, t, step = link.transform.rotation, link.transform.translation, np.eye(4)
                if not 0 < math.hypot(q.x, q.y, q.z, q.w) < math.inf:
                    raise LogError(f"tf_static: the rotation of {name} is not valid")
                step[:3, :3] = Rotation.from_quat([q.x, q.y, q.z, q.w]).as_matrix()
                step[:3, 3] = t.x, t.y, t.z
                name, pose = link.header.frame_id.lstrip("/"), step @ pose
        return name, pose

    (root, sensor), (other, base) = from_root(frame), from_root(child)
    return np.linalg.solve(base, sensor) if root == other else None
