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
from rcbf_ros.params.schema import Numbers
from rcbf_ros.world.discs import lifted, spatial
from rcbf_ros.world.odometry import Odometer


class Frames:
    def __init__(self, node: Node | None) -> None:
        self._node = node
        self.world: str | None = None  # the odometry's frame, once there is any
        self.child, self.height = "", 0.0
        self.climb = 0j  # the gradient of the ground under the vehicle
        self._has_tf = importlib.util.find_spec("tf2_ros") is not None
        self._listener: Any = None

    def close(self) -> None:
        if self._listener:
            self._listener.unregister()

    def pose(
        self,
        frame: str,
        stamp: float,
        p: MobileParameters,
        odometer: Odometer,
        mount: Numbers = (),
    ) -> Array:
        """A 4 by 4 matrix, with heights from the child frame. Raises Fault if it is not known yet.

        `mount` is the frame's pose on the vehicle, for want of a static transform.
        """
        frame, lowered = frame.lstrip("/"), np.eye(4)
        lowered[2, 3] = -self.height
        if frame == self.world:
            odometer.anchor()
            return lowered
        on_vehicle = None
        if self.world is not None and odometer.has_poses:
            if frame and frame == self.child:
                on_vehicle = np.eye(4)
            elif frame and self._has_tf:
                on_vehicle = self._look_up(self.child, frame, None, 0.0)
            if frame and frame == p.mount.frame.lstrip("/"):
                mount = mount or p.mount.pose
            if on_vehicle is None and mount:
                on_vehicle = spatial(*mount)
            if on_vehicle is not None:
                return lifted(*odometer.pose_at(stamp)) @ on_vehicle
            if frame and self._has_tf:
                found = self._look_up(self.world, frame, stamp, p.timeout.state)
                if found is not None:
                    odometer.anchor()
                    return lowered @ found
        how = "tf has no recent transform" if self._has_tf else "tf2_ros is not installed"
        raise Fault(
            Reason.UNKNOWN_FRAME,
            f"its frame {frame!r} is not {self.world!r}, {self.child!r} or mount.frame, and {how}",
        )

    def is_on_vehicle(self, frame: str, p: MobileParameters) -> bool:
        frame = frame.lstrip("/")
        if frame in (self.child, p.mount.frame.lstrip("/")):
            return True
        return self._has_tf and self._look_up(self.child, frame, None, 0.0) is not None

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
                return matrix(found.transform)
        return None


def matrix(transform: Any) -> Array:
    q, t, pose = transform.rotation, transform.translation, np.eye(4)
    pose[:3, :3], pose[:3, 3] = quat2mat((q.w, q.x, q.y, q.z)), (t.x, t.y, t.z)
    return pose
