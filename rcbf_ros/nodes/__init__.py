"""ROS shells around the library: the only importers of rclpy."""

import importlib.util
import os

# The matrices are tiny: BLAS worker threads would only spin and delay the executor.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

if importlib.util.find_spec("rclpy") is None:
    raise ImportError("the nodes need ROS 2: install the `ros` extra, or build with colcon")
