"""Holds a command, and the stop manoeuvre that would follow it, against the scene."""

import math

from rcbf_ros.car.manoeuvre.law import Law
from rcbf_ros.car.manoeuvre.proposal import Guide, Manoeuvre, Proposal
from rcbf_ros.car.manoeuvre.speeds import Speeds
from rcbf_ros.car.manoeuvre.start import Start
from rcbf_ros.car.manoeuvre.verifier import Verifier
from rcbf_ros.car.manoeuvre.wariness import SOFTENING, Wariness
from rcbf_ros.core.reason import Reason
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.scene import Scene
from rcbf_ros.world.sight import SEEN

ROLLING = 0.1  # m/s; the sign of a slower reading may be noise
_ENDLESS, _HALF_TURN = float("inf"), 3.141592653589793
_S, _X, _Y, _HEADING = range(4)  # of a curve's node


class Judge:
    """After a refusal, `objection` says what stood in the way."""

    def __init__(self, start: Start, speeds: Speeds, scene: Scene, linger: float) -> None:
        self._start, self._speeds, self._scene, self._linger = start, speeds, scene, linger
        self._verifier, self._law, self._box = Verifier(start, speeds), Law(start.model), Box()
        self.time, self.ramped, self.grip, self.rollouts = 0.0, True, start.model.grip, 0
        self.objection, self.wariness = Reason.OBSTACLE, Wariness()

    def verify(
        self, proposal: Proposal, needed: float, leeway: float = _ENDLESS
    ) -> Manoeuvre | None:
        """It must stop within the grip, inside what has been seen, and this clear of all.

        Asking for any clearance asks for the tyres' reserve too. At -inf nothing is asked.
        It must come to rest within `leeway` of its guide.
        """
        speeds, verifier, scene = self._speeds, self._verifier, self._scene
        self.objection, strict = Reason.MODEL_LIMIT, needed > -_ENDLESS
        if not speeds.plan(proposal.speed, proposal.share, self.ramped, proposal.hold):
            return None
        verifier.grip_share = self.wariness.grip_share if needed > 0 else 1.0
        verifier.softness = self.wariness.softness if needed > 0 else 0.0
        verifier.softening = SOFTENING if needed > 0 else 0.0
        scene.wary = needed > 0
        found = Manoeuvre(proposal, self._start.way, self.time, speeds.distance[speeds.steps])
        least, sight, grip = _ENDLESS, SEEN, self.grip if strict else _ENDLESS
        for latest in (True, False):
            self.rollouts += 1
            if not verifier.roll_out(proposal.guide.curve, proposal.steering, latest, grip):
                return None
            if latest and leeway < _ENDLESS and self.strays(verifier.tube, proposal.guide) > leeway:
                self.objection = Reason.OBSTACLE
                return None
            least = min(least, scene.clearance(verifier.tube, 0, 0.0, needed))
            if least >= needed and (proposal.speed or speeds.peak > self._resting()):
                sight = min(sight, scene.sight_of(verifier.tube))
            if not least >= needed or (strict and sight < scene.least_sight):
                self.objection = Reason.ROAD_EDGE if scene.edge_is_nearest else Reason.OBSTACLE
                return None
            found.tubes.append(verifier.tube.copy())
        found.clearance, found.seen = least, sight == SEEN
        return found

    def _resting(self) -> float:
        """The highest bound on the speed of a car that stands still."""
        return ROLLING + self._start.fastest - abs(self._start.state.speed)

    def still_clear(self, manoeuvre: Manoeuvre) -> float:
        """The clearance of what is left of its tubes. Negative if the car has left them."""
        x, box, self._scene.wary = self._start.state, self._box, False
        least = astray = _ENDLESS
        for tube in manoeuvre.tubes:
            nearest, apart = 0, _ENDLESS
            for k in range(tube.count):
                tube.read(k, box)
                here = math.hypot(box.x - x.x, box.y - x.y)
                if here < apart:
                    nearest, apart = k, here
            tube.read(nearest, box)
            astray = min(astray, self._protrusion(box))
            least = min(
                least, self._scene.clearance(tube, nearest, self.time - manoeuvre.time, 0.0)
            )
        doubt = self._start.along_error + self._start.aside_error + self._scene.enough / 4
        return least if astray <= doubt else -astray

    def _protrusion(self, box: Box) -> float:
        """How far the body's corners stick out of it."""
        x, m, most = self._start.state, self._start.model, -_ENDLESS
        cos, sin = math.cos(x.yaw), math.sin(x.yaw)
        for end in (m.nose, m.tail):
            for side in (m.half_width, -m.half_width):
                gap = box.to_point(x.x + end * cos - side * sin, x.y + end * sin + side * cos)
                most = max(most, gap)
        return most

    def strays(self, tube: Tube, guide: Guide) -> float:
        """How far from its guide it comes to rest, at either axle."""
        box, curve = self._box, guide.curve
        tube.read(tube.count - 1, box)
        b = self._start.model.b
        curve.locate(box.x - b * box.cos, box.y - b * box.sin, 0)
        front = curve.offset + self._start.model.wheelbase * math.sin(box.yaw - curve.heading)
        return max(abs(curve.offset), abs(front))

    def shelter(self, manoeuvre: Manoeuvre) -> float:
        """How far it comes to rest from where anything that moves will pass for a while."""
        if not self._scene.movers:
            return _ENDLESS
        tube, box = manoeuvre.tubes[0], self._box
        tube.read(tube.count - 1, box)
        box.early = max(box.late - (self.time - manoeuvre.time), 0.0)
        box.late = box.early + self._linger
        return self._scene.from_moving(box)

    def present(self) -> float:
        """The clearance of the body where it stands."""
        x, m, box = self._start.state, self._start.model, self._box
        self._scene.wary = False
        box.place(x.x, x.y, x.yaw)
        box.ahead, box.behind, box.front, box.rear = m.nose, m.tail, m.half_width, m.half_width
        self._scene.node, box.early, box.late = self._scene.home, 0.0, 0.0
        return min(self._scene.from_fixed(box), self._scene.from_moving(box))

    def steering(self, guide: Guide, share: float) -> float:
        """What the law asks for now, to follow that guide."""
        start, m, self._law.node = self._start, self._start.model, 0
        braking = m.ramp(start.state.speed, share) if self.ramped else m.deceleration
        wanted = self._law.steer(guide.curve, start.state, start.way, braking, start.age)
        return min(max(wanted, -m.lock), m.lock)

    def left_of(self, guide: Guide) -> float:
        """How much of the guide is still ahead."""
        x, curve, b = self._start.state, guide.curve, self._start.model.b
        curve.locate(x.x - b * math.cos(x.yaw), x.y - b * math.sin(x.yaw), 0)
        return curve.length - curve.s

    def is_barred(self, guide: Guide, last: float) -> bool:
        """Whether something stands on that last length of it. It may have been hidden before."""
        m, curve, box = self._start.model, guide.curve, self._box
        turned = 0.0 if self._start.way > 0 else _HALF_TURN
        box.ahead, box.behind = m.nose + m.b, m.tail + m.b
        box.front = box.rear = m.half_width
        self._scene.wary, self._scene.node = False, self._scene.home
        for node in range(curve.last + 1):
            if curve.nodes[node, _S] > curve.length - last:
                heading = curve.nodes[node, _HEADING] + turned
                box.place(curve.nodes[node, _X], curve.nodes[node, _Y], heading)
                if self._scene.roughly_from_fixed(box) < 0:
                    return True
        return False
