"""Default quality of service, which the standard `qos_overrides` parameters can change."""

import copy
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSPolicyKind, QoSProfile, ReliabilityPolicy
from rclpy.qos_overriding_options import QoSOverridingOptions

# Best effort connects to every publisher. Only the newest message is kept, so no backlog builds.
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# Each command deserves its answer. This rides out a hiccup, and drains in some milliseconds.
COMMANDS = QoSProfile(depth=32, reliability=ReliabilityPolicy.BEST_EFFORT)
RELIABLE = QoSProfile(depth=1)
QUEUED = QoSProfile(depth=32)
# In lockstep one lost message would stall the run, so even the first must outlast discovery.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_OVERRIDES = QoSOverridingOptions(
    [
        QoSPolicyKind.DEPTH,
        QoSPolicyKind.DURABILITY,
        QoSPolicyKind.HISTORY,
        QoSPolicyKind.RELIABILITY,
    ]
)


def publisher(node: Node, kind: Any, topic: str, profile: QoSProfile) -> Any:
    return node.create_publisher(kind, topic, copy.copy(profile), qos_overriding_options=_OVERRIDES)


def subscription(
    node: Node, kind: Any, topic: str, callback: Callable[[Any], None], profile: QoSProfile
) -> Any:
    profile = copy.copy(profile)  # overrides are written into it
    return node.create_subscription(
        kind, topic, callback, profile, qos_overriding_options=_OVERRIDES
    )
