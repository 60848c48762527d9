import math
from types import SimpleNamespace

import numpy as np
import pytest

from rcbf_ros import Obstacle, Reason, SteeringFilter
from rcbf_ros.car.bicycle import cornering_gain
from rcbf_ros.car.lookahead import program
from rcbf_ros.car.parameters import Vehicle
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.simulation import Simulation
from support import planar
from support.campaign import broken_promise, make_run
from support.planar import Trip
from support.vehicles import OVERSTEERING, SEDAN, cruising, obey

CAR = {
    "vehicle": SEDAN,
    "road": {"left": 6.0, "right": 6.0},
    "actuator": {"sector": [0.7, 1.3], "delay": 0.05, "max_angle": 0.3},
}


def wall(s, gap=()):
    return [Obstacle(s, float(e), 0.6) for e in range(-6, 7) if e not in gap]


def drive(obstacles, changes=None, **world):
    names = ("s", "e", "radius", "s_dot", "e_dot")
    discs = {name: [getattr(o, name) for o in obstacles] for name in names}
    base = {"start": {"speed": 20.0}, "duration": 9.0, "driver": {"effort": 1e5}}
    return make_run(CAR | (changes or {}), base | {"obstacles": discs} | world)


def test_it_is_the_default_and_passes_a_harmless_command_bit_for_bit():
    steering, rng = SteeringFilter(CAR), np.random.default_rng(0)
    for nominal in rng.uniform(-0.02, 0.02, 100).tolist():
        decision = steering.step(cruising(), nominal, [Obstacle(50, 9, 1), Obstacle(-9, 0, 1)])
        assert (decision.steering, decision.reason) == (nominal, Reason.NOMINAL)


def test_a_driver_who_changes_lane_round_an_obstacle_is_left_alone():
    run = drive([Obstacle(80, -3.5, 1)], start={"speed": 20.0, "e": -3.5})
    assert simulate(run).summary()["altered"] == 0


@pytest.mark.parametrize(
    "obstacles",
    [
        wall(110, gap=(2, 3, 4)),
        [Obstacle(60, -2, 2), Obstacle(110, 2, 2), Obstacle(160, -2, 2)],
        [Obstacle(100 + k, 1 - 0.2 * k, 0.5) for k in range(30)],  # its near end misleads
        [Obstacle(200, 0, 1, s_dot=-15)],
        [Obstacle(-30, 0, 1, s_dot=28)],
        [Obstacle(100, -7, 0.4, e_dot=1.4)],
    ],
    ids=["gap", "slalom", "funnel", "oncoming", "overtaking", "crossing"],
)
def test_a_pass_that_exists_is_taken_with_no_stop(obstacles):
    result = simulate(drive(obstacles))
    assert broken_promise(result) is None
    assert min(result.trace["speed"]) > 19


def test_a_jittering_obstacle_dead_ahead_keeps_its_side():
    run = drive([Obstacle(100, 0, 1)])
    world = run.check()[1]
    steering, simulation, rng = (
        SteeringFilter(run.safety_filter),
        Simulation(world),
        np.random.default_rng(0),
    )
    while simulation.plant.state.s < 100:
        seen = [Obstacle(100, rng.uniform(-0.05, 0.05), 1.05)]
        obey(simulation, 0.0, steering.step(simulation.plant.state, 0.0, seen), 20.0)
    offsets = np.array(simulation.result.trace["e"])
    assert (offsets * offsets[-1] >= 0).all()
    assert broken_promise(simulation.result) is None


@pytest.mark.parametrize(
    ("changes", "state", "obstacles", "reason", "stop"),
    [
        ({}, cruising(), wall(150), Reason.INFEASIBLE, True),  # no brakes were stated
        ({}, cruising(speed=0.0), [Obstacle(0, -9, 0.3, e_dot=1.4)], Reason.INFEASIBLE, False),
        ({}, cruising(), [Obstacle(8, 0, 1)], Reason.INFEASIBLE, True),
        ({}, cruising(), [Obstacle(0, 0, 1)], Reason.INFEASIBLE, True),
        ({}, cruising(e=5.5), [], Reason.INFEASIBLE, True),
        ({}, cruising(speed=0.0), [], Reason.STANDSTILL, False),
        ({}, cruising(speed=-1.0), wall(3), Reason.REVERSING, False),
        ({}, cruising(speed=3.0, psi=0.9, e_dot=3.8), [], Reason.OUTSIDE_MODEL, True),
        ({}, cruising(speed=-3.0, psi=3.1), [], Reason.OUTSIDE_MODEL, True),
        ({"vehicle": OVERSTEERING}, cruising(speed=70.0), [], Reason.OUTSIDE_MODEL, True),
    ],
)
def test_the_reason_and_the_stop(changes, state, obstacles, reason, stop):
    decision = SteeringFilter(CAR | changes).step(state, 0.0, obstacles)
    assert (decision.reason, decision.stop) == (reason, stop)
    assert abs(decision.steering) <= 0.3


def test_too_late_for_a_guarantee_it_still_swerves():
    result = simulate(drive([Obstacle(13, 0.2, 1)], nonlinearity={"kind": "gain"}, duration=3.0))
    assert result.trace["reason"][0] == "INFEASIBLE"
    assert result.clearance > 0


def test_evasion_keeps_within_grip():
    result = simulate(drive([Obstacle(60, 0, 1)], {"vehicle": SEDAN | {"grip": 3.0}}))
    assert broken_promise(result) is None
    strongest = 1.3 * result.summary()["peak_command"] * cornering_gain(Vehicle(**SEDAN), 20.0)
    assert 1.5 < strongest <= 3.02  # the speed along the path is a little under 20 m/s


def test_a_state_a_second_old_is_carried_forward_through_every_command():
    run = drive(
        [], {"actuator": {"delay": 0.05, "max_angle": 0.3}}, plant={"model": "linear"}, duration=6.0
    )
    steering, simulation, states = SteeringFilter(run.safety_filter), Simulation(run.check()[1]), []
    while not simulation.done:
        states.append(simulation.plant.state)
        old = min(50, len(states) - 1)
        obey(simulation, 0.05, steering.step(states[-1 - old], 0.05, age=old / 50), 20.0)
    assert broken_promise(simulation.result) is None


def test_an_old_state_that_rolls_back_a_little_is_at_rest():
    decision = SteeringFilter(CAR).step(cruising(speed=-0.01), 0.0, age=0.05)
    assert (decision.reason, decision.stop) == (Reason.STANDSTILL, False)


def test_the_margin_is_kept():
    assert simulate(drive([Obstacle(90, 0, 1)], {"lookahead.margin": 0.5})).clearance > 0.5


def test_a_late_tick_withdraws_the_guarantee():
    steering = SteeringFilter(CAR)
    reasons = [steering.step(cruising(), 0.0, time=t).reason for t in (0.0, 0.02, 0.2, 0.22)]
    assert reasons == [Reason.NOMINAL, Reason.NOMINAL, Reason.LATE_TICK, Reason.NOMINAL]


def answering(monkeypatch, answer):
    """Replace the solver by a function of the number of unknowns."""
    solver = SimpleNamespace(solve=lambda a, b: answer(a.shape[1]))
    monkeypatch.setattr(program, "LeastDistance", lambda *_: solver)


@pytest.mark.parametrize("value", [0.0, 1e3, math.nan])
def test_the_solver_is_not_trusted(monkeypatch, value):
    answering(monkeypatch, lambda unknowns: np.full(unknowns, value))
    decision = SteeringFilter(CAR).step(cruising(), 0.0, [Obstacle(60, 0, 1)])
    assert (decision.guaranteed, decision.stop) == (False, True)
    assert abs(decision.steering) <= 0.3


def test_a_solver_that_fails_gives_a_stop(monkeypatch):
    answering(monkeypatch, lambda _: None)
    decision = SteeringFilter(CAR).step(cruising(), 0.0, [Obstacle(60, 0, 1)])
    assert (decision.reason, decision.stop) == (Reason.SOLVER_FAILURE, True)
    assert math.isfinite(decision.steering)


@pytest.mark.parametrize(
    ("e", "e_dot", "matters"), [(7.1, 0, False), (5.5, 0, True), (8, -1.5, True)]
)
def test_a_crowd_beyond_the_edge_matters_only_if_it_reaches_the_road(e, e_dot, matters):
    crowd = [Obstacle(30.0 + k, e, 1.0, 0.0, e_dot) for k in range(20)]
    with_it, without = (SteeringFilter(CAR).step(cruising(e=4.0), 0.0, x) for x in (crowd, []))
    assert (with_it.barrier < without.barrier) == matters


def test_a_large_heading_with_no_edges():
    """The speed along the x axis falls by a tenth in this turn."""
    steering = [0.06] * 5 + [0.08] * 4 + [0.03] * 29
    trip = Trip("highway", 14.85, 3.04, steering, gains=[1.0], yaw=0.38)
    trip.discs, trip.changes = [(22.57, 15.69, 1.77, 0, 0)], {"braking": None}
    outcome = planar.drive(trip)
    assert outcome.answers[0].guaranteed
    assert (outcome.lapses, outcome.clearance > 0) == (0, True)


def test_with_no_edges_it_guards_at_any_heading():
    post = (60 * math.cos(2.5), 60 * math.sin(2.5), 1.0, 0, 0)
    outcome = planar.drive(Trip("highway", 15, 5, discs=[post], yaw=2.5, changes={"braking": None}))
    assert all(answer.guaranteed for answer in outcome.answers)
    assert 0 < outcome.clearance < 1
