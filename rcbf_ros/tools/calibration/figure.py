"""The calibration's figure: the samples inside their sector, and a stretch of the log."""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from rcbf_ros.tools.calibration.bounds import Samples
from rcbf_ros.tools.calibration.drive import Drive
from rcbf_ros.tools.calibration.fit import Calibration
from rcbf_ros.tools.report.style import BLUE, GREY, ORANGE, RED, styled

_MAX_POINTS = 8000
_STRETCH = 10.0  # s


@styled
def draw(found: Calibration, drive: Drive, samples: Samples, title: str, to: Path) -> None:
    figure = Figure(figsize=(11, 5.2), layout="constrained")
    plane, history = figure.subplots(1, 2, width_ratios=[1, 1.3])
    figure.suptitle(title)
    (low, high), offset = found.sector, found.offset

    shown = samples[:: math.ceil(len(samples.signed) / _MAX_POINTS)]
    u = np.array([min(shown.signed.min(), 0), 0, max(shown.signed.max(), 0)])
    edges = np.minimum(low * u, high * u), np.maximum(low * u, high * u)
    band = {"color": BLUE, "linewidth": 0}
    plane.fill_between(u, *edges, alpha=0.2, label=f"sector [{low:g}, {high:g}]", **band)
    plane.fill_between(
        u, edges[0] - offset, edges[1] + offset, alpha=0.1, label=f"offset {offset:g} rad", **band
    )
    outside = shown.excess(low, high) > offset
    for which, colour, label in (
        (~shown.held_out & ~outside, GREY, "fitted"),
        (shown.held_out & ~outside, ORANGE, f"held out: {found.coverage:.1%} covered"),
        (outside, RED, "outside the bounds"),
    ):
        plane.plot(shown.signed[which], shown.angles[which], ".", ms=3, color=colour, label=label)
    plane.set_xlabel(f"command after {found.delay:g} s of delay and {found.lag:g} s of lag (rad)")
    reach = 1.3 * max(np.abs(shown.angles).max(), np.abs(shown.signed).max())
    plane.set_ylim(-reach, reach)  # or wide bounds would flatten the samples
    history.set_ylim(-reach, reach)
    plane.set_ylabel("wheel angle (rad)")
    plane.legend(frameon=False, loc="upper left")

    # The liveliest stretch that the first fit did not see.
    lively = np.abs(samples.signed) * samples.held_out
    start = _STRETCH * np.bincount((drive.times / _STRETCH).astype(int), lively).argmax()
    times = np.linspace(start, min(start + _STRETCH, drive.times[-1]), 1000)
    signed, size = (
        drive.sample(drive.lagged(u, found.lag or 1e-9), times - found.delay)
        for u in (drive.commands, np.abs(drive.commands))
    )
    centre, spread = (high + low) / 2 * signed, (high - low) / 2 * size + offset
    history.fill_between(times, centre - spread, centre + spread, alpha=0.2, label="bounds", **band)
    history.plot(times, drive.sample(drive.commands, times), color=GREY, lw=1, label="command")
    near = (drive.times >= times[0]) & (drive.times <= times[-1])
    history.plot(drive.times[near], drive.angles[near], ".", ms=3, color=ORANGE, label="wheel")
    history.set(xlabel="time in the log, without its gaps (s)", ylabel="angle (rad)")
    history.legend(frameon=False, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
    figure.savefig(to, dpi=110)
