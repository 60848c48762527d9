"""The safety filter after an unchanged nav2_bringup, all of whose commands end on `cmd_vel`."""

import os

from launch import LaunchContext, LaunchDescription
from launch_ros.actions import Node

from rcbf_ros.nodes.launching import describe, filter_node
from rcbf_ros.params.files import parse_yaml

UNSTAMPED = ("humble", "iron", "jazzy")
ARGUMENTS = {
    "params_file": ("nav2", "The filter's parameter file, or the name of a shipped one"),
    "namespace": ("", "For the node"),
    "use_sim_time": ("", "true or false, in place of the file's"),
    "stamped": (str(os.environ.get("ROS_DISTRO") not in UNSTAMPED), "Nav2 sends TwistStamped"),
    "cmd_nominal": ("cmd_vel", "What Nav2, its docking server and teleoperation publish"),
    "cmd_safe": ("cmd_vel_safe", "What the base must listen to"),
    "odom": ("odom", "nav_msgs/Odometry"),
    "scan": ("scan", "sensor_msgs/LaserScan"),
}


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    topics = {name: given[name] for name in ("cmd_nominal", "cmd_safe", "odom", "scan")}
    kind = "geometry_msgs/msg/Twist" + "Stamped" * bool(parse_yaml(given["stamped"]))
    return [filter_node(given, topics, {"command.type": kind})]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, nodes)
