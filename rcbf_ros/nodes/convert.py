"""Messages to and from the library's types."""

import math

import numpy as np
from builtin_interfaces.msg import Time
from nav_msgs.msg import Odometry
from transforms3d.euler import euler2quat, quat2euler

from rcbf_ros.core.types import Array
from rcbf_ros.msg import Obstacle, ObstacleArray
from rcbf_ros.vehicle.state import Motion


def seconds(stamp: Time) -> float:
    return stamp.sec + stamp.nanosec * 1e-9


def to_stamp(time: float) -> Time:
    whole = math.floor(time)
    return Time(sec=whole, nanosec=min(round((time - whole) * 1e9), 999_999_999))


def read_odometry(message: Odometry) -> Motion:
    pose, twist = message.pose.pose, message.twist.twist
    q = pose.orientation
    yaw = quat2euler((q.w, q.x, q.y, q.z))[2]
    return Motion(
        pose.position.x, pose.position.y, yaw, twist.linear.x, twist.linear.y, twist.angular.z
    )


def write_odometry(message: Odometry, motion: Motion) -> None:
    pose, twist = message.pose.pose, message.twist.twist
    pose.position.x, pose.position.y = motion.x, motion.y
    q = pose.orientation
    q.w, q.x, q.y, q.z = euler2quat(0.0, 0.0, motion.yaw).tolist()
    twist.linear.x, twist.linear.y = motion.forward, motion.sideways
    twist.angular.z = motion.yaw_rate


def read_obstacles(message: ObstacleArray) -> Array:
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
