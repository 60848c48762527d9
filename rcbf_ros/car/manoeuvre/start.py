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

    def __init__(self, model: Model) -> None:
        self.model, self.state = model, State()

    def set_state(
        self, motion: Motion, age: float, way: float, error: Estimate, psi: float
    ) -> None:
        """`way` is 1 forward and -1 in reverse. The errors are along a path, `psi` off our yaw."""
        m, x = self.model, self.state
        x.x, x.y, x.yaw = motion.x, motion.y, motion.yaw
        x.speed, x.slip, x.turn = motion.forward, motion.sideways, motion.yaw_rate
        self.age, self.way = age, way
        self.fastest = max(way * x.speed + error.speed, 0.0)
        self.slowest = max(way * x.speed - error.speed, 0.0)
        backward = max(error.speed - way * x.speed, 0.0)
        self.rollback = backward * (age + m.brake_delay + backward / (2 * m.deceleration))

        cos, sin = abs(math.cos(psi)), abs(math.sin(psi))
        self.along_error, self.aside_error = (
            error.s * cos + error.e * sin,
            error.e * cos + error.s * sin,
        )
        self.yaw_error, self.turn_error = error.psi, error.psi_dot
        self.drift_error = error.e_dot * cos + error.speed * sin  # of the speed across the path

    def set_commands(
        self, steering: CommandHistory, speeds: SpeedLog, now: float, acceleration: float
    ) -> None:
        m, h, self.acceleration = self.model, self.model.step, acceleration
        self.lead = int((self.age + m.delay) / h + 1e-9)
        self.part = max((self.age + m.delay) / h - self.lead, 0.0)
        # The mean command and its mean size over each of the last steps, oldest first.
        sent, sizes = steering.means(now - (self.lead + 1) * h, h, self.lead + 1)
        self.sent, self.sizes = np.array(sent), np.array(sizes)
        wheel, size = steering.lagged(now - self.age - m.delay)
        self.state.wheel, self.wheel_error = m.gain * wheel, m.spread * size + m.offset

        self.brake_lead = int((self.age + m.brake_delay) / h + 1 - 1e-6)  # rounded up
        self.targets = np.array(
            speeds.highest(now - self.brake_lead * h, h, self.brake_lead, self.way)
        )
