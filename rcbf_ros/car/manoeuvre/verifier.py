"""Rolls a stop manoeuvre out, with a tube that holds the body for every actuator in the sector.

The guarantee rests on this file; docs/guarantee.md has the argument. The car is rolled out once,
with the sector's middle gain. Every other actuator adds an error d to the wheel's input, with

    |d| <= spread (|command| + |feedback|) + offset.

About that rollout the closed loop is linear, so the car's deviation is a sum of responses, each
to the errors of one short interval or to one error of the state, and each times an unknown in
[-1, 1]. That is a zonotope. Its extent in any direction is the sum of the responses' sizes there.
"""

import math

from rcbf_ros.car.manoeuvre.law import Law
from rcbf_ros.car.manoeuvre.model import State, Step
from rcbf_ros.car.manoeuvre.speeds import MAX_STEPS, Speeds
from rcbf_ros.car.manoeuvre.start import Start
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.curve import Curve

_X, _Y, _YAW, _SLIP, _TURN, _WHEEL = range(6)  # the parts of a response
_RESPONSES = 40
_SOFTENED = 1.2  # s; real tyres take a long turn at their limit worse than a short one
_STEEPEST = 1.2  # rad; no wheel turns further
_MEMORY = 256  # steps of commands; more than the longest delay and the oldest state together


class Verifier:
    def __init__(self, start: Start, speeds: Speeds) -> None:
        self._start, self._speeds, self._model = start, speeds, start.model
        self._law, self._step = Law(start.model), Step(start.model)
        self._x, self._box = State(), Box()
        self.tube = Tube(MAX_STEPS)
        # Reserves: a share of the rear tyres' slip that is one more error; a further share, which
        # builds up along the manoeuvre; and a share of the grip that a turn must keep within.
        self.softness, self.softening, self.grip_share = 0.0, 0.0, 1.0
        # Compiled, these lists are C arrays, and a loop over the responses is vectorised.
        self._responses, self._count = [_zeros(_RESPONSES) for _ in range(6)], 0
        self._wanted, self._targets = _zeros(_RESPONSES), _zeros(_RESPONSES)
        # For recent steps: the command; each response's part in it; a bound on the rest of its
        # deviation; and a bound on its whole size.
        self._command = _zeros(_MEMORY)
        self._feedback = [_zeros(_RESPONSES) for _ in range(_MEMORY)]
        self._loose, self._size = _zeros(_MEMORY), _zeros(_MEMORY)

    def roll_out(self, guide: Curve, steering: float, latest: bool, grip: float) -> bool:
        """`steering` is sent now, and from then on the law follows the guide, to rest.

        Leaves the `tube`. False if the tyres would have to give more than `grip`.
        """
        start, speeds, m, x = self._start, self._speeds, self._model, self._x
        profile = speeds.latest if latest else speeds.earliest
        self._begin(steering)
        first, distance = self._count, 0.0
        interval = speeds.steps // (_RESPONSES - first) + 1
        for k in range(speeds.steps):
            x.speed = start.way * profile[k]
            if k > 0:
                if not latest and profile[k] == 0:
                    break
                self._steer(guide, k + start.lead + 1, speeds.braking(profile[k]))
            if k % interval == 0:
                self._add_response(k)
            pace = speeds.mean(profile, k)
            push = min(max((profile[k + 1] - profile[k]) / m.step, -m.hardest), 0.0)
            self._box.early = k * m.step - start.age
            distance += pace * m.step
            self._box.late = max(speeds.last_time_at(distance), (k + 1) * m.step) - start.age
            sideways = self._advance(k, start.way * pace, start.way * push) / self.grip_share
            braking = min(-push, speeds.braking(pace))
            if not sideways * sideways + braking * braking <= grip * grip:
                return False
        return True

    def _begin(self, steering: float) -> None:
        """Step k's command is at k + lead + 1, after those in flight."""
        start, x = self._start, self._x
        x.assign(start.state)
        self._law.node = self.tube.count = self._count = 0
        for k in range(start.lead + 2):
            self._command[k] = start.sent[k] if k <= start.lead else steering
            self._size[k] = start.sizes[k] if k <= start.lead else abs(steering)
            self._loose[k] = 0.0
        cos, sin = math.cos(x.yaw), math.sin(x.yaw)
        self._doubt(_X, start.along_error * cos, _Y, start.along_error * sin)
        self._doubt(_X, -start.aside_error * sin, _Y, start.aside_error * cos)
        self._doubt(_YAW, start.yaw_error, _SLIP, -start.yaw_error * x.speed)
        self._doubt(_SLIP, start.drift_error, _X, 0.0)
        self._doubt(_TURN, start.turn_error, _X, 0.0)
        self._doubt(_WHEEL, start.wheel_error, _X, 0.0)

    def _doubt(self, first: int, size: float, second: int, other_size: float) -> None:
        if size != 0 or other_size != 0:
            self._add_response(0)
            self._responses[first][self._count - 1] = size
            self._responses[second][self._count - 1] = other_size

    def _add_response(self, step: int) -> None:
        for part in range(6):
            self._responses[part][self._count] = 0.0
        for row in range(step, step + self._start.lead + 2):  # the commands in flight
            self._feedback[row % _MEMORY][self._count] = 0.0
        self._count += 1

    def _steer(self, guide: Curve, k: int, braking: float) -> None:
        """The law's command, and how it deviates, through the rate limit and the angle limit."""
        start, m, law = self._start, self._model, self._law
        now, before = k % _MEMORY, (k - 1) % _MEMORY
        wanted = law.steer(guide, self._x, start.way, braking, start.age)
        noise = math.sqrt(law.by_x * law.by_x + law.by_y * law.by_y) * start.aside_error
        noise += abs(law.by_yaw - self._x.speed * law.by_slip) * start.yaw_error
        noise += abs(law.by_slip) * start.drift_error + abs(law.by_turn) * start.turn_error

        doubt = noise
        for i in range(self._count):
            self._wanted[i] = (
                law.by_x * self._responses[_X][i]
                + law.by_y * self._responses[_Y][i]
                + law.by_yaw * self._responses[_YAW][i]
                + law.by_slip * self._responses[_SLIP][i]
                + law.by_turn * self._responses[_TURN][i]
            )
            doubt += abs(self._wanted[i])
        self._limit(wanted, doubt, m.lock)
        noise = self._slope * noise + self._rest

        doubt = noise + self._loose[before]
        for i in range(self._count):
            self._wanted[i] = self._slope * self._wanted[i] - self._feedback[before][i]
            doubt += abs(self._wanted[i])
        self._limit(self._middle - self._command[before], doubt, m.rate(self._x.speed) * m.step)
        self._command[now] = self._command[before] + self._middle
        loose = self._slope * noise + (1 - self._slope) * self._loose[before] + self._rest
        size = abs(self._command[now]) + loose
        for i in range(self._count):
            self._feedback[now][i] = self._feedback[before][i] + self._slope * self._wanted[i]
            size += abs(self._feedback[now][i])
        self._loose[now], self._size[now] = loose, min(size, max(m.lock, self._size[before]))

    def _limit(self, value: float, doubt: float, limit: float) -> None:
        """For any |z| <= doubt, clip(value + z) is within `_rest` of `_middle` + `_slope` z."""
        low, high = min(max(value - doubt, -limit), limit), min(max(value + doubt, -limit), limit)
        self._slope = min((high - low) / (2 * doubt), 1.0) if doubt > 1e-12 else 1.0
        # The chord is furthest from the clipped line where that meets a limit.
        middle = (high + low) / 2
        above = high - middle - self._slope * min(max(high - value, -doubt), doubt)
        below = low - middle - self._slope * min(max(low - value, -doubt), doubt)
        self._middle, self._rest = middle + (above + below) / 2, abs(above - below) / 2

    def _advance(self, k: int, speed: float, push: float) -> float:
        """Move the car and every response one step, and add the box that they sweep.

        Returns a bound on the lateral acceleration.
        """
        start, m, x, step, box = self._start, self._model, self._x, self._step, self._box
        h, part, older, newer = m.step, start.part, k % _MEMORY, (k + 1) % _MEMORY
        step.prepare(speed, push)
        command = part * self._command[older] + (1 - part) * self._command[newer]
        size = part * self._size[older] + (1 - part) * self._size[newer]
        loose = part * self._loose[older] + (1 - part) * self._loose[newer]
        error = m.spread * size + m.offset + m.gain * loose

        # Models differ on whether a car turns by its wheel's angle or by the tangent. The rollout
        # takes the middle, and the difference counts as one more error.
        target = m.gain * command
        wheel = target + (x.wheel - target) * step.mean_fade
        x.wheel = target + (x.wheel - target) * step.fade
        near = min(abs(wheel), _STEEPEST)
        far, steep = min(near + error, _STEEPEST), math.tan(near)
        tangent, stretch = math.copysign(steep - near, wheel) / 2, 1 + steep * steep / 2
        error += math.tan(far) - near - abs(tangent) - stretch * (far - near)
        softness = self.softness + self.softening * min(k * h / _SOFTENED, 1.0)
        error += softness * abs(m.b * x.turn - x.slip) / max(abs(speed), 4 * m.wheelbase)
        angle = wheel + tangent
        slip = step.slip_slip * x.slip + step.slip_turn * x.turn + step.slip_wheel * angle
        turn = step.turn_slip * x.slip + step.turn_turn * x.turn + step.turn_wheel * angle
        mean_slip = x.slip + step.implicit * (slip - x.slip)
        turned = h * (x.turn + step.implicit * (turn - x.turn))
        box.place(x.x, x.y, x.yaw + turned / 2)
        cos, sin = box.cos, box.sin
        dx, dy = h * (speed * cos - mean_slip * sin), h * (speed * sin + mean_slip * cos)
        box.x, box.y = x.x + dx / 2, x.y + dy / 2
        x.x, x.y, x.yaw, x.slip, x.turn = x.x + dx, x.y + dy, x.yaw + turned, slip, turn

        # The box covers the step's own sweep, and then each response.
        front = abs(h * mean_slip + m.nose * turned) / 2
        rear = abs(h * mean_slip + m.tail * turned) / 2
        along, sliding = (h * abs(speed) + m.half_width * abs(turned)) / 2, abs(m.b * turn - slip)
        for i in range(self._count):
            sent = part * self._feedback[older][i] + (1 - part) * self._feedback[newer][i]
            self._targets[i] = m.gain * sent
        self._targets[self._count - 1] += error
        for i in range(self._count):
            slip, turn = self._responses[_SLIP][i], self._responses[_TURN][i]
            wheel, target = self._responses[_WHEEL][i], self._targets[i]
            self._responses[_WHEEL][i] = target + (wheel - target) * step.fade
            wheel = stretch * (target + (wheel - target) * step.mean_fade)
            new_slip = step.slip_slip * slip + step.slip_turn * turn + step.slip_wheel * wheel
            new_turn = step.turn_slip * slip + step.turn_turn * turn + step.turn_wheel * wheel
            self._responses[_SLIP][i], self._responses[_TURN][i] = new_slip, new_turn
            slid = h * (slip + step.implicit * (new_slip - slip))
            turned = h * (turn + step.implicit * (new_turn - turn))
            yaw = self._responses[_YAW][i] + turned / 2
            off_x = self._responses[_X][i] - dy * yaw - sin * slid
            off_y = self._responses[_Y][i] + dx * yaw + cos * slid
            yaw += turned / 2
            self._responses[_X][i], self._responses[_Y][i] = off_x, off_y
            self._responses[_YAW][i] = yaw

            aside = off_y * cos - off_x * sin
            front += abs(aside + m.nose * yaw)
            rear += abs(aside + m.tail * yaw)
            along += abs(off_x * cos + off_y * sin) + m.half_width * abs(yaw)
            sliding += abs(m.b * new_turn - new_slip)

        box.front, box.rear = m.half_width + front, m.half_width + rear
        box.ahead = m.nose + along + (start.rollback if start.way < 0 else 0.0)
        box.behind = m.tail - along - (start.rollback if start.way > 0 else 0.0)
        self.tube.append(box)
        return step.rear_load * sliding


def _zeros(count: int) -> list[float]:
    return [0.0] * count
