"""The escape program at one speed, as a matrix: every row times the vector must be <= 0.

The vector holds the unknowns, scaled so that the cost is their sum of squares, then what is
known on this tick. Writing |plan| as an unknown of its own, as the paper does for a sector on
each channel, makes every row linear.
"""

from dataclasses import dataclass

import numpy as np

from rcbf_ros.car.lookahead.model import MAX_HEADING, Model
from rcbf_ros.car.lookahead.timeline import Timeline, resample
from rcbf_ros.car.lookahead.tube import Tube
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array

_HEADROOM = 0.03  # of the angle, rate and heading limits, kept in reserve
_WIDE = 30.0  # m/s^2 per unit of cost: so wide a parabola is nearly a straight line
_BANDS = (0.0, 0.06, 0.2, 0.6)  # shares of the horizon; a hit in one does not excuse the others
_USABLE_RESERVE = 0.6  # the share of it that an escape may trade for less effort
# The slacks are priced so steeply that they are used only where nothing else will do.
_OVERLAP_PRICE = 50  # of a metre of overlap, in metres of reserve
_EXCESS_PRICE = 200  # of going past a limit by its headroom, in multiples of `comfort`
# Added to every clearance for what is second order in the steps of the grid, and of the hold.
_GRID_ERROR = 0.007  # wheelbases
_HARDEST_TURN = 10.0  # m/s^2; within a tick T, a path strays from its chord by this times T^2 / 8


class Layout:
    """Where everything is, in the vector and among the rows."""

    def __init__(self, p: FilterParameters, timeline: Timeline) -> None:
        knots, self.width = len(timeline.knots) - 1, 0  # the last knot is zero

        def take(count: int) -> slice:
            self.width += count
            return slice(self.width - count, self.width)

        def one() -> int:
            return take(1).start

        # Unknown.
        self.plan = take(knots)  # the first is the change to this tick's command
        self.size = take(knots)  # |plan|
        self.change = one()  # |change|
        self.reserve_used = one()  # the first slack: the escape may use some of the reserve
        # Slacks that keep the program feasible, at a steep price: on the clearance, on the angle
        # and the rate, and on the heading. The check of the answer leaves them out.
        self.clearance_slack = take(len(_BANDS))
        self.actuator_slack, self.heading_slack = one(), one()
        self.unknowns = self.width

        # Known. First the command that is wished for, and the bounds on its change.
        self.wish, self.lower, self.upper = (one() for _ in range(3))
        self.state, self.in_flight = take(5), take(timeline.in_flight)
        # What the actuator may already have got wrong: in flight, since the state, and in its lag.
        self.in_flight_size = take(timeline.in_flight)
        self.past_size, self.wheel_error = one(), one()
        # Limits. `drift` is on the lateral speed at the plan's end.
        self.angle, self.rate, self.heading, self.drift = (one() for _ in range(4))
        self.solving = one()  # 1 while solving, and 0 when the answer is checked
        self.one = one()

        # Rows: the left then the right reach of each end of the body, then limits, then the rest.
        self.shape = (2, len(p.vehicle.ends), len(timeline.samples))
        self.reaches = int(np.prod(self.shape))
        area = timeline.hats(timeline.knots)[:-1].sum(1) * timeline.step
        self.first_area = float(area[0])
        self.scale: Array = np.sqrt(2 / area)  # m/s^2 per unit of each knot
        self.scale[0] = _WIDE
        self.first_scale = float(self.scale[0])
        self.size_scale: Array = np.sqrt(2 / area)
        self.size_scale[0] *= 30  # this tick's command is no effort of the escape's
        self.first_size_scale = float(self.size_scale[0])


@dataclass(frozen=True)
class Rows:
    matrix: Array  # (rows, width)
    bends: Array  # (rows, 3 bends): for the steering of a bend, its size, and the bend itself
    limits: int  # the rows before this one are the ones that a certificate needs
    settled: Array  # (2, width): the known part of (Y, W) when this tick's command arrives
    gains: Array
    response_time: float
    bounded: bool


class RowBuilder:
    def __init__(self, p: FilterParameters, timeline: Timeline, layout: Layout) -> None:
        self._p, self._timeline, self._at = p, timeline, layout
        t, at, bends = timeline, layout, len(timeline.bends)
        self._width = at.width + 3 * bends
        self._steer, self._steer_size, self._bend = (
            np.arange(bends) + at.width + k * bends for k in range(3)
        )
        columns = np.arange(at.width)
        boxes = t.boxes(np.linspace(0, t.arrival, t.in_flight + 1))
        self._inputs = np.vstack([t.hats(t.knots)[:-1], boxes, t.hats(t.bends)])
        self._signed = np.r_[columns[at.plan], columns[at.in_flight], self._steer]
        self._sizes = np.vstack([self._inputs, t.boxes([-t.age, 0.0])])
        self._unsigned = np.r_[
            columns[at.size], columns[at.in_flight_size], self._steer_size, at.past_size
        ]
        # The path falls away from a straight line by the double integral of its bend.
        hats = t.hats(t.bends)
        hats[:1] += t.boxes([0.0, t.arrival])
        self._turned = (np.cumsum(hats, axis=1) - hats) * t.step
        self._strayed = (np.cumsum(self._turned, axis=1) - self._turned / 2) * t.step

    def build(self, speed: float) -> Rows:
        p, t, at = self._p, self._timeline, self._at
        model = Model(p, speed, t)
        tube = Tube(model, p.actuator, t)
        widths = np.concatenate(
            [
                tube.from_commands(self._sizes),
                tube.from_impulse()[:, None],
                tube.at_rest()[:, None],
            ],
            axis=1,
        )
        motion = self._motion(model, np.r_[t.samples, t.checks])
        reach = self._reach(model, motion[:-1, : len(t.samples)], tube.times, widths[:-3])
        limits = self._limits(model, motion[-1, len(t.samples) :], tube.times, widths[-3:])
        settled = self._settled(model, t.arrival)
        # The plan ends parallel to the path, so that its last clearance holds from then on.
        drift = self._settled(model, t.end)[1]
        drift[self._bend] = -self._turned[:, -1]
        drift[self._bend[-1:]] -= model.response_time
        ending = np.array([drift, -drift])
        ending[:, at.drift] = -1

        matrix = np.vstack([reach, limits, ending, self._definitions(model)])
        matrix[:-4, at.wish] = matrix[:-4, 0]  # the last four rows are about the change alone
        matrix[:, at.plan] *= at.scale
        matrix[:, at.size] *= at.size_scale
        return Rows(
            matrix[:, : at.width],
            matrix[:, at.width :].astype(np.float32),
            len(reach) + len(limits) + 2,
            settled[:, : at.width],
            tube.gains,
            model.response_time,
            tube.bounded,
        )

    def _motion(self, model: Model, times: Array) -> Array:
        """The planned outputs, relative to the path: (outputs, times, width)."""
        rows = np.zeros((len(model.outputs), self._width, len(times)))
        rows[:, self._at.state] = model.free(times)
        rows[:, self._signed] = model.forced(self._inputs, times)
        for column, integral in ((0, self._strayed), (2, self._turned)):
            path = resample(integral, self._timeline.grid, times)
            rows[:, self._bend] -= model.outputs[:, column, None, None] * path
        return rows.transpose(0, 2, 1)

    def _either_side(self, planned: Array, widths: Array) -> Array:
        """Rows for +planned + tube and -planned + tube. `widths` is (..., sources, times)."""
        rows = np.array([planned, -planned])
        sources = np.r_[self._unsigned, self._at.wheel_error, self._at.one]
        rows[..., sources] += np.maximum(widths, 0).swapaxes(-1, -2)
        return rows.reshape(-1, self._width)

    def _reach(self, model: Model, planned: Array, times: Array, widths: Array) -> Array:
        t, at = self._timeline, self._at
        sampled = resample(widths, times, t.samples)
        sampled[..., -1] = widths[..., times > t.end - t.step].max(-1)  # for all time to come
        rows = self._either_side(planned, sampled)

        reserve = self._p.reserve
        allowance = _GRID_ERROR * self._p.vehicle.wheelbase + _HARDEST_TURN * t.period**2 / 8
        rows[:, at.one] += self._p.lookahead.margin + allowance
        rows[:, at.solving] = reserve
        per_cost = self._reserve_per_cost(model)
        rows[:, at.reserve_used] = -per_cost
        nodes = t.arrival + np.multiply(_BANDS, t.end - t.arrival)
        bands = np.transpose([np.interp(t.samples, nodes, unit) for unit in np.eye(len(nodes))])
        bands = np.tile(bands, (len(rows) // len(bands), 1))
        rows[:, at.clearance_slack] = -per_cost / _OVERLAP_PRICE * bands
        return rows

    def _reserve_per_cost(self, model: Model) -> float:
        """Metres of reserve per unit of cost: a gentle escape is worth about half of it."""
        reserve = self._p.reserve
        return float(np.sqrt(reserve / (4 * model.authority.comfort)))

    def _limits(self, model: Model, heading: Array, times: Array, widths: Array) -> Array:
        t, at, authority = self._timeline, self._at, model.authority
        command = np.zeros((len(t.checks), self._width))
        command[:, at.plan] = resample(np.eye(len(t.knots))[:-1], t.knots, t.checks).T
        if len(t.bends):
            command[:, self._steer] = resample(np.eye(len(t.bends)), t.bends, t.checks).T
        slope = (
            np.diff(command, axis=0, append=command[-1:])
            / np.diff(t.checks, append=np.inf)[:, None]
        )
        # The widest that the tube gets from each check to the next, and on both sides of each.
        starts = np.maximum(np.searchsorted(times, t.checks) - 1, 0)
        after = np.maximum(
            np.maximum.reduceat(widths, starts, axis=-1), widths[..., np.r_[starts[1:] + 1, -1]]
        )
        around = np.maximum(after, np.roll(after, 1, axis=-1))[..., 1:]

        blocks = []
        for planned, width, column, limit, slack in (
            (heading[1:], around[0], at.heading, MAX_HEADING * model.speed, at.heading_slack),
            (command[1:], around[1], at.angle, authority.gain * authority.angle, at.actuator_slack),
            (
                slope,
                after[2],
                at.rate,
                authority.gain * self._p.actuator.max_rate,
                at.actuator_slack,
            ),
        ):
            if limit < np.inf:
                rows = self._either_side(planned, width)
                rows[:, column] = -1
                rows[:, at.solving] = _HEADROOM * limit
                rows[:, slack] = -_HEADROOM * limit / (_EXCESS_PRICE * authority.comfort)
                blocks.append(rows)
        return np.vstack(blocks)

    def _settled(self, model: Model, time: float) -> Array:
        """(Y, W) at that time."""
        t, rows = self._timeline, np.zeros((2, self._width))
        rows[:, self._at.state] = np.array([[1, time], [0, 1]]) @ model.settled
        remaining = time - t.grid - t.step / 2
        weights = np.array([remaining, np.ones_like(remaining)]) * (remaining > 0) * t.step
        rows[:, self._signed] = weights @ self._inputs.T
        return rows

    def _definitions(self, model: Model) -> Array:
        """size >= |plan|, the usable reserve, and the price and bounds of the change."""
        at, unit = self._at, np.eye(self._width)
        plan, size, change = unit[at.plan], unit[at.size], unit[0]
        reserve_used = self._reserve_per_cost(model) * unit[at.reserve_used]
        reserve_used -= _USABLE_RESERVE * self._p.reserve * unit[at.one]
        # The cost is |change| times a price, so it is zero until the escape's effort outweighs
        # that. The price is the slope of a parabola whose vertex is moved aside.
        bound = _WIDE * unit[at.change]
        bound -= _WIDE**2 * at.first_area * model.authority.comfort * unit[at.one]
        return np.vstack(
            [
                plan - size,
                -plan - size,
                reserve_used,
                change - bound,
                -change - bound,
                change - unit[at.upper],
                unit[at.lower] - change,
            ]
        )
