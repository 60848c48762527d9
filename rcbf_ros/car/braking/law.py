"""The steering law that holds the rear axle to a reference curve. It steers by distance.

    curvature = the curve's, a response time ahead
                - offset / reach^2 - damping course / reach - yaw_damping (turn / v - the curve's)

The rollout follows this very law, so its gains bear on the tube's width and not on its truth.
"""

import math

from rcbf_ros.car.braking.model import Model, State
from rcbf_ros.world.curve import Curve

_DAMPING, _YAW_DAMPING = 2.1, 0.6
_PREVIEW = 0.1  # wheelbases, so that at rest the wheel turns to what comes next


class Law:
    """`steer` leaves its slope with respect to each state in `by_x` and so on."""

    def __init__(self, model: Model) -> None:
        self._model, self.node = model, 0
        self.by_x = self.by_y = self.by_yaw = self.by_slip = self.by_turn = 0.0
        self.course = 0.0  # of the rear axle, relative to the curve
        self._aim = self._curvature = self._per_curvature = 0.0

    def steer(
        self, reference: Curve, x: State, direction: float, braking: float, age: float
    ) -> float:
        """The command, before any limit. `node` must be near the car, and is kept so."""
        m, pace = self._model, max(direction * x.speed, 0.0)
        speed, cos, sin = direction * pace, x.cos, x.sin
        self.node = reference.locate(x.x - m.b * cos, x.y - m.b * sin, self.node)
        rolling = max(pace, 2 * m.wheelbase)  # a speed: at a crawl the tyres' slip is only noise
        course = x.yaw + (0.0 if direction > 0 else math.pi) - reference.heading
        course -= math.tau * math.floor(course / math.tau + 0.5)
        course += direction * (x.slip - m.b * x.turn) / rolling

        ahead = pace * m.response_time(speed, age) + _PREVIEW * m.wheelbase
        arriving = direction * max(pace - braking * (age + m.delay + m.lag), 0.0)
        length = max(m.effective_wheelbase(arriving, -direction * braking), 0.0)
        self._per_curvature, self._aim = direction * length / m.gain, reference.s + ahead
        self._curvature, self.course = reference.curvature_at(self._aim, self.node), course
        forward = self._per_curvature * self._curvature

        reach, scale = m.reach(speed, age), direction * m.steering_for(speed)
        by_offset, by_course = -scale / (reach * reach), -scale * _DAMPING / reach
        by_rate = -scale * _YAW_DAMPING / rolling
        # How the offset and the curve's heading change as the rear axle moves.
        along_x, along_y = reference.cos, reference.sin
        self.by_x = -by_offset * along_y - by_course * reference.bend * along_x
        self.by_y = by_offset * along_x - by_course * reference.bend * along_y
        self.by_yaw = by_course + m.b * (self.by_x * sin - self.by_y * cos)
        self.by_slip = by_course * direction / rolling
        self.by_turn = by_rate - m.b * self.by_slip
        rate = x.turn - pace * reference.bend
        return forward + by_offset * reference.offset + by_course * course + by_rate * rate

    def feedforward_error(
        self, reference: Curve, along: float, speed: float, error: float
    ) -> float:
        """By how much the last command may differ, `along` from there and `error` from `speed`."""
        m = self._model
        along += error * m.response_time(abs(speed) + error, 0.0)
        before = reference.curvature_at(self._aim - along, self.node) - self._curvature
        after = reference.curvature_at(self._aim + along, self.node) - self._curvature
        faster = m.effective_wheelbase(speed + math.copysign(error, speed), 0.0)
        longer = abs(faster - m.effective_wheelbase(speed, 0.0)) / m.gain
        return abs(self._per_curvature) * max(abs(before), abs(after)) + longer * abs(
            self._curvature
        )
