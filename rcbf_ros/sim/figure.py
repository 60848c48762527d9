"""The demo's figure: paths, steering and barrier value of each run."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import SymmetricalLogLocator

from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.world import World

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_METHOD_COLOURS = {"none": "#777777", "ecbf": "#E69F00", "recbf": "#0072B2", "lookahead": "#009E73"}
_OTHER_COLOURS = ("#56B4E9", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#000000")
_HAZARD = "#D55E00"
_STYLE = {
    "text.parse_math": False,  # titles and run names are users' text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "font.size": 10,
}


def draw(title: str, world: SimulatorParameters, results: Mapping[str, Result], to: Path) -> None:
    with rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(10, 6.4), layout="constrained")
        axes = figure.subplot_mosaic("PP;SB", height_ratios=[1.35, 1])
        paths, steering, barrier = axes["P"], axes["S"], axes["B"]
        _draw_hazards(
            paths, world, max((r.trace for r in results.values()), key=lambda t: t["s"][-1])
        )
        close_up = _close_up(paths, world, results)
        for index, (name, result) in enumerate(results.items()):
            colour = _METHOD_COLOURS.get(name, _OTHER_COLOURS[index % len(_OTHER_COLOURS)])
            trace, label = result.trace, f"{name}: {result.clearance:+.3f} m"
            dashes = (0, (4, 3)) if name == "ecbf" else "-"  # it often lies right on recbf
            paths.plot(
                trace["s"],
                trace["e"],
                color=colour,
                label=label,
                ls=dashes,
                zorder=2 + (name == "ecbf"),
            )
            if close_up:
                close_up.plot(trace["s"], trace["e"], color=colour)
            steering.plot(trace["time"], trace["steering"], color=colour, linewidth=1)
            barrier.plot(trace["time"], trace["barrier"], color=colour, linewidth=1)

        figure.suptitle(title)
        paths.set(xlabel="along the path (m)", ylabel="offset (m)")
        paths.legend(  # matplotlib 3.6 has no loc="outside ..."
            title="least clearance",
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=4,
            frameon=False,
        )
        steering.set(xlabel="time (s)", ylabel="steering command (rad)")
        if max(np.abs(result.trace["steering"]).max() for result in results.values()) > 1:
            _compress(steering)
        barrier.set(xlabel="time (s)", ylabel="barrier value (safe above 0)")
        barrier.axhline(0, color=_HAZARD, linewidth=1, linestyle="--")
        _compress(barrier)
        figure.savefig(to, dpi=110)


def _close_up(
    paths: Axes, world: SimulatorParameters, results: Mapping[str, Result]
) -> Axes | None:
    """An inset where several runs graze a lone obstacle, and their paths would look alike."""
    grazing = [result.trace for result in results.values() if abs(result.clearance) < 0.3]
    if len(grazing) < 2 or len(world.obstacles.s) != 1:
        return None
    s = world.obstacles.s[0]
    e = np.interp(s, grazing[0]["s"], grazing[0]["e"])
    inset = paths.inset_axes((0.66, 0.04, 0.32, 0.42), xticks=[], yticks=[])
    _draw_hazards(inset, world, grazing[0])
    inset.set(xlim=(s - 1.3, s + 1.3), ylim=(e - 0.3, e + 0.3), aspect="auto")
    inset.spines[:].set_visible(True)
    paths.indicate_inset_zoom(inset, edgecolor="black")
    return inset


def _compress(axes: Axes) -> None:
    """Linear near zero, logarithmic beyond 1."""
    axes.set_yscale("asinh")
    axes.yaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=1))
    axes.minorticks_off()
    axes.yaxis.set_major_formatter("{x:g}")


def _draw_hazards(axes: Axes, world: SimulatorParameters, trace: Mapping[str, list[float]]) -> None:
    """Each hazard, and paler, the region that the vehicle's centre must stay out of."""
    body, given = world.vehicle.radius + world.vehicle.width / 2, world.obstacles
    time, along = np.array(trace["time"]), np.array(trace["s"])
    for k, (s, e, radius) in enumerate(zip(given.s, given.e, given.radius, strict=True)):
        s_dot, e_dot = (rates[k] if rates else 0.0 for rates in (given.s_dot, given.e_dot))
        met = time[np.abs(s + s_dot * time - along).argmin()]  # it is drawn where it was then
        for size, alpha in ((radius + body, 0.15), (radius, 0.6)):
            centre = (s + s_dot * met, e + e_dot * met)
            axes.add_patch(Circle(centre, size, color=_HAZARD, alpha=alpha, linewidth=0))

    edges = np.transpose(list(map(World(world).edges, trace["s"])))
    for edge, side in zip(edges, (1, -1), strict=True):
        if np.isfinite(edge).all():
            axes.plot(along, side * edge, color=_HAZARD, linewidth=1.5)
            axes.fill_between(
                along, side * edge, side * (edge - body), color=_HAZARD, alpha=0.15, linewidth=0
            )
    if np.isfinite(edges).all():
        axes.set_ylim(-1.25 * edges[1].max(), 1.25 * edges[0].max())
    elif np.ptp(along) < 50 * body:
        axes.set_aspect("equal", adjustable="datalim")
