"""The gain at small commands, where it depends on the command alone.

The command mostly rushes through zero, so single samples say little of the gain there, and a
curve through all of them says more.
"""

import math
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.tools.calibration.bounds import white_noise
from rcbf_ros.tools.calibration.drive import Drive
from rcbf_ros.tools.calibration.timing import Timing

# As shares of the largest command.
_SMALL = 0.3
_KNOTS = np.linspace(_SMALL, 1.0, 15)
_DEAD_ZONES = (0.003, 0.01, 0.02, 0.04, 0.08)

# The powers of the command in each curve that is tried, the simplest first.
_POLYNOMIALS = ((0,), (0, 2), (0, 1), (0, 2, 4), (0, 1, 2), (0, 2, 4, 6), (0, 1, 2, 3))
_PRICE = 15.0  # of each coefficient, in twice the log-likelihood


class _Fit(NamedTuple):
    cost: float
    weights: Array
    inverse: Array  # of the Gram matrix: the weights' covariance, for noise of size 1
    error: Array


def small_gains(drive: Drive, timing: Timing) -> tuple[float, float]:
    """The least and the greatest, less their uncertainty; (inf, 0) if no curve explains the log."""
    drive = drive.excerpt()
    top = np.abs(drive.commands).max()
    x, angles = drive.commands / top, drive.angles / top

    def response(inputs: list[Array] | Array) -> Array:
        return drive.sample(drive.lagged(np.array(inputs), timing.lag), drive.times - timing.delay)

    # Trim, and whatever larger commands do, are fitted only to be out of the way.
    units = np.eye(len(_KNOTS))
    hats = [np.interp(side * x, _KNOTS, unit, left=0) for side in (1, -1) for unit in units]
    rest, powers = response([np.ones_like(x), *hats]), response(_powers(x) * x)
    dead = response([np.clip(x, -width, width) for width in _DEAD_ZONES])

    def fit(basis: Array) -> _Fit:
        inverse = np.linalg.inv(basis @ basis.T + 1e-9 * np.eye(len(basis)))
        error = angles - (weights := inverse @ (basis @ angles)) @ basis
        cost = len(angles) * math.log(error.var() + 1e-7) + _PRICE * len(basis)
        return _Fit(cost, weights, inverse, error)

    choices = [[2 * k + side for k in terms for side in (0, 1)] for terms in _POLYNOMIALS]
    fits = [fit(np.vstack([powers[used], rest])) for used in choices]
    best = min(range(len(fits)), key=lambda k: fits[k].cost)
    used, (cost, weights, inverse, error) = choices[best], fits[best]
    # A dead zone belongs to the offset, and must not pass for a gain.
    rival = min(fit(np.vstack([powers[simple], dead, rest])).cost for simple in choices[:2])
    if rival < cost or np.median(np.abs(error)) > 0.8 * white_noise(error) + 0.0005:
        return math.inf, 0.0

    probes, count = _powers(np.outer((1, -1), np.linspace(0.03, 0.2, 20)).ravel())[used], len(used)
    gains = weights[:count] @ probes
    variances = np.abs((probes * (inverse[:count, :count] @ probes)).sum(0))
    uncertainty = 2 * error.std() * variances**0.5
    return float((gains + uncertainty).min()), float((gains - uncertainty).max())


def _powers(x: Array) -> Array:
    """Of a small command's size, from 0 to 6: each for the left and then for the right."""
    sides = (x > 0) & (x < _SMALL), (x < 0) & (x > -_SMALL)
    return np.array([np.abs(x / _SMALL) ** k * side for k in range(7) for side in sides])
