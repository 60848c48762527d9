"""The warnings of a calibration: what the log lacks, and what the model does not explain."""

import numpy as np

from rcbf_ros.tools.calibration.bounds import Samples
from rcbf_ros.tools.calibration.drive import Drive
from rcbf_ros.tools.calibration.timing import LONGEST, Timing
from rcbf_ros.tools.logs.signal import LogError

_INSTANT = 0.025  # s of delay and lag; no vehicle turns sooner after its command
_NO_LAG = 0.01  # s
_EXACT = 1e-3  # of a large command: the usual error of a response that no sensor measured


class EchoError(LogError):
    """The response was computed from the command, and says nothing of the vehicle."""


def of_echo(logged: Samples, timing: Timing, from_yaw: bool) -> list[str]:
    """Refuses a response that is too perfect, and warns of one that may be."""
    if timing.lag > _NO_LAG or not logged.signed.any():
        return []
    line = np.polyfit(logged.signed, logged.angles, 1)
    error = np.median(np.abs(logged.angles - np.polyval(line, logged.signed))) / logged.amplitude
    instant = timing.delay + timing.lag < _INSTANT and line[0] > 0.05
    if from_yaw and instant and error < 0.1:
        raise EchoError(
            "the yaw rate only echoes the command: it follows at once, as no vehicle does. "
            "Odometry such as vesc_to_odom's computes it from the command; record a gyro"
        )
    if instant and error < _EXACT:
        raise EchoError(
            "the response only echoes the command: it follows at once and exactly. A servo with "
            "no sensor reports its command; use a gyro, with --speed and --yaw-rate"
        )
    if from_yaw and error < _EXACT:
        return ["the yaw rate has neither lag nor noise; is it a late echo of the command?"]
    return []


def of_excitation(drive: Drive, logged: Samples, timing: Timing) -> list[str]:
    top, doubts = logged.amplitude, []
    large = logged.signed[np.abs(logged.signed) > top / 3]
    if top < 0.02:
        doubts.append(f"the command stays within {top:.4f} rad")
    if min((large > 0).sum(), (large < 0).sum()) < 0.02 * len(large):
        doubts.append("it steers to one side only")
    elif (turns := np.count_nonzero(np.diff(np.sign(large)))) < 6:
        doubts.append(f"too few changes of side: {turns}")
    if (duration := len(drive.times) * drive.spacing) < 15:
        doubts.append(f"only {duration:.0f} s of it can be used")
    if not timing.certain:
        doubts.append("the delay cannot be told from the lag; add quick steps to the command")
    return [f"too little excitation: {doubt}" for doubt in doubts]


def of_model(
    drive: Drive, timing: Timing, explained: float, gain: float, offset_share: float
) -> list[str]:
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
    if timing.delay < -1.9 * drive.step:  # the fit allows it two steps
        doubts.append("the response comes before the command; do the clocks agree?")
    return [f"poor fit: {doubt}" for doubt in doubts]


def of_clock(drive: Drive) -> list[str]:
    """A likely cause of other doubts."""
    if drive.jitter <= drive.spacing / 2:
        return []
    return [
        f"the samples' spacing strays by {drive.jitter * 1e3:.0f} ms; if their times are those "
        "of arrival, that widens the bounds: stamp them at the source"
    ]


def of_bounds(low: float, high: float, covered: float, coverage: float) -> list[str]:
    doubts = []
    if high > 4 * low:
        doubts.append("the sector is too wide for the filter to pass much at all")
    if covered < coverage - 0.04:
        doubts.append(f"the bounds cover only {covered:.1%} of the held-out samples")
    return [f"poor fit: {doubt}" for doubt in doubts]
