"""The price of caution: a lane-keeping driver, an obstacle dead ahead, the worst-case actuator.

The last possible moment is that of a driver who knows the actuator, and steers at full rate to
full lock with no thought of the road beyond.
"""

import timing  # noqa: F401  # isort: skip

import itertools

import numpy as np

from rcbf_ros import Decision, Reason
from rcbf_ros.car.lookahead.model import Authority
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import Run, load_scenario
from rcbf_ros.sim.simulation import Simulation
from support.vehicles import obey

LEAD = 7.0  # s from the start to the obstacle


def approach(
    speed: float, comfort: float, lead: float = LEAD, road: float = 5.5, brakes: float = 0.0
) -> Run:
    filtering = {"lookahead.comfort": comfort, "road.left": road, "road.right": road}
    filtering |= {"actuator.max_angle": 0.5, "braking.deceleration": brakes, "braking.delay": 0.3}
    world = {"start.speed": speed, "end": (lead + 1) * speed, "obstacles.s": [lead * speed]}
    world |= {"obstacles.e": [0.0], "obstacles.radius": [1.0]}
    changes = {f"safety_filter.{name}": value for name, value in filtering.items()}
    changes |= {f"simulator.{name}": value for name, value in world.items()}
    return load_scenario("highway").run("lookahead", changes)


def full_lock_clears(speed: float, lead: float) -> bool:
    filtering, world = approach(speed, 2.0, lead, road=np.inf).check()
    simulation, lock, steering = Simulation(world), Authority.at(filtering, speed).angle, 0.0
    while not simulation.done:
        steering = min(steering + world.actuator.max_rate / world.rate, lock)
        obey(simulation, 0.0, Decision(steering, True, Reason.DISABLED), speed)
    return simulation.result.clearance >= 0


def shortest(works) -> float:
    low, high = 0.0, LEAD
    while high - low > 0.01:
        low, high = (low, (low + high) / 2) if works((low + high) / 2) else ((low + high) / 2, high)
    return high


def wobble(values: list[float]) -> float:
    """How far a command travels, over its own range."""
    return float(np.abs(np.diff(values)).sum() / (np.ptp(values) or 1.0))


def main() -> None:
    print(
        "speed  last moment  brakes  comfort  acts at  clearance  slowest  wobble: steering speed"
    )
    for speed in (10.0, 20.0, 30.0):
        last = shortest(lambda lead, v=speed: full_lock_clears(v, lead))
        for brakes, comfort in itertools.product((0.0, 6.0), (2.0, 7.0)):
            result = simulate(approach(speed, comfort, brakes=brakes))
            trace = result.trace
            first = next(k for k, reason in enumerate(trace["reason"]) if reason != "NOMINAL")
            print(
                f"{speed:5.0f} {last:10.2f} s {brakes:7.0f} {comfort:8.0f}"
                f" {LEAD - trace['time'][first]:6.2f} s {result.clearance:8.2f} m"
                f" {min(trace['speed']):8.1f} {wobble(trace['command']):17.1f}"
                f" {wobble(trace['speed_command']):5.1f}"
            )


if __name__ == "__main__":
    main()
