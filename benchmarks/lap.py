"""A lap of any closed full-size track, with obstacles and a faulty actuator. Usage: lap.py CSV"""

import timing  # noqa: F401  # isort: skip

import sys

import numpy as np

from rcbf_ros.params.interface import PathSource
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import load_scenario
from rcbf_ros.world.centre_line import load_path


def main(file: str) -> None:
    length = load_path(PathSource(file)).length
    stations = np.arange(300, length - 100, 270)
    world = {
        "end": length + 100,
        "duration": 900,
        "obstacles.s": stations.tolist(),
        "obstacles.e": np.random.default_rng(0).uniform(-1.5, 1.5, len(stations)).tolist(),
        "obstacles.radius": [0.7] * len(stations),
        "nonlinearity.kind": "worst",
        "driver.kind": "keep",
        "driver.effort": 2000,
        "driver.speed": 40,
        "driver.cornering": 3,
    }
    changes = {f"simulator.{name}": value for name, value in world.items()}
    result = simulate(
        load_scenario("circuit").run(None, changes | {"safety_filter.path.file": file})
    )
    speeds = result.trace["speed"]
    print(f"{result.trace['s'][-1]:.0f} m of a {length:.0f} m lap, {len(stations)} obstacles")
    print(f"{min(speeds):.1f} to {max(speeds):.1f} m/s: {result.summary()}")


if __name__ == "__main__":
    main(sys.argv[1])
