"""The path that `s` and `e` are measured from, and the road's width along it."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rcbf_ros.core.types import Array
from rcbf_ros.world import spline
from rcbf_ros.world.cleaning import NEAR, smoothed, thinned
from rcbf_ros.world.curve import Curve
from rcbf_ros.world.discs import seen_from
from rcbf_ros.world.motion import LateralState, Motion
from rcbf_ros.world.table import Table

MAX_POINTS = 100_000
_MAX_TABLE = 200_000
_STRIDE = 64  # entries between the samples of a first, rough search


class Path:
    """The x axis. `through` makes a curved path."""

    length = math.inf

    @staticmethod
    def through(
        points: ArrayLike,
        left: ArrayLike = math.inf,
        right: ArrayLike = math.inf,
        closed: bool | None = None,
    ) -> "Path":
        """A spline through rows of (x, y), with the width to each side at each point.

        Unless `closed` says, it is closed if its ends meet. Bad points raise ValueError.
        """
        return CurvedPath(points, left, right, closed)

    def pose(self, s: float, e: float) -> tuple[float, float, float]:
        """The point (x, y) at these path coordinates, and the path's heading there."""
        return s, e, 0.0

    def project(
        self, x: float, y: float, yaw: float | None = None, near: float | None = None
    ) -> tuple[float, float]:
        """The (s, e) of a point. A heading or a recent s tells two passes by one place apart."""
        return x, y

    def locate(self, motion: Motion, near: float | None = None) -> LateralState:
        """The state relative to the path. With the last s as `near`, s runs on from lap to lap."""
        s, e = self.project(motion.x, motion.y, motion.yaw, near)
        _, _, heading, curvature = self._at(s)
        psi, bend = math.remainder(motion.yaw - heading, math.tau), _parallel(curvature, e)
        sin, cos = math.sin(psi), math.cos(psi)
        speed = motion.forward * cos - motion.sideways * sin
        e_dot = motion.forward * sin + motion.sideways * cos
        return LateralState(s, e, e_dot, psi, motion.yaw_rate - bend * speed, speed)

    def motion(self, state: LateralState) -> Motion:
        """The inverse of `locate`."""
        x, y, heading = self.pose(state.s, state.e)
        sin, cos = math.sin(state.psi), math.cos(state.psi)
        forward = state.speed * cos + state.e_dot * sin
        sideways = state.e_dot * cos - state.speed * sin
        yaw_rate = state.psi_dot + self.bend(state.s, state.e) * state.speed
        return Motion(x, y, heading + state.psi, forward, sideways, yaw_rate)

    def place(self, obstacles: Array, start: float, end: float) -> Array:
        """Rows that begin with (x, y, radius, vx, vy), as seen from between two values of s."""
        return obstacles

    def points(self, s: Array, e: Array) -> Array:
        """As `pose`, for many at once: (x, y) along a new last axis."""
        x, y, heading = self._frame(s)
        return np.stack([x - e * np.sin(heading), y + e * np.cos(heading)], -1)

    def _frame(self, s: Any) -> tuple[Any, Any, Any]:
        return s, 0.0, 0.0

    def curvature(self, s: Any) -> Any:
        return 0.0 * s

    def _at(self, s: float) -> tuple[float, float, float, float]:
        """The centre line's x, y, heading and curvature."""
        return *self._frame(s), 0.0

    def bend(self, s: float, e: float) -> float:
        """The curvature of the parallel curve through a point."""
        *_, curvature = self._at(s)
        return _parallel(curvature, e)

    def widths_at(self, s: float) -> tuple[float, float]:
        return math.inf, math.inf

    def wrap(self, distance: Any) -> Any:
        """The shorter way round."""
        return distance


class Ray(Path):
    """A straight line from any pose."""

    def __init__(self, x: float, y: float, yaw: float) -> None:
        self._x, self._y, self._yaw = x, y, yaw
        self._sin, self._cos = math.sin(yaw), math.cos(yaw)

    def pose(self, s: float, e: float) -> tuple[float, float, float]:
        x, y = self._x + s * self._cos - e * self._sin, self._y + s * self._sin + e * self._cos
        return x, y, self._yaw

    def project(
        self, x: float, y: float, yaw: float | None = None, near: float | None = None
    ) -> tuple[float, float]:
        x, y = x - self._x, y - self._y
        return x * self._cos + y * self._sin, y * self._cos - x * self._sin

    def place(self, obstacles: Array, start: float, end: float) -> Array:
        placed = seen_from([obstacles], self._x, self._y, self._yaw)
        return np.column_stack([placed, obstacles[:, 5:]]) if obstacles.shape[1] > 5 else placed

    def _frame(self, s: Any) -> tuple[Any, Any, Any]:
        return self._x + s * self._cos, self._y + s * self._sin, self._yaw


class CurvedPath(Path):
    """Tabulated finely by arc length. An open one runs straight on beyond both its ends."""

    def __init__(self, points: ArrayLike, left: ArrayLike, right: ArrayLike, closed: bool | None):
        rows, self.closed = _checked(points, left, right, closed)
        chord = np.r_[0, np.cumsum(np.hypot(*np.diff(rows[:, :2], axis=0).T))]
        count = int(np.clip(10 * chord[-1] / np.median(np.diff(chord)), 200, _MAX_TABLE))
        along = np.linspace(0, chord[-1], count)
        self._x, self._y, dx, dy = spline.sample(chord, rows[:, :2], self.closed, along)
        self._s = np.r_[0, np.cumsum(np.hypot(np.diff(self._x), np.diff(self._y)))]
        self._heading = np.unwrap(np.arctan2(dy, dx))
        if np.abs(np.diff(self._heading)).max() > 1.0:
            at = int(np.abs(np.diff(self._heading)).argmax())
            raise ValueError(f"the path doubles back near ({self._x[at]:.2f}, {self._y[at]:.2f})")
        self._curvature = np.gradient(self._heading, self._s)
        self.length, self._sharpest = float(self._s[-1]), float(np.abs(self._curvature).max())
        self._table = Table(self._s, self._x, self._y, self._heading, self._curvature, self.closed)
        self.edged = bool(np.isfinite(rows[:, 2:]).any())
        self._widths = [np.interp(along, chord, side) for side in np.minimum(rows[:, 2:].T, 1e6)]
        self._narrowed: dict[float, list[Array]] = {}
        self._curves: dict[float, Curve] = {}
        self._placement = 0.0, 0.0, 0.0  # the (x, y, yaw) of the tables' frame

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_curves": {}}  # a compiled curve cannot be pickled

    def moved(self, x: float, y: float, yaw: float) -> "CurvedPath":
        """Turned about the origin, and then shifted. It is quick, since it shares the tables."""
        other = object.__new__(CurvedPath)
        other.__dict__ = self.__dict__ | {"_placement": _placed(*self._placement, (x, y, yaw))}
        return other

    def is_moved(self, other: Path) -> bool:
        """Whether the two differ only by a move, so that an s on one is the same on the other."""
        return isinstance(other, CurvedPath) and other._s is self._s

    def _on_table(self, s: Any) -> Any:
        return s % self.length if self.closed else s

    def heading(self, s: Any) -> Any:
        """Continuous from lap to lap."""
        turns = s // self.length * (self._heading[-1] - self._heading[0]) if self.closed else 0.0
        return np.interp(self._on_table(s), self._s, self._heading) + turns + self._placement[2]

    def curvature(self, s: Any) -> Any:
        return np.interp(self._on_table(s), self._s, self._curvature, 0.0, 0.0)

    def widths_at(self, s: float) -> tuple[float, float]:
        left, right = (float(np.interp(self._on_table(s), self._s, w)) for w in self._widths)
        return (left, right) if self.edged else (math.inf, math.inf)

    def widths(self, s: Array, reach: float) -> Array:
        """The least width to each side from the s before to the next, and `reach` more."""
        if reach not in self._narrowed:
            count = math.ceil(reach * len(self._s) / self.length)
            self._narrowed[reach] = [_least_within(w, count, self.closed) for w in self._widths]
        index = np.minimum(np.searchsorted(self._s, self._on_table(s)), len(self._s) - 1)
        # From each sample to the next. The one interval that spans the lap's end gets its start.
        after = np.array([_least_between(w, index) for w in self._narrowed[reach]])
        after[:, 1:] = np.minimum(after[:, 1:], after[:, :-1])
        return after

    def nodes(self, spacing: float) -> Array:
        """Evenly spaced rows of (s, x, y, heading, curvature, left, right), before any move."""
        s = np.linspace(0, self.length, int(np.clip(self.length / spacing, 8, _MAX_TABLE)))
        count = math.ceil(len(self._s) / len(s) / 2)
        widths = (_least_within(side, count, self.closed) for side in self._widths)
        columns = (self._x, self._y, self._heading, self._curvature, *widths)
        return np.column_stack([s, *(np.interp(s, self._s, column) for column in columns)])

    def curve(self, spacing: float, left: float, right: float) -> Curve:
        """No wider than that. The first call for a spacing takes as long as `nodes` does."""
        if spacing not in self._curves:
            self._curves[spacing] = Curve(self.nodes(spacing), self.closed)
        return self._curves[spacing].placed(*self._placement, left, right)

    def wrap(self, distance: Any) -> Any:
        half = self.length / 2
        return (distance + half) % self.length - half if self.closed else distance

    def laps(self, obstacles: Array, start: float, end: float) -> Array:
        """Each obstacle once for every lap on which it lies between `start` and `end`."""
        if not self.closed:
            return obstacles
        laps = min(math.ceil((end - start) / self.length), 8)
        copies = np.tile(obstacles, (laps, 1))
        start = min(start, -self.length / 4) if laps == 1 and end < self.length * 0.75 else start
        copies[:, 0] = start + (copies[:, 0] - start) % self.length
        copies[:, 0] += self.length * np.repeat(np.arange(laps), len(obstacles))
        return copies

    def _frame(self, s: Any) -> tuple[Any, Any, Any]:
        inside = s % self.length if self.closed else np.minimum(np.maximum(s, 0.0), self.length)
        x, y, heading = (np.interp(inside, self._s, v) for v in (self._x, self._y, self._heading))
        if not self.closed:
            x, y = x + (s - inside) * np.cos(heading), y + (s - inside) * np.sin(heading)
        return _placed(x, y, heading, self._placement)

    def _at(self, s: float) -> tuple[float, float, float, float]:
        (table := self._table).look_up(s)
        return *_placed(table.x, table.y, table.heading, self._placement), table.curvature

    def pose(self, s: float, e: float) -> tuple[float, float, float]:
        x, y, heading, _ = self._at(s)
        return x - e * math.sin(heading), y + e * math.cos(heading), heading

    def project(
        self, x: float, y: float, yaw: float | None = None, near: float | None = None
    ) -> tuple[float, float]:
        x, y = Ray(*self._placement).project(x, y)
        return self._table.project(x, y, self._nearest(x, y, yaw) if near is None else near)

    def _nearest(self, x: float, y: float, yaw: float | None) -> float:
        """Of the entries. A stretch that runs against `yaw` counts as three times as far."""
        step = self._s[1]
        # An entry is no nearer than the sample before it, less the way between the two.
        rough = np.hypot(self._x[::_STRIDE] - x, self._y[::_STRIDE] - y)
        between = np.diff(self._s[::_STRIDE], append=self.length)
        starts = _STRIDE * (~(rough - between > 3 * (rough.min() + step))).nonzero()[0]
        entries = np.minimum(starts[:, None] + np.arange(_STRIDE), len(self._s) - 1).ravel()
        distance = np.hypot(self._x[entries] - x, self._y[entries] - y) + step
        if yaw is not None:
            distance *= 2 - np.cos(self._heading[entries] + self._placement[2] - yaw)
        return float(self._s[entries[distance.argmin()]])

    def place(self, obstacles: Array, start: float, end: float) -> Array:
        """An obstacle that the stretch passes twice, as in a hairpin, is listed twice."""
        if not len(obstacles):
            return obstacles
        count = (end - start) * self._sharpest  # so that the path turns little between two
        stations = np.linspace(start, end, int(min(max(2 * count, 64), 1024)))
        x, y, heading = self._frame(stations)
        cos, sin = np.cos(heading), np.sin(heading)
        along = obstacles[:, :2] @ [cos, sin] - (x * cos + y * sin)
        index, station = ((along[:, :-1] > 0) & (along[:, 1:] <= 0)).nonzero()
        rows, s = obstacles[index], stations[station] + (stations[1] - stations[0]) / 2
        for _ in range(3):
            x, y, heading = self._frame(s)
            cos, sin, dx, dy = np.cos(heading), np.sin(heading), rows[:, 0] - x, rows[:, 1] - y
            e = dy * cos - dx * sin
            s = s + (dx * cos + dy * sin) / np.maximum(1 - self.curvature(s) * e, 0.5)
        vx, vy = rows[:, 3], rows[:, 4]
        s_dot = (vx * cos + vy * sin) / self.stretch(s, e)
        return np.column_stack([s, e, rows[:, 2], s_dot, vy * cos - vx * sin, rows[:, 5:]])

    def stretch(self, s: Array, e: Array) -> Array:
        """The metres along the parallel curve at that offset, for each metre of s."""
        return np.maximum(1 - self.curvature(s) * e, 0.3)


def _placed(x: Any, y: Any, yaw: Any, frame: tuple[float, float, float]) -> tuple[Any, Any, Any]:
    """From the frame with that (x, y, yaw) into the one that holds it."""
    east, north, turn = frame
    cos, sin = math.cos(turn), math.sin(turn)
    return east + cos * x - sin * y, north + sin * x + cos * y, yaw + turn


def _parallel(curvature: float, e: float) -> float:
    return curvature / max(1 - curvature * e, 0.3)


def _least_within(values: Array, count: int, closed: bool) -> Array:
    """As SciPy's `minimum_filter1d`, whose import would take the node past 150 MB."""
    count = min(count, len(values))
    least, covered = np.pad(values, count, "wrap" if closed else "edge"), 1
    while step := min(covered, 2 * count + 1 - covered):
        least, covered = np.minimum(least[:-step], least[step:]), covered + step
    return least


def _least_between(values: Array, index: Any) -> Array:
    ends = np.append(index, index[-1])
    last = min(int(ends.max()) + 2, len(values))  # reduceat would run on to the table's end
    return np.minimum(np.minimum.reduceat(values[:last], ends)[:-1], values[ends[1:]])


def _checked(
    points: ArrayLike, left: ArrayLike, right: ArrayLike, closed: bool | None
) -> tuple[Array, bool]:
    """Rows of (x, y, left, right) with no repeats; a closed path ends on its first point."""
    xy = np.asarray(points, dtype=float)
    if xy.ndim != 2 or xy.shape[1] != 2 or not 2 <= len(xy) <= MAX_POINTS:
        raise ValueError(
            f"the path has shape {xy.shape}, expected 2 to {MAX_POINTS} rows of (x, y)"
        )
    rows = np.column_stack([xy, *(np.broadcast_to(side, len(xy)) for side in (left, right))])
    good = (np.abs(xy) < 1e9).all(1) & (rows[:, 2:] >= 0).all(1)
    if not good.all():
        raise ValueError(f"point {good.argmin() + 1} is not finite, or has a negative width")
    rows = thinned(rows)
    if len(rows) < (3 if closed else 2):
        raise ValueError("the path has too few distinct points")
    steps, gap = np.diff(rows[:, :2], axis=0), rows[0, :2] - rows[-1, :2]
    if closed is None:
        meet = np.hypot(*gap) <= 2 * np.median(np.hypot(*steps.T))
        closed = bool(len(rows) >= 8 and meet and steps[0] @ steps[-1] > 0)
    if closed and np.hypot(*gap) <= min(NEAR, 0.3 * np.median(np.hypot(*steps.T))):
        rows = rows[:-1]
    rows = smoothed(rows, closed)
    return np.vstack([rows, rows[:1]]) if closed else rows, closed
