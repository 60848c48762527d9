"""Keeps each obstacle on its side from tick to tick, unless there is good cause."""

import math

import numpy as np

from rcbf_ros.car.decision import Situation
from rcbf_ros.car.lookahead.corridor import SIDES, Corridor, narrowest
from rcbf_ros.car.lookahead.course import Course
from rcbf_ros.car.lookahead.escape import Escape
from rcbf_ros.car.lookahead.program import Program
from rcbf_ros.car.lookahead.search import search
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array, Indices

_RETRY = 0.2  # s between searches, while they fail
_MUCH_GENTLER = 0.5  # of the effort, before a working escape is given up for another
_RECONSIDER = 0.5  # s between looks at the other side, while intervening


class Planner:
    """`guide` is the last escape's tube. Obstacles keep their sides of it, and need no names."""

    def __init__(self, p: FilterParameters, corridor: Corridor) -> None:
        self._p, self._corridor = p, corridor
        self.reserve = 1.001 * p.reserve  # a tube that just keeps the reserve is within this
        self._next_search = self._next_look = -math.inf
        self._effort = 0.0  # the least since the sides were last looked at

    def find(self, now: Situation, course: Course, program: Program, guide: Array) -> Escape | None:
        """A certified escape, if one is found."""
        if not len(course.obstacles):
            escape = program.solve(course.road)
            return escape if escape and escape.certified else None
        corridor = self._corridor
        corridor.load(course.road, course.obstacles, course.pace, guide)
        sides = corridor.sides_of(guide)
        bounds = corridor.bounds(sides)
        escape = program.solve(bounds) if narrowest(bounds) >= 0 else None
        if escape and escape.certified:
            if escape.steering == now.limited:
                self._effort = escape.effort
                return escape
            return self._reconsider(now, program, sides, escape)
        if now.time < self._next_search:
            return None
        escape = search(corridor, np.zeros_like(sides), program)
        if escape is None:
            self._next_search = now.time + _RETRY
        return escape

    def least_harm(self, course: Course, program: Program, guide: Array) -> Escape | None:
        corridor = self._corridor
        corridor.load(course.road, course.obstacles, course.pace, guide)
        return program.least_harm(corridor.bounds(corridor.open_sides(guide)))

    def _reconsider(
        self, now: Situation, program: Program, sides: Indices, escape: Escape
    ) -> Escape:
        """Try an obstacle's other side now and then, and at once if this one has grown costly."""
        corridor = self._corridor
        costly = escape.effort > 2 * self._effort + program.authority.comfort**2 / 4
        if costly or now.time >= self._next_look:
            self._next_look = now.time + _RECONSIDER
            if pressing := corridor.pressing(sides, escape.reach + self.reserve):
                start, index = np.zeros_like(sides), pressing[-1 if costly else 0]
                start[index] = -sides[index]
                coasting = (now.state.e + now.state.e_dot * program.timeline.samples) * SIDES
                cramped = narrowest(escape.bounds) < self._p.vehicle.wheelbase / 2
                if cramped or corridor.sides_of(coasting)[index] == start[index]:
                    most = _MUCH_GENTLER * escape.effort
                    escape = search(corridor, start, program, most) or escape
            self._effort = escape.effort
        self._effort = min(self._effort, escape.effort)
        return escape
