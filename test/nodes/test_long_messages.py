"""What takes long to read is read beside the ticks."""

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.serialization import serialize_message

from rcbf_ros import Reason
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.nodes import qos, stacks
from rcbf_ros.nodes.path import unpack_path
from rcbf_ros.params.sensing import Sensor
from rcbf_ros.world.body import Body
from rcbf_ros.world.cloud import Flattener
from rcbf_ros.world.sweep import Place
from support.stack import CAR, Stack


def path(count, frame="map", y=0.0):
    message = Path(poses=[PoseStamped() for _ in range(count)])
    message.header.frame_id = frame
    for k, pose in enumerate(message.poses):
        pose.header.frame_id = "f" * (k % 11)
        pose.pose.position.x, pose.pose.position.y = k - 50.0, y
    return message


@pytest.mark.parametrize("frame", ["", "a", "map", "odom", "k\u00e4rta/1"])
@pytest.mark.parametrize("count", [0, 1, 40])
def test_a_path_is_read_from_its_bytes(frame, count):
    message = path(count, frame, 0.25)
    found, points = unpack_path(serialize_message(message), Path, 40)
    assert found == frame
    assert np.array_equal(points, stacks.read_path(message, 40))
    with pytest.raises(Fault, match="past the limit"):
        unpack_path(serialize_message(message), Path, count - 1)


def test_long_paths_take_over_in_order_and_outlast_a_change_of_parameters(tmp_path):
    car = CAR | {"braking": {"deceleration": 5.0}, "path": {"topic": True}}
    with Stack(tmp_path, car) as stack:
        publisher = stack.publisher("path", Path, qos.LATCHED)
        stack.expect(Reason.PATH_MISSING)
        for y in (1.0, 2.0, 30.0):  # the car is far off the last one's road
            publisher.publish(path(3000, y=y))
        stack.expect(Reason.INFEASIBLE)
        publisher.publish(path(3000, y=float("nan")))
        stack.expect(Reason.PATH_INVALID)
        publisher.publish(path(3000))
        stack.expect(Reason.NOMINAL)
        assert stack.change({"road.left": 0.1}).successful
        stack.expect(Reason.INFEASIBLE)


def test_a_large_cloud_pauses_for_commands_and_misses_no_point():
    x, y, z = np.float32([[9.0], [0.0], [0.5]]) * np.ones(260_000, np.float32)
    x[-1], pauses = 2.0, []
    flattener = Flattener(Sensor(type="cloud"), Body([(0, 0)], 0.2))
    sweep, _ = flattener.flatten(x, y, z, Place(np.eye(4), (0, 0, 0)), lambda: pauses.append(1))
    assert np.nanmin(sweep.ranges) == 2.0
    assert len(pauses) >= 7
