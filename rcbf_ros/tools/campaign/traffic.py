"""Other cars and people for a car's runs. The cars are of its own size, and take its bends."""

import math
from typing import Any, NamedTuple

import numpy as np

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.tools.campaign.cases import NO_HAZARD

_LANE = 1.85  # widths of a car


class _Other(NamedTuple):
    """As the simulator's `obstacles` take it."""

    s: float
    e: float
    radius: float
    length: float
    s_dot: float
    e_dot: float = 0.0
    brakes_at: float = 0.0
    braking: float = 0.0


class Traffic:
    """For a car that starts at `start`, and can stop from `speed` within `stop`."""

    def __init__(
        self, p: FilterParameters, speed: float, start: float, stop: float, rng: np.random.Generator
    ) -> None:
        self._p, self._speed, self._start, self._stop, self._rng = p, speed, start, stop, rng
        self._radius = max(p.vehicle.radius + p.vehicle.width / 2, p.vehicle.wheelbase / 3)
        self._length = max(p.vehicle.length, 1.6 * p.vehicle.wheelbase)
        self._lane = 2 * self._radius * _LANE + p.reserve + p.lookahead.margin

    def hostile(self, crosses: bool) -> tuple[str, dict[str, Any]]:
        """A leader who brakes as hard as others may, or someone who walks across."""
        rng, speed, ahead = self._rng, self._speed, 1.5 * self._stop + self._speed + self._length
        if crosses and rng.uniform() < 0.4:
            pace, side = self._radius * rng.uniform(0.8, 1.8), float(rng.choice([-1, 1]))
            aside = pace * (ahead / speed + rng.uniform(0, 1))
            person = _Other(ahead, -side * aside, self._radius / 4, 0.0, 0.0, side * pace)
            return "person", self._world([person])
        leader = self._car(ahead, 0.0, speed * rng.uniform(0.3, 0.8))
        when = rng.uniform(0.5, 1.0) * (self._stop / speed + 3)
        leader = leader._replace(brakes_at=when, braking=self._p.others_deceleration)
        return "traffic", self._world([leader])

    def good(self, oncoming: bool) -> tuple[str, dict[str, Any]]:
        """A leader at a safe distance, a follower, and oncoming cars if they have a lane."""
        speed, gap = self._speed, self._stop + self._length
        others = [self._car(gap, 0.0, speed), self._car(-gap, 0.0, speed)]
        if oncoming:
            others += [self._car(k * gap, self._lane, -speed) for k in (3, 5)]
        return NO_HAZARD, self._world(others)

    def perception(self) -> dict[str, Any]:
        """Whole objects at 10 Hz, late, with noisy velocities, and now and then missing."""
        rng, scale = self._rng, min(self._radius, 1.0)
        return {
            "perception.reports": "objects",
            "perception.period": min(0.1, self._p.timeout.objects / 4),
            "perception.delay": rng.uniform(0, min(0.15, self._p.timeout.objects / 4)),
            "perception.noise": rng.uniform(0, 0.3) * scale,
            "perception.loss": rng.uniform(0, 0.1),
            "sight": self._p.traffic.range if self._p.traffic.range < math.inf else 1e4,
        }

    def _car(self, s: float, e: float, speed: float) -> _Other:
        return _Other(s, e, self._radius, self._length, speed)

    def _world(self, others: list[_Other]) -> dict[str, Any]:
        placed = [other._replace(s=self._start + other.s) for other in others]
        columns = zip(_Other._fields, zip(*placed, strict=True), strict=True)
        world: dict[str, Any] = {f"obstacles.{name}": list(map(float, x)) for name, x in columns}
        return world | {"obstacles.follow_path": True}
