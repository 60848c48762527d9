"""Flattens a point cloud to a sweep: on each bearing, the nearest point in a band of heights."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.params.sensing import Sensor
from rcbf_ros.world.body import Body
from rcbf_ros.world.discs import check_count
from rcbf_ros.world.ground import Ground
from rcbf_ros.world.sweep import Place, Sweep, within
from rcbf_ros.world.view import bearing

MAX_POINTS = 1_000_000
_BEAM = math.tau / 720
_DEPTH = 0.15  # m behind the nearest point: those that give it its height
_ASIDE = 3.0  # m beyond the body; a frame further off is no sensor's, and the centre stands in
_NEAREST = 1e-3  # m
_BLOCK, _BETWEEN_PAUSES = 256, 32768  # points
# Of a point in a block. The last two are its place as it was beside the vehicle, at its own time.
_X, _Y, _Z, _DISTANCE, _SLOPE, _ANGLE, _THEN_X, _THEN_Y = range(8)
_FREE, _HEIGHT, _LOW, _HIGH = range(4)  # of a beam's relief


class Travel(NamedTuple):
    """How the sensor moved while it took a cloud."""

    steps: Array  # float32: for each point, its time as an index into the rows, with a fraction
    rows: Array  # at even times: the cosine and the sine of its turn, and its shift in x and y


class Flattener:
    def __init__(self, settings: Sensor, body: Body) -> None:
        self._body, self._own, self._farthest = body, settings.min_range, settings.max_range
        self._floor, self._ceiling = settings.min_height, settings.max_height
        self._beams = int(min(settings.field_of_view, math.tau) / _BEAM + 0.5)
        self._block, self._per_radian = np.zeros((_BLOCK, 8)), 1 / _BEAM
        self._travel: Array = np.zeros((0, 4))
        self._mask, slope = settings.mask, settings.max_slope
        self._ground = Ground(slope, settings.max_height) if slope else None

    def flatten(
        self,
        x: Array,
        y: Array,
        z: Array,
        place: Place,
        pause: Callable[[], None],
        travel: Travel | None = None,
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
        steps, self._travel = travel or (np.zeros(0, np.float32), np.zeros((0, 4)))
        if travel:  # it turns about the sensor's frame, for which the eye may only stand in
            (cos, sin), (east, north) = travel.rows.T[:2], eye[:2] - pose[:2, 3]
            shift = (cos - 1) * east - sin * north, sin * east + (cos - 1) * north
            self._travel = travel.rows + np.column_stack([0 * cos, 0 * sin, *shift])
        self._eye, self._cos, self._sin = eye[2], math.cos(yaw), math.sin(yaw)
        if self._ground is not None:
            self._ground.clear()
            self._pass(x, y, z, steps, pause, True)
            self._ground.trace()
        self._pass(x, y, z, steps, pause, False)
        # The floor shows that the way to it is free. What is overhead only suggests so.
        relief[:, _FREE] = np.where(
            relief[:, _FREE] > 0, relief[:, _FREE], -np.asarray(self._above)
        )
        ranges[np.isinf(ranges)] = np.nan
        first = self._first + _BEAM / 2
        sweep = Sweep(ranges, first, _BEAM, _NEAREST, self._farthest, wide=True, relief=relief)
        if self._mask:
            angles = (first - facing + _BEAM * np.arange(self._beams)) * (
                -1 if pose[2, 2] < -0.7 else 1
            )
            sweep = sweep._replace(masked=within(angles, self._mask))
        return sweep, Place(level, place.vehicle)

    def _pass(
        self, x: Array, y: Array, z: Array, steps: Array, pause: Callable[[], None], surveys: bool
    ) -> None:
        """Give each point to the ground if it `surveys`, and otherwise to its beam."""
        for start in range(0, len(x), _BETWEEN_PAUSES):
            pause()
            part = slice(start, start + _BETWEEN_PAUSES)
            self._sort(x[part], y[part], z[part], steps[part], surveys)

    def _sort(self, xs: Array, ys: Array, zs: Array, steps: Array, surveys: bool) -> None:
        """Block by block, since arithmetic that no branch waits for is several times quicker."""
        for block in range((len(xs) + _BLOCK - 1) // _BLOCK):
            first = block * _BLOCK
            count = min(len(xs) - first, _BLOCK)
            for k in range(count):
                self._place(k, float(xs[first + k]), float(ys[first + k]), float(zs[first + k]))
            for k in range(count if len(steps) else 0):
                self._carry(k, float(steps[first + k]))
            for k in range(count):
                self._block[k, _ANGLE] = bearing(self._block[k, _X], self._block[k, _Y])
            for k in range(count):
                if _NEAREST < self._block[k, _DISTANCE] <= self._farthest:  # NaN is not
                    self._enter(k, surveys)

    def _place(self, k: int, a: float, b: float, c: float) -> None:
        x = self._pose[0, 0] * a + self._pose[0, 1] * b + self._pose[0, 2] * c + self._pose[0, 3]
        y = self._pose[1, 0] * a + self._pose[1, 1] * b + self._pose[1, 2] * c + self._pose[1, 3]
        z = self._pose[2, 0] * a + self._pose[2, 1] * b + self._pose[2, 2] * c + self._pose[2, 3]
        # Drivers write the origin for no return.
        distance = math.sqrt(x * x + y * y) if abs(a) + abs(b) + abs(c) > 0 else 0.0
        distance = distance if distance >= self._own else 0.0
        self._block[k, _X], self._block[k, _Y], self._block[k, _Z] = x, y, z
        self._block[k, _THEN_X], self._block[k, _THEN_Y] = x, y
        self._block[k, _DISTANCE], self._block[k, _SLOPE] = distance, z / max(distance, _NEAREST)

    def _carry(self, k: int, step: float) -> None:
        """Move a point by as much as the sensor had moved at its time."""
        if not self._block[k, _DISTANCE] > _NEAREST:
            return
        row = min(int(step), len(self._travel) - 2)
        cos, sin = self._between(row, step - row, 0), self._between(row, step - row, 1)
        a, b = self._block[k, _X], self._block[k, _Y]
        x = cos * a - sin * b + self._between(row, step - row, 2)
        y = sin * a + cos * b + self._between(row, step - row, 3)
        self._block[k, _X], self._block[k, _Y] = x, y
        self._block[k, _DISTANCE] = math.sqrt(x * x + y * y)

    def _between(self, row: int, share: float, column: int) -> float:
        return (1 - share) * self._travel[row, column] + share * self._travel[row + 1, column]

    def _enter(self, k: int, surveys: bool) -> None:
        z, distance = self._block[k, _Z], self._block[k, _DISTANCE]
        height = z + self._eye
        if self._ground is not None:
            if surveys:
                self._ground.add(self._block[k, _ANGLE], distance, height)
                return
            height -= self._ground.height(self._block[k, _ANGLE], distance)
        angle = self._block[k, _ANGLE] - self._first
        beam = int((angle + math.tau if angle < 0 else angle) * self._per_radian)
        if beam >= self._beams:
            return
        if height > self._ceiling:
            self._above[beam] = max(self._above[beam], distance)
        elif height < self._floor:
            self._relief[beam, _FREE] = max(self._relief[beam, _FREE], distance)
        elif distance < self._ranges[beam] + _DEPTH:
            x, y = self._block[k, _THEN_X] - self._body_x, self._block[k, _THEN_Y] - self._body_y
            if self._body.covers(x, y, self._cos, self._sin, 0.0):
                return
            if distance < self._ranges[beam] - _DEPTH:
                self._feet[beam] = self._heads[beam] = z
            self._ranges[beam] = min(self._ranges[beam], distance)
            self._feet[beam] = min(self._feet[beam], z)
            self._heads[beam] = max(self._heads[beam], z)
            self._relief[beam, _HEIGHT] = (self._feet[beam] + self._heads[beam]) / 2
        self._relief[beam, _LOW] = min(self._relief[beam, _LOW], self._block[k, _SLOPE])
        self._relief[beam, _HIGH] = max(self._relief[beam, _HIGH], self._block[k, _SLOPE])
