"""Default quality of service, which the standard `qos_overrides` parameters can change."""

import copy
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSPolicyKind, QoSProfile, ReliabilityPolicy
from rclpy.qos_overriding_options import QoSOverridingOptions

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import (  # type: ignore[no-redef,unused-ignore]
        PublisherEventCallbacks,
        SubscriptionEventCallbacks,
    )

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
    events = PublisherEventCallbacks(use_default_callbacks=False)
    return node.create_publisher(
        kind, topic, copy.copy(profile), qos_overriding_options=_OVERRIDES, event_callbacks=events
    )


def subscription(
    node: Node,
    kind: Any,
    topic: str,
    callback: Callable[[Any], None],
    profile: QoSProfile,
    overridable: bool = True,
    raw: bool = False,
) -> Any:
    """With no handlers of QoS events: each would slow every wait of the executor."""
    return node.create_subscription(
        kind,
        topic,
        callback,
        copy.copy(profile),  # overrides are written into it
        qos_overriding_options=_OVERRIDES if overridable else None,
        event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
        raw=raw,
    )
