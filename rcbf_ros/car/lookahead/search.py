"""Chooses the side on which to pass each obstacle, by branch and bound."""

import numpy as np

from rcbf_ros.car.lookahead.corridor import ON_LEFT, ON_RIGHT, UNDECIDED, Corridor
from rcbf_ros.car.lookahead.escape import Escape
from rcbf_ros.car.lookahead.program import Program
from rcbf_ros.core.types import Indices

MAX_SOLVES = 24


def search(
    corridor: Corridor, start: Indices, program: Program, most_effort: float = np.inf
) -> Escape | None:
    """Plan with the sides in `start`, then try both sides of the first obstacle that it meets.

    Leaving an obstacle out only makes the program easier, so a branch that fails is dropped for
    good. The search is depth first, gentler side first, and gives up after MAX_SOLVES.
    """
    branches, solves = [start], 0
    pending: list[tuple[Indices, Escape]] = []
    while solves < MAX_SOLVES:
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
