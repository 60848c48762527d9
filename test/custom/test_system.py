import math

import numpy as np
import pytest

from rcbf_ros import Barrier, ParameterError, Reason, System, SystemFilter, derive

sympy = pytest.importorskip("sympy", reason="needs the `symbolic` extra")
x, y, z = sympy.symbols("x y z")
CART = {"state": [x, y], "f": [y, -sympy.sin(x)], "g": [[0], [2]], "h": 1 - x}
PLANE = {"state": [x, y], "f": [1, 0], "g": [[1, 0], [0, 1]], "h": 4 - x * x - y * y}
TURN = [[0, -1], [1, 0]]


def test_the_relative_degree_and_the_derivatives_are_found():
    (barrier,) = derive(**CART).barriers
    assert barrier.derivatives([0.5, 3.0]) == pytest.approx([0.5, -3.0, math.sin(0.5)])
    assert barrier.gradient([0.5, 3.0]) == [0, -1]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"f": [y]}, r"f has shape \(1, 1\), expected \(2, 1\)"),
        ({"g": [[0, 1]]}, "g has shape"),
        ({"h": z - x}, "not states: .'z'"),
        ({"f": [-x, 0]}, "the input never reaches"),
        ({"class_k": math.tanh}, "relative degree one"),
        ({"lyapunov": x * x}, "relative degree 2"),
        ({"uncertain_g": [[[1], [0]]]}, "before g does"),
    ],
)
def test_a_bad_system_is_refused(change, complaint):
    with pytest.raises(ValueError, match=complaint):
        derive(**CART | change)


@pytest.mark.parametrize(
    ("g", "gradient", "complaint"),
    [
        ([0, 1], [0, 1], r"g gave shape \(2,\), expected \(2, 1\)"),
        ([[0], [1]], [1, 0], "never reaches"),
    ],
)
def test_bad_callables_are_refused(g, gradient, complaint):
    with pytest.raises(ValueError, match=complaint):
        System(2, 1, lambda s: s, lambda s: g, [Barrier(lambda s: [1, 0], lambda s: gradient)])


@pytest.mark.parametrize("change", [{"actuator.sector": [1] * 6}, {"uncertainty.ranges": [0.1]}])
def test_parameters_must_fit_the_system(change):
    with pytest.raises(ParameterError, match=f"{next(iter(change))}: got . entries"):
        SystemFilter(derive(**PLANE), change)


@pytest.mark.parametrize("bound", ["exact", "norm"])
@pytest.mark.parametrize("sector", [[1, 1], [0.6, 1.2], [0.5, 1.5, 0.9, 1.0]])
def test_the_condition_holds_under_the_worst_case_and_exactly_so(bound, sector):
    system, rng = derive(**PLANE, uncertain_g=[TURN]), np.random.default_rng(0)
    parameters = {"actuator.sector": sector, "uncertainty": {"ranges": [0.2], "bound": bound}}
    safety, slack = SystemFilter(system, parameters), []
    for state, nominal in rng.uniform([[-1.4], [-9]], [[1.4], [9]], (100, 2, 2)):
        decision = safety.step(state, nominal)
        assert decision.guaranteed
        value = -2 * state @ safety.worst_case(state, decision.command) + decision.barrier
        assert value > -1e-6
        slack += [value] * decision.intervened
    assert (max(slack) < 1e-3) == (bound == "exact")


def test_a_soft_lyapunov_constraint_yields_to_a_hard_barrier():
    system = derive([x], [0], [[1]], h=x - 1, lyapunov=x * x)
    safety = SystemFilter(system, {"actuator.sector": [0.5, 1.5], "lyapunov.weight": 1e6})
    assert safety.step([9.0], [0.0]).command == pytest.approx(-8 / 1.5)
    safety = SystemFilter(system, {"actuator.sector": [0.5, 1.5], "barrier.poles": [-99]})
    # It minimises u^2 + 10 (81 + 9 u)^2.
    assert safety.step([9.0], [0.0]).command == pytest.approx(-7290 / 811)


@pytest.mark.parametrize(
    ("parameters", "state", "reason"),
    [
        ({}, [0, 0], Reason.NOMINAL),
        ({}, [0, 0.9], Reason.CONSTRAINT),
        ({}, [0, 2], Reason.OUTSIDE_SAFE_SET),
        ({"actuator.lower": [0]}, [0, 0.9], Reason.INFEASIBLE),
        ({"method": "ecbf", "actuator.sector": [0.5, 1]}, [0, 0], Reason.UNMODELLED),
        ({}, [math.nan, 0], Reason.STATE_INVALID),
    ],
)
def test_the_reason(parameters, state, reason):
    decision = SystemFilter(derive(**CART), parameters).step(state, [0.1])
    assert decision.reason is reason
    assert np.isfinite(decision.command).all()
