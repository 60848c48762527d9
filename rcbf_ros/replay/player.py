"""Feeds a bag's messages to the filter, and ticks it when the node would have.

With the filter's status in the bag, the ticks and the states are the very ones that it took.
Without, each command is a tick, and a timer fills in for late ones.
"""

import dataclasses
import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import SimpleNamespace
from typing import Any

from rcbf_ros.core.guard import Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.watchdog import CLOCK_SKEW, Fault
from rcbf_ros.logs.bag import Bag
from rcbf_ros.logs.signal import LogError
from rcbf_ros.logs.topics import field_reader, stamp_of
from rcbf_ros.nodes.relay import GRACE
from rcbf_ros.nodes.systems import SYSTEMS
from rcbf_ros.params.interface import Command
from rcbf_ros.replay.ticks import SAME, Ticks
from rcbf_ros.replay.transforms import RecordedFrames
from rcbf_ros.replay.wiring import STATUS, find_topics
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.vehicle.parameters import FilterParameters

Event = tuple[str, float, Any]  # the node's name for the topic, when it was recorded, the message
_DISORDER = 0.5  # s by which a recorder may get an input after the status that it led to
_MAX_FILL = 2.0  # s of timer ticks in one silence


class Player:
    def __init__(self, p: Any, bag: Bag, remappings: Mapping[str, str]) -> None:
        self._p, self._bag, self._frames = p, bag, RecordedFrames()
        neutral: dict[str, Any] = {"shadow": False}
        if isinstance(p, FilterParameters):  # the bag's own types need not be installed
            kind = "std_msgs/msg/Float64" if p.wheel.type else ""
            wheel = dataclasses.replace(p.wheel, type=kind, field="data")
            neutral |= {"command": Command(), "wheel": wheel}
        self._system = SYSTEMS[type(p)](dataclasses.replace(p, **neutral), self._frames)
        self._guard, self._state = self._system.guard, next(iter(self._system.topics))
        self.topics = find_topics(bag, self._system, remappings)
        self._system.warm_up()
        self._readers: dict[tuple[str, str], Callable[[Any], float]] = {}
        self.ticks = Ticks(self._inputs())

    def events(self) -> Iterator[Event]:
        names = {topic: name for name, topic in self.topics.items()}
        return ((names[topic], time, m) for topic, time, m in self._bag.messages(names))

    def doubts(self) -> list[str]:
        p, heard = self._p, self.topics.keys() & {"obstacles", "scan", "detections", "path"}
        edged = isinstance(p, FilterParameters) and (
            p.path.file or min(p.road.left, p.road.right) < math.inf
        )
        if heard or edged or self._state != "odom" or p.obstacles.x:
            return []
        return ["Neither the bag nor the parameters hold a hazard to guard against."]

    def play(self, events: Iterable[Event]) -> None:
        (self._by_status if STATUS in self.topics else self._by_commands)(events)
        if not self.ticks:
            raise LogError(f"{self._bag.path}: no command comes after the first state")

    def _by_commands(self, events: Iterable[Event]) -> None:
        heard = False  # a state; a recorder may catch the commands first
        period, clock, last, due = 1 / self._p.rate, None, None, math.inf
        for name, now, message in events:
            if name == "clock":
                clock = message.clock.sec + message.clock.nanosec * 1e-9
            now = now if clock is None else clock
            while last is not None and due < min(now, last + _MAX_FILL):
                self._tick(due)
                due += period
            if name == "cmd_nominal":
                self._command(message, now)
                if heard:
                    self._tick(now)
                    last, due = now, now + GRACE * period
            elif name == "cmd_safe" and self.ticks:
                self._published(self._values(name, message))
            else:
                heard = heard or name == self._state
                self._receive(name, message, now)

    def _by_status(self, events: Iterable[Event]) -> None:
        waiting: dict[str, deque[Event]] = {name: deque() for name in self.topics}
        statuses = waiting.pop(STATUS)
        for event in events:
            (statuses if event[0] == STATUS else waiting[event[0]]).append(event)
            while statuses and statuses[0][1] + _DISORDER < event[1]:
                self._retake(statuses.popleft(), waiting)
        while statuses:
            self._retake(statuses.popleft(), waiting)

    def _retake(self, event: Event, waiting: dict[str, deque[Event]]) -> None:
        status, command = event[2], self._guard.command
        now, reason = stamp_of(status), Reason(status.reason)
        if len(status.nominal) != len(self.ticks.inputs):
            raise LogError(f"{self._bag.path}: was recorded with another kind of system")
        for name, _, message in sorted(self._due(event, waiting), key=lambda due: due[1]):
            if name == "cmd_nominal":
                self._command(message, now)
            else:
                self._receive(name, message, now)
        if reason is Reason.INACTIVE:
            return
        rest = (command.value or (0.0, 0.0))[len(status.nominal) : len(self._system.codec.channels)]
        command.put((*status.nominal.tolist(), *rest), now, now)
        if reason.name.startswith("COMMAND_"):
            command.reject(Fault(reason, status.detail))
        self._tick(now, tuple(status.command.tolist()), status.shadow)

    def _due(self, event: Event, waiting: dict[str, deque[Event]]) -> Iterator[Event]:
        """Takes out what the filter had received when it sent this status."""
        _, recorded, status = event
        newest = (now := stamp_of(status)) - status.state_age + 1e-5  # of the state that it took
        for name, queue in waiting.items():
            while queue:
                _, time, message = queue[0]
                stamp = stamp_of(message) if name == self._state else 0.0
                # A state from the future is not taken, and must not hold up those behind it.
                refused = stamp > now + CLOCK_SKEW and time <= recorded
                if not (refused or (stamp <= newest if stamp else time <= recorded)):
                    break
                yield queue.popleft()

    def _tick(self, now: float, published: Values | None = None, shadow: bool = False) -> None:
        """The filter goes on from the command that really drove the vehicle, and not its own."""
        self._now, self._verdict = now, self._guard.tick(now)
        self.ticks.add(now, self._verdict)
        if published:
            self._published(published)
        if shadow or not (published or "cmd_safe" in self.topics):
            self._guard.overrule(now, self._verdict.nominal)

    def _published(self, command: Values) -> None:
        self.ticks.published(command)
        if max(abs(a - b) for a, b in zip(command, self._verdict.command, strict=False)) > SAME:
            self._guard.overrule(self._now, command)

    def _command(self, message: Any, now: float) -> None:
        try:
            values = self._system.codec.checked(self._values("cmd_nominal", message))
            self._guard.command.put(values, stamp_of(message) or now, now)
        except Fault as fault:
            self._guard.command.reject(fault)

    def _receive(self, name: str, message: Any, now: float) -> None:
        if name in ("tf", "tf_static"):
            self._frames.put(message, static=name == "tf_static")
        elif name == "wheel_angle":
            angle = self._field(name, message, self._p.wheel.field, "wheel.field")
            self._system.receive(name, SimpleNamespace(data=angle), stamp_of(message) or now)
        elif name in self._system.topics:
            self._system.receive(name, message, now)

    def _values(self, name: str, message: Any) -> Values:
        if not isinstance(self._p, FilterParameters):
            paths = [channel.field.spelt for channel in self._system.codec.channels]
            return tuple(self._field(name, message, path, "command.type") for path in paths)
        spec = self._p.command
        steering, speed, reverse = (
            self._field(name, message, path, f"command.{key}")
            if (path := getattr(spec, key))
            else 0.0
            for key in ("steering_field", "speed_field", "reverse_field")
        )
        return steering / spec.steering_scale, -abs(speed) if reverse else speed

    def _field(self, name: str, message: Any, path: str, parameter: str) -> float:
        if (name, path) not in self._readers:
            self._readers[name, path] = field_reader(message, self.topics[name], path, parameter)
        return self._readers[name, path](message)

    def _inputs(self) -> list[str]:
        if isinstance(self._p, FilterParameters):
            return ["steering (rad)"]
        if isinstance(self._p, RobotParameters):
            return ["speed (m/s)", "turn rate (rad/s)"]
        return list(self._p.command.fields)
