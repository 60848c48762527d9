"""Many still discs, sorted into square cells so that a box is held against few of them.

The cells wrap round, so the grid has no bounds: what shares a cell from afar is soon ruled out.
Discs that are too large for the cells go in a coarser grid, and so on.
"""

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.box import Box

_MOST_CELLS = 64  # along a side
_COARSER = 4.0
_FURTHEST = 1e12  # cells from the origin; all that is further shares the last
_X, _Y, _RADIUS = range(3)


class Grid:
    """Holds rows that begin with (x, y, radius). `cell` is the side of its finest cells."""

    def __init__(self, discs: Array, cell: float) -> None:
        self.count, self._scale, self._widest, self._own = len(discs), 1 / cell, 0.0, 0
        self._coarse: Grid | None = None
        if self.count:
            self._sort(discs, cell / 2)
        if self._own < self.count:
            large = np.minimum(discs[:, _RADIUS], _FURTHEST) > cell / 2
            self._coarse = Grid(discs[large], _COARSER * cell)

    def _sort(self, discs: Array, largest: float) -> None:
        """A counting sort of those that fit the cells."""
        side = 1
        while side < _MOST_CELLS and side * side < 8 * self.count:
            side *= 2
        self._side, self._sorted = side, np.empty((self.count, 3))
        self._starts = starts = np.zeros(side * side + 2, "i")  # of each cell, row by row
        for k in range(self.count):
            if not min(discs[k, _RADIUS], _FURTHEST) > largest:
                starts[self._cell_of(discs[k, _X], discs[k, _Y]) + 2] += 1
                self._own, self._widest = self._own + 1, max(self._widest, discs[k, _RADIUS])
        for cell in range(side * side + 1):
            starts[cell + 1] += starts[cell]
        for k in range(self.count):
            if not min(discs[k, _RADIUS], _FURTHEST) > largest:
                cell = self._cell_of(discs[k, _X], discs[k, _Y])
                for column in range(3):
                    self._sorted[starts[cell + 1], column] = discs[k, column]
                starts[cell + 1] += 1

    def distance(self, box: Box, enough: float) -> float:
        """From a box to the nearest disc. It is exact up to `enough`."""
        least = self._nearest(box, enough) if self._own else enough
        return least if self._coarse is None else self._coarse.distance(box, least)

    def _nearest(self, box: Box, least: float) -> float:
        middle, long = (box.ahead + box.behind) / 2, (box.ahead - box.behind) / 2
        x, y = box.x + middle * box.cos, box.y + middle * box.sin
        wide, margin = max(box.front, box.rear), max(least, 0.0) + self._widest
        half_x = long * abs(box.cos) + wide * abs(box.sin) + margin
        half_y = long * abs(box.sin) + wide * abs(box.cos) + margin
        if not half_x + half_y + abs(x) + abs(y) < 1e300:
            return -1e300  # a rollout that overflowed is clear of nothing
        side, left, bottom = self._side, self._index(x - half_x), self._index(y - half_y)
        first = left & (side - 1)
        end = first + min(self._index(x + half_x) - left + 1, side)
        for row in range(bottom, min(self._index(y + half_y) + 1, bottom + side)):
            start = (row & (side - 1)) * side
            least = self._among(box, start + first, start + min(end, side), least)
            if end > side:
                least = self._among(box, start, start + end - side, least)
        return least

    def _among(self, box: Box, first: int, end: int, least: float) -> float:
        """The discs of these cells. The rectangle round the box rules most of them out."""
        wide = max(box.front, box.rear)
        at_x, at_y, cos, sin, ahead, behind = box.x, box.y, box.cos, box.sin, box.ahead, box.behind
        for k in range(self._starts[first], self._starts[end]):
            x, y, radius = self._sorted[k, _X], self._sorted[k, _Y], self._sorted[k, _RADIUS]
            along = (x - at_x) * cos + (y - at_y) * sin
            aside = abs((y - at_y) * cos - (x - at_x) * sin) - wide
            if max(aside, max(along - ahead, behind - along)) < least + radius:
                least = min(least, box.to_point(x, y) - radius)
        return least

    def _cell_of(self, x: float, y: float) -> int:
        row = self._index(y) & (self._side - 1)
        return row * self._side + (self._index(x) & (self._side - 1))

    def _index(self, place: float) -> int:
        cells = place * self._scale + _FURTHEST
        return int(min(cells, 2 * _FURTHEST)) if cells > 0 else 0
