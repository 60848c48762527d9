"""Puts the timing and the bounds together, tests them on held-out samples, and voices doubts."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_dilation, binary_opening, binary_propagation

from rcbf_ros.params.files import spell
from rcbf_ros.tools.calibration import bounds
from rcbf_ros.tools.calibration.bounds import Samples
from rcbf_ros.tools.calibration.curve import small_gains
from rcbf_ros.tools.calibration.drive import Drive
from rcbf_ros.tools.calibration.timing import LONGEST, Timing, find_timing
from rcbf_ros.tools.logs.signal import LogError

FORMAT_VERSION = 1
_DWELL, _UNSEEN = 2.0, 0.03  # s, and what each end of the sector gains for less
_WIDENED = "The log seldom holds a small command, so the sector is wider by {:g}. Steps show more."
_STALL = 0.3  # s


@dataclass(frozen=True)
class Calibration:
    sector: tuple[float, float]
    offset: float  # rad; it includes the sensor's noise
    delay: float
    lag: float
    gain: float  # by least squares
    explained: float  # share of the held-out angles' variance, by that gain with the delay and lag
    coverage: float  # share of the held-out samples inside the bounds that the others gave
    amplitude: float  # rad; larger commands were hardly tried
    samples: int
    warnings: tuple[str, ...]
    widened: float = 0.0  # each end of the sector, since small commands were seldom held

    def block(self) -> str:
        """As YAML, for a parameter file."""
        remarks = [
            f"The bounds cover {self.coverage:.1%} of the held-out samples.",
            f"Mean gain {self.gain:g}. Commands past {self.amplitude:g} rad were hardly tried.",
            *[_WIDENED.format(self.widened)] * bool(self.widened),
            "Keep your own max_angle and max_rate beside these.",
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        names = ("sector", "offset", "delay", "lag")
        values = [f"  {name}: {spell(getattr(self, name))}" for name in names]
        return "\n".join([*(f"# {remark}" for remark in remarks), "actuator:", *values])


def calibrate(
    drive: Drive, coverage: float, margin: float, from_yaw: bool = False
) -> tuple[Calibration, Drive, Samples]:
    """The bounds hold `coverage` of the samples, and then each end moves out by `margin`.

    Also gives what was used of the drive, and its samples.
    """
    for name, values in (("command", drive.commands), ("response", drive.angles)):
        if np.ptp(values) < 1e-6:
            raise LogError(f"the log excites too little: the {name} never changes")
    timing = find_timing(drive)
    logged = bounds.as_logged(drive, timing)
    doubts = []
    if from_yaw and logged.signed.any():
        drive = _without_stalls(drive, logged)
        if dropped := len(logged.angles) - len(drive.times):
            doubts.append(
                f"left out {dropped} samples in which the vehicle was steered and did not turn; "
                "if it was not stuck, the steering failed, and no sector holds"
            )
            logged = bounds.as_logged(drive, timing)
    seen, unseen = logged[~logged.held_out], logged[logged.held_out]
    if np.ptp(seen.signed) < 1e-6:
        raise LogError("the log excites too little: the command hardly ever changes")
    if (gain := logged.gain) < 0.05:
        raise LogError(
            f"the response is {gain:.2f} times the command, so it does not follow it; check the "
            "columns, their units, and that left is positive in both (a unit of -1 flips one, "
            "as does -deg)"
        )
    sharp, noise = bounds.without_lag(drive, timing, logged)
    weakest, strongest = small_gains(drive, timing)

    def fitted(sharp: Samples, logged: Samples, least: tuple[float, ...]) -> tuple[float, ...]:
        low, high, offset = bounds.find_bounds(sharp, noise, coverage)
        low, high = min(low, weakest), max(high, strongest)
        low = min(max(low - margin, low / 2, 0.01), least[0])
        high = max(high + margin, low, least[1])
        offset = max(float(np.quantile(logged.excess(low, high), coverage)), offset, least[2])
        return _outward(low, 3, -1), _outward(high, 3, 1), _outward(min(offset, 1.0), 4, 1)

    tested = fitted(sharp[~sharp.held_out], seen, (math.inf, 0.0, 0.0))
    covered = float((unseen.excess(*tested[:2]) <= tested[2]).mean())
    # Having served as the test, the held-out samples may widen the bounds too.
    low, high, offset = fitted(sharp, logged, tested)
    widened = _UNSEEN * (_dwell(drive, logged) < _DWELL and high - low > 4 * margin > 0)
    low, high = _outward(max(low - widened, low / 2), 3, -1), _outward(high + widened, 3, 1)
    explained = 1 - float(np.var(unseen.angles - gain * unseen.signed) / np.var(logged.angles))
    top = logged.amplitude
    doubts += _excitation(drive, logged, timing) + _misfit(timing, explained, gain, offset / top)
    if timing.delay < -1.9 * drive.step:
        doubts.append("poor fit: the response comes before the command; do the clocks agree?")
    if doubts and drive.jitter > np.median(np.diff(drive.times)) / 2:
        doubts.append(
            f"the samples' spacing strays by {drive.jitter * 1e3:.0f} ms; if their times are those "
            "of arrival, that widens the bounds: stamp them at the source"
        )
    if high > 4 * low:
        doubts.append("poor fit: the sector is too wide for the filter to pass much at all")
    if covered < coverage - 0.04:
        doubts.append(f"poor fit: the bounds cover only {covered:.1%} of the held-out samples")
    lag = timing.lag if timing.lag > drive.step / 2 else 0.0
    delay = max(timing.delay + timing.lag - lag, 0.0)
    found = Calibration(
        sector=(low, high),
        offset=offset,
        delay=round(min(delay, LONGEST), 3),
        lag=round(lag, 3),
        gain=round(gain, 3),
        explained=round(explained, 3),
        coverage=round(covered, 4),
        amplitude=round(top, 4),
        samples=len(drive.times),
        warnings=tuple(doubts),
        widened=widened,
    )
    return found, drive, logged


def _without_stalls(drive: Drive, logged: Samples) -> Drive:
    """A logged speed is often the motor's, and goes on when the vehicle is stuck."""
    steered = np.abs(logged.signed) > logged.amplitude / 2
    idle = np.abs(logged.angles) < 0.25 * logged.gain * np.maximum(
        logged.size, logged.amplitude / 4
    )
    count = max(round(_STALL / float(np.median(np.diff(drive.times)))), 3)
    stalled = binary_propagation(binary_opening(idle & steered, np.ones(count)), mask=idle)
    stalled = binary_dilation(stalled, np.ones(2 * count + 1))
    return drive if stalled.mean() > 0.5 else drive.only(~stalled)


def _dwell(drive: Drive, logged: Samples) -> float:
    """For how long the command is small, and steady enough to show its gain."""
    size, step = np.abs(logged.signed) / logged.amplitude, float(np.median(np.diff(drive.times)))
    steady = np.abs(np.gradient(size)) / step < size
    return step * float(np.count_nonzero(steady & (size > 0.02) & (size < 0.25)))


def _outward(value: float, digits: int, sign: int) -> float:
    return sign * math.ceil(round(sign * value * 10**digits, 6)) / 10**digits


def _excitation(drive: Drive, logged: Samples, timing: Timing) -> list[str]:
    top, doubts = logged.amplitude, []
    large = logged.signed[np.abs(logged.signed) > top / 3]
    if top < 0.02:
        doubts.append(f"the command stays within {top:.4f} rad")
    if min((large > 0).sum(), (large < 0).sum()) < 0.02 * len(large):
        doubts.append("it steers to one side only")
    elif (turns := np.count_nonzero(np.diff(np.sign(large)))) < 6:
        doubts.append(f"too few changes of side: {turns}")
    if (duration := len(drive.times) * float(np.median(np.diff(drive.times)))) < 15:
        doubts.append(f"only {duration:.0f} s of it can be used")
    if not timing.certain:
        doubts.append("the delay cannot be told from the lag; add quick steps to the command")
    return [f"too little excitation: {doubt}" for doubt in doubts]


def _misfit(timing: Timing, explained: float, gain: float, offset_share: float) -> list[str]:
    doubts = []
    if explained < 0.8:
        doubts.append(
            f"a gain, a delay and a lag explain only {max(explained, 0):.0%} of the response"
        )
    if offset_share > 0.2:
        doubts.append(
            f"the offset is {offset_share:.0%} of a large command; look in the plot for outliers, "
            "which a lower --coverage leaves out"
        )
    if max(timing.delay, timing.lag) > 0.95 * LONGEST:
        doubts.append(
            f"the delay or the lag is at its limit of {LONGEST:g} s; do the clocks agree?"
        )
    if not 0.4 < gain < 2.5:
        doubts.append(f"the gain is {gain:.2f}; check the units, and the steering ratio")
    return [f"poor fit: {doubt}" for doubt in doubts]
