"""Our parameter schemas as ROS parameters."""

import sys
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter

from rcbf_ros.kinds import Kind, kind_of
from rcbf_ros.params.files import is_own, read_sections
from rcbf_ros.params.schema import belongs_to_ros, build, leaves, strangers, value_of

T = TypeVar("T")


def declare(node: Node, schema: type[T], read_only: bool = False) -> T:
    """Check what the node was given, and declare every parameter with its description.

    The node must declare its overrides automatically, or a misspelt one would go unseen.
    """
    own = _own_names(node.get_name(), schema)
    for name in strangers(node.get_parameters_by_prefix(""), schema):
        if name not in own:
            node.get_logger().warning(f"{name} is no parameter of this node, and is ignored")
            node.undeclare_parameter(name)
    given = node.get_parameters_by_prefix("").values()
    parameters = build(schema, values_of(given, schema))
    for parameter in given:
        if not belongs_to_ros(parameter.name):
            node.undeclare_parameter(parameter.name)
    for leaf in leaves(schema, [parameter.name for parameter in given]):
        descriptor = ParameterDescriptor(
            description=leaf.description + (f" [{leaf.unit}]" if leaf.unit else ""),
            additional_constraints=leaf.rule.expected,
            dynamic_typing=True,  # so that 50 passes for 50.0; the schema checks the type
            read_only=read_only,
        )
        value = value_of(parameters, leaf.name)
        value = (list(value) or None) if isinstance(value, tuple) else value
        node.declare_parameter(leaf.name, value, descriptor, ignore_override=True)
    return parameters


def _own_names(node: str, schema: Any) -> set[str]:
    """Those that a file gives to this node in particular. A stack gives others to every node."""
    files = [file for flag, file in pairwise(sys.argv) if flag == "--params-file"]
    sections = [item for file in files for item in read_sections(file).items()]
    return {
        name for key, values in sections if is_own(key, values, node, schema) for name in values
    }


def values_of(parameters: Iterable[Parameter], schema: Any) -> dict[str, Any]:
    values = {p.name: p.value for p in parameters if p.value is not None}
    for leaf in leaves(schema):
        if leaf.name.endswith("field") and values.get(leaf.name) is True:
            values[leaf.name] = "y"  # which ROS reads as true on a command line
    return values


def kind_of_node(node: Node) -> Kind:
    return kind_of({name: p.value for name, p in node.get_parameters_by_prefix("").items()})
