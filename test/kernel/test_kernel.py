"""The kernel's ladder, and what a proposer can and cannot do to it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from rcbf_ros import Motion, Reason, SafetyFilter
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.kernel.history import History
from rcbf_ros.kernel.kernel import Proposal, propose_nothing
from rcbf_ros.params.schema import build
from rcbf_ros.safety.hosted import HostedFilter
from support.planar import CARS, Car

SMALL, POST = CARS["small"], [(0.0, 30.0, 1.0, 0.0, 0.0)]


def drive(safety, car, ticks, command=(0.0, 3.0), discs=POST):
    answers = []
    for _ in range(ticks):
        safety.see_discs(discs, car.time)
        answers.append(safety.step(car.motion, command, car.time))
        car.advance(*answers[-1].command)
    return answers


def cruising():
    safety, car = SafetyFilter(SMALL), Car(SMALL, 3.0)
    drive(safety, car, 10)
    return safety, car, safety._guard.filter.kernel


def test_with_no_proposal_it_replays_the_stored_stop_to_rest():
    safety, car, kernel = cruising()
    stored, kernel.propose = kernel.certificate, propose_nothing
    answers = drive(safety, car, 60)
    assert all(answer.guaranteed for answer in answers)
    assert (car.speed, kernel.certificate.reach) == (0, stored.reach)


def test_a_certificate_that_it_did_not_issue_on_this_tick_is_not_sent():
    safety, car, kernel = cruising()
    forged = replace(
        kernel.certificate, reach=kernel.certificate.reach._replace(command=(0.4, 9.0))
    )
    kernel.propose = lambda now, checker: Proposal(forged, Reason.NOMINAL)
    (answer,) = drive(safety, car, 1)
    assert answer.command[1] < 3
    assert answer.reason is Reason.OBSTACLE


def test_a_proposer_that_raises_gives_the_stored_stop_and_a_fault():
    safety, car, kernel = cruising()
    kernel.propose = lambda now, checker: 1 / 0
    (answer,) = drive(safety, car, 1)
    assert (answer.reason, answer.command[1]) == (Reason.INTERNAL_ERROR, pytest.approx(2.9))
    assert "ZeroDivisionError" in answer.detail


@pytest.mark.parametrize(
    ("change", "part"), [({"forward": 5.0}, "5.00 m/s"), ({"y": 0.3}, "the body is")]
)
def test_a_state_outside_the_certificate_is_named(change, part):
    safety, car, _ = cruising()
    answer = safety.step(replace(car.motion, **change), (0.0, 3.0), car.time)
    assert answer.reason is Reason.ACTUATOR_MISMATCH
    assert part in answer.detail


@pytest.mark.parametrize(("speed", "sent"), [(3.0, 2.9), (1.0, 1.0)])
def test_without_a_certificate_it_brakes_along_the_driver_and_no_less(speed, sent):
    safety, car, _ = cruising()
    wall = [(car.place.real + 50.6, 0.0, 50.0, 0.0, 0.0)]
    (answer,) = drive(safety, car, 1, (0.05, speed), wall)
    assert (answer.reason, answer.command) == (Reason.INFEASIBLE, pytest.approx((0.05, sent)))


def test_the_certificate_outlives_a_change_of_parameters_that_allows_no_plan():
    def hosted(margin):
        lookahead = SMALL["lookahead"] | {"margin": margin}
        return HostedFilter(build(FilterParameters, SMALL | {"lookahead": lookahead}))

    old, car, walls = (
        hosted(0.0),
        Car(SMALL, 3.0),
        [(0.0, y, 100.0, 0.0, 0.0) for y in (-100.5, 100.5)],
    )
    drive(old, car, 10, discs=walls)
    (new := hosted(1.0)).succeed(old)
    answers = drive(new, car, 60, (0.4, 3.0), walls)
    assert all(answer.guaranteed for answer in answers)
    assert car.speed == 0 < car.clearance(walls, math.inf)


def test_a_car_that_is_taken_over_in_a_turn_has_no_guarantee_for_one_delay():
    car = Car(SMALL, 3.0)
    for _ in range(40):
        car.advance(0.1, 3.0)
    answers = drive(SafetyFilter(SMALL), car, 12, (0.1, 3.0))
    assert [answer.guaranteed for answer in answers] == [False] * 6 + [True] * 6
    assert not any(answer.intervened for answer in answers)


def test_brakes_that_take_all_the_grip_give_no_guarantee_and_say_why():
    safety = SafetyFilter(SMALL | {"vehicle": SMALL["vehicle"] | {"grip": 4.0}})
    answer = safety.step(Motion(0, 0, 0, 1.0, 0, 0), (0.0, 1.0), 0.0)
    assert (answer.reason, answer.command) == (Reason.UNMODELLED, (0.0, 1.0))
    assert "vehicle.grip" in answer.detail


def test_the_history_holds_each_command_until_the_next():
    history, times = History(keep=1.0, lag=0.1), np.arange(400) / 100
    for time in times:
        history.append(time, float(time >= 3.5), -time, 0.0)
    assert history.means(3.4, 0.2, 2)[0] == pytest.approx([0.5, 1.0])
    assert history.lagged(3.6)[0] == pytest.approx(1 - math.exp(-1))
    assert history.highest(3.005, 1, 1.0) == -3.0
    assert history.spans(3.975, 4.0)[:, 3] == pytest.approx([0.005, 0.01, 0.01])
