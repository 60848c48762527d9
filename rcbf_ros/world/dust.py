"""Tells dust from a thin pole: both give a lone return, but only the pole gives it again."""

from collections import deque

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.sweep import Sweep

_LONE = 0.1  # m by which it is nearer than both its neighbours
_SAME, _SAME_ANGLE = 0.03, 1.5  # m, and beams: how near an earlier one it must be
_SWEEPS = 4  # within which; a pole that is thinner than a beam's share is often missed
_MOST = 300_000  # pairs to compare. Where so many returns are lone, all of them count.


class DustFilter:
    def __init__(self) -> None:
        self._earlier: deque[Array] = deque(maxlen=_SWEEPS)  # lone returns
        self._last = np.zeros(0)  # all the returns of the last sweep

    def clean(self, sweep: Sweep, pose: Array) -> Sweep:
        """Dust becomes no reading."""
        ranges = sweep.ranges
        read = (ranges >= max(sweep.range_min, 1e-9)) & (ranges <= sweep.range_max)
        padded = np.pad(np.where(read, ranges, np.inf), 1, constant_values=np.inf)
        beams = (padded[1:-1] + _LONE < np.minimum(padded[:-2], padded[2:])).nonzero()[0]
        angles = sweep.angle_min + sweep.angle_increment * np.arange(len(ranges))
        rays = np.where(read, ranges, np.nan) * [np.cos(angles), np.sin(angles)]
        places = [1, 1j] @ (pose[:2, :2] @ rays + pose[:2, 3:])
        earlier = np.concatenate([self._last, *self._earlier])
        self._earlier.append(places[beams])
        self._last = places[read]
        if len(beams) * len(earlier) > _MOST:
            return sweep
        nearest = np.abs(places[beams, None] - earlier).min(1, initial=np.inf)
        same = _SAME + _SAME_ANGLE * abs(sweep.angle_increment) * ranges[beams]
        cleaned = ranges.copy()
        cleaned[beams[nearest > same]] = np.nan
        return sweep._replace(ranges=cleaned)
