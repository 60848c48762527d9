import signal

import pytest
from geometry_msgs.msg import Vector3
from lifecycle_msgs.msg import Transition
from rcl_interfaces.srv import DescribeParameters, GetParameters
from rclpy.qos import ReliabilityPolicy

from rcbf_ros import Reason
from support.stack import CAR, Stack, obstacles
from support.vehicles import SEDAN


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGUSR1"])
def test_a_signal_sends_a_stop_first(tmp_path, name):
    number = getattr(signal, name)
    if name not in ("SIGINT", "SIGTERM") and signal.getsignal(number) == signal.SIG_IGN:
        pytest.skip(f"these tests were started with {name} ignored, and the node respects that")
    with Stack(tmp_path, CAR) as stack:
        stack.expect(Reason.NOMINAL)
        assert stack.end(number) == (0 if name in ("SIGINT", "SIGTERM") else 128 + number)
        stack.wait(0.2)
        assert (stack.outputs[-1].x, stack.outputs[-1].y) == (0.001, 0.0)
        assert "Traceback" not in stack.log.read_text()


def test_the_lifecycle_by_hand_with_an_invalid_transition(tmp_path):
    with Stack(tmp_path, CAR | {"autostart": False, "method": "recbf", "actuator": {}}) as stack:
        assert not stack.transition(Transition.TRANSITION_ACTIVATE)
        assert stack.change({"command.speed_field": "w"}).successful
        assert not stack.transition(Transition.TRANSITION_CONFIGURE)
        assert stack.change({"command.speed_field": "y"}).successful
        assert not stack.outputs
        for _ in range(2):
            assert stack.transition(Transition.TRANSITION_CONFIGURE)
            assert stack.transition(Transition.TRANSITION_ACTIVATE)
            stack.expect(Reason.NOMINAL, lambda command: command.y == 20)
            assert stack.transition(Transition.TRANSITION_DEACTIVATE)
            stack.wait(0.3)
            assert stack.outputs[-1].y == 0
            assert stack.transition(Transition.TRANSITION_ACTIVATE)
            stack.expect(Reason.NOMINAL, lambda command: command.y == 20)
            assert stack.transition(Transition.TRANSITION_DEACTIVATE)
            assert stack.transition(Transition.TRANSITION_CLEANUP)
        assert stack.end() == 0


def test_live_changes_apply_whole_or_not_at_all(tmp_path):
    with Stack(tmp_path, CAR) as stack:
        stack.sources["cmd_nominal"] = lambda: Vector3(x=0.01, y=20.0)
        stack.expect(Reason.NOMINAL)
        for change, complaint in (
            ({"actuator.sector": [2.0, 1.0]}, "actuator.sector"),
            ({"road.left": 0.5, "road.right": 0.5}, "wider than the vehicle"),
            ({"path.file": "/no/such.csv"}, "No such file"),
            ({"command.steering_field": "z"}, "unconfigured"),
        ):
            answer = stack.change({"actuator.max_angle": 0.005} | change)
            assert not answer.successful
            assert complaint in answer.reason
        stored = stack.call(GetParameters, "get_parameters", names=["actuator.max_angle"])
        assert stored.values[0].double_value == 0.2
        stack.expect(Reason.NOMINAL, lambda command: command.x == 0.01)

        assert stack.change({"actuator.max_angle": 0.005, "rate": 25}).successful
        stack.expect(Reason.ACTUATOR_LIMIT, lambda command: command.x == 0.005)
        assert not any("MISSING" in status.detail for status in stack.statuses)
        described = stack.call(DescribeParameters, "describe_parameters", names=["actuator.delay"])
        assert described.descriptors[0].description.endswith("[s]")


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"vehicle": SEDAN | {"mas": 1}}, "did you mean vehicle.mass"),
        ({"command": {"type": "no_msgs/msg/Drive"}}, "geometry_msgs"),
        ({"command": {"type": "geometry_msgs/msg/Drive"}}, "Vector3"),
        ({"command": {"steering_field": "angle"}}, "field of Vector3: x, y, z"),
        ({"command": {"stop": ["z=hard"]}}, "expected a value of type double"),
    ],
)
def test_a_bad_configuration_is_refused_with_what_exists(tmp_path, change, complaint):
    with Stack(tmp_path, CAR | change) as stack:
        assert stack.process.wait(60) == 2
        assert complaint in stack.log.read_text()
        assert "Traceback" not in stack.log.read_text()


def test_qos_can_be_overridden_and_ros_spellings_are_understood(tmp_path):
    parameters = CAR | {"rate": 50, "actuator": {"sector": [0.5, 1]}}
    parameters["qos_overrides"] = {"/fixed": {"subscription": {"reliability": "reliable"}}}
    arguments = ["-r", "obstacles:=/fixed", "-p", "command.speed_field:=y"]
    with Stack(tmp_path, parameters, arguments=arguments) as stack:
        stack.expect(Reason.NOMINAL)
        (info,) = stack.node.get_subscriptions_info_by_topic("/fixed")
        assert info.qos_profile.reliability == ReliabilityPolicy.RELIABLE


def test_shadow_mode_reports_and_changes_nothing(tmp_path):
    with Stack(tmp_path, CAR | {"shadow": True}) as stack:
        stack.sources["obstacles"] = lambda: obstacles((35, 0, 1))
        status = stack.expect(Reason.OBSTACLE)
        assert (status.shadow, status.intervened, status.guaranteed) == (True, True, False)
        assert status.command[0] > status.nominal[0] == 0.001
        del stack.sources["odom"]
        stack.until(lambda: stack.statuses[-1].stop)
        assert all(command == stack.command for command in stack.outputs)
