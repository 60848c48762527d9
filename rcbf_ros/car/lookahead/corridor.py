"""The hazards as bounds on the offset at each sample, once each obstacle has been given a side.

Bounds and tubes have the shape (2, samples). Row 0 is the left, e <= bound, and row 1 the right,
-e <= bound. A line that keeps to the bounds at the samples is clear between them too.
Obstacles are rows of (s, e, radius, s_dot, e_dot).
"""

import math

import numpy as np

from rcbf_ros.car.lookahead.timeline import sample_times
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array, Indices

ON_LEFT, UNDECIDED, ON_RIGHT = 1, 0, -1  # where an obstacle is as the vehicle passes it
SIDES = np.array([[ON_LEFT], [ON_RIGHT]], dtype=float)
_S, _E, _RADIUS, _S_DOT, _E_DOT = range(5)
_LEFT, _RIGHT = range(2)
_LEAST_CLOSING = 1e-9  # m/s, since times are found by dividing by it


def on_the_road(
    obstacles: Array, left: float, right: float, here: float, time_scale: float
) -> Array:
    """Those that reach in between two edges, or that move across the path.

    Their s is then measured from `here`, and their velocities are `time_scale` times as great.
    """
    found, count = np.empty((len(obstacles), 5)), 0
    kept = found
    for k in range(len(obstacles)):
        e, radius = obstacles[k, _E], obstacles[k, _RADIUS]
        if (e - radius < left and e + radius > -right) or obstacles[k, _E_DOT] != 0:
            kept[count, _S] = obstacles[k, _S] - here
            kept[count, _E], kept[count, _RADIUS] = e, radius
            kept[count, _S_DOT] = time_scale * obstacles[k, _S_DOT]
            kept[count, _E_DOT] = time_scale * obstacles[k, _E_DOT]
            count += 1
    return found if count == len(obstacles) else found[:count]


def within_reach(
    obstacles: Array, e: float, size: float, along: float, across: float, time: float
) -> Array:
    """Those that a body of this size at (0, e) can meet in that time, at up to those two speeds."""
    found, count = np.empty((len(obstacles), 5)), 0
    kept = found
    for k in range(len(obstacles)):
        near, half = obstacles[k, _RADIUS] + size, (along - obstacles[k, _S_DOT]) * time / 2
        aside = (across + abs(obstacles[k, _E_DOT])) * time + near
        if abs(obstacles[k, _S] - half) <= abs(half) + near and abs(obstacles[k, _E] - e) <= aside:
            for column in range(5):
                kept[count, column] = obstacles[k, column]
            count += 1
    return found if count == len(obstacles) else found[:count]


class Corridor:
    """`load` takes a tick's hazards, and the other methods are about those."""

    def __init__(self, p: FilterParameters) -> None:
        self._radius, self._half_width = p.vehicle.radius, p.vehicle.width / 2
        self._overhang, self._speed_error = p.vehicle.overhang + p.estimate.s, p.estimate.speed
        self._times = times = sample_times(p.lookahead.horizon, p.actuator.delay)
        self._samples = len(times)
        # Each sample answers for the intervals on both its sides, which last this long.
        self._before = np.diff(times, prepend=times[:1])
        self._after = np.diff(times, append=times[len(times) - 1 :])
        self._slopes, self._curvatures = np.zeros((2, 2, len(times)))  # of the guide, in time
        self.count = 0
        self._make_room(1)

    def _make_room(self, count: int) -> None:
        # The bound from each obstacle if it is on either side, from its `_first` sample until its
        # `_end`. At other samples it is not abreast of the body.
        self._bounds = np.zeros((count, 2, self._samples))
        self._first, self._end = np.zeros((2, count), dtype=np.intp)

    def load(
        self,
        road: Array,
        obstacles: Array,
        pace: tuple[float, float],
        guide: Array,
        overtime: float = 0.0,
    ) -> None:
        """Bound each obstacle by tangents that are parallel to the sides of the tube `guide`.

        Any guide gives valid bounds, but with the last escape's they are tight, and do not jump as
        the obstacle moves between samples.
        `pace` bounds the speed along the path, and `overtime` lengthens the last sample's interval.
        """
        self._road, self.count = road, len(obstacles)
        if self.count > len(self._bounds):
            self._make_room(self.count)
        self._differentiate(guide, self._slopes)
        self._differentiate(self._slopes, self._curvatures)
        slowest, fastest = pace
        for index in range(self.count):
            self._bound(obstacles, index, slowest, fastest, overtime)

    def _differentiate(self, lines: Array, slopes: Array) -> None:
        """As `numpy.gradient`."""
        for side in range(2):
            behind = 0.0
            for k in range(self._samples):
                before, after = self._before[k], self._after[k]
                ahead = (lines[side, k + 1] - lines[side, k]) / after if after > 0 else behind
                behind = behind if before > 0 else ahead
                slopes[side, k] = (behind * after + ahead * before) / (before + after)
                behind = ahead

    def _bound(
        self, obstacles: Array, index: int, slowest: float, fastest: float, overtime: float
    ) -> None:
        s, e, e_dot = obstacles[index, _S], obstacles[index, _E], obstacles[index, _E_DOT]
        radius = obstacles[index, _RADIUS] + self._radius
        closing = (slowest + fastest) / 2 - obstacles[index, _S_DOT]
        closing = closing if abs(closing) > _LEAST_CLOSING else _LEAST_CLOSING
        pace_error = (fastest - slowest) / 2 + self._speed_error
        self._first[index] = self._end[index] = 0
        for k in range(self._samples):
            time, before, after = self._times[k], self._before[k], self._after[k]
            half = (before + after) / 2
            if k == self._samples - 1:
                after += overtime
            # How much nearer than its centre the body may be, along the path.
            extent = self._overhang + pace_error * (time + after)
            ahead = s - closing * time
            gap = abs(ahead - closing * (after - before) / 2) - abs(closing) * (after + before) / 2
            if gap > radius + extent:
                self._bounds[index, _LEFT, k] = self._bounds[index, _RIGHT, k] = math.inf
                continue
            if self._end[index] == 0:
                self._first[index] = k
            self._end[index] = k + 1
            for side in range(2):
                sign = 1.0 if side == _LEFT else -1.0
                # Relative to the guide the obstacle drifts sideways. Find when it protrudes most.
                drift = self._slopes[side, k] - sign * e_dot
                tangent = drift * radius / math.sqrt(drift * drift + closing * closing)
                tangent += math.copysign(extent, drift) if drift != 0 else 0.0
                worst = min(max(ahead / closing + tangent / abs(closing), -before), after)
                beyond = max(abs(ahead - closing * worst) - extent, 0.0)
                protrusion = math.sqrt(abs(radius * radius - beyond * beyond)) + drift * worst
                sag = abs(self._curvatures[side, k]) * half * half / 2  # from the guide's tangent
                centre = sign * (e + e_dot * time)
                self._bounds[index, side, k] = centre - protrusion - sag - self._half_width

    def bounds(self, sides: Indices) -> Array:
        """Of the road, and of the obstacles that have a side."""
        found = self._road.copy()
        bounds = found
        for index in range(self.count):
            if sides[index] != UNDECIDED:
                self._narrow(bounds, index, _row(sides[index]))
        return found

    def sides_of(self, reach: Array) -> Indices:
        """The side of each obstacle on which this tube leaves more room."""
        found = np.empty(self.count, np.intp)
        sides = found
        for index in range(self.count):
            left = right = math.inf
            for k in range(self._first[index], self._end[index]):
                left = min(left, self._bounds[index, _LEFT, k] - reach[_LEFT, k])
                right = min(right, self._bounds[index, _RIGHT, k] - reach[_RIGHT, k])
            sides[index] = ON_LEFT if left > right else ON_RIGHT
        return found

    def pressing(self, sides: Indices, reach: Array) -> list[int]:
        """Which obstacles this tube reaches on their given sides, nearest first."""
        found = []
        for index in range(self.count):
            sample = self._crossing(reach, index, _row(sides[index]))
            if sample < self._samples:
                found.append((sample, index))
        return [index for _, index in sorted(found)]

    def first_met(self, reach: Array) -> int | None:
        """The first obstacle that this tube can be on neither side of."""
        first, soonest = None, self._samples
        for index in range(self.count):
            sample = max(self._crossing(reach, index, _LEFT), self._crossing(reach, index, _RIGHT))
            if sample < soonest:
                first, soonest = index, sample
        return first

    def forced(self, given: Indices) -> Indices | None:
        """Add every side that the others leave no choice about. None if there is no way through."""
        found = np.array(given)
        sides, bounds, changed = found, self.bounds(given), True
        if narrowest(bounds) < 0:
            return None
        while changed:
            changed = False
            for index in range(self.count):
                if sides[index] != UNDECIDED:
                    continue
                left, right = self._fits(bounds, index, _LEFT), self._fits(bounds, index, _RIGHT)
                if not (left or right):
                    return None
                if left != right:
                    sides[index], changed = ON_LEFT if left else ON_RIGHT, True
                    self._narrow(bounds, index, _row(sides[index]))
        return found

    def open_sides(self, reach: Array) -> Indices:
        """Sides for the obstacles that come before the first wall; the rest stay undecided."""
        wanted, found = self.sides_of(reach), np.zeros(self.count, np.intp)
        sides, bounds = found, self._road.copy()
        for index in np.argsort(self._first[: self.count], kind="stable").tolist():
            side = wanted[index]
            if not self._fits(bounds, index, _row(side)):
                side = -side
            if not self._fits(bounds, index, _row(side)):
                # Swerving to a wall's least solid part would only leave the road as well.
                wall = max(self._first[index] - 2, 0)
                found[np.greater(self._end[: self.count], wall)] = UNDECIDED
                break
            sides[index] = side
            self._narrow(bounds, index, _row(side))
        return found

    def _narrow(self, bounds: Array, index: int, side: int) -> None:
        for k in range(self._first[index], self._end[index]):
            bounds[side, k] = min(bounds[side, k], self._bounds[index, side, k])

    def _fits(self, bounds: Array, index: int, side: int) -> bool:
        """Whether the bounds leave a way past the obstacle, if it is on that side."""
        for k in range(self._first[index], self._end[index]):
            if self._bounds[index, side, k] + bounds[1 - side, k] < 0:
                return False
        return True

    def _crossing(self, reach: Array, index: int, side: int) -> int:
        """The first sample at which the tube crosses that bound; their number if it never does."""
        for k in range(self._first[index], self._end[index]):
            if self._bounds[index, side, k] < reach[side, k]:
                return k
        return self._samples


def narrowest(bounds: Array) -> float:
    """The least width between the two sides; negative if they cross."""
    least = math.inf
    for k in range(bounds.shape[1]):
        least = min(least, bounds[_LEFT, k] + bounds[_RIGHT, k])
    return least


def limiting_hazard(reach: Array, bounds: Array, road: Array, reserve: float) -> Reason:
    """What holds a tube in: whatever it comes within the reserve of, and an obstacle first."""
    at_edge = False
    for side in range(2):
        for k in range(bounds.shape[1]):
            if bounds[side, k] - reach[side, k] < reserve:
                if bounds[side, k] < road[side, k]:
                    return Reason.OBSTACLE
                at_edge = True
    return Reason.ROAD_EDGE if at_edge else Reason.MODEL_LIMIT


def _row(side: int) -> int:
    """Of the bounds, for an obstacle that is ON_LEFT or ON_RIGHT."""
    return _LEFT if side > 0 else _RIGHT
