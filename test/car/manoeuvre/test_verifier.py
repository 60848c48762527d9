"""One manoeuvre alone, followed to rest by a car that does the worst that its bounds allow."""

import numpy as np
import pytest

from rcbf_ros.world.box import Box
from support.planar import CARS, SCALES, Trip, drive


def outside(tubes, points):
    """How far the worst of these points is from the nearest box."""
    box, nearest = Box(), np.full(len(points), np.inf)
    for tube in tubes:
        for k in range(tube.count):
            tube.read(k, box)
            nearest = np.minimum(nearest, [box.to_point(z.real, z.imag) for z in points])
    return nearest.max()


@pytest.mark.parametrize("car", CARS)
@pytest.mark.parametrize("seed", range(8))
def test_the_body_stays_in_the_tube(car, seed):
    rng, (top, size) = np.random.default_rng(seed), SCALES[car]
    speed = top * rng.uniform(0.2, 0.9) * (-0.3 if seed == 0 else 1)
    turns = (
        rng.uniform(-1, 1, 24) * CARS[car]["actuator"]["max_angle"] * min(1, (top / speed / 4) ** 2)
    )
    trip = Trip(
        car, speed, 4.0 if car == "small" else 9.0, turns.tolist(), [speed * rng.uniform(0.8, 1.5)]
    )
    trip.gains = rng.integers(0, 2, rng.choice([1, 8, 40])).tolist()
    trip.promptness, trip.discs = [0.0, 1.0, 0.4][seed % 3], [(0.0, 500.0, 1.0, 0.0, 0.0)]
    kept, excess = [], []

    def watch(safety, plant):
        method = safety._guard.filter.method
        if not kept and plant.time > 0.97:  # its tubes with no reserve, and then no fresh manoeuvre
            kept[:] = method.judge.verify(method.stored.proposal, 0.0).tubes
            method.judge.grip = 0.0
        elif kept and plant.speed:
            excess.append(outside(kept, plant.corners()))

    outcome = drive(trip, watch)
    assert (outcome.car.speed, outcome.lapses) == (0, 0)
    assert max(excess) < 0.01 * size
