"""What the car's proposer asks of one tick's scene, beyond what the kernel requires."""

import math

import numpy as np

from rcbf_ros.car.braking.moment import Moment
from rcbf_ros.car.braking.vehicle import standing
from rcbf_ros.kernel.contract import Certificate
from rcbf_ros.propose.car.lone import grown_lone_things
from rcbf_ros.propose.tuning import Tuning
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.curve import Curve
from rcbf_ros.world.grid import Grid
from rcbf_ros.world.road import Road
from rcbf_ros.world.scene import Hazards
from rcbf_ros.world.traffic import NOBODY

_NO_ROAD = Road(None, False, 0)


class Lookout:
    def __init__(self, now: Moment, tuning: Tuning, reserve: float, horizon: float) -> None:
        self._now, self._reserve, self._horizon = now, reserve, horizon
        self._model, self._hazards = now.start.model, now.scene.hazards
        self.lone = self._lone_things(tuning)
        # With no map, where oncoming traffic will go is a guess, so no curve is shaped to dodge it.
        self.traffic = traffic = self._hazards.traffic
        if traffic.count and not self._hazards.road.mapped:
            self.traffic = traffic.without_oncoming(now.start.state.yaw)
        self.guesses = self.traffic.count < traffic.count

    def _lone_things(self, tuning: Tuning) -> Hazards | None:
        memory, wheelbase = self._now.scene.snapshot.memory, self._model.wheelbase
        gap, span = tuning.lone_gap * wheelbase, tuning.lone_span * wheelbase
        room = tuning.lone_time * abs(self._now.start.state.speed)
        found = [
            discs
            for view, returns in (memory.latest.values() if memory else ())
            if len(
                discs := grown_lone_things(
                    returns, view.x, view.y, gap, span, room, tuning.lone_share
                )
            )
        ]
        if not found:
            return None
        return Hazards(
            Grid(np.concatenate(found), 2 * wheelbase), _NO_ROAD, NOBODY, self._hazards.padding
        )

    def passes_lone_things(self, certificate: Certificate, spare: float) -> bool:
        tube = certificate.reach.tube
        if self.lone is None or tube is None:
            return True
        return self.lone.clearance(tube, 0, 0.0, spare, 2 * spare, False)[0] >= spare

    def present_clearance(self) -> float:
        """Of the body where it stands."""
        return self._hazards.clearance(
            standing(self._now), 0, 0.0, -math.inf, self._reserve, False
        )[0]

    def shelter(self, certificate: Certificate) -> float:
        """How far a plan comes to rest from where anything that moves will pass for a while."""
        tube, traffic = certificate.reach.tube, self._hazards.traffic
        if tube is None or not traffic.count:
            return math.inf
        box, padding = _last_box(tube), self._hazards.padding
        box.early = max(box.late - (self._now.time - certificate.time), 0.0)
        box.late = box.early + self._horizon
        return traffic.distance(box, box, self._reserve + padding, False) - padding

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
