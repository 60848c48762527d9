"""Where what moves will be. It keeps its velocity along and across the path."""

import math
from typing import NamedTuple

import numpy as np

from rcbf_ros.car.decision import Plane, Situation
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array
from rcbf_ros.world.path import CurvedPath

_LEGS = 32  # straight pieces in the track of something that follows a curved path


class Traffic(NamedTuple):
    tracks: Array  # (movers, places, 2): where each is now, and after each interval
    radii: Array
    interval: float
    tailgated: bool  # something right behind no longer has room to brake


def predict(p: FilterParameters, now: Situation, rows: Array, plane: Plane, way: float) -> Traffic:
    """`rows` hold Obstacle's fields."""
    path, (following, has_room) = now.path, _followers(p, now, rows, way)
    legs = _LEGS if isinstance(path, CurvedPath) else 1
    span = p.lookahead.horizon + 2 * abs(plane.motion.forward) / p.braking.deceleration
    times = np.linspace(0, span, 2 * legs + 1)
    s, e, radius, s_dot, e_dot = rows[~following].T[:, :, None]
    points = path.points(s + s_dot * times, e + e_dot * times)
    tracks, middles = points[:, ::2], points[:, 1::2]
    # A leg cuts across a bend, by as much as its middle is off the true track.
    cut = middles - (tracks[:, 1:] + tracks[:, :-1]) / 2
    radii = radius[:, 0] + np.hypot(*cut.T).max(0)
    return Traffic(tracks, radii, span / legs, bool((following & ~has_room).any()))


def _followers(p: FilterParameters, now: Situation, rows: Array, way: float) -> tuple[Array, Array]:
    """Which are right behind, and which have room to brake. Our braking is no answer to them."""
    car, x, along = p.vehicle, now.state, math.copysign(1.0, math.cos(now.state.psi))
    s, e, radius, s_dot, e_dot = rows.T
    gap = along * now.path.wrap(now.s - s) - radius - car.radius + min(car.ends)
    closing = np.maximum(along * (s_dot - x.speed), 0.0)
    in_line = np.abs(e - x.e) < radius + car.radius + car.width / 2
    behind = gap > np.where(closing > 0, -radius, 0.0)
    following = in_line & behind & (along * s_dot > np.abs(e_dot)) & (way > 0)
    return following, gap > closing**2 / (2 * p.braking.deceleration)
