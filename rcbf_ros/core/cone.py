"""The second-order cone program, solved by Clarabel.

    minimise |u - nominal|^2  subject to  p + g.u - coupled t - channel.a >= 0,
                                          t >= |u|,  a >= abs(u),  lower <= u <= upper

All rows share the one cone, so each further constraint adds a linear row and no more.
"""

import clarabel
import numpy as np
from scipy import sparse

from rcbf_ros.core.constraint import Rows
from rcbf_ros.core.types import Array

_SOLVED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)


def nearest(nominal: Array, rows: Rows, lower: Array, upper: Array) -> Array | None:
    """The feasible input nearest to `nominal`; None if Clarabel does not report one."""
    return _solve(nominal, rows, lower, upper, soft=False)


def least_violation(nominal: Array, rows: Rows, lower: Array, upper: Array) -> Array | None:
    """The input that makes the worst row least bad; None if Clarabel fails."""
    return _solve(nominal, rows, lower, upper, soft=True)


def _solve(nominal: Array, rows: Rows, lower: Array, upper: Array, soft: bool) -> Array | None:
    m, start = len(nominal), np.clip(nominal, lower, upper)
    # Work in units of the answer's likely size, so that the tolerances are relative ones.
    unit = max(np.abs(start).max(), -rows.margins(start).min(initial=0.0)) or 1.0
    p = np.minimum(rows.p / unit, 1e6)  # a row further away than this cannot become active

    # The variables are u, a, t and the violation; Clarabel's form is b - A x in the cones.
    basis = np.eye(2 * m + 2)
    u, a, t, violation = basis[:m], basis[m : 2 * m], basis[-2:-1], basis[-1:]
    above, below = lower / unit > -1e6, upper / unit < 1e6
    robust = rows.g @ u - rows.channel @ a - rows.coupled[:, None] * t + soft * violation
    linear = np.vstack([robust, a - u, a + u, violation, u[above], -u[below]])
    b = np.concatenate(
        [p, np.zeros(2 * m + 1), -lower[above] / unit, upper[below] / unit, np.zeros(m + 1)]
    )
    weight = 1e-7 if soft else 1.0  # when soft, distance only breaks ties
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix(weight * u.T @ u),
        violation[0] - weight * (nominal / unit) @ u,
        sparse.csc_matrix(-np.vstack([linear, t, u])),
        b,
        [clarabel.NonnegativeConeT(len(linear)), clarabel.SecondOrderConeT(m + 1)],
        settings,
    ).solve()
    answer = unit * np.array(solution.x[:m])
    if solution.status not in _SOLVED or not np.isfinite(answer).all():
        return None
    return np.clip(answer, lower, upper)
