"""A robot's run from above: its footprint, and what it knows of its surroundings on the way."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from rcbf_ros.params.sensing import Memory, Readings
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.robot import RANGE, RobotWorld
from rcbf_ros.sim.scanner import scan
from rcbf_ros.tools.report.style import BLACK, BLUE, RED
from rcbf_ros.world.discs import lifted
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.scan import Reader
from rcbf_ros.world.sight import SEEN
from rcbf_ros.world.sweep import Place, Sweep

_SHOWN = 0.4  # of the run
_TRAIL = 30  # ticks of each person's way
_UNSEEN = "#DDDDDD"


def draw_knowledge(axes: Axes, world: RobotWorld, result: Result) -> None:
    """The scans are taken again along the trace, and shown as they stood part of the way."""
    trace, body, angles = result.trace, world.robot.body, world.scanner.angles
    poses = list(zip(trace["x"], trace["y"], trace["yaw"], strict=True))
    memory, reader = (
        OccupancyMemory(Memory(), body, margin=0.0, leeway=0.02, speed=0.0),
        Reader(Readings(resolution=0.05), body),
    )
    shown = int(_SHOWN * len(poses))
    for pose, time in zip(poses[: shown + 1], trace["time"], strict=False):
        ranges = scan(world.discs(), Motion(*pose, 0.0, 0.0, 0.0), angles, RANGE)
        sweep = Sweep(ranges, angles[0], angles[1] - angles[0], 0.0, RANGE)
        view, returns = reader.read(sweep, Place(lifted(*pose), pose), time)
        memory.put("scan", view, returns, False)
        memory.prepare(*pose, time)

    places = np.concatenate([np.array(poses)[:, :2], world.discs()[:, :2]])
    room = 2.0 * ("people" in trace)
    (left, bottom), (right, top) = (
        places.min(0) - (1.5, 1.5 + room),
        np.add(places.max(0), (0.8, 0.8 + room)),
    )
    xs, ys = np.linspace(left, right, 400), np.linspace(bottom, top, 200)
    unseen = [[memory.sight(x, y) < SEEN for x in xs.tolist()] for y in ys.tolist()]
    colours, extent = ListedColormap(["white", _UNSEEN]), (left, right, bottom, top)
    axes.imshow(unseen, colours, origin="lower", extent=extent, vmin=0, vmax=1, zorder=0)
    axes.fill([], [], color=_UNSEEN, label="unseen")
    _, in_view = memory.latest["scan"]
    for rows, colour, label in (
        (in_view, BLACK, "in view"),
        (memory.remembered(RANGE), BLUE, "remembered"),
    ):
        axes.plot(*rows[:, :2].T, ".", color=colour, markersize=3, label=label)
    for pose in poses[:: max(len(poses) // 14, 1)]:
        axes.plot(*body.outline(*pose).T, color=BLACK, linewidth=0.5, alpha=0.4)
    if "people" in trace:
        walks = np.array(trace["people"][: shown + 1])
        axes.plot(walks[-_TRAIL:, :, 0], walks[-_TRAIL:, :, 1], color=RED, linewidth=1, alpha=0.4)
        axes.plot(*walks[-1].T, "o", color=RED, markersize=6, label="people, then")
    axes.fill(*body.outline(*poses[shown]).T, color=BLACK, zorder=4, label="the robot, then")
    axes.set(xlim=(left, right), ylim=(bottom, top))
