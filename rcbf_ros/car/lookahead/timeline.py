"""The instants at which a plan is shaped and checked, in seconds from this tick.

Inputs are timed by their arrival at the actuator, `delay` after they are sent.
"""

import math

import numpy as np

from rcbf_ros.core.types import Array

# As shares of the horizon: close together at first, and done in time for the car to settle.
_KNOTS = np.cumsum([0, 0.025, 0.03, 0.04, 0.05, 0.065, 0.08, 0.1, 0.12, 0.16, 0.23])
_SAMPLES = 72  # of the clearance, after the delay
_BENDS = 33  # samples of a curved path's curvature
_FINE = 384  # steps of the grid in the horizon
_MAX_IN_FLIGHT = 5


class Timeline:
    def __init__(self, horizon: float, period: float, delay: float, age: float, curved: bool):
        self.period, self.arrival, self.age = period, delay, age
        self.end = delay + horizon

        # The plan is linear between knots. Its first value is this tick's command.
        steps = np.maximum(np.diff(_KNOTS) * horizon, period)
        self.knots: Array = delay + period / 2 + np.concatenate([[0], np.cumsum(steps)])
        # Commands in flight are averaged over this many intervals: whole ticks, if they are few.
        self.in_flight = min(math.ceil(delay / period - 1e-9), _MAX_IN_FLIGHT)
        # The path's curvature is linear between these.
        self.bends: Array = np.linspace(delay, self.end, _BENDS if curved else 0)

        # Where clearance is checked. Each sample answers for the intervals on both its sides.
        self.samples = sample_times(horizon, delay)

        # Where the angle, the rate and the heading are checked.
        between = self.bends[1:] if curved else (self.knots[1:] + self.knots[:-1]) / 2
        self.checks: Array = np.unique(np.concatenate([self.knots, between, [self.end]]).round(6))

        # Responses are computed on an even grid that starts when the state was measured.
        self.step = horizon / _FINE
        lead_in = math.ceil((delay + age) / self.step - 1e-9)
        self.grid: Array = delay + self.step * np.arange(-lead_in, _FINE + 1)

    def hats(self, nodes: Array) -> Array:
        """For each node, the input that is 1 there and 0 at the others, as means on the grid."""
        inside = self.grid[:, None] + self.step * (np.arange(8) + 0.5) / 8
        means = (
            [np.interp(inside, nodes, unit).mean(1) for unit in np.eye(len(nodes))]
            if len(nodes)
            else []
        )
        return np.reshape(means, (-1, len(self.grid))) * self.boxes([self.arrival, self.end])

    def boxes(self, edges: list[float] | Array) -> Array:
        """For each interval, the input that is 1 in it and 0 elsewhere, likewise."""
        return np.diff(np.clip((np.c_[edges] - self.grid) / self.step, 0, 1), axis=0)


def sample_times(horizon: float, delay: float) -> Array:
    share = np.linspace(0, 1, _SAMPLES)
    ahead = horizon * (0.25 * share + 0.75 * share**2)
    before = np.linspace(0, delay, math.ceil(delay / ahead[1]), endpoint=False)
    return np.concatenate([before, delay + ahead])


def resample(values: Array, times: Array, at: Array) -> Array:
    """Interpolate along the last axis, holding the end values."""
    position = np.interp(at, times, np.arange(len(times)))
    index = np.minimum(position.astype(int), len(times) - 2)
    return values[..., index] + (values[..., index + 1] - values[..., index]) * (position - index)
