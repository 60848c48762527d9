"""The tracks of moving discs. Each keeps its velocity along and across the path."""

import math

import numpy as np

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.situation import Situation
from rcbf_ros.core.types import Array
from rcbf_ros.world import movers as columns
from rcbf_ros.world.path import CurvedPath, Path
from rcbf_ros.world.traffic import SAME_WAY

_LEGS = 32  # straight pieces in the track of something that follows a curved path
_ROUNDS, _SETTLED = 8, 0.005  # of the search for its places there, and the last change in m
_ALIGNED = 0.35  # the sine within which a car counts as driving along its path


def predict_discs(
    p: FilterParameters,
    now: Situation,
    rows: Array,
    direction: float,
    mapped: bool,
    reach: float,
    span: float,
) -> tuple[Array, Array, bool]:
    """Tracks and movers for a Traffic, and whether something right behind has no room to brake.

    It is complete for a car that stays within `reach`, for `span` seconds. `rows` are the
    snapshot's traffic, or else Obstacle's fields and an age.
    """
    path, astray = now.path, rows[:0]
    if now.snapshot:
        rows, astray = _placed(now, rows, reach, span)
    following, has_room = _followers(p, now, rows, direction)
    rows, legs = rows[~following], _LEGS if isinstance(path, CurvedPath) else 1
    span += float(max(rows[:, 5].max(initial=0.0), astray[:, 5].max(initial=0.0)))
    times = np.linspace(0, span, 2 * legs + 1)

    points, error = _along_path(path, rows, times, by_ground=now.snapshot is not None)
    tracks, middles = points[:, ::2], points[:, 1::2]
    # A leg cuts across a bend, by as much as its middle is off the true track.
    cuts = np.linalg.norm(middles - (tracks[:, 1:] + tracks[:, :-1]) / 2, axis=2)
    cuts += np.maximum.accumulate(error, axis=1)[:, 2::2]
    tracks = np.dstack([tracks, np.concatenate([cuts, cuts[:, -1:]], axis=1)])
    _, _, radius, s_dot, e_dot, age = rows.T
    onward = direction * math.copysign(1.0, math.cos(now.state.psi)) * s_dot
    leads = mapped & (onward > SAME_WAY * np.hypot(s_dot, e_dot))
    if len(astray):  # they are beside no part of the path, and go straight on
        straight = astray[:, None, :2] + astray[:, None, 3:5] * times[::2, None]
        tracks = np.concatenate([tracks, np.dstack([straight, 0 * straight[:, :, 0]])])
        radius, age = np.r_[radius, astray[:, 2]], np.r_[age, astray[:, 5]]
        leads = np.r_[leads, np.zeros(len(astray))]

    movers, first = np.zeros((len(tracks), columns.MOVER_COLUMNS)), tracks[:, 1] - tracks[:, 0]
    leg, yaw = np.hypot(first[:, 0], first[:, 1]) + 1e-12, now.motion.yaw
    against = -direction * (first[:, 0] * math.cos(yaw) + first[:, 1] * math.sin(yaw))
    movers[:, columns.ROUND], movers[:, columns.SINCE] = radius, age
    movers[:, columns.LEG], movers[:, columns.LEGS] = leg, legs
    movers[:, [columns.SLOWEST, columns.FASTEST, columns.SURE_SPEED]] = (leg * legs / span)[:, None]
    movers[:, columns.BRAKES], movers[:, columns.CROSSES] = leads, 1.0
    movers[:, columns.IS_GUESS] = (against > SAME_WAY * leg) & (not mapped)
    return tracks, movers, bool((following & ~has_room).any())


def _placed(now: Situation, rows: Array, reach: float, span: float) -> tuple[Array, Array]:
    """In the coordinates of the nearest part of the path; and those that are beside none."""
    path, here = now.path, now.state.s
    if not isinstance(path, CurvedPath):
        return path.place(rows, -math.inf, math.inf), rows[:0]
    x, y, radius, vx, vy, age = rows.T
    within = reach + radius + np.hypot(vx, vy) * (span + age)  # of the car, to be able to meet it
    is_near = np.hypot(x - now.motion.x, y - now.motion.y) <= within
    rows, stretch = rows[is_near], 1.5 * within[is_near].max(initial=reach)
    stretch = min(stretch, 0.55 * path.length) if path.closed else stretch
    placed = path.place(
        np.column_stack([rows, np.arange(len(rows))]), here - stretch, here + stretch
    )
    placed = placed[np.abs(placed[:, 1]).argsort(kind="stable")]
    index, nearest = np.unique(placed[:, 6].astype(int), return_index=True)
    return placed[nearest, :6], np.delete(rows, index, 0)


def _along_path(path: Path, rows: Array, times: Array, by_ground: bool) -> tuple[Array, Array]:
    """Each one's (x, y) at those times, and a bound on their error.

    `by_ground`, it keeps its speed over the ground, so its s runs faster inside a bend.
    """
    first, e, _, s_dot, e_dot, _ = rows.T[:, :, None]
    s, offsets = first + s_dot * times, e + e_dot * times
    error = np.zeros_like(s)
    if by_ground and isinstance(path, CurvedPath):
        even = first + s_dot * path.stretch(first, e) * times
        between = (offsets[:, 1:] + offsets[:, :-1]) / 2
        for _ in range(_ROUNDS):
            before, s = s, even.copy()
            s[:, 1:] += np.cumsum(between * np.diff(path.heading(before)), axis=1)
            if (error := np.abs(s - before)).max(initial=0.0) < _SETTLED:
                break
    return path.points(s, offsets), error


def _followers(
    p: FilterParameters, now: Situation, rows: Array, direction: float
) -> tuple[Array, Array]:
    """Which are right behind the body, and which have room to brake. Braking is no answer to them.

    Behind is along the path, round its bends, for a car that drives along it.
    """
    car, x = p.vehicle, now.state
    cos, sin = math.cos(x.psi), math.sin(x.psi)
    if abs(sin) < _ALIGNED:
        cos, sin = math.copysign(1.0, cos), 0.0
    s, e, radius, s_dot, e_dot, age = rows.T
    back, aside = now.path.wrap(now.s - s - s_dot * age), x.e - e - e_dot * age
    gap = back * cos + aside * sin - radius - car.radius + min(car.ends)
    in_line = np.abs(aside * cos - back * sin) < radius + car.radius + car.width / 2
    onward, across = s_dot * cos + e_dot * sin, e_dot * cos - s_dot * sin
    closing = np.maximum(onward - x.speed * cos - x.e_dot * sin, 0.0)
    is_behind = gap > np.where(closing > 0, -radius, 0.0)
    following = in_line & is_behind & (onward > np.abs(across)) & (direction > 0)
    return following, gap > closing**2 / (2 * p.others_deceleration)
