"""Tells dust from a thin pole: both give a lone return, but only the pole gives it again."""

from collections import deque

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.sweep import Sweep

_LONE = 0.1  # m by which it is nearer than both its neighbours
_SAME, _SAME_ANGLE = 0.03, 1.5  # m, and beams: how near an earlier one it must be
_SWEEPS = 4  # within which; a pole that is thinner than a beam's share is often missed
_MOST = 500  # lone returns in a sweep. More are no dust, and all count.


class DustFilter:
    def __init__(self) -> None:
        self._earlier: deque[Array] = deque(maxlen=_SWEEPS)

    def clean(self, sweep: Sweep, pose: Array) -> Sweep:
        """Dust becomes no reading."""
        ranges = sweep.ranges
        read = (ranges >= max(sweep.range_min, 1e-9)) & (ranges <= sweep.range_max)
        padded = np.pad(np.where(read, ranges, np.inf), 1, constant_values=np.inf)
        beams = (padded[1:-1] + _LONE < np.minimum(padded[:-2], padded[2:])).nonzero()[0]
        if len(beams) > _MOST:
            return sweep
        angles = sweep.angle_min + sweep.angle_increment * beams
        x, y = pose[:2, :2] @ (ranges[beams] * [np.cos(angles), np.sin(angles)]) + pose[:2, 3:]
        places, earlier = x + 1j * y, np.concatenate([np.zeros(0), *self._earlier])
        self._earlier.append(places)
        nearest = np.abs(places[:, None] - earlier).min(1, initial=np.inf)
        same = _SAME + _SAME_ANGLE * abs(sweep.angle_increment) * ranges[beams]
        cleaned = ranges.copy()
        cleaned[beams[nearest > same]] = np.nan
        return sweep._replace(ranges=cleaned)
