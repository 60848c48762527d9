"""A command of any installed message type."""

import importlib
from typing import Any

from rcbf_ros.params.interface import Command
from rcbf_ros.params.schema import ParameterError


def message_type(name: str, parameter: str) -> Any:
    """The class for `package/msg/Type` or `package/Type`."""
    package, kind = name.split("/")[0], name.split("/")[-1]
    if name not in (f"{package}/msg/{kind}", f"{package}/{kind}") or not package.isidentifier():
        raise ParameterError(f"{parameter}: got {name!r}, expected package/msg/Type")
    try:
        module = importlib.import_module(f"{package}.msg")
    except ImportError:
        raise ParameterError(f"{parameter}: the package {package} is not installed") from None
    known = [x for x in vars(module) if hasattr(getattr(module, x), "get_fields_and_field_types")]
    if kind not in known:
        raise ParameterError(f"{parameter}: {package} has no {kind}, only {', '.join(known)}")
    return getattr(module, kind)


class Field:
    """One field of a message type, by its dotted path."""

    def __init__(self, message: Any, path: str, parameter: str) -> None:
        known = dict(_fields(message()))
        if path not in known:
            raise ParameterError(
                f"{parameter}: {message.__name__} has no field {path!r}, only {', '.join(known)}"
            )
        self.kind = known[path]
        *self._parents, self._name = path.split(".")

    def get(self, message: Any) -> Any:
        return getattr(self._owner(message), self._name)

    def set(self, message: Any, value: Any) -> None:
        setattr(self._owner(message), self._name, value)

    def _owner(self, message: Any) -> Any:
        for name in self._parents:
            message = getattr(message, name)
        return message


def _fields(message: Any, prefix: str = "") -> list[tuple[str, str]]:
    found = []
    for name, kind in message.get_fields_and_field_types().items():
        value = getattr(message, name)
        if hasattr(value, "get_fields_and_field_types"):
            found += _fields(value, f"{prefix}{name}.")
        else:
            found.append((prefix + name, kind))
    return found


class CommandCodec:
    def __init__(self, spec: Command) -> None:
        self.type = message_type(spec.type, "command.type")
        self._steering = Field(self.type, spec.steering_field, "command.steering_field")
        self._speed = Field(self.type, spec.speed_field, "command.speed_field")
        self._scale = spec.steering_scale

    def steering(self, message: Any) -> float:
        return self._steering.get(message) / self._scale

    def speed(self, message: Any) -> float:
        return self._speed.get(message)

    def write(self, message: Any, steering: float, speed: float | None = None) -> Any:
        self._steering.set(message, steering * self._scale)
        if speed is not None:
            self._speed.set(message, speed)
        return message
