"""Each shipped file, with its stack's real messages. It learns of the hazard from those alone."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Point, Point32, TwistStamped
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, LaserScan
from test_sensors import cloud

from rcbf_ros import Reason
from rcbf_ros.nodes import objects, stacks
from rcbf_ros.nodes.convert import to_stamp
from rcbf_ros.params.files import config_folder
from support.stack import Stack


def messages(package):
    return pytest.importorskip(f"{package}.msg", reason=f"{package} is not installed")


def wall(stack, frame, distance):
    ranges = np.minimum(distance / np.maximum(np.cos(np.linspace(-2.35, 2.35, 471)), 1e-3), 29.0)
    scan = LaserScan(angle_min=-2.35, angle_increment=0.01, range_max=30.0, ranges=ranges.tolist())
    return lambda: stack.stamped(scan, frame)


@pytest.mark.parametrize(
    ("name", "frame", "sign"), [("f1tenth", "ego_racecar/laser", 1), ("f1tenth_car", "laser", -1)]
)
def test_f1tenth(tmp_path, name, frame, sign):
    command = messages("ackermann_msgs").AckermannDriveStamped()
    drive = command.drive
    drive.speed, drive.steering_angle_velocity, drive.acceleration, drive.jerk = 1.0, 0.25, 0.5, 0.5
    with Stack(tmp_path, config_folder() / f"{name}.yaml", command) as stack:
        stack.sources["imu"] = lambda: stack.stamped(Imu())
        stack.speed, stack.sources["scan"] = sign * 1.0, wall(stack, frame, 20.0)
        stack.expect(Reason.NOMINAL, lambda sent: sent.drive == drive)
        stack.speed, stack.sources["scan"] = 0.0, wall(stack, frame, 0.22 if sign > 0 else 0.27)
        stack.expect(Reason.BLOCKED, lambda sent: sent.drive.speed == 0)
        sent = next(sent.drive for sent in stack.outputs if sent.drive.speed == 0)
        assert (sent.steering_angle_velocity, sent.acceleration, sent.jerk) == (0, 0, 0)


def test_nav2(tmp_path):
    command = TwistStamped()
    command.twist.linear.x = 0.4
    with Stack(tmp_path, config_folder() / "nav2.yaml", command) as stack:
        stack.speed, stack.sources["scan"] = 0.0, wall(stack, "base_scan", 3.0)
        stack.expect(Reason.NOMINAL, lambda sent: sent.twist == command.twist)
        stack.sources["scan"] = wall(stack, "base_scan", 0.32)
        stack.expect(Reason.BLOCKED, lambda sent: sent.twist.linear.x == 0)


def predicted(x, yaw=0.0, speed=0.0):
    perception = messages("autoware_perception_msgs")
    item = perception.PredictedObject()
    pose = item.kinematics.initial_pose_with_covariance.pose
    pose.position.x, pose.orientation.z, pose.orientation.w = (
        x,
        math.sin(yaw / 2),
        math.cos(yaw / 2),
    )
    item.kinematics.initial_twist_with_covariance.twist.linear.x = speed
    item.shape.dimensions.x, item.shape.dimensions.y = 4.5, 1.8
    return perception.PredictedObjects(objects=[item])


def lane(half):
    planning = messages("autoware_planning_msgs")
    path = planning.Path(points=[planning.PathPoint() for _ in range(100)])
    for k, point in enumerate(path.points):
        point.pose.position.x = k - 10.0
    path.left_bound = [Point(x=x, y=half) for x in (-10.0, 90.0)]
    path.right_bound = [Point(x=x, y=-half) for x in (-10.0, 90.0)]
    return path


def test_autoware(tmp_path):
    command, near, far = (
        messages("autoware_control_msgs").Control(),
        predicted(22.0),
        predicted(99.0),
    )
    command.longitudinal.velocity, command.longitudinal.acceleration = 8.0, 0.25
    path = lane(1.75)
    with Stack(tmp_path, config_folder() / "autoware.yaml", command) as stack:
        stack.speed, stack.sources["objects"] = 8.0, lambda: stack.stamped(far, "map")
        stack.sources["path"] = lambda: stack.stamped(path, "map")
        stack.expect(Reason.NOMINAL, lambda sent: sent.longitudinal == command.longitudinal)
        command.lateral.steering_tire_angle = 0.125
        stack.expect(Reason.ROAD_EDGE, lambda sent: sent.lateral.steering_tire_angle < 0.06)
        command.lateral.steering_tire_angle = 0.0
        stack.sources["objects"] = lambda: stack.stamped(near, "map")
        stack.until(lambda: stack.outputs[-1].longitudinal.acceleration < -2)
        assert stack.outputs[-1].longitudinal.is_defined_acceleration


def test_autowares_shapes_and_its_twist_in_the_objects_own_frame():
    message = predicted(5.0, math.pi / 2, 3.0)
    assert objects.read_objects(message)[0].velocity == pytest.approx(3j)
    shape = message.objects[0].shape
    shape.type, shape.footprint.points = shape.POLYGON, [Point32(x=1.0), Point32(y=2.0), Point32()]
    assert objects.read_objects(message)[0].outline == [1, 2j, 0]
    assert stacks.read_path(lane(1.5), 1000)[:, 2:] == pytest.approx(1.5)
    assert stacks.read_path(lane(-1.5), 1000)[:, 2:] == pytest.approx(0)


@pytest.mark.parametrize("source", ["objects", "lidar"])
def test_carla(tmp_path, source):
    command, derived = (
        messages("carla_msgs").CarlaEgoVehicleControl(),
        messages("derived_object_msgs"),
    )
    command.throttle, seen, barrier = 0.25, derived.ObjectArray(), derived.Object()
    barrier.pose.position.x, barrier.shape.type, barrier.shape.dimensions = 9.0, 1, [1.0, 30.0, 1.0]
    ring = np.exp(1j * np.linspace(-math.pi, math.pi, 500))
    points = [(z.real, z.imag, -2.4) for z in 45 * ring]
    with Stack(tmp_path, config_folder() / "carla.yaml", command) as stack:
        stack.sources["clock"] = lambda: Clock(clock=to_stamp(stack.time()))
        stack.speed, stack.sources["objects"] = 7.0, lambda: stack.stamped(seen, "map")
        stack.sources["lidar"] = lambda: stack.stamped(cloud(points), "ego_vehicle/lidar")
        stack.expect(Reason.NOMINAL, lambda sent: (sent.throttle, sent.brake) == (0.25, 0))
        if source == "objects":
            seen.objects = [barrier]
        else:
            points += [(8.5, y, -1.5) for y in np.arange(-15, 15, 0.05)]
        stack.until(lambda: stack.outputs[-1].brake > 0.5)
        assert stack.outputs[-1].throttle == 0
