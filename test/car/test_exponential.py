import numpy as np
import pytest

from rcbf_ros import Obstacle, Reason, SteeringFilter
from rcbf_ros.car.bicycle import lqr_gain
from rcbf_ros.car.parameters import Vehicle
from rcbf_ros.core import cone
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import load_scenario
from support.vehicles import SEDAN, cruising

AHEAD = [Obstacle(0.0, 0.0, 2.0)]
IDEAL = {"simulator.nonlinearity.kind": "gain"}


def recbf(**changes):
    base = {"method": "recbf", "vehicle": SEDAN, "actuator.sector": [0.5, 1.5]}
    return SteeringFilter(base | changes)


def paper(method, changes):
    return simulate(load_scenario("paper").run(method, {"safety_filter.solver": "auto"} | changes))


def test_the_computed_lqr_gain_is_the_papers():
    assert lqr_gain(Vehicle(**SEDAN), 28.0) == pytest.approx([1.41, 0.41, 3.30, 0.24], abs=0.006)


@pytest.mark.parametrize(
    ("method", "changes", "clearance", "tolerance"),
    [
        ("none", {}, -2.81, 0.005),
        ("ecbf", {}, -0.0688, 0.001),
        ("recbf", {}, 0.0356, 0.001),
        ("none", IDEAL, -2.76, 0.005),
        ("ecbf", IDEAL, 0.0414, 0.001),
        ("recbf", IDEAL | {"safety_filter.actuator.sector": [0.8, 1.2]}, 0.0987, 0.001),
        ("recbf", IDEAL | {"safety_filter.actuator.sector": [0.4, 1.6]}, 0.2086, 0.001),
    ],
)
def test_the_authors_clearances(method, changes, clearance, tolerance):
    result = paper(method, {"safety_filter.rate": 2000} | changes)
    assert result.clearance == pytest.approx(clearance, abs=tolerance)


@pytest.mark.parametrize(
    ("rate", "held", "limited"), [(1000, 0.036, -2.40), (100, 0.034, -2.43), (50, -0.001, -2.44)]
)
def test_the_papers_filter_with_a_held_and_with_a_limited_command(rate, held, limited):
    changes = {"safety_filter.rate": rate}
    assert paper("recbf", changes).clearance == pytest.approx(held, abs=0.001)
    changes["safety_filter.actuator.max_angle"] = 0.6
    assert paper("recbf", changes).clearance == pytest.approx(limited, abs=0.01)


@pytest.mark.parametrize(("rate", "clearance"), [(1000, 0.036), (100, -0.43)])
def test_the_papers_filter_with_one_tick_of_delay(rate, clearance):
    result = paper("recbf", {"safety_filter.rate": rate, "safety_filter.actuator.delay": 1 / rate})
    assert result.clearance == pytest.approx(clearance, rel=0.02)


@pytest.mark.parametrize(("rate", "delay"), [(50, 0.02), (20, 0.0), (20, 0.05)])
def test_at_low_rates_the_papers_loop_diverges(rate, delay):
    # The clearance of an unstable loop depends on the integrator, so it is not pinned.
    result = paper("recbf", {"safety_filter.rate": rate, "safety_filter.actuator.delay": delay})
    assert result.summary()["peak_command"] > 1000


def test_each_of_several_obstacles_is_respected():
    obstacles = [Obstacle(0.0, 0.0, 2.0), Obstacle(0.0, 8.0, 2.0)]
    left, right = (recbf().step(cruising(-1.0, 4.0), u, obstacles) for u in (50.0, -50.0))
    assert left.steering == pytest.approx(-right.steering)
    assert 0 < left.steering < 50
    assert (left.reason, left.guaranteed) == (Reason.OBSTACLE, True)


def test_a_road_edge_is_a_barrier_too():
    decision = recbf(road={"left": 3, "right": 3}).step(cruising(e=1.99), 0.5)
    assert decision.reason is Reason.ROAD_EDGE
    assert decision.steering < 0.1


@pytest.mark.parametrize("solver", ["auto", "clarabel"])
@pytest.mark.parametrize(
    ("changes", "state", "reason"),
    [
        ({}, cruising(-4.5, 0.0), Reason.NO_AUTHORITY),
        ({"actuator.max_angle": 0.01}, cruising(-4.0, 1.0), Reason.INFEASIBLE),
        ({}, cruising(-3.0, 1.0), Reason.OUTSIDE_SAFE_SET),
        ({"actuator.delay": 0.02}, cruising(-50.0), Reason.UNMODELLED),
        ({"method": "ecbf"}, cruising(-50.0), Reason.UNMODELLED),
        ({}, cruising(-50.0, speed=-1.0), Reason.REVERSING),
    ],
)
def test_the_guarantee_is_withdrawn_with_a_reason(solver, changes, state, reason):
    decision = recbf(solver=solver, **changes).step(state, 0.0, AHEAD)
    assert (decision.reason, decision.guaranteed) == (reason, False)
    assert abs(decision.steering) < 1e3


def test_a_solver_failure_asks_for_a_stop(monkeypatch):
    monkeypatch.setattr(cone, "nearest", lambda *_: None)
    monkeypatch.setattr(cone, "least_violation", lambda *_: None)
    decision = recbf(solver="clarabel").step(cruising(-4.0, 2.0), -9.0, AHEAD)
    assert (decision.reason, decision.stop) == (Reason.SOLVER_FAILURE, True)


def test_clarabel_runs_on_every_tick(monkeypatch):
    calls, real = [], cone.nearest
    monkeypatch.setattr(cone, "nearest", lambda *args: calls.append(args) or real(*args))
    assert recbf(solver="clarabel").step(cruising(-90.0, 2.0), 0.01, AHEAD).steering == 0.01
    assert len(calls) == 1


@pytest.mark.parametrize("seed", range(20))
def test_many_obstacles_give_what_they_would_one_by_one(seed):
    rng = np.random.default_rng(seed)
    rows = rng.uniform((-20, 3, 0, -3, -1), (60, 12, 1, 3, 1), (30, 5))
    rows[::2, 1] *= -1
    rows[0, :2] = 90.0, 0.0  # dead ahead, where steering has no effect
    state, obstacles = cruising(0.0, e_dot=rng.normal()), [Obstacle(*row) for row in rows.tolist()]
    step, nominal = recbf(barrier={"poles": [-15, -25]}).step, rng.choice([-50.0, 50.0])
    together, alone = (
        step(state, nominal, obstacles),
        [step(state, nominal, [o]) for o in obstacles],
    )
    assert (together.reason, together.stop) == (Reason.OBSTACLE, False)
    assert together.steering == min((each.steering for each in alone), key=abs)
    assert together.barrier == min(each.barrier for each in alone)
