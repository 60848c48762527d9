"""The calibration's figure: the samples inside their sector, and a stretch of the log."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rcbf_ros.core.types import Array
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
    shown = samples[:: math.ceil(len(samples.signed) / _MAX_POINTS)]
    _draw_sector(plane, found, shown)
    _draw_stretch(history, found, drive, samples)
    reach = 1.3 * max(np.abs(shown.angles).max(), np.abs(shown.signed).max())
    for axes in (plane, history):
        axes.set_ylim(-reach, reach)  # or wide bounds would flatten the samples
    figure.savefig(to, dpi=110)


def _draw_sector(plane: Axes, found: Calibration, shown: Samples) -> None:
    (low, high), offset = found.sector, found.offset
    u = np.array([min(shown.signed.min(), 0), 0, max(shown.signed.max(), 0)])
    lower, upper = np.minimum(low * u, high * u), np.maximum(low * u, high * u)
    _band(plane, u, lower, upper, 0.2, f"sector [{low:g}, {high:g}]")
    _band(plane, u, lower - offset, upper + offset, 0.1, f"offset {offset:g} rad")
    outside = shown.excess(low, high) > offset
    for which, colour, label in (
        (~shown.held_out & ~outside, GREY, "fitted"),
        (shown.held_out & ~outside, ORANGE, f"held out: {found.coverage:.1%} covered"),
        (outside, RED, "outside the bounds"),
    ):
        plane.plot(shown.signed[which], shown.angles[which], ".", ms=3, color=colour, label=label)
    command = f"command less {found.trim:g} of trim," if found.trim else "command"
    plane.set_xlabel(f"{command} after {found.delay:g} s of delay and {found.lag:g} s of lag (rad)")
    plane.set_ylabel("wheel angle (rad)")
    plane.legend(frameon=False, loc="upper left")


def _draw_stretch(history: Axes, found: Calibration, drive: Drive, samples: Samples) -> None:
    """The liveliest one that the first fit did not see."""
    (low, high), offset = found.sector, found.offset
    lively = np.abs(samples.signed) * samples.held_out
    start = _STRETCH * np.bincount((drive.times / _STRETCH).astype(int), lively).argmax()
    times = np.linspace(start, min(start + _STRETCH, drive.times[-1]), 1000)
    signed, size = (
        drive.sample(drive.lagged(u, found.lag or 1e-9), times - found.delay)
        for u in (drive.commands, np.abs(drive.commands))
    )
    centre, spread = (high + low) / 2 * signed, (high - low) / 2 * size + offset
    _band(history, times, centre - spread, centre + spread, 0.2, "bounds")
    history.plot(times, drive.sample(drive.commands, times), color=GREY, lw=1, label="command")
    near = (drive.times >= times[0]) & (drive.times <= times[-1])
    history.plot(drive.times[near], drive.angles[near], ".", ms=3, color=ORANGE, label="wheel")
    history.set(xlabel="time in the log, without its gaps (s)", ylabel="angle (rad)")
    history.legend(frameon=False, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))


def _band(axes: Axes, x: Array, lower: Array, upper: Array, alpha: float, label: str) -> None:
    axes.fill_between(x, lower, upper, alpha=alpha, label=label, color=BLUE, linewidth=0)
