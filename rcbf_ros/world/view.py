"""What one sweep of one sensor showed, beam by beam, in the fixed frame."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.sight import PRESUMED, SEEN, UNSEEN

_NOISE = 0.03  # m within which a beam counts as having reached a return
_THIN = 0.003  # m within which it must pass by one, or it may have missed a thin pole
_WIDEST = 40.0  # beams to each side of a place, that are looked at
_GRAZING = 12.0  # times their spacing: the most that two beams on one surface differ by
_LEVEL = 0.05  # m, likewise in height, for a level beam
_NO_RETURNS, _NO_BEAMS = np.zeros((0, 3)), np.zeros(0, "l")


def bearing(x: float, y: float) -> float:
    """As atan2(y, x), within 1e-5 rad and several times quicker: Abramowitz and Stegun, 4.4.47."""
    wide, tall = abs(x), abs(y)
    z = min(wide, tall) / (max(wide, tall) + 1e-300)
    q = z * z
    angle = z * (0.999866 + q * (-0.3302995 + q * (0.180141 + q * (-0.085133 + q * 0.0208351))))
    angle = math.tau / 4 - angle if tall > wide else angle
    return math.copysign(math.tau / 2 - angle if x < 0 else angle, y)


class View:
    """Beam k leaves (x, y) + k (dx, dy), at the height z, on the bearing first + k step."""

    def __init__(self, count: int, first: float, step: float, time: float) -> None:
        # For each beam: how far it is known and presumed to be free; how far it shows that a
        # return has gone, and within which range it does not; and its lowest and highest slope.
        rows = np.zeros((7, count))
        self.known, self.hoped, self.through, self.blind, self.low, self.high = rows[:6]
        self.walls = rows[6]  # 1 where it meets a wall, once those have been marked
        self.count, self.time, self.owner = count, time, 0
        self.first, self.step = math.remainder(first, math.tau), step if abs(step) > 1e-9 else 1e-9
        self._per_radian = 1 / self.step
        self.x = self.y = self.z = self.dx = self.dy = 0.0
        # The vehicle's own place, which was free too, and how far it had driven and turned.
        self.body_x = self.body_y = self.body_yaw = self.driven = self.turned = 0.0
        self.limit, self.error = 1e300, 0.0  # how far it still counts, and how far off it may be
        self.returns = _NO_RETURNS  # rows of (x, y, radius): each as it was measured, in no group
        self.beams = _NO_BEAMS  # that gave each of those
        self.transient: Array | None = (
            None  # for each of its discs, whether it is of a moving thing
        )
        self._left = self._right = 0
        self._distance = self._aside = 0.0

    def sight(self, x: float, y: float) -> int:
        if not self._find(x, y) or self._distance > self.limit:
            return UNSEEN
        needed = self._distance + self.error
        level = min(self._level(self._left, needed), self._level(self._right, needed))
        if level > UNSEEN and self.error > _NOISE / 2:
            spread = int(min(self.error / (needed * abs(self.step)), 1.0 * self.count))
            level = min(level, self._level(self._wrapped(self._left - spread), needed))
            level = min(level, self._level(self._wrapped(self._right + spread), needed))
        return level

    def clears(self, x: float, y: float, radius: float, z: float) -> bool:
        """Whether it saw through this return, or saw it afresh."""
        if not self._find(x, y):
            return False
        distance, left, right = self._distance, self._left, self._right
        if distance - radius <= max(self.blind[left], self.blind[right]):
            return False
        spread = int(min(radius / (distance * abs(self.step)), 1.0 * self.count))
        if not (
            self._reads(self._wrapped(left - spread)) and self._reads(self._wrapped(right + spread))
        ):
            return False  # a part of it is out of view
        low, high = min(self.low[left], self.low[right]), max(self.high[left], self.high[right])
        # A cloud's rays must pass well above and below it, or they may have just cleared its top.
        slack = _LEVEL if low == 0 and high == 0 else -_LEVEL / 5
        if not low * distance - slack <= z - self.z <= high * distance + slack:
            return False
        near = min(self.through[left], self.through[right])
        far = max(self.through[left], self.through[right])
        if near > distance + radius + _NOISE:
            return self._aside <= max(radius, _THIN)
        return near > _THIN and far >= distance - radius - _NOISE

    def passes(self, x: float, y: float, clearance: float) -> bool:
        """Whether every beam that comes within `clearance` of a place went that far beyond it."""
        if not self._find(x, y):
            return False
        spread = int(min(clearance / (self._distance * abs(self.step) + 1e-9), _WIDEST))
        for offset in range(-spread, spread + 2):
            beam = self._wrapped(self._left + offset)
            if beam < 0 or self.known[beam] == 0:
                return False
            if _THIN < self.through[beam] < self._distance + clearance:
                return False
        return True

    def ends_at(self, x: float, y: float, tolerance: float) -> bool:
        """Whether it met a surface at this place: at a beam beside it, or between the two."""
        if not self._find(x, y):
            return False
        left, right = self.through[self._left], self.through[self._right]
        if abs(left - right) < _GRAZING * abs(self.step) * self._distance:
            return min(left, right) - tolerance < self._distance < max(left, right) + tolerance
        return min(abs(left - self._distance), abs(right - self._distance)) < tolerance

    def meets_wall(self, x: float, y: float) -> bool:
        """Whether the beams on both sides of this place do, or the one through it."""
        if not self._find(x, y):
            return False
        walls = self.walls[self._left] + self.walls[self._right]
        return walls == 2 or (walls == 1 and self._aside < _THIN)

    def overlooks(self, x: float, y: float, z: float) -> bool:
        """Whether a cloud's lowest ray passes over this return, or too near its top to clear it."""
        if not self._find(x, y):
            return False
        low = min(self.low[self._left], self.low[self._right])
        return low != 0 and z - self.z < low * self._distance + _LEVEL

    def move(self, cos: float, sin: float, x: float, y: float) -> None:
        """Turn it about the origin, and then shift it."""
        self.x, self.y = x + cos * self.x - sin * self.y, y + sin * self.x + cos * self.y
        self.dx, self.dy = cos * self.dx - sin * self.dy, sin * self.dx + cos * self.dy
        east, north = self.body_x, self.body_y
        self.body_x, self.body_y = x + cos * east - sin * north, y + sin * east + cos * north
        self.first = math.remainder(self.first + math.atan2(sin, cos), math.tau)
        self.body_yaw += math.atan2(sin, cos)
        self.returns = self.returns @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]] + (x, y, 0)

    def _find(self, x: float, y: float) -> bool:
        """Set the beams on each side of a point, its range, and its distance from the nearer."""
        index = self._index(x, y, (self.count - 1) / 2.0)
        if self.dx != 0 or self.dy != 0:
            index = self._index(x, y, min(max(index, 0.0), self.count - 1.0))
        if not index <= self.count + (1.0 if self.is_round() else -0.49):
            return False
        above = int(index + 1)
        below = above - 1
        self._aside = min(index - below, above - index) * abs(self.step) * self._distance
        self._left, self._right = self._wrapped(below), self._wrapped(above)
        if self._left < 0 or self._right < 0:  # just beside the first beam or the last
            self._left = self._right = max(self._left, self._right)
        return self._left >= 0

    def _index(self, x: float, y: float, beam: float) -> float:
        x, y = x - self.x - beam * self.dx, y - self.y - beam * self.dy
        self._distance, around = math.sqrt(x * x + y * y), math.tau * abs(self._per_radian)
        index = (bearing(x, y) - self.first) * self._per_radian + 0.51
        while index < 0:
            index += around
        while index >= around:
            index -= around
        return index - 0.51

    def is_round(self) -> bool:
        return (self.count + 1.5) * abs(self.step) >= math.tau

    def _wrapped(self, beam: int) -> int:
        """-1 if there is no such beam."""
        if 0 <= beam < self.count:
            return beam
        return (beam + 2 * self.count) % self.count if self.is_round() else -1

    def _reads(self, beam: int) -> bool:
        return beam >= 0 and self.through[beam] > 0

    def _level(self, beam: int, distance: float) -> int:
        if beam < 0 or distance > self.hoped[beam]:
            return UNSEEN
        return SEEN if distance <= self.known[beam] else PRESUMED
