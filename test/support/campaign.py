"""Seeded random runs, sized to the vehicle, with drivers and actuators that do their worst."""

import numpy as np

from rcbf_ros import Reason
from rcbf_ros.car.bicycle import cornering_gain
from rcbf_ros.car.parameters import Vehicle
from rcbf_ros.sim.scenario import make_run
from support.vehicles import OVERSTEERING, SEDAN, SMALL, TRUCK

VEHICLES = {
    "sedan": (SEDAN, (5, 36)),
    "small": (SMALL, (1, 6)),
    "truck": (TRUCK, (10, 25)),
    "oversteering": (OVERSTEERING, (8, 30)),
}
KINDS = ("static", "moving", "uncertain", "rectangle", "accelerating", "wall")


def draw(kind, vehicle, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind), list(VEHICLES).index(vehicle)])
    car, speeds = VEHICLES[vehicle]
    size, speed = car["radius"], rng.uniform(*speeds)
    per_radian = cornering_gain(Vehicle(**car), speed)
    lock = min(0.5, rng.uniform(6, 12) / per_radian)
    actuator = {
        "sector": [rng.uniform(0.55, 0.95), rng.uniform(1.0, 1.35)],
        "delay": float(rng.choice([0, rng.uniform(0, 0.12)])),
        "lag": float(rng.choice([0, rng.uniform(0.02, 0.12)])),
        "max_angle": lock,
        "max_rate": float(rng.choice([np.inf, lock * rng.uniform(3, 8)])),
    }
    filtering = {
        "rate": float(rng.choice([20, 50, 100], p=[0.4, 0.5, 0.1])),
        "vehicle": car,
        "actuator": actuator,
        "road": {"left": 6.5 * size, "right": 6.5 * size},
    }
    first = speed * rng.uniform(4.5, 6) + 10 * size
    obstacles = {
        "s": [first, first + size * rng.uniform(0, 3), first + 4.5 * speed + 10 * size],
        "e": (size * rng.uniform(-1, 1, 3)).tolist(),
        "radius": (size * rng.uniform(0.3, 1.2, 3)).tolist(),
    }
    world = {
        "seed": seed,
        "start": {"speed": speed, "e": size * rng.uniform(-1, 1)},
        "end": obstacles["s"][-1] + speed + 3 * size,
        "plant": {"model": "linear"},
        "obstacles": obstacles,
        "nonlinearity": {"kind": str(rng.choice(["worst", "worst", "switching"])), "period": 0.6},
        "driver": {
            "kind": str(rng.choice(["ram", "ram", "keep", "left", "right", "jerk"])),
            "effort": 1e3 * max(per_radian / 3, 0.1) * size**2,
        },
    }
    if kind == "moving":
        obstacles["s_dot"] = (speed * rng.uniform(-0.2, 0.2) * np.ones(3)).tolist()
        obstacles["e_dot"] = (size * rng.uniform(-0.15, 0.15, 3)).tolist()
    if kind == "uncertain":
        actuator["offset"] = lock * rng.uniform(0, 0.015)
        errors = {"s": 0.2 * size, "e": 0.05 * size, "e_dot": 0.03 * size, "psi_dot": 0.002}
        filtering["estimate"] = errors | {"psi": 0.03 * size / speed, "speed": 0.01 * speed}
    if kind == "rectangle":
        box = {"radius": 0, "length": 4 * size, "width": 1.7 * size, "centre": -0.2 * size}
        filtering["vehicle"] = car | box
    if kind in ("rectangle", "accelerating", "wall"):
        world["plant"] = {"model": "single_track", "acceleration": 1.5 * min(size, 1)}
    if kind in ("accelerating", "wall"):
        filtering["braking"] = {"deceleration": rng.uniform(4, 7), "delay": rng.uniform(0, 0.3)}
    if kind == "accelerating":
        world["driver"]["speed"], world["start"]["speed"] = speed, float(rng.choice([0, speed / 2]))
        actuator["max_angle"] = 0.5
        filtering["vehicle"] = car | {"grip": 9.0}
    if kind == "wall":
        across = size * np.arange(-6, 7, 1.5)
        world["obstacles"] = {"s": [1.5 * first] * 9, "e": across.tolist(), "radius": [size] * 9}
        world["duration"] = 3 * first / speed + 8  # a swerving driver arrives at half the speed
    return make_run(filtering, world)


def broken_promise(result):
    """What went wrong after the guarantee was first given, or None."""
    given = [Reason[name].guaranteed for name in result.trace["reason"]]
    if result.clearance < 0:
        return f"hit by {-result.clearance:.3f} m"
    if not all(given):
        tick, trace = given.index(False), result.trace
        return f"{trace['reason'][tick]} at {trace['time'][tick]:.2f} s, {given.count(False)} ticks"
    return None
