"""Other stacks' own messages. Their packages are optional, so none is imported here."""

import cmath
from typing import Any

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.nodes.convert import read_yaw
from rcbf_ros.world.discs import check_count
from rcbf_ros.world.shapes import Shape

_MAX_PAIRS = 4_000_000  # of a path's point and a piece of its bound


def read_detections(message: Any) -> list[Shape]:
    """A vision_msgs/Detection3DArray, which carries no velocities."""
    check_count(len(message.detections))
    boxes = (detection.bbox for detection in message.detections)
    return [Shape(*_pose(box.center), box.size.x, box.size.y) for box in boxes]


def read_objects(message: Any) -> list[Shape]:
    check_count(len(message.objects))
    return [_autoware(x) if hasattr(x, "kinematics") else _derived(x) for x in message.objects]


def _autoware(item: Any) -> Shape:
    """Its twist is in its own frame."""
    centre, yaw = _pose(item.kinematics.initial_pose_with_covariance.pose)
    twist, shape = item.kinematics.initial_twist_with_covariance.twist, item.shape
    velocity, size = _point(twist.linear) * cmath.exp(1j * yaw), shape.dimensions
    if shape.type == 2:
        return Shape(centre, yaw, 0.0, 0.0, velocity, [_point(p) for p in shape.footprint.points])
    if shape.type > 2:
        raise Fault(Reason.OBSTACLES_INVALID, f"a shape has the unknown type {shape.type}")
    return Shape(centre, yaw, size.x, None if shape.type == 1 else size.y, velocity)


def _derived(item: Any) -> Shape:
    """CARLA's bridge gives the twist in the message's frame."""
    pose, velocity = _pose(item.pose), _point(item.twist.linear)
    kind, size = item.shape.type, list(item.shape.dimensions)
    if kind == 1 and len(size) > 1:
        return Shape(*pose, size[0], size[1], velocity)
    if kind in (2, 3, 4) and len(size) > (kind > 2):  # a sphere; a cylinder or a cone, by height
        return Shape(*pose, 2 * size[kind > 2], None, velocity)
    if not item.polygon.points:
        raise Fault(Reason.OBSTACLES_INVALID, "an object has neither a shape nor a polygon")
    return Shape(*pose, 0.0, 0.0, velocity, [_point(p) for p in item.polygon.points])


def read_path(message: Any, limit: int) -> Array:
    """Rows of (x, y, left, right), from nav_msgs/Path, or from Autoware's, which has bounds."""
    items = message.poses if hasattr(message, "poses") else message.points
    check_length(len(items), limit)
    points = np.array([_point(item.pose.position) for item in items], complex)
    widths = [
        _width(points, np.array([_point(p) for p in getattr(message, name, ())], complex), side)
        for name, side in (("left_bound", -1), ("right_bound", 1))
    ]
    return np.column_stack([points.real, points.imag, *widths])


def check_length(points: int, limit: int) -> None:
    if points > limit:
        raise Fault(Reason.PATH_TOO_LONG, f"{points} points, past the limit of {limit}")


def _width(points: Array, bound: Array, side: int) -> Array:
    """From each point to the bound, which has the road on that side. Zero if it is beyond."""
    bound = bound[np.r_[True, np.diff(bound) != 0]] if len(bound) else bound
    if len(bound) < 2 or not len(points):
        return np.full(len(points), np.inf)
    if len(points) * len(bound) > _MAX_PAIRS:
        raise Fault(Reason.PATH_TOO_LONG, f"points times bounds are past the limit of {_MAX_PAIRS}")
    pieces = np.diff(bound)
    local = (points[:, None] - bound[:-1]) / pieces
    distances = np.abs(local - np.clip(local.real, 0, 1)) * np.abs(pieces)
    nearest = np.arange(len(points)), distances.argmin(1)
    return np.where(side * local[nearest].imag < 0, 0.0, distances[nearest])


def _pose(pose: Any) -> tuple[complex, float]:
    return _point(pose.position), read_yaw(pose.orientation, Reason.OBSTACLES_INVALID)


def _point(point: Any) -> complex:
    return complex(point.x, point.y)
