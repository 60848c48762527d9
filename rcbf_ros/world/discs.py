"""What sensors see, as rows of (x, y, radius, vx, vy) that cover it."""

import math

import numpy as np
from transforms3d.euler import euler2mat

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.params.interface import MAX_OBSTACLES

NO_DISCS = np.zeros((0, 5))
_X, _Y, _RADIUS, _VX, _VY = range(5)
_DRIFT = 3  # the last column of a remembered return


def check_count(count: int, limit: int = MAX_OBSTACLES, what: str = "obstacles") -> None:
    if count > limit:
        raise Fault(Reason.TOO_MANY_OBSTACLES, f"{count} {what}, past the limit of {limit}")


def checked(discs: Array) -> Array:
    check_count(len(discs))
    if not are_sound(discs, 1e9):
        raise Fault(Reason.OBSTACLES_INVALID, "a number is not finite, or a size is negative")
    return discs


def are_sound(discs: Array, limit: float) -> bool:
    """No number is as large as that, and no radius is negative."""
    for k in range(len(discs)):
        for column in range(discs.shape[1]):
            if not abs(discs[k, column]) < limit or discs[k, _RADIUS] < 0:
                return False
    return True


def moving(discs: Array) -> Array:
    """Those that have a velocity."""
    rows = discs
    found = [k for k in range(len(rows)) if rows[k, _VX] != 0 or rows[k, _VY] != 0]
    return discs[found] if found else NO_DISCS


def after(discs: Array, time: float) -> Array:
    found = discs.copy()
    rows = found
    for k in range(len(rows)):
        rows[k, _X] += time * rows[k, _VX]
        rows[k, _Y] += time * rows[k, _VY]
    return found


def drifted(remembered: Array, least: float) -> Array:
    """Those that may have drifted by more than that, each grown by as much."""
    found, count = np.empty((len(remembered), 3)), 0
    rows = found
    for k in range(len(remembered)):
        if remembered[k, _DRIFT] > least:
            rows[count, _X], rows[count, _Y] = remembered[k, _X], remembered[k, _Y]
            rows[count, _RADIUS] = remembered[k, _RADIUS] + remembered[k, _DRIFT]
            count += 1
    return found[:count]


def stacked(parts: list[Array]) -> Array:
    """The first three columns of all of them: (x, y, radius)."""
    return np.concatenate([part[:, :3] for part in parts])


def seen_from(parts: list[Array], x: float, y: float, yaw: float) -> Array:
    """All together, in the frame that has this pose. Rows with no velocity are still."""
    count = sum([len(part) for part in parts])
    if count == 0:
        return NO_DISCS
    found, cos, sin = np.zeros((count, 5)), math.cos(yaw), math.sin(yaw)
    rows, row = found, 0
    for discs in parts:
        for k in range(len(discs)):
            dx, dy = discs[k, _X] - x, discs[k, _Y] - y
            rows[row, _X], rows[row, _Y] = dx * cos + dy * sin, dy * cos - dx * sin
            rows[row, _RADIUS] = discs[k, _RADIUS]
            if discs.shape[1] > _VY:
                dx, dy = discs[k, _VX], discs[k, _VY]
                rows[row, _VX], rows[row, _VY] = dx * cos + dy * sin, dy * cos - dx * sin
            row += 1
    return found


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
    moved[:, :2] = discs[:, :2].dot(rotation) + pose[:2, -1]
    moved[:, 3:] = discs[:, 3:].dot(rotation)
    return moved
