"""Bounds on the speed, from one command to rest. Speeds here have no sign."""

import math

import numpy as np

from rcbf_ros.car.manoeuvre.start import Start

MAX_STEPS = 3000  # a longer stop cannot be verified, so the speed is capped short of that


class Speeds:
    """A command is held for `hold` steps. Then the filter ramps it down, from what was reached.

    `latest` is a vehicle that heeds a higher command at once and a lower one after the whole
    delay, and then no faster than it must. `earliest` never speeds up, and brakes at once.
    """

    def __init__(self, start: Start) -> None:
        self._start, self._limit, self.steps = start, MAX_STEPS, 0
        self.latest, self.earliest = np.zeros(MAX_STEPS + 1), np.zeros(MAX_STEPS + 1)
        self.distance = np.zeros(MAX_STEPS + 1)  # of the latest
        self.share, self.ramped, self.peak, self.duration = 1.0, True, 0.0, 0.0
        self.eased = False  # the filter can keep the driver from braking harder than it would

    def arriving(self, command: float) -> float:
        """The latest speed when this command is heeded."""
        start = self._start
        speed = start.fastest
        for k in range(start.brake_lead):
            speed = self._toward(speed, max(start.targets[k], command))
        return speed

    def plan(self, command: float, share: float, ramped: bool, hold: int) -> bool:
        """Without `ramped` there is only a stop request. False if the stop takes too long."""
        start, h = self._start, self._start.model.step
        self.share, self.ramped, self.peak = share, ramped, start.fastest
        late, early = command, command if self.eased else 0.0
        self.latest[0], self.earliest[0] = start.fastest, start.slowest
        for k in range(self._limit):
            speed = self.latest[k]
            if k >= start.brake_lead + hold:
                late = self._lowered(min(late, speed))
            target = max(start.targets[k], late) if k < start.brake_lead else late
            self.latest[k + 1] = self._toward(speed, target)
            self.distance[k + 1] = self.distance[k] + h * self.mean(self.latest, k)
            self.peak = max(self.peak, self.latest[k + 1])

            speed = self.earliest[k]
            if k >= hold:
                early = self._lowered(min(early, speed))
            hardest = start.model.hardest if ramped else start.model.deceleration
            self.earliest[k + 1] = max(min(speed, early), speed - hardest * h)
            if self.latest[k + 1] == 0 and target == 0:
                self.steps, self.duration = k + 1, (k + 1) * h
                return True
        return False

    def mean(self, speeds: np.ndarray, k: int) -> float:
        """Over a step. A rise may come at its start."""
        return max((speeds[k] + speeds[k + 1]) / 2, speeds[k + 1])

    def braking(self, speed: float) -> float:
        """The deceleration that the filter asks for."""
        m = self._start.model
        return m.ramp(self._start.way * speed, self.share) if self.ramped else m.deceleration

    def last_time_at(self, distance: float) -> float:
        """Until when it may be moving this near the start, however hard its driver brakes."""
        speed, hardest = self._start.slowest, self._start.model.hardest
        left = speed * speed - 2 * hardest * distance
        return (
            min((speed - math.sqrt(left)) / hardest, self.duration) if left > 0 else self.duration
        )

    def _lowered(self, command: float) -> float:
        if not self.ramped or command == 0:
            return 0.0
        return max(command - self.braking(command) * self._start.model.step, 0.0)

    def _toward(self, speed: float, target: float) -> float:
        m = self._start.model
        slowest = speed - m.deceleration * m.step
        return min(max(target, slowest), speed + self._start.acceleration * m.step)
