"""Print the parameter reference, or check a parameter file."""

import argparse
from collections.abc import Iterable
from dataclasses import MISSING
from functools import reduce
from typing import Any

from rcbf_ros.params.files import read_node, spell
from rcbf_ros.params.schema import Leaf, build, leaves
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.vehicle.parameters import FilterParameters

_PAGE = """\
# Parameters

<!-- Written by `make docs` from the schemas in the source. -->

The nodes and `SteeringFilter.from_yaml` read the same standard ROS parameter file, under the
node's name or `/**`. A misspelt name, a wrong type or an impossible value is refused by name.
Whole numbers pass for reals. A limit, delay or road that is left out does not exist.

A file may be UTF-8 or UTF-16, of at most 1 MiB. A relative `*.file` is found beside it.
`rcbf parameters FILE` checks one, and prints the values that the filter would use.

## `safety_filter`

{filter}

## `simulator` and `driver`

They also take the filter's {shared} groups.

{simulator}"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="the parameter file to check")


def run(options: argparse.Namespace) -> int:
    if options.file is None:
        print(reference())
        return 0
    parameters = build(FilterParameters, read_node(options.file, "safety_filter"))
    for leaf in leaves(FilterParameters):
        print(f"{leaf.name}: {spell(reduce(getattr, leaf.name.split('.'), parameters))}")
    return 0


def reference() -> str:
    filtering = list(leaves(FilterParameters))
    own = [leaf for leaf in leaves(SimulatorParameters) if leaf not in filtering]
    shared = (leaf for leaf in leaves(SimulatorParameters) if leaf in filtering)
    groups = dict.fromkeys(f"`{leaf.name.split('.')[0]}`" for leaf in shared)
    return _PAGE.format(filter=_table(filtering), shared=", ".join(groups), simulator=_table(own))


def _table(rows: Iterable[Leaf]) -> str:
    lines = ["| name | default | unit | allowed | meaning |", "| --- | --- | --- | --- | --- |"]
    for leaf in rows:
        cells = (_default(leaf.default), leaf.unit, leaf.rule.expected, leaf.description)
        lines.append(f"| `{leaf.name}` | {' | '.join(cells)} |")
    return "\n".join(lines)


def _default(value: Any) -> str:
    return "required" if value is MISSING else f"`{spell(value)}`"
