"""Odometry and obstacles, for any system that moves in the plane."""

from abc import ABC
from collections.abc import Callable
from functools import partial
from typing import Any

from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan

from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.msg import ObstacleArray
from rcbf_ros.nodes import convert
from rcbf_ros.nodes.fields import message_type
from rcbf_ros.nodes.filter.frames import Frames
from rcbf_ros.nodes.filter.shell import Shell, Topic
from rcbf_ros.params.interface import MobileParameters
from rcbf_ros.safety.mobile import MobileGuard
from rcbf_ros.world import discs


class MobileShell(Shell, ABC):
    guard: MobileGuard

    def __init__(self, p: MobileParameters, guard: MobileGuard, frames: Frames) -> None:
        super().__init__(frames)
        self.parameters, self.guard = p, guard
        self.topics = {"odom": Topic(Odometry, self._read_odometry, guard.state)}
        self._add_source("obstacles", ObstacleArray, convert.read_obstacles)
        if p.scan.enabled:
            self.topics["scan"] = Topic(LaserScan, self._read_scan, guard.sources["scan"])
        if p.detections.enabled:
            kind = message_type("vision_msgs/msg/Detection3DArray", "detections.enabled")
            self._add_source("detections", kind, convert.read_detections)
        self._latest: dict[str, Any] = {}  # the last message of each topic that has a frame
        self._unresolved: set[str] = set()

    def succeed(self, old: Any) -> None:
        super().succeed(old)
        self._latest, self._unresolved = old._latest, set(old._latest)

    def has_all_of(self, stamp: float) -> bool:
        heard = [self._latest.get(name) for name in self.guard.sources]
        together = all(m and convert.seconds(m.header.stamp) == stamp for m in heard)
        return together and super().has_all_of(stamp)

    def placement(self, name: str, message: Any, stamp: float) -> Array:
        """The pose of the message's frame. If it is not known yet, each new state tries again."""
        if self.parameters.lockstep and stamp > self.guard.state.stamp:
            self._unresolved.add(name)  # or the result would depend on which came first
        try:
            return self.frames.pose(
                message.header.frame_id, stamp, self.parameters, self.guard.odometer
            )
        except Fault:
            self._unresolved.add(name)
            raise

    def receive(self, name: str, message: Any, now: float) -> None:
        if name not in ("odom", "wheel_angle"):
            self._latest[name] = message
            self._unresolved.discard(name)
        super().receive(name, message, now)

    def _add_source(self, name: str, kind: Any, decode: Callable[[Any], Array]) -> None:
        source = self.guard.sources[name]

        def read(message: Any, now: float) -> None:
            stamp = convert.seconds(message.header.stamp)
            if name == "obstacles":  # often sent by hand, with no stamp
                stamp = stamp or now
            rows = discs.checked(decode(message))
            if len(rows):
                rows = discs.transformed(rows, self.placement(name, message, stamp))
            source.put(rows, stamp, now)

        self.topics[name] = Topic(kind, read, source)

    def _read_scan(self, message: LaserScan, now: float) -> None:
        stamp = convert.seconds(message.header.stamp)
        pose = partial(self.placement, "scan", message, stamp)
        self.guard.see_scan(convert.read_scan(message), pose, stamp, now)

    def _read_odometry(self, message: Odometry, now: float) -> None:
        stamp, frames = convert.seconds(message.header.stamp), self.frames
        self.guard.odometer.put(convert.read_odometry(message), stamp, now)
        names = message.header.frame_id.lstrip("/"), message.child_frame_id.lstrip("/")
        if names != (frames.world, frames.child):
            frames.world, frames.child = names
            self._unresolved |= self._latest.keys()
        for name in list(self._unresolved):
            self.receive(name, self._latest[name], now)
