"""The slowest tick of each shipped file in a busy scene, as processor time over its period.

A tick is all that the filter is given for it, and then `step`. Each drive is made three times,
and each tick counts with its quickest, since a drive is the same every time.
"""

import timing  # noqa: F401  # isort: skip

import math
import time

import numpy as np

from rcbf_ros import Path, SafetyFilter
from rcbf_ros.params.files import config_folder, read_node
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import make_run
from rcbf_ros.tools.campaign.plan import cases_for
from support.planar import Car
from support.street import box

LANES = (3.5, 22.0), (-3.5, 19.0), (7.0, 23.0), (-7.0, 17.0), (12.0, -20.0), (15.5, -22.0)
TICKS = []  # the processor time of each, so far


def timed(name):
    call = getattr(SafetyFilter, name)

    def wrapper(*arguments, **keywords):
        began, answer = time.process_time(), call(*arguments, **keywords)
        TICKS[-1] += time.process_time() - began
        TICKS.extend([0.0] * (name == "step"))
        return answer

    setattr(SafetyFilter, name, wrapper)


def lidar(place, rows):
    """A turn of 28,800 points: the road, and the near side of each car."""
    rays = np.exp(1j * np.linspace(-math.pi, math.pi, 1800))
    local = (np.array([complex(*row[1:3]) for row in rows])[:, None] - place) / rays
    hit = np.where((abs(local.imag) < 0.9) & (local.real > 3), local.real - 0.8, np.inf).min(0)
    floor = np.geomspace(4, 48, 16)[:, None]
    ranges = np.minimum(floor, hit)
    return np.stack([(ranges * rays).real, (ranges * rays).imag, -2.4 * ranges / floor], -1)


def motorway(values, count):
    """Among that many cars, a driver closes on a leader that stops, and weaves."""
    values = values | {"odometry.centre_x": 0.0}
    safety, rate = SafetyFilter(values), values["rate"]
    plant = {"rate": rate, "braking": {"deceleration": 9.0, "delay": 0.0, "acceleration": 9.0}}
    for group in ("vehicle", "actuator"):
        plant[group] = {k.split(".")[1]: v for k, v in values.items() if k.startswith(group)}
    car = Car(plant, 20.0)
    others = [(s, e, speed) for e, speed in LANES for s in range(-75, 175, 25)][: count - 1]
    road = Path.through([(x, 0) for x in range(-100, 600, 5)], left=1.9, right=1.9)
    for tick in range(round(9 * rate)):
        now, braked = tick / rate, min(max(tick / rate - 3, 0), 2.5)
        rows = [box(0, 55 + 15 * (min(now, 3) + braked) - 3 * braked**2, 15 - 6 * braked)]
        rows += [box(k + 1, complex(s + v * now, e), v) for k, (s, e, v) in enumerate(others)]
        if values.get("path.topic"):
            safety.set_path(road)
        if tick % round(rate / 10) == 0:
            safety.see_objects(rows, now)
            if "sensors.lidar.type" in values:
                safety.see_cloud(lidar(car.place, rows), now, sensor="lidar")
        steering = 0.004 * math.sin(2 * now) - 0.003 * car.place.imag - 0.1 * car.yaw
        steering, _, push = safety.step(car.motion, (steering, 30.0, 1.0), now).command
        car.advance(steering, max(car.speed + push / rate, 0.0))


def race(values):
    """A driver wants 8 m/s round the shipped track, behind three slower cars."""
    others = {"s": [3.0, 7.0, 12.0], "e": [0.3, -0.3, 0.2], "s_dot": [2.0, 2.3, 2.6]}
    others |= {"radius": [0.15] * 3, "length": [0.55] * 3, "follow_path": True}
    cases = cases_for(values)
    world = cases._world(8.0, "keep", 60.0) | {"start.speed": 0.0, "driver.speed": 8.0}
    world |= {f"obstacles.{name}": value for name, value in others.items()}
    simulate(cases._run(world | {"perception.reports": "nothing", "duration": 15.0}))


def crowd(values):
    """Forty people walk across its way."""
    rng = np.random.default_rng(0)
    people = {"x": rng.uniform(1, 7, 40), "y": rng.uniform(-6, 6, 40), "vx": rng.normal(0, 0.2, 40)}
    people["vy"] = -np.sign(people["y"]) * rng.uniform(0.7, 1.5, 40)
    world = {f"people.{name}": value.tolist() for name, value in people.items()}
    simulate(make_run(values, world | {"people.walk": 10.0, "duration": 20.0}))


def main():
    for name in ("see_scan", "see_cloud", "see_objects", "step"):
        timed(name)
    for name, scene, *arguments in (
        ("autoware", motorway, 1),
        ("autoware", motorway, 60),
        ("carla", motorway, 60),
        ("f1tenth", race),
        ("f1tenth_car", race),
        ("nav2", crowd),
    ):
        values, drives = read_node(config_folder() / f"{name}.yaml", "safety_filter"), []
        values.pop("imu.enabled", None)
        for _ in range(3):
            TICKS[:] = [0.0]
            scene(values, *arguments)
            drives.append(TICKS[1:-1])  # the first tick also sets the filter up
        shares = np.percentile(np.min(drives, 0), [50, 99, 100]) * values["rate"]
        label = " ".join([scene.__name__, *map(str, arguments)])
        print(
            f"{name:12}{label:12} p50 {shares[0]:5.1%}  p99 {shares[1]:5.1%}"
            f"  slowest {shares[2]:5.1%}"
        )


if __name__ == "__main__":
    main()
