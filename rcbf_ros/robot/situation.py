"""What goes into one tick of a robot's filter, and that tick as the kernel sees it."""

import math
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.kernel.contract import Withdrawal
from rcbf_ros.kernel.history import History
from rcbf_ros.world.body import Body
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.snapshot import Snapshot
from rcbf_ros.world.traffic import Traffic

_WALLS = 4  # that a robot may be too near to at once
_NUDGE = 1e-6  # m


class Twist(NamedTuple):
    """A robot's command, and also its plan: this stands for a tick, and then zero does."""

    speed: float = 0.0
    turn: float = 0.0
    sideways: float = 0.0

    def scaled(self, moving: float, turning: float) -> "Twist":
        return Twist(self.speed * moving, self.turn * turning, self.sideways * moving)


class Inputs(NamedTuple):
    time: float
    motion: Motion
    age: float  # of the motion
    nominal: Twist
    snapshot: Snapshot
    history: History


class Moment(NamedTuple):
    """Discs are rows of (x, y, radius, vx, vy), in the frame that the robot had when measured."""

    time: float
    withdrawal: Withdrawal | None
    inputs: Inputs
    request: Twist  # the nominal command within the limits
    in_flight: Array
    solid: Array
    standing: Array  # each one's gap from the body where it is
    floors: Array  # and the gap that it must keep
    gap: float  # the least of the standing ones
    drifted: Array  # where a remembered return may be by now
    frontier: Array  # from where something unknown may come
    # In the odometry's frame: discs that cover the objects that stand, and the envelopes.
    objects: Array
    traffic: Traffic
    pace: float  # of the footprint's fastest point
    at_rest: bool  # and no command in flight will move it


def floors_along_walls(
    body: Body, discs: Array, standing: Array, floors: Array
) -> tuple[Array, list[Array]]:
    """Lower floors, with which a body can leave a wall that is too near; and the way to each wall.

    All that lies behind the tangent of a disc that is too near may come as near as that disc is.
    """
    floors, unused, normals = floors.copy(), standing <= floors + _NUDGE, []
    for _ in range(_WALLS):
        if not unused.any():
            break
        nearest = int(np.where(unused, standing, np.inf).argmin())
        x, y, *_ = discs[nearest].tolist()
        normal = np.array([body.gap(x + _NUDGE, y), body.gap(x, y + _NUDGE)]) - body.gap(x, y)
        normals.append(normal / (math.hypot(*normal) + 1e-300))
        beyond = discs[:, :2] @ normals[-1] - discs[:, 2]
        is_behind = beyond >= beyond[nearest] - _NUDGE
        floors[is_behind] = np.minimum(floors[is_behind], floors[nearest] - _NUDGE)
        unused &= ~is_behind
    return floors, normals
