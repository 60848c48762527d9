"""A car and a robot that share no code with the filter, and go to the edge of every assumption.

Each is drawn from a seed: its parameters, its actuator, its speed, its ticks and its errors.
"""

import cmath
import math
from bisect import bisect_right

import numpy as np

from rcbf_ros import Motion, SafetyFilter
from support.planar import CARS, SCALES


class Whim:
    """A number from `low` to `high` that favours the ends, and changes now and then."""

    def __init__(self, rng, low=0.0, high=1.0):
        self._rng, self._low, self._high, self._until = rng, low, high, -1.0
        self._patience = rng.choice([0.03, 0.2, 0.6, 100.0])

    def __call__(self, time):
        if time > self._until:
            share = min(max(self._rng.uniform(-1, 2), 0.0), 1.0)
            self._value = self._low + share * (self._high - self._low)
            self._until = time + self._rng.exponential(self._patience)
        return self._value


class Plant:
    """`tick` lets the filter decide, and then moves on to the next tick.

    `track` has a row of (time, x, y, yaw, speed, sideways speed, turn rate) for each small step.
    """

    def __init__(self, rng, p, told, longest_tick, speed):
        self.p, self.safety, self.answers = p, SafetyFilter(told(p)), []
        self.time, self.track = 0.0, [(0.0, 0.0, 0.0, 0.0, speed, 0.0, 0.0)]
        even = rng.random() < 0.3
        self._gap = (lambda _: 1 / p["rate"]) if even else Whim(rng, 0.2 / p["rate"], longest_tick)
        self._age, self._seen = Whim(rng, 0, rng.choice([0, 0.02, 0.08])), -1
        self._times, self._sent = [-9.0], [None]

    def tick(self, command):
        row = bisect_right(self.track, (self.time - self._age(self.time) + 1e-9,)) - 1
        row, is_new = max(row, self._seen, 0), max(row, 0) > self._seen
        self._seen, (stamp, *state) = row, self.track[row]
        motion = self._measured(*state) if is_new else None
        self.answers.append(
            answer := self.safety.step(motion, command, self.time, self.time - stamp)
        )
        self._times.append(self.time)
        self._sent.append(answer.command)
        gap = self._gap(self.time) * (1 - 1e-9)
        steps = math.ceil(gap * self.p["rate"] * 5)
        for _ in range(steps):
            state = self._moved(gap / steps, *self.track[-1][1:])
            self.time += gap / steps
            self.track.append((self.time, *state))
        return answer

    def _since(self, time):
        """The commands that have stood since that time, oldest first."""
        return self._sent[bisect_right(self._times, time) - 1 :]

    def _arriving(self, step, delay):
        """The commands that arrive during the next step, each with how long it stands."""
        since, found = self.time - delay, []
        first = bisect_right(self._times, since) - 1
        for k in range(first, len(self._times)):
            ends = self._times[k + 1] if k + 1 < len(self._times) else math.inf
            if (span := min(ends, since + step) - max(self._times[k], since)) < 0:
                break
            found.append((span, self._sent[k]))
        return found

    def _measured(self, *state):
        return Motion(*state)


def draw_car(rng):
    name = list(CARS)[rng.integers(len(CARS))]
    p = {
        key: dict(group) if isinstance(group, dict) else group for key, group in CARS[name].items()
    }
    size, body, rack, brakes = SCALES[name][1], p["vehicle"], p["actuator"], p["braking"]
    p["rate"] = float(p["rate"] * rng.choice([0.6, 0.6, 1, 1, 1, 2]))
    body["rear_stiffness"] *= rng.uniform(0.95, 1.4)
    body["height"] = float(rng.choice([0.0, 0.5 * size]))
    spread = rng.choice([0.0, 0.05, 0.15, 0.3])
    rack["sector"] = [float(1 - spread), float(1 + spread * rng.uniform(0.3, 1))]
    rack["offset"] = float(rng.choice([0.0, 0.02 * rack["max_angle"]]))
    rack["delay"] *= rng.choice([0, 0.5, 1, 1.3])
    rack["lag"] *= rng.choice([0.2, 1, 1])
    rack["max_rate"] *= rng.choice([0.6, 1, 3])
    brakes["delay"] *= rng.choice([0, 0.5, 1, 1.5])
    brakes["acceleration"] *= rng.choice([0.3, 1, 1, math.inf])
    errors = {
        "s": 0.2 * size,
        "e": 0.1 * size,
        "e_dot": 0.05,
        "psi": 0.02,
        "psi_dot": 0.02,
        "speed": 0.2,
    }
    if rng.random() < 0.4:
        p["estimate"] = {
            name: most * rng.random() for name, most in errors.items() if rng.random() < 0.6
        }
    return name, p


class Car(Plant):
    """A bicycle with load transfer, whose tyres are linear up to the stated grip."""

    def __init__(self, rng, told=lambda p: p, changes=None):
        name, p = draw_car(rng)
        self.top, self.size = SCALES[name]
        speed = self.top * rng.choice([0, -0.2, 0.3, 0.6, 0.9]) * rng.uniform(0.3, 1)
        longest = max(1.5 / p["rate"], 1 / p["rate"] + 0.02)
        super().__init__(rng, p | (changes or {}), told, longest, speed)
        self._sent[0], self._wheel = (0.0, speed), 0.0
        self.wheels = [0.0]  # beside each row of the track
        self._gain, self._trim = Whim(rng, *p["actuator"]["sector"]), Whim(rng, -1, 1)
        self._rise, self._fall, self._heeds = Whim(rng), Whim(rng), Whim(rng)
        if p["vehicle"]["height"]:  # then the delay of its brakes must be steady
            share = self._heeds(0.0)
            self._heeds = lambda _: share
        # A car with no load transfer may also brake of its own accord.
        self._balks = Whim(rng) if rng.random() < 0.4 and not p["vehicle"]["height"] else None
        self._errors = [Whim(rng, -1, 1) for _ in range(6)]
        self._turning = math.tan if rng.random() < 0.5 else float
        steering, speeds = (
            Whim(rng, -1, 1),
            Whim(rng, 0, 1.2 * self.top * (-0.3 if speed < 0 else 1)),
        )
        lock = p["actuator"]["max_angle"] * rng.choice([0.1, 0.4, 1])
        self.driver = lambda: (lock * steering(self.time), speeds(self.time))

    @property
    def kernel(self):
        return self.safety._guard.filter.kernel

    def corners(self, rows):
        """(rows, 4) complex numbers. For a disc they are all its centre."""
        body = self.p["vehicle"]
        half = complex(body.get("length", 0), body.get("width", 0)) / 2
        outline = np.array([half, half.conjugate(), -half, -half.conjugate()]) + body.get(
            "centre", 0
        )
        return (rows[:, 1] + 1j * rows[:, 2])[:, None] + outline * np.exp(1j * rows[:, 3:4])

    def _measured(self, x, y, yaw, speed, slip, turn):
        names, bounds = ("s", "e", "e_dot", "psi", "psi_dot", "speed"), self.p.get("estimate", {})
        s, e, e_dot, psi, psi_dot, along = (
            bounds.get(name, 0.0) * error(self.time)
            for name, error in zip(names, self._errors, strict=True)
        )
        velocity = complex(speed, slip) * cmath.rect(1, yaw) + complex(along, e_dot)
        velocity *= cmath.rect(1, -yaw - psi)
        return Motion(x + s, y + e, yaw + psi, velocity.real, velocity.imag, turn + psi_dot)

    def _speed_after(self, h, speed):
        brakes, now = self.p["braking"], self.time
        heeded = [sent[1] for sent in self._since(now + h - self._heeds(now) * brakes["delay"])]
        direction = math.copysign(1.0, speed or heeded[-1])
        pace, highest = direction * speed, max(0.0, *(direction * each for each in heeded))
        hardest = max(min(self.p["vehicle"]["grip"], 9.81), brakes["deceleration"])
        if self._balks and self._balks(now) == 1:
            highest = 0.0
        if pace > highest:
            braking = brakes["deceleration"] + self._fall(now) * (hardest - brakes["deceleration"])
            return direction * max(pace - braking * h, highest)
        return direction * min(
            pace + min(brakes["acceleration"], 50) * self._rise(now) * h, highest
        )

    def _moved(self, h, x, y, yaw, speed, slip, turn):
        body, rack = self.p["vehicle"], self.p["actuator"]
        m, inertia, a, b = (body[k] for k in ("mass", "yaw_inertia", "front_axle", "rear_axle"))
        before = self._wheel
        for span, (steering, _) in self._arriving(h, rack["delay"]):
            target = self._gain(self.time) * steering + self._trim(self.time) * rack["offset"]
            self._wheel = target + (self._wheel - target) * math.exp(-span / rack["lag"])
        wheel, after = self._turning((before + self._wheel) / 2), self._speed_after(h, speed)
        self.wheels.append(self._wheel)
        v, push = (speed + after) / 2, (after - speed) / h if abs(after) < abs(speed) else 0.0
        shift = push * body["height"] / 9.81
        front, rear = (
            body["front_stiffness"] * (1 - shift / b),
            body["rear_stiffness"] * (1 + shift / a),
        )

        # Each axle is linear up to what the brakes leave of the grip, and gives no more.
        left = math.sqrt(body["grip"] ** 2 - min(abs(push), self.p["braking"]["deceleration"]) ** 2)
        if abs(v) > a + b:
            most = left * m * abs(v) / (a + b)
            front = min(front, most * b / (abs(v * wheel - slip - a * turn) + 1e-12))
            rear = min(rear, most * a / (abs(b * turn - slip) + 1e-12))

        # Backward Euler, times the speed, so that rest is no special case.
        p, q = abs(v) + h * (front + rear) / m, h * ((a * front - b * rear) / m + v * abs(v))
        r, s = (
            h * (a * front - b * rear) / inertia,
            abs(v) + h * (a * a * front + b * b * rear) / inertia,
        )
        f, g = (
            abs(v) * slip + h * v * front * wheel / m,
            abs(v) * turn + h * v * front * wheel * a / inertia,
        )
        new_slip, new_turn = (f * s - q * g) / (p * s - q * r), (p * g - r * f) / (p * s - q * r)
        turned = h * (turn + new_turn) / 2
        step = h * complex(v, (slip + new_slip) / 2) * cmath.rect(1, yaw + turned / 2)
        return x + step.real, y + step.imag, yaw + turned, after, new_slip, new_turn


def draw_robot(rng):
    length, width, centre = rng.uniform(0.3, 1.2), rng.uniform(0.3, 0.7), rng.uniform(-0.3, 0.3)
    ends = length * (centre + 0.5), length * (centre - 0.5)
    box = [ends[0], width / 2, ends[1], width / 2, ends[1], -width / 2, ends[0], -width / 2]
    robot = {"footprint": box} if rng.random() < 0.7 else {"radius": width / 2}
    for name in ("speed", "turn", *["sideways"] * (rng.random() < 0.3)):
        robot[f"{name}_sector"] = [1 - rng.choice([0, 0.3]), 1 + rng.choice([0, 0.3])]
    robot |= {"deceleration": rng.uniform(0.8, 3), "turn_deceleration": rng.uniform(1.5, 8)}
    robot |= {"max_speed": 1.5, "max_turn": 2.0, "delay": float(rng.choice([0, 0.05, 0.2]))}
    return {"system": "differential_drive", "rate": float(rng.choice([10, 20, 30])), "robot": robot}


class Robot(Plant):
    """Each of its rates speeds up at once or by degrees, and slows as stated or harder."""

    top, size = 1.5, 0.3

    def __init__(self, rng, told=lambda p: p, changes=None):
        p = draw_robot(rng) | (changes or {})
        super().__init__(rng, p, told, 1.5 / p["rate"], 0.0)
        robot, self._sent[0] = p["robot"], (0.0, 0.0, 0.0)
        sectors = (robot.get(f"{name}_sector", [1, 1]) for name in ("speed", "turn", "sideways"))
        self._gains = [Whim(rng, *sector) for sector in sectors]
        self._brakes, self._eager = [Whim(rng, 1, 6) for _ in range(3)], Whim(rng, 1, 200)
        wishes = Whim(rng, -0.7, 1.5), Whim(rng, -2, 2), Whim(rng, -1, 1)
        self.driver = lambda: tuple(wish(self.time) for wish in wishes)

    @property
    def kernel(self):
        return self.safety._guard.kernel

    def corners(self, rows):
        outline = np.reshape(self.p["robot"].get("footprint", [0] * 8), (-1, 2)) @ [1, 1j]
        return (rows[:, 1] + 1j * rows[:, 2])[:, None] + outline * np.exp(1j * rows[:, 3:4])

    def _moved(self, h, x, y, yaw, speed, sideways, turn):
        robot, now, rates, means = self.p["robot"], self.time, [], []
        slowing = robot["deceleration"], robot["turn_deceleration"], robot["deceleration"]
        arriving = self._arriving(h, robot["delay"])
        for k, rate in enumerate((speed, turn, sideways)):
            covered = 0.0
            for span, command in arriving:
                target = self._gains[k](now) * command[k]
                is_slowing = rate * (target - rate) < 0
                most = slowing[k] * self._brakes[k](now) if is_slowing else self._eager(now)
                goal = 0.0 if is_slowing and rate * target < 0 else target
                changing = min(abs(goal - rate) / most, span)
                new = goal if changing < span else rate + math.copysign(most * span, goal - rate)
                covered += changing * (rate + new) / 2 + (span - changing) * new
                rate = new
            rates.append(rate)
            means.append(covered / h)
        step = h * complex(means[0], means[2]) * cmath.rect(1, yaw + h * means[1] / 2)
        return x + step.real, y + step.imag, yaw + h * means[1], rates[0], rates[2], rates[1]
