"""The second-order cone program, solved by Clarabel.

    minimise |u - nominal|^2 + |z|^2  subject to  p + g.u - coupled t - channel.a + softness z >= 0,
                                                  t >= |u|,  a >= abs(u),  lower <= u <= upper

All rows share the one cone, so each further constraint adds a linear row and no more. With no
coupled row there is no cone, and this is the paper's quadratic program: its positive and negative
parts are (a + u) / 2 and (a - u) / 2.
"""

import threading
from functools import lru_cache
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from rcbf_ros.core.constraint import Row

Vector = list[float]
_SOLVED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)
_FAR = 1e6  # in units of the answer's size; what is further away than this cannot become active
_LARGEST = 1e150  # its square must not overflow


def nearest(nominal: Vector, rows: list[Row], lower: Vector, upper: Vector) -> Vector | None:
    """The feasible input nearest to `nominal`; None if Clarabel does not report one."""
    return _solve(nominal, rows, lower, upper, relaxed=False)


def least_violation(
    nominal: Vector, rows: list[Row], lower: Vector, upper: Vector
) -> Vector | None:
    """The input that makes the worst hard row least bad; None if Clarabel fails."""
    return _solve(nominal, [row for row in rows if not row.softness], lower, upper, relaxed=True)


def _solve(
    nominal: Vector, rows: list[Row], lower: Vector, upper: Vector, relaxed: bool
) -> Vector | None:
    start = list(map(min, map(max, nominal, lower), upper))
    # Work in units of the answer's likely size, so that the tolerances are relative ones.
    short = [-row.margin(start) / (1 + row.softness**2) for row in rows]
    unit = max([*map(abs, start), *short]) or 1.0
    if not unit < _LARGEST:
        return None
    floors = [k for k, x in enumerate(lower) if x > -_FAR * unit]
    ceilings = [k for k, x in enumerate(upper) if x < _FAR * unit]
    program = _program(
        len(nominal),
        tuple([bool(row.softness) for row in rows]),
        any(row.coupled for row in rows),
        any(row.channel for row in rows),
        tuple([(k, 1.0) for k in floors] + [(k, -1.0) for k in ceilings]),
        relaxed,
        threading.get_ident(),
    )
    b = [min(row.p / unit, _FAR * (1 + row.softness)) for row in rows]
    b += [-lower[k] / unit for k in floors] + [upper[k] / unit for k in ceilings]
    u = program.solve([x / unit for x in nominal], rows, b)
    if u is None or not abs(sum(u)) < np.inf:
        return None
    return list(map(min, map(max, [unit * x for x in u], lower), upper))


class _Program:
    """Clarabel's set-up for one shape of program. Its form is: b - A x lies in the cones."""

    def __init__(
        self,
        m: int,
        soft: tuple[bool, ...],
        coupled: bool,
        channel: bool,
        bounds: tuple[tuple[int, float], ...],  # an input, and +1 for a floor or -1 for a ceiling
        relaxed: bool,
        thread: int,  # no two threads may share a solver
    ) -> None:
        self._m, self._coupled, self._channel = m, coupled, channel
        ends = np.cumsum([m, m * channel, coupled, sum(soft), relaxed])
        u, a, t, z, violation = np.split(np.eye(ends[-1]), ends[:-1])
        _, _, after_t, after_z, variables = ends
        robust = np.zeros((len(soft), variables))
        robust[:, :after_t] = 1.0  # stands for the entries that change from tick to tick
        robust[np.array(soft, dtype=bool)] += z
        linear = [robust + violation.sum(0), *(sign * u[k] for k, sign in bounds), violation]
        linear += [a - u, a + u] if channel else []
        cone = [t, u] if coupled else []
        self._a = sparse.csc_matrix(-np.vstack(linear + cone))
        in_robust_row = self._a.indices < len(soft)
        self._changing = in_robust_row & (np.arange(self._a.nnz) < self._a.indptr[after_z])
        self._cones = [clarabel.NonnegativeConeT(self._a.shape[0] - (m + 1) * coupled)]
        self._cones += [clarabel.SecondOrderConeT(m + 1)] * coupled
        self._weight = 1e-7 if relaxed else 1.0  # when relaxed, distance only breaks ties
        self._p = sparse.csc_matrix(self._weight * u.T @ u + z.T @ z)
        self._q_rest = violation.sum(0)[m:].tolist()
        self._solver: Any = None

    def solve(self, nominal: Vector, rows: list[Row], b: Vector) -> Vector | None:
        entries = [-row.g[k] for k in range(self._m) for row in rows]  # column by column
        if self._channel:
            entries += [
                row.channel[k] if row.channel else 0.0 for k in range(self._m) for row in rows
            ]
        if self._coupled:
            entries += [row.coupled for row in rows]
        self._a.data[self._changing] = entries + [-row.softness for row in rows if row.softness]
        q = [-self._weight * x for x in nominal] + self._q_rest
        b = b + [0.0] * (self._a.shape[0] - len(b))
        if self._solver is None:
            settings = clarabel.DefaultSettings()
            # The rows are scaled already, and either step would tie the set-up to this tick's data.
            settings.verbose = settings.presolve_enable = settings.equilibrate_enable = False
            settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
            self._solver = clarabel.DefaultSolver(self._p, q, self._a, b, self._cones, settings)
        else:
            self._solver.update(q=q, A=self._a.data.tolist(), b=b)
        solution = self._solver.solve()
        return solution.x[: self._m] if solution.status in _SOLVED else None


_program = lru_cache(maxsize=64)(_Program)
