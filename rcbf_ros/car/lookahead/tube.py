"""How far the vehicle can stray from a plan, while a feedback law steers it back.

The feedback acts on the error (Y, W) that it predicts for its command's arrival:

    f' = -k3 f - k2 W - k1 Y.

Let T be the impulse response from the actuator's error to f, and g that to an output. The error
is at most theta times the whole command, feedback included, so its envelope D obeys

    D = theta (|plan| + |T| * D) + offset,

with * a convolution. The output strays by at most |g| * D, which is linear in |plan|.
"""

import math

import numpy as np
from scipy.fft import irfft, rfft, rfftfreq

from rcbf_ros.car.lookahead.model import Model
from rcbf_ros.car.lookahead.timeline import Timeline
from rcbf_ros.car.parameters import Actuator
from rcbf_ros.core.types import Array

_MAX_LOOP_GAIN = 0.99
_FAST_POLES = np.geomspace(0.5, 14.0, 40)  # 1/s


def feedback_gains(model: Model, actuator: Actuator, timeline: Timeline) -> Array:
    """(1, k3, k2, k1): two poles as fast as the rack allows, and one that leaves T well damped.

    The tube is valid for any gains. These are rules of thumb that keep it narrow.
    """
    authority, theta = model.authority, min(model.theta, 0.98)
    fast = _FAST_POLES
    blind = timeline.arrival + timeline.age + timeline.period
    # A bend takes a steady share of the steering, which leaves less for the feedback.
    caution, usual = (8, 2.5 * authority.comfort) if len(timeline.bends) else (4, authority.comfort)
    slow = np.clip((1 - theta) / theta / (blind + actuator.lag + 2 / fast), 0, 4 * fast / 3)
    slow = np.maximum(slow / caution, 0.04)
    # Roughly what the feedback would take of the angle and of the rate, in a comfortable escape.
    y, w = np.abs(model.settled[:, :4]) @ model.errors
    noise = fast * (fast + 2 * slow) * w + fast**2 * slow * (y + blind * w)
    error = (theta * (usual + noise / fast) + model.offset) / (1 - theta)
    angle = noise / fast / (1 - theta) / (authority.gain * authority.angle)
    rate = (3 * noise + fast * error) / (authority.gain * actuator.max_rate)
    demand = np.maximum.reduce([angle / 0.2, rate / 0.5, fast * timeline.period / 0.5])
    return np.poly([-np.interp(1.0, demand, poles) for poles in (fast, fast, slow)])


class Tube:
    """Bounds on each of the model's outputs, then on f and on f', at `times`."""

    def __init__(self, model: Model, actuator: Actuator, timeline: Timeline) -> None:
        self._model, self._step = model, timeline.step
        self.gains = _, _, k2, k1 = feedback_gains(model, actuator, timeline)
        # The transforms wrap around, so they span long enough for the slow pole to die out.
        span = max(4 * timeline.end, 9 * k2 / k1)
        self._size = 1 << math.ceil(math.log2(span / timeline.step))
        self.times: Array = timeline.grid[0] + timeline.step * (np.arange(self._size) + 0.5)

        self._s = s = 2j * math.pi * rfftfreq(self._size, timeline.step)
        s[0] = 1e-3j  # the integrators cancel there, but only in the limit
        self._blind = timeline.arrival + timeline.age + timeline.period  # until f can answer
        self._loop = np.exp(-s * self._blind) / np.polyval(self.gains, s)
        lag = 1 / (1 + actuator.lag * s)
        steering = model.block[:4, 4 if actuator.lag else 5]
        self._plant = self._outputs(steering) * lag
        t = ((k2 + k1 * (self._blind + actuator.lag)) * s + k1) * self._loop * lag
        self._kernels = (
            rfft(self._size_of(np.vstack([self._plant * (1 - t), t, s * t]))) * self._step
        )

        loop_gain = model.theta * self._kernels[-2, 0].real
        self.bounded = loop_gain < _MAX_LOOP_GAIN  # if not, the tube is a guide and no proof
        self._theta = model.theta * min(1.0, _MAX_LOOP_GAIN / loop_gain)
        self._kernels /= 1 - self._theta * self._kernels[-2]

    def from_commands(self, sizes: Array) -> Array:
        """For each command's size on the grid: (outputs, commands, times)."""
        return self._theta * irfft(self._kernels[:, None] * rfft(sizes, self._size))

    def from_impulse(self) -> Array:
        """For an error of unit area when the state was measured: (outputs, times)."""
        return irfft(self._kernels) / self._step

    def at_rest(self) -> Array:
        """For the offset and the state's error, which are there with no command at all."""
        width = self._model.offset * np.cumsum(irfft(self._kernels), axis=1)
        if self._model.errors.any():
            noise = self._from_estimate()
            # The feedback that the noise causes passes through the sector like any command.
            steady = noise[-2, -1]
            width += noise + self.from_commands(np.maximum(noise[-2:-1] - steady, 0))[:, 0]
            width += self._theta * steady * np.cumsum(irfft(self._kernels), axis=1)
        return width

    def _from_estimate(self) -> Array:
        """The plan starts from a wrong state, and the feedback keeps seeing wrong ones."""
        model, s, (_, _, k2, k1) = self._model, self._s, self.gains
        width = np.zeros((len(self._kernels), self._size))
        decay = np.exp(-self._step * np.arange(self._size))
        for unit, error in zip(np.eye(4), model.errors, strict=True):
            y, w = model.settled[:, :4] @ unit
            y += self._blind * w
            f = -((k2 * w + k1 * y) * s + k1 * w) * self._loop
            # The outputs jump at first. That part is added in time, where it does not ring.
            jump = np.r_[model.outputs[:, :4] @ unit, 0, 0][:, None]
            start = np.vstack([self._outputs(unit) + self._plant * f, f, s * f]) - jump / (s + 1)
            width += error * np.abs(irfft(start) / self._step + jump * decay)

            # Noise reaches f' at once, and f in a step; a filter as fast as a tick smooths neither.
            direct = k2 * w + k1 * y
            f = -direct * s * s * self._loop
            noise = self._size_of(np.vstack([self._plant * f, f]))
            lasting = error * np.cumsum(noise, axis=1) * self._step
            width[:-1] += lasting
            width[-1] += error * abs(direct) + self.gains[1] * lasting[-1]
        return width

    def _size_of(self, transfer: Array) -> Array:
        return np.abs(irfft(transfer)) / self._step

    def _outputs(self, state: Array) -> Array:
        """The Laplace transform of the outputs' response to a state, by Cramer's rule."""
        a, s = self._model.block, self._s
        slip, turn = state[1] - state[2], state[3]
        ss, st, ts, tt = s - a[1, 1], 1 - a[1, 3], -a[3, 1], s - a[3, 3]
        determinant = ss * tt - st * ts
        heading = (state[2] + (ss * turn - ts * slip) / determinant) / s
        offset = (state[0] + heading + (tt * slip - st * turn) / determinant) / s
        return self._model.outputs[:, :1] * offset + self._model.outputs[:, 2:3] * heading
