"""`braking` from a commanded and a measured speed: the pair that holds the whole log."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from rcbf_ros.core.types import Array
from rcbf_ros.tools.calibration.bounds import white_noise
from rcbf_ros.tools.logs.signal import LogError, Signal

_STEP = 0.01  # s
_DELAYS = np.arange(0, 2.01, 0.02)  # s; those that are tried
_RISE = 0.2  # s over which an acceleration is taken
_SPARE = 0.1  # of each rate
_LONGEST = 4 * 3600  # s


@dataclass(frozen=True)
class Brakes:
    deceleration: float
    delay: float
    acceleration: float
    warnings: tuple[str, ...]

    def block(self) -> str:
        """As YAML, for a parameter file."""
        remarks = ["Every stop in the log keeps within these.", *self.warnings]
        values = [f"  {n}: {getattr(self, n)}" for n in ("deceleration", "delay", "acceleration")]
        return "\n".join([*(f"# {remark}" for remark in remarks), "braking:", *values])


class Stops:
    """The sizes of a commanded and of a measured speed, in a log that has at least one stop."""

    def __init__(self, command: Signal, measured: Signal) -> None:
        start = max(command.times[0], measured.times[0])
        end = min(command.times[-1], measured.times[-1])
        if not 3 < end - start < _LONGEST:
            raise LogError(
                f"the two speeds overlap for {end - start:.3g} s, expected 3 s to 4 hours"
            )
        times = np.arange(start, end, _STEP)
        self.asked = np.abs(command.values[np.searchsorted(command.times, times, "right") - 1])
        self.speed = np.abs(np.interp(times, measured.times, median_filter(measured.values, 3)))
        self.top = float(np.percentile(self.speed, 99))
        self.slack = 3 * white_noise(measured.values) + 0.02 * self.top
        self.count = int(
            (np.diff((self.speed - self.asked > 3 * self.slack).astype(int)) > 0).sum()
        )
        if not self.count:
            raise LogError(
                "the log excites too little: the command never falls well below the speed"
            )

    def deceleration(self, delay: float) -> float:
        """What may be claimed after that delay, with some to spare."""
        rate = _strongest(self.asked, self.speed, self.slack, round(delay / _STEP))
        return math.floor(100 * (1 - _SPARE) * rate) / 100

    def duration(self, delay: float) -> float:
        """For how long the log's high speed would have to be held, to go as far as a stop does."""
        return delay + self.top / (2 * max(self.deceleration(delay), 1e-9))


def find_brakes(command: Signal, measured: Signal) -> Brakes:
    """Of the pairs that hold, the one that stops soonest from the log's high speed."""
    log = Stops(command, measured)
    asked, speed, top, slack = log.asked, log.speed, log.top, log.slack
    rates = [_strongest(asked, speed, slack, round(delay / _STEP)) for delay in _DELAYS]
    best = int(np.argmin(top * _DELAYS + top**2 / (2 * np.maximum(rates, 1e-9))))
    if rates[best] < 0.05:
        raise LogError("the speed stays above its command; check the columns and their units")
    span = round(_RISE / _STEP)
    rising = float((speed[span:] - speed[:-span]).max()) / _RISE
    warnings = []
    if log.count < 3:
        warnings.append(f"Warning: only {log.count} stops; log several, from the highest speed")
    if not (asked - speed > 3 * slack).any():
        warnings.append("Warning: it was never asked to speed up hard, so it may be quicker")
    delay = float(_DELAYS[best]) + slack / rates[best] + max(command.step, measured.step)
    return Brakes(
        deceleration=math.floor(100 * (1 - _SPARE) * rates[best]) / 100,
        delay=round(delay, 3),
        acceleration=max(math.ceil(100 * (1 + _SPARE) * rising) / 100, 0.01),
        warnings=tuple(warnings),
    )


def _strongest(asked: Array, speed: Array, slack: float, delay: int) -> float:
    """The most deceleration that may be claimed after that many steps, up to the most seen."""
    target = maximum_filter1d(asked, delay + 1, origin=delay // 2, mode="nearest")
    times, span = _STEP * np.arange(len(speed)), round(_RISE / _STEP)
    above = speed > target + slack
    stretch = np.cumsum(~above)
    low, high = 0.0, float((speed[:-span] - speed[span:]).max()) / _RISE
    for _ in range(10):
        rate = (low + high) / 2
        # While the speed is above its target, it must fall at that rate from wherever it was.
        lifted = speed + rate * times - stretch * (2 * speed.max() + high * times[-1])
        holds = (lifted - np.minimum.accumulate(lifted))[above].max(initial=0.0) <= slack
        low, high = (rate, high) if holds else (low, rate)
    return low
