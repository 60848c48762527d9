"""A cubic spline through points in the plane. Importing SciPy's would cost a node 25 MB."""

import numpy as np
from scipy.linalg import solveh_banded

from rcbf_ros.core.types import Array

_WRAPPED = 60  # knots by which a closed one is continued; each at least halves an end's influence


def sample(knots: Array, points: Array, closed: bool, along: Array) -> list[Array]:
    """Its x, y, x' and y' at these places. An open one has no curvature at its ends."""
    steps = np.diff(knots)
    piece = np.clip(np.searchsorted(knots, along, "right") - 1, 0, len(steps) - 1)
    t, values, slopes = along - knots[piece], [], []
    for column in points.T:
        chords = np.diff(column) / steps
        bends = _second_derivatives(steps, chords, closed)
        linear = (chords - steps * (2 * bends[:-1] + bends[1:]) / 6)[piece]
        square, cubic = bends[piece] / 2, (np.diff(bends) / (6 * steps))[piece]
        values.append(column[piece] + t * (linear + t * (square + t * cubic)))
        slopes.append(linear + t * (2 * square + 3 * t * cubic))
    return values + slopes


def _second_derivatives(steps: Array, chords: Array, closed: bool) -> Array:
    """At each knot, such that the slope is continuous there."""
    pad = _WRAPPED if closed else 0
    steps, chords = np.pad(steps, pad, "wrap"), np.pad(chords, pad, "wrap")
    # The first and the last row say that the ends are straight.
    bands = np.array([np.r_[1, 2 * (steps[:-1] + steps[1:]), 1], np.r_[0, steps[1:], 0]])
    bands[1, -2] = 0
    found = solveh_banded(bands, np.r_[0, 6 * np.diff(chords), 0], lower=True)
    return found[pad : len(found) - pad]
