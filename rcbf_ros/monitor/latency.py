"""Notices a scan that is older than its stamp.

Two scans that were taken at different yaw rates lie on each other only if each is placed by the
pose of its true time. So each of a few latencies is tried on such pairs.
"""

import math
from collections import deque

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.odometry import Odometer
from rcbf_ros.world.view import View

_LATENCIES = (0.0, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3)  # s
_LEAST = 0.06  # s that are worth a complaint
_APART = 0.25  # s between the two of a pair
_CHANGE = 0.3  # rad/s between their yaw rates
_POINTS, _MISS = 60, 0.15  # returns that are compared, and the most in m that one can cost
_VOTES, _TRIALS = 6, 8
_CLEARLY = 0.6  # of the cost with no latency


class LatencyMonitor:
    def __init__(self, odometer: Odometer) -> None:
        self._odometer, self._upsets = odometer, -1
        self._earlier: tuple[View, float] | None = None  # and the yaw rate at about that time
        self._votes: deque[float] = deque(maxlen=_TRIALS)

    def measure(self, view: View, yaw_rate: float, upsets: int) -> float:
        """The latency, once there is reason to name one, or else zero."""
        if self._earlier and 0 <= view.time - self._earlier[0].time < _APART:
            return 0.0
        earlier, self._earlier = self._earlier, (view, yaw_rate)
        is_same_frame, self._upsets = upsets == self._upsets, upsets
        if not (earlier and is_same_frame and abs(yaw_rate - earlier[1]) > _CHANGE):
            return 0.0
        if len(view.returns) < _POINTS or not self._odometer.reaches(earlier[0].time - 0.3):
            return 0.0
        costs = self._costs(earlier[0], view)
        if costs.min() < _CLEARLY * costs.max():  # otherwise the place looks alike all round
            is_clear = costs.min() < _CLEARLY * costs[0]
            self._votes.append(_LATENCIES[int(costs.argmin())] if is_clear else 0.0)
        late = sorted(vote for vote in self._votes if vote >= _LEAST)
        return late[len(late) // 2] if len(late) >= _VOTES else 0.0

    def _costs(self, old: View, new: View) -> Array:
        """For each latency, how far the new returns are from the old ones, along the old beams."""
        points = np.asarray(new.returns)[:: len(new.returns) // _POINTS, :2] @ [1, 1j]
        (old_at, old_yaw), (new_at, new_yaw) = self._poses(old), self._poses(new)
        true = new_at[:, None] + (points - new_at[0]) * (new_yaw / new_yaw[0])[:, None]
        seen = old_at[0] + (true - old_at[:, None]) * (old_yaw[0] / old_yaw)[:, None]
        rays = seen - complex(old.x, old.y)
        beams = (np.angle(rays) - old.first) * math.copysign(1.0, old.step) % math.tau
        beams = (beams / abs(old.step) + 0.5).astype(int)
        ranges = np.asarray(old.through).take(beams, mode="clip")
        return np.minimum(np.abs(ranges - np.abs(rays)), _MISS).mean(1)

    def _poses(self, view: View) -> tuple[Array, Array]:
        x, y, yaw = np.array([self._odometer.pose_at(view.time - late) for late in _LATENCIES]).T
        return x + 1j * y, np.exp(1j * yaw)
