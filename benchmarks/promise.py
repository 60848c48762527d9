"""The promise in many seeded runs. Usage: promise.py [SEEDS]; each seed is 24 runs."""

import timing  # noqa: F401  # isort: skip

import sys
from multiprocessing import Pool

from rcbf_ros.sim.offline import simulate
from support.campaign import KINDS, VEHICLES, broken_promise, draw


def judge(kind: str, vehicle: str, seed: int) -> tuple[float, str | None]:
    result = simulate(draw(kind, vehicle, seed))
    return result.clearance, broken_promise(result)


def main(seeds: int = 40) -> None:
    with Pool() as pool:
        for kind in KINDS:
            cases = [(kind, vehicle, seed) for vehicle in VEHICLES for seed in range(seeds)]
            clearances, faults = zip(*pool.starmap(judge, cases, 1), strict=True)
            hits, flagged = sum(c < 0 for c in clearances), sum(map(bool, faults))
            print(f"{kind}: {len(cases)} runs, {hits} hit, {flagged} not guaranteed throughout")
            for case, fault in zip(cases, faults, strict=True):
                if fault:
                    print(f"  {case}: {fault}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
