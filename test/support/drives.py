"""Bags of a known car and a known robot in a hall, made with none of the product's code."""

import cmath
import math
from collections import deque

import numpy as np

from support import bags

BEAMS = np.linspace(-2.3, 2.3, 180)
_WALLS = np.array([-11, 9j, 12, -10j, 8 + 8j])  # the nearest point of each to the origin
_MAST = (BEAMS > 1.9) & (BEAMS < 2.0)  # a part of the vehicle
_EPOCH = 1.7e9


def odometry(time, place, yaw, velocity, turn):
    pose = {"position__x": place.real, "position__y": place.imag}
    pose |= {"orientation__w": math.cos(yaw / 2), "orientation__z": math.sin(yaw / 2)}
    twist = {"linear__x": velocity.real, "linear__y": velocity.imag, "angular__z": turn}
    values = {f"pose__pose__{name}": value for name, value in pose.items()}
    values |= {f"twist__twist__{name}": value for name, value in twist.items()}
    return bags.message("nav_msgs/msg/Odometry", time, child_frame_id="base_link", **values)


def scan(time, ranges, angles):
    values = {"angle_min": angles[0], "angle_increment": angles[1] - angles[0], "range_max": 30.0}
    values |= {"ranges": np.asarray(ranges, np.float32), "header__frame_id": "laser"}
    return bags.message("sensor_msgs/msg/LaserScan", time, **values)


def twist(speed, turn):
    return bags.message("geometry_msgs/msg/Twist", linear__x=speed, angular__z=turn)


def _hall(place, yaw, rng):
    toward = (np.exp(1j * (yaw + BEAMS)) / _WALLS[:, None]).real
    ranges = (1 - (place / _WALLS[:, None]).real) / np.maximum(toward, 1e-9)
    return np.where(_MAST, 0.08, ranges.min(0)) + rng.normal(0, 0.005, len(BEAMS))


def _homeward(place, yaw):
    """The side to turn to, or zero near the middle of the hall."""
    bearing = cmath.phase(-place / cmath.rect(1, yaw))
    return math.copysign(1, bearing) if abs(place) > 3.5 and abs(bearing) > 0.8 else 0


def car(folder, weaves=True, lock=1.0, seconds=50):
    """Trim -0.02, gain 0.9, delay 0.06, lag 0.05, tyres 90 and 110, brakes 4, scans 0.08 s late.

    Its odometry is vesc_to_odom's: of the rear axle, reversed, and turning as it is told to.
    The gyro is upside down, in deg/s, and has a bias.
    """
    rng, events, h = np.random.default_rng(0), [], 0.002
    place, told_place, yaw, told_yaw, v, w, r, wheel, until = 0j, 0j, *[0.0] * 7
    queue, seen = deque([(0.0, 0.0)] * 30), deque([(place, yaw)] * 41, 41)
    for k in range(round(seconds / h)):
        t = _EPOCH + k * h
        if k % 10 == 0:
            if k * h >= until:
                steer, until = rng.uniform(-0.3, 0.3), k * h + rng.uniform(0.2, 0.7)
                steer = weaves * (_homeward(place, yaw) * abs(steer) or steer)
            speed = 0.0 if k * h % 12 < 2.5 else (2.0, 3.5)[int(k * h / 12) % 2]
            told = v * math.tan(steer) / 0.33
            odom = odometry(t, -told_place.conjugate(), -told_yaw, -v + rng.normal(0, 0.01), -told)
            rate = -math.degrees(r + 0.03 + rng.normal(0, 0.01))
            events += [("/vesc/odom", t, odom)]
            events += [("/cmd_safe", t, bags.message(bags.DRIVE, t, steer=steer, speed=speed))]
            events += [("/cmd_nominal", t, bags.message(bags.DRIVE, t, speed=9.0))]
            imu = bags.message("sensor_msgs/msg/Imu", t, angular_velocity__z=rate)
            events += [("/sensors/raw", t, imu)]
            events += [("/wheel_angle", t, bags.message("std_msgs/msg/Float64", data=wheel))]
        if k % 50 == 0:
            events.append(("/scan", t, scan(t, _hall(*seen[0], rng), BEAMS)))
        queue.append((steer, speed))
        angle, wanted = queue.popleft()
        wheel += h * (0.9 * (min(max(angle, -lock), lock) + 0.02) - wheel) / 0.05
        if v < 0.3:
            r = v * wheel / 0.33
            w = 0.17 * r
        else:
            front, rear = 90 * (wheel - (w + 0.16 * r) / v), 110 * (0.17 * r - w) / v
            w, r = (
                w + h * ((front + rear) / 3.5 - v * r),
                r + h * (0.16 * front - 0.17 * rear) / 0.06,
            )
        v += min(max(wanted - v, -4 * h), 5 * h)
        place, yaw = place + h * complex(v, w) * cmath.rect(1, yaw), yaw + h * r
        told_place, told_yaw = told_place + h * cmath.rect(v, told_yaw), told_yaw + h * told
        seen.append((place, yaw))
    return bags.write(folder / "bag", events)


def robot(folder, open_loop=False, seconds=60, top=9.0):
    """Gains 0.9 and 1.2, delay 0.2, decelerations 1 and 3, scans 0.12 s late."""
    rng, events, h = np.random.default_rng(0), [], 0.01
    place, yaw, rates, until = 0j, 0.0, np.zeros(2), 0.0
    queue, seen = deque([np.zeros(2)] * 20), deque([(place, yaw)] * 13, 13)
    for k in range(round(seconds / h)):
        t = _EPOCH + k * h
        if k * h >= until and k % 5 == 0:
            command = rng.choice([0, 0.4, 0.8]) * (k > 0), rng.choice([-1.5, -0.7, 0, 0, 0.7, 1.5])
            until = k * h + rng.uniform(1.2, 2.2)
        if k % 5 == 0:
            events.append(("/cmd_vel", t, twist(*command)))
        if k % 2 == 0:
            speed, turn = command if open_loop else rates + rng.normal(0, 0.005, 2)
            events.append(("/odom", t, odometry(t, place, yaw, speed, turn)))
        if k % 10 == 0:
            foot = (abs(BEAMS) < 0.2) & (10 < k * h < 20)  # someone leads it for a while
            events.append(("/scan", t, scan(t, np.where(foot, 0.19, _hall(*seen[0], rng)), BEAMS)))
        queue.append(np.multiply((min(command[0], top), command[1]), [0.9, 1.2]))
        rates += np.clip(queue.popleft() - rates, [-h, -3 * h], [h, 3 * h])
        place, yaw = place + h * cmath.rect(rates[0], yaw), yaw + h * rates[1]
        seen.append((place, yaw))
    return bags.write(folder / "bag", events)
