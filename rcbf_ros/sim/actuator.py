"""A steering actuator that misbehaves: command -> delay -> nonlinearity -> lag -> wheel."""

import math
from collections import deque

import numpy as np

from rcbf_ros.car.parameters import Actuator
from rcbf_ros.core.sector import Sector
from rcbf_ros.sim.parameters import Nonlinearity


class FaultyActuator:
    def __init__(self, stated: Actuator, fault: Nonlinearity, seed: int) -> None:
        self._stated, self._fault, self._sector = stated, fault, Sector(*stated.sector)
        self._random = np.random.default_rng(seed)
        self._in_flight: deque[tuple[float, float]] = deque()  # arrival time, command
        self._command = 0.0
        self._switch_at, self._strong = 0.0, False
        self.wheel, self.strength = 0.0, 1.0
        self.left_sector_at: float | None = None  # when it first broke the stated bounds

    def send(self, time: float, command: float) -> None:
        self._in_flight.append((time + self._stated.delay, command - self._stated.trim))

    def advance(self, time: float, step: float, hazard_side: float) -> float:
        """The mean wheel angle over the step. `hazard_side` is +1 for a hazard on the left."""
        while self._in_flight and self._in_flight[0][0] < time + step / 2:
            self._command = self._in_flight.popleft()[1]
        target = self.strength * self._distort(self._command, time, hazard_side)
        excess = self._sector.excess(self._command, target) - self._stated.offset
        if excess > 1e-9 and self.left_sector_at is None:
            self.left_sector_at = time

        lag, gap = self._stated.lag, self.wheel - target
        remaining = math.exp(-step / lag) if lag else 0.0
        self.wheel = target + gap * remaining
        return target + gap * lag / step * (1 - remaining)

    def _distort(self, u: float, time: float, hazard_side: float) -> float:
        fault, sector, offset = self._fault, self._sector, self._stated.offset
        match fault.kind:
            case "worst":  # as far toward the hazard as the sector and the offset allow
                gain = sector.beta if u * hazard_side > 0 else sector.alpha
                return gain * u + hazard_side * offset
            case "gain":
                return fault.gain * u
            case "varying":
                swing = math.sin(math.tau * time / fault.period)
                return sector.gain * (1 + sector.theta * swing) * u
            case "switching":
                if time >= self._switch_at:
                    self._switch_at = time + self._random.exponential(fault.period / 2)
                    self._strong = not self._strong
                return (sector.beta if self._strong else sector.alpha) * u
            case "saturation":
                return min(max(u, -fault.limit), fault.limit)
            case _:
                return math.copysign(max(abs(u) - fault.width, 0.0), u)
