"""Reads a sweep: what it shows to be free, and discs that cover its returns."""

import math
from functools import lru_cache

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.params.sensing import Readings
from rcbf_ros.world.body import Body
from rcbf_ros.world.sweep import OVERSHOOT, Place, Sweep
from rcbf_ros.world.view import View

# A beam has a return; is clear; is silent, as drivers write no return; has no reading; or met the
# vehicle itself.
_RETURN, _CLEAR, _SILENT, _BLANK, _OWN = range(5)
_FREE, _HEIGHT, _LOW, _HIGH = range(4)  # the columns of a sweep's relief
_DROPOUT, _DROPOUT_ANGLE = 2, 0.025  # beams, or rad: a gap that its neighbours speak for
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

        self._kinds, self._discs, self._count = np.empty(count, "l"), np.empty((count, 4)), 0
        self._points, self._returns = (points := np.zeros((count, 3))), 0
        self._beams = beams = np.empty(count, "l")
        self._relief = np.zeros((0, 4)) if sweep.relief is None else sweep.relief
        self._read(view, np.ascontiguousarray(sweep.ranges, dtype=float))
        self._bridge(view)
        view.returns, view.beams = points[: self._returns], beams[: self._returns]
        return view, np.array(self._discs[: self._count])

    def _aim(self, beam: int) -> None:
        """Set its direction, as if the vehicle stood still. It is short if the sensor is tilted."""
        cos, sin = self._directions[beam, 0], self._directions[beam, 1]
        self._x, self._y = self._xx * cos + self._xy * sin, self._yx * cos + self._yy * sin

    def _read(self, view: View, ranges: Array) -> None:
        cos, sin = math.cos(view.body_yaw), math.sin(view.body_yaw)
        has_relief = len(self._relief) > 0
        for k in range(view.count):
            distance, free, z = ranges[k], self._farthest, view.z
            kind = self._kind(distance)
            if has_relief:
                view.low[k], view.high[k] = self._relief[k, _LOW], self._relief[k, _HIGH]
                z += self._relief[k, _HEIGHT]
                if kind != _RETURN and self._relief[k, _FREE] != 0:
                    kind = _CLEAR if self._relief[k, _FREE] > 0 else _SILENT
                    free = abs(self._relief[k, _FREE])
            if kind == _RETURN:
                self._aim(k)
                self._tells_near |= distance < 0
                distance = max(distance, self._nearest)
                x, y = distance * self._x, distance * self._y
                free = math.sqrt(x * x + y * y)
                dx, dy = view.x + x - view.body_x, view.y + y - view.body_y
                if distance < self._own or self._body.covers(dx, dy, cos, sin, -1e-9):
                    kind = _OWN
                else:
                    if self._turn != 0:
                        turn_cos, turn_sin = math.cos(k * self._turn), math.sin(k * self._turn)
                        x, y = x * turn_cos - y * turn_sin, x * turn_sin + y * turn_cos
                    x, y = x + view.x + k * view.dx, y + view.y + k * view.dy
                    self._beams[self._returns] = k
                    self._add(x, y, z, free * self._width)
            elif kind != _CLEAR:
                kind = _CLEAR if self._blank_is_clear else kind
                view.blind[k] = self._nearest + _EDGE if self._nearest > 0 else _TOO_NEAR
            elif not self._tells_near:  # it may write +inf for too near as well
                view.blind[k] = self._nearest + _EDGE
            self._kinds[k] = kind
            if kind <= _SILENT:
                view.hoped[k] = view.through[k] = free
                view.known[k] = 0.0 if kind == _SILENT else free

    def _kind(self, distance: float) -> int:
        if distance > self._farthest:
            far = distance > self._overshoot * self._farthest and distance < 1e300
            return _SILENT if far else _CLEAR
        if distance == 0:
            return _SILENT
        return _RETURN if distance >= self._nearest or distance < -1e300 else _BLANK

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

    def _bridge(self, view: View) -> None:
        """Let the beams on each side of a narrow gap speak for it. It clears no return."""
        first, before = -1, -1
        for k in range(2 * view.count if view.is_round() else view.count):
            if self._kinds[k % view.count] > _CLEAR:
                continue
            first = k if first < 0 else first
            if before >= 0 and k > before + 1:
                gap = k - before - 1
                angle, left, right = gap * abs(view.step), before % view.count, k % view.count
                free = min(view.known[left], view.known[right])
                for inside in range(before + 1, k):
                    beam = inside % view.count
                    if gap <= _DROPOUT or angle <= _DROPOUT_ANGLE:
                        view.known[beam] = view.hoped[beam] = free
                        view.through[beam] = 1e-9
                        view.low[beam], view.high[beam] = view.low[left], view.high[left]
                    elif self._kinds[beam] == _OWN and angle <= _MAST:
                        view.hoped[beam] = free
            if k >= first + view.count:
                break
            before = k
