"""Draws track.gif and manoeuvre.png beside this file, from a run of config/track.yaml."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon
from PIL import Image

from rcbf_ros import Answer, Motion, SafetyFilter
from rcbf_ros.kernel.contract import Certificate
from rcbf_ros.sim.driver import BaselineDriver
from rcbf_ros.sim.scenario import load_scenario
from rcbf_ros.sim.simulation import Simulation
from rcbf_ros.sim.world import World
from rcbf_ros.tools.report.figure import draw_plan
from rcbf_ros.tools.report.style import BLACK, BLUE, ORANGE, styled

HERE = Path(__file__).parent
RUN = load_scenario("track").run("lookahead", {})
CAR, SCENE = RUN.check()
TUBE = "#9FD0F0"


@dataclass
class Tick:
    motion: Motion
    answer: Answer
    certificate: Certificate


def drive() -> list[Tick]:
    safety, simulation = SafetyFilter(RUN.safety_filter), Simulation(SCENE)
    driver, ticks, (first, second) = BaselineDriver(SCENE), [], simulation.scanner.angles[:2]
    while not simulation.done:
        now, motion = simulation.time, simulation.plant.motion
        safety.see_scan(simulation.scan(), first, second - first, 0.0, SCENE.scanner.range, now)
        answer = safety.step(motion, driver.command(motion, now), now)
        ticks.append(Tick(motion, answer, safety._guard.filter.kernel.certificate))
        simulation.advance(answer)
    assert simulation.result.clearance > 0
    return ticks


def draw_tick(axes: Axes, tick: Tick) -> None:
    draw_plan(axes, World(SCENE))
    if tube := tick.certificate.reach.tube:
        axes.add_collection(PolyCollection(tube.corners(), color=TUBE, linewidth=0, zorder=0))
    curve = np.asarray(tick.certificate.plan.reference.nodes)
    axes.plot(*curve[:, 1:3].T, color=BLUE, linewidth=1, linestyle="--", label="reference curve")
    m, body = tick.motion, CAR.vehicle
    outline = np.array([1, 1, -1, -1]) * body.length + 1j * np.array([1, -1, -1, 1]) * body.width
    corners = complex(m.x, m.y) + outline / 2 * np.exp(1j * m.yaw)
    colour = ORANGE if tick.answer.intervened else BLACK
    axes.add_patch(Polygon(np.c_[corners.real, corners.imag], fc=colour, ec=BLACK, zorder=3))
    axes.set_aspect("equal", adjustable="box")


@styled
def frame(tick: Tick) -> Image.Image:
    figure = Figure(figsize=(7.6, 4.2), dpi=90)
    axes, walls = figure.add_axes((0, 0, 1, 0.91)), World(SCENE).walls().reshape(-1, 2)
    draw_tick(axes, tick)
    (left, bottom), (right, top) = walls.min(0) - 0.3, walls.max(0) + 0.3
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    axes.plot([left + 0.2, left + 1.2], [bottom + 0.1] * 2, color=BLACK)
    axes.text(left + 0.7, bottom + 0.2, "1 m", ha="center")
    (wished, asked), (steered, sent) = tick.answer.nominal, tick.answer.command
    text = f"driver {asked:.1f} m/s {wished:+.2f} rad      sent {sent:.1f} m/s {steered:+.2f} rad"
    figure.text(0.5, 0.94, text, ha="center", family="monospace", size=12)
    (canvas := FigureCanvasAgg(figure)).draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


@styled
def still(tick: Tick) -> None:
    figure = Figure(figsize=(8, 3.0), layout="constrained")
    draw_tick(axes := figure.subplots(), tick)
    points = np.asarray(tick.certificate.plan.reference.nodes)[:, 1:3]
    (left, bottom), (right, top) = points.min(0) - 1, points.max(0) + 1
    axes.set(xlim=(left, right), ylim=(bottom, top), xlabel="x (m)", ylabel="y (m)")
    tube = Patch(color=TUBE, label="tube")
    figure.legend(handles=[*axes.lines, tube], loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(HERE / "manoeuvre.png", dpi=100)


if __name__ == "__main__":
    ticks = drive()
    still(min(ticks, key=lambda tick: abs(tick.motion.x - 3.6) + abs(tick.motion.y)))
    frames = [frame(tick) for tick in ticks[::3]]
    palette = frames[len(frames) // 3].quantize(48, Image.Quantize.FASTOCTREE)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in frames)
    first.save(HERE / "track.gif", save_all=True, append_images=rest, duration=80, loop=0)
