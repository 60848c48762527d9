"""The price of caution: a lane-keeping driver, an obstacle dead ahead, the worst-case actuator.

The last possible moment is that of a driver who knows the actuator, and steers at full rate to
full lock with no thought of the road beyond.
"""

import timing  # noqa: F401  # isort: skip

import numpy as np

from rcbf_ros import Decision, Reason
from rcbf_ros.car.lookahead.model import Authority
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import Run, load_scenario
from rcbf_ros.sim.simulation import Simulation
from support.vehicles import obey

LEAD = 7.0  # s from the start to the obstacle


def approach(speed: float, comfort: float, lead: float = LEAD, road: float = 5.5) -> Run:
    filtering = {"lookahead.comfort": comfort, "road.left": road, "road.right": road}
    filtering["actuator.max_angle"] = 0.5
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


def main() -> None:
    print("speed  last moment  last guarantee  comfort  acts at  clearance  travel/range")
    for speed in (10.0, 20.0, 30.0):
        last = shortest(lambda lead, v=speed: full_lock_clears(v, lead))
        vouched = shortest(
            lambda lead, v=speed: simulate(approach(v, 2.0, lead)).summary()["guaranteed"] == 1
        )
        for comfort in (2.0, 7.0):
            result = simulate(approach(speed, comfort))
            sent, times = np.array(result.trace["command"]), result.trace["time"]
            acts = LEAD - times[(sent != result.trace["nominal"]).argmax()]
            travel = np.abs(np.diff(sent)).sum() / np.ptp(sent)
            print(
                f"{speed:5.0f} {last:10.2f} s {vouched:13.2f} s {comfort:8.0f} {acts:6.2f} s",
                end="",
            )
            print(f" {result.clearance:8.2f} m {travel:13.1f}")


if __name__ == "__main__":
    main()
