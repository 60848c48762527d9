"""The ground that a car which only steers counts on being free."""

import numpy as np

from rcbf_ros.car.lookahead.vehicle import SteeringCar
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array
from rcbf_ros.world.motion import LateralState
from rcbf_ros.world.path import Path

_SHARES = np.linspace(0.0, 1.0, 48)  # of its length, at which it must be seen


def ground_ahead(p: FilterParameters, method: object, path: Path, state: LateralState) -> Array:
    """Rows of (x, y) along both its sides and its middle, for each end of the body."""
    car = p.vehicle
    half_width = car.radius + car.width / 2 + p.lookahead.margin
    if isinstance(method, SteeringCar) and method.escape:
        s, left, right = method.tube()
        offsets = np.array([left + half_width, (left + right) / 2, right - half_width])
        stations = s + np.reshape(car.ends, (-1, 1, 1))
        s, e = method.axis.points(*np.broadcast_arrays(stations, offsets)).T
    else:  # nothing is in its way, or the method has no plan
        if isinstance(method, SteeringCar):
            length = max(abs(state.speed) * p.lookahead.horizon, 10 * car.wheelbase)
        else:  # the barrier h must be known of while h' >= pole h, which is this far
            length = abs(state.speed) * (2 / -max(p.barrier.poles) + 1 / p.rate) + car.radius
        s = state.s + np.copysign(max(car.ends) + length * _SHARES, state.speed)
        s, e = np.broadcast_arrays(s, state.e + np.array([[half_width], [0.0], [-half_width]]))
    return path.points(s.ravel(), e.ravel())
