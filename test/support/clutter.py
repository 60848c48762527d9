"""Seeded robots in seeded clutter."""

import numpy as np

from rcbf_ros.sim.scenario import load_scenario


def draw(seed, driver):
    rng = np.random.default_rng(seed)
    radius = rng.uniform(0.15, 0.35)
    discs = rng.uniform([-1, -3.5, 0.08], [11, 3.5, 0.5], (rng.integers(10, 30), 3))
    for spot in ((0, 0), (10, 0)):
        discs = discs[np.hypot(*(discs[:, :2] - spot).T) > discs[:, 2] + radius + 0.4]
    robot = {
        "radius": radius,
        "deceleration": rng.uniform(0.8, 3),
        "turn_deceleration": float(rng.choice([3, 8, np.inf])),
        "speed_sector": [rng.uniform(0.5, 1), rng.uniform(1, 1.5)],
        "turn_sector": [rng.uniform(0.5, 1), rng.uniform(1, 1.5)],
        "delay": rng.uniform(0, 0.25),
    }
    changes = {f"safety_filter.robot.{name}": value for name, value in robot.items()}
    changes["safety_filter.rate"] = float(rng.choice([10, 20]))
    world = dict(
        zip(("obstacles.x", "obstacles.y", "obstacles.radius"), discs.T.tolist(), strict=True)
    )
    world |= {
        "scanner.span": 6.2832,
        "driver.kind": driver,
        "duration": 10 if driver == "ram" else 60,
    }
    return load_scenario("robot").run(
        None, changes | {f"simulator.{k}": v for k, v in world.items()}
    )


def arrived(result):
    return bool(np.hypot(result.trace["x"][-1] - 10, result.trace["y"][-1]) < 0.5)
