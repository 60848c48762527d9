"""The containment trial and the hostile-proposer trial, in many seeded runs.

Usage: invariants.py [RUNS [FIRST_SEED [TRIAL...]]]. It goes on until each trial has had RUNS runs
in which the vehicle was guaranteed and moved, three in four with a car and the rest with a robot.
"""

import timing  # noqa: F401  # isort: skip

import itertools
import sys
from functools import partial
from multiprocessing import Pool

from support.trials import containment, hostile_drive

TRIALS = {"containment": containment, "hostile": hostile_drive}


def report(pool, trial, kind, runs, first):
    """Whether all of them kept the promise."""
    outcomes, seeds = {}, itertools.count(first)
    while (missing := runs - sum(outcome.tried for outcome in outcomes.values())) > 0:
        batch = list(itertools.islice(seeds, min(missing, 2000)))
        outcomes.update(zip(batch, pool.map(partial(TRIALS[trial], kind), batch, 10), strict=True))
    faults = {
        "escapes": [seed for seed, outcome in outcomes.items() if outcome.escape > 1e-6],
        "hits": [seed for seed, outcome in outcomes.items() if outcome.clearance < 0],
        "lapses": [seed for seed, outcome in outcomes.items() if outcome.lapses],
    }
    tried = [outcome for outcome in outcomes.values() if outcome.tried]
    print(
        f"{trial}, {kind}: {len(tried)} runs;",
        ", ".join(f"{len(seeds)} {name}" for name, seeds in faults.items()) + ";",
        f"least clearance {min(outcome.clearance for outcome in tried):.4f} m",
        flush=True,
    )
    for name, seeds in faults.items():
        for seed in seeds[:12]:
            print(f"  {name}: seed {seed}, {outcomes[seed]}")
    return not any(faults.values())


def main(runs=20_000, first=0, *trials):
    with Pool() as pool:
        shares = {"car": 3 * int(runs) // 4, "robot": int(runs) // 4}
        kept = [
            report(pool, trial, kind, count, int(first))
            for trial in trials or TRIALS
            for kind, count in shares.items()
        ]
    sys.exit(not all(kept))


if __name__ == "__main__":
    main(*sys.argv[1:])
