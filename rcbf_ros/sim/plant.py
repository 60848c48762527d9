"""The simulated vehicle."""

from functools import lru_cache

import numpy as np
from scipy.linalg import expm

from rcbf_ros.core.types import Array
from rcbf_ros.vehicle.bicycle import lateral_model
from rcbf_ros.vehicle.parameters import Vehicle
from rcbf_ros.vehicle.path import Path
from rcbf_ros.vehicle.state import STANDSTILL, LateralState, Motion


class LinearPlant:
    """The paper's model, integrated exactly."""

    def __init__(self, vehicle: Vehicle, path: Path, start: LateralState) -> None:
        self._vehicle, self._path, self.state = vehicle, path, start

    @property
    def motion(self) -> Motion:
        return self._path.motion(self.state)

    def advance(self, wheel: float, speed: float, step: float) -> None:
        x = self.state
        transition = _transition(self._vehicle, max(speed, STANDSTILL), step)
        e, e_dot, psi, psi_dot = (transition @ (x.e, x.e_dot, x.psi, x.psi_dot, wheel)).tolist()
        self.state = LateralState(x.s + speed * step, e, e_dot, psi, psi_dot, speed)


@lru_cache(maxsize=8)
def _transition(vehicle: Vehicle, speed: float, step: float) -> Array:
    block = np.zeros((5, 5))
    block[:4, :4], block[:4, 4] = lateral_model(vehicle, speed)
    return expm(block * step)[:4]
