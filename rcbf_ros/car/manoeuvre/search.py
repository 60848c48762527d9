"""Proposes guides, by a beam search over pieces of curve. No safety rests on this file.

It knows the car only by how sharply and how quickly it can turn, so it is cheap. Its work is
bounded by the beam's width, the number of choices and the number of nodes.
"""

import math
from typing import NamedTuple

import numpy as np

from rcbf_ros.car.manoeuvre.start import Start
from rcbf_ros.car.manoeuvre.stations import MAX_NODES, Stations
from rcbf_ros.core.reason import Reason
from rcbf_ros.world.box import Box
from rcbf_ros.world.curve import Curve
from rcbf_ros.world.scene import Scene

# A branch is a row of these. STRAY estimates the tube, and STRAIN is 1 where it is uncomfortable.
_X, _Y, _HEADING, _BEND, _COST, _STRAY, _STRAIN, _NODE, _PARENT, _CHOICE = range(10)
# A piece's choice: to carry on, to make for the road's middle, or one of these turns.
_CARRY_ON, _MIDDLE = 0, 1
_TURNS = (0.0, 0.15, -0.15, 0.45, -0.45, 1.0, -1.0, 10.0, -10.0)  # in units of a gentle one
WIDTH = 10  # branches that live on after each piece
_CROWDING, _HARSHNESS = 6.0, 30.0  # the costs of using the reserve, and of passing the comfort
_EFFORT, _CHANGE = 0.3, 1.0  # the costs of a gentle turn, and of starting one at once
_WAY_ON = 0.6  # of the reserve: the clearance that it needs
_HALF_TURN = 3.141592653589793


class Guide(NamedTuple):
    """A curve for the rear axle, in the direction of travel."""

    curve: Curve
    clear: bool  # as far as the stop, by the search's own rough measure
    open: bool  # and well beyond, so that the car could drive on
    gentle: bool  # within the comfort
    fresh: bool = True

    @property
    def rank(self) -> int:
        return (2 if self.gentle else 1) if self.open else 0


class Search:
    def __init__(
        self, start: Start, stations: Stations, scene: Scene, reserve: float, linger: float
    ) -> None:
        """A guide must not end where traffic will pass within `linger`."""
        self._start, self._stations, self._scene, self._model = start, stations, scene, start.model
        self._reserve, self.linger, self._box = reserve, linger, Box()
        self._turns, self._choices = np.array(_TURNS), len(_TURNS) + 2
        self._branches = np.zeros((MAX_NODES * WIDTH * self._choices // 2, 10))
        self._living, self._nodes = np.zeros(WIDTH, dtype="l"), np.zeros((MAX_NODES, 7))
        self._aims = np.zeros((WIDTH * self._choices, 3))
        self.met_traffic = self._met_edge = self._met_disc = False
        self._steering, self._lane, self._count, self._depth = 0.0, 0.0, 0, 0

    def find(self, steering: float, width: int) -> list[Guide]:
        """The best guides after this command: one that leads on, if any, and one to stop on."""
        stations, self._steering = self._stations, steering
        stations.lay_out()
        self._scene.wary = True
        self.met_traffic = self._met_edge = self._met_disc = False
        self._commit(False)
        self._living[0], alive, self._count = 0, 1, 1
        best = stopping = 0
        node = reached = stations.committed
        while alive > 0 and node < stations.last:
            first, self._depth = self._count, node
            for k in range(alive):
                for choice in range(self._choices):
                    self._grow(self._living[k], choice, node)
            alive = self._prune(first, width)
            if alive > 0:
                node += stations.piece
                best, reached = self._living[0], node
                stopping = best if node <= stations.rest else stopping
        found = [self._guide(stopping, reached >= stations.rest, False)]
        return [self._guide(best, True, True), *found] if reached == stations.last else found

    @property
    def objection(self) -> Reason:
        """What the last search ran into."""
        if self._met_disc or self.met_traffic:
            return Reason.OBSTACLE
        return Reason.ROAD_EDGE if self._met_edge else Reason.MODEL_LIMIT

    def _commit(self, record: bool) -> None:
        """The first branch: as far as the commands in flight, and this one, have decided."""
        start, m, x, stations = self._start, self._model, self._start.state, self._stations
        way, pace, rolling = start.way, abs(x.speed), max(abs(x.speed), 2 * m.wheelbase)
        scale = way / m.steering_for(x.speed)
        wheel, asked = scale * x.wheel / m.gain, scale * self._steering
        present = wheel + (x.turn - pace * wheel) / rolling
        # A lag turns the car as far as a delay of its length would, with its state held.
        turned = m.tyre_time(x.speed) * present + m.lag * wheel + m.step / 2 * asked
        for k in range(start.lead + 1):
            turned += scale * start.sent[k] * m.step * (start.part if k == 0 else 1.0)
        halfway = 2 * turned / stations.response - (present + asked) / 2

        self._branches[0, _X] = x.x - m.b * math.cos(x.yaw)
        self._branches[0, _Y] = x.y - m.b * math.sin(x.yaw)
        heading = x.yaw + way * (x.slip - m.b * x.turn) / rolling
        self._branches[0, _HEADING] = heading + (0.0 if way > 0 else _HALF_TURN)
        self._branches[0, _BEND], self._branches[0, _NODE] = present, self._scene.home
        self._branches[0, _COST] = self._branches[0, _STRAY] = self._branches[0, _STRAIN] = 0.0
        for j in range(stations.committed + 1):
            if j > 0:
                self._move(0, j, asked if j == stations.committed else halfway)
            if record:
                self._record(0, j)

    def _grow(self, parent: int, choice: int, node: int) -> None:
        """Add the branch that this choice leads to, unless it hits something."""
        if choice == _MIDDLE and not self._scene.has_road:
            return
        branch = self._count
        for column in range(10):
            self._branches[branch, column] = self._branches[parent, column]
        self._branches[branch, _PARENT], self._branches[branch, _CHOICE] = parent, choice
        for j in range(node + 1, node + self._stations.piece + 1):
            self._steer(branch, choice, j, j == node + 1)
            if not self._score(branch, j):
                return
        self._count += 1

    def _steer(self, branch: int, choice: int, j: int, first: bool) -> None:
        stations, scene, m = self._stations, self._scene, self._model
        bend, gentle = self._branches[branch, _BEND], stations.gentle[j]
        usual, wanted = 0.0, bend
        if scene.has_road:
            road = scene.road
            node = road.locate(
                self._branches[branch, _X],
                self._branches[branch, _Y],
                int(self._branches[branch, _NODE]),
            )
            self._branches[branch, _NODE] = node
            course = self._branches[branch, _HEADING] - road.heading
            along = 1.0 if math.cos(course) > 0 else -1.0
            usual = road.curvature_at(road.s + stations.length[j], node) if along > 0 else road.bend
            usual *= along / max(1 - usual * road.offset, 0.5)
            if choice == _MIDDLE:  # a little to the inside of a bend, since the nose swings out
                self._lane = (min(road.left, 1e3) - min(road.right, 1e3)) / 2
                self._lane += along * usual * (m.nose + m.b) * (m.nose + m.b) / 4
            elif first:
                self._lane = road.offset + math.sin(course) * stations.reach[j] / 2
            reach = max(0.8 * stations.reach[j], 2 * stations.length[j])
            pull = along * ((self._lane - road.offset) / reach - 1.8 * math.sin(course)) / reach
            wanted = usual + min(max(pull, -gentle), gentle)
        if choice > _MIDDLE:
            wanted = usual + self._turns[choice - 2] * gentle
        wanted = min(max(wanted, -stations.most[j]), stations.most[j])
        # Back toward the road's own curvature it may always turn at the full rate.
        slew, ease = stations.slew[j], stations.ease[j]
        harsh = choice > _MIDDLE and abs(self._turns[choice - 2]) > 1
        low, high = min(bend - ease, usual), max(bend + ease, usual)
        wanted = min(
            max(wanted if harsh else min(max(wanted, low), high), bend - slew), bend + slew
        )
        self._move(branch, j, wanted)

        effort = abs(wanted - usual) / gentle
        change = (wanted - bend) / gentle
        self._branches[branch, _COST] += _EFFORT * effort * effort + _CHANGE * change * change
        strained = effort > 1.001 and abs(wanted - usual) > abs(bend - usual)
        if strained or not low - 1e-9 <= wanted <= high + 1e-9:
            self._branches[branch, _COST] += _HARSHNESS
            self._branches[branch, _STRAIN] = 1.0

    def _move(self, branch: int, j: int, bend: float) -> None:
        m, length, reach = self._model, self._stations.length[j], self._stations.reach[j]
        heading, before = self._branches[branch, _HEADING], self._branches[branch, _BEND]
        chord, turned = heading + length * (2 * before + bend) / 6, length * (before + bend) / 2
        self._branches[branch, _X] += length * (1 - turned * turned / 24) * math.cos(chord)
        self._branches[branch, _Y] += length * (1 - turned * turned / 24) * math.sin(chord)
        self._branches[branch, _HEADING], self._branches[branch, _BEND] = heading + turned, bend
        settled = (m.spread * abs(bend) + m.offset / m.wheelbase) / m.gain * reach * reach
        stray = self._branches[branch, _STRAY]
        self._branches[branch, _STRAY] += (settled - stray) * length / (length + 3 * reach)

    def _score(self, branch: int, j: int) -> bool:
        """Charge for the step that ended on node j. False if it hits."""
        m, stations, scene, box = self._model, self._stations, self._scene, self._box
        way, length = self._start.way, stations.length[j]
        heading = self._branches[branch, _HEADING] - self._branches[branch, _BEND] * length / 8
        box.place(
            self._branches[branch, _X],
            self._branches[branch, _Y],
            heading + (0.0 if way > 0 else _HALF_TURN),
        )
        skipped = max(length - (m.nose - m.tail), 0.0)  # between this body and the last
        box.ahead = m.nose + m.b + (skipped if way < 0 else 0.0)
        box.behind = m.tail + m.b - (skipped if way > 0 else 0.0)
        box.front = box.rear = m.half_width + self._branches[branch, _STRAY]
        box.early, box.late = max(stations.early[j], 0.0), max(stations.late[j], 0.0)
        scene.node = int(self._branches[branch, _NODE])
        gap = scene.from_fixed(box)
        if j > stations.rest:  # a way on that only just fits is a trap
            gap -= _WAY_ON * self._reserve
        if gap < 0:
            self._met_edge |= scene.edge_is_nearest
            self._met_disc |= not scene.edge_is_nearest
        elif j <= stations.rest:
            if j == stations.rest:
                box.late += self.linger
            gap = min(gap, scene.from_moving(box))
            self.met_traffic |= gap < 0
            if gap >= 0 and scene.least_sight > 0 and scene.sight_ahead(box) < scene.least_sight:
                return False
        used = max(1 - gap / self._reserve, 0.0)
        self._branches[branch, _COST] += _CROWDING * used * used * (1 + 4 * used * used)
        return gap >= 0

    def _prune(self, first: int, width: int) -> int:
        """Keep the cheapest branches that head for different places, and count them."""
        m, alive = self._model, 0
        j = min(self._depth + self._stations.piece + 1, self._stations.last)
        ahead = self._stations.piece * self._stations.length[j] + m.wheelbase
        apart = self._reserve / 2 + 0.08 * ahead
        for branch in range(first, self._count):
            heading = self._branches[branch, _HEADING] + self._branches[branch, _BEND] * ahead / 4
            self._aims[branch - first, 0] = self._branches[branch, _X] + ahead * math.cos(heading)
            self._aims[branch - first, 1] = self._branches[branch, _Y] + ahead * math.sin(heading)
            self._aims[branch - first, 2] = self._branches[branch, _COST]
        while alive < width:
            best, least = -1, 1e18
            for k in range(self._count - first):
                if self._aims[k, 2] < least:
                    best, least = k, self._aims[k, 2]
            if best < 0:
                break
            self._living[alive] = first + best
            alive += 1
            for k in range(self._count - first):
                dx, dy = (
                    self._aims[k, 0] - self._aims[best, 0],
                    self._aims[k, 1] - self._aims[best, 1],
                )
                if dx * dx + dy * dy < apart * apart:
                    self._aims[k, 2] = 1e18
        return alive

    def _guide(self, branch: int, clear: bool, leads_on: bool) -> Guide:
        """Play a branch's choices again, and carry on to the last node."""
        stations, gentle, choices = self._stations, not self._branches[branch, _STRAIN], []
        while branch > 0:
            choices.append(int(self._branches[branch, _CHOICE]))
            branch = int(self._branches[branch, _PARENT])
        self._commit(True)
        for node in range(stations.committed, stations.last, stations.piece):
            choice = choices.pop() if choices else _CARRY_ON
            for j in range(node + 1, node + stations.piece + 1):
                self._steer(0, choice, j, j == node + 1)
                self._record(0, j)
        return Guide(Curve(np.array(self._nodes[: stations.last + 1])), clear, leads_on, gentle)

    def _record(self, branch: int, j: int) -> None:
        self._nodes[j, 0] = self._nodes[j - 1, 0] + self._stations.length[j] if j > 0 else 0.0
        for column in range(_BEND + 1):
            self._nodes[j, column + 1] = self._branches[branch, column]
