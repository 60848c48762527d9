"""Finds the escape that changes the command least, and checks it.

BLAS does whatever runs over the whole matrix. Loops do the rest.
"""

import math

import numpy as np

from rcbf_ros.car.lookahead.course import FAR, Course
from rcbf_ros.car.lookahead.escape import Escape
from rcbf_ros.car.lookahead.model import MAX_HEADING, Authority
from rcbf_ros.car.lookahead.tables import AGE_PIECE, AGE_STEP, tabulate
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.situation import Situation
from rcbf_ros.core.least_distance import LeastDistance
from rcbf_ros.core.types import Array
from rcbf_ros.kernel.history import History

_E, _E_DOT, _HEADING, _YAW_RATE, _WHEEL = range(5)  # the model's state
_RELEASE = 0.25  # s; an intervention fades with about this time constant
_NO_CHANGE = 1e-7  # rad; the solver's rounding must not alter a command
_LIMIT_TOLERANCE = 1e-4  # on the rows of the angle, the rate and the heading
# A hazard has ceased to press once the escape needs less than this share of `comfort`...
_RELAXED_EFFORT = 0.7
_RELAXED_RESERVE = 0.8  # ...and keeps more than this share of the reserve
# With no certificate to be had:
_LIKELY_ERROR = 0.4  # the share of the actuator's error that the tube still allows for
_CHEAP_OVERLAP = 25  # how many times as much overlap the same cost buys
_SPARE_HEADING = 0.2  # rad that the vehicle may turn past its present heading


class Program:
    """`set_speed` and `prepare` load a tick, and `solve` tries one corridor."""

    def __init__(self, p: FilterParameters, age: float, curved: bool) -> None:
        self._p = p
        self._tables = tables = tabulate(p, age, curved)
        self.timeline, self._at = tables.timeline, tables.layout
        self.slowest, self.fastest = tables.speeds
        _, self._ends, self._samples = tables.layout.shape
        self.speed, self._index, self._advances = float("nan"), -1, tables.advances
        rows, width, unknowns = len(tables.leeway), self._at.width, self._at.unknowns
        # Each use of the program starts from its own last answer.
        self._through = LeastDistance(unknowns, tables.leeway)
        self._searching = LeastDistance(unknowns, tables.leeway)
        self._harming = LeastDistance(unknowns, tables.leeway)

        # NumPy multiplies the arrays, and the loops read the same memory.
        self._weights = self._weights_array = np.zeros(2)  # of the two tabulated speeds
        self._neighbours = np.zeros((2, rows * width))  # their matrices
        self._entries = np.zeros(rows * width)
        self._matrix = self._entries.reshape(width, rows).T
        self._known = self._known_array = np.zeros(width)  # the vector, with no unknowns yet
        self._values = self._values_array = np.zeros(rows)
        self._from_bends = self._from_bends_array = np.zeros(rows)
        self._put(self._at.one, 1.0)
        self._state, self._next_state = np.zeros((2, 5))
        self._bend_steering = 0.0

    def set_speed(self, speed: float) -> None:
        """Interpolate the tables, as near to that speed as they go."""
        speed = min(max(speed, self.slowest), self.fastest)
        if speed == self.speed:
            return
        tables = self._tables
        position = math.log(speed / self.slowest) / math.log(tables.ratio)
        index = min(int(position), len(tables.matrices) - 2)
        if index != self._index:
            self._index, self._pair = index, slice(index, index + 2)
            self._neighbours[:] = tables.matrices[self._pair]
            self._bounded = all(tables.bounded[self._pair])
        self._weights[0], self._weights[1] = 1 - (position - index), position - index
        self._weights_array.dot(self._neighbours, self._entries)
        self.speed, self.authority = speed, Authority.at(self._p, speed)
        self._gain, self._angle, self._comfort = self.authority

    @property
    def response_time(self) -> float:
        return float(self._weights_array.dot(self._tables.response_times[self._pair]))

    def prepare(self, now: Situation, course: Course, correction: float) -> None:
        """`correction` is what the filter added to the last nominal command."""
        at, actuator, history = self._at, self._p.actuator, now.history
        self._now, self._course = now, course
        self._load_wish(now, course.time_scale, history.last(0), correction)
        self._load_state(now, history, course.time_scale, course.bend)
        if course.bends is not None:
            self._load_bends(course.bends, 1.0)
        self._put(at.angle, self._gain * min(self._angle, FAR))
        self._put(at.rate, self._gain * course.time_scale * min(actuator.max_rate, FAR))
        self._put(at.heading, self.speed * MAX_HEADING)
        self._put(at.drift, 0.0 if course.edged else FAR)
        self._put(at.solving, 1.0)

    def _put(self, column: int, value: float) -> None:
        self._known[column] = value

    def _load_wish(self, now: Situation, time_scale: float, last: float, correction: float) -> None:
        period, angle = self.timeline.period, self._angle
        slew = (time_scale - 1) * self._p.actuator.max_rate * period if time_scale > 1 else 0.0
        lower, upper = now.lower - slew, now.upper + slew
        # Within grip if the rate limit allows, and otherwise on the way there.
        self._lower, self._upper = min(max(lower, -angle), upper), max(min(upper, angle), lower)
        self._eased = self._wish = self._clamp(now.nominal)
        # An intervention is let go slowly, so that it does not chatter.
        held, step = last - self._wish, (self._comfort / self._gain + abs(last)) * period / _RELEASE
        if held * correction > 0 and step < abs(held):
            self._eased = self._clamp(last - math.copysign(step, held))

    def _clamp(self, steering: float) -> float:
        return min(max(steering, self._lower), self._upper)

    def _load_state(self, now: Situation, history: History, time_scale: float, bend: float) -> None:
        """The present state, the commands in flight, and what the actuator may have got wrong."""
        at, actuator, x, age = self._at, self._p.actuator, now.state, now.age
        state, speed, gain = self._state, self.speed, self._gain
        arriving = now.time - actuator.delay  # when the command that arrives now was sent
        wheel, wheel_size = history.lagged(arriving - age)
        state[_E], state[_E_DOT], state[_HEADING] = x.e, time_scale * x.e_dot, speed * x.psi
        state[_YAW_RATE] = speed * (time_scale * x.psi_dot + bend * speed)
        state[_WHEEL], past_size = gain * wheel, 0.0
        if age > 1e-6:
            count = int(math.ceil(age / AGE_PIECE))  # noqa: RUF046, since C's gives a float
            signed, sizes = history.means(arriving - age, age / count, count)
            past_size = sum(sizes) / count
            self._catch_up(signed, age * min(max(x.speed, 0.0) / speed, 1.0), bend)
        self._put(at.past_size, gain * past_size)

        # At a crawl the commands in flight cover less ground than the model's delay. The rest of
        # it follows the bend.
        rest = (1 - 1 / time_scale) * bend * speed * speed
        state[_WHEEL] = state[_WHEEL] / time_scale + rest
        for k in range(5):
            self._put(at.state.start + k, state[k])
        count = self.timeline.in_flight
        signed, sizes = history.means(arriving, actuator.delay / max(count, 1), count)
        for k in range(count):
            self._put(at.in_flight.start + k, gain * signed[k] / time_scale + rest)
            self._put(at.in_flight_size.start + k, gain * sizes[k] / time_scale + abs(rest))
        alpha, beta = actuator.sector
        wheel_error = (beta - alpha) / 2 * wheel_size / time_scale + actuator.offset
        self._put(at.wheel_error, actuator.lag * wheel_error * gain * 2 / (alpha + beta))

    def _catch_up(self, commands: list[float], age: float, bend: float) -> None:
        """Carry an old state to the present, through commands that were each held as long."""
        state, after, position = self._state, self._next_state, age / len(commands) / AGE_STEP
        step = int(position)
        for command in commands:
            for row in range(5):
                after[row] = self._advance(step, position - step, row, 5) * self._gain * command
                for column in range(5):
                    after[row] += self._advance(step, position - step, row, column) * state[column]
            for row in range(5):
                state[row] = after[row]
        turned = self.speed * self.speed * bend * age
        state[_E] -= turned * age / 2
        state[_E_DOT] -= turned
        state[_HEADING] -= turned

    def _advance(self, step: int, share: float, row: int, column: int) -> float:
        """One entry of the transition over `step + share` times AGE_STEP, at this speed."""
        entry = 0.0
        for k in range(2):
            shorter = self._advances[self._index + k, step, row, column]
            longer = self._advances[self._index + k, step + 1, row, column]
            entry += self._weights[k] * (shorter + share * (longer - shorter))
        return entry

    def _load_bends(self, bends: Array, error: float) -> None:
        """The path's part in each row. `error` scales the actuator's on the bend's own steering."""
        t, (steering, bend) = self.timeline, bends
        known = np.concatenate([steering, error * np.abs(steering), bend]).astype(np.float32)
        self._from_bends_array[:] = self._weights_array.dot(self._tables.bends[self._pair] @ known)
        self._bend_steering = np.interp(t.knots[0], t.bends, steering)

    def solve(self, bounds: Array, searching: bool = False) -> Escape | None:
        """The best escape with e <= bounds[0] and -e <= bounds[1]; None if the solver fails."""
        solver = self._searching if searching else self._through
        escape = self._solve(self._eased, self._matrix, bounds, solver)
        # Easing off must not outlast the hazard: if it no longer presses, try the wish itself.
        if escape and escape.steering == self._eased != self._wish and self._relaxed(escape):
            free = self._solve(self._wish, self._matrix, bounds, solver)
            if free and free.certified and free.steering == self._wish:
                return free
        return escape

    def verify(self, escape: Escape, bounds: Array) -> Escape:
        """Work an escape out afresh, from nothing but its command and its plan."""
        vector = self._vector(escape.steering, escape.vector[: self._at.unknowns])
        found = self._check(escape.steering, vector, self._matrix, bounds, escape.effort)
        found.certified &= self._lower <= escape.steering <= self._upper
        return found

    def _relaxed(self, escape: Escape) -> bool:
        """Whether the escape is gentle and leaves the reserve alone."""
        gentle = abs(escape.vector[1] * self._at.scale[1]) < _RELAXED_EFFORT * self._comfort
        return gentle and escape.clearance > _RELAXED_RESERVE * self._p.reserve

    def least_harm(self, bounds: Array) -> Escape | None:
        """With no certificate to be had, spend all the steering and shrink the overlap.

        It loosens what `prepare` loaded, so it is a tick's last solve.
        """
        at, matrix = self._at, self._matrix.copy("F")
        limits = slice(at.reaches, self._tables.limits)
        for columns in (at.size, slice(at.in_flight_size.start, at.wheel_error + 1)):
            matrix[: at.reaches, columns] *= _LIKELY_ERROR
            matrix[limits, columns] = 0
        matrix[limits, at.one] = 0
        matrix[:, at.clearance_slack] *= _CHEAP_OVERLAP
        heading = max(MAX_HEADING, abs(self._now.state.psi) + _SPARE_HEADING)
        self._put(at.heading, self.speed * heading)
        self._put(at.drift, FAR)
        if self._course.bends is not None:
            self._load_bends(self._course.bends, 0.0)
        return self._solve(self._eased, matrix, bounds, self._harming)

    def _solve(
        self, wish: float, matrix: Array, bounds: Array, solver: LeastDistance
    ) -> Escape | None:
        at, room, gain = self._at, self._values, self._gain
        self._put(at.wish, gain * wish - self._bend_steering)  # the plan adds to a bend's steering
        self._put(at.lower, max(gain * (self._lower - wish), -FAR))
        self._put(at.upper, min(gain * (self._upper - wish), FAR))
        unknowns = at.unknowns
        matrix[:, unknowns:].dot(self._known_array[unknowns:], self._values_array)
        for row in range(len(room)):
            room[row] = -room[row] - self._from_bends[row]
        edges, ends, samples = bounds, self._ends, self._samples
        for side in range(2):
            for end in range(ends):
                for k in range(samples):
                    room[(side * ends + end) * samples + k] += edges[side, k]
        answer = solver.solve(matrix[:, :unknowns], self._values_array)
        if answer is None:
            return None

        y, effort = answer, 0.0
        price = at.change  # of the change to this tick's command, which is no effort either
        for k in range(1, len(y)):
            effort += y[k] * y[k] if k != price else 0.0
        change = y[0] * at.first_scale / gain
        steering = self._clamp(wish + change) if abs(change) > _NO_CHANGE else wish
        return self._check(float(steering), self._vector(steering, y), matrix, bounds, effort)

    def _vector(self, steering: float, y: Array) -> Array:
        """That very command and then the solver's plan, with their true sizes and no slack."""
        at, found = self._at, self._known_array.copy()
        vector, size, wish, solving = found, at.size.start, at.wish, at.solving
        vector[wish], vector[solving] = self._gain * steering - self._bend_steering, 0.0
        vector[size] = abs(vector[wish]) / at.first_size_scale
        for k in range(1, at.plan.stop):
            vector[k], vector[size + k] = y[k], abs(y[k])
        return found

    def _check(
        self, steering: float, vector: Array, matrix: Array, bounds: Array, effort: float
    ) -> Escape:
        """Hold a plan against the rows. Nothing here relies on the solver, and NaN fails."""
        matrix.dot(vector, self._values_array)
        values, ends, samples = self._values, self._ends, self._samples
        for row in range(len(values)):
            values[row] += self._from_bends[row]
        certified = self._bounded and abs(steering) <= self._angle
        for row in range(2 * ends * samples, self._tables.limits):
            certified = certified and values[row] <= _LIMIT_TOLERANCE

        found = np.empty((2, samples))
        reach, edges, clearance = found, bounds, math.inf
        for side in range(2):
            for k in range(samples):
                reach[side, k] = values[side * ends * samples + k]
                for end in range(ends):
                    value = values[(side * ends + end) * samples + k]
                    certified = certified and value <= edges[side, k]
                    reach[side, k] = max(reach[side, k], value)
                clearance = min(clearance, edges[side, k] - reach[side, k])
        return Escape(steering, found, float(clearance), bool(certified), effort, bounds, vector)

    def settled(self, vector: Array | None = None) -> Array:
        """(Y, W) when this tick's command arrives."""
        rows = self._weights_array.dot(self._tables.settled[self._pair]).reshape(2, -1)
        known = slice(self._at.state.start, None)
        return rows[:, known] @ (self._known_array if vector is None else vector)[known]

    def gains(self) -> Array:
        return self._weights_array.dot(self._tables.gains[self._pair])

    def plan(self, escape: Escape) -> Array:
        """The escape's acceleration at each knot, less any bend's."""
        knots = np.append(escape.vector[self._at.plan] * self._at.scale, 0.0)
        knots[0] = escape.vector[self._at.wish]
        return knots
