"""Everywhere that a robot can get to, from one command to rest. The guarantee rests on this.

Each channel's rate is an interval. It may widen at once toward anything that a command's sector
allows, and narrows no faster than the stated deceleration. Summed up, step by step, that gives an
interval for the heading and a rectangle for the centre, in the frame that the robot has now.
"""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.robot.parameters import Robot
from rcbf_ros.world.motion import Motion

MAX_STEPS = 600  # a longer stop cannot be verified, so the speed is capped short of that
_STEP = 0.04  # s
# A step's bounds: on x, on y and on the heading, each from low to high; and its two times.
_BACK, _AHEAD, _RIGHT, _LEFT, _LOW, _HIGH, _EARLY, _LATE = range(8)


class Span:
    """An interval."""

    def __init__(self) -> None:
        self.low = self.high = 0.0

    def add_product(self, rate: "Span", factor: "Span", scale: float) -> None:
        a, b = scale * rate.low * factor.low, scale * rate.low * factor.high
        c, d = scale * rate.high * factor.low, scale * rate.high * factor.high
        self.low += min(min(a, b), min(c, d))
        self.high += max(max(a, b), max(c, d))

    def set_cosine(self, low: float, high: float) -> None:
        """Of any angle between these."""
        self.low, self.high = min(math.cos(low), math.cos(high)), max(math.cos(low), math.cos(high))
        crest = math.ceil(low / math.pi)
        for _ in range(2):
            if crest * math.pi <= high:
                sign = math.cos(crest * math.pi)
                self.low, self.high = min(self.low, sign), max(self.high, sign)
            crest += 1


class Channel:
    """One rate. After `advance`, `mean` bounds it over that step."""

    def __init__(self, sector: tuple[float, ...], deceleration: float) -> None:
        (self._weakest, self._strongest), self._deceleration = sector, min(deceleration, 1e9)
        self.low = self.high = self._mean = 0.0
        self.mean = Span()

    def advance(self, command: float, time: float) -> None:
        weak, strong = self._weakest * command, self._strongest * command
        self.high = self._bound(self.high, max(weak, strong), time)
        self.mean.high = self._mean
        self.low = -self._bound(-self.low, -min(weak, strong), time)
        self.mean.low = -self._mean

    def _bound(self, rate: float, target: float, time: float) -> float:
        """The upper one. It must slow down, but need not speed up the other way."""
        if target >= rate or rate <= 0:
            self._mean = max(rate, target)
            return self._mean
        end = max(max(target, 0.0), rate - self._deceleration * time)
        self._mean = end + (rate - end) * (rate - end) / (2 * self._deceleration * time)
        return end


class Reach:
    """Row k bounds step k."""

    def __init__(self, robot: Robot, hold: float) -> None:
        self._hold, self._omnidirectional = hold, bool(robot.sideways_sector)
        self._forward = Channel(robot.speed_sector, robot.deceleration)
        self._sideways = Channel(robot.sideways_sector or (1.0, 1.0), robot.deceleration)
        self._turning = Channel(robot.turn_sector, robot.turn_deceleration)
        self._x, self._y, self._cos, self._sin = Span(), Span(), Span(), Span()
        self.rows, self.count = np.zeros((MAX_STEPS, 8)), 0
        self.nested = 0  # from this step on, each holds the one before
        self.begin(Motion(0.0, 0.0, 0.0, 0.0, 0.0, 0.0), 0.0, np.zeros((0, 4)))

    def begin(self, motion: Motion, age: float, in_flight: Array) -> None:
        """Rows of (how long, speed, turn rate, sideways), from when `motion` was measured."""
        self._speed, self._turn, self._age = motion.forward, motion.yaw_rate, age
        self._slide, self._in_flight = motion.sideways * self._omnidirectional, in_flight

    def roll_out(self, speed: float, turn: float, sideways: float) -> bool:
        """This command is held, and then zero. False if the stop takes too long."""
        self._forward.low = self._forward.high = self._speed
        self._sideways.low = self._sideways.high = self._slide
        self._turning.low = self._turning.high = self._turn
        self._x.low = self._x.high = self._y.low = self._y.high = self._right = self._left = 0.0
        self.count, self.duration, sent = 0, -self._age, self._in_flight
        for k in range(len(sent)):
            self._command(sent[k, 0], sent[k, 1], sent[k, 2], sent[k, 3])
        self._command(self._hold, speed, turn, sideways)
        self.nested = self.count
        while self.count < len(self.rows):
            self._step(_STEP, 0.0, 0.0, 0.0)
            forward, aside, turning = self._forward, self._sideways, self._turning
            if (
                forward.low == forward.high
                and aside.low == aside.high
                and turning.low == turning.high
            ):
                return True
        return False

    def _command(self, time: float, speed: float, turn: float, sideways: float) -> None:
        steps = int(time / _STEP + 1 - 1e-6)
        for _ in range(min(steps, len(self.rows) - self.count)):
            self._step(time / steps, speed, turn, sideways)

    def _step(self, time: float, speed: float, turn: float, sideways: float) -> None:
        self._forward.advance(speed, time)
        self._sideways.advance(sideways, time)
        self._turning.advance(turn, time)
        right = self._right + time * self._turning.mean.low
        left = self._left + time * self._turning.mean.high
        low, high = min(right, self._right), max(left, self._left)
        self._cos.set_cosine(low, high)
        self._sin.set_cosine(low - math.pi / 2, high - math.pi / 2)

        x, y, k = self._x, self._y, self.count
        back, ahead, starboard, port = x.low, x.high, y.low, y.high
        x.add_product(self._forward.mean, self._cos, time)
        x.add_product(self._sideways.mean, self._sin, -time)
        y.add_product(self._forward.mean, self._sin, time)
        y.add_product(self._sideways.mean, self._cos, time)
        self.rows[k, _BACK], self.rows[k, _AHEAD] = min(back, x.low), max(ahead, x.high)
        self.rows[k, _RIGHT], self.rows[k, _LEFT] = min(starboard, y.low), max(port, y.high)
        self.rows[k, _LOW], self.rows[k, _HIGH] = low, high
        self.rows[k, _EARLY], self.rows[k, _LATE] = self.duration, self.duration + time
        self._right, self._left, self.count = right, left, k + 1
        self.duration += time
