"""Proposers that do their worst: random plans, the riskiest certificate, forgeries and nonsense."""

import cmath
import math
import random
from dataclasses import replace

import numpy as np

from rcbf_ros.car.braking.plan import Plan
from rcbf_ros.kernel.contract import Certificate
from rcbf_ros.kernel.kernel import Proposal
from rcbf_ros.robot.situation import Twist
from rcbf_ros.world.curve import Curve

NODES = 12


def random_curve(rng, now):
    """From about the rear axle, with any curvature that the car could steer, and more."""
    x, m, direction = now.start.state, now.start.model, now.start.direction
    pace, wildness = abs(x.speed) + m.wheelbase, rng.choice([0.0, 0.3, 1.0])
    length = pace * (1 + pace / m.deceleration) / NODES * rng.uniform(0.3, 1.5)
    most = min(1.3 * m.lock / m.wheelbase, 0.9 / length, m.grip / pace**2)
    bend = min(max(direction * now.last_steering / m.steering_for(x.speed), -most), most)
    heading = x.yaw + math.pi * (direction < 0) + wildness * rng.gauss(0, 0.1)
    place = complex(x.x, x.y) + m.b * complex(-1, wildness * rng.gauss(0, 0.2)) * cmath.rect(
        1, x.yaw
    )
    rows = []
    for node in range(NODES):
        rows.append([node * length, place.real, place.imag, heading, bend, 0.0, 0.0])
        before, bend = bend, min(max(bend + wildness * most * rng.uniform(-0.5, 0.5), -most), most)
        turned = length * (before + bend) / 2
        place += cmath.rect(
            length * (1 - turned**2 / 24), heading + length * (2 * before + bend) / 6
        )
        heading += turned
    if rng.random() < 0.05:  # a kink, a gap, or no number at all
        rng.choice(rows)[rng.randrange(5)] += rng.choice([1.0, -5.0, math.nan])
    return Curve(np.array(rows))


def random_car_plan(rng, now):
    inputs, cap = now.inputs, now.speed_cap(1.0, now.start.eased)
    steering = rng.choice([inputs.limited, now.last_steering, inputs.lower, inputs.upper])
    speed = rng.choice([cap, cap, min(cap, now.last_speed), cap * rng.random(), 0.0])
    plan = Plan(steering, speed, random_curve(rng, now), share=rng.choice([1.0, 1.0, 0.5]))
    if rng.random() < 0.1:
        name = rng.choice([name for name in Plan._fields if name != "reference"])
        plan = plan._replace(**{name: rng.choice([-1.0, 3.0, 1e9, math.nan])})
    return plan


def random_robot_plan(rng, now):
    shares = rng.choices([0.0, 0.3, 1.0, -2.0, math.nan], [4, 4, 12, 2, 1], k=3)
    speed, turn, sideways = (share * rate for share, rate in zip(shares, now.request, strict=True))
    return Twist(speed, turn if rng.random() < 0.7 else rng.uniform(-2, 2), sideways)


class HostileProposer:
    def __init__(self, seed, random_plan):
        self._rng, self._random_plan, self._kept = random.Random(seed), random_plan, None

    def __call__(self, now, checker):
        rng, mood = self._rng, self._rng.random()
        if mood < 0.15:
            return Proposal(None)
        plans = [self._random_plan(rng, now) for _ in range(1 + (mood > 0.7))]
        found = [checker.check(plan, spare=-10.0) for plan in plans]
        found = [each for each in found if isinstance(each, Certificate)]
        if mood < 0.2 or not found:  # one from an earlier tick, or a forgery of it
            forged = self._kept and replace(self._kept, time=now.time)
            return Proposal(rng.choice([self._kept, forged]))
        self._kept = min(found, key=lambda certificate: certificate.clearance)
        return Proposal(self._kept)
