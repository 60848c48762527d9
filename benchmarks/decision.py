"""The time of a decision on the shipped 1:10 track, by a scan alone, in direct Clarabel calls."""

from timing import call_clarabel, paper_program, seconds  # isort: skip

import time

import numpy as np

from rcbf_ros import SafetyFilter
from rcbf_ros.sim.driver import BaselineDriver
from rcbf_ros.sim.scenario import load_scenario
from rcbf_ros.sim.simulation import Simulation

CAREFUL = {"simulator.driver.speed": 3.0, "simulator.driver.cornering": 3.0}
CAREFUL |= {f"simulator.obstacles.{name}": [] for name in ("s", "e", "radius")}
FINEST = {"safety_filter.scan.resolution": 0.01}  # so that few returns are merged
CASES = {
    "a careful driver": CAREFUL,
    "a reckless driver": {},
    "finest, 1,000 beams": FINEST | {"simulator.scanner.beams": 1000},
    "finest, 10,000 beams": FINEST | {"simulator.scanner.beams": 10_000},
}


def drive(changes: dict) -> np.ndarray:
    """Each tick's time, over that of the calls that are made between the ticks."""
    run = load_scenario("track").run("lookahead", changes)
    scene, safety, times, calls = run.check()[1], SafetyFilter(run.safety_filter), [], []
    simulation, driver, tick = Simulation(scene), BaselineDriver(scene), safety._guard.tick
    first, second = simulation.scanner.angles[:2]

    def timed(now: float) -> object:
        began, answer = time.perf_counter(), tick(now)
        times.append(time.perf_counter() - began)
        return answer

    safety._guard.tick = timed
    while not simulation.done:
        now, motion = simulation.time, simulation.plant.motion
        safety.see_scan(simulation.scan(), first, second - first, 0.0, scene.scanner.range, now)
        simulation.advance(safety.step(motion, driver.command(motion, now), now))
        if len(times) % 50 == 0:
            calls += [seconds(lambda: call_clarabel(paper_program())) for _ in range(20)]
    return np.array(times) / np.median(calls)


if __name__ == "__main__":
    unit = np.median([seconds(lambda: call_clarabel(paper_program())) for _ in range(500)])
    print(f"p50, p99, p99.9 and maximum, in calls of about {unit * 1e3:.2f} ms")
    for name, changes in CASES.items():
        ratios = np.concatenate([drive(changes) for _ in range(3)])
        print(f"{name:24}", *(f"{x:5.1f}" for x in np.percentile(ratios, [50, 99, 99.9, 100])))
