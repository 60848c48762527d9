"""What the car's proposer asks of one tick's scene, beyond what the kernel requires."""

import math

from rcbf_ros.car.braking.moment import Moment
from rcbf_ros.car.braking.vehicle import standing
from rcbf_ros.kernel.contract import Certificate
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.curve import Curve
from rcbf_ros.world.movers import CROSSES, IS_GUESS


class Lookout:
    def __init__(self, now: Moment, reserve: float, horizon: float) -> None:
        self._now, self._reserve, self._horizon = now, reserve, horizon
        self._model, self._hazards = now.start.model, now.scene.hazards
        # No curve is shaped to dodge a guess, and none ends in the way of what crosses.
        traffic = self._hazards.traffic
        self.traffic, self.crossing = traffic.only(IS_GUESS, 0.0), traffic.only(CROSSES, 1.0)
        self.guesses = self.traffic.count < traffic.count

    def present_clearance(self) -> float:
        """Of the body where it stands."""
        return self._hazards.clearance(
            standing(self._now), 0, 0.0, -math.inf, self._reserve, False
        )[0]

    def shelter(self, certificate: Certificate) -> float:
        """How far a plan comes to rest from where anything that crosses will pass for a while."""
        tube, traffic = certificate.reach.tube, self.crossing
        if tube is None or not traffic.count:
            return math.inf
        box, padding = _last_box(tube), self._hazards.padding
        box.early = max(box.late - (self._now.time - certificate.time), 0.0)
        box.late = box.early + self._horizon
        return traffic.distance(box, self._reserve + padding) - padding

    def straying(self, certificate: Certificate) -> float:
        """How far from its reference curve a plan comes to rest, at either axle."""
        if certificate.reach.tube is None:
            return 0.0
        box, curve, m = _last_box(certificate.reach.tube), certificate.plan.reference, self._model
        curve.locate(box.x - m.b * box.cos, box.y - m.b * box.sin, 0)
        front = curve.offset + m.wheelbase * math.sin(box.yaw - curve.heading)
        return max(abs(curve.offset), abs(front))

    def length_ahead(self, curve: Curve) -> float:
        """How much of a curve the car has yet to drive."""
        x, rear = self._now.start.state, self._model.b
        curve.locate(x.x - rear * math.cos(x.yaw), x.y - rear * math.sin(x.yaw), 0)
        return curve.length - curve.s


def _last_box(tube: Tube) -> Box:
    box = Box()
    tube.read(tube.count - 1, box)
    return box
