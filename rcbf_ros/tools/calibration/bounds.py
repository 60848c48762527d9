"""The sector and the offset that hold the samples.

Whatever the actuator does within them, the lag leaves the wheel within

    centre * signed +- (radius * size + offset),

where `signed` is the delayed command through the lag, and `size` its magnitude through the lag.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.special import ndtri

from rcbf_ros.core.types import Array
from rcbf_ros.tools.calibration.drive import Drive
from rcbf_ros.tools.calibration.timing import Timing
from rcbf_ros.tools.logs.signal import LogError

_SMALL = 0.1  # of the amplitude: the offset answers for smaller commands, the sector for larger
_QUIET = 0.004  # of the amplitude: the noise that smoothing aims to leave
_MAX_SMOOTHING = 0.06  # s
_MAX_SAMPLES = 400_000
# A Gaussian of n samples leaves these shares of white noise: over n^0.5, and in the slope n^1.5.
_LEFT_IN_VALUE, _LEFT_IN_SLOPE = 0.531, 0.376
_MEDIAN_SIZE = 0.6745  # of a standard normal variable
_PENALTY = 1e6  # on a least gain below its floor


class Bounds(NamedTuple):
    low: float
    high: float
    offset: float


@dataclass(frozen=True)
class Samples:
    signed: Array
    size: Array
    angles: Array
    slack: Array  # what half a step of error in a sample's time would explain
    held_out: Array

    def __getitem__(self, which: Array | slice) -> "Samples":
        return Samples(*(values[which] for values in vars(self).values()))

    @property
    def amplitude(self) -> float:
        """The size of a large command, however much of the log is driven straight."""
        steered = self.size >= 0.1 * np.percentile(self.size, 99.9)
        return float(np.percentile(self.size[steered], 95))

    @property
    def gain(self) -> float:
        return float(self.angles @ self.signed / (self.signed @ self.signed))

    def excess(self, low: float, high: float) -> Array:
        """The offset that each needs, beyond this sector."""
        error = np.abs(self.angles - (high + low) / 2 * self.signed)
        return error - (high - low) / 2 * self.size - self.slack


def as_logged(drive: Drive, timing: Timing) -> Samples:
    times, half = drive.times - timing.delay, drive.step / 2
    size = drive.sample(drive.lagged(np.abs(drive.commands), timing.lag), times)
    lagged = drive.lagged(drive.commands, timing.lag)
    signed, slack = drive.sample(lagged, times), np.zeros(len(times))
    for shift in (-half, half):
        np.maximum(slack, np.abs(drive.sample(lagged, times + shift) - signed), out=slack)
    return Samples(signed, size, drive.angles, slack, drive.held_out)


def without_lag(drive: Drive, timing: Timing, logged: Samples) -> tuple[Samples, float]:
    """The lag averages a changing gain, and so hides its extremes. Undo it; also give the noise.

    Adding lag times the slope undoes it, and smoothing then tames the noise. Its kernel is nowhere
    negative and both sides get it, so the bounds hold for these samples as for the logged ones.
    """
    step = drive.spacing
    error = logged.angles - logged.gain * logged.signed
    noise, spikes = white_noise(error), error - median_filter(error, 5)
    spikes[np.abs(spikes) < 8 * noise + 0.1 * logged.amplitude] = 0.0
    logged = replace(logged, angles=logged.angles - spikes)  # a slope would magnify them
    if step > _MAX_SMOOTHING / 2 or drive.jitter > step / 2:  # no slope can be taken
        return logged, noise
    widths = np.geomspace(0.8, _MAX_SMOOTHING / step, 30)  # in samples
    in_slope = _LEFT_IN_SLOPE * timing.lag / step / widths**1.5
    left = noise * np.hypot(_LEFT_IN_VALUE / widths**0.5, in_slope)
    choice = min(int((left > _QUIET * logged.amplitude).sum()), len(widths) - 1)

    def smoothed(values: Array) -> Array:
        return gaussian_filter1d(values, widths[choice])

    def slope(values: Array) -> Array:
        """Times are smoothed too: those of arrival come in bunches."""
        intervals = np.maximum(smoothed(np.gradient(drive.times)), step / 2)
        return smoothed(np.gradient(values)) / intervals

    def undone(values: Array) -> Array:
        return smoothed(values) + timing.lag * slope(values)

    signed = undone(logged.signed)
    slack = np.abs(slope(signed)) * max(drive.step / 2, drive.jitter)
    sharp = Samples(signed, undone(logged.size), undone(logged.angles), slack, logged.held_out)
    edges = np.r_[True, np.diff(drive.times)[1:] > 5 * step, True].astype(float)
    near_edge = gaussian_filter1d(edges, widths[choice] + 1) > 0
    return (logged, noise) if near_edge.mean() > 0.5 else (sharp[~near_edge], float(left[choice]))


def find_bounds(samples: Samples, noise: float, coverage: float) -> Bounds:
    """The sector's ends, and the offset; zero if noise alone explains it.

    Each end is the slope of the line that bounds its side most tightly at a small command.
    """
    top, share = samples.amplitude, (1 + coverage) / 2
    samples = samples[np.abs(samples.signed) > np.maximum(0.9 * samples.size, _SMALL * top / 2)]
    if len(samples.signed) < 20:
        raise LogError("the log excites too little: the command never stays on one side")
    samples = samples[:: math.ceil(len(samples.signed) / _MAX_SAMPLES)]
    u, y = np.abs(samples.signed), samples.angles * np.sign(samples.signed)
    noise *= float(ndtri(min(share, 0.9999)))
    # A wide dead zone, or a poor log, would otherwise leave the actuator no least gain at all.
    large = (y / u)[u >= np.median(u)]
    floor = min(np.median(large) / 2, np.quantile(large, 0.1))

    def line(side: int) -> tuple[float, float]:
        offsets = top * np.append(0.0, np.geomspace(1e-3, 1.0, 25))
        beyond = side * y - samples.slack - noise
        for _ in range(3):  # ever more finely
            slopes = np.array([np.quantile((beyond - o) / u, share) for o in offsets])
            cost = slopes * _SMALL * top + offsets
            if side < 0:
                cost += _PENALTY * np.maximum(slopes + floor, 0)
            best = int(cost.argmin())
            found = side * float(slopes[best]), float(offsets[best])
            before, after = max(best - 1, 0), min(best + 1, len(cost) - 1)
            offsets = np.linspace(offsets[before], offsets[after], 11)
        return found

    (low, below), (high, above) = line(-1), line(1)
    offset = max(below, above)
    return Bounds(min(low, high), max(low, high), offset + noise if offset else 0.0)


def white_noise(error: Array) -> float:
    """The standard deviation of its white part. A second difference has 6 times its variance."""
    return float(np.median(np.abs(np.diff(error, 2)))) / _MEDIAN_SIZE / math.sqrt(6)
