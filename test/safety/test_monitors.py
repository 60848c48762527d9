"""A vehicle that differs from its parameters is named, and one that keeps them is left alone."""

import math
from collections import deque
from dataclasses import replace

import numpy as np
import pytest

from rcbf_ros import Motion, ParameterError, Reason, SafetyFilter
from rcbf_ros.kinds import kind_of
from rcbf_ros.params.schema import build
from rcbf_ros.safety.hosted import HostedFilter
from support import adversary
from support.robots import ROUND, SCAN, Robot, room
from support.watched import Drive, changed

TOWN = {"name": "town", "top": 10.0, "lock": 0.1}


@pytest.mark.parametrize("car", [{}, TOWN], ids=["small", "town"])
def test_a_car_that_keeps_its_parameters_is_guaranteed(car):
    drive = Drive(**car).run(20)
    assert all(answer.guaranteed for answer in drive.answers)
    assert not drive.safety.wider_bounds


@pytest.mark.parametrize("kind", [adversary.Car, adversary.Robot])
@pytest.mark.parametrize("seed", range(4))
def test_the_edge_of_every_assumption_raises_no_alarm(kind, seed):
    plant = kind(np.random.default_rng(seed))
    while plant.time < 10:
        plant.tick(plant.driver())
        assert plant.safety._guard.watch.finding is None


@pytest.mark.parametrize(
    ("wrong", "name", "low", "high"),
    [
        ({"trim": 0.06}, "actuator.offset", 0.05, 0.1),
        (TOWN | {"trim": -0.04}, "actuator.offset", 0.035, 0.07),
        ({"true": {"actuator.delay": 0.25}}, "actuator.delay", 0.15, 0.3),
        ({"true": {"braking.deceleration": 2.0}}, "braking.deceleration", 1.5, 2.1),
        (TOWN | {"true": {"braking.delay": 1.0}}, "braking.delay", 0.9, 1.2),
    ],
)
def test_a_wrong_bound_is_named_and_widened(wrong, name, low, high):
    drive = Drive(**wrong).run(20)
    assert drive.answers[-1].reason is Reason.ACTUATOR_MISMATCH
    assert name in drive.answers[-1].detail
    assert low <= drive.safety.wider_bounds[name] <= high


@pytest.mark.parametrize("gain", [0.45, 1.7])
def test_the_wider_sector_holds_the_true_gain_and_the_stated_sector(gain):
    drive = Drive(true={"actuator.sector": [gain, gain]}).run(10)
    low, high = drive.safety.wider_bounds["actuator.sector"]
    assert low <= min(gain, 0.75)
    assert high >= max(gain, 1.1)
    assert high - low < 1.4


def test_soft_tyres_are_named():
    drive = Drive(true={"vehicle.front_stiffness": 35.0}, top=6.0, lock=0.08).run(20)
    assert "vehicle.front_stiffness" in drive.answers[-1].detail


def test_tyres_that_slide_early_are_named():
    class Sliding(Drive):
        def read(self):
            most = 2.0 / max(self.car.speed, 0.1)
            self.car.turn = min(max(self.car.turn, -most), most)
            return super().read()

    drive = Sliding(lock=0.2).run(20)
    assert 1.4 < drive.safety.wider_bounds["vehicle.grip"] <= 2.0


def test_a_stated_trim_is_allowed_for_and_leaves_the_command_alone():
    drive = Drive(told={"actuator.trim": -0.065, "actuator.max_rate": 20.0}, trim=0.065, lock=0.08)
    answers = drive.run(10).answers
    assert all(answer.guaranteed for answer in answers)
    assert np.mean([answer.command[0] == answer.nominal[0] for answer in answers]) > 0.95


def test_a_finding_stands_until_its_parameter_is_changed():
    def hosted(p):
        return HostedFilter(build(kind_of(p).load("parameters"), p))

    drive = Drive(trim=0.06)
    drive.safety = hosted(drive.told)
    wider = drive.run(5).safety.wider_bounds
    for changes, is_settled in (({"lookahead.comfort": 8.0}, False), (wider, True)):
        old, drive.safety = drive.safety, hosted(changed(drive.told, changes))
        drive.safety.succeed(old)
        assert drive.run(5).answers[-1].guaranteed == is_settled


class Misread(Drive):
    def __init__(self, flaw, **options):
        super().__init__(**options)
        self.flaw = flaw

    def read(self):
        return self.flaw(self, self.car.motion)


@pytest.mark.parametrize("top", [0.3, 4.0])
@pytest.mark.parametrize(
    ("flaw", "words"),
    [
        (lambda _, m: replace(m, forward=0.7 * m.forward), "while its twist gives"),
        (lambda _, m: replace(m, x=0.0, y=0.0), "while its twist gives"),
        (lambda d, m: replace(m, y=m.y + 0.4 * (d.ticks % 2)), "two sources"),
    ],
)
def test_a_pose_that_disagrees_with_the_twist_is_named_and_the_car_crawls(flaw, words, top):
    drive = Misread(flaw, top=top).run(8)
    assert not drive.answers[-1].guaranteed
    assert words in drive.answers[-1].detail
    assert max(drive.speeds[-80:]) < 1.01


def test_a_pose_with_no_twist_is_refused_by_name():
    drive = Misread(lambda _, m: Motion(m.x, m.y, m.yaw, 0.0, 0.0, 0.0)).run(4)
    assert drive.answers[-1].reason is Reason.STATE_INVALID
    assert "twist" in drive.answers[-1].detail
    assert drive.car.speed == 0
    assert abs(drive.car.place) < 2


class Echoing(Drive):
    """Its odometry is that of vesc_to_odom. The gyro, if it has one, has a bias."""

    pose = Motion(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    scale = 1.0

    def read(self):
        steering, speed = self.answers[-1].command[0] if self.answers else 0.0, self.car.speed
        turn = speed * math.tan(steering) / 0.33
        self.pose = replace(self.pose, forward=speed, yaw_rate=turn).after(1 / self.told["rate"])
        if "imu" in self.told:
            self.safety.see_yaw_rate(self.scale * self.car.turn + 0.04, self.time)
        return self.pose

    def wish(self):
        return super().wish() if self.time > 2 else (0.0, 0.0)


def test_a_yaw_rate_that_echoes_the_command_is_named_and_the_car_crawls():
    drive = Echoing().run(12)
    assert "echoes" in drive.answers[-1].detail
    assert max(drive.speeds[-80:]) < 1.01


def test_a_gyro_takes_its_place_and_its_bias_is_learnt_at_rest():
    drive = Echoing(told={"imu.enabled": True}).run(12)
    drive.safety.step(drive.read(), (0.0, 0.0), drive.time)
    assert all(answer.guaranteed for answer in drive.answers)
    assert abs(math.remainder(drive.safety._guard.state.value.yaw - drive.car.yaw, math.tau)) < 0.03


@pytest.mark.parametrize("scale", [-1.0, 57.3])
def test_a_gyro_of_the_wrong_sign_or_unit_is_named(scale):
    drive = Echoing(told={"imu.enabled": True})
    drive.scale = scale
    assert "imu.scale" in drive.run(8).answers[-1].detail
    assert drive.car.speed == 0


@pytest.mark.parametrize("read", [lambda turn: turn / 57.3, lambda turn: 2 * turn, lambda _: 1.5])
def test_a_robots_gyro_that_is_weak_or_stuck_is_doubted(read):
    def sense(robot):
        robot.safety.see_yaw_rate(read(robot.rates[1]), robot.time)

    robot = Robot(ROUND | {"imu.enabled": True}, sense=sense)
    robot.drive(2, (0.0, 0.0))
    last = robot.drive(3, (0.0, 1.0))[-1]
    assert not last.guaranteed
    assert "gyro" in last.detail


def test_weaker_brakes_in_the_model_do_not_weaken_an_emergency_stop():
    drive = Drive(true={"braking.deceleration": 1.5}, lock=0.0).run(20.9)
    assert drive.safety.wider_bounds["braking.deceleration"] < 1.6
    drive.wish = lambda: (0.0, 4.0)
    drive.car.p["braking"]["deceleration"] = 4.0
    ahead = drive.run(2).car.place.real + 3.2
    drive.safety.see_discs([(ahead + 5, y / 2, 5.0, 0, 0) for y in range(-9, 10)], drive.time)
    assert drive.run(3).car.speed == 0
    assert drive.car.corners().real.max() < ahead


@pytest.mark.parametrize("brakes", [2.5, 1.0])
def test_a_pedal_car_shows_its_brakes_in_the_drivers_own_stops(brakes):
    safety, x, speed, sent = SafetyFilter(Drive("town").told), 0.0, 10.0, deque([0.0] * 9)
    for tick in range(900):
        pedal = -2.0 if tick % 240 > 150 else min(10 - speed, 2.0)
        answer = safety.step(Motion(x, 0, 0, speed, 0, 0), (0.0, 10.0, pedal), tick / 30)
        sent.append(answer.command[2])
        speed += max(sent.popleft(), -brakes) / 30
        x += speed / 30
    assert safety.wider_bounds == (
        {} if brakes > 2 else {"braking.deceleration": pytest.approx(0.9, abs=0.02)}
    )


def test_a_joystick_that_steers_or_hurries_once_widens_nothing():
    drive = Drive(**TOWN).run(5)
    advance, drive.car.advance = drive.car.advance, lambda _, speed: advance(0.15, speed)
    drive.run(3)
    drive.car.advance = advance
    assert drive.run(8).answers[-1].guaranteed
    assert not drive.safety.wider_bounds
    robot = Robot(ROUND)
    robot.p = ROUND | {"robot.speed_sector": [1.7, 1.7]}
    assert not robot.drive(6, (0.5, 0.0))[-1].guaranteed
    robot.p = ROUND
    assert robot.drive(3, (0.5, 0.0))[-1].guaranteed
    assert not robot.safety.wider_bounds


def test_a_gyro_keeps_to_the_frame_in_which_obstacles_are_given():
    drive = Echoing(told={"imu.enabled": True}).run(8)
    drive.safety.see_discs([(500.0, 0.0, 1.0, 0.0, 0.0)], drive.time)
    state = drive.safety._guard.state.value
    assert (state.x, state.y, state.yaw) == (drive.pose.x, drive.pose.y, drive.pose.yaw)


def test_a_gyro_that_is_silent_or_bad_stops_the_vehicle():
    safety, rest = SafetyFilter(ROUND | {"imu.enabled": True}), Motion(0, 0, 0, 0, 0, 0)
    assert "no imu" in safety.step(rest, (0.3, 0.0), 0.0).detail
    safety.see_yaw_rate(math.nan, 0.05)
    assert safety.step(rest, (0.3, 0.0), 0.05).reason is Reason.STATE_INVALID
    safety.see_yaw_rate(0.0, 0.1)
    assert safety.step(rest, (0.3, 0.0), 0.1).guaranteed
    assert safety.step(rest, (0.3, 0.0), 0.4).reason is Reason.STATE_STALE
    with pytest.raises(ParameterError, match=r"imu\.enabled"):
        SafetyFilter(ROUND).see_yaw_rate(0.0, 0.0)


@pytest.mark.parametrize("first", [0.0, 3.0])
def test_it_carries_on_after_a_joystick_has_backed_it_up(first):
    drive = Drive(top=1.5, lock=0.05).run(first)
    advance, drive.car.advance = drive.car.advance, lambda *_: advance(0.2, -1.0)
    assert not drive.run(2).answers[-1].guaranteed
    drive.car.advance = advance
    assert drive.run(4).answers[-1].guaranteed
    assert drive.car.speed > 0.3
    assert not drive.safety.wider_bounds


def stop_and_go(robot, command):
    for _ in range(3):
        robot.drive(2.0, command)
        robot.drive(2.0, (0.0, 0.0))
    return robot.safety.wider_bounds


@pytest.mark.parametrize("command", [(0.5, 0.0), (0.0, 1.2)])
def test_a_robot_that_answers_late_is_named(command):
    robot = Robot(ROUND)
    robot._pipe = deque([np.zeros(3)] * 9)
    assert 0.4 < stop_and_go(robot, command)["robot.delay"] < 0.65
    assert "robot.delay" in robot.answers[-1].detail


def test_a_robot_with_weaker_brakes_or_a_higher_gain_is_named():
    robot = Robot(ROUND | {"robot.deceleration": 5.0})
    assert 1.0 < stop_and_go(robot, (1.0, 0.0))["robot.deceleration"] < 2.0
    robot = Robot(ROUND)
    robot.p = ROUND | {"robot.speed_sector": [1.7, 1.7]}
    assert 1.7 <= stop_and_go(robot, (0.5, 0.0))["robot.speed_sector"][1] < 1.9


@pytest.mark.parametrize(("late", "stated"), [(0, 0.0), (3, 0.0), (3, 0.15)])
def test_a_scan_that_is_older_than_its_stamp_is_named(late, stated):
    scans = deque(maxlen=late + 1)

    def sense(robot):
        robot.scan(change=lambda ranges: scans.append(ranges) or scans[0])

    robot = Robot(ROUND | SCAN | {"scan.latency": stated}, room(), sense)
    for k in range(16):
        robot.drive(0.7, (0.0, (-1.0) ** k))
    is_named = "scan.latency would be 0.15" in robot.answers[-1].detail
    assert is_named == (late > 0 and not stated) == (not robot.answers[-1].guaranteed)
