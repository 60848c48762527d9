"""Hands a bag's messages to the node's shell, whether or not their types are installed."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping
from types import SimpleNamespace
from typing import Any

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.answer import Values
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.kinds import kind_of
from rcbf_ros.nodes.command import as_command
from rcbf_ros.params.interface import Command, MobileParameters
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.tools.logs.bag import Bag
from rcbf_ros.tools.logs.topics import field_reader, stamp_of
from rcbf_ros.tools.replay.transforms import RecordedFrames
from rcbf_ros.tools.replay.wiring import find_topics

Event = tuple[str, float, Any]  # the node's name for the topic, when it was recorded, the message


class Feeder:
    def __init__(self, p: Any, bag: Bag, remappings: Mapping[str, str]) -> None:
        self._p, self.bag, self._frames = p, bag, RecordedFrames()
        stand_ins: dict[str, Any] = {"shadow": False}
        if isinstance(p, FilterParameters):
            kind = "std_msgs/msg/Float64" if p.wheel.type else ""
            wheel = dataclasses.replace(p.wheel, type=kind, field="data")
            cap = "speed" if p.command.takes_speed else "stop"
            stand_ins |= {"command": Command(cap=cap), "wheel": wheel}
        self.shell = kind_of({"system": p.system}).load("shell")(
            dataclasses.replace(p, **stand_ins), self._frames
        )
        self.topics = find_topics(bag, self.shell, remappings)
        self.state_topic = next(iter(self.shell.topics))
        sensors = (
            [s.topic for s in p.all_sensors.values()] if isinstance(p, MobileParameters) else []
        )
        self.hazard_topics = self.topics.keys() & {"obstacles", "detections", "objects", *sensors}
        self.shell.warm_up()
        self._readers: dict[tuple[str, str], Callable[[Any], float]] = {}

    @property
    def inputs(self) -> list[str]:
        """The name of each that the filter may change."""
        if isinstance(self._p, FilterParameters):
            return ["steering (rad)"]
        if isinstance(self._p, RobotParameters):
            return ["speed (m/s)", "turn rate (rad/s)", "sideways (m/s)"][: self.shell.reported]
        return list(self._p.command.fields)

    @property
    def has_hazards(self) -> bool:
        p = self._p
        if isinstance(p, FilterParameters) and (
            p.path.file or min(p.road.left, p.road.right) < math.inf
        ):
            return True
        return not isinstance(p, MobileParameters) or bool(self.hazard_topics or p.obstacles.x)

    def events(self) -> Iterator[Event]:
        names = {topic: name for name, topic in self.topics.items()}
        return ((names[topic], time, m) for topic, time, m in self.bag.messages(names))

    def feed(self, name: str, message: Any, now: float) -> None:
        shell = self.shell
        if name == "cmd_nominal":
            try:
                values = shell.codec.checked(self.command(name, message))
                shell.guard.command.put(values, stamp_of(message) or now, now)
            except Fault as fault:
                shell.guard.command.reject(fault)
        elif name in ("tf", "tf_static"):
            self._frames.put(message, static=name == "tf_static")
        elif name == "wheel_angle":
            angle = self._field(name, message, self._p.wheel.field, "wheel.field")
            shell.receive(name, SimpleNamespace(data=angle), stamp_of(message) or now)
        elif name in shell.topics:
            shell.receive(name, message, now)

    def command(self, name: str, message: Any) -> Values:
        if not isinstance(self._p, FilterParameters):
            paths = [channel.field.spelt for channel in self.shell.codec.channels]
            return tuple(self._field(name, message, path, "command.type") for path in paths)
        spec = self._p.command
        steering, speed, reverse = (
            self._field(name, message, getattr(spec, key), f"command.{key}")
            for key in ("steering_field", "speed_field", "reverse_field")
        )
        path = spec.acceleration_field or spec.brake_field
        rest = [self._field(name, message, path, "command")] if path else []
        fields = steering / spec.steering_scale, speed, *rest
        return as_command(fields, bool(reverse), spec, self._p.braking)

    def _field(self, name: str, message: Any, path: str, parameter: str) -> float:
        if not path:
            return 0.0
        if (name, path) not in self._readers:
            self._readers[name, path] = field_reader(message, self.topics[name], path, parameter)
        return self._readers[name, path](message)
