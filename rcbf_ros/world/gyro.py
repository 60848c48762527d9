"""A gyro, whose yaw takes the place of the odometry's."""

import cmath
import math
from collections import deque

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.watchdog import Fault, Input
from rcbf_ros.world.motion import Motion

_KEPT = 2.0  # s of readings
_RESTING, _SETTLING = 0.005, 0.5  # m/s and rad/s, and the s for which the odometry must say so
_MOST_BIAS = 0.1  # rad/s; at rest, more than this is somebody turning the vehicle by hand
_BIAS_TIME = 5.0  # s over which the bias is averaged
_RECENT_TIME, _TREND_TIME, _COMPARED_TIME = 0.25, 1.5, 10.0  # s
_RESTLESS = 1.0  # s for which it may turn while the odometry rests
_EVIDENCE = 0.05  # rad^2/s of changes in the odometry's yaw rate, before the two are compared
# Of the odometry's yaw rate. Outside the first two its scale is wrong, and else it is in doubt.
_POSSIBLE, _LIKELY = (-0.4, 10.0), (0.15, 1.75)


class Gyro(Input[float]):
    """The pose is reckoned on by the odometry's steps and the gyro's turns, in a frame of its own.

    Once `is_anchored`, something is given in the odometry's frame, so it gives only the yaw rate.
    """

    def __init__(self, scale: float, timeout: float, may_echo: bool) -> None:
        """Odometry that `may_echo` the steering is believed only in the changes of its yaw rate."""
        self._scale, self._may_echo, self.is_anchored = scale, may_echo, False
        self._bias = self._learnt = 0.0
        super().__init__("state", timeout, "imu")

    def clear(self) -> None:
        super().clear()
        self._angles: deque[tuple[float, float, float]] = deque()  # stamp, angle and rate
        self._last: tuple[float, Motion, float | None, Motion] | None = None
        self._moved = math.inf  # when the odometry last showed motion
        self._recent = self._trend = 0j  # its own yaw rate is the real part, and theirs the other
        self._agreement = self._evidence = self._restless = 0.0

    def copy(self, other: Input[float]) -> None:
        super().copy(other)
        assert isinstance(other, Gyro)
        self._angles, self._last = other._angles, other._last
        self.is_anchored |= other.is_anchored
        if self._scale == other._scale:
            self._bias, self._learnt = other._bias, other._learnt

    def see(self, reading: float, stamp: float, now: float) -> None:
        """It may raise Fault."""
        if not abs(rate := reading / self._scale) < 1e6:
            raise Fault(Reason.STATE_INVALID, "the gyro's yaw rate is not finite")
        self.check(stamp, now)
        then, angle, before = self._angles[-1] if self._angles else (stamp, 0.0, 0.0)
        if self._angles and stamp <= then:  # it was overtaken on its way
            return
        elapsed = min(stamp - then, self.timeout)
        is_at_rest = self._is_at_rest(stamp)
        if abs(rate) < _MOST_BIAS or is_at_rest:
            self._restless = (self._restless + elapsed) * (abs(rate) >= _MOST_BIAS)
        if is_at_rest and abs(rate) < _MOST_BIAS:
            self._learnt = min(self._learnt + elapsed, _BIAS_TIME)
            self._bias += (rate - self._bias) * elapsed / max(self._learnt, 1e-9)
            rate = self._bias
        rate -= self._bias
        self._angles.append((stamp, angle + elapsed * (before + rate) / 2, rate))
        while self._angles[0][0] < stamp - _KEPT:
            self._angles.popleft()
        self.put(rate, stamp, now)

    def _is_at_rest(self, stamp: float) -> bool:
        is_fresh = self._last is not None and stamp - self._last[0] < self.timeout
        return is_fresh and stamp - self._moved > _SETTLING

    def fault(self, now: float) -> Fault | None:
        detail = self._scale_outside(*_POSSIBLE)
        return Fault(Reason.STATE_INVALID, detail) if detail else super().fault(now)

    @property
    def complaint(self) -> str:
        """What slipping wheels could explain too, so that the vehicle drives on."""
        if self._restless > _RESTLESS:
            return "the gyro turns while the odometry rests; is it stuck?"
        return self._scale_outside(*_LIKELY)

    def _scale_outside(self, low: float, high: float) -> str:
        if self._evidence < _EVIDENCE or low < (scale := self._agreement / self._evidence) < high:
            return ""
        return f"the gyro gives {scale:.2g} times the odometry's yaw rate; check imu.scale"

    def fuse(self, new: Motion, stamp: float) -> Motion:
        """With no reading for that time, it goes by the odometry's own turn."""
        angle, rate = None, new.yaw_rate
        for time, summed, read in reversed(self._angles):
            if time <= stamp:
                if stamp - time <= self.timeout:
                    angle, rate = summed + read * (stamp - time), read
                break
        then, old, old_angle, fused = self._last or (stamp, new, None, new)
        if stamp < then:
            then, old, old_angle = stamp, new, None
        if abs(new.forward) + abs(new.sideways) + abs(new.yaw_rate) > _RESTING:
            self._moved = stamp
        self._moved = min(self._moved, stamp)

        its = turn = math.remainder(new.yaw - old.yaw, math.tau)
        if angle is not None and old_angle is not None:
            turn = angle - old_angle
            self._compare(rate, new.yaw_rate, stamp - then)
        step = complex(new.x - old.x, new.y - old.y)
        step *= cmath.rect(1.0, fused.yaw + turn / 2 - old.yaw - its / 2)
        pose = fused.x + step.real, fused.y + step.imag, math.remainder(fused.yaw + turn, math.tau)
        if self.is_anchored:
            pose = new.x, new.y, new.yaw
        self._last = stamp, new, angle, Motion(*pose, new.forward, new.sideways, rate)
        return self._last[3]

    @property
    def correction(self) -> tuple[complex, float]:
        """The shift, after a turn about the origin, that takes its frame to the odometry's."""
        if self._last is None:
            return 0j, 0.0
        _, its, _, own = self._last
        turn = its.yaw - own.yaw
        return complex(its.x, its.y) - complex(own.x, own.y) * cmath.rect(1.0, turn), turn

    def _compare(self, own: float, theirs: float, elapsed: float) -> None:
        self._recent += (complex(own, theirs) - self._recent) * min(elapsed / _RECENT_TIME, 1.0)
        if self._may_echo:  # a trim then gives the odometry a steady turn that is not there
            self._trend += (self._recent - self._trend) * min(elapsed / _TREND_TIME, 1.0)
        rates, kept = self._recent - self._trend, max(1 - elapsed / _COMPARED_TIME, 0.0)
        if abs(rates.imag) > 0.05:
            self._agreement = kept * self._agreement + rates.real * rates.imag * elapsed
            self._evidence = kept * self._evidence + rates.imag * rates.imag * elapsed
