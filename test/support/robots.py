"""A robot among discs that shares no code with the filter, and the sensors that it may carry."""

import cmath
import math
from collections import deque

import numpy as np

from rcbf_ros import Motion, SafetyFilter

_BASE = {
    "system": "differential_drive",
    "rate": 20.0,
    "robot.deceleration": 1.5,
    "robot.turn_deceleration": 6.0,
    "robot.max_speed": 1.0,
    "robot.max_turn": 1.5,
    "robot.speed_sector": [0.8, 1.2],
    "robot.turn_sector": [0.7, 1.3],
    "robot.delay": 0.1,
}
ROUND = _BASE | {"robot.radius": 0.25}
JACKAL = _BASE | {"robot.footprint": [0.21, 0.165, -0.21, 0.165, -0.21, -0.165, 0.21, -0.165]}
SCAN = {"scan.enabled": True, "scan.resolution": 0.05}


def room(half=3.0):
    along = np.arange(-half, half, 0.1)
    spots = np.concatenate([(along + 1j * half) * 1j**k for k in range(4)])
    return [(z.real, z.imag, 0.08, 0, 0) for z in spots]


class Robot:
    """`sense` is called on each tick. With none, the filter is told of the discs themselves."""

    def __init__(self, parameters, discs=(), sense=None):
        self.p, self.safety, self.sense = parameters, SafetyFilter(parameters), sense
        self.discs = np.reshape(discs, (-1, 5)).astype(float)
        self.place, self.yaw, self.rates, self.ticks = 0j, 0.0, np.zeros(3), 0
        self.gains = [1, 1, 1]  # the end of each sector
        self.answers, self.clearance = [], math.inf  # while it moved
        self.error = 0j  # of the odometry
        self._pipe = deque([np.zeros(3)] * 2)

    x = property(lambda self: self.place.real)
    time = property(lambda self: self.ticks / 20)

    def around(self):
        return (self.discs[:, :2] @ [1, 1j] - self.place) / cmath.rect(1, self.yaw)

    def ranges(self, angles):
        along, aside = ((z := self.around()[:, None] * np.exp(-1j * angles)).real, z.imag)
        inside = self.discs[:, 2:3] ** 2 - aside**2
        hits = np.where((inside > 0) & (along > 0), along - np.sqrt(np.abs(inside)), np.inf)
        return hits.min(0, initial=np.inf)

    def scan(self, span=360, nearest=0.05, change=lambda ranges: ranges, first=None, **options):
        angles = np.radians(np.arange(span) + (-span / 2 if first is None else first))
        ranges = self.ranges(angles)
        ranges[ranges < nearest] = np.nan
        step = math.radians(1)
        self.safety.see_scan(change(ranges), angles[0], step, nearest, 12.0, self.time, **options)

    def drive(self, seconds, command):
        first = len(self.answers)
        for _ in range(round(seconds * 20)):
            if self.sense:
                self.sense(self)
            else:
                self.safety.see_discs(self.discs, self.time)
            (speed, turn, sideways), at = self.rates.tolist(), self.place + self.error
            motion = Motion(at.real, at.imag, self.yaw, speed, sideways, turn)
            self.answers.append(answer := self.safety.step(motion, command, self.time))
            self._advance(np.array([*answer.command, 0.0][:3]))
        return self.answers[first:]

    def _advance(self, command):
        p, h = self.p, 0.01
        sectors = [p.get(f"robot.{name}_sector", [1, 1]) for name in ("speed", "turn", "sideways")]
        self._pipe.append(command)
        target = self._pipe.popleft() * [s[k] for s, k in zip(sectors, self.gains, strict=True)]
        for _ in range(5):
            slowing = self.rates * (target - self.rates) < 0
            most = h * np.where(slowing, [1.5, 6.0, 1.5], 20.0)
            old, self.rates = self.rates, self.rates + np.clip(target - self.rates, -most, most)
            speed, turn, sideways = (old + self.rates) / 2
            self.place += h * complex(speed, sideways) * cmath.rect(1, self.yaw + turn * h / 2)
            self.yaw += h * turn
            self.discs[:, :2] += h * self.discs[:, 3:]
            if np.abs(self.rates).max() > 1e-9 and len(self.discs):
                self.clearance = min(self.clearance, self._gap())
        self.ticks += 1

    def _gap(self):
        points, radii = self.around(), self.discs[:, 2]
        if "robot.radius" in self.p:
            return (abs(points) - radii).min() - self.p["robot.radius"]
        corners = np.reshape(self.p["robot.footprint"], (-1, 2)) @ [1, 1j]
        edges = np.roll(corners, -1) - corners
        shares = (points[:, None] - corners) / edges
        return ((abs(shares - np.clip(shares.real, 0, 1)) * abs(edges)).min(1) - radii).min()
