"""Finds the escape that changes the command least, and checks it."""

import math
from dataclasses import dataclass

import numpy as np

from rcbf_ros.car.decision import Situation
from rcbf_ros.car.history import CommandHistory
from rcbf_ros.car.lookahead.course import FAR, Course
from rcbf_ros.car.lookahead.model import MAX_HEADING, Authority
from rcbf_ros.car.lookahead.tables import AGE_PIECE, AGE_STEP, tabulate
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.least_distance import least_distance
from rcbf_ros.core.types import Array, Indices

_NO_ROWS = np.zeros(0, dtype=np.intp)
_RELEASE = 0.25  # s; an intervention fades with about this time constant


@dataclass(slots=True)
class Escape:
    steering: float  # this tick's command
    reach: Array  # (2, samples): the greatest e, and the greatest -e, that the vehicle can have
    clearance: float  # m between that and the bounds
    certified: bool
    effort: float
    bounds: Array
    vector: Array  # what the rows were checked with


class Program:
    """`prepare` loads a tick, and `solve` tries one corridor."""

    def __init__(self, p: FilterParameters, age: float, curved: bool) -> None:
        self._p, self._tables = p, tabulate(p, age, curved)
        self.timeline, self.layout = self._tables.timeline, self._tables.layout
        self.slowest, self.fastest = self._tables.speeds
        self._limits = self._tables.limits
        self.speed = math.nan
        self._guesses: dict[str, Indices] = {}

    def set_speed(self, speed: float) -> None:
        """Interpolate the tables. `speed` is between `slowest` and `fastest`."""
        if speed == self.speed:
            return
        tables = self._tables
        position = math.log(speed / self.slowest, tables.ratio)
        index = min(int(position), len(tables.matrices) - 2)
        share = position - index
        self._pair, self._weights = slice(index, index + 2), np.array([1 - share, share])
        self._matrix = self._weights.dot(tables.matrices[self._pair]).reshape(-1, self.layout.width)
        self._unknown = np.ascontiguousarray(self._matrix[:, : self.layout.unknowns])
        self.speed, self.authority = speed, Authority.at(self._p, speed)
        self.sight = speed * self.timeline.end  # m
        self.bounded = tables.bounded[index] and tables.bounded[index + 1]
        self.trail = (1 - share) * tables.trails[index] + share * tables.trails[index + 1]

    def prepare(
        self, now: Situation, history: CommandHistory, hurry: float, bend: float, correction: float
    ) -> None:
        """Load the state and the commands in flight.

        The model runs `hurry` times faster than the vehicle, whose path has curvature `bend`.
        `correction` is what the filter added to the last nominal command.
        """
        actuator, t, x, speed = self._p.actuator, self.timeline, now.state, self.speed
        gain, angle = self.authority.gain, self.authority.angle
        self._now = now
        slew = (hurry - 1) * actuator.max_rate * t.period if hurry > 1 else 0.0
        lower, upper = now.lower - slew, now.upper + slew
        # Within grip if the rate limit allows, and otherwise on the way there.
        self._lower, self._upper = min(max(lower, -angle), upper), max(min(upper, angle), lower)
        self._wish = min(max(now.nominal, self._lower), self._upper)
        # An intervention is let go slowly, so that it does not chatter.
        self._eased, held = self._wish, history.last - self._wish
        if held * correction > 0:
            step = (self.authority.comfort / gain + abs(history.last)) * t.period / _RELEASE
            if step < abs(held):
                eased = history.last - math.copysign(step, held)
                self._eased = min(max(eased, self._lower), self._upper)

        arriving = now.time - actuator.delay  # when the command that arrives now was sent
        wheel, wheel_size = history.lagged(arriving - now.age)
        yaw_rate = hurry * x.psi_dot + bend * speed
        state = [x.e, hurry * x.e_dot, speed * x.psi, speed * yaw_rate, gain * wheel]
        past_size = 0.0
        if now.age > 1e-6:
            count = math.ceil(now.age / AGE_PIECE)
            means, sizes = history.means(arriving - now.age, now.age / count, count)
            past_size, inputs = sum(sizes) / count, [gain * mean for mean in means]
            state = self._aged(state, inputs, now.age * min(x.speed / speed, 1.0), bend)
        signed, size = history.means(arriving, t.arrival / max(t.cells, 1), t.cells)
        if hurry > 1:  # they cover less ground than the model's delay; the rest follows the bend
            rest = (1 - 1 / hurry) * bend * speed**2 / gain
            signed, size = [u / hurry + rest for u in signed], [u / hurry + abs(rest) for u in size]
            state[4], wheel_size = state[4] / hurry + gain * rest, wheel_size / hurry
        alpha, beta = actuator.sector
        wheel_error = (beta - alpha) / 2 * wheel_size + actuator.offset
        self._vector = (
            np.array(  # in the order of Layout; `_solve` fills in the wish and its bounds
                [0.0] * self.layout.unknowns
                + [0.0, 0.0, 0.0, *state]
                + [gain * u for u in (*signed, *size, past_size)]
                + [actuator.lag * wheel_error * gain * 2 / (alpha + beta)]
                + [gain * min(angle, FAR), gain * hurry * min(actuator.max_rate, FAR)]
                + [speed * MAX_HEADING, 0.0, 1.0, 1.0]
            )
        )

    def _aged(self, state: list[float], held: list[float], age: float, bend: float) -> list[float]:
        """Carry an old state to the present."""
        index, share = divmod(age / len(held) / AGE_STEP, 1.0)
        corners = self._tables.advances[self._pair, int(index) : int(index) + 2]
        advance = self._weights.dot(np.dot((1 - share, share), corners)).reshape(5, 6)
        for command in held:
            state = advance.dot([*state, command]).tolist()
        turned = self.speed**2 * bend * age
        return [state[0] - turned * age / 2, state[1] - turned, state[2] - turned, *state[3:]]

    def solve(self, bounds: Array, course: Course, purpose: str) -> Escape | None:
        """The best escape with e <= bounds[0] and -e <= bounds[1]; None if the solver fails.

        Solves with the same `purpose` start from each other's answers.
        """
        vector = self._vector
        vector[self.layout.drift] = 0.0 if course.edged else FAR
        task = (self._matrix, self._unknown, vector, bounds, course, purpose)
        escape = self._solve(self._eased, *task)
        # Easing off must not outlast the hazard: if it no longer presses, try the wish itself.
        if escape and escape.steering == self._eased != self._wish and self._relaxed(escape):
            free = self._solve(self._wish, *task)
            if free and free.certified and free.steering == self._wish:
                return free
        return escape

    def _relaxed(self, escape: Escape) -> bool:
        """Whether the escape is gentle and leaves the reserve alone."""
        gentle = abs(escape.vector[1] * self.layout.scale[1]) < 0.7 * self.authority.comfort
        return gentle and escape.clearance > 0.8 * self._p.reserve

    def least_harm(self, bounds: Array, course: Course) -> Escape | None:
        """With no certificate to be had, spend all the steering and shrink the overlap."""
        at, matrix, vector = self.layout, self._matrix.copy(), self._vector.copy()
        for columns in (at.size, slice(at.in_flight.stop or at.past_size, at.wheel_error + 1)):
            matrix[: at.reaches, columns] *= 0.4
            matrix[at.reaches : self._limits, columns] = 0
        matrix[at.reaches : self._limits, at.one] = 0
        matrix[:, at.hits] *= 25
        vector[at.drift] = FAR
        vector[at.heading] = max(vector[at.heading], self.speed * (abs(self._now.state.psi) + 0.2))
        unknown = np.ascontiguousarray(matrix[:, : at.unknowns])
        return self._solve(self._eased, matrix, unknown, vector, bounds, course, "least harm")

    def _solve(
        self,
        wish: float,
        matrix: Array,
        unknown: Array,
        vector: Array,
        bounds: Array,
        course: Course,
        purpose: str,
    ) -> Escape | None:
        at, gain = self.layout, self.authority.gain
        curve, vector = None, vector.copy()
        vector[at.wish] = gain * wish
        vector[at.lower] = max(gain * (self._lower - wish), -FAR)
        vector[at.upper] = min(gain * (self._upper - wish), FAR)
        if (bends := course.bends) is not None:
            steer = bends[0]
            known = np.concatenate([steer, np.abs(steer), bends[1]]).astype(np.float32)
            if matrix is not self._matrix:
                known[len(steer) : 2 * len(steer)] = 0
            curve = self._weights.dot(self._tables.bends[self._pair] @ known)
            # The plan rides on top of the bend's own steering.
            vector[at.wish] -= np.interp(self.timeline.knots[0], self.timeline.bends, steer)
        room = matrix.dot(-vector) if curve is None else matrix.dot(-vector) - curve
        room[: at.reaches].reshape(at.shape)[:] += bounds[:, None]
        found = least_distance(
            unknown, room, self._guesses.get(purpose, _NO_ROWS), self._tables.slack
        )
        if found is None:
            self._guesses.pop(purpose, None)
            return None
        y, self._guesses[purpose] = found

        # From here on nothing relies on the solver: check the very command that will be sent.
        change = float(y[0]) * at.first_scale / gain
        steering = wish
        if abs(change) > 1e-7:
            steering = min(max(steering + change, self._lower), self._upper)
        vector[at.plan] = y[at.plan]
        vector[0], vector[at.aiming] = 0.0, 0.0
        vector[at.wish] += gain * (steering - wish)
        vector[at.size] = np.abs(vector[at.plan])
        vector[at.size.start] = abs(vector[at.wish]) / at.size_scale[0]
        values = matrix[: self._limits].dot(vector)
        if curve is not None:
            values += curve[: self._limits]

        ends = values[: at.reaches].reshape(at.shape)
        reach = ends[:, 0] if at.shape[1] == 1 else ends.max(1)
        gaps, limits = (bounds - reach).ravel(), values[at.reaches : self._limits]
        clearance = float(gaps[gaps.argmin()])
        certified = clearance >= 0 and limits[limits.argmax()] <= 1e-4 and self.bounded
        certified = certified and abs(steering) <= self.authority.angle
        effort = y[1 : at.change].dot(y[1 : at.change]) + y[at.spring :].dot(y[at.spring :])
        return Escape(steering, reach, clearance, bool(certified), float(effort), bounds, vector)

    def settled(self, vector: Array | None = None) -> Array:
        """(Y, W) when this tick's command arrives."""
        rows = self._weights.dot(self._tables.settled[self._pair]).reshape(2, -1)
        known = slice(self.layout.state.start, None)
        return rows[:, known] @ (self._vector if vector is None else vector)[known]

    def gains(self) -> Array:
        return self._weights.dot(self._tables.gains[self._pair])

    def plan(self, escape: Escape) -> Array:
        """The escape's acceleration at each knot, less any bend's."""
        knots = np.append(escape.vector[self.layout.plan] * self.layout.scale, 0.0)
        knots[0] = escape.vector[self.layout.wish]
        return knots
