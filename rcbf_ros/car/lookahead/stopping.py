"""How much road a stop needs, and whether stopping is a refuge at all."""

import math

import numpy as np

from rcbf_ros.car.decision import Situation
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array


class Brakes:
    """Distances are from the centre of gravity to where the front of the body comes to rest."""

    def __init__(self, p: FilterParameters) -> None:
        self._p, self.stated = p, bool(p.braking.deceleration)
        self.body = p.vehicle.radius + p.vehicle.overhang + p.estimate.s + p.lookahead.margin
        self._asked = math.inf

    def note(self, stop: bool, time: float) -> None:
        """The brakes' delay runs from when a stop was first asked for, without a break."""
        self._asked = min(self._asked, time) if stop else math.inf

    def duration(self, now: Situation) -> float:
        return self._p.braking.delay + self._speed(now) / self._p.braking.deceleration

    def braking(self, now: Situation) -> float:
        """The part that is covered on the brakes."""
        return self._speed(now) ** 2 / (2 * self._p.braking.deceleration)

    def needed(self, now: Situation) -> float:
        waited = max(now.time - self._asked, 0.0)
        unbraked = self._speed(now) * max(self._p.braking.delay - waited, 0.0)
        return self.body + unbraked + self.braking(now)

    def in_good_time(self, now: Situation) -> float:
        """With room for the next ticks, and for the estimate to swing to its other extreme."""
        p = self._p
        swing = 2 * (p.estimate.s + p.estimate.speed * self.duration(now))
        return self.needed(now) + swing + self._speed(now) * 2 / p.rate + p.vehicle.wheelbase / 2

    def threatened(self, now: Situation, reach: Array, distance: float, time: float) -> bool:
        """Whether anything moving crosses the strip that the vehicle stops in, within `time`."""
        rows = np.reshape(now.obstacles, (-1, 5))
        rows = rows[rows[:, 3:].any(1)]
        start = np.array([[now.path.wrap(s - now.s) for s in rows[:, 0]], rows[:, 1]])
        end = start + rows[:, 3:].T * time
        half = self._p.vehicle.radius + self._p.vehicle.width / 2
        low, high = [[-self.body], [-reach[1].max() - half]], [[distance], [reach[0].max() + half]]
        before, past = (
            np.maximum(start, end) + rows[:, 2] < low,
            np.minimum(start, end) - rows[:, 2] > high,
        )
        return bool((~(before | past)).all(0).any())

    def _speed(self, now: Situation) -> float:
        return max(now.state.speed, 0.0) + self._p.estimate.speed
