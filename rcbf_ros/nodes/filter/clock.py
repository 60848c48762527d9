"""The node's time. A simulator's /clock may be coarse, stand still, or never come."""

import time

from rclpy.node import Node

_LEAD, _MOST_LEAD = 0.25, 1.5  # s by which stamps may run ahead of /clock, until it shows its step
_PATIENCE = 2.0  # s of wall time


class NodeClock:
    def __init__(self, node: Node) -> None:
        self._clock = node.get_clock()
        self._read, self._time, self._lead = 0.0, 0.0, _LEAD
        self._moved = time.monotonic()

    def now(self, stamp: float = 0.0) -> float:
        """In simulated time, a message's stamp shows the time between two steps of /clock."""
        read = self._clock.now().nanoseconds * 1e-9
        if not self._clock.ros_time_is_active:
            self._read = self._time = 0.0
            return read
        if step := read - self._read:
            self._time = max(self._time, read) if step > 0 else read
            self._lead = max(_LEAD, 1.5 * step) if step < _MOST_LEAD else _LEAD
            self._read, self._moved = read, time.monotonic()
        if read and stamp <= read + self._lead:
            self._time = max(self._time, stamp)
        return self._time

    def trouble(self) -> str:
        self.now()
        if not self._clock.ros_time_is_active or time.monotonic() < self._moved + _PATIENCE:
            return ""
        if self._read:
            return f"/clock stands still at {self._read:.3f} s, so no input can time out"
        return "use_sim_time is set, but nothing has come on /clock"
