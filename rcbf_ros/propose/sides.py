"""The proposer for a car that only steers. It chooses the side on which to pass each obstacle."""

import math

import numpy as np

from rcbf_ros.car.lookahead.corridor import (
    ON_LEFT,
    ON_RIGHT,
    SIDES,
    UNDECIDED,
    Corridor,
    limiting_hazard,
    narrowest,
)
from rcbf_ros.car.lookahead.escape import Escape
from rcbf_ros.car.lookahead.program import Program
from rcbf_ros.car.lookahead.vehicle import Ahead
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Indices
from rcbf_ros.kernel.checker import Checker
from rcbf_ros.kernel.contract import Certificate
from rcbf_ros.kernel.kernel import Proposal
from rcbf_ros.propose.tuning import TUNING


class SideProposer:
    """Each obstacle keeps its side of the last escape, unless there is good cause to change."""

    def __init__(self, p: FilterParameters) -> None:
        self._p = p
        self._reserve = 1.001 * p.reserve  # a tube that just keeps the reserve is within this
        self._next_search = self._next_look = self._time = -math.inf
        self._effort = 0.0  # the least since the sides were last looked at

    def __call__(self, now: Ahead, checker: Checker) -> Proposal:
        if now.time < self._time:
            self._next_search = self._next_look = -math.inf
        self._time, inputs = now.time, now.inputs
        objection = Reason.OBSTACLE if len(now.course.obstacles) else Reason.ROAD_EDGE
        if now.is_empty:
            most, objection = now.program.authority.angle, Reason.MODEL_LIMIT
            found = checker.check(inputs.clamp(min(max(inputs.nominal, -most), most)))
        elif not now.beyond_model and (escape := self.find(now)):
            found = checker.check(escape)
            if escape.steering != inputs.limited:
                hazard = escape.reach, escape.bounds, now.course.road, self._reserve
                objection = limiting_hazard(*hazard)
        else:
            return Proposal(None, objection)
        return Proposal(found if isinstance(found, Certificate) else None, objection)

    def find(self, now: Ahead) -> Escape | None:
        """An escape that the program holds to be certified, if one is found."""
        program = now.program
        if not len(now.course.obstacles):
            escape = program.solve(now.course.road)
            return escape if escape and escape.certified else None
        corridor = now.corridor
        sides = corridor.sides_of(now.outline)
        bounds = corridor.bounds(sides)
        escape = program.solve(bounds) if narrowest(bounds) >= 0 else None
        if escape and escape.certified:
            if escape.steering == now.inputs.limited:
                self._effort = escape.effort
                return escape
            return self._reconsider(now, sides, escape)
        if now.time < self._next_search:
            return None
        escape = search(corridor, np.zeros_like(sides), program)
        if escape is None:
            self._next_search = now.time + TUNING.side_retry
        return escape

    def _reconsider(self, now: Ahead, sides: Indices, escape: Escape) -> Escape:
        """Try an obstacle's other side now and then, and at once if this one has grown costly."""
        corridor, program, x = now.corridor, now.program, now.inputs.state
        costly = escape.effort > 2 * self._effort + program.authority.comfort**2 / 4
        if costly or now.time >= self._next_look:
            self._next_look = now.time + TUNING.side_review
            if pressing := corridor.pressing(sides, escape.reach + self._reserve):
                start, index = np.zeros_like(sides), pressing[-1 if costly else 0]
                start[index] = -sides[index]
                coasting = (x.e + x.e_dot * program.timeline.samples) * SIDES
                cramped = narrowest(escape.bounds) < self._p.vehicle.wheelbase / 2
                if cramped or corridor.sides_of(coasting)[index] == start[index]:
                    most = TUNING.side_gain * escape.effort
                    escape = search(corridor, start, program, most) or escape
            self._effort = escape.effort
        self._effort = min(self._effort, escape.effort)
        return escape


def search(
    corridor: Corridor, start: Indices, program: Program, most_effort: float = np.inf
) -> Escape | None:
    """Plan with the sides in `start`, then try both sides of the first obstacle that it meets.

    Leaving an obstacle out only makes the program easier, so a branch that fails is dropped for
    good. The search is depth first, gentler side first, and gives up after a count of solves.
    """
    branches, solves = [start], 0
    pending: list[tuple[Indices, Escape]] = []
    while solves < TUNING.side_solves:
        found = []
        for branch in branches:
            if (sides := corridor.forced(branch)) is not None:
                escape = program.solve(corridor.bounds(sides), searching=True)
                solves += 1
                if escape and escape.certified and escape.effort < most_effort:
                    found.append((sides, escape))
        # Of two equal sides, the obstacle is left on the right: it comes last, and is tried first.
        pending += sorted(found, key=lambda node: -round(node[1].effort, 6))
        if not pending:
            return None
        sides, escape = pending.pop()
        if (sides != UNDECIDED).all():
            return escape
        if (met := corridor.first_met(escape.reach)) is None:
            branches = [np.where(sides == UNDECIDED, corridor.sides_of(escape.reach), sides)]
        else:
            branches = [sides.copy(), sides.copy()]
            branches[0][met], branches[1][met] = ON_LEFT, ON_RIGHT
    return None
