import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

from rcbf_ros.sim.loopback import loopback_environment

# Before any test imports rclpy: nothing that the tests publish may leave this machine.
os.environ.update(loopback_environment())


@pytest.fixture(scope="session")
def ros(tmp_path_factory):
    rclpy = pytest.importorskip("rclpy", reason="needs ROS 2, or the `ros` extra")
    os.environ["ROS_LOG_DIR"] = str(tmp_path_factory.mktemp("ros_log"))
    rclpy.init()
    yield rclpy
    rclpy.try_shutdown()
