"""Messages to and from the library's types."""

import math

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Quaternion
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan, Range

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.msg import Object, ObjectArray, Obstacle, ObstacleArray
from rcbf_ros.world import discs
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.sweep import Sweep, cone


def seconds(stamp: Time) -> float:
    return stamp.sec + stamp.nanosec * 1e-9


def to_stamp(time: float) -> Time:
    whole = math.floor(time)
    return Time(sec=whole, nanosec=min(round((time - whole) * 1e9), 999_999_999))


def read_yaw(q: Quaternion, invalid: Reason) -> float:
    size = math.hypot(w := q.w, x := q.x, y := q.y, z := q.z)
    if not size < 1e9:
        raise Fault(invalid, "an orientation is not finite")
    if size < 1e-3:
        raise Fault(Reason.ZERO_QUATERNION, "an orientation is the zero quaternion")
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def read_odometry(message: Odometry) -> Motion:
    pose, twist = message.pose.pose, message.twist.twist
    yaw = read_yaw(pose.orientation, Reason.STATE_INVALID)
    return Motion(
        pose.position.x, pose.position.y, yaw, twist.linear.x, twist.linear.y, twist.angular.z
    )


def read_climb(message: Odometry) -> complex:
    """The gradient of the plane that the vehicle stands on."""
    q = message.pose.pose.orientation
    up = q.w * q.w - q.x * q.x - q.y * q.y + q.z * q.z
    return -2 * complex(q.x * q.z + q.w * q.y, q.y * q.z - q.w * q.x) / up if up > 0.5 else 0j


def write_odometry(message: Odometry, motion: Motion) -> None:
    pose, twist = message.pose.pose, message.twist.twist
    pose.position.x, pose.position.y = motion.x, motion.y
    q = pose.orientation
    q.w, q.z = math.cos(motion.yaw / 2), math.sin(motion.yaw / 2)
    twist.linear.x, twist.linear.y = motion.forward, motion.sideways
    twist.angular.z = motion.yaw_rate


def read_obstacles(message: ObstacleArray) -> Array:
    discs.check_count(len(message.obstacles))
    rows = [
        (o.position.x, o.position.y, o.radius, o.velocity.x, o.velocity.y)
        for o in message.obstacles
    ]
    return np.array(rows).reshape(-1, 5)


def write_obstacles(message: ObstacleArray, rows: Array) -> None:
    if len(message.obstacles) != len(rows):
        message.obstacles = [Obstacle() for _ in rows]
    for o, row in zip(message.obstacles, rows.tolist(), strict=True):
        o.position.x, o.position.y, o.radius, o.velocity.x, o.velocity.y = row


def write_objects(message: ObjectArray, rows: Array) -> None:
    """From rows as `see_objects` takes them."""
    message.objects = [Object(id=int(key)) for key in rows[:, 0]]
    for o, row in zip(message.objects, rows[:, 1:].tolist(), strict=True):
        o.position.x, o.position.y, o.yaw, o.size.x, o.size.y, o.velocity.x, o.velocity.y = row


def read_scan(m: LaserScan) -> Sweep:
    ranges = np.asarray(m.ranges, dtype=float)
    return Sweep(ranges, m.angle_min, m.angle_increment, m.range_min, m.range_max, m.time_increment)


def read_range(m: Range) -> Sweep:
    return cone(m.range, m.field_of_view, m.min_range, m.max_range)
