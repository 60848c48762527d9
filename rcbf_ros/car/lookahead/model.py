"""The vehicle at one speed, in units that change little from one speed to the next.

The input is the steady lateral acceleration that a steering angle gives, so that the offset is
nearly its double integral at any speed. The state is (e, e_dot, v psi, v yaw rate, wheel).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.linalg import expm

from rcbf_ros.car.bicycle import cornering_gain, lateral_model, understeer
from rcbf_ros.car.lookahead.timeline import Timeline, resample
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.sector import Sector
from rcbf_ros.core.types import Array

MAX_HEADING = 0.6  # rad from the path; small angles are no longer small beyond it
_SPEED_RATIO = 1.12  # between tabulated speeds
_INTERPOLATION_ERROR = 0.01  # of the gain: what interpolating between them is allowed to cost
_COMFORT_SHARE = 0.4  # of what the weakest actuator can do


def tabulated_speeds(p: FilterParameters) -> Array:
    """From a crawl that covers ten wheelbases in the horizon, to well past any real speed."""
    wheelbase = p.vehicle.wheelbase
    slowest, fastest = 10 * wheelbase / p.lookahead.horizon, min(75 * wheelbase, 100.0)
    if (gradient := understeer(p.vehicle)) < 0:  # an oversteering car is unstable past this
        fastest = min(fastest, 0.85 * math.sqrt(wheelbase / -gradient))
    slowest = min(slowest, fastest / 2)
    count = math.ceil(math.log(fastest / slowest, _SPEED_RATIO)) + 1
    return np.geomspace(slowest, fastest, count)


class Authority(NamedTuple):
    """What steering can do at one speed."""

    gain: float  # m/s^2 per radian of command, at the centre of the sector
    angle: float  # rad; the largest command that a plan may use
    comfort: float  # m/s^2; the filter steps in when the escape needs more

    @classmethod
    def at(cls, p: FilterParameters, speed: float) -> "Authority":
        actuator, per_radian = p.actuator, cornering_gain(p.vehicle, speed)
        alpha, beta = actuator.sector
        within_grip = (p.vehicle.grip / per_radian - actuator.offset) / beta
        angle = max(min(actuator.max_angle - abs(actuator.trim), within_grip), 1e-6)
        # Most of what the weakest actuator can do is kept in hand, unless the user asks for it.
        share = _COMFORT_SHARE
        if p.vehicle.grip < math.inf:
            share = max(share, 2 * p.lookahead.comfort / p.vehicle.grip - 0.2)
        comfort = min(p.lookahead.comfort, share * alpha * per_radian * angle)
        return cls(per_radian * (alpha + beta) / 2, angle, comfort)


def dynamics(p: FilterParameters, speed: float) -> Array:
    """The 6 by 6 matrix for the state and a held input."""
    a, b = lateral_model(p.vehicle, speed)
    scale, block = np.array([1, 1, speed, speed]), np.zeros((6, 6))
    block[:4, :4] = a * scale[:, None] / scale
    block[:4, 4 if p.actuator.lag else 5] = b * scale / cornering_gain(p.vehicle, speed)
    if p.actuator.lag:
        block[4, 4:] = -1 / p.actuator.lag, 1 / p.actuator.lag
    return block


class Model:
    def __init__(self, p: FilterParameters, speed: float, timeline: Timeline) -> None:
        self.speed, self._timeline = speed, timeline
        self.authority = Authority.at(p, speed)
        self.block = dynamics(p, speed)
        # The outputs: the offset of each end of the body, then v psi.
        ends = [[1, 0, distance / speed, 0, 0, 0] for distance in p.vehicle.ends]
        self.outputs = np.array([*ends, [0, 0, 1, 0, 0, 0]])

        # `settled` maps the state to (Y, W), with Y' = W and W' = input exactly. W is the
        # lateral speed that the car would settle at, and e follows Y `response_time` later.
        self.settled, self.response_time = _settled(self.block, p.actuator.lag)

        # A wrong speed is a wrong gain.
        spread = 2 * p.estimate.speed / speed + _INTERPOLATION_ERROR
        theta = Sector(*p.actuator.sector).theta
        self.theta = theta + (1 + theta) * spread
        self.offset = p.actuator.offset * cornering_gain(p.vehicle, speed)
        error = p.estimate
        self.errors = np.array([error.e, error.e_dot, speed * error.psi, speed * error.psi_dot])

        power, responses = expm(self.block * timeline.step), self.outputs[None]
        while len(responses) <= len(timeline.grid):
            responses, power = np.concatenate([responses, responses @ power]), power @ power
        self._responses = responses[: len(timeline.grid) + 1].transpose(1, 2, 0)

    def free(self, at: Array) -> Array:
        """The outputs for each unit state now: (outputs, 5, times)."""
        times = self._timeline.step * np.arange(self._responses.shape[-1])
        return resample(self._responses[:, :5], times, at)

    def forced(self, inputs: Array, at: Array) -> Array:
        """The outputs for each input on the grid: (outputs, inputs, times)."""
        grid, pulse = self._timeline.grid, np.diff(self._responses[:, 5], prepend=0.0)
        size = next_fast_len(2 * len(grid), real=True)
        return resample(irfft(rfft(pulse, size)[:, None] * rfft(inputs, size), size), grid, at)


def _settled(block: Array, lag: float) -> tuple[Array, float]:
    # The slip, the yaw rate and the wheel decay by themselves: z' = F z + b u, z = to_z x.
    to_z = np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 1.0]])[: 3 if lag else 2]
    from_z = np.eye(5)[:, [1, 3, 4][: len(to_z)]]
    # The integral of z over all time to come, if the input ceased now.
    to_come = -np.linalg.solve(to_z @ block[:5, :5] @ from_z, to_z)
    w = np.eye(5)[2] + to_come[1]
    y = np.eye(5)[0] + (np.eye(5)[1] - w) @ from_z @ to_come
    response_time = -float(y @ block[:5, 5])
    return np.array([y + response_time * w, w]), response_time
