"""Many still discs, grouped so that a box is held against few of them."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.box import Box

_GROUP = 12  # neighbouring discs that share one bounding circle


class Cluster:
    def __init__(self, discs: Array) -> None:
        """Rows of (x, y, radius). It is quickest if neighbours in the list are near each other."""
        self._discs, self.count = np.ascontiguousarray(discs), len(discs)
        self._group()

    def _group(self) -> None:
        self._groups = np.empty(((self.count + _GROUP - 1) // _GROUP, 3))
        for group in range(len(self._groups)):
            first = group * _GROUP
            end = min(first + _GROUP, self.count)
            x, y = self._discs[(first + end) // 2, 0], self._discs[(first + end) // 2, 1]
            radius = 0.0
            for k in range(first, end):
                dx, dy = self._discs[k, 0] - x, self._discs[k, 1] - y
                radius = max(radius, math.sqrt(dx * dx + dy * dy) + self._discs[k, 2])
            self._groups[group, 0], self._groups[group, 1], self._groups[group, 2] = x, y, radius

    def distance(self, box: Box, enough: float) -> float:
        """Exact up to `enough`."""
        least, reach = enough, box.reach()
        for group in range(len(self._groups)):
            dx, dy = self._groups[group, 0] - box.x, self._groups[group, 1] - box.y
            near = self._groups[group, 2] + reach + max(least, 0.0)
            if dx * dx + dy * dy < near * near:
                for k in range(group * _GROUP, min((group + 1) * _GROUP, self.count)):
                    gap = box.to_point(self._discs[k, 0], self._discs[k, 1]) - self._discs[k, 2]
                    least = min(least, gap)
        return least
