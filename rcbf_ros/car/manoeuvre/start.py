"""Where every manoeuvre of one tick begins: the state, its errors, and the commands in flight."""

import math

import numpy as np

from rcbf_ros.car.history import CommandHistory
from rcbf_ros.car.manoeuvre.model import Model, State
from rcbf_ros.car.parameters import Estimate
from rcbf_ros.car.speed_log import SpeedLog
from rcbf_ros.world.motion import Motion


class Start:
    """Its clock begins when the state was measured, so `age` counts as more delay."""

    def __init__(self, model: Model, error: Estimate) -> None:
        self.model, self.state = model, State()
        self._s_error, self._e_error, self._e_dot_error = error.s, error.e, error.e_dot
        self.speed_error, self.yaw_error, self.turn_error = error.speed, error.psi, error.psi_dot
        self.sent, self.sizes, self.targets = np.zeros((3, 1))

    def set_state(self, motion: Motion, age: float, way: float, psi: float) -> None:
        """`way` is 1 forward and -1 in reverse. The errors are along a path, `psi` off our yaw."""
        m, x = self.model, self.state
        x.x, x.y, x.yaw = motion.x, motion.y, motion.yaw
        x.speed, x.slip, x.turn = motion.forward, motion.sideways, motion.yaw_rate
        self.age, self.way = age, way
        self.fastest = max(way * x.speed + self.speed_error, 0.0)
        self.slowest = max(way * x.speed - self.speed_error, 0.0)
        backward = max(self.speed_error - way * x.speed, 0.0)
        self.rollback = backward * (age + m.brake_delay + backward / (2 * m.deceleration))

        cos, sin = abs(math.cos(psi)), abs(math.sin(psi))
        self.along_error = self._s_error * cos + self._e_error * sin
        self.aside_error = self._e_error * cos + self._s_error * sin
        self.drift_error = self._e_dot_error * cos + self.speed_error * sin  # across the path

    def set_commands(
        self, steering: CommandHistory, speeds: SpeedLog, now: float, acceleration: float
    ) -> None:
        m, h, self.acceleration = self.model, self.model.step, acceleration
        self.lead = int((self.age + m.delay) / h + 1e-9)
        self.part = max((self.age + m.delay) / h - self.lead, 0.0)
        self.brake_lead = int((self.age + m.brake_delay) / h + 1 - 1e-6)  # rounded up
        if len(self.sent) <= max(self.lead, self.brake_lead):
            self.sent, self.sizes, self.targets = np.zeros((3, self.lead + self.brake_lead + 1))

        # The mean command and its mean size over each of the last steps, oldest first.
        sent, sizes = steering.means(now - (self.lead + 1) * h, h, self.lead + 1)
        for k in range(self.lead + 1):
            self.sent[k], self.sizes[k] = sent[k], sizes[k]
        wheel, size = steering.lagged(now - self.age - m.delay)
        self.state.wheel, self.wheel_error = m.gain * wheel, m.spread * size + m.offset

        targets = speeds.highest(now - self.brake_lead * h, h, self.brake_lead, self.way)
        for k in range(self.brake_lead):
            self.targets[k] = targets[k]
