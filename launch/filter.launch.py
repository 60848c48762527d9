"""The safety filter alone, to be included in a vehicle's own launch file."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

TOPICS = {
    "odom": "The state, nav_msgs/Odometry",
    "cmd_nominal": "The controller's command",
    "cmd_safe": "The filtered command, for the actuator",
    "state": "The state of your own system, in place of odom",
    "obstacles": "rcbf_ros/ObstacleArray",
    "scan": "sensor_msgs/LaserScan, if enabled",
    "detections": "vision_msgs/Detection3DArray, if enabled",
    "path": "nav_msgs/Path, if enabled",
    "wheel_angle": "The measured wheel angle, if enabled",
}


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("params_file", description="The filter's parameter file"),
            DeclareLaunchArgument("namespace", default_value="", description="For the node"),
            *(
                DeclareLaunchArgument(topic, default_value=topic, description=description)
                for topic, description in TOPICS.items()
            ),
            Node(
                package="rcbf_ros",
                executable="rcbf_filter",
                namespace=LaunchConfiguration("namespace"),
                # As an argument, since launch_ros only warns of a missing file in `parameters`.
                ros_arguments=["--params-file", LaunchConfiguration("params_file")],
                remappings=[(topic, LaunchConfiguration(topic)) for topic in TOPICS],
                output="screen",
            ),
        ]
    )
