"""A path's centre line, tabulated by arc length, for one point at a time."""

import math

from rcbf_ros.core.types import Array

_STEPS, _SETTLED = 30, 1e-4  # of a projection, and the last step in m


class Table:
    """`look_up` leaves its findings in `x`, `y`, `heading` and `curvature`."""

    def __init__(
        self, s: Array, x: Array, y: Array, heading: Array, curvature: Array, closed: bool
    ) -> None:
        self._s, self._x, self._y, self._heading, self._curvature = s, x, y, heading, curvature
        self._arguments, self._closed = (s, x, y, heading, curvature, closed), closed
        self.x = self.y = self.heading = self.curvature = 0.0

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Table, self._arguments

    def look_up(self, s: float) -> None:
        """An open one runs straight on beyond its ends."""
        low, high = 0, len(self._s) - 1
        length = self._s[high]
        inside = s - length * math.floor(s / length) if self._closed else min(max(s, 0.0), length)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self._s[middle] <= inside else (low, middle)
        share = (inside - self._s[low]) / (self._s[high] - self._s[low])
        self.x, self.y = _between(self._x, low, share), _between(self._y, low, share)
        self.heading = _between(self._heading, low, share)
        self.curvature = _between(self._curvature, low, share)
        if s != inside and not self._closed:
            self.x += (s - inside) * math.cos(self.heading)
            self.y += (s - inside) * math.sin(self.heading)
            self.curvature = 0.0

    def project(self, x: float, y: float, s: float) -> tuple[float, float]:
        """The (s, e) of a point, by Newton's method from that s."""
        e = 0.0
        for _ in range(_STEPS):
            self.look_up(s)
            sin, cos = math.sin(self.heading), math.cos(self.heading)
            along = (x - self.x) * cos + (y - self.y) * sin
            e = (y - self.y) * cos - (x - self.x) * sin
            s += along / max(1 - self.curvature * e, 0.5)
            if abs(along) < _SETTLED:
                break
        return float(s), float(e)


def _between(values: Array, k: int, share: float) -> float:
    return float(values[k] + share * (values[k + 1] - values[k]))
