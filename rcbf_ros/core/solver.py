"""The input nearest to a nominal one that meets every robust constraint."""

import math
from collections.abc import Iterable, Sequence
from operator import le
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rcbf_ros.core import cone, interval, root
from rcbf_ros.core.cone import Vector
from rcbf_ros.core.constraint import RobustConstraint, Row, floats, to_row
from rcbf_ros.core.types import Array

SOLVERS = ("auto", "clarabel")
TOLERANCE = 1e-8  # on a row's margin, relative to the size of the input
_BATCH = 16  # rows that join the cone program at a time


class Solution(NamedTuple):
    u: Array  # always finite and inside the bounds
    feasible: bool  # u meets every hard constraint; if not, it violates the worst one least
    margin: float  # the least of their values at u, each divided by its |g|
    failed: bool = False  # the solver gave no usable answer, so a feasible input may exist


def solve(
    nominal: ArrayLike,
    constraints: Iterable[RobustConstraint],
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    solver: str = "auto",
) -> Solution:
    """Minimise |u - nominal| subject to the constraints and to lower <= u <= upper.

    `auto` takes the fastest exact route, and `clarabel` always solves the cone program. Either
    way the answer is checked against the constraints, and a feasible nominal input comes back
    bit for bit. Wrong shapes or options raise ValueError. Numbers that are not finite do not
    raise, since they arise at run time: they give `feasible=False`.
    """
    if solver not in SOLVERS:
        raise ValueError(f"solver is {solver!r}, expected one of {', '.join(SOLVERS)}")
    if not (asked := floats(nominal)):
        raise ValueError("nominal is empty, expected one entry per input")
    rows: list[Row | None] = []
    for constraint in constraints:
        try:
            rows.append(to_row(constraint, len(asked)))
        except ValueError as error:
            raise ValueError(f"constraint {len(rows)}: {error}") from None
    return solve_rows(asked, rows, *checked_bounds(lower, upper, len(asked)), solver)


def checked_bounds(
    lower: ArrayLike | None, upper: ArrayLike | None, inputs: int
) -> tuple[Vector, Vector]:
    low = [-math.inf] * inputs if lower is None else _spread("lower", lower, inputs)
    high = [math.inf] * inputs if upper is None else _spread("upper", upper, inputs)
    if not all(map(le, low, high)) or math.inf in low or -math.inf in high:
        raise ValueError(f"no input lies between lower {low} and upper {high}")
    return low, high


def solve_rows(
    nominal: Vector, given: Sequence[Row | None], low: Vector, high: Vector, solver: str
) -> Solution:
    """As `solve`, for rows from `scaled` and bounds from `checked_bounds`."""
    if not (finite := all(map(math.isfinite, nominal))):
        nominal = [x if math.isfinite(x) else 0.0 for x in nominal]
    rows = [row for row in given if row and row.p > -math.inf]
    unmeetable = len(rows) + given.count(None) < len(given)
    u, failed = _route(nominal, rows, low, high, solver)
    margins = [row.margin(u) for row in rows if not row.softness]
    margin = -math.inf if unmeetable or math.isnan(sum(margins)) else min(margins, default=math.inf)
    feasible = finite and not failed and margin >= -_tolerance(u, nominal)
    return Solution(np.array(u), feasible, margin, failed)


def _route(
    nominal: Vector, rows: list[Row], low: Vector, high: Vector, solver: str
) -> tuple[Vector, bool]:
    """The answer, and whether the solver failed."""
    clipped = list(map(min, map(max, nominal, low), high))
    margins = [row.margin(clipped) for row in rows]
    safe = all(margin >= 0 for margin in margins)
    if solver == "auto" and safe:
        return clipped, False
    u = _exact(nominal, rows, margins, low, high) if solver == "auto" else None
    if u is not None and math.isfinite(sum(u)):
        return u, False

    # Few of many rows are ever active, so they join the program only once they are violated.
    working = rows if len(rows) <= 2 * _BATCH or solver != "auto" else _worst(rows, margins)
    while (u := cone.nearest(nominal, working, low, high)) is not None and not safe:
        margins, tolerance = [row.margin(u) for row in rows], _tolerance(u, nominal)
        taken = set(map(id, working))
        missed = [(r, m) for r, m in zip(rows, margins, strict=True) if not m >= -tolerance]
        if fresh := [(row, margin) for row, margin in missed if id(row) not in taken]:
            working = working + _worst(*zip(*fresh, strict=True))
        elif all(row.softness for row, _ in missed):
            return u, False
        else:
            break
    if safe:  # an interior-point method only comes close to it
        return clipped, False
    u = cone.least_violation(nominal, rows, low, high)
    return (clipped, True) if u is None else (u, False)


def _exact(
    nominal: Vector, rows: list[Row], margins: Vector, low: Vector, high: Vector
) -> Vector | None:
    """The answer without Clarabel, where there is a way."""
    if any(row.softness or row.coupled >= 1 for row in rows):
        return None
    if len(nominal) == 1:
        lines = [(r.p, r.g[0], r.coupled + (r.channel[0] if r.channel else 0.0)) for r in rows]
        return [interval.nearest(nominal[0], lines, low[0], high[0])]
    # If the best input for the worst row alone suits the others too, it is the best for all.
    worst = rows[margins.index(min(margins))]
    if worst.channel or not worst.margin(nominal) < 0:
        return None
    u = root.nearest(nominal, worst)
    within = all(map(le, low, u)) and all(map(le, u, high))
    tolerance = _tolerance(u, nominal) / 100
    return u if within and all(row.margin(u) >= -tolerance for row in rows) else None


def _worst(rows: Sequence[Row], margins: Sequence[float]) -> list[Row]:
    return [rows[k] for k in sorted(range(len(rows)), key=margins.__getitem__)[:_BATCH]]


def _tolerance(u: Vector, nominal: Vector) -> float:
    return TOLERANCE * max(math.hypot(*u), min(math.hypot(*nominal), 1.0))


def _spread(name: str, given: ArrayLike, inputs: int) -> Vector:
    values = floats(given)
    if len(values) not in (1, inputs):
        raise ValueError(f"{name} has {len(values)} entries, expected a number or {inputs}")
    return values * (inputs // len(values))
