"""The delay and the lag.

A gain that changes would bias a plain fit. So several models of the gain are tried: a function
of the command, and functions of time that change ever faster. The likeliest one wins.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from rcbf_ros.core.types import Array
from rcbf_ros.tools.calibration.drive import Drive
from rcbf_ros.tools.logs.signal import LogError

LONGEST = 1.0  # s, of either, as the parameters allow
_MAX_RATE = 125.0  # Hz; faster samples are thinned
_BLOCK = 0.5  # s; each block has a noise level of its own, so that a bad one counts for little
_SPANS = (0, 1, 3)  # blocks over which the gain is a line in time; 0 is the static model
_KNOTS = 24
_PRICE = 4.0  # of each coefficient, in twice the log-likelihood
_DISTINCT = 15.0  # in the same unit: by how much a rival delay and lag must fit worse


@dataclass(frozen=True)
class Timing:
    delay: float
    lag: float
    certain: bool  # the log tells the two apart


class _Fit(NamedTuple):
    cost: float
    span: int
    delay: float
    lag: float


def find_timing(drive: Drive) -> Timing:
    misfit = _Misfit(drive.excerpt())
    # A discrete log can seem to lead by a step.
    limits = [(-2 * drive.step, LONGEST), (drive.step / 8, LONGEST)]

    def fit(span: int, start: Array) -> _Fit:
        corners = start + np.array([[0, 0], [-0.015, 0.02], [0.01, 0]])
        found = minimize(
            lambda x: misfit.cost(span, *x),
            start,
            method="Nelder-Mead",
            bounds=limits,
            options={"initial_simplex": corners, "xatol": 3e-4, "fatol": math.inf},
        )
        return _Fit(found.fun, span, *found.x.tolist())

    best = fit(_SPANS[0], np.array(misfit.rough()))
    for span in _SPANS[1:]:
        best = min(best, fit(span, np.array([best.delay, best.lag])))

    # A single tone, say, fits any trade of delay for lag.
    rival = minimize_scalar(
        lambda delay: misfit.cost(best.span, delay, best.lag + 0.03),
        bounds=(best.delay - 0.04, best.delay),
        method="bounded",
        options={"xatol": 2e-4},
    )
    return Timing(best.delay, best.lag, certain=bool(rival.fun > best.cost + _DISTINCT))


class _Misfit:
    def __init__(self, drive: Drive) -> None:
        self._drive = drive
        spacing = drive.spacing
        thinning = math.ceil(1 / (_MAX_RATE * spacing))
        seen = np.arange(0, len(drive.times), thinning)
        size = max(round(_BLOCK / spacing / thinning), 16)
        if len(seen) < 3 * size:
            raise LogError(
                f"the log is too short: {len(seen) * spacing * thinning:.1f} s can be fitted"
            )
        blocks = seen[: len(seen) - len(seen) % (3 * size)].reshape(-1, size)
        self._times, self._angles = drive.times[blocks], drive.angles[blocks]
        self._floor = size * (1e-3 * self._angles.std()) ** 2 + 1e-300

        u = drive.commands
        knots = np.linspace(u.min(), u.max(), _KNOTS)
        hats = [np.interp(u, knots, unit) for unit in np.eye(_KNOTS)]
        self._static = np.array([*hats, np.abs(u), np.sign(u)])
        self._varying = np.array([u, u * (np.arange(len(u)) + 0.5) * drive.step, np.abs(u)])

    def rough(self) -> tuple[float, float]:
        """The best of a coarse grid, with one constant gain."""
        drive, scores = self._drive, {}
        angles = self._angles.ravel() - self._angles.mean()
        for lag in (drive.step / 2, 0.03, 0.07, 0.15, 0.3, 0.6):
            response = drive.lagged(drive.commands - drive.commands.mean(), lag)
            for delay in np.arange(0.0, LONGEST - 0.02, 0.015).tolist():
                x = drive.sample(response, self._times.ravel() - delay)
                error = np.abs(angles - x * (x @ angles) / (x @ x + 1e-300)).mean()
                scores[delay, lag] = error * (1 + delay / 2)  # a tone fits a period later too
        return min(scores, key=scores.__getitem__)

    def cost(self, span: int, delay: float, lag: float) -> float:
        """Twice the negative log-likelihood, and the price of the coefficients."""
        drive, (blocks, size) = self._drive, self._times.shape
        times = self._times.reshape(-1, span * size or blocks * size)
        inputs = self._varying if span else self._static
        basis = drive.sample(drive.lagged(inputs, lag), times - delay)
        if span:  # time counts from the span's start, and the wheel's angle then dies away
            basis[1] -= times[:, :1] * basis[0]
            basis = np.concatenate([basis, [np.exp((times[:, :1] - times) / lag)]])
        basis, angles = basis.transpose(1, 0, 2), self._angles.reshape(len(times), -1, 1)
        weighted = basis
        for _ in range(1 if span else 2):
            gram = weighted @ basis.transpose(0, 2, 1)
            gram += np.eye(len(gram[0])) * (1e-9 * gram.max((1, 2), keepdims=True) + 1e-300)
            error = angles - basis.transpose(0, 2, 1) @ np.linalg.solve(gram, weighted @ angles)
            squares = (error.reshape(blocks, size) ** 2).sum(1) + self._floor
            weighted = basis / np.repeat(squares, size).reshape(len(times), 1, -1)
        return float(size * np.log(squares).sum() + _PRICE * basis.shape[0] * basis.shape[1])
