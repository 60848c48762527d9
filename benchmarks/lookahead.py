"""The cost of a look-ahead step, beside a direct Clarabel call on the paper's scalar program."""

from timing import call_clarabel, paper_program, seconds  # isort: skip

import numpy as np

from rcbf_ros import Obstacle, SteeringFilter
from rcbf_ros.sim.plant import LinearPlant
from rcbf_ros.vehicle.bicycle import lqr_gain
from rcbf_ros.vehicle.parameters import Vehicle
from rcbf_ros.vehicle.path import Path
from support.vehicles import SEDAN, cruising

PARAMETERS = {
    "vehicle": SEDAN,
    "road": {"left": 6.0, "right": 6.0},
    "actuator": {"sector": [0.7, 1.3], "delay": 0.06, "max_angle": 0.1, "max_rate": 0.4},
}


def drive(obstacles: list[Obstacle], acceleration: float) -> tuple[np.ndarray, np.ndarray]:
    """Times of each step and of the two Clarabel calls beside it, and whether it intervened."""
    vehicle, steering = Vehicle(**SEDAN), SteeringFilter(PARAMETERS)
    plant, gain = LinearPlant(vehicle, Path(), cruising(-150.0)), lqr_gain(vehicle, 28.0, 1e5)
    times, sent, altered, ready = [], [0.0] * 3, [], paper_program()
    while (x := plant.state).s < 0:
        nominal = -float(gain @ (x.e, x.e_dot, x.psi, x.psi_dot))
        times.append(
            (
                seconds(
                    lambda u=nominal, x=x: sent.append(steering.step(x, u, obstacles).steering)
                ),
                seconds(lambda: call_clarabel(paper_program())),
                seconds(lambda: call_clarabel(ready)),
            )
        )
        altered.append(sent[-1] != nominal)
        plant.advance(0.7 * sent[-4], x.speed + acceleration / 50, 1 / 50)
    return np.array(times) * 1e6, np.array(altered)


def main() -> None:
    one, rng = [Obstacle(0.0, 0.0, 1.0)], np.random.default_rng(0)
    cones = [Obstacle(s, rng.choice([-5.5, 5.5]), 0.2) for s in rng.uniform(-150, 20, 99)]
    cases = {"one obstacle": (one, 0.0), "100 obstacles": (one + cones, 0.0)}
    cases["speed changing"] = (one, -1.0)
    print("in direct Clarabel calls: median, when passing, when intervening, p99, maximum")
    for name, case in cases.items():
        runs = [drive(*case) for _ in range(7)]
        # Each tick's median over the repeats, which removes the scheduler's own spikes.
        step, direct, solve_only = np.median([times for times, _ in runs], axis=0).T
        altered, unit = runs[0][1], np.median(direct)
        figures = [np.median(step), np.median(step[~altered]), np.median(step[altered])]
        figures += [np.percentile(step, 99), step.max()]
        print(f"{name:15}", *(f"{figure / unit:6.2f}" for figure in figures), end="")
        print(f"   step {figures[0]:.0f} us, call {unit:.0f} us", end="")
        print(f" ({np.median(solve_only):.0f} us with its matrices ready)")

    steering, same, changed = SteeringFilter(PARAMETERS), [], []
    for speed in rng.uniform(5, 40, 500):
        state = cruising(-4 * speed, speed=speed)
        for times in (changed, same):
            times.append(seconds(lambda x=state: steering.step(x, 0.0, one)))
    spikes = np.percentile(changed, [50, 99]) / np.median(same)
    print(
        "a jump to a random speed, in steps at a steady one: median {:.2f}, p99 {:.2f}".format(
            *spikes
        )
    )


if __name__ == "__main__":
    main()
