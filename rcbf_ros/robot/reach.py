"""Everywhere that a robot can get to, from one command to rest.

Each channel's rate is an interval. It may widen at once toward anything that a command's sector
allows, and narrows no faster than the stated deceleration. Summed up, step by step, that gives an
interval for the heading and a rectangle for the centre, in the frame that the robot has now.
"""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.robot.columns import (
    AHEAD,
    BACK,
    COLUMNS,
    EARLY,
    HIGH,
    LATE,
    LEFT,
    LOW,
    PACE,
    RIGHT,
    TURNING,
)
from rcbf_ros.robot.parameters import Robot
from rcbf_ros.world.motion import Motion

_MOST_STEPS = 600  # a longer stop cannot be verified, so the speed is capped short of that
_STEP = 0.04  # s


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
    """One rate. After `advance`, `mean` bounds its mean over that step, and `most` its size."""

    def __init__(self, sector: tuple[float, ...], deceleration: float, rate: float) -> None:
        (self._weakest, self._strongest), self._deceleration = sector, min(deceleration, 1e9)
        self.low = self.high = self._mean = rate
        self.most = abs(rate)
        self.mean = Span()

    def rests(self) -> bool:
        return self.low == 0 and self.high == 0

    def advance(self, command: float, surely: bool, time: float) -> None:
        """Unless the command `surely` stands for all that time, zero may stand in its place."""
        weak, strong = self._weakest * command if surely else 0.0, self._strongest * command
        self.most = max(self.high, -self.low, abs(strong))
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
    """Row k bounds step k, in the frame that the robot had when it was measured."""

    def __init__(self, robot: Robot, motion: Motion, age: float) -> None:
        self.origin, self.duration, self.count = motion, -age, 0
        self.nested = 0  # from this step on, each holds the one before
        self.rows = np.empty((_MOST_STEPS, COLUMNS))
        slide = motion.sideways if robot.sideways_sector else 0.0
        self._forward = Channel(robot.speed_sector, robot.deceleration, motion.forward)
        self._sideways = Channel(robot.sideways_sector or (1.0, 1.0), robot.deceleration, slide)
        self._turning = Channel(robot.turn_sector, robot.turn_deceleration, motion.yaw_rate)
        self._x, self._y, self._cos, self._sin = Span(), Span(), Span(), Span()
        self._right = self._left = 0.0

    def roll_out(
        self, in_flight: Array, known: bool, speed: float, turn: float, sideways: float, hold: float
    ) -> bool:
        """After the commands in flight, this one stands for up to `hold`, and then zero does.

        `in_flight` has rows of a command and how long it stands. Unless they are `known`, they are
        only a guess at the most. It returns False if the stop takes too long.
        """
        for k in range(len(in_flight)):
            self._command(in_flight[k, 3], in_flight[k, 0], in_flight[k, 1], in_flight[k, 2], known)
        self.nested = self.count
        self._command(hold, speed, turn, sideways, False)
        while self.count < _MOST_STEPS:
            self._step(_STEP, 0.0, 0.0, 0.0, True)
            if self._forward.rests() and self._sideways.rests() and self._turning.rests():
                return True
        return False

    def _command(
        self, time: float, speed: float, turn: float, sideways: float, surely: bool
    ) -> None:
        steps = int(min(time / _STEP + 1 - 1e-6, 1e6))
        for _ in range(min(steps, _MOST_STEPS - self.count)):
            self._step(time / steps, speed, turn, sideways, surely)

    def _step(self, time: float, speed: float, turn: float, sideways: float, surely: bool) -> None:
        self._forward.advance(speed, surely, time)
        self._sideways.advance(sideways, surely, time)
        self._turning.advance(turn, surely, time)
        self.rows[self.count, PACE] = math.hypot(self._forward.most, self._sideways.most)
        self.rows[self.count, TURNING] = self._turning.most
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
        self.rows[k, BACK], self.rows[k, AHEAD] = min(back, x.low), max(ahead, x.high)
        self.rows[k, RIGHT], self.rows[k, LEFT] = min(starboard, y.low), max(port, y.high)
        self.rows[k, LOW], self.rows[k, HIGH] = low, high
        self.rows[k, EARLY], self.rows[k, LATE] = self.duration, self.duration + time
        self._right, self._left, self.count = right, left, k + 1
        self.duration += time
