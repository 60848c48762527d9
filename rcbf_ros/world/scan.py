"""Reads a sweep: what it shows to be free, and discs that cover its returns."""

import math
from functools import lru_cache

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.params.sensing import Readings
from rcbf_ros.world.beams import BLANK, CLEAR, MASKED, OWN, RETURN, SILENT
from rcbf_ros.world.blindness import Blindness
from rcbf_ros.world.body import Body
from rcbf_ros.world.mixed import at_edges, lift_veils
from rcbf_ros.world.sweep import OVERSHOOT, ROUNDING, Place, Sweep
from rcbf_ros.world.view import View

_FREE, _HEIGHT, _LOW, _HIGH = range(4)  # the columns of a sweep's relief
_DROPOUT, _DROPOUT_ANGLE = 2, 0.025  # beams, or rad: a gap that its neighbours speak for
_HOLE, _HOLE_ANGLE = 0.4, 0.15  # m and rad: the widest gap in a surface that may be dropped beams
_SAME = 0.05  # m within which a return at an edge has come again
_MOST_EDGES = 64  # in a sweep. Where there are more, all of them count.
_MAST = 0.35  # rad: the widest shadow of the vehicle's own that is presumed to hide nothing
_EDGE = 0.03  # m beyond range_min, within which a return may come and go
_TOO_NEAR = 0.6  # m within which silence may mean that something is too near to measure


@lru_cache(maxsize=16)
def _directions(count: int, start: float, step: float) -> Array:
    """The cosine and the sine of each beam's angle, which seldom change from sweep to sweep."""
    angles = start + np.arange(max(count, 1)) * step
    return np.column_stack([np.cos(angles), np.sin(angles)])


class Reader:
    def __init__(self, settings: Readings, body: Body) -> None:
        self._body, self._resolution, self._own = body, settings.resolution, settings.min_range
        self._tells_near = False
        self._left = self._right = self._bottom = self._top = 0.0  # the last disc's box
        self._blank_is_clear, self._overshoot = settings.no_reading == "clear", OVERSHOOT
        self._last: View | None = None
        self._edges: list[complex] = []  # where the last sweep may have had mixed pixels
        self.blindness, self.is_blind = Blindness(), False
        self.unread = 0.0  # the share of the last sweep's beams that had no reading

    def read(self, sweep: Sweep, place: Place, time: float) -> tuple[View, Array]:
        """The discs are rows of (x, y, radius, z), in the order of the beams."""
        count, pose, (dx, dy, turn) = len(sweep.ranges), place.sensor, place.shift
        (self._xx, self._xy), (self._yx, self._yy) = pose[:2, :2].tolist()
        self._step = sweep.angle_increment
        self._directions = _directions(count, sweep.angle_min, self._step)
        self._nearest, self._farthest = sweep.range_min, min(sweep.range_max, 1e6)
        self._turn, self._width = turn / max(count - 1, 1), abs(self._step) / 2 * sweep.wide
        self._aim(0)
        step = self._step * math.copysign(1.0, self._xx * self._yy - self._xy * self._yx)
        view = View(count, math.atan2(self._y, self._x), step + self._turn, time)
        view.x, view.y, view.z = pose[:3, 3].tolist()
        view.dx, view.dy = dx / max(count - 1, 1), dy / max(count - 1, 1)
        view.body_x, view.body_y, view.body_yaw = place.vehicle

        self._kinds, self._discs, self._count = np.zeros(count, "l"), np.empty((count, 4)), 0
        self._points, self._returns = (points := np.zeros((count, 3))), 0
        self._beams = beams = np.empty(count, "l")
        self._relief = np.zeros((0, 4)) if sweep.relief is None else sweep.relief
        ranges = np.array(sweep.ranges, dtype=float)
        if sweep.masked is not None:
            np.asarray(self._kinds)[sweep.masked] = MASKED
        self._classify(view, ranges)
        if not sweep.wide:
            lift_veils(ranges, self._kinds, max(abs(self._step), 1e-9))
            self._trim_edges(view, ranges)
        self._read(view, ranges)
        view.returns, view.beams = points[: self._returns], beams[: self._returns]
        discs = np.array(self._discs[: self._count])
        if not sweep.wide or sweep.relief is not None:  # a sonar's one return may well vanish
            near = self._nearest + _EDGE
            self.is_blind = self.blindness.check(view, discs, near, self._farthest, not sweep.wide)
            if self.is_blind:
                self._distrust(view)
            self._close_holes(view)
        self._bridge(view)
        self._last = view
        return view, discs

    def _aim(self, beam: int) -> None:
        """Set its direction, as if the vehicle stood still. It is short if the sensor is tilted."""
        cos, sin = self._directions[beam, 0], self._directions[beam, 1]
        self._x, self._y = self._xx * cos + self._xy * sin, self._yx * cos + self._yy * sin

    def _classify(self, view: View, ranges: Array) -> None:
        """Set each beam's kind. A return that is too near to measure gets the least range."""
        cos, sin, unread = math.cos(view.body_yaw), math.sin(view.body_yaw), 0
        for k in range(view.count):
            if self._kinds[k] == MASKED:
                continue
            self._kinds[k] = self._kind(ranges[k])
            if self._kinds[k] == RETURN:
                self._aim(k)
                self._tells_near |= ranges[k] < 0
                ranges[k] = distance = max(ranges[k], self._nearest)
                dx = view.x + distance * self._x - view.body_x
                dy = view.y + distance * self._y - view.body_y
                if distance < self._own or self._body.covers(dx, dy, cos, sin, -1e-9):
                    self._kinds[k] = OWN
            elif self._kinds[k] != CLEAR and not self._blank_is_clear:
                unread += len(self._relief) == 0 or self._relief[k, _FREE] <= 0
        self.unread = unread / max(view.count, 1.0)

    def _trim_edges(self, view: View, ranges: Array) -> None:
        """Move mixed pixels to the nearer surface. One that stays in its place may be a pole."""
        found = at_edges(ranges, self._kinds, abs(self._step))
        earlier, self._edges = self._edges, []
        if len(found) > _MOST_EDGES:
            return
        for k, near in found:
            self._locate(view, k, ranges[k])
            self._edges.append(place := complex(self._x, self._y))
            same = _SAME + abs(self._step) * ranges[k]
            if self._last is None or self._last.ends_at(self._x, self._y, _SAME):
                continue
            if min([abs(place - other) for other in earlier], default=math.inf) > same:
                ranges[k] = near

    def _locate(self, view: View, beam: int, distance: float) -> float:
        """Set the place of its return, and give its range on the level."""
        self._aim(beam)
        x, y = distance * self._x, distance * self._y
        if self._turn != 0:
            cos, sin = math.cos(beam * self._turn), math.sin(beam * self._turn)
            x, y = x * cos - y * sin, x * sin + y * cos
        self._x, self._y = x + view.x + beam * view.dx, y + view.y + beam * view.dy
        return math.sqrt(x * x + y * y)

    def _read(self, view: View, ranges: Array) -> None:
        has_relief = len(self._relief) > 0
        for k in range(view.count):
            kind, free, z = self._kinds[k], self._farthest, view.z
            if has_relief:
                view.low[k], view.high[k] = self._relief[k, _LOW], self._relief[k, _HIGH]
                z += self._relief[k, _HEIGHT]
                if RETURN < kind < OWN and self._relief[k, _FREE] != 0:
                    kind = CLEAR if self._relief[k, _FREE] > 0 else SILENT
                    free = abs(self._relief[k, _FREE])
            if kind == RETURN:
                free = self._locate(view, k, ranges[k])
                self._beams[self._returns] = k
                self._add(self._x, self._y, z, free * self._width)
            elif kind >= OWN:
                continue
            elif kind != CLEAR:
                kind = CLEAR if self._blank_is_clear else kind
                view.blind[k] = self._nearest + _EDGE if self._nearest > 0 else _TOO_NEAR
            elif not self._tells_near:  # it may write +inf for too near as well
                view.blind[k] = self._nearest + _EDGE
            self._kinds[k] = kind
            if kind <= SILENT:
                view.hoped[k] = view.through[k] = free
                view.known[k] = 0.0 if kind == SILENT else free

    def _kind(self, distance: float) -> int:
        if distance >= self._farthest * (1 - ROUNDING):
            far = distance > self._overshoot * self._farthest and distance < 1e300
            return SILENT if far else CLEAR
        if distance == 0:
            return SILENT
        return RETURN if distance >= self._nearest or distance < -1e300 else BLANK

    def _add(self, x: float, y: float, z: float, width: float) -> None:
        """A return joins the last disc if the box round them all stays within the resolution."""
        self._points[self._returns, 0], self._points[self._returns, 1] = x, y
        self._points[self._returns, 2] = width
        self._returns += 1
        left, right = min(self._left, x), max(self._right, x)
        bottom, top = min(self._bottom, y), max(self._top, y)
        size = math.sqrt((right - left) * (right - left) + (top - bottom) * (top - bottom))
        if self._count == 0 or size > self._resolution:
            left, right, bottom, top, size = x, x, y, y, 0.0
            self._count += 1
        self._left, self._right, self._bottom, self._top = left, right, bottom, top
        k = self._count - 1
        self._discs[k, 0], self._discs[k, 1] = (left + right) / 2, (bottom + top) / 2
        self._discs[k, 2], self._discs[k, 3] = size / 2 + width, z

    def _is_open(self, view: View, beam: int) -> bool:
        """Whether it shows free space only because nothing came back."""
        return RETURN < self._kinds[beam] <= SILENT and view.through[beam] >= self._farthest

    def _distrust(self, view: View) -> None:
        for k in range(view.count):
            if self._is_open(view, k):
                self._kinds[k] = BLANK
                view.known[k] = view.hoped[k] = view.through[k] = 0.0

    def _close_holes(self, view: View) -> None:
        """A few open beams amid a surface see no further than it, and clear no return."""
        for k in range(self._returns if view.is_round() else self._returns - 1):
            after = k + 1 if k + 1 < self._returns else 0
            left, right = self._beams[k], self._beams[after]
            gap = right - left - 1 + (0 if after else view.count)
            if gap == 0 or gap * abs(view.step) > _HOLE_ANGLE:
                continue
            dx = self._points[after, 0] - self._points[k, 0]
            dy = self._points[after, 1] - self._points[k, 1]
            if dx * dx + dy * dy > _HOLE * _HOLE:
                continue
            for inside in range(left + 1, left + 1 + gap):
                beam = inside % view.count
                if self._is_open(view, beam):
                    view.hoped[beam] = min(view.known[left], view.known[right])
                    view.known[beam], view.through[beam] = view.hoped[beam], 1e-9
                    self._kinds[beam] = CLEAR

    def _bridge(self, view: View) -> None:
        """Let the beams on each side of a narrow gap speak for it. It clears no return."""
        first, before = -1, -1
        for k in range(2 * view.count if view.is_round() else view.count):
            if self._kinds[k % view.count] > CLEAR:
                continue
            first = k if first < 0 else first
            if before >= 0 and k > before + 1:
                gap = k - before - 1
                angle, left, right = gap * abs(view.step), before % view.count, k % view.count
                free = min(view.known[left], view.known[right])
                for inside in range(before + 1, k):
                    beam = inside % view.count
                    if self._kinds[beam] == MASKED:
                        continue
                    if gap <= _DROPOUT or angle <= _DROPOUT_ANGLE:
                        view.known[beam] = view.hoped[beam] = free
                        view.through[beam] = 1e-9
                        view.low[beam], view.high[beam] = view.low[left], view.high[left]
                    elif self._kinds[beam] == OWN and angle <= _MAST:
                        view.hoped[beam] = free
            if k >= first + view.count:
                break
            before = k
