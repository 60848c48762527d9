"""The filter's node, with a callback that raises once it is sent a message."""

from std_msgs.msg import Empty

from rcbf_ros.nodes import runtime
from rcbf_ros.nodes.filter.node import FilterNode


def make():
    node = FilterNode()
    node.create_subscription(Empty, "fail", lambda _: 1 / 0, 1)
    return node


raise SystemExit(runtime.run(make, "safety_filter"))
