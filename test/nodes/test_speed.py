"""A car that states its braking, whose speed the node filters too."""

from itertools import pairwise

from geometry_msgs.msg import Vector3
from visualization_msgs.msg import Marker, MarkerArray

from rcbf_ros import Reason
from support.stack import CAR, Stack, obstacles

BRAKING = CAR | {"braking": {"deceleration": 5.0, "delay": 0.4, "acceleration": 3.0}}


def wall(stack, x):
    return lambda: stack.stamped(obstacles(*[(x, y, 0.6) for y in range(-6, 7)]))


def test_the_cap_is_in_the_command_and_a_fault_ramps_it_down(tmp_path):
    with Stack(tmp_path, BRAKING) as stack:
        stack.speed, stack.command = 5.0, Vector3(x=0.0, y=5.0)
        stack.expect(Reason.NOMINAL, lambda command: command.y == 5)
        del stack.sources["odom"]
        assert stack.expect(Reason.STATE_STALE, lambda command: command.y == 0).stop
        speeds = [command.y for command in stack.outputs]
        assert len({speed for speed in speeds if 0 < speed < 5}) > 5
        assert all(a >= b for a, b in pairwise(speeds))


def test_at_a_wall_it_waits_shows_its_tube_and_may_back_away(tmp_path):
    with Stack(tmp_path, BRAKING) as stack:
        shapes = stack.listen(MarkerArray, "safety_filter/markers")
        stack.speed, stack.command = 0.0, Vector3(x=0.15, y=1.0)
        stack.sources["obstacles"] = wall(stack, 1.65)
        status = stack.expect(Reason.BLOCKED, lambda command: (command.x, command.y) == (0.15, 0))
        assert (status.guaranteed, status.intervened, len(status.command)) == (True, True, 1)
        stack.command = Vector3(x=0.15, y=-1.0)
        assert stack.expect(Reason.NOMINAL, lambda command: command.y == -1).guaranteed
        stack.until(lambda: shapes and any(m.ns == "corridor" for m in shapes[-1].markers))


def test_a_speed_with_no_sign_is_capped_in_reverse(tmp_path):
    command = {"type": "visualization_msgs/msg/Marker", "reverse_field": "frame_locked"}
    command |= {"steering_field": "scale.x", "speed_field": "scale.y"}
    backing = Marker(scale=Vector3(y=30.0), frame_locked=True)
    behind = {"x": [-52.0], "y": [0.0], "radius": [50.6]}  # known from the first tick on
    with Stack(tmp_path, BRAKING | {"command": command, "obstacles": behind}, backing) as stack:
        stack.speed = 0.0
        stack.until(lambda: any(0 < sent.scale.y < 3 for sent in stack.outputs))
        moving = [sent for sent in stack.outputs if sent.scale.y]
        assert all(sent.frame_locked and sent.scale.y > 0 for sent in moving)
