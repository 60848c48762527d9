"""Ticks the filter through a bag, when the node would have.

With the filter's status in the bag, the ticks and the states are the very ones that it took.
Without, each command is a tick, and a timer fills in for late ones.
"""

import math
from collections import deque
from collections.abc import Iterable
from typing import Any

from rcbf_ros.core.answer import Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.watchdog import CLOCK_SKEW, Fault
from rcbf_ros.nodes.filter.relay import GRACE
from rcbf_ros.tools.logs.signal import LogError
from rcbf_ros.tools.logs.topics import stamp_of
from rcbf_ros.tools.replay.backlog import Backlog
from rcbf_ros.tools.replay.feeder import Event, Feeder
from rcbf_ros.tools.replay.ticks import SAME, Ticks
from rcbf_ros.tools.replay.wiring import STATUS

_DISORDER = 0.5  # s by which a recorder may get an input after the status that it led to
_OTHER_CLOCK = 1.0  # s; stamps that are further off are by another clock
_MAX_FILL = 2.0  # s of timer ticks in one silence


class _Clock:
    """The node's time, as far as a bag shows it, without the recorder's own delays."""

    def __init__(self, state_topic: str, simulated: bool) -> None:
        self._state_topic, self._simulated = state_topic, simulated
        self._read: float | None = None
        self._least, self._excess, self._now = math.inf, 0.0, -math.inf

    def time_of(self, name: str, recorded: float, message: Any) -> float | None:
        """None until a simulator's clock has started."""
        stamp = stamp_of(message)
        if not self._simulated:
            if name == self._state_topic and stamp:
                self._least = min(self._least, recorded - stamp)
                self._excess = recorded - stamp - self._least * (abs(self._least) < _OTHER_CLOCK)
            self._now = max(self._now, recorded - self._excess)
            if stamp and stamp <= self._latest_stamp(recorded):  # only the odometry was late
                self._now = max(self._now, stamp)
            return self._now
        if name == "clock":
            read = message.clock.sec + message.clock.nanosec * 1e-9
            self._now = max(self._now, read) if read >= (self._read or 0.0) else read
            self._read = read
        elif self._read is not None and stamp <= self._read + _OTHER_CLOCK:
            self._now = max(self._now, stamp)
        return None if self._read is None else self._now

    def _latest_stamp(self, recorded: float) -> float:
        """A message that is stamped later than this is truly from the future."""
        is_one_clock = abs(self._least) < _OTHER_CLOCK
        return recorded + CLOCK_SKEW if is_one_clock else recorded - self._least + _OTHER_CLOCK


class Player:
    def __init__(self, feeder: Feeder) -> None:
        self._feeder, self._safety = feeder, feeder.shell.safety
        self._ticks = Ticks(feeder.inputs)

    def play(self, events: Iterable[Event]) -> Ticks:
        (self._by_status if STATUS in self._feeder.topics else self._by_commands)(events)
        if not self._ticks:
            raise LogError(f"{self._feeder.bag.path}: no command comes after the first state")
        return self._ticks

    def _by_commands(self, events: Iterable[Event]) -> None:
        heard = False  # a state; a recorder may catch the commands first
        period, last, due = 1 / self._feeder.shell.parameters.rate, None, math.inf
        clock = _Clock(self._feeder.state_topic, "clock" in self._feeder.topics)
        for name, recorded, message in events:
            if (now := clock.time_of(name, recorded, message)) is None:
                self._feeder.feed(name, message, stamp_of(message))
                continue
            while last is not None and due < min(now, last + _MAX_FILL):
                self._tick(due)
                due += period
            self._feeder.feed(name, message, now)
            heard = heard or name == self._feeder.state_topic
            if name == "cmd_nominal" and heard:
                self._tick(now)
                last, due = now, now + GRACE * period
            elif name == "cmd_safe" and self._ticks:
                self._published(self._feeder.command(name, message))

    def _by_status(self, events: Iterable[Event]) -> None:
        backlog, rate = Backlog(self._feeder), self._feeder.shell.parameters.rate
        statuses: deque[Event] = deque()
        heard = None  # when the last status was recorded
        for event in events:
            name, time, _ = event
            heard = time if heard is None or name == STATUS else heard
            self._ticks.skipped += name == "cmd_nominal" and time > heard + 2 * _DISORDER + 1 / rate
            (statuses.append if name == STATUS else backlog.add)(event)
            if not statuses and (overdue := backlog.overdue(name, time)):
                self._feeder.feed(name, overdue[2], time)
            while statuses and statuses[0][1] + _DISORDER < time:
                self._retake(statuses.popleft(), backlog)
        while statuses:
            self._retake(statuses.popleft(), backlog)

    def _retake(self, event: Event, backlog: Backlog) -> None:
        (_, recorded, status), command = event, self._safety.guard.command
        now, reason = stamp_of(status), Reason(status.reason)
        if len(status.nominal) != len(self._ticks.inputs):
            raise LogError(f"{self._feeder.bag.path}: was recorded with another kind of system")
        for name, _, message in backlog.inputs(recorded, status):
            self._feeder.feed(name, message, now)
        if reason is Reason.INACTIVE:
            return
        command.put(backlog.command(recorded, status), now, now)
        if reason.name.startswith("COMMAND_"):
            command.reject(Fault(reason, status.detail))
        self._tick(now, tuple(status.command.tolist()), status.shadow)

    def _tick(self, now: float, published: Values | None = None, shadow: bool = False) -> None:
        """The filter goes on from the command that really drove the vehicle, and not its own."""
        self._now, self._answer = now, self._safety.tick(now)
        self._ticks.add(now, self._answer)
        if published:
            self._published(published)
        if shadow or not (published or "cmd_safe" in self._feeder.topics):
            self._safety.overrule(now, self._answer.nominal)

    def _published(self, command: Values) -> None:
        self._ticks.published(command)
        if max(abs(a - b) for a, b in zip(command, self._answer.command, strict=False)) > SAME:
            self._safety.overrule(self._now, command + self._answer.command[len(command) :])
