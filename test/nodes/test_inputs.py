"""Commands of other types, sensors, frames, paths and the measured wheel."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, TransformStamped, Vector3
from nav_msgs.msg import Path
from sensor_msgs.msg import JointState, LaserScan
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import MarkerArray

from rcbf_ros import Answer, Reason
from rcbf_ros.nodes import qos
from rcbf_ros.nodes.command import SteeringCodec
from rcbf_ros.params.interface import Command
from support.stack import CAR, Stack, obstacles

FLOATS = {"type": "std_msgs/msg/ColorRGBA", "steering_field": "r", "speed_field": "g"}


def steers(sign):
    return lambda command: sign * command.x > 0.005


def test_a_scaled_float32_command_with_a_brake(tmp_path):
    command = FLOATS | {"steering_scale": -0.8, "stop": ["b=1"]}
    with Stack(tmp_path, CAR | {"command": command}, ColorRGBA(r=0.001, g=0.5, a=0.25)) as stack:
        stack.expect(
            Reason.NOMINAL, lambda c: (c.r, c.g, c.b, c.a) == (np.float32(0.001), 0.5, 0, 0.25)
        )
        stack.sources["obstacles"] = lambda: obstacles((35, -0.5, 1))
        assert stack.expect(Reason.OBSTACLE, lambda c: c.r < -0.005 and c.g == 0.5).command[0] > 0
        del stack.sources["odom"]
        stack.expect(Reason.STATE_STALE, lambda c: (c.g, c.b, c.a) == (0, 1, 0.25))


@pytest.mark.parametrize("scale", [1.0, -0.8185])
def test_a_float32_is_rounded_away_from_the_hazard_and_inside_the_limit(scale):
    channel = SteeringCodec(Command(**FLOATS, steering_scale=scale), 0.3).channels[0]
    for value, nominal in np.random.default_rng(0).uniform(-0.3, 0.3, (500, 2)).tolist():
        sent = channel.encode(value, nominal)
        assert sent == float(np.float32(sent))
        assert 0 <= (sent / scale - value) * np.sign(value - nominal) < 1e-7
    assert all(abs(channel.encode(limit, 0.0) / scale) <= 0.3 for limit in (0.3, -0.3))


def scan(ranges):
    step = 0.01
    first = -step * (len(ranges) - 1) / 2
    return LaserScan(
        angle_min=first, angle_increment=step, range_min=0.1, range_max=200.0, ranges=ranges
    )


def test_a_scan_on_a_fixed_mount_and_the_markers(tmp_path):
    mount = {"frame": "laser", "x": 2, "upside_down": True}
    with Stack(tmp_path, CAR | {"scan": {"enabled": True}, "mount": mount}) as stack:
        assert "scan" in stack.expect(Reason.OBSTACLES_MISSING).detail
        clear = [math.inf] * 315
        for ranges, reason, output in (
            ([math.inf, math.nan, 0.01, 999.0], Reason.UNSEEN, lambda c: c.y == 20),
            ([math.nan] * 4, Reason.OBSTACLES_INVALID, lambda c: c.y == 0),
            ([-math.inf] * 4, Reason.INFEASIBLE, lambda c: c.y == 0),
            (clear + clear, Reason.NOMINAL, lambda c: c.y == 20),
            # Flipped to the right. What lies behind it is unseen.
            (clear + [18.0] * 4 + clear[7:], Reason.UNSEEN, steers(+1)),
        ):
            stack.sources["scan"] = lambda r=ranges: stack.stamped(scan(r), "laser")
            stack.expect(reason, output)

        markers = stack.listen(MarkerArray, "safety_filter/markers")
        stack.until(lambda: markers)
        shapes = {marker.ns: marker for marker in markers[-1].markers}
        assert set(shapes) >= {"", "obstacles", "corridor", "predicted", "nominal", "filtered"}
        assert shapes["obstacles"].header.frame_id == "map"
        assert shapes["obstacles"].points[0].x == pytest.approx(20, abs=1)


def test_obstacles_fixed_or_on_the_vehicles_frame_and_an_offset_centre(tmp_path):
    fixed = {"x": [135], "y": [0.5], "radius": [1]}
    with Stack(tmp_path, CAR | {"obstacles": fixed, "odometry": {"centre_x": 100}}) as stack:
        stack.expect(Reason.OBSTACLE, steers(-1))
        assert stack.change({"odometry.centre_x": 0, "obstacles.y": [50]}).successful
        stack.expect(Reason.NOMINAL)
        stack.sources["obstacles"] = lambda: stack.stamped(
            obstacles((35, -0.5, 1), frame="base_link")
        )
        assert stack.expect(Reason.OBSTACLE, steers(+1)).guaranteed


def test_a_frame_from_tf_and_commands_flow_while_it_is_missing(tmp_path):
    pytest.importorskip("tf2_ros", reason="tf2_ros is not installed")
    tf2_messages = pytest.importorskip("tf2_msgs.msg")
    with Stack(tmp_path, CAR) as stack:
        stack.sources["obstacles"] = lambda: stack.stamped(obstacles((0, 0, 1), frame="site"))
        stack.expect(Reason.UNKNOWN_FRAME, lambda command: command.y == 0)

        def transforms(parent, y):
            link = stack.stamped(TransformStamped(child_frame_id="site"), parent)
            link.transform.translation.x, link.transform.translation.y = 35.0, y
            return tf2_messages.TFMessage(transforms=[link])

        stack.sources["tf"] = lambda: transforms("map", 0.5)
        stack.expect(Reason.OBSTACLE, steers(-1))
        del stack.sources["tf"]
        assert stack.expect(Reason.UNKNOWN_FRAME).stop

        stack.sources["obstacles"] = obstacles
        stack.expect(Reason.NOMINAL)  # or it keeps to the side that it has chosen
        static = transforms("base_link", -0.5)
        static.transforms[0].child_frame_id = "radar"
        stack.publisher("tf_static", type(static), qos.LATCHED).publish(static)
        stack.sources["obstacles"] = lambda: stack.stamped(obstacles((0, 0, 1), frame="radar"))
        stack.expect(Reason.OBSTACLE, steers(+1))


def test_detections(tmp_path):
    vision = pytest.importorskip("vision_msgs.msg", reason="vision_msgs is not installed")
    found = vision.Detection3DArray(detections=[vision.Detection3D()])
    box = found.detections[0].bbox
    box.center.position.x, box.center.position.y, box.size.x, box.size.y = 36.0, 0.5, 4.5, 1.8
    with Stack(tmp_path, CAR | {"detections": {"enabled": True}}) as stack:
        stack.sources["detections"] = lambda: stack.stamped(found, "base_link")
        assert stack.expect(Reason.OBSTACLE, steers(-1)).guaranteed


def path(points):
    message = Path(poses=[PoseStamped() for _ in points])
    message.header.frame_id = "map"
    for pose, (x, y) in zip(message.poses, points, strict=True):
        pose.pose.position.x, pose.pose.position.y = float(x), float(y)
    return message


def test_a_latched_path_and_a_bad_one(tmp_path):
    with Stack(tmp_path, CAR | {"path": {"topic": True}}) as stack:
        assert stack.expect(Reason.PATH_MISSING).stop
        publisher = stack.publisher("path", Path, qos.LATCHED)
        publisher.publish(path([(0, 0), (math.nan, 0)]))
        stack.expect(Reason.PATH_INVALID)
        publisher.publish(path([(x, x * x / 300 + 4.5) for x in range(-20, 200, 10)]))
        assert stack.expect(Reason.ROAD_EDGE, steers(+1)).guaranteed


def test_an_actuator_that_leaves_its_sector_withdraws_the_guarantee(tmp_path):
    wheel = {"type": "sensor_msgs/msg/JointState", "field": "position.1", "tolerance": 0.001}
    with Stack(tmp_path, CAR | {"wheel": wheel}, Vector3(x=0.01, y=20.0)) as stack:
        assert "no recent" in stack.expect(Reason.ACTUATOR_MISMATCH).detail
        for gain, reason in (
            (0.8, Reason.NOMINAL),
            (0.4, Reason.ACTUATOR_MISMATCH),
            (1.2, Reason.NOMINAL),
        ):
            stack.sources["wheel_angle"] = lambda k=gain: JointState(position=[9.0, 0.01 * k])
            assert not stack.expect(reason).stop
        assert "no guarantee: ACTUATOR_MISMATCH" in stack.log.read_text()


def test_a_twist_in_the_map_frame_is_noticed(tmp_path):
    with Stack(tmp_path, CAR) as stack:
        began = stack.time()

        def northward():
            message = stack.odometry()
            pose, twist = message.pose.pose, message.twist.twist.linear
            pose.position.y, twist.x, twist.y = 20 * (stack.time() - began), 0.0, 20.0
            pose.orientation.w = pose.orientation.z = 0.5**0.5
            return message

        stack.sources["odom"] = northward
        assert "twist_frame" in stack.expect(Reason.UNMODELLED).detail
        assert stack.change({"odometry.twist_frame": "parent"}).successful
        stack.until(lambda: "in force" in stack.log.read_text())
        stack.wait(0.5)
        assert "twist_frame" not in stack.statuses[-1].detail


@pytest.mark.parametrize(("asked", "sent"), [(1.0, -2.0), (-6.0, -6.0)])
def test_a_stop_brakes_no_less_than_the_driver(asked, sent):
    codec, published = SteeringCodec(Command(**FLOATS, acceleration_field="b", stop=("b=-2",))), []
    publisher = SimpleNamespace(publish=lambda message: published.append(message.b))
    answer = Answer((0.0, 1.0, asked), (0.0, 0.0, min(asked, -2.0)), Reason.BLOCKED, stop=True)
    codec.publish(publisher, ColorRGBA(g=1.0, b=asked), answer)
    assert published == [sent]
