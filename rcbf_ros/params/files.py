"""ROS parameter files: finding, reading and writing them as ROS does."""

import json
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import yaml

from rcbf_ros.kinds import kind_of
from rcbf_ros.params.schema import ParameterError, belongs_to_ros, flatten, strangers
from rcbf_ros.params.text import FilePath, read_text

T = TypeVar("T")
MAX_YAML_BYTES = 1 << 20
MAX_YAML_VALUES = 100_000  # after aliases are expanded
_EXPECTED_NODE = "expected a node's name, then `ros__parameters:` below it"
_BLANKS = (("\t", "tabs"), ("\N{NO-BREAK SPACE}", "no-break spaces"))


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, where YAML would silently keep the last."""

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        try:
            return super().construct_object(node, deep)
        except ParameterError:
            raise
        except (ValueError, LookupError, AttributeError):  # PyYAML lets these out, as for `0x_`
            problem = f"cannot be read as {node.tag.rpartition(':')[2]}"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark) from None

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise ParameterError(f"line {key.start_mark.line + 1}: {key.value} given twice")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


# ROS reads 1e5 and -.5 as numbers, and PyYAML alone would not.
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"^[-+]?((\d+\.?\d*|\.\d+)[eE][-+]?\d+|\.\d+)$"),
    list("-+.0123456789"),
)
# To ROS a date is text.
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)
# launch_ros writes each list in `parameters=[{...}]` with this tag, which ROS ignores.
_Loader.add_constructor(
    "tag:yaml.org,2002:python/tuple", _Loader.yaml_constructors[_Loader.DEFAULT_SEQUENCE_TAG]
)


def parse_yaml(text: str) -> Any:
    try:
        tree = yaml.load(text, _Loader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        near = "".join(text.splitlines()[max(mark.line - 1, 0) : mark.line + 1]) if mark else ""
        hints = "".join(f"\nreplace the {name} with spaces" for c, name in _BLANKS if c in near)
        message = str(error).replace('in "<unicode string>", ', "at ")
        raise ParameterError(f"not valid YAML: {message}{hints}") from None
    pending, count = [tree], 0
    while pending:
        item, count = pending.pop(), count + 1
        if count > MAX_YAML_VALUES:
            raise ParameterError(f"more than the limit of {MAX_YAML_VALUES} values")
        if isinstance(item, dict | list):
            pending.extend(item.values() if isinstance(item, dict) else item)
    return tree


def read_sections(path: FilePath) -> dict[str, dict[str, Any]]:
    """Each node pattern in a ROS parameter file, with its parameters by dotted name."""
    text = read_text(path, MAX_YAML_BYTES)
    try:
        if (tree := parse_yaml(text)) is None:
            raise ParameterError(f"is empty, {_EXPECTED_NODE}")
        return _sections(tree, "")
    except ParameterError as error:
        raise ParameterError(f"{path}: {error}") from None


def build_from_file(make: Callable[[dict[str, Any]], T], path: FilePath) -> T:
    """Make a filter from the file that the node takes. An error names the file."""
    values = read_node(path, "safety_filter")
    try:
        return make(values)
    except ParameterError as error:
        raise ParameterError(f"{path}: {error}") from None


def read_node(path: FilePath, node: str) -> dict[str, Any]:
    """The parameters of one node, in whichever namespace. Its own outrank the wildcard's."""
    sections = read_sections(path)
    shared = [key for key in sections if key.rsplit("/", 1)[-1] in ("*", "**")]
    own = [key for key in sections if key.rsplit("/", 1)[-1] == node]
    if not shared + own:
        raise ParameterError(f"{path}: expected `{node}` or `/**`, found {', '.join(sections)}")
    if len(own) > 1:
        raise ParameterError(f"{path}: `{node}` is given more than once: {', '.join(own)}")
    values = {name: value for key in shared + own for name, value in sections[key].items()}
    with suppress(ParameterError):  # a bad `system` is reported with the rest
        schema = kind_of(values).load("parameters")
        # Beside a section of ours, one for every node may hold what other nodes need.
        if own and is_own("", sections[own[0]], node, schema):
            meant = [sections[k] for k in shared + own if is_own(k, sections[k], node, schema)]
            for name in strangers(values, schema):
                if not any(name in section for section in meant):
                    del values[name]
    return anchor_files(values, path)


def is_own(key: str, values: Mapping[str, Any], node: str, schema: type) -> bool:
    """Whether a section is meant for this node: it names it, or has some of its groups."""
    ours = values.keys() - strangers(values, schema)
    return key.rsplit("/", 1)[-1] == node or any("." in x and not belongs_to_ros(x) for x in ours)


def anchor_files(values: Mapping[str, Any], source: FilePath) -> dict[str, Any]:
    """Make each `*.file` parameter relative to the file that gave it."""
    folder = Path(source).absolute().parent
    return {
        name: str(folder / value)
        if name.endswith(".file") and isinstance(value, str) and value
        else value
        for name, value in values.items()
    }


def config_folder() -> Path:
    """The shipped config/, in a checkout or under the prefix of an install."""
    for parent in Path(__file__).absolute().parents:
        for folder in (parent / "config", parent / "share/rcbf_ros/config"):
            if (folder / "loopback.xml").is_file():
                return folder
    raise ParameterError("cannot find share/rcbf_ros/config; reinstall the package")


def find_parameters(name: str) -> str:
    """A file, or failing that a shipped one by its bare name."""
    shipped = config_folder() / f"{name.removesuffix('.yaml')}.yaml"
    bare = os.sep not in name and not os.path.isfile(name)
    return str(shipped) if bare and shipped.is_file() else name


def _sections(tree: object, prefix: str) -> dict[str, dict[str, Any]]:
    if not isinstance(tree, dict) or not tree or (not prefix and "ros__parameters" in tree):
        where = f"{prefix}: " if prefix else ""
        raise ParameterError(where + _EXPECTED_NODE)
    sections = {}
    for key, value in tree.items():
        if key == "ros__parameters" and isinstance(value, dict):
            sections[prefix] = flatten(value)
        else:
            sections |= _sections(value, f"{prefix}/{key}" if prefix else str(key))
    return sections


def write_sections(path: FilePath, sections: Mapping[str, Mapping[str, Any]]) -> None:
    """Write a file that ROS's own parser reads as we did.

    That parser takes a bare `y` for true, and refuses `[0.5, 1]` and `[]`.
    """
    lines = []
    for node, values in sections.items():
        given = {k: v for k, v in values.items() if not isinstance(v, list | tuple) or v}
        if given:
            lines += [f"{spell(node)}:", "  ros__parameters:"]
            lines += [f"    {spell(name)}: {spell(value)}" for name, value in given.items()]
    Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")


def spell(value: object) -> str:
    """As YAML that ROS reads back to the same value."""
    if isinstance(value, list | tuple):
        kinds = {float if isinstance(item, float) else type(item) for item in value}
        if len(kinds) > 1:  # numbers become reals; any other mix is left for the schema to refuse
            value = map(float if kinds == {int, float} else str, value)
        return f"[{', '.join(map(spell, value))}]"
    if isinstance(value, float):  # NumPy's are of this type too
        return yaml.safe_dump(float(value)).split()[0]
    if isinstance(value, bool | int):
        return yaml.safe_dump(value).split()[0]
    return json.dumps("null" if value is None else str(value), ensure_ascii=False)
