"""The node among others: clocks, a mux, docking, a stack's parameters and a lifecycle manager."""

import math
import os
from pathlib import Path

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Twist
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Empty
from std_srvs.srv import SetBool

from rcbf_ros import ParameterError, Reason, SafetyFilter
from rcbf_ros.nodes import qos
from rcbf_ros.nodes.convert import to_stamp
from support.robots import ROUND
from support.stack import CAR, Stack, obstacles
from support.vehicles import parameter_file

ROBOT = ROUND | {"command.type": "geometry_msgs/msg/Twist"}
TRANSITIONS = 1000


def twist(speed):
    command = Twist()
    command.linear.x = speed
    return command


def test_any_order_of_transitions_under_traffic(tmp_path):
    with Stack(tmp_path, CAR | {"braking": {"deceleration": 5.0}}) as stack:
        stack.expect(Reason.NOMINAL)
        stack.call(GetState, "get_state")
        client = stack.node.create_client(ChangeState, "safety_filter/change_state")
        stack.until(client.service_is_ready)
        stack.wait(1.0)
        accepted, request = [], ChangeState.Request()
        for request.transition.id in [
            *np.random.default_rng(0).integers(1, 5, TRANSITIONS).tolist(),
            1,
            3,
        ]:
            answer = client.call_async(request)
            stack.until(answer.done, pause=0.002)
            accepted.append(answer.result().success)
        assert 0.2 < np.mean(accepted) < 0.6
        stack.expect(Reason.NOMINAL, lambda command: command.y == 20)


def test_an_exception_in_a_callback_sends_a_stop_first(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[1]), prepend=os.pathsep)
    with Stack(tmp_path, CAR, module="support.failing_node") as stack:
        stack.expect(Reason.NOMINAL, lambda command: command.y == 20)
        stack.sources["fail"] = Empty
        stack.until(lambda: stack.process.poll() == 1 and stack.outputs[-1].y == 0)
        assert "ZeroDivisionError" in stack.log.read_text()


def test_a_clock_that_never_comes_is_coarse_and_then_stands_still(tmp_path):
    with Stack(tmp_path, CAR | {"use_sim_time": True}) as stack:
        stack.until(lambda: "nothing has come on /clock" in stack.log.read_text())
        stack.sources["clock"] = lambda: Clock(clock=to_stamp(math.floor(stack.time() * 10) / 10))
        stack.expect(Reason.NOMINAL)
        stack.statuses.clear()
        stack.until(lambda: len(stack.statuses) > 100)
        assert np.mean([s.reason == Reason.STATE_FUTURE.value for s in stack.statuses]) < 0.1
        del stack.sources["clock"]
        stack.expect(Reason.STATE_FUTURE, lambda command: command.y == 0)
        stack.until(lambda: "/clock stands still" in stack.log.read_text())


@pytest.mark.parametrize("required", [False, True])
def test_lockstep_says_what_it_waits_for_and_needs_no_optional_input(tmp_path, required):
    parameters = CAR | {"lockstep": True, "timeout": {"obstacles": 9.0 if required else math.inf}}
    with Stack(tmp_path, parameters) as stack:
        stack.publisher("odom", type(stack.odometry()), qos.LATCHED)
        stack.until(lambda: "lockstep waits for obstacles" in stack.log.read_text())
        stack.wait(1.0) if required else stack.until(lambda: len(stack.outputs) > 20)
        assert bool(stack.outputs) != required


@pytest.mark.parametrize("idle", [0.5, math.inf])
def test_an_idle_robot_frees_the_mux_unless_it_must_keep_a_heartbeat(tmp_path, idle):
    with Stack(tmp_path, ROBOT | {"command.idle": idle}, twist(0.0)) as stack:
        stack.speed = 0.0
        stack.expect(Reason.NOMINAL)
        del stack.sources["cmd_nominal"]
        stack.expect(Reason.IDLE)
        stack.wait(2.0)
        stack.outputs.clear()
        stack.until(lambda: stack.diagnosis().level == DiagnosticStatus.OK)
        stack.speed = 0.3 if idle < 1 else 0.0  # the mux lets another drive
        stack.wait(0.5)
        assert bool(stack.outputs) == (idle > 1)
        stack.sources["cmd_nominal"] = lambda: twist(0.3)
        stack.expect(Reason.NOMINAL, lambda command: command.linear.x == 0.3)


def test_guarding_is_switched_off_for_docking_and_says_so(tmp_path):
    with Stack(tmp_path, ROBOT, twist(0.1)) as stack:
        stack.speed, stack.sources["obstacles"] = 0.0, lambda: obstacles((0.36, 0, 0.1))
        stack.expect(Reason.BLOCKED, lambda command: command.linear.x == 0)
        assert stack.call(SetBool, "enable", data=False).success
        assert not stack.expect(Reason.DISABLED, lambda c: c.linear.x == 0.1).guaranteed
        stack.until(lambda: "switched off" in stack.diagnosis().message)
        command = stack.sources.pop("cmd_nominal")
        stack.expect(Reason.COMMAND_STALE, lambda command: command.linear.x == 0)
        stack.sources["cmd_nominal"] = command
        assert stack.call(SetBool, "enable", data=True).success
        stack.expect(Reason.BLOCKED, lambda command: command.linear.x == 0)


def test_what_a_stack_gives_every_node_gets_a_warning_and_a_dump_starts_it_again(tmp_path):
    shared = tmp_path / "vehicle_info.yaml"
    shared.write_text("/**: {ros__parameters: {vehicle_height: 2.5, max_steer_angle: 0.7}}")
    arguments = ["--params-file", shared, "-p", "wheel_base:=2.79"]
    with Stack(tmp_path, CAR | {"sensors.ear.type": "range"}, arguments=arguments) as stack:
        stack.expect(Reason.OBSTACLES_MISSING)
        assert stack.log.read_text().count("is no parameter of this node") == 3
        names = stack.call(ListParameters, "list_parameters").result.names
        values = stack.call(GetParameters, "get_parameters", names=names).values
    dump = dict(zip(names, map(parameter_value_to_python, values), strict=True))
    dump = {k: v.tolist() if hasattr(v, "tolist") else v for k, v in dump.items()}
    assert dump["obstacles.x"] is None
    (file := tmp_path / "dump.yaml").write_text(
        yaml.safe_dump({"/**/safety_filter": {"ros__parameters": dump}})
    )
    SafetyFilter.from_yaml(file)
    with Stack(tmp_path, file) as stack:
        assert "ear" in stack.expect(Reason.OBSTACLES_MISSING).detail


@pytest.mark.parametrize("section", ["safety_filter", "/**"])
def test_a_misspelling_in_the_users_own_file_is_still_refused(tmp_path, section):
    file = tmp_path / "own.yaml"
    file.write_text(yaml.safe_dump({section: {"ros__parameters": CAR | {"raet": 30.0}}}))
    with pytest.raises(ParameterError, match="did you mean rate"):
        SafetyFilter.from_yaml(file)
    with Stack(tmp_path, file) as stack:
        assert stack.process.wait(60) == 2


def test_a_file_may_hold_a_section_for_every_node(tmp_path):
    file = parameter_file(tmp_path, CAR)
    file.write_text(file.read_text() + "/**: {ros__parameters: {wheel_base: 2.79}}\n")
    assert SafetyFilter.from_yaml(file).step(None, None, 0.0).reason is Reason.STATE_MISSING
