"""Message types and their fields, by the names that parameters give."""

import importlib
import math
import re
import sys
from operator import attrgetter
from pathlib import Path
from typing import Any

from rcbf_ros.params.schema import ParameterError

REALS = ("float", "double")


class MissingPackageError(ParameterError):
    pass


def message_type(name: str, parameter: str) -> Any:
    """The class for `package/msg/Type` or `package/Type`."""
    if not (match := re.fullmatch(r"([a-zA-Z]\w*)/(?:msg/)?(\w+)", name)):
        raise ParameterError(f"{parameter}: got {name!r}, expected package/msg/Type")
    package, kind = match.groups()
    try:
        module = importlib.import_module(f"{package}.msg")
    except ImportError:
        raise MissingPackageError(
            f"{parameter}: the package {package} is not installed; "
            f"those with messages are {', '.join(_installed())}"
        ) from None
    known = [x for x in vars(module) if hasattr(getattr(module, x), "get_fields_and_field_types")]
    if kind not in known:
        raise ParameterError(f"{parameter}: {package} has no {kind}, only {', '.join(known)}")
    return getattr(module, kind)


def type_name(kind: Any) -> str:
    return f"{kind.__module__.split('.')[0]}/msg/{kind.__name__}"


def _installed() -> list[str]:
    folders = (folder for entry in sys.path for folder in Path(entry).glob("*/msg/__init__.py"))
    return sorted({folder.parents[1].name for folder in folders})


def fields_of(message: Any, prefix: str = "") -> dict[str, str]:
    """The type of every leaf, by its dotted path."""
    found: dict[str, str] = {}
    for name, kind in message.get_fields_and_field_types().items():
        value = getattr(message, name)
        if hasattr(value, "get_fields_and_field_types"):
            found |= fields_of(value, f"{prefix}{name}.")
        else:
            found[prefix + name] = kind
    return found


class Field:
    """One field of a message type. `name.3` is an element of an array."""

    def __init__(self, message: Any, path: str, parameter: str, real: bool = True) -> None:
        known, (array, _, index) = fields_of(message()), path.rpartition(".")
        element = re.fullmatch(r"sequence<(\w+).*>|(\w+)\[\d+\]", known.get(array, ""))
        self.index = int(index) if element and index.isdigit() else None
        self.spelt = path
        self.path = path if self.index is None else array
        self.kind = element[1] or element[2] if element and index.isdigit() else known.get(path, "")
        if not self.kind or (real and self.kind not in REALS):
            fitting = [
                name for name, kind in known.items() if not real or re.search("float|double", kind)
            ]
            raise ParameterError(
                f"{parameter}: got {path!r}, expected a {'real ' * real}field of "
                f"{message.__name__}: {', '.join(fitting) or 'it has none'}"
            )
        parent, _, self._name = self.path.rpartition(".")
        self._owner, self._read = attrgetter(parent) if parent else None, attrgetter(self.path)

    def get(self, message: Any) -> Any:
        """NaN for an element that the array does not have."""
        value = self._read(message)
        if self.index is None:
            return value
        return float(value[self.index]) if self.index < len(value) else math.nan

    def set(self, message: Any, value: Any) -> None:
        if self.index is None:
            setattr(self._owner(message) if self._owner else message, self._name, value)
            return
        array = self._read(message)
        if len(array) <= self.index:
            array.extend([0.0] * (self.index + 1 - len(array)))
        array[self.index] = value


def stamp_field(message: Any) -> Any:
    """A getter for the message's own stamp, in a header or bare; None if it has neither."""
    known = fields_of(message())
    return next(
        (attrgetter(at) for at in ("header.stamp", "stamp") if f"{at}.nanosec" in known), None
    )
