"""Flattens a point cloud to a sweep: on each bearing, the nearest point in a band of heights."""

import math
from collections.abc import Callable

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.params.sensing import Sensor
from rcbf_ros.world.body import Body
from rcbf_ros.world.discs import check_count
from rcbf_ros.world.sweep import Place, Sweep
from rcbf_ros.world.view import bearing

MAX_POINTS = 1_000_000
_BEAM = math.tau / 720
_DEPTH = 0.15  # m behind the nearest point: those that give it its height
_ASIDE = 3.0  # m beyond the body; a frame further off is no sensor's, and the centre stands in
_NEAREST = 1e-3  # m
_BLOCK, _BETWEEN_PAUSES = 256, 32768  # points
_X, _Y, _Z, _DISTANCE, _SLOPE, _ANGLE = range(6)  # of a point in a block
_FREE, _HEIGHT, _LOW, _HIGH = range(4)  # of a beam's relief


class Flattener:
    def __init__(self, settings: Sensor, body: Body) -> None:
        self._body, self._own, self._farthest = body, settings.min_range, settings.max_range
        self._floor, self._ceiling = settings.min_height, settings.max_height
        self._beams = int(min(settings.field_of_view, math.tau) / _BEAM + 0.5)
        self._block, self._per_radian = np.zeros((_BLOCK, 6)), 1 / _BEAM

    def flatten(
        self, x: Array, y: Array, z: Array, place: Place, pause: Callable[[], None]
    ) -> tuple[Sweep, Place]:
        """The points are float32, in the sensor's frame. The sweep has a level frame of its own.

        It calls `pause` every so many points, so that a large cloud need not hold up a command.
        """
        check_count(len(x), MAX_POINTS, "points")
        pose, (self._body_x, self._body_y, yaw) = place.sensor, place.vehicle
        eye, ahead = pose[:3, 3], pose[:2, 0]
        if abs(pose[2, 1]) > 0.7 > abs(pose[2, 2]):  # an optical frame, whose z points ahead
            ahead = pose[:2, 2]
        facing = math.atan2(ahead[1], ahead[0])
        if math.hypot(eye[0] - self._body_x, eye[1] - self._body_y) > self._body.reach + _ASIDE:
            eye, facing = np.array([self._body_x, self._body_y, self._floor]), yaw
        level = np.eye(4)
        level[:3, 3] = eye
        self._pose = np.ascontiguousarray(pose - level + np.eye(4))  # about the eye
        self._body_x, self._body_y = self._body_x - eye[0], self._body_y - eye[1]
        self._first = math.remainder(facing - self._beams * _BEAM / 2, math.tau)

        ranges, relief = np.full(self._beams, np.inf), np.zeros((self._beams, 4))
        relief[:, _LOW], relief[:, _HIGH] = 1e9, -1e9
        self._ranges, self._relief = ranges, relief
        self._above, self._feet, self._heads = np.zeros((3, self._beams))
        for start in range(0, len(x), _BETWEEN_PAUSES):
            pause()
            part = slice(start, start + _BETWEEN_PAUSES)
            self._sort(x[part], y[part], z[part], eye[2], math.cos(yaw), math.sin(yaw))
        # The floor shows that the way to it is free. What is overhead only suggests so.
        relief[:, _FREE] = np.where(
            relief[:, _FREE] > 0, relief[:, _FREE], -np.asarray(self._above)
        )
        ranges[np.isinf(ranges)] = np.nan
        first = self._first + _BEAM / 2
        sweep = Sweep(ranges, first, _BEAM, _NEAREST, self._farthest, wide=True, relief=relief)
        return sweep, Place(level, place.vehicle)

    def _sort(self, xs: Array, ys: Array, zs: Array, eye: float, cos: float, sin: float) -> None:
        """Block by block, since arithmetic that no branch waits for is several times quicker."""
        for block in range((len(xs) + _BLOCK - 1) // _BLOCK):
            first = block * _BLOCK
            count = min(len(xs) - first, _BLOCK)
            for k in range(count):
                self._place(k, float(xs[first + k]), float(ys[first + k]), float(zs[first + k]))
            for k in range(count):
                self._block[k, _ANGLE] = bearing(self._block[k, _X], self._block[k, _Y])
            for k in range(count):
                self._enter(k, eye, cos, sin)

    def _place(self, k: int, a: float, b: float, c: float) -> None:
        x = self._pose[0, 0] * a + self._pose[0, 1] * b + self._pose[0, 2] * c + self._pose[0, 3]
        y = self._pose[1, 0] * a + self._pose[1, 1] * b + self._pose[1, 2] * c + self._pose[1, 3]
        z = self._pose[2, 0] * a + self._pose[2, 1] * b + self._pose[2, 2] * c + self._pose[2, 3]
        # Drivers write the origin for no return.
        distance = math.sqrt(x * x + y * y) if abs(a) + abs(b) + abs(c) > 0 else 0.0
        self._block[k, _X], self._block[k, _Y], self._block[k, _Z] = x, y, z
        self._block[k, _DISTANCE], self._block[k, _SLOPE] = distance, z / max(distance, _NEAREST)

    def _enter(self, k: int, eye: float, cos: float, sin: float) -> None:
        z, distance = self._block[k, _Z], self._block[k, _DISTANCE]
        if not (_NEAREST < distance <= self._farthest and distance >= self._own):
            return  # NaN too
        angle = self._block[k, _ANGLE] - self._first
        beam = int((angle + math.tau if angle < 0 else angle) * self._per_radian)
        if beam >= self._beams:
            return
        if z + eye > self._ceiling:
            self._above[beam] = max(self._above[beam], distance)
        elif z + eye < self._floor:
            self._relief[beam, _FREE] = max(self._relief[beam, _FREE], distance)
        elif distance < self._ranges[beam] + _DEPTH:
            x, y = self._block[k, _X] - self._body_x, self._block[k, _Y] - self._body_y
            if self._body.covers(x, y, cos, sin, 0.0):
                return
            if distance < self._ranges[beam] - _DEPTH:
                self._feet[beam] = self._heads[beam] = z
            self._ranges[beam] = min(self._ranges[beam], distance)
            self._feet[beam] = min(self._feet[beam], z)
            self._heads[beam] = max(self._heads[beam], z)
            self._relief[beam, _HEIGHT] = (self._feet[beam] + self._heads[beam]) / 2
        self._relief[beam, _LOW] = min(self._relief[beam, _LOW], self._block[k, _SLOPE])
        self._relief[beam, _HIGH] = max(self._relief[beam, _HIGH], self._block[k, _SLOPE])
