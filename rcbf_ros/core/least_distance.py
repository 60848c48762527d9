"""minimise |y|  subject to  A y <= b,  for a small dense program that is solved on every tick.

Few rows are active, and mostly the same ones as on the last tick. So the last active set is
tried first, and rows join a working set only when they are violated. Each subproblem goes to
SciPy's non-negative least squares, by the duality in Lawson and Hanson, chapter 23.
"""

import math

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.optimize import nnls

from rcbf_ros.core.types import Array, Indices

_TOLERANCE = 1e-7
_MAX_ROUNDS = 25


def least_distance(
    a: Array, b: Array, guess: Indices, slack: Array | float = 0.0
) -> tuple[Array, Indices] | None:
    """The minimiser and its active rows, or None if none was found.

    A row that is violated by no more than its `slack` is not worth another round.
    """
    loose = b + slack
    y, active, optimal = _on_rows(a, b, guess)
    for _ in range(_MAX_ROUNDS):
        size = 1.0 + math.sqrt(y.dot(y))
        excess = a.dot(y) - loose
        if optimal and excess[excess.argmax()] <= _TOLERANCE * size:
            return y, active
        working = excess > _TOLERANCE * size
        if np.count_nonzero(working) > len(y):  # neighbouring rows are alike: take the peaks
            working[1:-1] &= (excess[1:-1] >= excess[:-2]) & (excess[1:-1] >= excess[2:])
        working[active] = True
        rows = working.nonzero()[0]
        if not len(rows):  # only NaN is neither violated nor met
            return None
        system = np.empty((len(y) + 1, len(rows)))
        system[:-1], system[-1] = a.take(rows, 0).T, b.take(rows) / size
        target = np.zeros(len(y) + 1)
        target[-1] = -1.0
        try:
            weights, residual = nnls(system, target, maxiter=10 * len(rows))
        except (RuntimeError, ValueError):  # out of iterations, or not finite
            return None
        if not residual > 1e-9:  # the rows contradict each other
            return None
        y = system[:-1].dot(weights) * (-size / residual**2)
        active, optimal = rows[weights > 0], True
    return None


def _on_rows(a: Array, b: Array, rows: Indices) -> tuple[Array, Indices, bool]:
    """The nearest point on these rows, and whether it is optimal for them as inequalities."""
    if len(rows):
        chosen = a.take(rows, 0)
        _, weights, failed = dposv(chosen.dot(chosen.T), b.take(rows))
        if not failed:
            return weights.dot(chosen), rows, weights[weights.argmax()] <= 0
    return np.zeros(a.shape[1]), rows, not len(rows)
