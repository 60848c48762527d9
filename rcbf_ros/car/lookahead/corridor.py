"""The hazards as bounds on the offset at each sample, once each obstacle has been given a side.

Index 0 is the left bound, e <= bound, and index 1 the right one, -e <= bound. A line that keeps
to these at the samples is clear between them too.
"""

import numpy as np

from rcbf_ros.car.lookahead.timeline import Timeline
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array

ON_LEFT, UNDECIDED, ON_RIGHT = 1, 0, -1  # where an obstacle is as the vehicle passes it
SIDES = np.array([[ON_LEFT], [ON_RIGHT]], dtype=float)
_LEFT_IF = np.array([ON_RIGHT, ON_LEFT])
_TOWARD = np.array([1.0, 1.0, 1.0, -1.0, 1.0])  # turns s_dot into a closing speed


def obstacle_bounds(
    obstacles: Array,
    pace: tuple[float, float],
    guide: Array,
    timeline: Timeline,
    p: FilterParameters,
    overtime: float = 0.0,
) -> Array:
    """(2, obstacles, samples): the bound from each obstacle if it is on that side, or infinity.

    Each bound is a tangent to the obstacle, parallel to that side of the tube `guide`. Any guide
    gives valid bounds, but with the last escape's they are tight, and do not jump as the obstacle
    moves between samples.
    `pace` bounds the speed along the path, and `overtime` lengthens the last sample's interval.
    """
    cells = timeline.cells_around
    if overtime:
        cells = cells.copy()
        cells[2:, -1] += overtime * np.array([1, 0.5, 0.5])
    # How much nearer than its centre the body may be, along the path.
    speed, doubt = (pace[1] + pace[0]) / 2, (pace[1] - pace[0]) / 2 + p.estimate.speed
    blur = p.vehicle.overhang + p.estimate.s + doubt * (cells[0] + cells[2])
    sized = obstacles * _TOWARD + (0.0, 0.0, p.vehicle.radius, speed + 1e-9, 0.0)
    closing = sized[:, 3:4]  # never quite zero
    gap = np.abs(sized[:, :1] - closing * cells[3]) - np.abs(closing) * cells[4]
    which, when = (gap <= sized[:, 2:3] + blur).nonzero()

    pairs, cells = sized.take(which, 0), cells.take(when, 1)
    radius, closing, e_dot, time = pairs[:, 2], pairs[:, 3], pairs[:, 4], cells[0]
    shape = guide.dot(timeline.slopes).reshape(2, 2, -1).take(when, 2)
    # Relative to the guide the obstacle drifts sideways. Find when, in the cell, it juts out most.
    drift, along = shape[:, 0] - e_dot * SIDES, pairs[:, 0] - closing * time
    blur = blur.take(when)
    tangent = drift * radius / np.hypot(drift, closing) + blur * np.sign(drift)
    worst = np.minimum(np.maximum(along / closing + tangent / np.abs(closing), cells[1]), cells[2])
    beyond = np.maximum(np.abs(along - closing * worst) - blur, 0.0)
    juts = np.sqrt(np.abs(radius * radius - beyond * beyond)) + drift * worst + np.abs(shape[:, 1])
    if p.vehicle.width:
        juts += p.vehicle.width / 2

    bounds = np.empty((2, *gap.shape))
    bounds.fill(np.inf)
    bounds[:, which, when] = (pairs[:, 1] + e_dot * time) * SIDES - juts
    return bounds


class Corridor:
    def __init__(self, road: Array, obstacles: Array) -> None:
        self.road = road  # (2, samples)
        self._obstacles = obstacles  # from obstacle_bounds
        self.count = obstacles.shape[1]

    def bounds(self, sides: Array) -> Array:
        if self.count == 1 and sides[0]:  # the usual case, at a third of the cost
            bounds, own = self.road.copy(), int(sides[0] == ON_RIGHT)
            np.minimum(bounds[own], self._obstacles[own, 0], out=bounds[own])
            return bounds
        chosen = (sides == SIDES)[:, :, None]
        return np.minimum(self._obstacles.min(1, initial=np.inf, where=chosen), self.road)

    def sides_of(self, reach: Array) -> Array:
        """The side of each obstacle on which this tube leaves more room."""
        room = np.minimum.reduce(self._obstacles - reach[:, None], axis=2)
        return _LEFT_IF.take(room[0] > room[1])

    def pressing(self, sides: Array, reach: Array) -> Array:
        """Which obstacles this tube reaches on their given sides, nearest first."""
        own = (sides == ON_RIGHT).astype(int)
        crossed = self._obstacles[own, np.arange(self.count)] < reach[own]
        order = np.argsort(crossed.argmax(1))
        return order[crossed.any(1)[order]]

    def overlaps(self, reach: Array) -> Array:
        """For each obstacle, the first sample from which a tube cannot be on either side of it."""
        crossed = self._obstacles < reach[:, None]
        return np.where(crossed.any(2).all(0), crossed.argmax(2).max(0), np.inf)

    def forced(self, sides: Array) -> Array | None:
        """Add every side that the others leave no choice about. None if there is no way through."""
        sides = sides.copy()
        while True:
            bounds, undecided = self.bounds(sides), sides == UNDECIDED
            left, right = (self._obstacles[:, undecided] + bounds[::-1, None]).min(2) >= 0
            if (bounds.sum(0) < 0).any() or not (left | right).all():
                return None
            if (left & right).all():
                return sides
            sides[undecided] = ON_LEFT * left + ON_RIGHT * right

    def open_sides(self, reach: Array) -> Array:
        """Sides for the obstacles that come before the first wall; the rest stay undecided."""
        wanted, sides, bounds = self.sides_of(reach), np.zeros(self.count, int), self.road.copy()
        abreast = np.isfinite(self._obstacles[0])
        for index in np.argsort(abreast.argmax(1), kind="stable"):
            for side in (wanted[index], -wanted[index]):
                own = int(side == ON_RIGHT)
                if (self._obstacles[own, index] + bounds[1 - own] >= 0).all():
                    np.minimum(bounds[own], self._obstacles[own, index], out=bounds[own])
                    sides[index] = side
                    break
            else:  # swerving to a wall's least solid part would only leave the road as well
                wall = max(abreast[index].argmax() - 2, 0)
                sides[abreast[:, wall:].any(1)] = UNDECIDED
                break
        return sides
