"""Robots in clutter under the worst-case actuator. Usage: robot.py [RAMMING_RUNS [GOAL_RUNS]]"""

import timing  # noqa: F401  # isort: skip

import sys
from multiprocessing import Pool

import numpy as np

from rcbf_ros.sim.offline import simulate
from support.clutter import arrived, draw


def judge(seed: int, driver: str) -> tuple[float, float, bool]:
    result = simulate(draw(seed, driver))
    return result.clearance, result.summary()["guaranteed"], arrived(result)


def main(ramming: int = 1000, seeking: int = 200) -> None:
    with Pool() as pool:
        for driver, runs in (("ram", ramming), ("goal", seeking)):
            clearance, vouched, there = np.transpose(
                pool.starmap(judge, [(k, driver) for k in range(runs)])
            )
            print(f"{driver}: {runs} runs, {sum(clearance < 0)} hit, least {min(clearance):.3f} m,")
            print(
                f"  guaranteed on {vouched.mean():.2%} of ticks, {there.mean():.0%} arrived",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
