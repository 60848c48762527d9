"""Where a reference curve has its nodes, and how sharply the car can turn at each."""

import math

import numpy as np

from rcbf_ros.car.braking.speeds import Speeds
from rcbf_ros.propose.tuning import Tuning

_COMMITTED = 2  # steps that the commands in flight have already decided
_PIECE = 4  # steps for which the search keeps to one choice
_BRAKING_STEPS, _RUN_OUT_STEPS = 20, 8
_LEAST_STEP = 0.02  # wheelbases


class Stations:
    """Entry j is about the step that ends on node j."""

    def __init__(self, comfort: float, tuning: Tuning) -> None:
        self._comfort, self._run_out = comfort, tuning.run_out
        self._rate_share, self._grip_share = tuning.rate_share, tuning.grip_share
        self.most_nodes = _COMMITTED + _BRAKING_STEPS + _RUN_OUT_STEPS + 1
        self.length, self.early, self.late, self.reach = np.zeros((4, self.most_nodes))
        # The most curvature and a comfortable one; likewise for its change in this step.
        self.most, self.gentle, self.slew, self.ease = np.zeros((4, self.most_nodes))
        self.rest = self.last = 0  # the nodes where the car has stopped, and where the curve ends
        self.committed, self.piece, self.response = _COMMITTED, _PIECE, 0.0

    def lay_out(self, speeds: Speeds, grip_share: float) -> None:
        """For the fastest of those speeds, and that share of the grip."""
        start, m, self._fastest = speeds.start, speeds.start.model, speeds.start.fastest
        sideways = grip_share * self._grip_share * (m.hardest if m.grip > 1e9 else m.lateral_grip)
        self.response = m.response_time(start.state.speed, start.age)
        braking = max(speeds.duration - self.response, 0.0)
        pieces = int(
            min(math.ceil(2 * braking / (self.piece * self.response)), _BRAKING_STEPS / self.piece)
        )
        self.rest = self.committed + self.piece * pieces
        self.last = self.rest + _RUN_OUT_STEPS
        tightest = (m.gain - m.spread) * m.lock / m.wheelbase
        time = distance = 0.0
        for j in range(1, self.rest + 1):
            interval = (
                self.response / self.committed
                if j <= self.committed
                else braking / (self.piece * pieces)
            )
            self.early[j] = time - start.age
            time += interval
            k = int(min(time / m.step, speeds.steps - 1.0))
            share = min(time / m.step - k, 1.0)
            pace = (1 - share) * speeds.profiles[0, k] + share * speeds.profiles[0, k + 1]
            reached = speeds.distance[k] + share * (speeds.distance[k + 1] - speeds.distance[k])
            self.length[j] = max(reached - distance, _LEAST_STEP * m.wheelbase)
            distance += self.length[j]
            self.late[j] = max(speeds.last_time_at(distance), time) - start.age

            speed, squared = start.direction * pace, pace * pace + 1e-9
            steering, cruising = m.steering_for(speed), self._cruising(distance)
            self.most[j] = min(
                sideways / squared * m.gain / (m.gain + m.spread),
                (m.gain - m.spread) / m.gain * m.lock / steering,
            )
            self.gentle[j] = min(self._comfort / max(cruising * cruising, squared), self.most[j])
            # No faster than the car can follow, whatever the rack allows.
            quickest = self.most[j] / m.response_time(speed, 0.0)
            self.slew[j] = (
                min(self._rate_share * m.rate(speed) / steering, 1.5 * quickest) * interval
            )
            self.ease[j] = self.slew[j] * min(self.length[j] / (interval * cruising), 1.0)
            self.reach[j] = m.reach(speed, start.age)
        for j in range(self.rest + 1, self.last + 1):
            # The steps grow, since an escape route is tightest where it begins.
            share = 2 * (j - self.rest) / (_RUN_OUT_STEPS * (_RUN_OUT_STEPS + 1.0))
            self.length[j] = share * self._run_out * m.wheelbase
            distance += self.length[j]
            cruising = self._cruising(distance)
            self.most[j], self.reach[j] = tightest, 1.5 * m.wheelbase
            self.gentle[j] = min(self._comfort / cruising / cruising, tightest)
            self.slew[j] = tightest * self.length[j] / self.reach[j]
            quickest = self._rate_share * m.rate(0.0) * m.gain / m.wheelbase
            self.ease[j] = min(quickest * self.length[j] / cruising, self.slew[j])
            self.early[j] = self.late[j] = speeds.duration

    def _cruising(self, distance: float) -> float:
        """The speed there of a car that does not brake hard. Comfort is judged at that speed."""
        speed = self._fastest
        return math.sqrt(max(speed * speed - self._comfort * distance, 1e-6))
