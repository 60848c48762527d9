"""Puts the timing and the bounds together, and tests them on held-out samples."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import binary_dilation, binary_opening, binary_propagation

from rcbf_ros.monitor.finding import round_down, round_up
from rcbf_ros.params.files import spell
from rcbf_ros.tools.calibration import bounds, doubts
from rcbf_ros.tools.calibration.bounds import Bounds, Samples
from rcbf_ros.tools.calibration.curve import small_gains
from rcbf_ros.tools.calibration.drive import Drive
from rcbf_ros.tools.calibration.linkage import Stops, find_stops, find_trim
from rcbf_ros.tools.calibration.timing import LONGEST, find_timing
from rcbf_ros.tools.logs.signal import LogError

FORMAT_VERSION = 1
_DWELL = 2.0  # s for which a log should hold small commands
_WIDENING = 0.03  # of each end of the sector, if it does not
_WIDENED = "The log seldom holds a small command, so the sector is wider by {:g}. Steps show more."
_STALL = 0.3  # s of steering with no turn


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
    trim: float = 0.0  # rad; the sector and the offset are of the command less this
    max_angle: float | None = None  # rad; the command at the nearer end stop, if one was met

    def block(self) -> str:
        """As YAML, for a parameter file."""
        remarks = [
            f"The bounds cover {self.coverage:.1%} of the held-out samples.",
            f"Mean gain {self.gain:g}. Commands past {self.amplitude:g} rad were hardly tried.",
            *([_WIDENED.format(self.widened)] if self.widened else []),
            "The wheel turns no further past max_angle. Keep your own max_rate beside these."
            if self.max_angle
            else "Keep your own max_angle and max_rate beside these.",
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        names = ["sector", "offset", "delay", "lag"]
        names += [name for name in ("trim", "max_angle") if getattr(self, name)]
        values = [f"  {name}: {spell(getattr(self, name))}" for name in names]
        return "\n".join([*(f"# {remark}" for remark in remarks), "actuator:", *values])


def calibrate(
    drive: Drive, coverage: float, margin: float, from_yaw: bool = False
) -> tuple[Calibration, Drive, Samples]:
    """The bounds hold `coverage` of the samples, and then each end moves out by `margin`.

    Also gives what was used of the drive, with commands less the trim, and its samples.
    """
    for name, values in (("command", drive.commands), ("response", drive.angles)):
        if np.ptp(values) < 1e-6:
            raise LogError(f"the log excites too little: the {name} never changes")
    timing = find_timing(drive)
    logged = bounds.as_logged(drive, timing)
    warnings = doubts.of_echo(logged, timing, from_yaw)
    if from_yaw and logged.signed.any():
        drive = _without_stalls(drive, logged)
        if dropped := len(logged.angles) - len(drive.times):
            warnings.append(
                f"left out {dropped} samples in which the vehicle was steered and did not turn; "
                "if it was not stuck, the steering failed, and no sector holds"
            )
    stops = find_stops(drive, timing)
    drive = replace(drive, commands=np.clip(drive.commands, *stops))
    trim = find_trim(drive, timing)
    if trim or stops != Stops():
        drive = replace(drive, commands=drive.commands - trim)
        timing = find_timing(drive)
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

    def fitted(sharp: Samples, logged: Samples, at_least: Bounds) -> Bounds:
        low, high, offset = bounds.find_bounds(sharp, noise, coverage)
        low, high = min(low, weakest), max(high, strongest)
        low = min(max(low - margin, low / 2, 0.01), at_least.low)
        high = max(high + margin, low, at_least.high)
        needed = float(np.quantile(logged.excess(low, high), coverage))
        offset = min(max(needed, offset, at_least.offset), 1.0)
        return Bounds(round_down(low, 3), round_up(high, 3), round_up(offset, 4))

    tested = fitted(sharp[~sharp.held_out], seen, Bounds(math.inf, 0.0, 0.0))
    covered = float((unseen.excess(tested.low, tested.high) <= tested.offset).mean())
    # Having served as the test, the held-out samples may widen the bounds too.
    low, high, offset = fitted(sharp, logged, tested)
    gain_varies = high - low > 4 * margin > 0
    widened = _WIDENING if gain_varies and _dwell(drive, logged) < _DWELL else 0.0
    low, high = round_down(max(low - widened, low / 2), 3), round_up(high + widened, 3)
    explained = 1 - float(np.var(unseen.angles - gain * unseen.signed) / np.var(logged.angles))
    top = logged.amplitude
    warnings += doubts.of_excitation(drive, logged, timing)
    warnings += doubts.of_model(drive, timing, explained, gain, offset / top)
    if warnings:
        warnings += doubts.of_clock(drive)
    warnings += doubts.of_bounds(low, high, covered, coverage)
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
        warnings=tuple(warnings),
        widened=widened,
        trim=trim,
        max_angle=None if stops == Stops() else round_down(min(-stops.right, stops.left), 3),
    )
    return found, drive, logged


def _without_stalls(drive: Drive, logged: Samples) -> Drive:
    """A logged speed is often the motor's, and goes on when the vehicle is stuck."""
    steered = np.abs(logged.signed) > logged.amplitude / 2
    expected = logged.gain * np.maximum(logged.size, logged.amplitude / 4)
    idle = np.abs(logged.angles) < expected / 4
    count = max(round(_STALL / drive.spacing), 3)
    stalled = binary_propagation(binary_opening(idle & steered, np.ones(count)), mask=idle)
    stalled = binary_dilation(stalled, np.ones(2 * count + 1))
    return drive if stalled.mean() > 0.5 else drive.only(~stalled)


def _dwell(drive: Drive, logged: Samples) -> float:
    """For how long the command is small, and steady enough to show its gain."""
    size, step = np.abs(logged.signed) / logged.amplitude, drive.spacing
    steady = np.abs(np.gradient(size)) / step < size
    return step * float(np.count_nonzero(steady & (size > 0.02) & (size < 0.25)))
