import numpy as np
import pytest

from rcbf_ros import RobustConstraint, solve
from rcbf_ros.core.least_distance import LeastDistance


def test_it_agrees_with_clarabel_whatever_it_solved_before():
    rng, outcomes, solver = np.random.default_rng(0), set(), LeastDistance(8, np.zeros(30))
    for _ in range(100):
        a, b = rng.normal(size=(30, 8)), rng.normal(0.7, 1, 30)
        expected = solve(np.zeros(8), list(map(RobustConstraint, b, -a)), solver="clarabel")
        found = solver.solve(a, b)
        outcomes.add(expected.feasible)
        assert (found is not None) == expected.feasible
        if found is not None:
            assert found == pytest.approx(expected.u, abs=1e-4, rel=1e-4)
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", range(10))
def test_repeated_empty_and_rescaled_rows_change_nothing(seed):
    rng = np.random.default_rng(seed)
    a = rng.normal(size=(20, 6))
    b = a @ rng.normal(size=6) + rng.uniform(0, 1, 20)
    expected = LeastDistance(6, np.zeros(20)).solve(a, b)
    scale = 10 ** rng.uniform(-2, 3, 41)
    a, b = np.vstack([a, a, np.zeros(6)]) * scale[:, None], np.r_[b, b, 0.0] * scale
    assert LeastDistance(6, np.zeros(41)).solve(a, b) == pytest.approx(expected, abs=1e-6)


def test_the_same_program_again_takes_no_steps_and_one_too_long_is_given_up():
    a, b = -np.eye(5), -np.ones(5)
    solver = LeastDistance(5, np.zeros(5))
    assert (solver.solve(a, b).tolist(), solver.steps) == ([1.0] * 5, 5)
    assert (solver.solve(a, b).tolist(), solver.steps) == ([1.0] * 5, 0)
    solver = LeastDistance(5, np.zeros(5))
    solver.max_steps = 4
    assert (solver.solve(a, b), solver.steps) == (None, 4)


def test_a_row_within_its_leeway_is_left_alone():
    solver = LeastDistance(2, np.array([0.2, 0.2]))
    assert solver.solve(-np.eye(2), np.array([-0.1, -0.3])).tolist() == [0.0, 0.3]


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("bad", [np.nan, -np.inf])
def test_a_bad_number_gives_no_answer_and_does_not_stick(bad):
    a, solver = -np.eye(2), LeastDistance(2, np.zeros(2))
    for _ in range(2):
        assert solver.solve(a, np.array([-1.0, bad])) is None
        assert solver.solve(a, np.array([-1.0, -2.0])).tolist() == [1.0, 2.0]


def test_another_shape_is_refused():
    with pytest.raises(ValueError, match="shape"):
        LeastDistance(2, np.zeros(2)).solve(np.eye(3), np.zeros(3))
