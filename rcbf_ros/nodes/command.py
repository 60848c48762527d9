"""A command of any installed message type. Fields that are not named pass through."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rcbf_ros.car.parameters import Braking
from rcbf_ros.core.answer import Answer, Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.nodes import convert
from rcbf_ros.nodes.fields import REALS, Field, message_type, stamp_field, type_name
from rcbf_ros.params.files import parse_yaml
from rcbf_ros.params.interface import Command
from rcbf_ros.params.schema import ParameterError

_ACKERMANN_LIMITS = ("steering_angle_velocity", "acceleration", "jerk")


@dataclass(frozen=True)
class Channel:
    """One input of the system: field value = scale * input."""

    field: Field
    scale: float = 1.0
    lower: float = -math.inf  # of the input
    upper: float = math.inf

    def encode(self, value: float, nominal: float) -> float:
        """A float32 is rounded away from the nominal input, unless that breaks a limit."""
        exact = value * self.scale
        if self.field.kind != "float":
            return exact
        nearest = np.float32(exact)
        if float(nearest) == exact:
            return exact
        other = np.nextafter(nearest, np.float32(math.copysign(math.inf, exact - float(nearest))))
        return max(
            (float(nearest), float(other)),
            key=lambda x: (
                self.lower <= x / self.scale <= self.upper,
                abs(x / self.scale - nominal),
            ),
        )


class Codec:
    def __init__(
        self,
        kind: Any,
        channels: Sequence[Channel],
        stop: Sequence[str],
        override: Sequence[str] = (),
    ) -> None:
        self.type, self.channels = kind, channels
        self._stop = [_assignment(kind, text, "command.stop") for text in stop]
        self._override = [_assignment(kind, text, "command.override") for text in override]
        self._stamp = stamp_field(kind)

    def read(self, message: Any) -> Values:
        return self.checked(tuple([c.field.get(message) / c.scale for c in self.channels]))

    @staticmethod
    def checked(values: Values) -> Values:
        if not math.hypot(*values) < 1e9:
            raise Fault(Reason.COMMAND_INVALID, f"the command has {values}, which is not finite")
        return values

    def make(self, *values: float) -> Any:
        message = self.type()
        for channel, value in zip(self.channels, values, strict=False):
            channel.field.set(message, value * channel.scale)
        return message

    def stamp(self, message: Any, now: float) -> float:
        """Its own, if it has one and the sender filled it in."""
        return (convert.seconds(self._stamp(message)) if self._stamp else 0.0) or now

    def restamp(self, message: Any, now: float) -> None:
        if self._stamp:
            stamp, fresh = self._stamp(message), convert.to_stamp(now)
            stamp.sec, stamp.nanosec = fresh.sec, fresh.nanosec

    def publish(self, publisher: Any, message: Any, answer: Answer) -> None:
        """Send the message as the answer has it, and leave it as it was."""
        changes = self._changes(answer)
        changes += self._override * bool(changes)
        if answer.stop:
            changes += [
                (field, self._stopping(field, value, message)) for field, value in self._stop
            ]
        before = [(field, field.get(message)) for field, _ in changes]
        for field, value in changes:
            field.set(message, value)
        publisher.publish(message)
        for field, value in before:
            field.set(message, value)

    def _stopping(self, field: Field, value: Any, message: Any) -> Any:
        """What a stop writes into one of its fields."""
        return value

    def _changes(self, answer: Answer) -> list[tuple[Field, Any]]:
        triples = zip(self.channels, answer.command, answer.nominal, strict=False)
        return [
            (channel.field, channel.encode(value, nominal))
            for channel, value, nominal in triples
            if value != nominal or answer.stop
        ]


class SteeringCodec(Codec):
    """Reads (steering, speed), and an acceleration if there is one. With no field, speed is 0."""

    def __init__(
        self, spec: Command, max_angle: float = math.inf, braking: Braking | None = None
    ) -> None:
        kind = message_type(spec.type, "command.type")
        steering = Field(kind, spec.steering_field, "command.steering_field")
        channels = [Channel(steering, spec.steering_scale, -max_angle, max_angle)]
        if spec.speed_field:
            channels.append(Channel(Field(kind, spec.speed_field, "command.speed_field")))
        if spec.speed_field == spec.steering_field:
            raise ParameterError("command.speed_field: expected a field other than the steering's")
        self._reverse = None
        if spec.reverse_field:
            self._reverse = Field(kind, spec.reverse_field, "command.reverse_field", real=False)
        self._spec, self._braking = spec, braking or Braking()
        if path := spec.acceleration_field or spec.brake_field:
            name = "command.brake_field" if spec.brake_field else "command.acceleration_field"
            channels.append(Channel(Field(kind, path, name)))
        limits = []
        if type_name(kind).startswith("ackermann_msgs/"):  # limits, of which 0 is none
            inside = "drive." * type_name(kind).endswith("Stamped")
            limits = [f"{inside}{name}=0" for name in _ACKERMANN_LIMITS if inside + name != path]
        super().__init__(kind, channels, spec.stop, [*limits, *spec.override])

    def read(self, message: Any) -> Values:
        reverse = bool(self._reverse and self._reverse.get(message))
        return as_command(super().read(message), reverse, self._spec, self._braking)

    def _changes(self, answer: Answer) -> list[tuple[Field, Any]]:
        if self._spec.brake_field:
            return self._pedal_changes(answer)
        changes, speed = super()._changes(answer), answer.command[1]
        if self._reverse and len(self.channels) > 1 and speed and speed != answer.nominal[1]:
            field = self.channels[1].field
            changes = [(f, abs(value) if f is field else value) for f, value in changes]
            changes.append((self._reverse, speed < 0))
        return changes

    def _stopping(self, field: Field, value: Any, message: Any) -> Any:
        """A stop never brakes less than the driver does."""
        if field.path == self._spec.acceleration_field:
            return min(value, field.get(message))
        return max(value, field.get(message)) if field.path == self._spec.brake_field else value

    def _pedal_changes(self, answer: Answer) -> list[tuple[Field, Any]]:
        changes = super()._changes(replace(answer, command=answer.command[:1]))
        if answer.stop or answer.command[1:] != answer.nominal[1:]:
            (_, throttle, brake), braking = self.channels, self._braking
            push = answer.command[2] if answer.command[2:] else -math.inf
            changes.append((throttle.field, min(max(push, 0.0) / braking.acceleration, 1.0)))
            changes.append(
                (brake.field, min(max(-push, 0.0) / (braking.deceleration or 1e-9), 1.0))
            )
        return changes


def as_command(fields: Values, reverse: bool, spec: Command, braking: Braking) -> Values:
    """From the steering, and the fields of the speed and of the acceleration or the brake."""
    steering, speed, *rest = fields if fields[1:] else (*fields, 0.0)
    if spec.brake_field:  # a pedal says nothing of the speed but its direction
        rest = [speed * braking.acceleration - rest[0] * braking.deceleration]
        speed = math.copysign(1.0, speed)
    return steering, -abs(speed) if reverse else speed, *rest


def _assignment(kind: Any, text: str, name: str) -> tuple[Field, Any]:
    path, _, spelt = text.partition("=")
    field, value = Field(kind, path.strip(), name, real=False), parse_yaml(spelt)
    if field.kind in REALS and type(value) in (int, float) and abs(value) < 1e30:
        return field, float(value)
    fits = type(value) is {"boolean": bool, "string": str}.get(field.kind)
    if type(value) is int and field.kind.removeprefix("u").startswith("int"):
        limits = np.iinfo(field.kind)
        fits = limits.min <= value <= limits.max
    if not fits:
        raise ParameterError(f"{name}: got {text!r}, expected a value of type {field.kind}")
    return field, value
