"""Finds reference curves, by a beam search over pieces of curve.

It knows the car only by how sharply and how quickly it can turn, so it is cheap. A branch's cost
only ever grows, so one is held against the scene only when it is the cheapest that is left.
"""

import math

import numpy as np

from rcbf_ros.car.braking.model import Model
from rcbf_ros.car.braking.speeds import Speeds
from rcbf_ros.car.braking.start import Start
from rcbf_ros.car.braking.surroundings import Scene
from rcbf_ros.core.reason import Reason
from rcbf_ros.propose.car.route import Route
from rcbf_ros.propose.car.stations import Stations
from rcbf_ros.propose.tuning import Tuning
from rcbf_ros.world.box import Box
from rcbf_ros.world.curve import Curve
from rcbf_ros.world.movers import CROSSES, FASTEST, IS_GUESS
from rcbf_ros.world.traffic import Traffic

# A branch is a row of these. STRAY estimates the tube, and NODE is the road's nearest. STRAIN is 1
# where it is uncomfortable. It makes for the offset LANE, and its next bend is WANTED.
_X, _Y, _HEADING, _BEND, _STRAY, _NODE = range(6)
_COST, _STRAIN, _LANE, _WANTED, _PARENT, _CHOICE, _COLUMNS = range(6, 13)
# A piece's choice: to carry on, to make for the road's middle, or one of the tuning's turns.
# In its lane, the first two turns are a nudge to the left and to the right.
_CARRY_ON, _MIDDLE, _FIRST_TURN = range(3)
_OUT = 1e18  # the cost of a branch that is out of the running
# Units of work in holding a step against the scene, where steering it is one. A road doubles each.
_SCORING = 3


class BeamSearch:
    """`load` a tick, `lay_out` a stop, and then `find` curves for it."""

    def __init__(self, model: Model, reserve: float, comfort: float, tuning: Tuning) -> None:
        self._model, self._reserve, self._box = model, reserve, Box()
        self._stations = stations = Stations(comfort, tuning)
        self._escape_reserve, self._turns = tuning.escape_reserve * reserve, np.array(tuning.turns)
        self._crowding_cost, self._harshness_cost = tuning.crowding_cost, tuning.harshness_cost
        self._lane_room = tuning.lane_room * model.wheelbase
        self._spread = model.spread + tuning.extra_spread
        self._effort_cost, self._change_cost = tuning.effort_cost, tuning.change_cost
        width = max(tuning.usual.width, tuning.long_stop.width, tuning.overridden.width)
        grown = width * (_FIRST_TURN + len(tuning.turns))
        self._branches = np.zeros((stations.most_nodes * grown // 2, _COLUMNS))
        self._living, self._parents = np.zeros((2, width), dtype="l")
        # For the branches of the latest piece: each step's row, where it heads, what it costs so
        # far, and whether that includes the scene.
        self._steps, self._aims = (
            np.zeros((grown * stations.piece, _NODE + 1)),
            np.zeros((grown, 2)),
        )
        self._costs, self._scored = np.zeros((2, grown))
        self.met_traffic = self.met_mover = self.met_unseen = False
        self._met_edge = self._met_disc = False
        self._steering, self._count, self._first, self.work = 0.0, 0, 0, 0

    def load(self, start: Start, scene: Scene, traffic: Traffic, crossing: Traffic) -> None:
        """Curves keep clear of that part of the scene's traffic, and end clear of `crossing`."""
        self._start, self._hazards, self._road = start, scene.hazards, scene.hazards.road
        self._unseen, self._traffic = scene.unseen, traffic
        self._crossing, self._parked = crossing.only(IS_GUESS, 0.0), traffic.only(FASTEST, 0.0)
        self._has_neighbours = traffic.only(CROSSES, 0.0).count > self._parked.count
        self._road.curve.locate(start.state.x, start.state.y, self._road.home)
        self._offset = self._road.curve.offset
        self.met_traffic = self.met_mover = self.met_unseen = False
        self._met_edge = self._met_disc = False

    def lay_out(
        self, speeds: Speeds, grip_share: float, sight: int, linger: float, in_lane: bool
    ) -> None:
        """A curve must have that `sight`, and not end where traffic will pass within `linger`."""
        self._stations.lay_out(speeds, grip_share)
        self._sight, self._linger, self._in_lane = sight, linger, in_lane
        self._choices, self._nudge = _FIRST_TURN + (0 if in_lane else len(self._turns)), 0.0
        if in_lane and self._has_neighbours and not self._road.mapped:
            length = speeds.distance[speeds.steps] + self._model.wheelbase
            self._choices, self._nudge = _FIRST_TURN + 2, 2 * self._lane_room / (length * length)

    def find(self, steering: float, width: int, budget: int) -> list[Route]:
        """The best routes after this command: an escape route, if any, and one to stop on.

        Once `work` has passed the budget, only one branch lives on.
        """
        stations, self._steering = self._stations, steering
        self.met_traffic = self._met_edge = self._met_disc = False
        self._commit(False)
        self._living[0], alive, self._count = 0, 1, 1
        best = stopping = 0
        node = reached = stations.committed
        while alive > 0 and node < stations.last:
            alive = self._advance(alive, width if self.work < budget else 1, node)
            if alive > 0:
                node += stations.piece
                best, reached = self._living[0], node
                stopping = best if node <= stations.rest else stopping
        found = [self._route(stopping, reached >= stations.rest, False)]
        return [self._route(best, True, True), *found] if reached == stations.last else found

    def objection(self) -> Reason:
        """What the last search ran into."""
        if self._met_disc or self.met_traffic or self.met_unseen:
            return Reason.OBSTACLE
        return Reason.ROAD_EDGE if self._met_edge else Reason.MODEL_LIMIT

    def is_blocked(self, curve: Curve, length: float) -> bool:
        """Whether something stands on that last length of a curve. It may have been hidden."""
        m, box, padding = self._model, self._box, self._hazards.padding
        box.ahead, box.behind, box.node = m.nose + m.b, m.tail + m.b, self._road.home
        box.front = box.rear = m.half_width
        for node in range(curve.last + 1):
            if curve.nodes[node, 0] > curve.length - length:
                turned = 0.0 if self._start.direction > 0 else math.pi
                x, y = curve.nodes[node, 1 + _X], curve.nodes[node, 1 + _Y]
                box.place(x, y, curve.nodes[node, 1 + _HEADING] + turned)
                gap = self._parked.distance(box, self._hazards.still.distance(box, padding + 1e-9))
                gap = self._road.rough_distance(box, gap)
                if gap < padding:
                    return True
        return False

    def _commit(self, record: bool) -> None:
        """The first branch: as far as the commands in flight, and this one, have decided."""
        start, m, x, stations = self._start, self._model, self._start.state, self._stations
        direction, pace, rolling = start.direction, abs(x.speed), max(abs(x.speed), 2 * m.wheelbase)
        scale = direction / m.steering_for(x.speed)
        wheel, asked = scale * x.wheel / m.gain, scale * self._steering
        present = wheel + (x.turn - pace * wheel) / rolling
        # A lag turns the car as far as a delay of its length would, with its state held.
        turned = m.tyre_time(x.speed) * present + m.lag * wheel + m.step / 2 * asked
        for k in range(start.lead + 1):
            turned += scale * start.sent[k] * m.step * (start.part if k == 0 else 1.0)
        halfway = 2 * turned / stations.response - (present + asked) / 2

        self._branches[0, _X] = x.x - m.b * math.cos(x.yaw)
        self._branches[0, _Y] = x.y - m.b * math.sin(x.yaw)
        heading = x.yaw + direction * (x.slip - m.b * x.turn) / rolling
        self._branches[0, _HEADING] = heading + (0.0 if direction > 0 else math.pi)
        self._asked = asked
        self._branches[0, _BEND], self._branches[0, _NODE] = present, self._road.home
        self._branches[0, _COST] = self._branches[0, _STRAY] = self._branches[0, _STRAIN] = 0.0
        for j in range(stations.committed + 1):
            if j > 0:
                self._branches[0, _WANTED] = asked if j == stations.committed else halfway
                self._move(0, j)
            if record:
                self._record(0, j)

    def _advance(self, parents: int, width: int, node: int) -> int:
        """By one piece. The cheapest branches that head for different places live on: how many?"""
        self._first, grown, alive = self._count, 0, 0
        for k in range(parents):
            self._parents[k] = self._living[k]
        while alive < width:
            best, least = -1, _OUT
            for k in range(self._count - self._first):
                if self._costs[k] < least:
                    best, least = k, self._costs[k]
            if grown < parents and self._branches[self._parents[grown], _COST] < least:
                before = self._count - self._first
                self._grow(self._parents[grown], node)
                for k in range(alive):
                    self._rule_out_near(self._living[k] - self._first, before, node)
                grown += 1
            elif best < 0:
                break
            elif not self._scored[best]:
                self._score(best, node)
            else:
                self._living[alive] = self._first + best
                self._branches[self._first + best, _COST] = least
                self._rule_out_near(best, 0, node)
                alive += 1
        return alive

    def _rule_out_near(self, kept: int, first: int, node: int) -> None:
        apart = self._reserve / 2 + 0.08 * self._ahead(node)
        for k in range(first, self._count - self._first):
            dx, dy = self._aims[k, 0] - self._aims[kept, 0], self._aims[k, 1] - self._aims[kept, 1]
            if dx * dx + dy * dy < apart * apart:
                self._costs[k] = _OUT

    def _score(self, k: int, node: int) -> None:
        """From its end, where it is the most likely to hit."""
        piece, self._scored[k] = self._stations.piece, True
        for step in range(piece - 1, -1, -1):
            if self._costs[k] < _OUT:
                self._costs[k] += self._crowding(k * piece + step, node + step + 1)

    def _grow(self, parent: int, node: int) -> None:
        """Add a branch for each choice. They move in step, so that a processor can overlap them."""
        first, piece, ahead = self._count, self._stations.piece, self._ahead(node)
        for choice in range(self._choices):
            if choice != _MIDDLE or self._road.mapped:
                branch, self._count = self._count, self._count + 1
                for column in range(_COLUMNS):
                    self._branches[branch, column] = self._branches[parent, column]
                self._branches[branch, _PARENT], self._branches[branch, _CHOICE] = parent, choice
        self.work += (self._count - first) * piece * (1 + self._road.mapped)
        for step in range(piece):
            for branch in range(first, self._count):
                choice = int(self._branches[branch, _CHOICE])
                self._steer(branch, choice, node + step + 1, step == 0)
            for branch in range(first, self._count):
                self._move(branch, node + step + 1)
                row = (branch - self._first) * piece + step
                for column in range(_NODE + 1):
                    self._steps[row, column] = self._branches[branch, column]
        for branch in range(first, self._count):
            k = branch - self._first
            heading = self._branches[branch, _HEADING] + self._branches[branch, _BEND] * ahead / 4
            self._aims[k, 0] = self._branches[branch, _X] + ahead * _cosine(heading)
            self._aims[k, 1] = self._branches[branch, _Y] + ahead * _sine(heading)
            self._costs[k], self._scored[k] = self._branches[branch, _COST], False

    def _ahead(self, node: int) -> float:
        """How far beyond the piece that begins there its aim lies."""
        stations = self._stations
        j = min(node + stations.piece + 1, stations.last)
        return stations.piece * stations.length[j] + self._model.wheelbase

    def _steer(self, branch: int, choice: int, j: int, first: bool) -> None:
        stations, m = self._stations, self._model
        bend, gentle = self._branches[branch, _BEND], stations.gentle[j]
        usual, wanted = 0.0, bend
        if self._road.mapped:
            road = self._road.curve
            x, y = self._branches[branch, _X], self._branches[branch, _Y]
            node = road.locate(x, y, int(self._branches[branch, _NODE]))
            self._branches[branch, _NODE] = node
            course = self._branches[branch, _HEADING] - road.heading
            along, across = 1.0 if _cosine(course) > 0 else -1.0, _sine(course)
            usual = road.curvature_at(road.s + stations.length[j], node) if along > 0 else road.bend
            usual *= along / max(1 - usual * road.offset, 0.5)
            if choice == _MIDDLE:  # a little to the inside of a bend, since the nose swings out
                middle = (min(road.left, 1e3) - min(road.right, 1e3)) / 2
                inside = along * usual * (m.nose + m.b) * (m.nose + m.b) / 4
                lane = middle + inside
                if self._in_lane:
                    lane = min(max(lane, self._offset - m.half_width), self._offset + m.half_width)
                self._branches[branch, _LANE] = lane
            elif first:
                self._branches[branch, _LANE] = road.offset + across * stations.reach[j] / 2
            reach = max(0.8 * stations.reach[j], 2 * stations.length[j])
            aside = self._branches[branch, _LANE] - road.offset
            pull = along * (aside / reach - 1.8 * across) / reach
            wanted = usual + min(max(pull, -gentle), gentle)
        if choice > _MIDDLE and self._in_lane:
            wanted = self._asked + (self._nudge if choice == _FIRST_TURN else -self._nudge)
        elif choice > _MIDDLE:
            wanted = usual + self._turns[choice - _FIRST_TURN] * gentle
        wanted = min(max(wanted, -stations.most[j]), stations.most[j])
        # Back toward the road's own curvature it may always turn at the full rate.
        slew, ease = stations.slew[j], stations.ease[j]
        harsh = choice > _MIDDLE and abs(self._turns[choice - _FIRST_TURN]) > 1
        low, high = min(bend - ease, usual), max(bend + ease, usual)
        wanted = min(
            max(wanted if harsh else min(max(wanted, low), high), bend - slew), bend + slew
        )
        self._branches[branch, _WANTED] = wanted

        effort = abs(wanted - usual) / gentle
        change = (wanted - bend) / gentle
        self._branches[branch, _COST] += (
            self._effort_cost * effort * effort + self._change_cost * change * change
        )
        strained = effort > 1.001 and abs(wanted - usual) > abs(bend - usual)
        if strained or not low - 1e-9 <= wanted <= high + 1e-9:
            self._branches[branch, _COST] += self._harshness_cost
            self._branches[branch, _STRAIN] = 1.0

    def _move(self, branch: int, j: int) -> None:
        bend = self._branches[branch, _WANTED]
        m, length, reach = self._model, self._stations.length[j], self._stations.reach[j]
        heading, before = self._branches[branch, _HEADING], self._branches[branch, _BEND]
        chord, turned = heading + length * (2 * before + bend) / 6, length * (before + bend) / 2
        self._branches[branch, _X] += length * (1 - turned * turned / 24) * _cosine(chord)
        self._branches[branch, _Y] += length * (1 - turned * turned / 24) * _sine(chord)
        self._branches[branch, _HEADING], self._branches[branch, _BEND] = heading + turned, bend
        settled = (self._spread * abs(bend) + m.offset / m.wheelbase) / m.gain * reach * reach
        stray = self._branches[branch, _STRAY]
        self._branches[branch, _STRAY] += (settled - stray) * length / (length + 3 * reach)

    def _crowding(self, row: int, j: int) -> float:
        """The cost of the step that ended on node j."""
        m, stations, box = self._model, self._stations, self._box
        direction, length = self._start.direction, stations.length[j]
        heading = self._steps[row, _HEADING] - self._steps[row, _BEND] * length / 8
        box.x, box.y = self._steps[row, _X], self._steps[row, _Y]
        box.yaw = heading + (0.0 if direction > 0 else math.pi)
        box.cos, box.sin = _cosine(box.yaw), _sine(box.yaw)
        skipped = max(length - (m.nose - m.tail), 0.0)  # between this body and the last
        box.ahead = m.nose + m.b + (skipped if direction < 0 else 0.0)
        box.behind = m.tail + m.b - (skipped if direction > 0 else 0.0)
        box.front = box.rear = m.half_width + self._steps[row, _STRAY]
        box.early, box.late = max(stations.early[j], 0.0), max(stations.late[j], 0.0)
        box.node, padding = int(self._steps[row, _NODE]), self._hazards.padding
        self.work += _SCORING * (1 + self._road.edged)
        from_discs = self._hazards.still.distance(box, self._reserve + padding)
        from_edges = self._road.rough_distance(box, from_discs)
        gap = from_edges - padding
        if j > stations.rest:  # an escape route that only just fits is a trap
            gap -= self._escape_reserve
        if gap < 0:
            self._met_edge |= from_edges < from_discs
            self._met_disc |= from_edges == from_discs
        elif j > stations.rest:  # where it will be by then, only what stands still is known
            gap = min(gap, self._from_parked(box, from_edges) - padding - self._escape_reserve)
        else:
            gap = self._from_traffic(box, from_edges, j == stations.rest) - padding
            if gap >= 0 and self._sight > 0 and self._unseen.sight_ahead(box) < self._sight:
                self.met_unseen = True
                return _OUT
        used = max(1 - gap / self._reserve, 0.0)
        return self._crowding_cost * used * used * (1 + 4 * used * used) if gap >= 0 else _OUT

    def _from_parked(self, box: Box, enough: float) -> float:
        least = self._parked.distance(box, enough)
        self._met_disc |= least < self._hazards.padding + self._escape_reserve
        return least

    def _from_traffic(self, box: Box, enough: float, rests: bool) -> float:
        """Where it comes to rest, it lingers in the way of what crosses."""
        least, padding = self._traffic.distance(box, enough), self._hazards.padding
        if least < padding:
            self.met_mover |= self._traffic.moves(self._traffic.nearest)
            self.met_traffic |= self._traffic.movers[self._traffic.nearest, CROSSES] != 0
            self._met_disc = True
        elif rests and self._linger > 0:
            box.late += self._linger
            least = self._crossing.distance(box, least)
            self.met_traffic |= least < padding
        return least

    def _route(self, branch: int, clear: bool, escapes: bool) -> Route:
        """Play a branch's choices again, and carry on to the last node."""
        stations, gentle, choices = self._stations, not self._branches[branch, _STRAIN], []
        while branch > 0:
            choices.append(int(self._branches[branch, _CHOICE]))
            branch = int(self._branches[branch, _PARENT])
        self._nodes = np.zeros((stations.last + 1, 7))
        self._commit(True)
        for node in range(stations.committed, stations.last, stations.piece):
            choice = choices.pop() if choices else _CARRY_ON
            for j in range(node + 1, node + stations.piece + 1):
                self._steer(0, choice, j, j == node + 1)
                self._move(0, j)
                self._record(0, j)
        return Route(Curve(self._nodes), clear, escapes, gentle, fresh=True)

    def _record(self, branch: int, j: int) -> None:
        self._nodes[j, 0] = self._nodes[j - 1, 0] + self._stations.length[j] if j > 0 else 0.0
        for column in range(_BEND + 1):
            self._nodes[j, column + 1] = self._branches[branch, column]


def _sine(angle: float) -> float:
    """Within 4e-6, which is plenty here, and several times quicker than the library's."""
    half_turns = int(angle * (1 / math.pi) + math.copysign(0.5, angle))
    x = (angle - half_turns * math.pi) * (1 - 2 * (half_turns & 1))
    q = x * x
    return x * (1 + q * (-1.0 / 6 + q * (1.0 / 120 + q * (-1.0 / 5040 + q * (1.0 / 362880)))))


def _cosine(angle: float) -> float:
    return _sine(angle + math.pi / 2)
