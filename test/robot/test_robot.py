import math

import numpy as np
import pytest

from rcbf_ros import Motion, ParameterError, Reason, SafetyFilter
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import load_scenario
from support.clutter import arrived, draw
from support.robots import JACKAL, ROUND, SCAN, Robot

WALL = np.array([(0.26, y, 0, 0, 0) for y in np.arange(-2, 2, 0.02)])  # already inside the margin


def step(nominal, discs, speed=0.0, parameters=ROUND):
    safety = SafetyFilter(parameters)
    safety.see_discs(discs, 0.0)
    return safety.step(Motion(0, 0, 0, speed, 0, 0), nominal, 0.0)


@pytest.mark.parametrize("seed", [*range(10), 24, 58])  # the last two once lost the guarantee
def test_a_driver_who_rams_hits_nothing(seed):
    result = simulate(draw(seed, "ram"))
    assert 0 < result.clearance < 0.3
    assert result.summary()["guaranteed"] == 1


def test_it_steers_through_clutter_where_the_bare_driver_hits():
    bare, filtered = (simulate(load_scenario("robot").run(name)) for name in ("none", "lookahead"))
    assert bare.clearance < 0 < filtered.clearance
    assert arrived(filtered)


@pytest.mark.parametrize("nominal", [(-0.5, 0.1), (0.0, 1.0), (0.0, 0.0)])
def test_at_a_wall_it_may_back_away_and_turn(nominal):
    answer = step(nominal, WALL)
    assert (answer.command, answer.reason, answer.stop) == (nominal, Reason.NOMINAL, False)


def test_at_a_wall_it_may_not_go_on():
    answer = step((0.5, 0.0), WALL)
    assert (answer.command[0], answer.reason, answer.stop) == (0, Reason.BLOCKED, True)


def test_too_late_to_stop():
    answer = step((1.0, 0.0), WALL + np.eye(5)[0] * 0.1, speed=1.0)
    assert (answer.command, answer.reason) == ((0, 0), Reason.INFEASIBLE)


def test_speed_limits():
    answer = step((9.0, -9.0), [])
    assert (answer.command, answer.reason) == ((1.0, -1.5), Reason.ACTUATOR_LIMIT)


def test_a_course_that_is_not_refused_is_not_diverted():
    assert not step((1.0, 0.0), [(1.4, 0, 0.2, 0, 0)], speed=1.0).intervened


@pytest.mark.parametrize("sign", [1, -1])
def test_turning_on_the_spot_stops_just_short_of_the_corners_touch(sign):
    robot = Robot(JACKAL, discs=[(0.0, 0.25, 0.01, 0, 0)])
    robot.drive(3, (0.0, sign * 1.5))
    assert 0.02 < robot.clearance < 0.04
    assert abs(robot.yaw) > 0.1
    assert all(answer.guaranteed for answer in robot.answers)
    assert not step((0.0, 1.5), [(0.0, 0.32, 0.01, 0, 0)], parameters=JACKAL).intervened


def test_a_long_robot_passes_a_door_that_its_circle_would_not():
    long = JACKAL | {"robot.footprint": [0.6, 0.2, -0.6, 0.2, -0.6, -0.2, 0.6, -0.2]}
    robot = Robot(long, discs=[(1.5, y, 0.05, 0, 0) for y in (-0.31, 0.31)])
    robot.drive(5, (0.5, 0.0))
    assert not any(answer.intervened for answer in robot.answers)


def test_a_post_may_enter_the_gap_of_a_fork():
    fork = [0.5, 0.3, -0.3, 0.3, -0.3, -0.3, 0.5, -0.3, 0.5, -0.2, 0.1, -0.2, 0.1, 0.2, 0.5, 0.2]
    changes = {"robot.footprint": fork, "avoidance.preview": 0}
    robot = Robot(JACKAL | changes, discs=[(1.0, 0, 0.05, 0, 0)])
    robot.drive(5, (0.4, 0.0))
    assert robot.x == pytest.approx(0.85 - 0.035, abs=0.015)


@pytest.mark.parametrize("seed", range(8))
def test_no_command_takes_an_omnidirectional_base_into_anything_while_it_moves(seed):
    rng = np.random.default_rng(seed)
    ring = [(1.3 * math.cos(a), 1.3 * math.sin(a), 0.12, 0, 0) for a in np.arange(0, 6.28, 0.15)]
    walker = (3.0, rng.uniform(-1, 1), 0.2, -0.6, 0.0)
    robot = Robot(JACKAL | {"robot.sideways_sector": [0.7, 1.3]}, discs=[*ring, walker])
    for _ in range(8):
        robot.gains = rng.integers(0, 2, 3)
        robot.drive(0.5, tuple(rng.uniform(-1.5, 1.5, 3)))
    assert robot.clearance > 0
    assert all(answer.guaranteed for answer in robot.answers)
    assert any(answer.command[2] for answer in robot.answers)


def test_on_any_other_base_a_sideways_command_is_dropped():
    answer = step((0.2, 0.0, 0.3), [])
    assert (answer.command, answer.reason) == ((0.2, 0, 0), Reason.ACTUATOR_LIMIT)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"robot.radius": 0.2}, "one of the two"),
        ({"robot.footprint": []}, "one of the two"),
        ({"robot.footprint": [1, 1, -1, -1, -1, 1, 1, -1]}, "in order"),
        ({"robot.footprint": [0, 0, 1, 1, 2, 2]}, "round an area"),
        ({"robot.footprint": [210, 165, -210, 165, -210, -165]}, "within 10 m"),
    ],
)
def test_a_bad_footprint_is_named(changes, message):
    with pytest.raises(ParameterError, match=message):
        SafetyFilter(JACKAL | changes)


def test_a_wall_that_is_too_near_waives_the_margin_for_no_other():
    side = [(x, 0.175, 0, 0, 0) for x in np.arange(-1, 1.5, 0.02)]
    robot = Robot(JACKAL | {"avoidance.margin": 0.05}, discs=[*side, (50.7, 0, 50, 0, 0)])
    answers = robot.drive(8, (0.5, 0.0))
    assert 0.3 < robot.x <= 0.7 - 0.21 - 0.05
    assert {answer.reason for answer in answers if answer.command[0]} == {Reason.OUTSIDE_SAFE_SET}


def test_a_slow_approach_is_not_turned_into_a_spin():
    robot = Robot(ROUND, discs=[(0.8, y, 0.02, 0, 0) for y in np.arange(-0.3, 0.3, 0.03)])
    assert max(abs(answer.command[1]) for answer in robot.drive(8, (0.1, 0.0))) <= 0.4


def test_it_does_not_inch_into_the_unseen():
    blind_behind = ROUND | SCAN | {"unseen.policy": "stop", "avoidance.margin": 0.05}
    robot = Robot(blind_behind, sense=lambda robot: robot.scan(span=180))
    robot.drive(70, (-0.3, 0.0))
    assert -0.05 <= robot.x < 0
