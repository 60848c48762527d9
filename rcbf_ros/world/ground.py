"""Follows the ground outward from the vehicle, in a cloud, as it climbs and falls."""

import math

import numpy as np

_SECTORS, _CELLS = 360, 228  # round the sensor, and outward to 200 m
_PER_ROOT = 16.0  # cells for each root of a metre, so that far ones are longer
_LOW, _AT, _HIGH = range(3)  # of a cell: its lowest point's height and distance, and its highest
_GRADE = 2  # the ground's, which takes the place of _HIGH once it has been traced
_ROUGH = 0.02  # m by which the ground may depart from a straight line
_BASE = 0.5  # m: the shortest stretch over which a grade is measured
_KEEPS = 0.7  # of a new climb's grade, that the ground beyond it must keep


class Ground:
    """Call `clear`, `add` each point, and `trace`. Heights are above the vehicle's own floor."""

    def __init__(self, max_slope: float, headroom: float) -> None:
        self._slope, self._headroom = max_slope, headroom
        self._cells = np.empty((_SECTORS, _CELLS, 3))
        self._sector = self._cell = 0

    def clear(self) -> None:
        for sector in range(_SECTORS):
            for cell in range(_CELLS):
                self._cells[sector, cell, _AT] = 0.0

    def add(self, angle: float, distance: float, height: float) -> None:
        self._find(angle, distance)
        sector, cell = self._sector, self._cell
        is_first = self._cells[sector, cell, _AT] == 0
        if is_first or height < self._cells[sector, cell, _LOW]:
            self._cells[sector, cell, _LOW], self._cells[sector, cell, _AT] = height, distance
        if is_first or height > self._cells[sector, cell, _HIGH]:
            self._cells[sector, cell, _HIGH] = height

    def trace(self) -> None:
        for sector in range(_SECTORS):
            self._follow(sector)

    def height(self, angle: float, distance: float) -> float:
        """The ground's height under a point that was added."""
        self._find(angle, distance)
        sector, cell = self._sector, self._cell
        beyond = distance - self._cells[sector, cell, _AT]
        return self._cells[sector, cell, _LOW] + self._cells[sector, cell, _GRADE] * beyond

    def _find(self, angle: float, distance: float) -> None:
        self._sector = min(max(int((angle / math.tau + 0.5) * _SECTORS), 0), _SECTORS - 1)
        self._cell = int(min(_PER_ROOT * math.sqrt(distance), _CELLS - 1.0))

    def _follow(self, sector: int) -> None:
        """Under a cell that is not ground, the ground goes on as it went before."""
        at = height = grade = base_at = base_height = 0.0
        for cell in range(_CELLS):
            distance, low = self._cells[sector, cell, _AT], self._cells[sector, cell, _LOW]
            if distance == 0:
                continue
            if self._is_ground(sector, cell, distance - at, height, grade):
                at, height = distance, low
                if at - base_at >= _BASE:
                    grade = (height - base_height) / (at - base_at)
                    grade = min(max(grade, -self._slope), self._slope)
                    base_at, base_height = at, height
            self._cells[sector, cell, _LOW] = min(low, height + grade * (distance - at))
            self._cells[sector, cell, _GRADE] = grade

    def _is_ground(self, sector: int, cell: int, run: float, height: float, grade: float) -> bool:
        """Whether it is, `run` beyond the last ground, which had that height and grade."""
        low, distance = self._cells[sector, cell, _LOW], self._cells[sector, cell, _AT]
        rise = low - height
        if abs(rise) > self._slope * run + _ROUGH or not self._is_flat(sector, cell):
            return False
        if rise <= grade * run + _ROUGH:
            return True
        # It is higher than expected. Ground goes on like that, and the top of a box does not.
        for beyond in range(cell + 1, _CELLS):
            further = self._cells[sector, beyond, _AT] - distance
            climb = self._cells[sector, beyond, _LOW] - low
            if further >= _BASE and climb < self._headroom + self._slope * further:
                least = _KEEPS * rise / run * further if rise > _ROUGH else -_ROUGH
                if rise <= 0:
                    least = rise / run * further - _ROUGH
                is_gentle = least <= climb <= self._slope * further + _ROUGH
                return is_gentle and self._is_flat(sector, beyond)
        return False

    def _is_flat(self, sector: int, cell: int) -> bool:
        distance = self._cells[sector, cell, _AT]
        across = 2 * math.sqrt(distance) / _PER_ROOT + distance * math.tau / _SECTORS
        depth = self._cells[sector, cell, _HIGH] - self._cells[sector, cell, _LOW]
        return depth <= self._slope * across + _ROUGH
