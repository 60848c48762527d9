"""The demo's figure: paths, commands and barrier value of each run."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import SymmetricalLogLocator
from numpy.typing import ArrayLike

from rcbf_ros.sim.parameters import RunParameters, SimulatorParameters
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.robot import RobotWorld
from rcbf_ros.sim.world import World
from rcbf_ros.tools.report.robot import draw_knowledge
from rcbf_ros.tools.report.style import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, styled

_METHOD_COLOURS = {"none": GREY, "ecbf": ORANGE, "recbf": BLUE, "lookahead": GREEN}
_OTHER_COLOURS = (SKY, BLUE, GREEN, PINK, ORANGE, BLACK)
_GRAZE = 0.3  # m of clearance, either way
Trace = Mapping[str, list[Any]]


@dataclass(frozen=True)
class _Scene:
    """How the runs' paths are drawn."""

    points: Callable[[Trace], Iterable[ArrayLike]]  # across, and up
    unit: str = " m"  # of the clearance
    close_up: Axes | None = None


@styled
def draw(
    title: str, world: RunParameters, results: Mapping[str, Result], to: Path | BinaryIO
) -> None:
    figure = Figure(figsize=(10, 6.4), layout="constrained")
    slows = isinstance(world, SimulatorParameters) and world.braking.deceleration > 0
    axes = figure.subplot_mosaic("PPP;CSB" if slows else "PP;CB", height_ratios=[1.35, 1])
    paths, commands, barrier = axes["P"], axes["C"], axes["B"]
    scene = _set_scene(paths, commands, world, results)
    for index, (name, result) in enumerate(results.items()):
        colour = _METHOD_COLOURS.get(name, _OTHER_COLOURS[index % len(_OTHER_COLOURS)])
        style: dict[str, Any] = {"color": colour}
        if name == "ecbf":  # it often lies right on recbf
            style |= {"linestyle": (0, (4, 3)), "zorder": 3}
        trace = result.trace
        if slows:
            axes["S"].plot(trace["time"], trace["speed"], linewidth=1, **style)
            axes["S"].set(xlabel="time (s)", ylabel="speed (m/s)")
        label = f"{name}: {result.clearance:+.3f}{scene.unit}"
        points = list(scene.points(trace))
        line, *_ = paths.plot(*points, **style)
        line.set_label(label)
        if scene.close_up:
            scene.close_up.plot(*points, **style)
        inputs = commands.plot(trace["time"], trace["command"], linewidth=1, **style)
        if isinstance(world, RobotWorld):
            inputs[1].set_linestyle(":")
            commands.legend(inputs, ["speed (m/s)", "turn (rad/s)"], frameon=False)
        barrier.plot(trace["time"], trace["barrier"], linewidth=1, **style)

    figure.suptitle(title)
    if isinstance(world, RobotWorld):
        paths.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    else:
        paths.legend(
            title="least clearance",
            ncols=4,
            frameon=False,
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
        )
    commands.set_xlabel("time (s)")
    if max(np.abs(result.trace["command"]).max() for result in results.values()) > 2:
        _compress(commands)
    barrier.set(xlabel="time (s)", ylabel="barrier value (safe above 0)")
    barrier.axhline(0, color=RED, linewidth=1, linestyle="--")
    _compress(barrier)
    figure.savefig(to, dpi=110)


def _set_scene(
    paths: Axes, commands: Axes, world: RunParameters, results: Mapping[str, Result]
) -> _Scene:
    """Draws the hazards, and labels the axes."""
    if isinstance(world, SimulatorParameters) and world.scanner.beams and world.path.file:
        road = World(world)
        draw_plan(paths, road)
        paths.set(xlabel="x (m)", ylabel="y (m)")
        commands.set_ylabel("steering command (rad)")
        return _Scene(lambda trace: road.path.points(np.array(trace["s"]), np.array(trace["e"])).T)
    if isinstance(world, SimulatorParameters):
        farthest = max(results.values(), key=lambda result: result.trace["s"][-1])
        _draw_hazards(paths, world, farthest.trace)
        paths.set(xlabel="along the path (m)", ylabel="offset (m)")
        commands.set_ylabel("steering command (rad)")
        return _Scene(itemgetter("s", "e"), close_up=_close_up(paths, world, results))
    if isinstance(world, RobotWorld):
        for x, y, radius in world.discs().tolist():
            _draw_disc(paths, (x, y), radius, world.robot.radius)
        draw_knowledge(paths, world, list(results.values())[-1])
        paths.set(xlabel="x (m)", ylabel="y (m)")
        commands.set_ylabel("command")
        return _Scene(itemgetter("x", "y"))
    paths.set(xlabel="time (s)", ylabel="states")
    commands.set_ylabel("inputs")
    return _Scene(itemgetter("time", "state"), unit="")


def draw_plan(axes: Axes, world: World) -> None:
    """The walls and the obstacles from above, to scale."""
    axes.add_collection(LineCollection(list(world.walls()), colors=RED, linewidths=1.5))
    for x, y, radius, _, _ in world.obstacles(0.0).tolist():
        _draw_disc(axes, (x, y), radius, 0.0)
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")


def _draw_disc(axes: Axes, centre: tuple[float, float], radius: float, body: float) -> None:
    for size, alpha in ((radius + body, 0.15), (radius, 0.6)):
        axes.add_patch(Circle(centre, size, color=RED, alpha=alpha, linewidth=0))


def _close_up(
    paths: Axes, world: SimulatorParameters, results: Mapping[str, Result]
) -> Axes | None:
    """An inset where several runs graze a lone obstacle, and their paths would look alike."""
    grazing = [result.trace for result in results.values() if abs(result.clearance) < _GRAZE]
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


def _draw_hazards(axes: Axes, world: SimulatorParameters, trace: Trace) -> None:
    """Each hazard, and paler, the region that the vehicle's centre must stay out of."""
    body, given = world.vehicle.radius + world.vehicle.width / 2, world.obstacles
    scene, time, along = World(world), trace["time"], np.array(trace["s"])
    for k, (s, e, radius) in enumerate(zip(given.s, given.e, given.radius, strict=True)):
        s_dot, e_dot = (rates[k] if rates else 0.0 for rates in (given.s_dot, given.e_dot))
        travel = np.array([scene.things[k].travel(t)[0] for t in time])
        met = travel[np.abs(s + s_dot * travel - along).argmin()]  # it is drawn where it was then
        _draw_disc(axes, (s + s_dot * met, e + e_dot * met), radius, body)

    edges = np.transpose(list(map(scene.edges, trace["s"])))
    for edge, side in zip(edges, (1, -1), strict=True):
        if np.isfinite(edge).all():
            axes.plot(along, side * edge, color=RED, linewidth=1.5)
            axes.fill_between(
                along, side * edge, side * (edge - body), color=RED, alpha=0.15, linewidth=0
            )
    if np.isfinite(edges).all():
        left, right = edges.max(1)
        axes.set_ylim(-1.25 * right, 1.25 * left)
    elif np.ptp(along) < 50 * body:
        axes.set_aspect("equal", adjustable="datalim")
