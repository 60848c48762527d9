"""The car as a stop knows it: its body, its tyres, its steering and its brakes."""

import math

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.reason import Reason
from rcbf_ros.kernel.contract import Withdrawal
from rcbf_ros.world.motion import Motion

_GRAVITY = 9.81
_LOCK = 0.7  # rad, where the actuator states no limit
_LEAST_LOAD = 0.1  # of an axle's own, however hard the car brakes
_LEAST_SPREAD = 0.08  # of the gain; it covers what the bound leaves out when the sector is narrow
_STABLE = 0.4  # of the wheelbase: the least effective one that the law steers by
_STEADY = 0.4  # of the effective wheelbase: what braking must leave of it
_BRAKING_GRIP = 0.75  # of the grip: the most that a ramp takes, so that the car can still steer
_REACH = 2.0  # response times in which the steering law closes an error


class Model:
    """`a` and `b` are from the centre of gravity to the front axle and to the rear one."""

    def __init__(self, p: FilterParameters) -> None:
        car, actuator, period = p.vehicle, p.actuator, 1 / p.rate
        self.mass, self.inertia = car.mass, car.yaw_inertia
        self.a, self.b = car.front_axle, car.rear_axle
        self.wheelbase, self.height = car.wheelbase, car.height
        self.grip = car.grip
        self._front, self._rear = abs(car.front_stiffness), abs(car.rear_stiffness)
        self.nose, self.tail, self.half_width = max(car.ends), min(car.ends), car.width / 2

        low, high = actuator.sector
        self.gain, self.spread, self.offset = (high + low) / 2, (high - low) / 2, actuator.offset
        self.spread = max(self.spread, _LEAST_SPREAD * self.gain)
        self.delay, self.lag = actuator.delay, actuator.lag
        self.lock, self._rate = (
            min(actuator.max_angle - abs(actuator.trim), _LOCK),
            actuator.max_rate,
        )
        self._jerk = actuator.max_jerk
        self.deceleration, self.brake_delay = p.braking.deceleration, p.braking.delay
        self.acceleration = p.braking.acceleration
        self.withdrawal: Withdrawal | None = None
        if contradiction := p.grip_contradiction:  # it then plans on the grip, and promises nothing
            self.deceleration = _BRAKING_GRIP * car.grip
            self.withdrawal = Withdrawal(Reason.UNMODELLED, contradiction)
        self.hardest = max(min(car.grip, _GRAVITY), self.deceleration)
        # However gently the command falls, the brakes may answer it with their stated force.
        self.lateral_grip = math.sqrt(self.grip * self.grip - self.deceleration * self.deceleration)
        # One step of a rollout is a tick, or several where they are far quicker than the car.
        longest = min((self.delay + self.lag + 0.1) / 5, 0.04)
        self.step = period * max(int(longest / period + 1e-6), 1)
        self.longest_tick, self.estimate = p.longest_tick, p.estimate

        # For each m/s^2 forward: the share of its load that each axle loses or gains.
        self._front_shift = self.height / (_GRAVITY * self.b)
        self._rear_shift = self.height / (_GRAVITY * self.a)
        self._push, self._coasting, self._pushed = 0.0, self._understeer(0.0), 0.0
        front, rear = self._front, self._rear
        moment = self.a * self.a * front + self.b * self.b * rear
        damping = self.inertia * (front + rear) + self.mass * moment
        self._trailing = damping / (front * rear * self.wheelbase)

    def rate(self, speed: float) -> float:
        """The most that the command may change by, in rad/s."""
        return min(self._rate, self._jerk * self.wheelbase / (speed * speed + 1e-9))

    def front_stiffness(self, push: float) -> float:
        """Under a forward acceleration, which moves load to the rear."""
        return self._front * max(1 - push * self._front_shift, _LEAST_LOAD)

    def rear_stiffness(self, push: float) -> float:
        return self._rear * max(1 + push * self._rear_shift, _LEAST_LOAD)

    def effective_wheelbase(self, speed: float, push: float) -> float:
        """The wheel angle per unit of steady curvature. At zero or less the car is unstable."""
        if push and push != self._push:  # a stop asks about one deceleration, step after step
            self._push, self._pushed = push, self._understeer(push)
        return self.wheelbase + speed * abs(speed) * (self._pushed if push else self._coasting)

    def _understeer(self, push: float) -> float:
        front, rear = self.front_stiffness(push), self.rear_stiffness(push)
        return self.mass * (self.b * rear - self.a * front) / (self.wheelbase * front * rear)

    def steering_for(self, speed: float) -> float:
        """The command per unit of curvature, at a steady speed."""
        return max(self.effective_wheelbase(speed, 0.0), _STABLE * self.wheelbase) / self.gain

    def ramp(self, speed: float, share: float) -> float:
        """How fast the filter lowers the speed: that share of the brakes, if the tyres take it."""
        rate = min(self.deceleration, _BRAKING_GRIP * self.grip) * share
        if speed <= 0 or self.height == 0:
            return rate
        # The effective wheelbase is nearly linear in the deceleration.
        coasting = self.effective_wheelbase(speed, 0.0)
        lost, spare = coasting - self.effective_wheelbase(speed, -rate), (1 - _STEADY) * coasting
        return rate if lost <= spare else rate * max(spare / max(lost, 1e-300), 0.25)

    def tyre_time(self, speed: float) -> float:
        """By how long the course trails the wheel."""
        length = max(self.effective_wheelbase(speed, 0.0), _STABLE * self.wheelbase)
        return abs(speed) * self._trailing / length

    def response_time(self, speed: float, age: float) -> float:
        """From the measurement of a state until the answer to it has turned the car."""
        return age + self.step / 2 + self.delay + self.lag + self.tyre_time(speed)

    def reach(self, speed: float, age: float) -> float:
        """The distance over which the steering law closes an error."""
        return _REACH * abs(speed) * self.response_time(speed, age) + self.wheelbase


class State:
    """The centre of gravity: its pose, and its velocity along the body's axes."""

    def __init__(self) -> None:
        self.x = self.y = self.yaw = self.speed = self.slip = self.turn = self.wheel = 0.0
        self.cos, self.sin = 1.0, 0.0  # of the yaw

    def read(self, motion: Motion) -> None:
        self.x, self.y, self.yaw = motion.x, motion.y, motion.yaw
        self.speed, self.slip, self.turn = motion.forward, motion.sideways, motion.yaw_rate
        self.cos, self.sin = math.cos(self.yaw), math.sin(self.yaw)

    def rotate(self, angle: float) -> None:
        """A small angle needs no call to the library, which would take much of a rollout's time."""
        squared, self.yaw = angle * angle, self.yaw + angle
        if squared > 0.01:
            self.cos, self.sin = math.cos(self.yaw), math.sin(self.yaw)
        else:
            cos = 1 - squared * (0.5 - squared * (1.0 / 24))
            sin = angle * (1 - squared * (1.0 / 6 - squared * (1.0 / 120)))
            self.cos, self.sin = self.cos * cos - self.sin * sin, self.sin * cos + self.cos * sin

    def assign(self, other: "State") -> None:
        self.x, self.y, self.yaw, self.speed = other.x, other.y, other.yaw, other.speed
        self.slip, self.turn, self.wheel = other.slip, other.turn, other.wheel
        self.cos, self.sin = other.cos, other.sin


class Step:
    """One step of the bicycle model, which at a given speed is linear in (slip, turn, wheel).

        m (slip' + v turn) = Ff + Fr        Ff = Cf (v wheel - slip - a turn) / |v|
        I turn' = a Ff - b Fr               Fr = Cr (b turn - slip) / |v|

    It is implicit, and multiplied through by |v|, so that rest and reverse are no special cases.
    """

    def __init__(self, model: Model) -> None:
        self._model, h = model, model.step
        # What is left of the wheel's error: by the step's end, and on average.
        self.fade = math.exp(-h / model.lag) if model.lag else 0.0
        self.mean_fade = model.lag / h * (1 - self.fade)
        self._per_mass, self._per_inertia = h / model.mass, h / model.inertia
        self._released = model.lateral_grip / model.grip if model.grip < math.inf else 1.0
        self.prepare(0.0, 0.0)

    def prepare(self, speed: float, push: float) -> None:
        m, h, pace = self._model, self._model.step, abs(speed)
        front, rear = m.front_stiffness(push), m.rear_stiffness(push)
        moment = m.a * front - m.b * rear
        # |v| z' = -[[p, q], [r, s]] z + (f, g) wheel, for z = (slip, turn); all times the step.
        p, q = self._per_mass * (front + rear), self._per_mass * moment + h * speed * pace
        r = self._per_inertia * moment
        s = self._per_inertia * (m.a * m.a * front + m.b * m.b * rear)
        f, g = self._per_mass * speed * front, self._per_inertia * speed * m.a * front
        # From the trapezium rule where the tyres are slow to backward Euler where they are stiff.
        self.implicit = w = 1 - 3 * pace / (6 * pace + (p + s) / 2)
        inverse = 1 / ((pace + w * p) * (pace + w * s) - w * w * q * r)
        top, bottom = (pace + w * s) * inverse, (pace + w * p) * inverse
        up, down = -w * q * inverse, -w * r * inverse
        self.slip_slip, self.slip_turn = 1 - top * p - up * r, -top * q - up * s
        self.turn_slip, self.turn_turn = -down * p - bottom * r, 1 - down * q - bottom * s
        self.slip_wheel, self.turn_wheel = top * f + up * g, down * f + bottom * g
        # The lateral acceleration that each axle's tyres hold, per unit of their sliding speed.
        per_force = m.wheelbase / (m.mass * max(pace, m.wheelbase))
        # The brakes may let go at any instant. The tyres then have all their stiffness, and all
        # of the grip to turn with.
        self.front_load = max(front, m.front_stiffness(0.0) * self._released) * per_force / m.b
        self.rear_load = max(rear, m.rear_stiffness(0.0) * self._released) * per_force / m.a
