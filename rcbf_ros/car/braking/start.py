"""Where every plan of one tick begins: the state, its errors, and the commands in flight."""

import math

import numpy as np

from rcbf_ros.car.braking.model import Model, State
from rcbf_ros.car.situation import SPEED, Request
from rcbf_ros.kernel.history import History
from rcbf_ros.world.motion import Motion


class Start:
    """Its clock begins when the state was measured, so `age` counts as more delay."""

    def __init__(
        self,
        model: Model,
        request: Request,
        motion: Motion,
        psi: float,
        age: float,
        direction: float,
        ceiling: float,
        history: History,
        now: float,
        excess: float,
    ) -> None:
        """`direction` is 1 forward and -1 in reverse. `psi` is the heading relative to the path.

        The car is known to be no faster than `ceiling`, and is faster than its commands and the
        stated brakes allow by `excess`.
        """
        self.model, self.age, self.direction = model, age, direction
        self.capped, self.eased = request.capped, request.eased and model.height > 0
        self.acceleration = model.acceleration
        if model.acceleration == math.inf and not request.capped:  # no command bounds the speed
            self.acceleration = model.deceleration
        self._read_state(motion, psi, ceiling)
        self._read_steering(history, now)
        self._read_speeds(history, now, excess)

    def _read_state(self, motion: Motion, psi: float, ceiling: float) -> None:
        m, error, x = self.model, self.model.estimate, State()
        x.read(motion)
        self.state, self.yaw_error, self.turn_error = x, error.psi, error.psi_dot

        # The errors are stated along and across the path.
        cos, sin = abs(math.cos(psi)), abs(math.sin(psi))
        self.along_error = error.s * cos + error.e * sin
        self.aside_error = error.e * cos + error.s * sin
        self.drift_error = error.e_dot * cos + error.speed * sin
        self.speed_error = max(error.speed, error.speed * cos + error.e_dot * sin)
        sliding = abs(x.slip) + self.drift_error
        self.speed_error += self.yaw_error * (sliding + abs(x.speed) * self.yaw_error / 2)

        self.fastest = max(self.direction * x.speed + self.speed_error, 0.0)
        self.slowest = max(self.direction * x.speed - self.speed_error, 0.0)
        backward = min(max(self.speed_error - self.direction * x.speed, 0.0), ceiling)
        self.fastest = max(self.fastest, backward)  # it may in truth be rolling the other way
        self.rollback = backward * (self.age + m.brake_delay + backward / (2 * m.deceleration))

    def _read_steering(self, history: History, now: float) -> None:
        """The mean command and its mean size over each of the last steps, oldest first."""
        m, h = self.model, self.model.step
        self.lead = int((self.age + m.delay) / h + 1e-9)
        self.part = max((self.age + m.delay) / h - self.lead, 0.0)
        sent, sizes = history.means(now - (self.lead + 1) * h, h, self.lead + 1)
        self.sent, self.sizes = np.array(sent), np.array(sizes)
        wheel, size = history.lagged(now - self.age - m.delay)
        self.state.wheel, self.wheel_error = m.gain * wheel, m.spread * size + m.offset

    def _read_speeds(self, history: History, now: float, excess: float) -> None:
        """For each of the first steps, the highest earlier command that the car may still heed."""
        m, since = self.model, now - self.age - self.model.brake_delay
        self.brake_lead = int((self.age + m.brake_delay) / m.step + 1 - 1e-6)  # rounded up
        self.targets = np.empty(self.brake_lead + 1)
        for k in range(self.brake_lead + 1):
            highest = history.highest(since + k * m.step, SPEED, self.direction)
            self.targets[k] = max(highest, 0.0) + excess
        self.highest = self.targets[0]
        self.lowest = max(-history.highest(since, SPEED, -self.direction), 0.0)
