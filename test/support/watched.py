"""A car whose true parameters differ from those that its filter was told."""

import copy

import numpy as np

from rcbf_ros import Motion, SafetyFilter
from support.planar import CARS, Car

FREE = {"path": {"follow_heading": True}}


def changed(p, changes):
    p = copy.deepcopy(p)
    for name, value in changes.items():
        group, field = name.split(".")
        p.setdefault(group, {})[field] = value
    return p


class Drive:
    """In the open, the driver steers and changes speed at random. `read` makes the odometry."""

    def __init__(self, name="small", told=(), true=(), trim=0.0, seed=0, top=4.0, lock=0.15):
        self.told = changed(CARS[name] | FREE, dict(told))
        self.safety, self.car = SafetyFilter(self.told), Car(changed(self.told, dict(true)), 0.0)
        self.rng, self.trim, self.top, self.lock = np.random.default_rng(seed), trim, top, lock
        self.answers, self.speeds, self.ticks, self._wish = [], [], 0, [0.0, top]

    @property
    def time(self):
        return self.ticks / self.told["rate"]

    def read(self):
        m, (position, speed, turn) = self.car.motion, self.rng.normal(0, (0.002, 0.02, 0.01))
        return Motion(m.x + position, m.y, m.yaw, m.forward + speed, m.sideways, m.yaw_rate + turn)

    def wish(self):
        if self.rng.random() < 2 / self.told["rate"]:
            self._wish[0] = self.rng.uniform(-self.lock, self.lock)
        if self.ticks % round(2.5 * self.told["rate"]) == 0:
            self._wish[1] = self.top * (0.3 if self._wish[1] == self.top and self.ticks else 1)
        return tuple(self._wish)

    def run(self, seconds):
        for _ in range(round(seconds * self.told["rate"])):
            self.answers.append(answer := self.safety.step(self.read(), self.wish(), self.time))
            self.speeds.append(self.car.speed)
            self.car.advance(answer.command[0] + self.trim, answer.command[1])
            self.ticks += 1
        return self
