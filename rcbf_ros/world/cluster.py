"""Many still discs, grouped so that a box is held against few of them."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.box import Box

_GROUP = 8  # neighbouring discs that share one bounding circle, and circles that share a larger one


class Cluster:
    def __init__(self, discs: Array) -> None:
        """Rows of (x, y, radius). It is quickest if neighbours in the list are near each other."""
        self._discs, self.count = np.ascontiguousarray(discs), len(discs)
        self._groups = _bounds(self._discs)
        self._regions = _bounds(self._groups)

    def distance(self, box: Box, enough: float) -> float:
        """Exact up to `enough`."""
        least = enough
        for region in range(len(self._regions)):
            x, y = self._regions[region, 0], self._regions[region, 1]
            if box.at_least(x, y) >= least + self._regions[region, 2]:
                continue
            for group in range(region * _GROUP, min((region + 1) * _GROUP, len(self._groups))):
                x, y = self._groups[group, 0], self._groups[group, 1]
                if box.at_least(x, y) >= least + self._groups[group, 2]:
                    continue
                for k in range(group * _GROUP, min((group + 1) * _GROUP, self.count)):
                    x, y, radius = self._discs[k, 0], self._discs[k, 1], self._discs[k, 2]
                    if box.at_least(x, y) < least + radius:
                        least = min(least, box.to_point(x, y) - radius)
        return least


def _bounds(discs: Array) -> Array:
    found = np.empty(((len(discs) + _GROUP - 1) // _GROUP, 3))
    for group in range(len(found)):
        first = group * _GROUP
        end = min(first + _GROUP, len(discs))
        x, y, radius = discs[(first + end) // 2, 0], discs[(first + end) // 2, 1], 0.0
        for k in range(first, end):
            dx, dy = discs[k, 0] - x, discs[k, 1] - y
            radius = max(radius, math.sqrt(dx * dx + dy * dy) + discs[k, 2])
        found[group, 0], found[group, 1], found[group, 2] = x, y, radius
    return found
