"""Lays whole objects out for a robot: as discs if they stand, or else as envelopes."""

import cmath

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.robot.situation import Inputs, Twist
from rcbf_ros.world.body import Body
from rcbf_ros.world.discs import NO_DISCS
from rcbf_ros.world.forecast import Forecast, Viewpoint
from rcbf_ros.world.motion import STANDSTILL
from rcbf_ros.world.objects import HALF_LENGTH, HALF_WIDTH, IS_PERSON, RADIUS, X, Y
from rcbf_ros.world.road import Road
from rcbf_ros.world.shapes import cover_objects
from rcbf_ros.world.traffic import NOBODY, Traffic

_NO_ROAD = Road(None, False, 0)
_FORESIGHT = 4.0  # s beyond the stop for which envelopes are laid out, for the proposer


def lay_out_objects(
    p: RobotParameters, inputs: Inputs, request: Twist, body: Body, reach: float, duration: float
) -> tuple[Array, Traffic]:
    """For a body that stays within `reach` and is at rest after `duration`.

    A person who stands is a disc, and has an envelope too unless the robot is leaving them.
    """
    objects, at = inputs.snapshot.objects, inputs.motion
    if not objects.names:
        return NO_DISCS, NOBODY
    measured, asked = complex(at.forward, at.sideways), complex(request.speed, request.sideways)
    travel = (measured if abs(measured) > STANDSTILL else asked) * cmath.rect(1.0, at.yaw)
    rows, here, is_moving = objects.rows, complex(at.x, at.y), objects.is_moving()
    away = rows[:, X] + 1j * rows[:, Y] - here
    is_near = np.abs(away) <= reach + rows[:, HALF_LENGTH] + rows[:, HALF_WIDTH] + rows[:, RADIUS]
    is_approached = (rows[:, IS_PERSON] != 0) & ((away * travel.conjugate()).real > 0)

    # A round robot covers no new ground as it turns. Any other may swing its tail out of its lane.
    half_width, swing = body.radius + p.avoidance.margin + p.avoidance.reserve, 0.0
    if body.lever > 0:
        across = np.asarray(body.corners) @ [1, 1j] * cmath.rect(1.0, at.yaw - cmath.phase(travel))
        half_width, swing = body.radius + min(across.imag.max(), -across.imag.min()), duration
    own = Viewpoint(
        x=at.x,
        y=at.y,
        heading=cmath.phase(travel),
        speed=abs(measured),
        tail=body.reach,
        half_width=half_width,
        leads=bool(travel) and (measured * asked.conjugate()).real > -STANDSTILL * abs(asked),
        swing=swing,
    )
    braking, wander = p.others_deceleration, p.traffic.person_drift
    movers, reach = objects.chosen(is_moving | is_approached), reach + _FORESIGHT * abs(asked)
    forecast = Forecast(movers, own, _NO_ROAD, braking, wander, reach, duration + _FORESIGHT)
    traffic = Traffic(forecast.tracks, forecast.movers, forecast.names, braking, 1.0)
    return cover_objects(rows[is_near & ~is_moving], here), traffic
