"""Lays out each whole object's envelope: along its predicted path, its lane or its arc.

With no map, a lane has two witnesses: the vehicle's own arc and the object's. docs/traffic.md
gives the rules in words.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.movers import (
    BRAKES,
    CROSSES,
    CUT,
    DRIFT,
    FASTEST,
    IS_DOUBTFUL,
    LEG,
    LEGS,
    LONG,
    MOST_DRIFT,
    MOVER_COLUMNS,
    ROUND,
    SINCE,
    SLOWEST,
    SURE_SPEED,
    WANDERS,
    WIDE,
)
from rcbf_ros.world.objects import (
    AGE,
    ERROR,
    HALF_LENGTH,
    HALF_WIDTH,
    IS_PERSON,
    LAG,
    RADIUS,
    SIDE_ERROR,
    SWAY,
    TURN,
    VX,
    VY,
    YAW,
    Objects,
    X,
    Y,
)
from rcbf_ros.world.road import Road

_LEGS = 32
_ALIGNED = 0.3  # rad within which an object drives along a lane
_JOG_ANGLE, _JOG_SHIFT = 0.04, 6.0  # a lane change: its least angle, and its most half widths
_TURNED = 5.0  # s: times its sway, the most by which an object has turned of late
_SETTLING = 1.0  # s in which its motion across the lane dies away
_STEADY = 0.003  # rad/s of sway, below which neither witness is the steadier
_DRIFT_SHARE = 0.1  # of a vehicle's width: how far it may stray from its track
_DRIFT_TIME = 1.5  # s in which it may do so, and for which an error of its velocity adds to that
_DRIFT_ANGLE = 0.02  # rad at which it may do so, at the most
_WANDER_TIME = 3.0  # s for which a person's drift adds up
_FOLLOWING = 0.5  # the cosine within which something behind is a follower
_BEND_ERROR = 0.15  # the share by which a measured bend may be off
_JUNCTION = 1.2  # rad
_UNEVEN = 2.0  # half widths, in the turn that an arc leaves unexplained times the distance
_MOST_TURN = 1.6  # rad, after which an arc runs straight on


class Viewpoint(NamedTuple):
    """The vehicle, for which the envelopes are laid out. It faces its direction of travel."""

    x: float
    y: float
    heading: float
    speed: float
    tail: float  # from (x, y) to its trailing end
    half_width: float  # with the room that it keeps
    leads: bool  # it drives forward, so what is behind it must keep its distance
    curvature: float = 0.0
    sway: float = 0.0  # as in a Course
    turned: float = 0.0  # likewise
    has_lanes: bool = False  # other vehicles drive in lanes beside its own
    keeps_side: bool = False  # and oncoming ones keep to their side of the road
    room: float = 0.0  # the part of `half_width` that a vehicle may use to pass it
    swing: float = 0.0  # s for which its tail may yet swing out


class Forecast:
    """It is complete for a vehicle that stays within `reach`, for `span` seconds.

    It leaves `tracks`, `movers` and `names` for a Traffic. `tailgater` names what is right behind
    with no room to brake.
    """

    def __init__(
        self,
        objects: Objects,
        own: Viewpoint,
        road: Road,
        deceleration: float,
        wander: float,
        reach: float,
        span: float,
    ) -> None:
        """Others brake by up to `deceleration`, and a person strays at up to `wander`."""
        self._rows, self._road, self._curve = objects.rows, road, road.curve
        self._own_x, self._own_y, self._own_heading, self._own_speed = own[:4]
        self._tail, self._own_width, self._leads, self._own_bend, self._own_sway = own[4:9]
        self._has_lanes, self._deceleration, self._wander = own.has_lanes, deceleration, wander
        self._turned, self._keeps_side = own.turned, own.keeps_side
        self._room, self._swing = own.room, own.swing
        self._cos, self._sin = math.cos(self._own_heading), math.sin(self._own_heading)
        self._home = self._curve.locate(self._own_x, self._own_y, road.home)
        self._own_s, self._own_offset = self._curve.s, self._curve.offset
        self._way = math.copysign(1.0, math.cos(self._own_heading - self._curve.heading))
        self.tailgater = ""

        count = len(objects.names)
        most = 2 * count if road.mapped else count
        tracks, movers = np.zeros((most, _LEGS + 1, 3)), np.zeros((most, MOVER_COLUMNS))
        self._tracks, self._movers, self.names, self._mover = tracks, movers, [], 0
        for k in range(count):
            if self._describe(k, reach, span) and not self._keeps_its_distance(k, objects.names):
                self._lay_track(k, objects.paths[k])
                self.names.append(objects.names[k])
                self._mover += 1
                if road.mapped and objects.paths[k] is None and self._has_jog():
                    self._carry_straight_on(k)
        self.tracks, self.movers = tracks[: self._mover], movers[: self._mover]

    def _describe(self, k: int, reach: float, span: float) -> bool:
        """Fill in all of a mover but its track. It returns whether that can meet the vehicle."""
        rows, movers, mover = self._rows, self._movers, self._mover
        self._speed = speed = math.hypot(rows[k, VX], rows[k, VY])
        self._course = math.atan2(rows[k, VY], rows[k, VX]) if speed > 0 else rows[k, YAW]
        cos, sin = (
            abs(math.cos(rows[k, YAW] - self._course)),
            abs(math.sin(rows[k, YAW] - self._course)),
        )
        movers[mover, LONG] = rows[k, HALF_LENGTH] * cos + rows[k, HALF_WIDTH] * sin
        movers[mover, WIDE] = rows[k, HALF_WIDTH] * cos + rows[k, HALF_LENGTH] * sin
        movers[mover, ROUND], movers[mover, SINCE] = rows[k, RADIUS], rows[k, AGE]
        error, is_person = rows[k, ERROR], rows[k, IS_PERSON] != 0
        slowest = speed - error - self._deceleration * rows[k, LAG]
        movers[mover, SLOWEST] = 0.0 if is_person else max(slowest, 0.0)  # a person stops at once
        movers[mover, FASTEST], movers[mover, BRAKES] = speed + error, 1.0
        movers[mover, SURE_SPEED] = max(speed - error, 0.0)
        movers[mover, WANDERS] = rows[k, IS_PERSON]
        if is_person:
            movers[mover, DRIFT] = max(self._wander, error)
            movers[mover, MOST_DRIFT] = _WANDER_TIME * movers[mover, DRIFT]
        else:
            most = _DRIFT_SHARE * 2 * (rows[k, HALF_WIDTH] + rows[k, RADIUS])
            movers[mover, MOST_DRIFT] = most + _DRIFT_TIME * rows[k, SIDE_ERROR]
            movers[mover, DRIFT] = (
                min(most / _DRIFT_TIME, _DRIFT_ANGLE * speed) + rows[k, SIDE_ERROR]
            )
        self._length = (speed + error) * (span + rows[k, AGE])
        size = movers[mover, LONG] + movers[mover, WIDE] + rows[k, RADIUS]
        away = math.hypot(rows[k, X] - self._own_x, rows[k, Y] - self._own_y)
        return away <= reach + self._length + size + movers[mover, MOST_DRIFT]

    def _keeps_its_distance(self, k: int, names: Sequence[str]) -> bool:
        """Whether it comes from behind: in the vehicle's own lane, or with room to fall back."""
        rows, movers, mover = self._rows, self._movers, self._mover
        self._place(rows[k, X], rows[k, Y], self._home)
        onward = math.cos(self._course - self._lane)
        movers[mover, CROSSES] = self._speed > 0 and onward < _FOLLOWING
        if not (self._leads and self._speed > 0 and onward > _FOLLOWING):
            return False
        behind = -self._along - self._speed * onward * rows[k, AGE] - self._tail
        gap = behind - movers[mover, LONG] - movers[mover, ROUND]
        closing = max(self._speed * onward - self._own_speed, 0.0)
        braking = closing * closing / (2 * self._deceleration)
        beside = abs(self._aside) - self._own_width - movers[mover, WIDE] - movers[mover, ROUND]
        if beside > 0:
            return gap > 2 * braking + self._speed * self._swing  # on half its brakes
        if behind > 0 and closing > 0 and gap < braking and beside < -self._room:
            self.tailgater = names[k]
        return (gap if self._swing > 0 else behind) > 0

    def _place(self, x: float, y: float, node: int) -> int:
        """Beside the vehicle's lane: how far `_along` and `_aside`, and `_lane` and `_bend` there.

        The lane is the map's, or else the vehicle's own arc.
        """
        if self._road.mapped:
            curve = self._curve
            node = curve.locate(x, y, node)
            along = curve.s - self._own_s
            along = math.remainder(along, curve.length) if curve.closed else along
            self._along, self._aside = (
                self._way * along,
                self._way * (curve.offset - self._own_offset),
            )
            self._lane = curve.heading + (0.0 if self._way > 0 else math.pi)
            self._bend = self._way * curve.bend / max(1 - curve.bend * curve.offset, 0.3)
            return node
        dx, dy, bend = x - self._own_x, y - self._own_y, self._own_bend
        ahead, left = dx * self._cos + dy * self._sin, dy * self._cos - dx * self._sin
        turned = math.atan2(bend * ahead, 1 - bend * left)
        stretch = math.hypot(bend * ahead, 1 - bend * left)
        self._along = turned / bend if abs(bend) > 1e-9 else ahead
        self._aside = (2 * left - bend * (ahead * ahead + left * left)) / (1 + stretch)
        self._lane, self._bend = self._own_heading + turned, bend / max(stretch, 0.3)
        return node

    def _lay_track(self, k: int, path: Array | None) -> None:
        rows, tracks, mover = self._rows, self._tracks, self._mover
        tracks[mover, 0, 0], tracks[mover, 0, 1] = rows[k, X], rows[k, Y]
        if self._speed == 0 or (path is None and (rows[k, IS_PERSON] != 0 or not self._has_lanes)):
            self._movers[mover, LEG] = self._movers[mover, LEGS] = self._leg = 1.0
            self._extend(0, self._course)
            return
        self._movers[mover, LEG], self._movers[mover, LEGS] = self._length / _LEGS, _LEGS
        self._leg, bend = self._length / _LEGS, rows[k, TURN] / self._speed
        askew = math.remainder(self._course - self._lane, math.pi)
        is_oncoming = math.cos(self._course - self._lane) < 0
        if path is not None:
            self._follow_path(path)
        elif abs(askew) < _ALIGNED and self._road.mapped:
            self._follow_map(askew, -1.0 if is_oncoming else 1.0)
        elif abs(askew) < _ALIGNED and not is_oncoming:
            # Whichever of the two has been driving more steadily knows the lane better.
            its, own = rows[k, SWAY] * rows[k, SWAY], self._own_sway * self._own_sway
            share = its / (its + own + _STEADY * _STEADY)
            self._follow_arc(bend + share * (self._bend - bend), share * askew)
        elif is_oncoming and self._along > 0 and not self._road.mapped:
            self._movers[mover, IS_DOUBTFUL] = self._is_lane_unknown(k, bend)
            self._join_own_lane(bend)
        else:
            self._follow_arc(bend, 0.0)
        self._allow_for_bends()

    def _extend(self, leg: int, heading: float) -> None:
        tracks, mover = self._tracks, self._mover
        tracks[mover, leg + 1, 0] = tracks[mover, leg, 0] + self._leg * math.cos(heading)
        tracks[mover, leg + 1, 1] = tracks[mover, leg, 1] + self._leg * math.sin(heading)

    def _left_of(self, askew: float, leg: int) -> float:
        """The mean, over that leg, of an angle to the lane that dies away."""
        rate = self._leg / (self._speed * _SETTLING)
        return askew * math.exp(-rate * leg) * (1 - math.exp(-rate)) / rate

    def _follow_arc(self, bend: float, askew: float) -> None:
        most = _MOST_TURN + abs(self._own_bend) * self._length  # further, in a bend that both take
        for leg in range(_LEGS):
            turned = min(max(bend * self._leg * (leg + 0.5), -most), most)
            self._extend(leg, self._course - askew + turned + self._left_of(askew, leg))

    def _follow_map(self, askew: float, way: float) -> None:
        """`way` is 1 if it goes the vehicle's way, and -1 against it."""
        tracks, mover, aside = self._tracks, self._mover, self._aside
        node = self._place(tracks[mover, 0, 0], tracks[mover, 0, 1], self._home)
        for leg in range(_LEGS):
            turned, across = way * self._bend * self._leg / 2, self._left_of(askew, leg)
            self._extend(leg, self._lane + (0.0 if way > 0 else math.pi) + turned + across)
            aside += way * self._leg * math.sin(across)
            node = self._place(tracks[mover, leg + 1, 0], tracks[mover, leg + 1, 1], node)
            tracks[mover, leg + 1, 0] -= (aside - self._aside) * math.sin(self._lane)
            tracks[mover, leg + 1, 1] += (aside - self._aside) * math.cos(self._lane)

    def _has_jog(self) -> bool:
        """Whether the last track steps aside by a lane or less, and then resumes its course.

        The road may do that. Or the path may be changing lanes, and the object will not.
        """
        tracks, mover, has_left = self._tracks, self._mover - 1, False
        cos, sin, before = math.cos(self._course), math.sin(self._course), 0.0
        for leg in range(int(self._movers[mover, LEGS])):
            dx = tracks[mover, leg + 1, 0] - tracks[mover, 0, 0]
            shift = (tracks[mover, leg + 1, 1] - tracks[mover, 0, 1]) * cos - dx * sin
            if abs(shift) > _JOG_SHIFT * (self._own_width - self._room):
                return False
            if has_left and abs(shift - before) < _JOG_ANGLE / 2 * self._leg:
                return True
            has_left, before = has_left or abs(shift - before) > _JOG_ANGLE * self._leg, shift
        return False

    def _carry_straight_on(self, k: int) -> None:
        """A second envelope for the last object, or its only one if the path has left it."""
        rows, tracks, movers, last = self._rows, self._tracks, self._movers, self._mover - 1
        self._place(rows[k, X], rows[k, Y], self._home)
        askew = math.remainder(self._course - self._lane, math.pi)
        if abs(askew) > _JOG_ANGLE / 4 + _TURNED * rows[k, SWAY]:
            self._mover = last
        else:
            movers[last + 1, :], tracks[last + 1, :, :] = movers[last, :], tracks[last, :, :]
            movers[last, CROSSES] = 0.0  # the straight one says where not to wait
            self.names.append(self.names[last])
        self._follow_arc(0.0, 0.0)
        self._allow_for_bends()
        self._mover += 1

    def _is_lane_unknown(self, k: int, bend: float) -> bool:
        """Whether the road bends so unevenly, between the two, that its side cannot be told.

        A swerve of the vehicle's own must not pass for a bend, so its recent heading counts too.
        """
        away = math.hypot(self._rows[k, X] - self._own_x, self._rows[k, Y] - self._own_y)
        least = math.inf
        for recent in range(2):
            heading = self._own_heading - recent * self._turned
            turn = math.remainder(self._course + math.pi - heading, math.tau)
            least = min(least, abs(turn + bend * away) + _BEND_ERROR * abs(turn))
        # Something that comes across at a wide angle, and does not turn, is at a junction.
        is_crossing = least > _JUNCTION and abs(bend) * away < _ALIGNED
        return self._keeps_side and not is_crossing and least * away > _UNEVEN * self._own_width

    def _join_own_lane(self, bend: float) -> None:
        """Oncoming, it keeps its arc until that is parallel to the vehicle's, and then stays so."""
        tracks, mover, heading = self._tracks, self._mover, self._course
        askew = math.remainder(heading - self._lane - math.pi, math.tau)
        for leg in range(_LEGS):
            closing, share = (bend + self._bend) * self._leg, 1.0  # of the leg, on its own arc
            if askew * (askew + closing) <= 0 and self._along > 0:
                share = -askew / closing if askew != 0 else 0.0
            turned, after = bend * self._leg * share, -self._bend * self._leg * (1 - share)
            self._extend(leg, heading + turned * (1 - share / 2) + after * (1 - share) / 2)
            heading, bend = heading + turned + after, bend if share == 1 else -self._bend
            self._place(tracks[mover, leg + 1, 0], tracks[mover, leg + 1, 1], 0)
            askew = math.remainder(heading - self._lane - math.pi, math.tau) if share == 1 else 9.0

    def _follow_path(self, path: Array) -> None:
        """Each leg ends where the path is that far along. Beyond its end it runs straight on."""
        tracks, mover, point = self._tracks, self._mover, 0
        x, y, heading, left = tracks[mover, 0, 0], tracks[mover, 0, 1], self._course, 0.0
        for leg in range(_LEGS):
            wanted = self._leg
            while wanted > left:
                x, y, wanted = (
                    x + left * math.cos(heading),
                    y + left * math.sin(heading),
                    wanted - left,
                )
                point, left = point + 1, math.inf
                if point < len(path):
                    dx, dy = (
                        path[point, 0] - path[point - 1, 0],
                        path[point, 1] - path[point - 1, 1],
                    )
                    left = math.hypot(dx, dy)
                    heading = math.atan2(dy, dx) if left > 1e-3 else heading
            x, y, left = (
                x + wanted * math.cos(heading),
                y + wanted * math.sin(heading),
                left - wanted,
            )
            tracks[mover, leg + 1, 0], tracks[mover, leg + 1, 1] = x, y

    def _allow_for_bends(self) -> None:
        """A leg cuts across a bend, and the body on it points along the bend and not the leg."""
        tracks, mover, before = self._tracks, self._mover, self._course
        for leg in range(_LEGS):
            dx = tracks[mover, leg + 1, 0] - tracks[mover, leg, 0]
            heading = math.atan2(tracks[mover, leg + 1, 1] - tracks[mover, leg, 1], dx)
            turned = abs(math.remainder(heading - before, math.tau)) * (2.0 if leg == 0 else 1.0)
            cut = min(turned, 2.0) * (self._leg / 8 + self._movers[mover, LONG] / 2)
            tracks[mover, leg, CUT], before = cut, heading
            if leg > 0:
                tracks[mover, leg - 1, CUT] = max(tracks[mover, leg - 1, CUT], cut)
