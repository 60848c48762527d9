"""Hardware in the loop: the filter on the computer under test, and the simulator on another."""

from launch import LaunchDescription

from rcbf_ros.nodes.launching import bench_launch


def generate_launch_description() -> LaunchDescription:
    return bench_launch(rack="none")
