"""The safety filter alone, to be included in a vehicle's own launch file."""

from launch import LaunchContext, LaunchDescription
from launch_ros.actions import Node

from rcbf_ros.nodes.launching import describe, filter_node

TOPICS = {
    "odom": "The state, nav_msgs/Odometry",
    "cmd_nominal": "The controller's command",
    "cmd_safe": "The filtered command, for the actuator",
    "state": "The state of your own system, in place of odom",
    "obstacles": "rcbf_ros/ObstacleArray",
    "scan": "sensor_msgs/LaserScan, if enabled",
    "detections": "vision_msgs/Detection3DArray, if enabled",
    "objects": "A stack's own objects, if enabled",
    "path": "The path, if enabled",
    "wheel_angle": "The measured wheel angle, if enabled",
}
ARGUMENTS = {
    "params_file": (None, "The filter's parameter file, or the name of a shipped one"),
    "namespace": ("", "For the node"),
    "use_sim_time": ("", "true or false, in place of the file's"),
} | {topic: (topic, description) for topic, description in TOPICS.items()}


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    return [filter_node(given, {topic: given[topic] for topic in TOPICS}, {})]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, nodes)
