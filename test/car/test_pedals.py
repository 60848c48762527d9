"""A car that follows an acceleration, behind our own model of Autoware's vehicle_cmd_gate."""

import math
from collections import deque

import numpy as np
import pytest

from rcbf_ros import Motion, SafetyFilter
from rcbf_ros.params.files import config_folder, read_node
from rcbf_ros.world.shapes import Shape, cover
from support.planar import Car

H, WHEELBASE = 1 / 30, 2.79


def drive(speed, wanted, shapes, seconds, push=1.0, prefer="brake"):
    """The gate's defaults: a lateral acceleration of 5, its jerk 7, and a forward jerk of 5."""
    values = read_node(config_folder() / "autoware.yaml", "safety_filter")
    values |= {"odometry.centre_x": 0.0, "odometry.lateral_velocity": "measured"}
    values["lookahead.prefer"] = prefer
    plant = {"rate": 30.0, "braking": {"deceleration": 9.0, "delay": 0.0, "acceleration": 9.0}}
    for group in ("vehicle", "actuator"):
        plant[group] = {k.split(".")[1]: v for k, v in values.items() if k.startswith(group)}
    plant["vehicle"]["radius"] = 0.0
    safety, car, pipe = SafetyFilter(values), Car(plant, speed), deque([0.0] * 3)
    steering = acceleration = delivered = gated = 0.0
    answers, least = [], math.inf
    for tick in range(round(seconds / H)):
        now = [s._replace(centre=s.centre + s.velocity * tick * H) for s in shapes]
        safety.see_discs(discs := cover(now, car.place), tick * H)
        keep = -0.004 * car.place.imag - 0.12 * car.yaw
        asked = keep, wanted, min(max(wanted - car.speed, -1.0), push)
        answers.append(answer := safety.step(car.motion, asked, tick * H))
        scale = max(car.speed**2, 1e-3) / WHEELBASE
        before, lateral = scale * math.tan(steering), scale * math.tan(answer.command[0])
        steering = math.atan(
            np.clip(np.clip(lateral, -5, 5), before - 7 * H, before + 7 * H) / scale
        )
        gated = max(gated, abs(steering - answer.command[0]))
        acceleration += np.clip(answer.command[2] - acceleration, -5 * H, 5 * H)
        pipe.append(acceleration)
        delivered += (pipe.popleft() - delivered) * H / 0.1
        car.advance(steering, max(car.speed + delivered * H, 0.0))
        least = min(least, car.clearance(discs, math.inf))
    return car, answers, least, gated


@pytest.mark.parametrize("speed", [10.0, 20.0])
def test_a_swerve_survives_the_gate(speed):
    car, answers, least, gated = drive(
        speed, speed, [Shape(5 * speed + 20 + 0.3j, 0, 4.5, 1.8)], 10, prefer="steer"
    )
    assert (least > 0, car.place.real > 5 * speed + 25) == (True, True)
    assert gated < 1e-3
    assert all(answer.guaranteed for answer in answers)


@pytest.mark.parametrize("speed", [0.0, 15.0])
def test_it_stops_before_a_barrier_by_the_acceleration(speed):
    barrier = [Shape(complex(90 if speed else 40, y), 0, 0.5, 8.0) for y in range(-40, 41, 8)]
    _, answers, least, _ = drive(speed, 15.0, barrier, 16)
    assert least > 0
    assert all(answer.guaranteed for answer in answers)
    assert min(answer.command[2] for answer in answers) < -2


def test_an_open_road_passes_bit_for_bit():
    answers = drive(0.0, 12.0, [Shape(60 + 6j, 0, 4.5, 1.8)], 14)[1]
    assert not any(answer.intervened for answer in answers)


def test_a_stop_on_the_very_first_tick_brakes():
    safety = SafetyFilter.from_yaml(config_folder() / "f1tenth.yaml")
    answer = safety.step(Motion(0, 0, 0, 1.5, 0, 0), (0.0, 1.0, 2.0), 0.0)  # no scan has come
    assert answer.stop
    assert answer.command[2] < 0
