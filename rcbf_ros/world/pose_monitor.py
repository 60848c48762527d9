"""Holds the odometry's pose against its own twist."""

import cmath
import math
from typing import NamedTuple

from rcbf_ros.world.motion import Motion

_WINDOWS = 3  # in a row, that it takes to raise a doubt, and to lay it to rest
_SHORTEST, _LONGEST = 0.3, 5.0  # s, of a window
_FAR, _TURNED = 0.15, 0.25  # m and rad, that it takes to fill one
_ALONG, _ACROSS, _ROUND = 0.12, 0.4, 0.25  # the shares by which the two may differ
_LAG = 0.15  # s by which a twist may be smoothed
_LEAPS = 8  # in a row, that each undo the last
_LEAP = 0.05  # m, or rad


class Errors(NamedTuple):
    """The stated bounds on those of one reading."""

    position: float = 0.0
    heading: float = 0.0
    speed: float = 0.0
    yaw_rate: float = 0.0


class PoseMonitor:
    """`complaint` says what is wrong, and `lacks_twist` whether the twist is simply not there."""

    def __init__(self, errors: Errors) -> None:
        self._position_noise, self._heading_noise = 2 * errors.position, 2 * errors.heading
        self._errors = errors
        self._last: tuple[float, Motion] | None = None
        self._doubts, self._disagreement, self.lacks_twist = 0, "", False
        self._leaps, self._leap, self._leapt = 0, (0j, 0.0), -math.inf
        self._drift = self._moved = self._reckoned = 0j  # the first is that of the last window
        self._turned = self._reckoned_turn = 0.0
        self._open(-math.inf, Motion(0.0, 0.0, 0.0, 0.0, 0.0, 0.0))

    @property
    def complaint(self) -> str:
        if self._leaps >= _LEAPS:
            return "the pose leaps to and fro, as if two sources took turns on the topic odom"
        return self._disagreement

    def measure(self, new: Motion, stamp: float) -> None:
        (then, old), self._last = self._last or (-math.inf, new), (stamp, new)
        step = stamp - then
        if not abs(step) < 1:
            self._open(stamp, new)
            return
        turn = math.remainder(new.yaw - old.yaw, math.tau)
        moved = complex(new.x - old.x, new.y - old.y)
        velocity = complex(old.forward + new.forward, old.sideways + new.sideways) / 2
        heading, turning = cmath.rect(1.0, old.yaw + turn / 2), (old.yaw_rate + new.yaw_rate) / 2
        self._note_leap(moved - velocity * heading * step, turn - turning * step, new, stamp, step)
        self._moved += moved / heading
        self._reckoned += velocity * step
        self._turned += turn
        self._reckoned_turn += turning * step
        if velocity or turning:
            self._has_twist, self.lacks_twist = True, False
        far = _FAR if self._has_twist else _FAR / 2
        is_full = (
            max(abs(self._moved), abs(self._reckoned)) > far + 3 * self._position_noise
            or max(abs(self._turned), abs(self._reckoned_turn)) > _TURNED + 3 * self._heading_noise
        )
        age = stamp - self._opened
        if is_full and age >= (_SHORTEST if self._has_twist else 0.0):
            self._judge(new, age)
        elif age < _LONGEST:
            return
        self._open(stamp, new)

    def _open(self, stamp: float, motion: Motion) -> None:
        """A window sums both along the body's axes."""
        self._opened, self._first, self._has_twist = stamp, motion, False
        self._moved = self._reckoned = 0j
        self._turned = self._reckoned_turn = 0.0

    def _judge(self, last: Motion, age: float) -> None:
        found, drift = self._difference(last, age), self._moved - self._reckoned
        if found and (drift * self._drift.conjugate()).real < 0 and not self._disagreement:
            self._doubts = 0  # noise, and corrections, go one way and then the other
        self._drift = drift
        self._doubts = min(max(self._doubts + (1 if found else -1), 0), _WINDOWS)
        if self._doubts == _WINDOWS:
            self._disagreement, self.lacks_twist = found, not self._has_twist
        elif not found and (self._doubts == 0 or not self._disagreement):
            self._doubts, self._disagreement = 0, ""

    def _difference(self, last: Motion, age: float) -> str:
        moved, reckoned, first = self._moved, self._reckoned, self._first
        size, error = max(abs(moved), abs(reckoned)), moved - reckoned
        slack = _FAR / 8 + self._position_noise + _LAG * abs(last.forward - first.forward)
        slack += age * self._errors.speed + size * self._errors.heading
        if abs(error.real) > _ALONG * size + slack or abs(error.imag) > _ACROSS * size + slack:
            return (
                f"the odometry's pose moves {moved.real:.2f} m ahead and {moved.imag:.2f} m to the "
                f"left, while its twist gives {reckoned.real:.2f} and {reckoned.imag:.2f}"
            )
        turned, expected = self._turned, self._reckoned_turn
        slack = _TURNED / 8 + self._heading_noise + _LAG * abs(last.yaw_rate - first.yaw_rate)
        slack += age * self._errors.yaw_rate
        if abs(turned - expected) > _ROUND * max(abs(turned), abs(expected)) + slack:
            return (
                f"the odometry's pose turns {turned:.2f} rad, while the yaw rate gives "
                f"{expected:.2f}"
            )
        return ""

    def _note_leap(
        self, shift: complex, turn: float, at: Motion, stamp: float, step: float
    ) -> None:
        """`shift` and `turn` are what the twist does not explain."""
        jitter = min(abs(step), 0.02) + 0.005  # s, of a stamp
        if abs(shift) < _LEAP + self._position_noise + jitter * abs(at.forward) and abs(
            turn
        ) < _LEAP + self._heading_noise + jitter * abs(at.yaw_rate):
            self._leaps *= abs(stamp - self._leapt) < 2
            return
        left = abs(shift + self._leap[0]) + abs(turn + self._leap[1])
        undoes = left < 0.3 * (abs(shift) + abs(turn))
        self._leaps = min(self._leaps + 1, 2 * _LEAPS) if undoes else self._leaps // 2
        self._leap, self._leapt = (shift, turn), stamp
