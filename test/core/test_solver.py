import math

import numpy as np
import pytest

from rcbf_ros import RobustConstraint, solve
from rcbf_ros.core import cone

both = pytest.mark.parametrize("solver", ["auto", "clarabel"])


def random_program(rng, inputs):
    constraints = []
    for _ in range(rng.integers(1, 5)):
        theta = rng.uniform(0, 0.95, inputs if rng.random() < 0.3 else None)
        constraints.append(RobustConstraint(rng.normal(0.5, 1), rng.normal(size=inputs), theta))
    limit = rng.uniform(0.2, 3, inputs) if rng.random() < 0.5 else None
    return rng.normal(0, 2, inputs), constraints, None if limit is None else -limit, limit


def value(constraint, u):
    g, theta = np.atleast_1d(constraint.g), constraint.theta
    if np.ndim(theta):
        return constraint.p + g @ u - np.sum(theta * np.abs(g * u))
    return constraint.p + g @ u - theta * np.linalg.norm(g) * np.linalg.norm(u)


@pytest.mark.parametrize("inputs", [1, 2, 3, 7])
def test_auto_agrees_with_clarabel(inputs):
    rng, outcomes = np.random.default_rng(inputs), set()
    for _ in range(300):
        program = random_program(rng, inputs)
        exact, conic = solve(*program), solve(*program, solver="clarabel")
        outcomes.add(exact.feasible)
        assert not conic.failed
        assert exact.feasible == conic.feasible
        if exact.feasible:
            assert exact.u == pytest.approx(conic.u, abs=1e-4, rel=1e-4)
            assert min(value(c, exact.u) for c in program[1]) > -1e-6
        else:
            assert exact.margin == pytest.approx(conic.margin, abs=1e-4)
    assert outcomes == {True, False}


@both
@pytest.mark.parametrize("inputs", [1, 3])
def test_the_answer_does_not_depend_on_a_constraints_units(solver, inputs):
    rng = np.random.default_rng(0)
    for _ in range(100):
        nominal, constraints, lower, upper = random_program(rng, inputs)
        factors = 10 ** rng.uniform(-5, 5, len(constraints))
        scaled = [
            RobustConstraint(k * c.p, k * c.g, c.theta)
            for k, c in zip(factors, constraints, strict=True)
        ]
        one, other = (solve(nominal, cs, lower, upper, solver) for cs in (constraints, scaled))
        assert one.feasible == other.feasible
        assert one.u == pytest.approx(other.u, abs=1e-4, rel=1e-4)


@both
@pytest.mark.parametrize(
    ("nominal", "p", "g", "expected"), [(0, -1, 1, 2), (-5, 3, 1, -2), (0, -1, -2, -1)]
)
def test_the_actuator_is_weak_when_it_helps_and_strong_when_it_harms(
    solver, nominal, p, g, expected
):
    assert solve(nominal, [RobustConstraint(p, g, 0.5)], solver=solver).u == pytest.approx(expected)


@both
def test_a_safe_nominal_input_comes_back_bit_for_bit(solver):
    nominal = [0.1 + 0.2, -1 / 3]
    for constraints in ([], [RobustConstraint(5, [1, 1], 0.5)]):
        assert solve(nominal, constraints, solver=solver).u.tolist() == nominal


@both
def test_conflicting_constraints_are_violated_equally(solver):
    solution = solve(9.0, [RobustConstraint(-3, 1), RobustConstraint(10, -10)], solver=solver)
    assert not solution.feasible
    assert (solution.u[0], solution.margin) == pytest.approx((2.0, -1.0), abs=1e-5)


@both
@pytest.mark.parametrize(
    ("nominal", "p", "g"),
    [(0.3, -1, 0), (0.3, math.nan, 1), (0.3, 1, math.inf), (math.nan, 1, 1), (0, -1e300, 1e-300)],
)
def test_hopeless_numbers_give_a_finite_input_that_is_flagged(solver, nominal, p, g):
    solution = solve(nominal, [RobustConstraint(p, g, 0.5)], -1, 1, solver)
    assert not solution.feasible
    assert -1 <= solution.u[0] <= 1


def test_a_wrong_answer_from_the_solver_is_not_passed_on(monkeypatch):
    monkeypatch.setattr(cone, "nearest", lambda nominal, *_: nominal)
    monkeypatch.setattr(cone, "least_violation", lambda *_: None)
    solution = solve(0.0, [RobustConstraint(-1, 1, 0.5)], solver="clarabel")
    assert solution.failed
    assert not solution.feasible


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (([0, 0], [RobustConstraint(1, [1, 2, 3])]), "g has 3 entries, expected 2"),
        ((0, [RobustConstraint(1, 1, 1.0)]), "0 <= theta < 1"),
        ((0, [], 1, -1), "no input lies between"),
        ((0, [], [1, 2]), "lower has 2 entries"),
        ((0, [], None, None, "osqp"), "auto, clarabel"),
    ],
)
def test_misuse_is_refused(arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        solve(*arguments)


@pytest.mark.parametrize("inputs", [2, 3, 7])
def test_one_cone_needs_no_solver_and_agrees_with_it(inputs, monkeypatch):
    rng, cases = np.random.default_rng(inputs), []
    for theta in [0.0, 0.95, *rng.uniform(0, 0.95, 200)]:
        g = rng.normal(size=inputs)
        nominal = rng.choice([0, 1, 1, 1]) * rng.normal(size=inputs) + rng.choice([-2, 0, 0]) * g
        program = nominal, [RobustConstraint(rng.choice([0, 1, 1, 1]) * rng.normal(), g, theta)]
        cases.append((program, solve(*program, solver="clarabel")))
    monkeypatch.delattr(cone, "nearest")
    for program, conic in cases:
        exact = solve(*program)
        assert exact.feasible
        assert exact.u == pytest.approx(conic.u, abs=1e-3, rel=1e-3)
        ours, theirs = (np.linalg.norm(found.u - program[0]) for found in (exact, conic))
        assert ours <= theirs + 1e-6 * (1 + theirs)


def test_many_constraints_join_the_program_as_they_are_needed():
    rng = np.random.default_rng(0)
    for offset in (1.0, 1.0, 1.0, -0.2):
        rows = [RobustConstraint(offset + rng.random(), g, 0.3) for g in rng.normal(size=(300, 3))]
        lazy, whole = (solve([5, 5, 5], rows, solver=solver) for solver in ("auto", "clarabel"))
        assert lazy.feasible == whole.feasible == (offset > 0)
        assert lazy.u == pytest.approx(whole.u, abs=1e-4)


@both
def test_a_soft_constraint_is_traded_against_the_change(solver):
    soft = RobustConstraint(-2.0, [2.0, 0.0], 0.5, weight=3.0)  # minimises u^2 + 3 (2 - u)^2
    solution = solve([0.0, 0.0], [soft], solver=solver)
    assert solution.feasible
    assert solution.u == pytest.approx([1.5, 0.0], abs=1e-5)
