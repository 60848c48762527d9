"""ROS shells around the library: the only importers of rclpy."""

import os

# The matrices are tiny: BLAS worker threads would only spin and delay the executor.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
