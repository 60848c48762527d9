"""The yaw rate that the commands should have given, summed over blocks of time."""

import numpy as np

from rcbf_ros.car.braking.model import Model
from rcbf_ros.core.types import Array
from rcbf_ros.kernel.history import History
from rcbf_ros.monitor.columns import MEASURED, PROMPT, SIGNED, SIZE, SLOPE, SPEED

_STEP = 0.004  # s


class YawModel:
    """The bicycle model is linear at a given speed, so each of its inputs runs by itself."""

    def __init__(self, model: Model, history: History, length: float) -> None:
        self._model, self._history, self._length = model, history, length
        self._slip, self._turn, self._sums = np.zeros(4), np.zeros(4), np.zeros(7)
        self._wheel, self._covered, self._began = np.ones(4), 0.0, 0.0

    def advance(
        self, since: float, until: float, speed: float, push: float, measured: float
    ) -> Array | None:
        """Over the time between two readings, going forward. It returns a block that is full."""
        m, steps = self._model, int((until - since) / _STEP) + 1
        h, front, rear = (until - since) / steps, m.front_stiffness(push), m.rear_stiffness(push)
        # Backward Euler, multiplied through by the speed.
        moment = m.a * front - m.b * rear
        p, q = speed + h * (front + rear) / m.mass, h * (moment / m.mass + speed * speed)
        r = h * moment / m.inertia
        s = speed + h * (m.a * m.a * front + m.b * m.b * rear) / m.inertia
        for step in range(steps):
            time = since + h * (step + 1)
            self._wheel[SIGNED], self._wheel[SIZE] = self._history.lagged(time - m.delay)
            self._wheel[PROMPT] = self._history.at(time - h, 0)
            for k in range(4):
                force = h * front * self._wheel[k]
                slip = speed * (self._slip[k] + force / m.mass)
                turn = speed * (self._turn[k] + m.a * force / m.inertia)
                self._slip[k] = (s * slip - q * turn) / (p * s - q * r)
                self._turn[k] = (p * turn - r * slip) / (p * s - q * r)
                self._sums[k] += h * self._turn[k]
        self._sums[MEASURED] += measured * (until - since)
        self._sums[SPEED] += speed * (until - since)
        self._covered += until - since
        if self._covered < self._length:
            return None
        self._sums[SLOPE], self._began = self._turn[SIGNED] - self._began, self._turn[SIGNED]
        block = np.asarray(self._sums) / self._covered
        self._sums[:], self._covered = 0.0, 0.0
        return block
