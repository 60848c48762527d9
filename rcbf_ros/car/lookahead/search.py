"""Chooses the side on which to pass each obstacle, by branch and bound."""

import numpy as np

from rcbf_ros.car.lookahead.corridor import ON_LEFT, ON_RIGHT, UNDECIDED, Corridor
from rcbf_ros.car.lookahead.course import Course
from rcbf_ros.car.lookahead.program import Escape, Program
from rcbf_ros.core.types import Array

MAX_SOLVES = 24


def search(
    corridor: Corridor, start: Array, program: Program, course: Course, most_effort: float = np.inf
) -> Escape | None:
    """Plan with the sides in `start`, then try both sides of the first obstacle that it meets.

    Leaving an obstacle out only makes the program easier, so a branch that fails is dropped for
    good. The search is depth first, gentler side first, and gives up after MAX_SOLVES.
    """
    branches, solves = [start], 0
    pending: list[tuple[Array, Escape]] = []
    while solves < MAX_SOLVES:
        found = []
        for branch in branches:
            if (sides := corridor.forced(branch)) is not None:
                escape = program.solve(corridor.bounds(sides), course, "search")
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
        meets = corridor.overlaps(escape.reach)
        if np.isinf(meets).all():
            branches = [np.where(sides == UNDECIDED, corridor.sides_of(escape.reach), sides)]
        else:
            branches = [sides.copy(), sides.copy()]
            branches[0][meets.argmin()], branches[1][meets.argmin()] = ON_LEFT, ON_RIGHT
    return None
