"""Parameters as frozen dataclasses: one declaration checks them and documents them.

A field made by `parameter` is a leaf. A field that is itself a dataclass is a group, and its
leaves have dotted names, as in ROS. A `Named` field holds groups that the user names.
"""

import dataclasses
import difflib
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import MISSING, dataclass
from typing import Any, TypeVar, cast, get_origin

T = TypeVar("T")
Numbers = tuple[float, ...]
Names = tuple[str, ...]
_LITERAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|true|false", re.IGNORECASE)


class ParameterError(ValueError):
    """A parameter, or a file that holds or is named by one, is refused."""


class Named(dict[str, T]):
    """Groups of one kind, by name."""


@dataclass(frozen=True)
class Rule:
    """What a value must be, as words for people and as a test."""

    expected: str
    holds: Callable[[Any], bool]


FINITE = Rule("a finite number", math.isfinite)
POSITIVE = Rule("a finite number above 0", lambda x: 0 < x < math.inf)
NON_NEGATIVE = Rule("a finite number, 0 or more", lambda x: 0 <= x < math.inf)
NON_ZERO = Rule("a finite number other than 0", lambda x: 0 < abs(x) < math.inf)
LIMIT = Rule("a number above 0, or .inf for none", lambda x: x > 0)
NUMBERS = Rule("a list of finite numbers", lambda items: all(map(math.isfinite, items)))
SIZES = Rule("a list of finite numbers, 0 or more", lambda x: all(map(NON_NEGATIVE.holds, x)))
SECTOR = Rule(
    "[low, high] with 0 < low <= high", lambda x: len(x) == 2 and 0 < x[0] <= x[1] < math.inf
)
FLAG = Rule("true or false", lambda _: True)
TEXT = Rule("text", lambda _: True)


def between(low: float, high: float) -> Rule:
    return Rule(f"a number from {low:g} to {high:g}", lambda x: low <= x <= high)


def one_of(*choices: str) -> Rule:
    return Rule(f"one of {', '.join(choices)}", lambda x: x in choices)


def same_length(group: str, **lists: Numbers | Names) -> None:
    if len({len(items) for items in lists.values()}) > 1:
        got = ", ".join(f"{len(items)} in {group}.{name}" for name, items in lists.items())
        raise ParameterError(f"{group}: expected lists of one length, got {got}")


def parameter(default: Any, unit: str, rule: Rule, description: str) -> Any:
    """Declare a leaf. It is required if `default` is `dataclasses.MISSING`."""
    metadata = {"unit": unit, "rule": rule, "description": description}
    return dataclasses.field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Leaf:
    name: str
    kind: Any
    default: Any
    unit: str
    rule: Rule
    description: str

    def check(self, value: Any) -> Any:
        converted = _convert(value, self.kind)
        if converted is None or not self.rule.holds(converted):
            unit = f" ({self.unit})" if self.unit else ""
            got = "no value" if value is None else repr(value)
            hint = _quoting_hint(value, self.kind) if converted is None else ""
            raise ParameterError(
                f"{self.name}: got {got}, expected {self.rule.expected}{unit}{hint}"
            )
        return converted


def leaves(schema: type, given: Iterable[str] | None = None, prefix: str = "") -> Iterator[Leaf]:
    """`given` has dotted names, from which named groups are found. With none, one is NAME."""
    for field in dataclasses.fields(schema):
        name, kind = prefix + field.name, cast(Any, field.type)
        if get_origin(kind) is Named:
            for member in ["NAME"] if given is None else _members(name, given):
                yield from leaves(kind.__args__[0], given, f"{name}.{member}.")
        elif dataclasses.is_dataclass(field.type):
            yield from leaves(kind, given, f"{name}.")
        else:
            yield Leaf(name, kind, field.default, **field.metadata)


def _members(group: str, given: Iterable[str]) -> list[str]:
    below = (name.removeprefix(f"{group}.") for name in given if name.startswith(f"{group}."))
    return list(dict.fromkeys(rest.split(".")[0] for rest in below if "." in rest))


def value_of(parameters: Any, name: str) -> Any:
    for part in name.split("."):
        parameters = (
            parameters[part] if isinstance(parameters, Named) else getattr(parameters, part)
        )
    return parameters


def flatten(tree: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        name = f"{prefix}{key}"
        found = flatten(value, f"{name}.") if isinstance(value, Mapping) else {name: value}
        if repeated := flat.keys() & found.keys():
            raise ParameterError(f"{min(repeated)}: given twice")
        flat |= found
    return flat


def build(schema: type[T], given: Mapping[str, Any]) -> T:
    """Check nested or dotted values against the schema, and report every mistake at once."""
    values = {name: value for name, value in flatten(given).items() if not belongs_to_ros(name)}
    known = {leaf.name: leaf for leaf in leaves(schema, values)}
    examples = [leaf.name for leaf in leaves(schema) if leaf.name not in known]
    errors = [_unknown(name, [*known, *examples]) for name in values if name not in known]
    checked = {}
    for name, leaf in known.items():
        try:
            if name in values:
                checked[name] = leaf.check(values[name])
            elif leaf.default is MISSING:
                errors.append(f"{name}: missing, expected {leaf.rule.expected}")
        except ParameterError as error:
            errors.append(str(error))
    if errors:
        raise ParameterError("\n".join(errors))
    return _assemble(schema, checked, "")


def strangers(names: Iterable[str], schema: type) -> list[str]:
    """Those that are in none of the schema's groups."""
    groups = {field.name for field in dataclasses.fields(schema)}
    return [x for x in names if x.split(".")[0] not in groups and not belongs_to_ros(x)]


def belongs_to_ros(name: str) -> bool:
    """Whether every ROS node has this parameter."""
    return name.split(".")[0] in ("use_sim_time", "qos_overrides", "start_type_description_service")


def _assemble(schema: type, checked: Mapping[str, Any], prefix: str) -> Any:
    arguments: dict[str, Any] = {}
    for field in dataclasses.fields(schema):
        name, kind = prefix + field.name, cast(Any, field.type)
        if get_origin(kind) is Named:
            arguments[field.name] = Named(
                (member, _assemble(kind.__args__[0], checked, f"{name}.{member}."))
                for member in _members(name, checked)
            )
        elif dataclasses.is_dataclass(field.type):
            arguments[field.name] = _assemble(kind, checked, f"{name}.")
        elif name in checked:
            arguments[field.name] = checked[name]
    return schema(**arguments)


def _convert(value: object, kind: Any) -> Any:
    """The value as that kind, or None if it is of another."""
    if kind in (Numbers, Names):
        if value is None or (isinstance(value, str) and value == "null"):
            return ()  # as `ros2 param dump` writes an empty list
        if isinstance(value, str | bytes) or not hasattr(value, "__iter__"):
            return None
        items = tuple(_convert(item, kind.__args__[0]) for item in value)
        return None if None in items else items
    if isinstance(value, bool) != (kind is bool):
        return None
    if kind is float and isinstance(value, int | float):
        return float(value) if isinstance(value, float) or abs(value) < 2**1023 else None
    return value if isinstance(value, kind) else None


def _quoting_hint(value: object, kind: object) -> str:
    """In YAML the quotes decide between text and a number or a flag, which is easily missed."""
    items = value if isinstance(value, list | tuple) else [value]
    if kind in (str, Names):
        if any(isinstance(item, bool | int | float) for item in items):
            return "; put text in quotes"
    elif any(isinstance(item, str) and _LITERAL.fullmatch(item) for item in items):
        return "; write it without quotes"
    return ""


def _unknown(name: str, known: list[str]) -> str:
    if members := [other for other in known if other.startswith(f"{name}.")]:
        return f"{name}: is a group, expected some of {', '.join(members)}"
    if close := difflib.get_close_matches(name.lower(), known, n=1):
        return f"{name}: no such parameter; did you mean {close[0]}?"
    groups = dict.fromkeys(other.split(".")[0] for other in known)
    return f"{name}: no such parameter, expected one under {', '.join(groups)}"
