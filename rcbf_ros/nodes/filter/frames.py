"""Where a message's frame is in the odometry's frame. Nothing here waits."""

import importlib.util
from typing import Any

import numpy as np
from rclpy.node import Node
from rclpy.time import Time
from transforms3d.quaternions import quat2mat

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.nodes import convert
from rcbf_ros.params.interface import MobileParameters
from rcbf_ros.world.discs import planar
from rcbf_ros.world.odometry import Odometer


class Frames:
    def __init__(self, node: Node | None) -> None:
        self._node = node
        self.world: str | None = None  # the odometry's frame, once there is any
        self.child = ""
        self._has_tf = importlib.util.find_spec("tf2_ros") is not None
        self._listener: Any = None

    def close(self) -> None:
        if self._listener:
            self._listener.unregister()

    def pose(self, frame: str, stamp: float, p: MobileParameters, odometer: Odometer) -> Array:
        """A homogeneous matrix. Raises Fault if the frame cannot be resolved yet."""
        frame, mount = frame.lstrip("/"), p.mount
        if frame == self.world:
            return np.eye(3)
        on_vehicle = None
        if frame and self.world is not None:
            if frame == self.child:
                on_vehicle = np.eye(3)
            elif self._has_tf:
                on_vehicle = self._look_up(self.child, frame, None, 0.0)
            if on_vehicle is None and frame == mount.frame.lstrip("/"):
                on_vehicle = planar(mount.x, mount.y, mount.yaw, mount.upside_down)
            if on_vehicle is not None:
                return planar(*odometer.pose_at(stamp)) @ on_vehicle
            if self._has_tf:
                found = self._look_up(self.world, frame, stamp, p.timeout.state)
                if found is not None:
                    return found
        how = "tf has no recent transform" if self._has_tf else "tf2_ros is not installed"
        raise Fault(
            Reason.UNKNOWN_FRAME,
            f"its frame {frame!r} is not {self.world!r}, {self.child!r} or mount.frame, and {how}",
        )

    def _look_up(self, target: str, source: str, stamp: float | None, skew: float) -> Array | None:
        """At that stamp, or the latest if within `skew` of it. With no stamp, only a static one."""
        import tf2_ros

        if self._listener is None:  # on first need, since a busy /tf costs much in Python
            self._listener = tf2_ros.TransformListener(tf2_ros.Buffer(), self._node)
        for time in (0.0,) if stamp is None else (stamp, 0.0):
            try:
                found = self._listener.buffer.lookup_transform(target, source, Time(seconds=time))
            except tf2_ros.TransformException:
                continue
            valid = convert.seconds(found.header.stamp)
            if not valid or (stamp is not None and abs(valid - stamp) <= skew):
                q, t, pose = found.transform.rotation, found.transform.translation, np.eye(3)
                pose[:2, :2], pose[:2, 2] = quat2mat((q.w, q.x, q.y, q.z))[:2, :2], (t.x, t.y)
                return pose
        return None
