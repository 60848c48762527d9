"""What is occupied, seen and unseen, through SafetyFilter, with a robot that drives by it."""

import math

import numpy as np
import pytest

from rcbf_ros import Motion, ParameterError, Reason, SafetyFilter
from rcbf_ros.world.memory import MAX_RETURNS, MAX_VIEWS
from support.planar import CARS, Car
from support.robots import JACKAL, ROUND, SCAN, Robot, room

POST = (1.2, 0.0, 0.05, 0, 0)
NO_DETOUR = {"avoidance.preview": 0}


def reasons(answers):
    return {answer.reason for answer in answers}


def wide(robot):
    robot.scan(270)


def camera(robot):
    robot.scan(60, nearest=0.6)


def memory(robot):
    return robot.safety._guard.memory


@pytest.mark.parametrize("blind", [math.nan, 0.0, math.inf])
def test_a_post_that_gets_too_near_to_see_is_remembered(blind):
    def sense(robot):
        robot.scan(60, 0.6, lambda ranges: np.where(np.isnan(ranges), blind, ranges))

    robot = Robot(ROUND | SCAN | NO_DETOUR, [*room(), POST], sense)
    assert robot.drive(12, (0.3, 0))[-1].reason is Reason.BLOCKED
    assert 0.02 < robot.clearance < 0.1


@pytest.mark.parametrize(
    ("policy", "speed", "reason"),
    [("creep", -0.1, Reason.UNSEEN), ("stop", 0, Reason.BLOCKED), ("go", -0.5, Reason.UNSEEN)],
)
def test_backing_into_what_was_never_seen(policy, speed, reason):
    robot = Robot(ROUND | SCAN | {"unseen.policy": policy}, room(), wide)
    last = robot.drive(2, (-0.5, 0))[-1]
    assert (last.command[0], last.reason) == (pytest.approx(speed), reason)


def test_it_starts_backs_out_the_way_it_came_and_turns_with_a_270_degree_scanner():
    robot = Robot(JACKAL | SCAN, room(5), wide)
    answers = robot.drive(4, (0.6, 0)) + robot.drive(3.5, (-0.6, 0))
    answers += robot.drive(1, (0, 0)) + robot.drive(5, (0, 1.2))
    assert reasons(answers) == {Reason.NOMINAL}


def test_a_first_turn_on_the_spot_creeps_only_until_it_has_looked_round():
    answers = Robot(JACKAL | SCAN, room(), wide).drive(6, (0, 1.2))
    assert Reason.UNSEEN in reasons(answers[:20])
    assert reasons(answers[-40:]) == {Reason.NOMINAL}


def test_someone_who_walks_by_leaves_no_ghost():
    robot = Robot(ROUND | SCAN, [*room(), (0.8, -2.0, 0.2, 0, 1.0)], wide)
    robot.drive(5, (0, 0))
    assert reasons(robot.drive(3, (0.5, 0))) == {Reason.NOMINAL}


def test_memory_is_bounded_in_time_and_in_size():
    robot = Robot(ROUND | SCAN | {"memory.time": 2.0}, room(), camera)
    robot.drive(1, (0, 1.5))
    assert len(memory(robot).remembered(9)) > 20
    robot.drive(3, (0, 0))
    assert len(memory(robot).remembered(9)) < 10

    rng, safety = np.random.default_rng(0), SafetyFilter(ROUND | SCAN)
    for k in range(300):  # every scan hides the one before
        safety.see_scan(rng.uniform(0.9, 1, 90) * (19 - k / 20), 0, 0.01, 0.1, 30, k / 20)
        safety.step(Motion(0, 0, k * 0.3, 0, 0, 6.0), (0, 0), k / 20)
    assert 1000 < len(safety._guard.memory.remembered(99)) <= MAX_RETURNS
    assert len(safety._guard.memory.views) <= MAX_VIEWS + 1


def test_drift_wears_old_views_out():
    def backing(drift):
        robot = Robot(ROUND | SCAN | {"memory.drift": drift}, room(5), wide)
        robot.drive(3, (0.8, 0))
        return reasons(robot.drive(2.5, (-0.8, 0)))

    assert Reason.UNSEEN in backing(0.4) - backing(0.01)


def test_a_corrected_pose_takes_the_memory_along_and_a_jump_clears_it():
    robot = Robot(ROUND | SCAN | NO_DETOUR, [*room(), POST], camera)
    robot.drive(10, (0.3, 0))
    robot.error = 0.5j
    assert reasons(robot.drive(2, (0.3, 0))) == {Reason.BLOCKED}
    robot.error = 5j
    assert not any(answer.guaranteed for answer in robot.drive(1, (0.3, 0))[-5:])
    assert len(memory(robot).remembered(0.6)) == 0


@pytest.mark.parametrize(("width", "reason"), [(1, Reason.NOMINAL), (10, Reason.UNSEEN)])
def test_a_mast_is_no_obstacle_and_a_wide_one_hides_something(width, reason):
    def masted(ranges):
        ranges[180 : 180 + width] = 0.15
        return ranges

    answers = Robot(ROUND | SCAN, room(), lambda r: r.scan(change=masted)).drive(1, (0.4, 0))
    assert {(answer.command, answer.reason) for answer in answers} == {((0.4, 0), reason)}


@pytest.mark.parametrize("value", [0.0, math.nan, 99.0])
def test_a_scan_with_no_reading_is_a_fault_unless_it_is_declared_clear(value):
    for meaning, reason in (("unseen", Reason.OBSTACLES_INVALID), ("clear", Reason.NOMINAL)):
        parameters = ROUND | SCAN | {"scan.no_reading": meaning}
        robot = Robot(parameters, [], lambda r: r.scan(change=lambda x: np.full_like(x, value)))
        assert reasons(robot.drive(0.5, (0.4, 0))) == {reason}


def test_dust_is_rejected_and_a_thin_pole_is_not():
    rng = np.random.default_rng(0)

    def dusty(ranges):
        ranges[rng.integers(360)] = rng.uniform(0.3, 1.0)
        return ranges

    def run(discs, dust):
        parameters = ROUND | SCAN | NO_DETOUR | {"scan.dust": dust}
        robot = Robot(parameters, [*room(5), *discs], lambda r: r.scan(change=dusty))
        return np.mean([a.intervened for a in robot.drive(5, (0.6, 0))]), robot

    assert run([], True)[0] == 0 < run([], False)[0]
    robot = run([(2.0, 0.1, 0.0075, 0, 0)], True)[1]
    assert (robot.clearance > 0.02, robot.x < 2) == (True, True)


def test_beams_are_placed_at_their_own_times():
    """A wall at x = 2, swept in 0.1 s from a robot that drives and turns."""
    motion, times = Motion(0, 0, 0, 1.0, 0, 1.5), np.linspace(0, 0.1, 91)
    poses = [motion.after(time) for time in times]
    ranges = [(2 - m.x) / math.cos(m.yaw - 0.9 + 0.02 * k) for k, m in enumerate(poses)]
    safety = SafetyFilter(ROUND | SCAN)
    safety.see_scan(ranges, -0.9, 0.02, 0.1, 12, 0.0, time_increment=times[1])
    safety.step(motion, (1, 1.5), 0.0)
    assert safety._guard.perception.snapshot(0.0).return_discs[0][:, 0] == pytest.approx(
        2, abs=0.005
    )


def test_of_two_scanners_each_has_its_own_mount_and_timeout():
    sensors = {"type": "scan", "topic": "scan", "resolution": 0.05}
    rear = sensors | {"frame": "b", "timeout": 0.2, "mount": [0, 0, 0, 0, 0, math.pi]}
    parameters = ROUND | {"sensors": {"front": sensors | {"frame": "a"}, "rear": rear}}

    def both(robot):
        robot.scan(180, sensor="front")
        behind = robot.ranges(np.radians(np.arange(90, 270)))
        robot.scan(180, change=lambda _: behind, sensor="rear")

    robot = Robot(parameters, room(1.5), both)
    assert all(answer.guaranteed for answer in robot.drive(4, (-0.6, 0)))
    assert 0.02 < robot.clearance < 0.1
    robot.sense = lambda r: r.scan(180, sensor="front")
    last = robot.drive(0.3, (0.6, 0))[-1]
    assert (last.reason, "scan from b" in last.detail) == (Reason.OBSTACLES_STALE, True)


def test_a_range_sensor_guards_its_cone():
    def sense(robot):
        robot.scan(change=lambda ranges: np.full_like(ranges, 5.0))  # glass, to a laser
        distance = robot.ranges(np.linspace(-0.25, 0.25, 9)).min()
        robot.safety.see_range(min(distance, 2.0), 0.5, 0.02, 2.0, robot.time, sensor="sonar")

    parameters = ROUND | SCAN | NO_DETOUR | {"sensors.sonar": {"type": "range", "resolution": 0.05}}
    robot = Robot(parameters, [(3.0, 0, 0.2, 0, 0)], sense)
    assert robot.drive(7, (0.6, 0))[-1].reason is Reason.BLOCKED
    assert 0.02 < robot.clearance < 0.15


def test_a_range_sensor_clears_only_its_own_returns():
    names = "sonar_12", "sonar_21"
    safety = SafetyFilter(ROUND | {"sensors": {name: {"type": "range"} for name in names}})
    for tick in range(4):  # the first reads nothing after its return, and the second sees past it
        for name, distance in zip(names, (math.nan if tick else 1.0, 2.0), strict=True):
            safety.see_range(distance, 0.5, 0.02, 2.0, tick / 20, sensor=name)
        safety.step(Motion(0, 0, 0, 0, 0, 0), (0, 0), tick / 20)
    for tick in range(4, 8):  # now it looks elsewhere, while the second still sees past it
        safety.see_range(2.0, 0.01, 0.02, 2.0, tick / 20, sensor=names[0])
        safety.see_range(2.0, 0.5, 0.02, 2.0, tick / 20, sensor=names[1])
        safety.step(Motion(0, 0, 0, 0, 0, 0), (0, 0), tick / 20)
    assert len(safety._guard.memory.remembered(2)) >= 2


def lidar(height):
    """16 rings from 0.6 m up, among discs of that height, under a ceiling at 2.5 m."""
    angles, slopes = np.radians(np.arange(0, 360, 0.5)), np.tan(np.radians(np.arange(-15, 16, 2)))

    def sense(robot):
        disc, far = robot.ranges(angles)[:, None], np.where(slopes < 0, -0.6, 1.9) / slopes
        ranges = np.where((disc < far) & (0.6 + disc * slopes < height), disc, far)
        flat = ranges * np.exp(1j * angles)[:, None]
        robot.safety.see_cloud(
            np.dstack([flat.real, flat.imag, ranges * slopes]), robot.time, sensor="top"
        )

    return sense


CLOUD = {"sensors.top": {"type": "cloud", "mount": [0, 0, 0.6, 0, 0, 0], "resolution": 0.05}}


@pytest.mark.parametrize(("height", "stops"), [(0.25, True), (0.04, False)])
def test_a_low_box_is_remembered_under_a_lidars_lowest_ring(height, stops):
    robot = Robot(ROUND | CLOUD | NO_DETOUR, [(3.5, 0, 0.2, 0, 0)], lidar(height))
    assert all(answer.guaranteed for answer in robot.drive(5, (0.8, 0)) if not stops)
    assert (robot.clearance > 0.02, robot.x > 4) == (stops, not stops)


def test_with_a_bound_on_unknown_speeds_it_is_at_rest_or_creeping_when_it_is_reached():
    def speed_when_reached(bound):
        parameters = ROUND | SCAN | NO_DETOUR | {"unseen.speed": bound, "tracking.enabled": False}
        robot = Robot(parameters, [*room(7), (5.0, 0, 0.2, -1.2, 0)], lambda r: r.scan())
        while robot.discs[-1, 0] - robot.x > 0.45:
            robot.drive(0.05, (1.0, 0))
        return robot.rates[0], robot.x

    assert speed_when_reached(0.0)[0] > 0.4
    speed, driven = speed_when_reached(1.2)
    assert (speed < 0.13, driven > 1) == (True, True)


@pytest.mark.parametrize(("policy", "speed"), [("creep", -0.1), ("stop", 0), ("go", -1.0)])
def test_a_car_backs_out_the_way_it_came_and_no_further(policy, speed):
    p = CARS["small"] | {"scan": {"enabled": True}, "unseen": {"policy": policy}}
    safety, car, answers = SafetyFilter(p), Car(p, 0.0), []
    for tick in range(280):
        safety.see_scan([math.inf] * 271, -2.35, 4.7 / 270, 0.0, 30.0, tick / 40)
        answers.append(safety.step(car.motion, (0, 2.0 if tick < 40 else -1.0), tick / 40))
        car.advance(*answers[-1].command)
    assert [(a.command[1], a.guaranteed) for a in answers[90:100]] == [(-1, True)] * 10
    assert {(a.command[1], a.guaranteed) for a in answers[-40:]} == {(speed, policy == "stop")}


@pytest.mark.parametrize(("span", "reason"), [(math.tau, Reason.NOMINAL), (4.7, Reason.UNSEEN)])
def test_a_long_tail_that_swings_out_into_the_unseen_is_not_guaranteed(span, reason):
    bus = CARS["town"]["vehicle"] | {"length": 9.0, "centre": -2.4}
    sensing = {"scan.enabled": True, "mount.x": 2.1, "unseen.policy": "go"}
    p = CARS["town"] | {"vehicle": bus} | sensing
    safety, car, answers = SafetyFilter(p), Car(p, 0.0), []
    for tick in range(60):  # it turns the wheel at rest, and then moves off
        safety.see_scan([math.inf] * 360, -span / 2, span / 359, 0.0, 50.0, tick / 30)
        answers.append(safety.step(car.motion, (0.5, float(tick >= 40)), tick / 30))
        car.advance(*answers[-1].command)
    assert reasons(answers[45:]) == {reason}


@pytest.mark.parametrize(
    ("changes", "seen", "reason", "stop"),
    [
        ({}, 200.0, Reason.NOMINAL, False),
        ({"road": {"left": 5, "right": 5}}, 200.0, Reason.NOMINAL, False),
        ({}, 60.0, Reason.UNSEEN, False),
        ({"road": {"left": 5, "right": 5}}, 60.0, Reason.UNSEEN, False),
        ({"unseen.policy": "stop"}, 60.0, Reason.UNSEEN, True),
        ({"method": "recbf", "barrier.poles": [-1, -3]}, 60.0, Reason.NOMINAL, False),
        ({"method": "recbf", "barrier.poles": [-1, -3]}, 30.0, Reason.UNSEEN, False),
    ],
)
def test_a_car_that_only_steers_is_guaranteed_only_as_far_as_it_sees(changes, seen, reason, stop):
    safety = SafetyFilter(CARS["highway"] | {"braking": {}, "scan.enabled": True} | changes)
    for tick in range(10):
        safety.see_scan([math.inf] * 271, -2.35, 4.7 / 270, 0.0, seen, tick / 50)
        answer = safety.step(Motion(0.4 * tick, 0, 0, 20.0, 0, 0), (0, 20.0), tick / 50)
    assert (answer.reason, answer.stop) == (reason, stop)


@pytest.mark.parametrize(
    ("sensors", "message"),
    [
        ({"a": {"topic": "x"}}, "sensors.a.type: missing"),
        ({"a": {"type": "scan", "timeuot": 1}}, "did you mean sensors.a.timeout"),
        ({"a": {"type": "scan", "topic": "odom"}}, "a topic of its own"),
        ({"a": {"type": "scan", "mount": [0, 0, 0, 0, 0, 180]}}, "sensors.a.mount"),
        ({"a": {"type": "cloud", "min_height": 3}}, "max_height"),
        ({"a": {"type": "scan"}, "b": {"type": "scan", "topic": "a"}}, "another frame"),
        ({f"s{k}": {"type": "range"} for k in range(17)}, "at most 16"),
    ],
)
def test_a_bad_sensor_is_named(sensors, message):
    with pytest.raises(ParameterError, match=message):
        SafetyFilter(ROUND | {"sensors": sensors})
