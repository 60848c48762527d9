"""A car in the plane that shares no code with the filter, and does what its assumptions allow."""

import cmath
import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from rcbf_ros import Motion, SafetyFilter
from support.vehicles import SEDAN, SMALL

CARS = {
    "town": {
        "rate": 30.0,
        "vehicle": SEDAN
        | {"radius": 0.0, "length": 4.8, "width": 1.9, "centre": -0.3, "grip": 5.0},
        "actuator": {
            "sector": [0.85, 1.1],
            "delay": 0.2,
            "lag": 0.25,
            "max_angle": 0.6,
            "max_rate": 0.8,
        },
        "braking": {"deceleration": 2.5, "delay": 0.6, "acceleration": 3.0},
        "lookahead": {"reserve": 0.4},
    },
    "highway": {
        "rate": 50.0,
        "vehicle": SEDAN | {"grip": 7.0},
        "actuator": {
            "sector": [0.7, 1.3],
            "delay": 0.06,
            "lag": 0.05,
            "max_angle": 0.2,
            "max_rate": 0.4,
        },
        "braking": {"deceleration": 5.0, "delay": 0.3, "acceleration": 3.0},
    },
    "small": {
        "rate": 40.0,
        "vehicle": SMALL
        | {"radius": 0.0, "length": 0.58, "width": 0.31, "grip": 10.0, "height": 0.074},
        "actuator": {
            "sector": [0.75, 1.1],
            "delay": 0.05,
            "lag": 0.03,
            "max_angle": 0.42,
            "max_rate": 3.2,
        },
        "braking": {"deceleration": 4.0, "delay": 0.1, "acceleration": 8.0},
        "lookahead": {"horizon": 3.0, "comfort": 9.0, "reserve": 0.1},
    },
}
AT_REST = 0.1  # m/s
SCALES = {"town": (14.0, 1.0), "highway": (30.0, 1.0), "small": (7.0, 0.15)}  # top speed, and size


class Car:
    """`gain` and `promptness` are from 0 to 1: across the sector, and from late brakes to early."""

    def __init__(self, p, speed, yaw=0.0):
        self.p, self.place, self.yaw, self.speed, self.time = p, 0j, yaw, speed, 0.0
        self.slip = self.turn = self.wheel = self._steering = 0.0
        self.gain, self.promptness, self._target = 0.5, 0.0, speed
        self._steerings, self._speeds = deque(), deque()

    @property
    def motion(self):
        return Motion(self.place.real, self.place.imag, self.yaw, self.speed, self.slip, self.turn)

    def corners(self):
        body = self.p["vehicle"]
        long, wide, centre = (
            body.get("length", 0) / 2,
            body.get("width", 0) / 2,
            body.get("centre", 0),
        )
        outline = np.array(
            [long + 1j * wide, long - 1j * wide, -long - 1j * wide, -long + 1j * wide]
        )
        return self.place + (outline + centre) * cmath.rect(1, self.yaw)

    def clearance(self, discs, edge):
        body = self.p["vehicle"]
        least = edge - np.abs(self.corners().imag).max()
        for x, y, radius, *_ in discs:
            local = (complex(x, y) - self.place) * cmath.rect(1, -self.yaw) - body.get("centre", 0)
            along = max(abs(local.real) - body.get("length", 0) / 2, 0)
            aside = max(abs(local.imag) - body.get("width", 0) / 2, 0)
            least = min(least, math.hypot(along, aside) - radius)
        return least - body["radius"]

    def advance(self, steering, speed):
        rack, brakes = self.p["actuator"], self.p.get("braking", {"deceleration": 0, "delay": 0})
        self._steerings.append((self.time + rack["delay"], steering))
        self._speeds.append((self.time + brakes["delay"] * (1 - self.promptness), speed))
        h, (low, high) = 1 / self.p["rate"] / 10, rack["sector"]
        for _ in range(10):
            self.time += h
            while self._steerings and self._steerings[0][0] < self.time - h / 2:
                self._steering = self._steerings.popleft()[1]
            while self._speeds and self._speeds[0][0] < self.time - h / 2:
                self._target = self._speeds.popleft()[1]
            wanted = (low + self.gain * (high - low)) * self._steering
            self.wheel -= (wanted - self.wheel) * math.expm1(-h / rack["lag"])
            way = math.copysign(1, self.speed or self._target)
            hardest, gap = (
                brakes["deceleration"] * (1 + self.promptness / 2),
                self._target - self.speed,
            )
            change = max(way * gap, -min(hardest * h, abs(self.speed)))
            self._roll(way * min(change, brakes.get("acceleration", 0) * h) / h, h)

    def _roll(self, push, h):
        """Linear tyres by backward Euler, times the speed so that rest is no special case."""
        body = self.p["vehicle"]
        self.speed = v = round(self.speed + push * h, 12)
        m, inertia, a, b = (body[k] for k in ("mass", "yaw_inertia", "front_axle", "rear_axle"))
        shift = push * body.get("height", 0) / 9.81
        front = h * body["front_stiffness"] * (1 - shift / b)
        rear = h * body["rear_stiffness"] * (1 + shift / a)
        p, q = abs(v) + (front + rear) / m, (a * front - b * rear) / m + h * v * abs(v)
        r, s = (a * front - b * rear) / inertia, abs(v) + (a * a * front + b * b * rear) / inertia
        steer = v * front * math.tan(self.wheel)
        f, g = abs(v) * self.slip + steer / m, abs(v) * self.turn + a * steer / inertia
        self.slip, self.turn = (f * s - q * g) / (p * s - q * r), (p * g - r * f) / (p * s - q * r)
        self.place += h * complex(v, self.slip) * cmath.rect(1, self.yaw + self.turn * h / 2)
        self.yaw += self.turn * h


@dataclass
class Trip:
    """Each schedule is spread evenly over the duration. A disc is (x, y, radius, vx, vy)."""

    car: str
    speed: float
    duration: float
    steering: list = field(default_factory=lambda: [0.0])
    speeds: list | None = None
    gains: list = field(default_factory=lambda: [0.5])
    promptness: float = 0.0
    discs: list = field(default_factory=list)
    edge: float = math.inf  # to each side of the x axis
    yaw: float = 0.0
    changes: dict = field(default_factory=dict)  # a group that is None is left out


@dataclass
class Outcome:
    car: Car
    answers: list = field(default_factory=list)
    clearance: float = math.inf  # while it moved, once it had been guaranteed
    lapses: int = 0  # ticks without the guarantee since then


def drive(trip, watch=None):
    """`watch` is given the filter and the car after each decision."""
    p = CARS[trip.car] | {"road": {"left": trip.edge, "right": trip.edge}} | trip.changes
    p = {name: group for name, group in p.items() if group is not None}
    safety, car = SafetyFilter(p), Car(p, trip.speed, trip.yaw)
    outcome, car.promptness, promised = Outcome(car), trip.promptness, False
    ticks = round(trip.duration * p["rate"])
    for tick in range(ticks):
        steering, speed, car.gain = (
            plan[tick * len(plan) // ticks]
            for plan in (trip.steering, trip.speeds or [trip.speed], trip.gains)
        )
        t = tick / p["rate"]
        discs = [(x + vx * t, y + vy * t, r, vx, vy) for x, y, r, vx, vy in trip.discs]
        safety.see_discs(discs, t)
        outcome.answers.append(answer := safety.step(car.motion, (steering, speed), t))
        gap = car.clearance(discs, trip.edge)
        if promised := promised or answer.guaranteed:
            if abs(car.speed) > AT_REST:
                outcome.clearance = min(outcome.clearance, gap)
            elif gap < 0:  # something drove into it, which ends the promise
                break
            outcome.lapses += not answer.guaranteed
        if watch:
            watch(safety, car)
        car.advance(*answer.command)
    return outcome
