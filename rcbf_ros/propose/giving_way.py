"""Slows a robot for whoever would otherwise meet it in their path, or find it stopped there."""

import cmath
import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.propose.tuning import Tuning
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.robot.situation import Moment
from rcbf_ros.world.objects import AGE, HALF_LENGTH, HALF_WIDTH, RADIUS, VX, VY, X, Y

_STRIDE = 0.15  # m by which a return may lag behind the track that it belongs to


def speed_to_give_way(p: RobotParameters, tuning: Tuning, now: Moment, size: float) -> float:
    """The highest with which it passes behind each one that it cannot pass before."""
    robot, at = p.robot, now.inputs.motion
    asked = complex(now.request.speed, now.request.sideways)
    if not (asked and (len(now.inputs.snapshot.traffic) or now.traffic.count)):
        return math.inf
    movers = _movers(now)
    if sum(abs(place) < tuning.crowd_range for place, _, _ in movers) > tuning.crowd:
        return math.inf  # in a crowd, every place is in somebody's way

    facing, speed = asked / abs(asked), abs(asked)
    pace, (weakest, strongest) = math.hypot(at.forward, at.sideways), robot.speed_sector
    waiting = robot.delay + 1.5 / p.rate
    stop_time = waiting + strongest * speed / robot.deceleration
    allowed = math.inf
    for place, radius, velocity in movers:
        place, velocity = place / facing, velocity / facing
        if abs(velocity.imag) <= tuning.crossing * abs(velocity):
            continue
        # The two paths meet at this distance, at this time. Each lane is `half` long in the other.
        time, half = -place.imag / velocity.imag, (size + radius + tuning.crossing_room)
        distance, half = place.real + velocity.real * time, half * abs(velocity / velocity.imag)
        arrives, leaves = time - half / abs(velocity), time + half / abs(velocity)
        across = (distance + half) / (weakest * speed) + max(speed - pace, 0.0) / robot.deceleration
        can_wait = distance - half / 2 > pace * (waiting + pace / (2 * robot.deceleration))
        if can_wait and leaves > 0 and arrives < min(across + stop_time, tuning.crossing_horizon):
            allowed = min(allowed, max(distance - half, 0.0) / (strongest * leaves))
    return allowed


def discs_to_go_round(now: Moment) -> Array:
    """For a detour. Whoever crosses will have gone, and to turn with them would only prolong it."""
    discs = now.solid
    for place, radius, velocity in _movers(now):
        if abs(velocity.imag) > abs(velocity.real):
            apart = np.hypot(discs[:, 0] - place.real, discs[:, 1] - place.imag)
            discs = discs[apart > radius + _STRIDE]
    return discs


def _movers(now: Moment) -> list[tuple[complex, float, complex]]:
    """The place, the radius and the velocity of each, in the robot's frame."""
    at, snapshot = now.inputs.motion, now.inputs.snapshot
    rows = snapshot.traffic.tolist()
    for row in snapshot.objects.rows.tolist():
        radius = math.hypot(row[HALF_LENGTH], row[HALF_WIDTH]) + row[RADIUS]
        rows.append([row[X], row[Y], radius, row[VX], row[VY], row[AGE]])
    facing = cmath.rect(1.0, at.yaw)
    return [
        (
            complex(x + vx * age - at.x, y + vy * age - at.y) / facing,
            radius,
            complex(vx, vy) / facing,
        )
        for x, y, radius, vx, vy, age in rows
        if vx or vy
    ]
