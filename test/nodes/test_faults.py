"""Each fault gives a stop with its own reason, and the node recovers by itself."""

import math
import signal
import sys
import time
from itertools import pairwise

import pytest
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from rosgraph_msgs.msg import Clock

from rcbf_ros import Reason
from rcbf_ros.msg import FilterStatus
from rcbf_ros.nodes.convert import to_stamp
from rcbf_ros.params.interface import MAX_OBSTACLES
from support.stack import CAR, Stack, obstacles

WALL = [(4, y, 0.6) for y in range(-6, 7)]


def stopped(command):
    return command.y == 0 and abs(command.x) <= 0.2


def driving(command):
    return (command.x, command.y, command.z) == (0.001, 20.0, 7.0)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    parameters = CAR | {"timeout": {"obstacles": 0.3}}
    with Stack(tmp_path_factory.mktemp("faults"), parameters) as stack:
        stack.sources["obstacles"] = lambda: stack.stamped(obstacles())
        yield stack, dict(stack.sources)


@pytest.fixture
def stack(running):
    stack, good = running
    stack.expect(Reason.NOMINAL, driving)
    yield stack
    stack.sources, stack.speed = dict(good), 20.0
    stack.expect(Reason.NOMINAL, driving)


def odometry(stack, shift=0.0, x=0.0, w=1.0):
    message = stack.stamped(stack.odometry(), shift=shift)
    message.pose.pose.position.x, message.pose.pose.orientation.w = x, w
    return message


FAULTS = {
    Reason.STATE_STALE: ("odom", None),
    Reason.STATE_FUTURE: ("odom", lambda s: odometry(s, shift=5)),
    Reason.STATE_INVALID: ("odom", lambda s: odometry(s, x=math.nan)),
    Reason.ZERO_QUATERNION: ("odom", lambda s: odometry(s, w=0.0)),
    Reason.POSE_JUMP: ("odom", lambda s: odometry(s, x=500.0)),
    Reason.TIME_REVERSED: ("odom", lambda s: odometry(s, shift=-5)),
    Reason.COMMAND_STALE: ("cmd_nominal", None),
    Reason.COMMAND_INVALID: ("cmd_nominal", lambda s: Vector3(x=math.nan, y=20.0)),
    Reason.OBSTACLES_STALE: ("obstacles", None),
    Reason.OBSTACLES_FUTURE: ("obstacles", lambda s: s.stamped(obstacles(), shift=5)),
    Reason.OBSTACLES_INVALID: ("obstacles", lambda s: s.stamped(obstacles((9, math.inf, 1)))),
    Reason.UNKNOWN_FRAME: ("obstacles", lambda s: s.stamped(obstacles((9, 9, 1), frame="mars"))),
}


@pytest.mark.parametrize("reason", FAULTS, ids=lambda reason: reason.name)
def test_a_fault_stops_the_vehicle_and_is_logged_once(stack, reason):
    topic, make = FAULTS[reason]
    logged = stack.log.read_text().count(reason.name)
    stack.wait(1.1)  # the same trouble is not logged twice within a second
    stack.sources.pop(topic)
    if make:
        stack.sources[topic] = lambda: make(stack)
    status = stack.expect(reason, stopped)
    assert (status.stop, status.guaranteed) == (True, False)
    stack.until(lambda: stack.log.read_text().count(reason.name) > logged)
    stack.wait(0.15)
    # On a busy machine an input may also go stale by itself, but then it recovers in between.
    lines = stack.log.read_text().splitlines()
    assert not any(reason.name in one and reason.name in other for one, other in pairwise(lines))
    assert all(math.isfinite(command.x) for command in stack.outputs)


def test_too_many_obstacles_stop_the_vehicle_and_none_is_dropped(stack):
    crowd = obstacles(*[(-50, 50, 1)] * (MAX_OBSTACLES + 1))
    stack.sources["obstacles"] = lambda: stack.stamped(crowd)
    assert str(MAX_OBSTACLES) in stack.expect(Reason.TOO_MANY_OBSTACLES, stopped).detail


def test_an_infeasible_program_is_flagged_and_stops(stack):
    stack.sources["obstacles"] = lambda: stack.stamped(obstacles(*WALL))
    assert not stack.expect(Reason.INFEASIBLE, stopped).guaranteed


def test_it_keeps_steering_while_it_stops(stack):
    del stack.sources["odom"]
    stack.expect(Reason.STATE_STALE, stopped)
    stack.sources["cmd_nominal"] = lambda: Vector3(x=-0.002, y=20.0)
    stack.expect(Reason.STATE_STALE, lambda command: (command.x, command.y) == (-0.002, 0))
    stack.sources["cmd_nominal"] = lambda: Vector3(x=0.2, y=20.0)  # blind, but not off the road
    status = stack.expect(Reason.STATE_STALE, lambda command: command.x < -0.01)
    assert status.stop


def test_from_a_standstill_the_vehicle_may_back_away(stack):
    stack.speed = 0.0
    stack.sources["obstacles"] = lambda: stack.stamped(obstacles(*[(2, y, r) for _, y, r in WALL]))
    stack.sources["cmd_nominal"] = lambda: Vector3(x=0.15, y=1.0)
    stack.expect(Reason.INFEASIBLE, lambda command: command.y == 0)
    stack.sources["cmd_nominal"] = lambda: Vector3(x=0.15, y=-1.0)
    assert not stack.expect(Reason.REVERSING, lambda command: command.y == -1).stop


def test_a_timer_keeps_the_output_at_its_rate_when_commands_stop(stack):
    del stack.sources["cmd_nominal"]
    stack.expect(Reason.COMMAND_STALE)
    stack.until(lambda: len(stack.statuses) > 60)
    stamps = [status.header.stamp for status in stack.statuses]
    gaps = [b.sec - a.sec + (b.nanosec - a.nanosec) / 1e9 for a, b in pairwise(stamps)]
    assert sorted(gaps)[len(gaps) // 2] == pytest.approx(0.02, rel=0.2)


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGSTOP")
def test_a_flood_builds_no_backlog(stack):
    del stack.sources["cmd_nominal"]
    stack.process.send_signal(signal.SIGSTOP)
    stack.outputs.clear()
    for number in range(3000):
        stack.publisher("cmd_nominal", Vector3).publish(Vector3(z=100.0 + number))
    stack.process.send_signal(signal.SIGCONT)
    stack.sources["cmd_nominal"] = lambda: Vector3(z=-1.0)
    stack.until(lambda: any(command.z == -1 for command in stack.outputs))
    assert len({command.z for command in stack.outputs}) < 1000


def test_the_messages_reasons_are_the_librarys():
    constants = {name: getattr(FilterStatus, name) for name in dir(FilterStatus) if name.isupper()}
    del constants["SLOT_TYPES"]
    public = {name: value for name, value in constants.items() if name[0] != "_"}
    assert public == {reason.name: reason.value for reason in Reason}


def test_it_stops_until_each_input_has_arrived(tmp_path):
    with Stack(tmp_path, CAR | {"timeout": {"obstacles": 1}}) as stack:
        later, stack.sources = stack.sources, {}
        assert stack.expect(Reason.STATE_MISSING, stopped).stop
        stack.sources["odom"] = later["odom"]
        stack.expect(Reason.COMMAND_MISSING, stopped)
        stack.sources = later
        stack.expect(Reason.OBSTACLES_MISSING, stopped)
        stack.sources["obstacles"] = obstacles
        stack.expect(Reason.NOMINAL, driving)


def test_simulated_time_that_is_missing_and_then_loops(tmp_path):
    with Stack(tmp_path, CAR | {"use_sim_time": True}) as stack:
        assert "use_sim_time" in stack.expect(Reason.STATE_FUTURE, stopped).detail
        began = time.time()
        stack.time = lambda: 500 + time.time() - began
        stack.sources = {"clock": lambda: Clock(clock=to_stamp(stack.time()))} | stack.sources
        stack.expect(Reason.NOMINAL, driving)
        stack.sources["obstacles"] = lambda: stack.stamped(obstacles(*WALL))
        stack.expect(Reason.INFEASIBLE, stopped)
        del stack.sources["obstacles"]
        stack.wait(0.2)
        stack.time = lambda: 100 + time.time() - began
        stack.expect(Reason.TIME_REVERSED, stopped)
        stack.expect(Reason.NOMINAL, driving)  # the wall belonged to the last loop
        del stack.sources["cmd_nominal"]
        stack.expect(Reason.COMMAND_STALE, stopped)  # so the timer survived too


def test_a_command_of_another_type_is_diagnosed_and_a_stamped_one_is_checked(tmp_path):
    command = {"type": "geometry_msgs/TwistStamped", "steering_field": "twist.angular.z"}
    command["speed_field"] = "twist.linear.x"
    with Stack(tmp_path, CAR | {"command": command}, TwistStamped()) as stack:
        stack.sources["cmd_nominal"] = Twist
        complaint = (
            "is published as geometry_msgs/msg/Twist, expected geometry_msgs/msg/TwistStamped"
        )
        stack.until(lambda: any(complaint in d.status[0].message for d in stack.diagnostics))
        assert stack.log.read_text().count(complaint) == 1

    with Stack(tmp_path, CAR | {"command": command}, TwistStamped()) as stack:
        for shift, reason in ((9, Reason.COMMAND_FUTURE), (-9, Reason.COMMAND_STALE)):
            stack.sources["cmd_nominal"] = lambda by=shift: stack.stamped(TwistStamped(), shift=by)
            assert stack.expect(reason).stop


def test_an_exception_in_a_tick_stops_the_vehicle_and_passes(tmp_path, monkeypatch):
    # The real node, whose bicycle model is made to fail at one speed.
    (tmp_path / "sitecustomize.py").write_text(
        "import os\n"
        "if os.environ.get('_ROS_WHEELS_BOOTSTRAP_COMPLETE') or os.environ.get('ROS_DISTRO'):\n"
        "    from rcbf_ros.car.lookahead import model\n"
        "    gain = model.cornering_gain\n"
        "    model.cornering_gain = lambda car, v: 1 / 0 if v == 13 else gain(car, v)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    with Stack(tmp_path, CAR) as stack:
        stack.speed = 13.0
        assert "ZeroDivisionError" in stack.expect(Reason.INTERNAL_ERROR, stopped).detail
        stack.speed = 20.0
        stack.expect(Reason.NOMINAL, driving)
