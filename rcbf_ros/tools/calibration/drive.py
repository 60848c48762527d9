"""The command and the wheel angle on one clock, and what a given delay and lag make of them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

from rcbf_ros.core.types import Array
from rcbf_ros.tools.logs.signal import MAX_SAMPLES, LogError, Signal

_SILENCE = 0.5  # s; with no sample of either signal for longer, the logger was away
_SETTLE = 1.0  # s after a start or a silence, while the wheel shows commands that were not logged
_LEAST = 100  # samples
_BLOCKS = 20  # of which every fourth is held out
_FAST = 0.4  # of the drive's high speed; the yaw rate of slower samples is not used
_STEADY = 0.3  # s after the last slow sample


@dataclass(frozen=True)
class Drive:
    step: float
    commands: Array  # the mean over each step from time 0; each is held until the next
    times: Array
    angles: Array
    held_out: Array  # every fourth twentieth of the samples, which the first fit does not see

    @cached_property
    def jitter(self) -> float:
        """How far the samples' spacing commonly strays from the usual."""
        return float(np.percentile(np.abs(np.diff(self.times) - self.spacing), 90))

    @cached_property
    def spacing(self) -> float:
        """The usual time between two samples."""
        return float(np.median(np.diff(self.times)))

    def lagged(self, inputs: Array, lag: float) -> Array:
        """Each row of inputs, one for each step, through the lag: its value at each step's end."""
        pole = math.exp(-self.step / lag)
        return lfilter([1 - pole], [1, -pole], inputs, zi=pole * inputs[..., :1])[0]

    def sample(self, lagged: Array, times: Array) -> Array:
        position = np.clip(times / self.step - 1, 0, lagged.shape[-1] - 1.000001)
        index = position.astype(int)
        before = lagged.take(index, -1)
        return before + (position - index) * (lagged.take(index + 1, -1) - before)

    def only(self, which: Array) -> "Drive":
        times = self.times[which]
        return Drive(self.step, self.commands, times, self.angles[which], _held_out(len(times)))

    def excerpt(self, duration: float = 180.0) -> "Drive":
        """Of the samples that are not held out, the stretch in which the command moves most."""
        times, angles = self.times[~self.held_out], self.angles[~self.held_out]
        first, count = 0, round(duration / self.step)
        if len(self.commands) > count + 1:
            # Each sample answers for the moves since the last, or for a second of them.
            steps = np.minimum(times / self.step, len(self.commands) - 1).astype(int)
            moved = np.cumsum(np.abs(np.diff(self.commands, prepend=self.commands[0])))
            since = np.maximum(np.r_[0, steps[:-1]], steps - round(1 / self.step))
            moved = np.cumsum(np.bincount(steps, moved[steps] - moved[since], len(moved)))
            first = int((moved[count:] - moved[:-count]).argmax())
            times = times - first * self.step
            inside = (times > _SETTLE) & (times < duration)
            times, angles = times[inside], angles[inside]
        if len(times) < _LEAST // 2:
            raise LogError(
                f"the log excites too little: {len(times)} samples show the command move"
            )
        commands = self.commands[first : first + count + 1]
        return Drive(self.step, commands, times, angles, np.zeros(len(times), bool))


def align(command: Signal, measured: Signal) -> Drive:
    if measured.step > 1.0:
        raise LogError(
            f"{measured.label}: samples are {measured.step:g} s apart; "
            "if the time is not in seconds, give --time-unit"
        )
    for signal in (command, measured):
        if (size := np.percentile(np.abs(signal.values), 99)) > math.pi / 2:
            raise LogError(
                f"{signal.label}: reaches {size:.3g} rad, more than a wheel can turn; "
                "if it is in degrees or another unit, give --command-unit or --measured-unit"
            )
    start, end = command.times[0], command.times[-1] + _SETTLE
    inside = (measured.times >= start) & (measured.times <= end)
    if inside.sum() < _LEAST:
        spans = (
            f"{s.label} from {s.times[0]:.1f} to {s.times[-1]:.1f} s" for s in (command, measured)
        )
        raise LogError(
            f"only {inside.sum()} samples overlap in time, expected {_LEAST}: {'; '.join(spans)}"
        )

    # Shorten each silence, so that a pause of hours between two drives costs nothing.
    events = np.union1d(command.times, measured.times[inside])
    gaps = np.diff(events, prepend=-np.inf)
    silent = gaps > max(_SILENCE, 5 * measured.step)
    clock = np.cumsum(np.where(silent, _SILENCE, gaps)) - _SILENCE
    sent, times = (np.interp(t, events, clock) for t in (command.times, measured.times[inside]))
    resumed = clock[silent]
    settled = times - resumed[np.searchsorted(resumed, times, "right") - 1] > _SETTLE
    # A gap in the commands alone is a loss too, unless they are logged only when they change.
    lost = np.diff(command.times) > max(10 * command.step, 0.2)
    ends = np.r_[-np.inf, sent[1:][lost]]
    known = times > ends[np.searchsorted(sent[:-1][lost], times)] + _SETTLE
    if known.mean() > 0.5:
        settled &= known
    if (count := int(settled.sum())) < _LEAST:
        raise LogError(
            f"only {count} samples come over {_SETTLE:g} s after a start or a gap in the log, "
            f"expected {_LEAST}"
        )

    step = max(min(command.step, measured.step, 0.01), 0.002, clock[-1] / MAX_SAMPLES)
    knots = np.append(sent, clock[-1] + 2 * step)
    area = np.concatenate([[0.0], np.cumsum(command.values * np.diff(knots))])
    means = np.diff(np.interp(np.arange(0, knots[-1], step), knots, area)) / step
    return Drive(step, means, times[settled], measured.values[inside][settled], _held_out(count))


def _held_out(count: int) -> Array:
    return np.arange(count) * _BLOCKS // count % 4 == 2


def from_yaw_rate(speed: Signal, yaw_rate: Signal, wheelbase: float, understeer: float) -> Signal:
    """The wheel angle of a steady turn. It divides by the speed, so slow samples are left out."""
    if (top := np.percentile(np.abs(yaw_rate.values), 99)) > 10:
        raise LogError(
            f"{yaw_rate.label}: reaches {top:.3g} rad/s; if it is in deg/s, give --yaw-rate-unit"
        )
    v = np.interp(yaw_rate.times, speed.times, speed.values, left=0.0, right=0.0)
    least = max(_FAST * np.percentile(v, 90), wheelbase)
    # Nor is a turn steady that has only just left a crawl.
    slow = yaw_rate.times[v < least]
    last_slow = np.append(-np.inf, slow)[np.searchsorted(slow, yaw_rate.times, "right")]
    fast = yaw_rate.times - last_slow > _STEADY
    if fast.sum() < _LEAST:
        raise LogError(
            f"{speed.label}: only {fast.sum()} samples of {yaw_rate.label} are at {least:.2g} m/s "
            f"or more, expected {_LEAST}; do the two overlap in time, and does the vehicle move?"
        )
    v, r = v[fast], yaw_rate.values[fast]
    angles = np.arctan(wheelbase * r / v) + understeer * r * v
    return Signal(yaw_rate.label, yaw_rate.times[fast], angles)
