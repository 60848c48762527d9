"""The warnings of a calibration: what the log lacks, and what the model does not explain."""

import numpy as np

from rcbf_ros.tools.calibration.bounds import Samples
from rcbf_ros.tools.calibration.drive import Drive
from rcbf_ros.tools.calibration.timing import LONGEST, Timing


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
