"""The two trials that carry the guarantee. benchmarks/invariants.py runs far more of them."""

import pytest

from support.trials import containment, hostile_drive

RUNS = {"car": 60, "robot": 24}


@pytest.mark.parametrize("kind", RUNS)
def test_the_true_state_stays_in_the_certificate(kind):
    outcomes = {seed: containment(kind, seed) for seed in range(RUNS[kind])}
    assert sum(outcome.tried for outcome in outcomes.values()) > RUNS[kind] / 2
    assert [seed for seed, each in outcomes.items() if each.escape > 1e-6 or each.lapses] == []


@pytest.mark.parametrize("kind", RUNS)
def test_with_a_hostile_proposer_nothing_is_hit(kind):
    outcomes = {seed: hostile_drive(kind, seed) for seed in range(RUNS[kind])}
    assert sum(outcome.tried for outcome in outcomes.values()) > RUNS[kind] / 2
    assert [seed for seed, each in outcomes.items() if each.clearance < 0 or each.lapses] == []


def halved(sector):
    low, high = sector
    return [(3 * low + high) / 4, (low + 3 * high) / 4]


@pytest.mark.parametrize(
    ("kind", "group", "name"),
    [("car", "actuator", "sector"), ("robot", "robot", "speed_sector")],
)
def test_containment_fails_for_a_filter_that_is_told_half_the_sector(kind, group, name):
    def told(p):
        return p | {group: p[group] | {name: halved(p[group][name])}}

    assert any(containment(kind, seed, told).escape > 1e-3 for seed in range(200))
