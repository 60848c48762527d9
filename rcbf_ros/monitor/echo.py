"""Notices a yaw rate that is worked out from the steering command, as vesc_to_odom's is."""

import math

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.situation import STEERING
from rcbf_ros.kernel.history import History
from rcbf_ros.world.motion import Motion

_EXACT = 1e-3  # the share within which two wheelbases are the same
_CHANGE = 0.02  # of the command, that makes a reading worth a look
_ECHOES = 5  # each way, more than there were other such readings


class EchoMonitor:
    """A real car trails its commands. An echo gives the same wheelbase from each, at once.

    So does a loop that dies away, so the echoes must come both as the turn grows and as it fades.
    """

    def __init__(self, p: FilterParameters, history: History) -> None:
        self._history, self._trim, self._period = history, p.actuator.trim, 1 / p.rate
        # A car that is said to steer at once cannot be told from an echo.
        self._is_telling = p.actuator.lag > 0 and p.actuator.delay + p.actuator.lag > 2 / p.rate
        self._wheelbases: list[float] = []
        self._curvature, self._echoes = 0.0, [0, 0]

    def hears_echo(self, motion: Motion, stamp: float) -> bool:
        if not (self._is_telling and abs(motion.forward) > 0.1 and motion.yaw_rate):
            return False
        curvature = motion.yaw_rate / motion.forward
        if abs(curvature - self._curvature) < _CHANGE * abs(curvature):
            return False
        times = stamp - self._period / 100, stamp - 1.01 * self._period
        sent = [self._history.at(time, STEERING) + self._trim for time in times]
        wheelbases = [math.tan(angle) / curvature for angle in sent]
        is_same = any(
            abs(new - old) < _EXACT * abs(old) for new in wheelbases for old in self._wheelbases
        )
        if is_same:
            grows = abs(curvature) > abs(self._curvature)
            self._echoes[grows] = min(self._echoes[grows] + 1, _ECHOES)
        else:
            self._echoes = [max(count - 1, 0) for count in self._echoes]
        self._wheelbases, self._curvature = wheelbases, curvature
        return min(self._echoes) >= _ECHOES
