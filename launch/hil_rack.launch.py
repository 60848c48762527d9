"""Hardware in the loop: the simulated vehicle steers by a rack's measured angle.

The rack is emulated, for a dry run, unless `rack:=real` is given.
"""

from launch import LaunchDescription

from rcbf_ros.nodes.launching import bench_launch


def generate_launch_description() -> LaunchDescription:
    return bench_launch(rack="emulated")
