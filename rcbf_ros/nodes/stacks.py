"""A path from nav_msgs or from Autoware. That package is optional, so it is not imported here."""

from typing import Any

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault

_MAX_PAIRS = 4_000_000  # of a path's point and a piece of its bound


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


def _point(point: Any) -> complex:
    return complex(point.x, point.y)
