"""A laser scanner among discs."""

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.motion import Motion


def scan(discs: Array, at: Motion, angles: Array, farthest: float) -> Array:
    """The range along each beam, or +inf for no return."""
    offsets = discs[:, :2] - (at.x, at.y)
    near = np.hypot(*offsets.T) - discs[:, 2] < farthest
    offsets, radii = offsets[near], discs[near, 2:3]
    along = offsets @ [np.cos(at.yaw + angles), np.sin(at.yaw + angles)]
    square = radii**2 - (offsets**2).sum(1, keepdims=True) + along**2
    hits = along - np.sqrt(np.maximum(square, 0))
    ranges = np.where((square >= 0) & (along > 0), hits, np.inf).min(0, initial=np.inf)
    return np.where(ranges <= farthest, ranges, np.inf)
