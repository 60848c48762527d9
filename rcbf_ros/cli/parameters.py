"""Print the parameter reference, or check a parameter file."""

import argparse
import importlib.util
from collections.abc import Iterable
from dataclasses import MISSING

from rcbf_ros.kinds import KINDS, Kind, kind_of
from rcbf_ros.params.files import read_node, spell
from rcbf_ros.params.interface import MobileParameters, NodeParameters
from rcbf_ros.params.schema import Leaf, build, leaves, value_of
from rcbf_ros.safety.hosted import HostedFilter
from rcbf_ros.sim.parameters import RunParameters

_PAGE = """\
# Parameters

<!-- Written by `make docs` from the schemas in the source. -->

The nodes and `SteeringFilter.from_yaml` read the same standard ROS parameter file, under the
node's name or `/**`. A misspelt name, a wrong type or an impossible value is refused by name.
Whole numbers pass for reals. A limit, delay or road that is left out does not exist.

A file may be UTF-8 or UTF-16, of at most 1 MiB. A relative `*.file` is found beside it.
`rcbf parameters FILE` says whether one is valid, with its path and its message types, and prints
the values that the filter would use.

`system` chooses which of the groups below apply. A simulator and its driver also take the groups
that describe the plant, such as `vehicle` and `actuator`, as the filter does.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="the parameter file to check")


def run(options: argparse.Namespace) -> int:
    if options.file is None:
        print(reference())
        return 0
    values = read_node(options.file, "safety_filter")
    kind = kind_of(values)
    parameters = build(kind.load("parameters"), values)
    doubts = HostedFilter(parameters).guard.doubts() + _wiring(kind, parameters)
    print(f"# {spell(str(options.file))} is valid", *(f"# but {x}" for x in doubts), sep="\n")
    for leaf in leaves(type(parameters), values):
        print(f"{leaf.name}: {spell(value_of(parameters, leaf.name))}")
    return 0


def _wiring(kind: Kind, parameters: NodeParameters) -> list[str]:
    """Checks the message types and their fields, as far as this computer has them."""
    if importlib.util.find_spec("rclpy") is None:
        return ["its message types were not checked, since ROS is not installed here"]
    from rcbf_ros.nodes.fields import MissingPackageError
    from rcbf_ros.nodes.filter.frames import Frames

    try:
        kind.load("shell")(parameters, Frames(None))
    except MissingPackageError as error:
        return [f"the node cannot start here: {str(error).split(';')[0]}"]
    return []


def reference() -> str:
    sections: dict[str, type] = {
        "Every filter": NodeParameters,
        "A car's or a robot's filter": MobileParameters,
    }
    for name, kind in KINDS.items():
        sections[f"The filter, with `system: {name}`"] = kind.load("parameters")
    sections["Every simulator"] = RunParameters
    for name, kind in KINDS.items():
        sections[f"The simulator, with `system: {name}`"] = kind.load("world")
    page, shown = [_PAGE], set()
    for title, schema in sections.items():
        fresh = [leaf for leaf in leaves(schema) if leaf not in shown]
        page.append(f"## {title}\n\n{_table(fresh)}\n")
        shown.update(fresh)
    return "\n".join(page).rstrip()


def _table(rows: Iterable[Leaf]) -> str:
    lines = ["| name | default | unit | allowed | meaning |", "| --- | --- | --- | --- | --- |"]
    for leaf in rows:
        cells = (_default(leaf.default), leaf.unit, leaf.rule.expected, leaf.description)
        lines.append(f"| `{leaf.name}` | {' | '.join(cells)} |")
    return "\n".join(lines)


def _default(value: object) -> str:
    return "required" if value is MISSING else f"`{spell(value)}`"
