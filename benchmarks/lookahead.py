"""The cost of a look-ahead step, beside a direct Clarabel call on the paper's scalar program."""

from timing import call_clarabel, paper_program, seconds  # isort: skip

import numpy as np

from rcbf_ros import LateralState, Obstacle, SteeringFilter
from rcbf_ros.car.bicycle import lqr_gain
from rcbf_ros.car.parameters import Vehicle
from rcbf_ros.sim.plant import LinearPlant
from rcbf_ros.world.path import Path
from support.vehicles import SEDAN, cruising

PARAMETERS = {
    "vehicle": SEDAN,
    "road": {"left": 6.0, "right": 6.0},
    "actuator": {"sector": [0.7, 1.3], "delay": 0.06, "max_angle": 0.1, "max_rate": 0.4},
}
STRENGTHS = (0.7, 0.9, 1.1, 1.3)  # of the actuator; a drive with each makes over 1,000 ticks
Ticks = list[tuple[LateralState, float]]


def drive(obstacles: list[Obstacle], acceleration: float, strength: float) -> Ticks:
    """The inputs of each tick, as a lane-keeping driver comes up to the obstacle at s = 0."""
    vehicle, steering = Vehicle(**SEDAN), SteeringFilter(PARAMETERS)
    plant, gain = LinearPlant(vehicle, Path(), cruising(-150.0)), lqr_gain(vehicle, 28.0, 1e5)
    ticks, sent = [], [0.0] * 3
    while (x := plant.state).s < 0:
        ticks.append((x, -float(gain @ (x.e, x.e_dot, x.psi, x.psi_dot))))
        sent.append(steering.step(*ticks[-1], obstacles).steering)
        plant.advance(strength * sent[-4], x.speed + acceleration / 50, 1 / 50)
    return ticks


def drives(obstacles: list[Obstacle], acceleration: float) -> list[Ticks]:
    return [drive(obstacles, acceleration, strength) for strength in STRENGTHS]


def time_steps(runs: list[Ticks], obstacles: list[Obstacle]) -> list[float]:
    """Of every tick. That includes each run's first, which has no solution to start from."""
    times = []
    for ticks in runs:
        step = SteeringFilter(PARAMETERS).step
        times += [seconds(step, state, nominal, obstacles) for state, nominal in ticks]
    return times


def main() -> None:
    one, rng = [Obstacle(0.0, 0.0, 1.0)], np.random.default_rng(0)
    cones = [Obstacle(s, rng.choice([-5.5, 5.5]), 0.2) for s in rng.uniform(-150, 20, 99)]
    jumps = [(cruising(-4 * v, speed=v), 0.0) for v in rng.uniform(8, 40, 1000).tolist()]
    cases = {
        "one obstacle": (drives(one, 0.0), one),
        "100 obstacles": (drives(one + cones, 0.0), one + cones),
        "braking at 1 m/s^2": (drives(one, -1.0), one),
        "a new speed each tick": ([jumps], one),
    }
    steps: dict[str, list] = {name: [] for name in cases}
    calls, ready = [], paper_program()
    for _ in range(9):
        for name, case in cases.items():
            steps[name].append(time_steps(*case))
        direct = [seconds(lambda: call_clarabel(paper_program())) for _ in range(250)]
        calls.append(
            [np.median(direct), np.median([seconds(call_clarabel, ready) for _ in direct])]
        )

    unit, solve_only = np.median(calls, axis=0)
    print(
        f"a direct Clarabel call: {unit * 1e6:.0f} us, of which the solver {solve_only * 1e6:.0f}"
    )
    print(f"{'in direct calls':27}p50     p99   p99.9 maximum")
    for name, times in steps.items():
        # Each tick's median over the repeats, which leaves out the scheduler's own spikes.
        figures = np.percentile(np.median(times, axis=0), [50, 99, 99.9, 100]) / unit
        print(f"{name:22}", *(f"{figure:7.2f}" for figure in figures))


if __name__ == "__main__":
    main()
