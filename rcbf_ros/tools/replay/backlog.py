"""Works out which of a bag's messages the node had taken in when it sent a status.

The order of the bag is only a guide, since a busy node or recorder gets its messages late. The
status names the state that was taken by its stamp, and the command by its value.
"""

import math
from bisect import bisect_right
from collections import deque
from contextlib import suppress
from itertools import takewhile
from typing import Any

from rcbf_ros.core.answer import Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.watchdog import CLOCK_SKEW, Fault
from rcbf_ros.tools.logs.topics import stamp_of
from rcbf_ros.tools.replay.feeder import Event, Feeder

_SAME_STAMP = 1e-5  # s; a stamp comes back through two roundings
_MAX_WAIT = 10.0  # s for which an input is kept back for a status that may never come


class Backlog:
    def __init__(self, feeder: Feeder) -> None:
        self._feeder = feeder
        self._queues: dict[str, deque[Event]] = {name: deque() for name in feeder.topics}
        self._commands: deque[tuple[float, Values]] = deque()  # each after when it was recorded
        self._taken = -math.inf  # the stamp of the state that the last status named

    def add(self, event: Event) -> None:
        name, time, message = event
        if name != "cmd_nominal":
            self._queues[name].append(event)
            return
        with suppress(Fault):  # the status tells of a bad one
            values = self._feeder.shell.codec.checked(self._feeder.command(name, message))
            self._commands.append((time, values))
        while len(self._commands) > 1 and self._commands[1][0] < time - _MAX_WAIT:
            self._commands.popleft()

    def overdue(self, name: str, time: float) -> Event | None:
        """Takes out a topic's oldest, if no status has come for it in a long time."""
        queue = self._queues[name]
        return queue.popleft() if queue and queue[0][1] < time - _MAX_WAIT else None

    def command(self, recorded: float, status: Any) -> Values:
        """The whole of the command that the status quotes, which leaves out a car's speed."""
        quoted, commands = tuple(status.nominal.tolist()), self._commands
        rest = (0.0,) * (len(self._feeder.shell.codec.channels) - len(quoted))
        if commands and status.reason != Reason.COMMAND_MISSING.value:
            latest = bisect_right(commands, recorded, key=lambda command: command[0]) - 1
            alike = [k for k, (_, values) in enumerate(commands) if values[: len(quoted)] == quoted]
            if (index := min(alike, key=lambda k: abs(k - latest), default=latest)) >= 0:
                rest = commands[index][1][len(quoted) :]
        return quoted + rest

    def inputs(self, recorded: float, status: Any) -> list[Event]:
        """Takes out all but the commands, in the bag's order."""
        states = self._queues[self._feeder.state_topic]
        found = [states.popleft() for _ in range(self._count_states(recorded, status))]
        # The node takes the newest state there is. One that it left marks the end of what it had.
        left = states[0] if states and states[0][1] <= recorded else None
        if Reason(status.reason).name.startswith("STATE_"):  # it may not have got them at all
            left = None
        for name, queue in self._queues.items():
            if name in self._feeder.hazard_topics:
                count = _count_hazards(queue, recorded, status, left)
            else:
                count = 0 if queue is states else len(_stamps_until(queue, recorded))
            found += [queue.popleft() for _ in range(count)]
        return sorted(found, key=lambda event: event[1])

    def _count_states(self, recorded: float, status: Any) -> int:
        queue, now = self._queues[self._feeder.state_topic], stamp_of(status)
        before, self._taken = self._taken, now - status.state_age
        stamps = _stamps_until(queue, recorded)
        if stamps and not any(stamps):  # the node stamped them as they came
            return len(stamps)
        count = 0
        if self._taken > -math.inf and abs(self._taken - before) > _SAME_STAMP:
            named = (abs(stamp_of(message) - self._taken) < _SAME_STAMP for *_, message in queue)
            count = next((k for k, same in enumerate(named, 1) if same), 0)
            count = count or _count_through(stamps, self._taken)  # the recorder lost that one
        if status.reason == Reason.STATE_FUTURE.value:
            count += len(list(takewhile(lambda stamp: stamp > now + CLOCK_SKEW, stamps[count:])))
        return count


def _count_hazards(queue: deque[Event], recorded: float, status: Any, left: Event | None) -> int:
    stamps = _stamps_until(queue, left[1] if left else recorded)
    if left and stamps and 0 < stamps[-1] == stamp_of(left[2]):  # they were sent together
        stamps.pop()
    if status.reason == Reason.OBSTACLES_FUTURE.value:
        return len(stamps)
    return _count_through(stamps, stamp_of(status) + CLOCK_SKEW)


def _stamps_until(queue: deque[Event], recorded: float) -> list[float]:
    return [stamp_of(event[2]) for event in takewhile(lambda event: event[1] <= recorded, queue)]


def _count_through(stamps: list[float], newest: float) -> int:
    """Up to the last that is no newer, so that one from the future holds up none behind it."""
    return max((k for k, stamp in enumerate(stamps, 1) if stamp <= newest), default=0)
