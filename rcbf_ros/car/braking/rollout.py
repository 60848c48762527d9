"""Rolls a stop out, into a tube that holds the body for all that the assumptions allow.

A `Zonotope` covers every actuator and every error of the state, for one profile of the speed. The
tube is the hull of those zonotopes, over the profiles of `Speeds`, at equal distances driven.
"""

import numpy as np

from rcbf_ros.car.braking.model import Model, State
from rcbf_ros.car.braking.speeds import Speeds
from rcbf_ros.car.braking.start import Start
from rcbf_ros.car.braking.zonotope import Zonotope
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.curve import Curve
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.road import NOWHERE

_FASTEST, _SLOWEST = range(2)  # the first two profiles
_INTERVALS = 10  # of the actuator's error, for any profile but the fastest
_SOFTENED = 1.2  # s in which a plan's `softening` builds up
_CRAWL_STEP = 0.25  # wheelbases
_MOST_TURN = 5.5  # rad; a stop that comes full circle could not be told from its own start
# Allowances for what is not bounded. The containment test holds them against a plant.
_FOR_STEPS, _FOR_LONG_STEPS = 0.007, 0.02  # of the wheelbase and of a step, for integrating so
_FOR_LINEARISING = 0.04  # of the deviation
_FOR_RISING = 0.8  # more of it, times the share of the top speed that the car may yet gain
_FOR_LOAD_TRANSFER = 0.6  # softness, times the profiles' unsteadiness: when the load moves is open
# Of what each profile adds to the tube: for a car that can only lose speed and moves no load, and
# for any other.
_FOR_SPEEDS_BETWEEN, _FOR_ANY_BETWEEN = 0.7, 1.4


class Rollout:
    """After `run`, `nodes` says which node of the reference curve each box of the tube is near."""

    def __init__(self, model: Model) -> None:
        self._model, self._car, self._box, self._hull = model, Zonotope(model), Box(), Box()

    def run(
        self,
        speeds: Speeds,
        reference: Curve,
        steering: float,
        grip: float,
        softness: float,
        softening: float,
    ) -> Tube | None:
        """`steering` is sent now, and from then on the law follows the reference curve, to rest.

        There is no tube if an axle may need more lateral `grip`, or the bound cannot be trusted.
        The tyres may slip more than linear ones by `softness`, and later by `softening` more.
        """
        m, self._speeds, self._reference = self._model, speeds, reference
        self._grip, self._softness, self._softening = grip, softness, softening
        self._tube, self.nodes = Tube(speeds.steps), np.empty(speeds.steps, "l")
        self._inflation = 1 + _FOR_LINEARISING + _FOR_RISING * speeds.rise
        self._softness += (
            _FOR_LOAD_TRANSFER * speeds.unsteadiness * min(2 * m.height / m.wheelbase, 1.0)
        )
        unruly = 1.0 if m.height > 0 else min(2 * speeds.rise, 1.0)
        self._between = _FOR_SPEEDS_BETWEEN + unruly * (_FOR_ANY_BETWEEN - _FOR_SPEEDS_BETWEEN)
        for profile in range(speeds.count):
            # The fastest car also has the longest ticks, and the slowest the shortest.
            lateness = max(m.longest_tick / m.step - 1, 0.0) / 2 if profile == _FASTEST else 0.0
            lateness = -0.5 if profile == _SLOWEST else lateness
            self._car.begin(speeds.start, reference, steering, lateness)
            if not self._follow(profile):
                return None
        return self._tube

    def carried_on(self, start: Start, time: float, push: float) -> State:
        """The measured state after that much of its age, under the commands that were in flight."""
        car, h = self._car, self._model.step
        car.begin(start, NOWHERE, 0.0, 0.0)
        car.add_response(0)
        steps, speed, push = int(time / h + 0.5), abs(start.state.speed), min(push, 0.0)
        steps = min(steps, start.lead)
        for k in range(steps):
            car.advance(k, start.direction * speed, start.direction * push, 0.0)
            speed = max(speed + push * h, 0.0)
        x, later = car.state, State()
        motion = Motion(x.x, x.y, x.yaw, start.direction * speed, x.slip, x.turn)
        later.read(motion.after(time - steps * h))
        return later

    def _follow(self, profile: int) -> bool:
        """The fastest profile lays the tube's boxes, one for each step. The others widen them."""
        start, speeds, m, car = self._speeds.start, self._speeds, self._model, self._car
        steps, place, distance = speeds.steps_of(profile), 0, 0.0
        interval = steps // (car.spare_responses() if profile == _FASTEST else _INTERVALS) + 1
        for k in range(steps):
            before, after = speeds.profiles[profile, k], speeds.profiles[profile, k + 1]
            car.state.speed = start.direction * before
            if k > 0 and not car.steer(k, speeds.braking(before)):
                return False
            if k % interval == 0:
                car.add_response(k)
            speed = start.direction * speeds.mean(profile, k)
            push = start.direction * min(max((after - before) / m.step, -m.hardest), 0.0)
            softness = self._softness + self._softening * min(k * m.step / _SOFTENED, 1.0)
            if not car.advance(k, speed, push, softness) <= self._grip:
                return False
            length = abs(speed) * m.step
            distance += length
            if profile == _FASTEST:
                self._lay_box(k, length, distance)
            while profile != _FASTEST and place < speeds.steps and self._middle(place) < distance:
                span = speeds.distance[place + 1] - speeds.distance[place]
                self._place_box((distance - self._middle(place)) / length, span / length, span)
                self._widen(place)
                place += 1
        if profile == _SLOWEST:
            self._crawl_on(place, distance)
        return abs(car.state.yaw - start.state.yaw) < _MOST_TURN

    def _middle(self, place: int) -> float:
        """The distance driven at the middle of that box."""
        return (self._speeds.distance[place] + self._speeds.distance[place + 1]) / 2

    def _lay_box(self, k: int, length: float, distance: float) -> None:
        step, age = self._model.step, self._speeds.start.age
        self._place_box(0.5, 1.0, length)
        self._box.early = k * step - age
        self._box.late = max(self._speeds.last_time_at(distance), (k + 1) * step) - age
        self._tube.append(self._box)
        self.nodes[k] = self._car.law.node

    def _place_box(self, back: float, steps: float, length: float) -> None:
        """Round the car as it was that share of a step `back`, while it sweeps so many `steps`."""
        m, car, box = self._model, self._car, self._box
        x, turned = car.state, back * car.turned
        box.x, box.y, box.yaw = x.x - back * car.dx, x.y - back * car.dy, x.yaw - turned
        cos, sin = 1 - turned * turned / 2, turned - turned * turned * turned / 6
        box.cos, box.sin = x.cos * cos + x.sin * sin, x.sin * cos - x.cos * sin
        front = steps * abs(car.slid + m.nose * car.turned) / 2 + self._inflation * car.front
        rear = steps * abs(car.slid + m.tail * car.turned) / 2 + self._inflation * car.rear
        along = length / 2 + car.along + m.half_width * (steps * abs(car.turned) / 2 + car.askew)
        self._size_box(front, rear, along)

    def _size_box(self, front: float, rear: float, along: float) -> None:
        """Make it larger than the body by that much, to the side of each end and along it."""
        m, start, box = self._model, self._speeds.start, self._box
        allowance = _FOR_STEPS * m.wheelbase + _FOR_LONG_STEPS * self._speeds.distance[1]
        box.front, box.rear = m.half_width + front + allowance, m.half_width + rear + allowance
        box.ahead = m.nose + along + allowance + (start.rollback if start.direction < 0 else 0.0)
        box.behind = m.tail - along - allowance - (start.rollback if start.direction > 0 else 0.0)

    def _widen(self, place: int) -> None:
        """Grow one box of the tube to hold `_box`, and beyond that for the speeds in between."""
        hull = self._hull
        self._tube.read(place, hull)
        front, rear = hull.front, hull.rear
        hull.cover(self._box)
        beyond = self._between * max(hull.front - front, hull.rear - rear, 0.0)
        hull.front, hull.rear = hull.front + beyond, hull.rear + beyond
        self._tube.write(place, hull)

    def _crawl_on(self, first: int, distance: float) -> None:
        """The slowest car has stopped, but one that is nearly as slow may reach every later box.

        At a crawl no delay tells and no tyre slips, so the law alone decides where it goes. How
        far it may stray from there settles, over a few wheelbases, to what its errors keep up.
        """
        m, car, start, box = self._model, self._car, self._speeds.start, self._box
        x, steering = car.state, 0.0
        front, rear = self._inflation * car.front, self._inflation * car.rear
        misread = start.along_error + start.aside_error + 4 * m.wheelbase * start.yaw_error
        x.speed = x.slip = x.turn = 0.0
        for place in range(first, self._speeds.steps):
            length = self._middle(place) - distance
            parts = int(length / (_CRAWL_STEP * m.wheelbase) + 1)
            for _ in range(parts):
                steering = car.law.steer(self._reference, x, start.direction, 0.0, 0.0)
                steering, step = (
                    min(max(steering, -m.lock), m.lock),
                    start.direction * length / parts,
                )
                turned = step * m.gain * steering / m.wheelbase
                x.rotate(turned / 2)
                x.x += step * x.cos - m.b * turned * x.sin
                x.y += step * x.sin + m.b * turned * x.cos
                x.rotate(turned / 2)
            distance += length
            settled = 2 * m.wheelbase * (m.spread * abs(steering) + m.offset) / m.gain + misread
            share = length / (length + 3 * m.wheelbase)
            front, rear = front + share * (settled - front), rear + share * (settled - rear)
            box.x, box.y, box.yaw, box.cos, box.sin = x.x, x.y, x.yaw, x.cos, x.sin
            self._size_box(front, rear, car.along + m.half_width * car.askew)
            self._widen(place)
