"""The work of a tick is bounded by counts, and a search that is cut short goes on later."""

import numpy as np

from support.planar import Trip, drive


def test_no_tick_in_a_thicket_passes_its_budget_and_nothing_is_hit():
    rng, rollouts = np.random.default_rng(3), []
    posts = [(x, y, 0.05, 0, 0) for x, y in rng.uniform((4, -3), (40, 3), (110, 2))]
    trip = Trip("small", 3, 8.0, rng.uniform(-0.3, 0.3, 30).tolist(), [8], discs=posts, edge=3)
    outcome = drive(trip, lambda f, _: rollouts.append(f._guard.filter.method.judge.rollouts))
    assert (outcome.clearance > 0, outcome.lapses) == (True, 0)
    assert 10 <= max(rollouts) <= 35  # a last try, and then the stored manoeuvre's
    assert outcome.car.place.real > 8
