"""What sensors see, as rows of (x, y, radius, vx, vy) that cover it."""

import math

import numpy as np
from transforms3d.euler import euler2mat

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.params.interface import MAX_OBSTACLES

NO_DISCS = np.zeros((0, 5))


def check_count(count: int, limit: int = MAX_OBSTACLES, what: str = "obstacles") -> None:
    if count > limit:
        raise Fault(Reason.TOO_MANY_OBSTACLES, f"{count} {what}, past the limit of {limit}")


def checked(discs: Array) -> Array:
    check_count(len(discs))
    if len(discs) and not (np.abs(discs).max() < 1e9 and discs[:, 2].min() >= 0):
        raise Fault(Reason.OBSTACLES_INVALID, "a number is not finite, or a size is negative")
    return discs


def planar(x: float, y: float, yaw: float) -> Array:
    """A pose as a 3 by 3 matrix."""
    sin, cos = math.sin(yaw), math.cos(yaw)
    return np.array([[cos, -sin, x], [sin, cos, y], [0.0, 0.0, 1.0]])


def spatial(x: float, y: float, z: float, roll: float, pitch: float, yaw: float) -> Array:
    """A pose as a 4 by 4 matrix, with its angles as in ROS."""
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = euler2mat(roll, pitch, yaw), (x, y, z)
    return pose


def lifted(x: float, y: float, yaw: float) -> Array:
    """Likewise, for a pose in the plane."""
    sin, cos = math.sin(yaw), math.cos(yaw)
    return np.array([[cos, -sin, 0, x], [sin, cos, 0, y], [0, 0, 1, 0], [0, 0, 0, 1.0]])


def transformed(discs: Array, pose: Array) -> Array:
    moved, rotation = discs.copy(), pose[:2, :2].T
    moved[:, :2], moved[:, 3:] = (
        discs[:, :2].dot(rotation) + pose[:2, -1],
        discs[:, 3:].dot(rotation),
    )
    return moved
