"""The robot and a user's own system, in the same node."""

import math
from pathlib import Path

import pytest
from geometry_msgs.msg import Twist
from sensor_msgs.msg import JointState, LaserScan
from std_msgs.msg import Float64

from rcbf_ros import Reason
from rcbf_ros.cli.main import main
from rcbf_ros.params.files import config_folder
from support.stack import Stack

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_robot_in_the_collision_monitors_place(tmp_path):
    def scan(distance):
        message = LaserScan(angle_min=-1.5, angle_increment=0.03, range_min=0.1, range_max=9.0)
        message.ranges = [distance] * 101
        return stack.stamped(message, "base_scan")

    command, arguments = Twist(), ["-p", "command.type:=geometry_msgs/msg/Twist"]
    command.linear.x, command.angular.z = 0.4, 0.1
    with Stack(tmp_path, config_folder() / "nav2.yaml", command, arguments) as stack:
        stack.speed = 0.0
        stack.expect(Reason.OBSTACLES_MISSING, lambda sent: sent == Twist())
        stack.sources["scan"] = lambda: scan(math.inf)
        stack.expect(Reason.NOMINAL, lambda sent: sent == command)
        stack.sources["scan"] = lambda: scan(0.33)
        stack.expect(Reason.BLOCKED, lambda sent: sent.linear.x == 0)
        command.linear.x = -0.2
        stack.expect(Reason.UNSEEN, lambda sent: -0.1 <= sent.linear.x < 0)
        assert stack.end() == 0
        stack.wait(0.2)
        assert stack.outputs[-1] == Twist()


@pytest.fixture
def cart(monkeypatch):
    pytest.importorskip("sympy", reason="needs the `symbolic` extra")
    monkeypatch.setenv("PYTHONPATH", str(EXAMPLES), prepend=":")
    monkeypatch.syspath_prepend(EXAMPLES)
    return EXAMPLES / "cart.yaml"


def test_a_users_system_gets_the_same_watchdogs(cart, tmp_path):
    with Stack(tmp_path, cart, Float64(data=1.0), is_watched=True) as stack:
        del stack.sources["odom"]
        stack.expect(Reason.STATE_MISSING, lambda sent: sent.data == 0)
        for state, reason, output in (
            (JointState(position=[0.0], velocity=[0.0]), Reason.NOMINAL, 1.0),
            (JointState(position=[5.0], velocity=[0.0]), Reason.CONSTRAINT, -4.0),
            (JointState(position=[0.0]), Reason.STATE_INVALID, 0.0),
        ):
            stack.sources["state"] = lambda state=state: state
            stack.expect(reason, lambda sent, output=output: sent.data == pytest.approx(output))
        assert not stack.change({"system": "steering"}).successful
        assert stack.end() == 0


def test_the_demo_plays_a_users_system_and_the_robot(cart, tmp_path, capsys):
    for scenario, fails, holds in ((cart, "ecbf", "recbf"), ("robot", "none", "lookahead")):
        assert main(["demo", str(scenario), "--out", str(tmp_path)]) == 0
        rows = {line.split()[0]: line for line in capsys.readouterr().out.splitlines() if line}
        assert ("HIT" in rows[fails], "HIT" in rows[holds]) == (True, False)
