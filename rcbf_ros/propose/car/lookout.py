"""What the car's proposer asks of one tick's scene, beyond what the kernel requires."""

import math

from rcbf_ros.car.braking.moment import Moment
from rcbf_ros.car.braking.vehicle import standing
from rcbf_ros.kernel.contract import Certificate
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.curve import Curve
from rcbf_ros.world.movers import CROSSES, IS_GUESS
from rcbf_ros.world.traffic import NOBODY, Traffic

_FOR_EVER = 120.0  # s


class Lookout:
    """A car should not come to rest where something will cross within `horizon`.

    Once its stored stop is in something's way, however far off that is, the car has *entered* that
    way. To stop sooner is then no better. It carries on, unless it can still get right out.
    """

    def __init__(
        self, now: Moment, stored: Certificate | None, reserve: float, horizon: float
    ) -> None:
        self._now, self._reserve, self._horizon = now, reserve, horizon
        self._model, self._hazards = now.start.model, now.scene.hazards
        traffic = self._hazards.traffic
        self.traffic = traffic.only(IS_GUESS, 0.0)  # no curve is shaped to dodge a guess
        self.guesses = self.traffic.count < traffic.count
        self.crossing = self._avoided = traffic.only(CROSSES, 1.0)
        self._entered = NOBODY
        if stored and self.crossing.count:
            self._sort_crossing(stored)

    def _sort_crossing(self, stored: Certificate) -> None:
        """It forgets what the car has entered the way of in good time."""
        crossing = self.crossing
        entered = crossing.meeting(self._at_rest(stored, _FOR_EVER))
        if entered:
            urgent = crossing.meeting(self._at_rest(stored, self._horizon))
            avoided = [mover for mover in range(crossing.count) if mover not in entered]
            self._avoided, self._entered = crossing.chosen(avoided), crossing.chosen(urgent)
            self.crossing = crossing.chosen(avoided + urgent)

    @property
    def is_urgent(self) -> bool:
        """Whether the stored stop would be run into within the horizon."""
        return self._entered.count > 0

    def present_clearance(self) -> float:
        """Of the body where it stands."""
        return self._hazards.clearance(
            standing(self._now), 0, 0.0, -math.inf, self._reserve, False
        )[0]

    def shelter(self, certificate: Certificate) -> float:
        """How far a plan comes to rest from where anything that crosses will pass."""
        if not self.crossing.count:
            return math.inf
        return min(
            self._distance(self._avoided, self._at_rest(certificate, self._horizon)),
            self._distance(self._entered, self._at_rest(certificate, _FOR_EVER)),
        )

    def _distance(self, traffic: Traffic, box: Box) -> float:
        padding = self._hazards.padding
        return traffic.distance(box, self._reserve + padding) - padding

    def _at_rest(self, certificate: Certificate, duration: float) -> Box:
        """Where a plan ends, from the time when it gets there.

        The duration counts from when a stop from the driver's speed would end, if that is later.
        Otherwise a slower plan could slip into a gap that has been refused.
        """
        box = _last_box(certificate.reach.tube or standing(self._now))
        box.early = max(box.late - (self._now.time - certificate.time), 0.0)
        stopping = self._model.brake_delay + self._now.requested / self._model.deceleration
        box.late = max(box.early, stopping) + duration
        return box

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
