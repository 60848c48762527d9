"""The work of a tick is bounded by counts, and a search that is cut short goes on later."""

from collections import Counter

import numpy as np

from rcbf_ros.kernel.checker import Checker
from rcbf_ros.propose.tuning import TUNING
from support.planar import Trip, drive


def test_no_tick_in_a_thicket_passes_its_budget_and_nothing_is_hit(monkeypatch):
    rng, checks, check = np.random.default_rng(3), Counter(), Checker.check
    monkeypatch.setattr(
        Checker, "check", lambda self, *args: checks.update([self]) or check(self, *args)
    )
    posts = [(x, y, 0.05, 0, 0) for x, y in rng.uniform((4, -3), (40, 3), (110, 2))]
    trip = Trip("small", 3, 8.0, rng.uniform(-0.3, 0.3, 30).tolist(), [8], discs=posts, edge=3)
    outcome = drive(trip)
    assert (outcome.clearance > 0, outcome.lapses) == (True, 0)
    assert (
        10 <= max(checks.values()) <= TUNING.usual.checks + 1
    )  # and a last try on the known route
    assert outcome.car.place.real > 8
