"""Odometry and obstacles, for any system that moves in the plane."""

import math
from abc import ABC
from collections.abc import Callable
from functools import partial
from typing import Any

from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, LaserScan, PointCloud2, Range

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.msg import ObstacleArray
from rcbf_ros.nodes import convert, objects
from rcbf_ros.nodes.cloud import read_cloud
from rcbf_ros.nodes.fields import message_type
from rcbf_ros.nodes.filter import markers
from rcbf_ros.nodes.filter.frames import Frames
from rcbf_ros.nodes.filter.shell import Shell, Sketch, Topic
from rcbf_ros.params.interface import MobileParameters
from rcbf_ros.params.schema import Numbers
from rcbf_ros.params.sensing import Sensor
from rcbf_ros.safety.mobile import MobileGuard
from rcbf_ros.world import discs, grid
from rcbf_ros.world.frontier import unseen_cells
from rcbf_ros.world.shapes import Shape

_SENSORS = {
    "scan": (LaserScan, convert.read_scan),
    "cloud": (PointCloud2, read_cloud),
    "range": (Range, convert.read_range),
}
_DEPTHS = {"scan": 8, "cloud": 4, "range": 16}  # of the queue, since sensors may share a topic
_STEEPER = 0.01  # by which the ground ahead may climb more than it does under the vehicle
_ALOFT = 6.0  # m; what is reported as higher still is more likely in a frame with another zero
_Key = tuple[str, str]  # a topic, and for a sensor its frame


class MobileShell(Shell, ABC):
    guard: MobileGuard

    def __init__(self, p: MobileParameters, frames: Frames) -> None:
        super().__init__(p, frames)
        guard = self.guard
        self.topics = {"odom": Topic(Odometry, self._read_odometry, guard.state)}
        self.topics["obstacles"] = Topic(
            ObstacleArray, self._read_obstacles, guard.sources["obstacles"]
        )
        for name, sensors in guard.sensors.items():
            kind, decode = _SENSORS[sensors.type]
            read = partial(self._read_sensor, name, decode)
            self.topics[name] = Topic(kind, read, sensors, depth=_DEPTHS[sensors.type])
        if guard.gyro:
            self.topics["imu"] = Topic(Imu, self._read_imu, guard.gyro, depth=16)
        if p.detections.enabled:
            kind = message_type("vision_msgs/msg/Detection3DArray", "detections.enabled")
            read = partial(self._read_shapes, "detections", objects.read_detections)
            self.topics["detections"] = Topic(kind, read, guard.sources["detections"])
        if p.objects.type:
            kind = message_type(p.objects.type, "objects.type")
            read = partial(self._read_shapes, "objects", objects.read_objects)
            self.topics["objects"] = Topic(kind, read, guard.sources["objects"])
        self._latest: dict[_Key, Any] = {}  # the last message of each that has a frame
        self._unresolved: set[_Key] = set()

    def doubts(self) -> list[str]:
        slow = "rcbf_ros was built without Cython 3 or a compiler, and is too slow to drive"
        return super().doubts() + [slow] * grid.__file__.endswith(".py")

    def succeed(self, old: Any) -> None:
        super().succeed(old)
        self._latest, self._unresolved = old._latest, set(old._latest)

    def awaited(self, stamp: float) -> list[str]:
        found = [name for name, topic in self.guard.sensors.items() if not topic.has_all_of(stamp)]
        if self.guard.gyro and self.guard.gyro.stamp < stamp:
            found.append("imu")
        for name in filter(self.topics.__contains__, self.guard.sources):
            message = self._latest.get((name, ""))
            if not (message and convert.seconds(message.header.stamp) >= stamp):
                found.append(name)
        return found

    def placement(self, name: str, message: Any, stamp: float, mount: Numbers = ()) -> Array:
        """The pose of the message's frame. If it is not known yet, each new state tries again."""
        try:
            # In lockstep the result must not depend on which came first.
            if self.parameters.lockstep and stamp > self.guard.state.stamp:
                raise Fault(Reason.UNKNOWN_FRAME, "the state of that instant has not arrived")
            frame, odometer = message.header.frame_id, self.guard.odometer
            return self.frames.pose(frame, stamp, self.parameters, odometer, mount)
        except Fault:
            self._unresolved.add(self._key(name, message))
            raise

    def receive(self, name: str, message: Any, now: float) -> None:
        if name not in ("odom", "imu", "wheel_angle"):
            self._latest[key := self._key(name, message)] = message
            self._unresolved.discard(key)
        super().receive(name, message, now)

    def _key(self, name: str, message: Any) -> _Key:
        return name, message.header.frame_id if name in self.guard.sensors else ""

    def placed(self, sketches: list[Sketch]) -> list[Sketch]:
        if not (gyro := self.guard.gyro):
            return sketches
        return [partial(markers.moved, sketch, *gyro.correction) for sketch in sketches]

    def sketch(self, answer: Answer, now: float) -> list[Sketch]:
        guard, motion = self.guard, self.guard.state.value
        snapshot = guard.perception.snapshot(now)
        seen = discs.seen_from([snapshot.discs(), *snapshot.return_discs], 0.0, 0.0, 0.0)
        found: list[Sketch] = [partial(markers.discs, "obstacles", seen)]
        found.append(partial(markers.objects, snapshot.objects))
        found.append(partial(markers.envelopes, guard.traffic))
        if motion:
            found.append(partial(markers.footprint, guard.body, motion))
        if motion and guard.sensors:
            unseen = unseen_cells(guard.memory, guard.body, motion)
            found.append(partial(markers.discs, "remembered", guard.memory.remembered(math.inf)))
            found.append(partial(markers.cells, "unseen", *unseen))
        return found

    def _read_imu(self, message: Imu, now: float) -> None:
        assert self.guard.gyro
        stamp = convert.seconds(message.header.stamp) or now
        self.guard.gyro.see(message.angular_velocity.z, stamp, now)

    def _read_obstacles(self, message: ObstacleArray, now: float) -> None:
        stamp = convert.seconds(message.header.stamp) or now  # often sent by hand, with no stamp
        if len(rows := convert.read_obstacles(message)):
            rows = discs.transformed(
                discs.checked(rows), self.placement("obstacles", message, stamp)
            )
        self.guard.sources["obstacles"].put(rows, stamp, now)

    def _read_shapes(
        self, name: str, decode: Callable[[Any], list[Shape]], message: Any, now: float
    ) -> None:
        stamp = convert.seconds(message.header.stamp)
        if shapes := decode(message):
            pose = self.placement(name, message, stamp)
            shapes = [shape.placed(pose) for shape in shapes]
        self.guard.see_shapes(name, [x for x in shapes if not self._is_overhead(x)], stamp, now)

    def _is_overhead(self, shape: Shape) -> bool:
        """Above the vehicle, where the ground would be if it climbed on as here, and more."""
        if (at := self.guard.state.value) is None:
            return False
        away = shape.centre - complex(at.x, at.y)
        ground = max((away * self.frames.climb.conjugate()).real, 0.0) + _STEEPER * abs(away)
        return 0 < shape.bottom - ground - self.parameters.objects.max_height < _ALOFT

    def _read_sensor(
        self, name: str, decode: Callable[[Any], Any], message: Any, now: float
    ) -> None:
        stamp, frame = convert.seconds(message.header.stamp), message.header.frame_id.lstrip("/")

        def locate(sensor: Sensor) -> Array:
            return self.placement(name, message, stamp - sensor.latency, sensor.mount)

        try:
            reading = partial(decode, message)
            self.guard.sensors[name].see(frame, reading, locate, stamp, now, self.pause)
        finally:  # a cloud is large, and must not be seen twice
            if (key := self._key(name, message)) not in self._unresolved:
                del self._latest[key]

    def _read_odometry(self, message: Odometry, now: float) -> None:
        stamp, frames = convert.seconds(message.header.stamp), self.frames
        names = message.header.frame_id.lstrip("/"), message.child_frame_id.lstrip("/")
        if names != (frames.world, frames.child):
            frames.world, frames.child = names
            self._unresolved |= self._latest.keys()
            self.guard.memory.clear()
        frames.height, frames.climb = message.pose.pose.position.z, convert.read_climb(message)
        self.guard.odometer.put(convert.read_odometry(message), stamp, now)
        for key in sorted(self._unresolved):
            self.receive(key[0], self._latest[key], now)
