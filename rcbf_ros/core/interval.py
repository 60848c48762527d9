"""The exact solution for one input, where every robust constraint is a half-line."""

import math

import numpy as np

from rcbf_ros.core.constraint import Rows
from rcbf_ros.core.types import Array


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
