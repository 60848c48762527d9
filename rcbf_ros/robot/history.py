"""The commands that were sent to a robot, some of which its wheels have yet to feel."""

import numpy as np

from rcbf_ros.core.types import Array


class History:
    """Each command is held until the next. Before the first one they were zero."""

    def __init__(self, delay: float, oldest_state: float) -> None:
        self._delay, self._keep = delay, delay + oldest_state
        self._sent: list[tuple[float, float, float, float]] = []  # time, speed, turn, sideways

    def copy(self, other: "History") -> None:
        self._sent = other._sent

    def append(self, now: float, speed: float, turn: float, sideways: float) -> None:
        sent = self._sent
        while sent and sent[len(sent) - 1][0] > now:  # the clock went back
            sent.pop()
        sent.append((now, speed, turn, sideways))
        while len(sent) > 1 and sent[1][0] < now - self._keep:
            del sent[0]

    def pop(self) -> None:
        self._sent.pop()

    def age(self, now: float) -> float:
        """Of the last command, or zero if there is none."""
        return now - self._sent[len(self._sent) - 1][0] if self._sent else 0.0

    def highest(self) -> tuple[float, float]:
        """Speed and turn rate."""
        fastest = sharpest = 0.0
        for _, speed, turn, sideways in self._sent:
            fastest, sharpest = max(fastest, abs(speed) + abs(sideways)), max(sharpest, abs(turn))
        return fastest, sharpest

    def in_flight(self, measured: float, now: float) -> Array:
        """What the wheels are told, from when the state was measured until this tick's arrives.

        Rows of (how long, speed, turn rate, sideways).
        """
        found = np.zeros((len(self._sent) + 1, 4))
        rows, count, since = found, 0, measured - self._delay
        speed = turn = sideways = 0.0
        for entry in [*self._sent, (now, 0.0, 0.0, 0.0)]:
            until = entry[0]
            if until > since:
                rows[count, 0], rows[count, 1] = until - since, speed
                rows[count, 2], rows[count, 3] = turn, sideways
                count, since = count + 1, until
            _, speed, turn, sideways = entry
        return found[:count]
