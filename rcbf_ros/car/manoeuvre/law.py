"""The steering law that holds the rear axle to a guide. It steers by distance, not by time.

    curvature = the guide's, a response time ahead
                - offset / reach^2 - damping course / reach - yaw_damping (turn / v - the guide's)

The verifier rolls out this very law, so its gains bear on the tube's width and not on its truth.
"""

import math

from rcbf_ros.car.manoeuvre.model import Model, State
from rcbf_ros.world.curve import Curve

_DAMPING, _YAW_DAMPING = 1.7, 0.6
_PREVIEW = 0.1  # wheelbases, so that at rest the wheel turns to what comes next
_TURN = 6.283185307179586


class Law:
    """`steer` leaves its slope with respect to each state in `by_x` and so on."""

    def __init__(self, model: Model) -> None:
        self._model, self.node = model, 0
        self.by_x = self.by_y = self.by_yaw = self.by_slip = self.by_turn = 0.0

    def steer(self, guide: Curve, x: State, way: float, braking: float, age: float) -> float:
        """The command, before any limit. `node` must be near the car, and is kept so."""
        m, pace = self._model, max(way * x.speed, 0.0)
        speed, cos, sin = way * pace, math.cos(x.yaw), math.sin(x.yaw)
        self.node = guide.locate(x.x - m.b * cos, x.y - m.b * sin, self.node)
        rolling = max(pace, 2 * m.wheelbase)  # a speed: at a crawl the tyres' slip is only noise
        course = x.yaw + (0.0 if way > 0 else _TURN / 2) - guide.heading
        course -= _TURN * math.floor(course / _TURN + 0.5)
        course += way * (x.slip - m.b * x.turn) / rolling

        ahead = pace * m.response_time(speed, age) + _PREVIEW * m.wheelbase
        arriving = way * max(pace - braking * (age + m.delay + m.lag), 0.0)
        length = max(m.effective_wheelbase(arriving, -way * braking), 0.0)
        forward = way * length / m.gain * guide.curvature_at(guide.s + ahead, self.node)

        reach, scale = m.reach(speed, age), way * m.steering_for(speed)
        by_offset, by_course = -scale / (reach * reach), -scale * _DAMPING / reach
        by_rate = -scale * _YAW_DAMPING / rolling
        # How the offset and the guide's heading change as the rear axle moves.
        along_x, along_y = math.cos(guide.heading), math.sin(guide.heading)
        self.by_x = -by_offset * along_y - by_course * guide.bend * along_x
        self.by_y = by_offset * along_x - by_course * guide.bend * along_y
        self.by_yaw = by_course + m.b * (self.by_x * sin - self.by_y * cos)
        self.by_slip = by_course * way / rolling
        self.by_turn = by_rate - m.b * self.by_slip
        rate = x.turn - pace * guide.bend
        return forward + by_offset * guide.offset + by_course * course + by_rate * rate
