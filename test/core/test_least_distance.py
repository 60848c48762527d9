import numpy as np
import pytest

from rcbf_ros import RobustConstraint, solve
from rcbf_ros.core.least_distance import least_distance


def test_it_agrees_with_clarabel_whatever_the_guess():
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(100):
        a, b = rng.normal(size=(30, 8)), rng.normal(0.7, 1, 30)
        expected = solve(np.zeros(8), list(map(RobustConstraint, b, -a)), solver="clarabel")
        found = least_distance(a, b, rng.choice(30, rng.integers(12), replace=False))
        outcomes.add(expected.feasible)
        assert (found is not None) == expected.feasible
        if found:
            assert found[0] == pytest.approx(expected.u, abs=1e-4, rel=1e-4)
    assert outcomes == {True, False}
