"""The exact solution for one input, where every robust constraint is a half-line."""

import math
from collections.abc import Sequence

import numpy as np

from rcbf_ros.core.constraint import Rows
from rcbf_ros.core.types import Array

Row = tuple[float, float, float]  # p, g, theta


def clamp(
    nominal: float, rows: Sequence[Row], lower: float, upper: float
) -> tuple[float, float, int | None]:
    """The feasible input nearest to `nominal`, its least margin, and the row that has it.

    The row is None if no input is feasible, and -1 if no row constrains the input.
    """
    floor, ceiling = lower, upper
    for p, g, theta in rows:
        if g:
            bound = -p / (g * (1 - theta if p < 0 else 1 + theta))
            if g > 0 and bound > floor:
                floor = bound
            elif g < 0 and bound < ceiling:
                ceiling = bound
    u = floor if nominal < floor else ceiling if nominal > ceiling else nominal
    margin, tightest = math.inf, -1
    for index, (p, g, theta) in enumerate(rows):
        if not g and p >= 0:
            continue
        value = (p + g * u) / abs(g) - theta * abs(u) if g else -math.inf
        if not value >= margin:
            margin, tightest = value, index
            if not value >= -1e-12 * abs(u):  # NaN too
                return u, margin, None
    return u, margin, tightest if floor <= ceiling and abs(u) < math.inf else None


def nearest(nominal: Array, rows: Rows, lower: Array, upper: Array) -> Array:
    """The feasible input nearest to `nominal`, or else the one that violates the rows least."""
    theta, rising = rows.coupled + rows.channel[:, 0], rows.g[:, 0] > 0
    # A row reads p + x - theta |x| >= 0, with x = u if it is rising and x = -u if not.
    bound = -rows.p / np.where(rows.p < 0, 1 - theta, 1 + theta)
    floor = bound[rising].max(initial=-math.inf)
    ceiling = -bound[~rising].max(initial=-math.inf)
    if floor <= ceiling:
        return np.clip(np.clip(nominal, floor, ceiling), lower, upper)

    # The worst rising row and the worst falling one cross once, between the two bounds.
    low, high = ceiling, floor
    for _ in range(64):
        middle = low / 2 + high / 2
        margins = rows.margins(np.array([middle]))
        if margins[rising].min() < margins[~rising].min():
            low = middle
        else:
            high = middle
    return np.clip([low], lower, upper)
