"""The trim and the end stops, which would otherwise pass for a wide sector and a weak gain."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from rcbf_ros.core.types import Array
from rcbf_ros.tools.calibration import bounds
from rcbf_ros.tools.calibration.drive import Drive
from rcbf_ros.tools.calibration.timing import Timing

_KNOTS = 24
_PARTS = 10  # of the log; leaving out each in turn gives the trim's standard error
# A curve for each side, a line for each side, and one line: how many terms each has, and the least
# trim that it can show, as a share of the largest command.
_CURVES = (6, 0.005), (3, 0.03), (2, 0.03)
_CERTAIN = 4.0  # standard errors from zero
_NEAR = 0.1  # of the largest command; larger ones count for less toward the trim
# End stops must leave this share of the error of no stops, and of a free curve, or less.
_OF_LINE, _OF_CURVE = 0.9, 1.03


class Stops(NamedTuple):
    """The commands past which the wheel turns no further."""

    right: float = -math.inf
    left: float = math.inf


def find_stops(drive: Drive, timing: Timing) -> Stops:
    """A gain that falls gradually is no end stop, and stays in the sector."""
    drive = drive.excerpt()
    u = drive.commands

    def error(inputs: list[Array]) -> float:
        basis = _response(drive, timing, inputs)
        return float(
            np.std(drive.angles - basis @ np.linalg.lstsq(basis, drive.angles, rcond=None)[0])
        )

    def clipped(right: float, left: float) -> float:
        held = np.clip(u, right, left)
        return error([np.ones_like(u), held, np.abs(held)])

    def best(side: int, other: float) -> float:
        def cost(size: float) -> float:
            return clipped(*sorted((side * size, other)))

        if (top := (side * u).max()) <= 0:
            return side * math.inf
        found = minimize_scalar(cost, bounds=(0.15 * top, top), options={"xatol": 1e-3 * top})
        return side * (float(found.x) if found.x < 0.95 * top else math.inf)

    right = best(-1, best(1, -math.inf))
    stops = Stops(right, best(1, right))
    knots = np.linspace(u.min(), u.max(), _KNOTS)
    curve = error([np.interp(u, knots, unit) for unit in np.eye(_KNOTS)])
    limit = min(_OF_LINE * clipped(*Stops()), _OF_CURVE * curve + 1e-3 * drive.angles.std())
    return stops if clipped(*stops) < limit else Stops()


def find_trim(drive: Drive, timing: Timing) -> float:
    """The command that gives no angle, or zero if the log cannot tell it from zero.

    Each side has a curve of its own, so that a gain which differs between them is no trim. Where
    the log leaves those curves vague, a straight line may speak that they do not contradict.
    """
    excerpt = drive.excerpt()
    top = np.abs(excerpt.commands).max()
    fits = [_crossing(excerpt, timing, terms) for terms, _ in _CURVES]
    for k, (trim, error) in enumerate(fits):
        if abs(trim) > max(_CERTAIN * error, _CURVES[k][1] * top):
            agrees = all(abs(trim - other) < _CERTAIN * its for other, its in fits[:k])
            if agrees and _looseness(drive, timing, trim) < _looseness(drive, timing, 0.0):
                return round(trim, 4)
    return 0.0


def _crossing(drive: Drive, timing: Timing, terms: int) -> tuple[float, float]:
    """Where a curve of that many terms gives no angle, and the standard error of that."""
    top, trim, error = float(np.abs(drive.commands).max()), 0.0, math.inf
    part = np.arange(len(drive.times)) * _PARTS // len(drive.times)
    for _ in range(4):
        x = (drive.commands - trim) / top
        bends = [np.maximum(side * x, 0) ** 2 for side in (1, -1)]
        basis = _response(drive, timing, [np.ones_like(x), x, np.abs(x), np.sign(x), *bends])
        if min((basis[:, 1] > _NEAR).mean(), (basis[:, 1] < -_NEAR).mean()) < 0.02:
            return 0.0, math.inf
        if (gain := float(np.polyfit(basis[:, 1], drive.angles, 1)[0]) / top) < 0.05:
            return 0.0, math.inf
        weights = 1 / (basis[:, 2] + _NEAR)
        rows, angles = basis[:, :terms] * weights[:, None], drive.angles * weights
        shifts = [
            np.linalg.lstsq(rows[part != k], angles[part != k], rcond=None)[0][0] / gain
            for k in range(_PARTS)
        ]
        trim, error = trim - float(np.mean(shifts)), float(np.std(shifts)) * math.sqrt(_PARTS - 1)
    return trim, error


def _looseness(drive: Drive, timing: Timing, trim: float) -> float:
    """How far the bounds reach to either side at a small command, in rad."""
    drive = replace(drive, commands=drive.commands - trim)
    logged = bounds.as_logged(drive, timing)
    low, high, offset = bounds.find_bounds(*bounds.without_lag(drive, timing, logged), 0.95)
    return (high - low) / 2 * _NEAR * logged.amplitude + offset


def _response(drive: Drive, timing: Timing, inputs: list[Array]) -> Array:
    """A column for each input, through the delay and the lag."""
    return drive.sample(drive.lagged(np.array(inputs), timing.lag), drive.times - timing.delay).T
