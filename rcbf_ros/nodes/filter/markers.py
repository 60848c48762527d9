"""Shapes for RViz, in the odometry's frame."""

import cmath
import math
from collections.abc import Callable, Sequence

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from rcbf_ros.core.types import Array
from rcbf_ros.world import movers
from rcbf_ros.world.body import Body
from rcbf_ros.world.box import Tube
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.objects import AGE, HALF_LENGTH, HALF_WIDTH, RADIUS, VX, VY, YAW, Objects, X, Y
from rcbf_ros.world.traffic import Traffic

_ENVELOPE_TIME = 2.0  # s
_COLOURS = {
    "obstacles": (0.84, 0.37, 0.0),
    "objects": (0.84, 0.37, 0.0),
    "envelopes": (0.94, 0.89, 0.26),
    "remembered": (0.8, 0.47, 0.65),
    "unseen": (0.3, 0.3, 0.3),
    "footprint": (0.34, 0.71, 0.91),
    "corridor": (0.9, 0.62, 0.0),
    "predicted": (0.0, 0.62, 0.45),
    "nominal": (0.6, 0.6, 0.6),
    "filtered": (0.0, 0.45, 0.7),
}


def discs(name: str, rows: Array) -> list[Marker]:
    """Radii are rounded up by at most a quarter, so that a few markers show a whole scan."""
    sizes = np.ceil(np.log(np.maximum(rows[:, 2], 0.03)) / math.log(1.25))
    found = []
    for index, size in enumerate(np.unique(sizes).tolist()):
        centres = rows[sizes == size, :2].tolist()
        found.append(_marker(name, index, Marker.SPHERE_LIST, centres, [2 * 1.25**size] * 3))
    return found


def objects(found: Objects) -> list[Marker]:
    """Each one's outline where it should be by now, and a line for a second of its velocity."""
    strokes: list[complex] = []
    for row in found.rows.tolist():
        velocity = complex(row[VX], row[VY])
        centre = complex(row[X], row[Y]) + velocity * row[AGE]
        half = complex(row[HALF_LENGTH] + row[RADIUS], row[HALF_WIDTH] + row[RADIUS])
        ring = centre + np.array([half, half.conjugate(), -half, -half.conjugate()]) * cmath.rect(
            1, row[YAW]
        )
        strokes += [*np.roll(ring.repeat(2), -1).tolist(), centre, centre + velocity]
    return _strokes("objects", strokes)


def envelopes(traffic: Traffic) -> list[Marker]:
    """The outline of where each may get to in the next few seconds."""
    strokes: list[complex] = []
    for mover in range(traffic.count):
        if traffic.moves(mover):
            strokes += np.roll(_outline(traffic, mover, _ENVELOPE_TIME).repeat(2), -1).tolist()
    return _strokes("envelopes", strokes)


def _outline(traffic: Traffic, mover: int, time: float) -> Array:
    row, track = (
        np.asarray(traffic.movers)[mover],
        np.asarray(traffic.tracks)[mover, :, :2] @ [1, 1j],
    )
    times = np.linspace(0, time + row[movers.SINCE], 9)
    legs = times * row[movers.FASTEST] / row[movers.LEG]
    leg = np.minimum(legs, row[movers.LEGS] - 1).astype(int)
    steps = track[leg + 1] - track[leg]
    facing, middle = np.exp(1j * np.angle(steps)), track[leg] + steps * (legs - leg)
    middle[[0, -1]] += facing[[0, -1]] * (row[movers.LONG] + row[movers.ROUND]) * [-1, 1]
    drift = np.minimum(row[movers.DRIFT] * times, row[movers.MOST_DRIFT])
    side = 1j * facing * (row[movers.WIDE] + row[movers.ROUND] + drift)
    return np.r_[middle + side, (middle - side)[::-1]]


def _strokes(name: str, ends: list[complex]) -> list[Marker]:
    points = [(end.real, end.imag) for end in ends]
    return [_marker(name, 0, Marker.LINE_LIST, points, [0.03, 0.0, 0.0])] if ends else []


def cells(name: str, centres: Array, size: float) -> list[Marker]:
    marker = _marker(name, 0, Marker.CUBE_LIST, centres.tolist(), [size, size, 0.01])
    marker.color.a = 0.3
    return [marker]


def footprint(body: Body, at: Motion) -> list[Marker]:
    return line("footprint", 0, body.outline(at.x, at.y, at.yaw).tolist(), body.reach / 20 + 0.005)


def line(name: str, index: int, points: Sequence[Sequence[float]], width: float) -> list[Marker]:
    if len(points) < 2:
        return []
    return [_marker(name, index, Marker.LINE_STRIP, points, [width, 0.0, 0.0])]


def tube(boxes: Tube, radius: float, width: float) -> list[Marker]:
    """Its middle, and its two flanks."""
    corners = boxes.corners(radius)
    found = line("predicted", 0, corners.mean(1).tolist(), width)
    for side, (front, rear) in enumerate(((0, 3), (1, 2))):
        flank = [corners[0, rear].tolist(), *corners[:, front].tolist()]
        found += line("corridor", side, flank, width)
    return found


def arrow(name: str, body: Motion, ahead: float, angle: float, length: float) -> list[Marker]:
    """From `ahead` of the body's centre, at `angle` to its heading."""
    x, y = body.x + ahead * math.cos(body.yaw), body.y + ahead * math.sin(body.yaw)
    tip = x + length * math.cos(body.yaw + angle), y + length * math.sin(body.yaw + angle)
    width = max(abs(length), 0.1) / 25
    return [_marker(name, 0, Marker.ARROW, [(x, y), tip], [width, 2 * width, 0.0])]


def _marker(
    name: str, index: int, kind: int, points: Sequence[Sequence[float]], scale: Sequence[float]
) -> Marker:
    red, green, blue = _COLOURS[name]
    marker = Marker(ns=name, id=index, type=kind, color=ColorRGBA(r=red, g=green, b=blue, a=0.9))
    marker.points = [Point(x=x, y=y) for x, y in points]
    marker.scale.x, marker.scale.y, marker.scale.z = scale
    return marker


def moved(sketch: Callable[[], list[Marker]], shift: complex, turn: float) -> list[Marker]:
    """Turned about the origin, and then shifted. Each lies level, so it has only a yaw."""
    for marker in (found := sketch()):
        at, facing = marker.pose.position, marker.pose.orientation
        place = shift + complex(at.x, at.y) * cmath.rect(1.0, turn)
        half = complex(facing.w, facing.z) * cmath.rect(1.0, turn / 2)
        at.x, at.y, facing.w, facing.z = place.real, place.imag, half.real, half.imag
    return found
