"""A car that states its braking, in closed loop."""

import itertools
import math

import numpy as np
import pytest

from rcbf_ros import Motion, Obstacle, Reason, SafetyFilter, SteeringFilter
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import Run, load_scenario
from support.campaign import broken_promise
from support.planar import CARS, Car, Trip, drive
from support.vehicles import cruising

LANE = CARS["town"] | {"road": {"left": 1.75, "right": 1.75}}


def kept_its_promise(outcome):
    return outcome.answers[0].guaranteed and not outcome.lapses and outcome.clearance > 0


def speeds(outcome):
    return np.array([answer.command[1] for answer in outcome.answers])


def stop_requests(stops):
    return sum(stop for stop, _ in itertools.groupby(stops))


def test_a_harmless_command_passes_bit_for_bit():
    rng = np.random.default_rng(0)
    trip = Trip("town", 10, 3, rng.uniform(-0.01, 0.01, 90).tolist(), edge=3.0)
    trip.speeds, trip.discs = rng.uniform(9, 11, 90).tolist(), [(20, 4.5, 1, 0, 0)]
    assert all(answer.command == answer.nominal for answer in drive(trip).answers)


@pytest.mark.parametrize(
    "trip",
    [
        Trip("town", 0, 9, speeds=[20], discs=[(31, 0, 1, 0, 0)], edge=1.75),
        Trip("town", 0, 6, [0.6], [8], edge=1.75),
        Trip("town", -2, 8, speeds=[-5], discs=[(-15, 0, 1, 0, 0)], edge=1.75),
        Trip("town", 10, 9, discs=[(50, -1.3, 1, 0, 0), (130, 1.8, 1, -10, 0)], edge=3.5),
        Trip("town", 7, 9, discs=[(38, -11, 0.5, 0, 2)], edge=4),
        Trip("highway", 28, 6, [0.2, -0.2, 0.2], gains=[1, 0], discs=[(120, 0, 1, 0, 0)], edge=5.5),
        Trip("small", 0, 4, [0.42, -0.42] * 4, [9], gains=[1], edge=0.6),
        Trip("small", 3, 3, speeds=[7], discs=[(-3.2, 3.0, 0.3, 0, 0)], yaw=2.4),
    ],
    ids=["accelerating", "on lock", "reversing", "oncoming", "crossing", "fast", "wild", "askew"],
)
def test_the_promise(trip):
    outcome = drive(trip)
    assert kept_its_promise(outcome)
    assert any(answer.intervened for answer in outcome.answers)


# Found by benchmarks/attack.py.
@pytest.mark.parametrize(
    "trip",
    [
        Trip(
            "small", 2.4, 3, [0, -0.222, -0.155, 0.092, -0.056, -0.284, 0], [0, -0.9, 6.7, 2.5],
            [1, 1, 0, 0, 0, 0, 0], 0.7, [(5.23, 0.5, 0.21, -3.25, -0.5)], 0.7, 0.43,
        ),
        Trip(
            "town", 13.3, 7, [0, -0.317, 0.498, 0.142, 0.005, 0.083, 0.005], [11.9, 1.9, 13.5, 5.1],
            [1, 1, 1, 1, 1, 0, 1], 0.3,
            [(35.18, -0.24, 0.46, 0.62, 0), (21.59, 6.25, 1.22, 1.76, -0.68)], 4.89, -0.01,
        ),
    ],
    ids=["backing away from what comes head on", "cutting in ahead of something slow"],
)  # fmt: skip
def test_what_a_search_once_broke(trip):
    assert kept_its_promise(drive(trip))


@pytest.mark.parametrize(
    ("state", "obstacles"),
    [
        (cruising(speed=0.0, e=3.0), []),
        (cruising(speed=0.0), [Obstacle(2.0, 0, 1, s_dot=-1)]),
        (cruising(speed=10.0), [Obstacle(12, 0, 1)]),
        (cruising(speed=10.0), [Obstacle(-8, 0, 1, s_dot=20)]),
    ],
    ids=["at rest off the road", "being run into", "too late", "about to be rammed"],
)
def test_no_guarantee_is_given(state, obstacles):
    decision = SteeringFilter(LANE).step(state, 0.0, obstacles, speed=state.speed)
    assert decision.reason is Reason.INFEASIBLE


def test_it_steers_round_where_it_can():
    outcome = drive(Trip("highway", 20, 6, discs=[(80, 0, 1, 0, 0)], edge=5.5))
    assert kept_its_promise(outcome)
    assert outcome.car.place.real > 105


def test_it_follows_a_slower_car_by_a_steady_cap():
    outcome = drive(Trip("town", 14, 20, discs=[(60, 0, 1, 8, 0)], edge=1.75))
    assert kept_its_promise(outcome)
    assert not any(answer.stop for answer in outcome.answers)
    assert speeds(outcome)[-90:] == pytest.approx(8, abs=0.4)


def test_it_stops_once_by_a_ramp_and_drives_on_by_itself():
    outcome = drive(Trip("town", 8, 16, discs=[(35, -0.5, 1, 0, 0.24)], edge=1.75))
    assert kept_its_promise(outcome)
    assert stop_requests(answer.stop for answer in outcome.answers) == 1
    assert np.diff(speeds(outcome)[:200]).min() > -1.01 * 2.5 / 30
    assert outcome.car.speed > 2


def test_a_fault_brakes_by_a_ramp_too():
    safety, car, answers = SafetyFilter(CARS["small"]), Car(CARS["small"], 5.0), []
    for tick in range(100):
        safety.see_discs([], car.time)
        answers.append(safety.step(car.motion if tick < 5 else None, (0.0, 5.0), car.time))
        car.advance(*answers[-1].command)
    assert (answers[-1].reason, answers[-1].command[1]) == (Reason.STATE_STALE, 0)
    assert np.diff([answer.command[1] for answer in answers]).min() > -1.01 * 4.0 / 40


def test_with_no_speed_to_cap_it_asks_for_a_stop_without_chatter():
    steering, car, stops = SteeringFilter(LANE), Car(LANE, 10.0), []
    for _ in range(450):
        decision = steering.step(steering.path.locate(car.motion), 0.0, [Obstacle(60, 0, 1)])
        assert (decision.guaranteed, decision.max_speed) == (True, math.inf)
        stops.append(decision.stop)
        car.advance(decision.steering, 0.0 if decision.stop else 10.0)
    assert car.speed == 0 < car.clearance([(60, 0, 1)], 1.75) < 6
    assert stop_requests(stops) <= 3


def test_the_sign_of_a_noisy_speed_switches_nothing_off():
    safety, rng = SafetyFilter(CARS["small"]), np.random.default_rng(0)
    for tick in range(40):
        safety.see_discs([(0.83, 0, 0.5, 0, 0)], tick / 40)
        answer = safety.step(Motion(0, 0, 0, rng.uniform(-0.06, 0.06), 0, 0), (0, 3), tick / 40)
        assert answer.command[1] < 0.3


def test_odometry_that_keeps_contradicting_the_command_is_a_fault():
    safety = SafetyFilter(CARS["small"])
    for tick in range(80):
        safety.see_discs([], tick / 40)
        answer = safety.step(Motion(-tick / 40, 0, 0, -1.0, 0, 0), (0.0, 1.0), tick / 40)
    assert (answer.reason, answer.command[1]) == (Reason.STATE_INVALID, 0)
    assert "check its sign" in answer.detail


@pytest.mark.parametrize(("name", "gets_to"), [("track", 33.5), ("traffic", 290), ("circuit", 619)])
def test_a_shipped_scenario(name, gets_to):
    scenario = load_scenario(name)
    assert simulate(scenario.run("none"), until_hit=True).clearance < 0
    result = simulate(scenario.run("lookahead"))
    assert broken_promise(result) is None
    assert result.trace["s"][-1] > gets_to


def test_a_tick_before_the_first_state_leaves_no_trace():
    safety = SafetyFilter(CARS["small"] | {"odometry": {"lateral_velocity": "model"}})
    assert safety.step(None, (0, 1), 0.0).reason is Reason.STATE_MISSING
    answers = [safety.step(Motion(0, 0, 0, 0, 0, 0), (0, 1), k / 40) for k in (1, 2, 3)]
    assert answers[-1].reason is Reason.NOMINAL


def test_a_first_command_that_swerves_at_speed_is_not_followed():
    swerve = {"start.speed": 30.0, "driver.speed": 30.0, "driver.kind": "right", "duration": 3.0}
    run = load_scenario("traffic").run("lookahead")
    result = simulate(Run(run.safety_filter, lane_only(run.simulator) | swerve))
    assert result.summary()["guaranteed"] == 1
    assert result.clearance > 0


def lane_only(simulator):
    return {name: value for name, value in simulator.items() if not name.startswith("obstacles")}


@pytest.mark.parametrize("posts", [(6.3, 23.3), (6.7, 22.9), (7.1, 22.6)])
def test_a_reckless_driver_is_held_to_an_escape_route_past_a_post_in_a_bend(posts):
    changes = {"simulator.obstacles.s": list(posts)}
    assert simulate(load_scenario("track").run("lookahead", changes)).trace["s"][-1] > 33.5


def test_an_escape_route_is_replaced_as_soon_as_it_is_seen_to_be_blocked():
    safety, car = SafetyFilter(CARS["small"]), Car(CARS["small"], 2.0)

    def route_among(discs):
        safety.see_discs(discs, car.time)
        car.advance(*safety.step(car.motion, (0.0, 2.0), car.time).command)
        route = safety._guard.filter.kernel.propose.last.route
        assert route.escapes
        return np.asarray(route.curve.nodes)[:, 1:3] @ [1, 1j]

    aside = (1.0, 5.0, 0.1, 0, 0)
    post = route_among([aside])[-1]  # well beyond the stop
    assert abs(route_among([aside, (post.real, post.imag, 0.1, 0, 0)]) - post).min() > 0.2


def test_the_steering_of_a_reckless_lap_does_not_saw():
    trace = simulate(load_scenario("track").run("lookahead")).trace
    sent, asked = (np.abs(np.diff(trace[name])).sum() for name in ("command", "nominal"))
    assert sent < 1.2 * asked
