"""Default quality of service. Each keeps only the newest message, so no backlog can build."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

# Connects to reliable and best-effort publishers alike.
ANY_PUBLISHER = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
RELIABLE = QoSProfile(depth=1)
# In lockstep one lost message would stall the run, so even the first must outlast discovery.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
