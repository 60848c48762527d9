"""The input nearest to a nominal one that meets every robust constraint."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rcbf_ros.core import cone, interval
from rcbf_ros.core.constraint import RobustConstraint, Rows, stack
from rcbf_ros.core.types import Array

SOLVERS = ("auto", "clarabel")
TOLERANCE = 1e-8  # on a row's margin, relative to the size of the input


@dataclass(frozen=True)
class Solution:
    u: Array  # always finite and inside the bounds
    feasible: bool  # u meets every constraint; if not, it violates the worst one least
    margin: float  # the least of the constraints' values at u, each divided by its |g|
    failed: bool = False  # the solver gave no usable answer, so a feasible input may exist


def solve(
    nominal: ArrayLike,
    constraints: Sequence[RobustConstraint],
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
    wish = np.array(nominal, dtype=float, ndmin=1)
    if wish.ndim != 1 or not wish.size:
        raise ValueError(f"nominal has shape {wish.shape}, expected one entry per input")
    low, high = _bound("lower", lower, -math.inf, wish), _bound("upper", upper, math.inf, wish)
    if not ((low <= high) & (low < math.inf) & (high > -math.inf)).all():
        raise ValueError(f"no input lies between lower {low} and upper {high}")
    rows = stack(constraints, wish.size)
    finite = np.isfinite(wish)
    wish[~finite] = 0.0

    with np.errstate(all="ignore"):
        u, failed = _route(wish, rows, low, high, solver)
        margin = -math.inf if rows.hopeless else float(rows.margins(u).min(initial=math.inf))
        feasible = bool(finite.all()) and not (failed or rows.hopeless) and _meets(rows, u, wish)
    return Solution(u, feasible, margin, failed)


def _route(wish: Array, rows: Rows, low: Array, high: Array, solver: str) -> tuple[Array, bool]:
    """The answer, and whether the solver failed."""
    clipped = np.clip(wish, low, high)
    already_safe = (rows.margins(clipped) >= 0).all()
    if solver == "auto" and already_safe:
        return clipped, False
    if solver == "auto" and wish.size == 1:
        exact = interval.nearest(wish, rows, low, high)
        return (exact, False) if np.isfinite(exact).all() else (clipped, True)

    u = cone.nearest(wish, rows, low, high)
    if already_safe:  # an interior-point method only comes close to it
        return clipped, False
    if u is not None and _meets(rows, u, wish):
        return u, False
    u = cone.least_violation(wish, rows, low, high)
    return (clipped, True) if u is None else (u, False)


def _meets(rows: Rows, u: Array, wish: Array) -> bool:
    size = max(np.abs(u).max(), min(np.abs(wish).max(), 1.0))
    return bool((rows.margins(u) >= -TOLERANCE * size).all())


def _bound(name: str, given: ArrayLike | None, default: float, like: Array) -> Array:
    bound = np.asarray(default if given is None else given, dtype=float)
    if bound.shape not in ((), like.shape):
        raise ValueError(f"{name} has shape {bound.shape}, expected a number or {like.shape}")
    return np.full(like.shape, bound)
