"""Counts the monitors' alarms on vehicles that keep their parameters, under hostile driving.

Usage: alarms.py [MINUTES]. Each minute is another car or robot of test/support/adversary.py, whose
gain, trim, brakes, ticks and errors go to the edge of what it states. Noise is added to those.
"""

import sys
from dataclasses import astuple
from pathlib import Path

import numpy as np

from rcbf_ros import Motion

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.adversary import Car, Robot

NOISE = 0.002, 0.002, 0.002, 0.02, 0.0, 0.01  # standard deviations, in the order of a Motion


def alarm(kind, seed):
    rng = np.random.default_rng(seed)
    plant = kind(rng, changes={"path": {"follow_heading": True}}) if kind is Car else kind(rng)
    exact, watch = plant._measured, plant.safety._guard.watch
    plant._measured = lambda *state: Motion(*rng.normal(astuple(exact(*state)), NOISE).tolist())
    while plant.time < 60 and not watch.finding:
        plant.tick(plant.driver())
    return watch.finding and f"seed {seed} at {plant.time:.1f} s: {watch.finding.detail}"


if __name__ == "__main__":
    minutes = int(sys.argv[1]) if len(sys.argv) > 1 else 60
    for kind in (Car, Robot):
        found = list(filter(None, (alarm(kind, seed) for seed in range(minutes))))
        print(f"{kind.__name__}: {len(found)} alarms in {minutes} minutes", *found, sep="\n  ")
