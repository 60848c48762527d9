"""Which of a bag's topics stands for each of the node's."""

from collections.abc import Mapping

from rcbf_ros.nodes.fields import type_name
from rcbf_ros.nodes.filter.shell import Shell
from rcbf_ros.tools.logs.bag import Bag
from rcbf_ros.tools.logs.signal import LogError

STATUS = "safety_filter/status"
_EXTRAS = {
    "cmd_safe": "",
    STATUS: "rcbf_ros/msg/FilterStatus",
    "tf": "tf2_msgs/msg/TFMessage",
    "tf_static": "tf2_msgs/msg/TFMessage",
    "clock": "rosgraph_msgs/msg/Clock",
}


def find_topics(bag: Bag, shell: Shell, remappings: Mapping[str, str]) -> dict[str, str]:
    """By remapping, by name, or failing those, as the only topic of a needed type."""
    types = {name: type_name(topic.type) for name, topic in shell.topics.items()}
    types |= {name: "" for name in types if name == "wheel_angle"} | {"cmd_nominal": ""} | _EXTRAS
    if unknown := sorted(remappings.keys() - types.keys()):
        raise LogError(f"--topic: got {unknown[0]}, expected one of {', '.join(types)}")
    found = {}
    for name, kind in types.items():
        wanted = remappings.get(name, name)
        topic = bag.find(wanted) if wanted else None
        alike = [other for other, its in bag.types.items() if its == kind]
        if topic is None and name not in remappings and len(alike) == 1 and "tf" not in name:
            topic = alike[0]
        if topic and kind and bag.types[topic] != kind:
            if name == "obstacles" and name not in remappings:  # another package's, of that name
                continue
            raise LogError(f"{bag.path}: {topic} is {bag.types[topic]}, expected {kind} for {name}")
        optional = name in (*_EXTRAS, "obstacles") and not remappings.get(name)
        if topic:
            found[name] = topic
        elif not optional:
            raise bag.missing(wanted or name, f"name its topic with --topic {name}=TOPIC")
    # A topic that is named for one role has no other: a controller may have published `cmd_safe`.
    taken = {found.get(name) for name in remappings}
    return {name: x for name, x in found.items() if name in remappings or x not in taken}
