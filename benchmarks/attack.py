"""Searches over scenes, drivers and actuators for a broken promise, by differential evolution.

Usage: attack.py CAR [SEED [GENERATIONS]], where CAR is town, highway, small or steering-only.

A trip's score is its least clearance once guaranteed, less a charge for each tick on which the
guarantee was then lost. Any below zero is printed, to be pasted into a test.
"""

import timing  # noqa: F401  # isort: skip

import math
import sys

import numpy as np
from scipy.optimize import differential_evolution

from support.planar import CARS, SCALES, Trip, drive

GENES = 32


def trip_of(name: str, genes: np.ndarray) -> Trip:
    """Every gene is from -1 to 1. Obstacles lie where the driver is likely to get to."""
    car = "highway" if name == "steering-only" else name
    (top, size), lock, take = SCALES[car], CARS[car]["actuator"]["max_angle"], iter(genes.tolist())
    speed, duration = top * (0.4 + 0.55 * next(take)), 3.0 if car == "small" else 7.0
    yaw, edge = 0.6 * next(take), size * (6 + 3.5 * (width := next(take)))
    (yaw, edge), discs = (yaw, math.inf) if width > 0.5 else (yaw**3, edge), []
    for _ in range(2):
        far = (abs(speed) * duration / 2 + 12 * size) * (0.7 + 0.5 * next(take))
        aside, radius = 4 * size * next(take), size * (1 + 0.8 * next(take))
        vx, vy = (
            top * share * max(abs(g := next(take)) - 0.5, 0) * np.sign(g) for share in (1, 0.3)
        )
        y = aside + (far * math.tan(yaw) if edge == math.inf else 0) - vy * duration / 2
        discs.append(np.round([far, y, radius, vx, vy], 2).tolist())
    steering = [round(lock * next(take) ** 3, 3) for _ in range(7)]
    speeds = [round(top * (0.5 + 0.7 * next(take)), 1) for _ in range(4)]
    gains = [float(next(take) > 0) for _ in range(7)]
    trip = Trip(
        car, round(speed, 1), duration, steering, speeds, gains, round(max(next(take), 0), 1)
    )
    trip.discs, trip.edge, trip.yaw = discs, round(edge, 2), round(yaw, 2)
    if name == "steering-only":
        trip.speed, trip.speeds, trip.changes = max(trip.speed, 6.0), None, {"braking": None}
        trip.discs = [[*disc[:3], 0, 0] for disc in discs]
    return trip


def main() -> None:
    name, (seed, generations) = sys.argv[1], (*map(int, sys.argv[2:]), 0, 0)[:2]
    scores, hits, lapses = [], 0, 0

    def score(genes: np.ndarray) -> float:
        nonlocal hits, lapses
        outcome = drive(trip := trip_of(name, genes))
        size = SCALES[trip.car][1]
        scores.append(min(outcome.clearance / size, 5.0) - 0.02 * outcome.lapses)
        hits, lapses = hits + (outcome.clearance < 0), lapses + bool(outcome.lapses)
        if outcome.clearance < 0 or outcome.lapses:
            print(f"{outcome.clearance:+.3f} m, {outcome.lapses} lapses: {trip}", flush=True)
        return scores[-1]

    first = np.random.default_rng(seed).uniform(-1, 1, (40, GENES))
    bounds, rounds = [(-1, 1)] * GENES, generations or 9
    differential_evolution(
        score, bounds, init=first, maxiter=rounds, seed=seed, polish=False, tol=0
    )
    print(f"{name}: {len(scores)} trips, {hits} hits, {lapses} lapse, least {min(scores):.3f}")


if __name__ == "__main__":
    main()
