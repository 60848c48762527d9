"""The car under its backup law, at given speeds, with a bound on how far it may be from there.

The car is rolled out once, with the sector's middle gain. Every other actuator adds an error d to
the wheel's input, with

    |d| <= spread (|command| + |feedback|) + offset.

About that rollout the closed loop is linear, so the car's deviation is a sum of responses, each
to the errors of one short interval or to one error of the state, and each times an unknown in
[-1, 1]. That is a zonotope. Its extent in any direction is the sum of the responses' sizes there.
"""

import math

from rcbf_ros.car.braking.law import Law
from rcbf_ros.car.braking.model import Model, State, Step
from rcbf_ros.car.braking.start import Start
from rcbf_ros.world.curve import Curve

_RESPONSES = 32  # at most six of them are to the errors of the state
_MEMORY = 256  # steps of commands; more than the longest delay and the oldest state together
_FOR_TIMING = 0.12  # of each change of the command: an allowance for when in a step it comes
_STEEPEST = 1.2  # rad; no wheel turns further
# Beyond these the linear bound cannot be trusted: the course's angle to the reference curve, and
# the offset from that curve as a share of its radius.
_MOST_COURSE, _MOST_OFFSET = 1.5, 0.7


class Zonotope:
    """`begin`, and then `steer` and `advance` for each step.

    `state` is the nominal car. `front` and `rear` bound how far the ends of any other are to its
    side, `along` how far it is ahead or behind, and `askew` how far it is turned. In the last step
    the nominal car moved by `dx` and `dy`, `turned`, and `slid` sideways.
    """

    def __init__(self, model: Model) -> None:
        self._model, self.law, self._step, self.state = model, Law(model), Step(model), State()
        # The responses, by the part of the state that they put off. Compiled, these are C arrays.
        self._off_x, self._off_y = _zeros(_RESPONSES), _zeros(_RESPONSES)
        self._off_yaw, self._off_slip = _zeros(_RESPONSES), _zeros(_RESPONSES)
        self._off_turn, self._off_wheel = _zeros(_RESPONSES), _zeros(_RESPONSES)
        self._wanted, self._targets = _zeros(_RESPONSES), _zeros(_RESPONSES)
        # For recent steps: the command; each response's part in it; a bound on the rest of its
        # deviation; and a bound on its whole size.
        self._command = _zeros(_MEMORY)
        self._feedback = [_zeros(_RESPONSES) for _ in range(_MEMORY)]
        self._loose, self._size = _zeros(_MEMORY), _zeros(_MEMORY)

    def begin(self, start: Start, reference: Curve, steering: float, lateness: float) -> None:
        """Each later command comes that share of a step later than it would with even ticks.

        Step k's command is kept at k + lead + 1, after those in flight.
        """
        self._start, self._reference, self._lateness, x = start, reference, lateness, self.state
        x.assign(start.state)
        self.law.node = self._count = 0
        self.front = self.rear = self.along = self.askew = self._shortened = 0.0
        for k in range(start.lead + 2):
            self._command[k] = start.sent[k] if k <= start.lead else steering
            self._size[k] = start.sizes[k] if k <= start.lead else abs(steering)
            self._loose[k] = 0.0
        cos, sin = x.cos, x.sin
        self._add_error(start.along_error * cos, start.along_error * sin, 0.0, 0.0, 0.0, 0.0)
        self._add_error(-start.aside_error * sin, start.aside_error * cos, 0.0, 0.0, 0.0, 0.0)
        self._add_error(0.0, 0.0, start.yaw_error, -start.yaw_error * x.speed, 0.0, 0.0)
        self._add_error(0.0, 0.0, 0.0, start.drift_error, 0.0, 0.0)
        self._add_error(0.0, 0.0, 0.0, 0.0, start.turn_error, 0.0)
        self._add_error(0.0, 0.0, 0.0, 0.0, 0.0, start.wheel_error)

    def _add_error(
        self, x: float, y: float, yaw: float, slip: float, turn: float, wheel: float
    ) -> None:
        """Add the response to one error of the state, unless it is zero."""
        if x != 0 or y != 0 or yaw != 0 or slip != 0 or turn != 0 or wheel != 0:
            i = self._count
            self.add_response(0)
            self._off_x[i], self._off_y[i], self._off_yaw[i] = x, y, yaw
            self._off_slip[i], self._off_turn[i], self._off_wheel[i] = slip, turn, wheel

    def spare_responses(self) -> int:
        return _RESPONSES - self._count

    def add_response(self, step: int) -> None:
        """The actuator's errors from this step on go into a response of their own."""
        i = self._count
        self._off_x[i] = self._off_y[i] = self._off_yaw[i] = 0.0
        self._off_slip[i] = self._off_turn[i] = self._off_wheel[i] = 0.0
        for row in range(step, step + self._start.lead + 2):  # the commands in flight
            self._feedback[row % _MEMORY][self._count] = 0.0
        self._count += 1

    def steer(self, step: int, braking: float) -> bool:
        """The law's command, and how it deviates, through the rate limit and the angle limit.

        It returns False where the bound cannot be trusted.
        """
        start, m, law, reference = self._start, self._model, self.law, self._reference
        now, before = (step + start.lead + 1) % _MEMORY, (step + start.lead) % _MEMORY
        wanted = law.steer(reference, self.state, start.direction, braking, start.age)
        if not (
            abs(law.course) + self.askew < _MOST_COURSE
            and (abs(reference.offset) + max(self.front, self.rear)) * abs(reference.bend)
            < _MOST_OFFSET
        ):
            return False
        # The law sees each later state with errors too. As the car turns, they change places.
        swapped = min(abs(self.state.yaw - start.state.yaw), 1.0)
        along = self.along + start.along_error + swapped * start.aside_error
        noise = law.feedforward_error(reference, along, self.state.speed, start.speed_error)
        aside = start.aside_error + swapped * start.along_error
        noise += math.sqrt(law.by_x * law.by_x + law.by_y * law.by_y) * aside
        noise += abs(law.by_yaw - self.state.speed * law.by_slip) * start.yaw_error
        noise += abs(law.by_slip) * (start.drift_error + swapped * start.speed_error)
        noise += abs(law.by_turn) * start.turn_error

        bound = noise
        for i in range(self._count):
            self._wanted[i] = (
                law.by_x * self._off_x[i]
                + law.by_y * self._off_y[i]
                + law.by_yaw * self._off_yaw[i]
                + law.by_slip * self._off_slip[i]
                + law.by_turn * self._off_turn[i]
            )
            bound += abs(self._wanted[i])
        self._limit(wanted, bound, m.lock)
        noise = self._slope * noise + self._rest

        bound = noise + self._loose[before]
        for i in range(self._count):
            self._wanted[i] = self._slope * self._wanted[i] - self._feedback[before][i]
            bound += abs(self._wanted[i])
        self._limit(self._middle - self._command[before], bound, m.rate(self.state.speed) * m.step)
        self._command[now] = self._command[before] + self._middle
        loose = self._slope * noise + (1 - self._slope) * self._loose[before] + self._rest
        size = abs(self._command[now]) + loose
        for i in range(self._count):
            self._feedback[now][i] = self._feedback[before][i] + self._slope * self._wanted[i]
            size += abs(self._feedback[now][i])
        self._loose[now], self._size[now] = loose, min(size, max(m.lock, self._size[before]))
        return True

    def _limit(self, value: float, bound: float, limit: float) -> None:
        """For any |z| <= bound, clip(value + z) is within `_rest` of `_middle` + `_slope` z."""
        low, high = min(max(value - bound, -limit), limit), min(max(value + bound, -limit), limit)
        self._slope = min((high - low) / (2 * bound), 1.0) if bound > 1e-12 else 1.0
        # The chord is furthest from the clipped line where that meets a limit.
        middle = (high + low) / 2
        above = high - middle - self._slope * min(max(high - value, -bound), bound)
        below = low - middle - self._slope * min(max(low - value, -bound), bound)
        self._middle, self._rest = middle + (above + below) / 2, abs(above - below) / 2

    def advance(self, k: int, speed: float, push: float, softness: float) -> float:
        """Move the car and every response through step k. The tyres may slip `softness` more.

        Returns a bound on the lateral acceleration that either axle must hold.
        """
        start, m, x, step = self._start, self._model, self.state, self._step
        h, part, older, newer = m.step, start.part, k % _MEMORY, (k + 1) % _MEMORY
        step.prepare(speed, push)
        command = part * self._command[older] + (1 - part) * self._command[newer]
        size = part * self._size[older] + (1 - part) * self._size[newer]
        loose = part * self._loose[older] + (1 - part) * self._loose[newer]
        error = m.spread * size + m.offset + m.gain * loose
        error += _FOR_TIMING * abs(self._command[newer] - self._command[older])
        if k > start.lead:  # uneven ticks shift each change of the command, and the first most
            shift = self._lateness * (2.0 if k == start.lead + 1 else 1.0)
            command -= shift * (self._command[newer] - self._command[older])

        # Models differ on whether a car turns by its wheel's angle or by the tangent. The rollout
        # takes the middle, and the difference counts as one more error.
        target = m.gain * command
        wheel = target + (x.wheel - target) * step.mean_fade
        x.wheel = target + (x.wheel - target) * step.fade
        near = min(abs(wheel), _STEEPEST)
        far, steep = min(near + error, _STEEPEST), _tangent(near)
        tangent, stretch = math.copysign(steep - near, wheel) / 2, 1 + steep * steep / 2
        error += _tangent(far) - near - abs(tangent) - stretch * (far - near)
        error += softness * abs(m.b * x.turn - x.slip) / max(abs(speed), 4 * m.wheelbase)
        angle = wheel + tangent
        slip = step.slip_slip * x.slip + step.slip_turn * x.turn + step.slip_wheel * angle
        turn = step.turn_slip * x.slip + step.turn_turn * x.turn + step.turn_wheel * angle
        mean_slip = x.slip + step.implicit * (slip - x.slip)
        turned = h * (x.turn + step.implicit * (turn - x.turn))
        front_sliding = abs(speed * angle - mean_slip - m.a * turned / h)
        rear_sliding = abs(m.b * turn - slip)
        x.rotate(turned / 2)
        cos, sin = x.cos, x.sin
        dx, dy = h * (speed * cos - mean_slip * sin), h * (speed * sin + mean_slip * cos)
        x.rotate(turned / 2)
        x.x, x.y, x.slip, x.turn = x.x + dx, x.y + dy, slip, turn
        self.dx, self.dy, self.turned, self.slid = dx, dy, turned, h * mean_slip

        front = rear = along = askew = sliding = 0.0
        for i in range(self._count):
            sent = part * self._feedback[older][i] + (1 - part) * self._feedback[newer][i]
            self._targets[i] = m.gain * sent
        self._targets[self._count - 1] += error
        for i in range(self._count):
            slip, turn = self._off_slip[i], self._off_turn[i]
            wheel, target = self._off_wheel[i], self._targets[i]
            self._off_wheel[i] = target + (wheel - target) * step.fade
            wheel = stretch * (target + (wheel - target) * step.mean_fade)
            new_slip = step.slip_slip * slip + step.slip_turn * turn + step.slip_wheel * wheel
            new_turn = step.turn_slip * slip + step.turn_turn * turn + step.turn_wheel * wheel
            self._off_slip[i], self._off_turn[i] = new_slip, new_turn
            slid = h * (slip + step.implicit * (new_slip - slip))
            turning = h * (turn + step.implicit * (new_turn - turn))
            yaw = self._off_yaw[i] + turning / 2
            off_x = self._off_x[i] - dy * yaw - sin * slid
            off_y = self._off_y[i] + dx * yaw + cos * slid
            yaw += turning / 2
            self._off_x[i], self._off_y[i] = off_x, off_y
            self._off_yaw[i] = yaw

            aside = off_y * cos - off_x * sin
            front += abs(aside + m.nose * yaw)
            rear += abs(aside + m.tail * yaw)
            along += abs(off_x * cos + off_y * sin)
            askew += abs(yaw)
            sliding += abs(m.b * new_turn - new_slip)

        # To second order, a car that points askew also falls behind, and its ends draw in.
        self._shortened += h * abs(speed) * askew * askew / 2
        aside = self._shortened * min(abs(x.yaw - start.state.yaw), 1.0)
        self.front, self.rear = front + aside, rear + aside
        self.along, self.askew = along + self._shortened, askew
        # A sudden error of the wheel may ask more of the front tyres for a moment. If they do not
        # give it, that is a smaller error, which the tube holds too.
        nominal = max(step.rear_load * rear_sliding, step.front_load * front_sliding)
        return nominal + step.rear_load * sliding


def _tangent(angle: float) -> float:
    """Within 1e-5 up to the steepest angle, and several times quicker than the library's."""
    squared = angle * angle
    return angle * (945 + squared * (squared - 105)) / (945 + squared * (15 * squared - 420))


def _zeros(count: int) -> list[float]:
    return [0.0] * count
