"""Flattens a point cloud to a sweep: on each bearing, the nearest point in a band of heights."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.params.sensing import Sensor
from rcbf_ros.world.body import Body
from rcbf_ros.world.discs import check_count
from rcbf_ros.world.sweep import Place, Sweep
from rcbf_ros.world.view import bearing

MAX_POINTS = 1_000_000
_TURN = 6.283185307179586
_BEAM = _TURN / 720
_DEPTH = 0.15  # m behind the nearest point: those that give it its height
_ASIDE = 3.0  # m beyond the body; a frame further off is no sensor's, and the centre stands in


class Flattener:
    def __init__(self, settings: Sensor, body: Body) -> None:
        self._body, self._own, self._farthest = body, settings.min_range, settings.max_range
        self._floor, self._ceiling = settings.min_height, settings.max_height
        self._beams = int(min(settings.field_of_view, _TURN) / _BEAM + 0.5)

    def flatten(self, x: Array, y: Array, z: Array, place: Place) -> tuple[Sweep, Place]:
        """The points are float32, in the sensor's frame. The sweep has a level frame of its own."""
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
        self._first = math.remainder(facing - self._beams * _BEAM / 2, _TURN)

        ranges, relief = np.full(self._beams, np.inf), np.zeros((self._beams, 4))
        relief[:, 2:] = 1e9, -1e9
        self._ranges, self._relief = ranges, relief
        self._above, self._feet, self._heads = np.zeros((3, self._beams))
        self._sort(x, y, z, eye[2], math.cos(yaw), math.sin(yaw))
        # The floor shows that the way to it is free. What is overhead only suggests so.
        relief[:, 0] = np.where(relief[:, 0] > 0, relief[:, 0], -np.asarray(self._above))
        ranges[np.isinf(ranges)] = np.nan
        first = self._first + _BEAM / 2
        sweep = Sweep(ranges, first, _BEAM, 1e-3, self._farthest, wide=True, relief=relief)
        return sweep, Place(level, place.vehicle)

    def _sort(self, xs: Array, ys: Array, zs: Array, eye: float, cos: float, sin: float) -> None:
        m = self._pose
        for k in range(len(xs)):
            a, b, c = float(xs[k]), float(ys[k]), float(zs[k])
            x = m[0, 0] * a + m[0, 1] * b + m[0, 2] * c + m[0, 3]
            y = m[1, 0] * a + m[1, 1] * b + m[1, 2] * c + m[1, 3]
            z = m[2, 0] * a + m[2, 1] * b + m[2, 2] * c + m[2, 3]
            distance = math.sqrt(x * x + y * y)
            if not (1e-3 < distance <= self._farthest and distance >= self._own):
                continue  # NaN too
            if a == 0 and b == 0 and c == 0:
                continue
            angle = bearing(x, y) - self._first
            beam = int((angle + _TURN if angle < 0 else angle) * (1 / _BEAM))
            if beam >= self._beams:
                continue
            if z + eye > self._ceiling:
                self._above[beam] = max(self._above[beam], distance)
            elif z + eye < self._floor:
                self._relief[beam, 0] = max(self._relief[beam, 0], distance)
            elif distance < self._ranges[beam] + _DEPTH:
                if self._body.covers(x - self._body_x, y - self._body_y, cos, sin, 0.0):
                    continue
                if distance < self._ranges[beam] - _DEPTH:
                    self._feet[beam] = self._heads[beam] = z
                self._ranges[beam] = min(self._ranges[beam], distance)
                self._feet[beam], self._heads[beam] = (
                    min(self._feet[beam], z),
                    max(self._heads[beam], z),
                )
                self._relief[beam, 1] = (self._feet[beam] + self._heads[beam]) / 2
            slope = z / distance
            self._relief[beam, 2] = min(self._relief[beam, 2], slope)
            self._relief[beam, 3] = max(self._relief[beam, 3], slope)
