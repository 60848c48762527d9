"""The simulated vehicle."""

import math
from functools import lru_cache
from typing import Protocol

import numpy as np
from scipy.linalg import expm

from rcbf_ros.car.bicycle import lateral_model
from rcbf_ros.car.parameters import Vehicle
from rcbf_ros.core.types import Array
from rcbf_ros.world.motion import STANDSTILL, LateralState, Motion
from rcbf_ros.world.path import Path

_GRAVITY = 9.81


class Plant(Protocol):
    state: LateralState

    @property
    def motion(self) -> Motion: ...

    @property
    def speed(self) -> float: ...

    def advance(self, wheel: float, speed: float, step: float) -> None: ...


class LinearPlant:
    """The paper's model, integrated exactly."""

    def __init__(self, vehicle: Vehicle, path: Path, start: LateralState) -> None:
        self._vehicle, self._path, self.state = vehicle, path, start

    @property
    def motion(self) -> Motion:
        return self._path.motion(self.state)

    @property
    def speed(self) -> float:
        return self.state.speed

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


class SingleTrackPlant:
    """The bicycle model in the plane: no small angles, load transfer, and tyres that saturate."""

    def __init__(self, vehicle: Vehicle, path: Path, start: LateralState, friction: float) -> None:
        self._vehicle, self._path = vehicle, path
        a, b = vehicle.front_axle, vehicle.rear_axle
        self._stiffness = cf, cr = abs(vehicle.front_stiffness), abs(vehicle.rear_stiffness)
        most = friction * vehicle.mass / vehicle.wheelbase
        self._grip = most * b, most * a  # N, at the front and at the rear
        # Slip settles at about this over the speed, in 1/s.
        self._settling = (cf + cr) / vehicle.mass + (a * a * cf + b * b * cr) / vehicle.yaw_inertia
        self.motion = path.motion(start)
        self.state = path.locate(self.motion, start.s)

    @property
    def speed(self) -> float:
        return self.motion.forward

    def advance(self, wheel: float, speed: float, step: float) -> None:
        """One step of the midpoint rule."""
        m, car = self.motion, self._vehicle
        (cf, cr), (front_grip, rear_grip) = self._stiffness, self._grip
        a, b, sin, cos = car.front_axle, car.rear_axle, math.sin(wheel), math.cos(wheel)
        rolling = max(abs(speed), step * self._settling)  # so that slip is slower than the step
        # Speeding up moves load to the rear.
        shift = _within((speed - m.forward) / step, _GRAVITY) * car.height / _GRAVITY
        front_load = 1 - shift / b if shift < b else 0.0
        rear_load = 1 + shift / a if shift > -a else 0.0

        # The rates at the start lead to the middle, and the rates there to the end.
        sideways, yaw_rate = m.sideways, m.yaw_rate
        for span in (step / 2, step):
            middle_sideways, middle_yaw_rate = sideways, yaw_rate
            front = cf * (speed * sin - (sideways + a * yaw_rate) * cos) / rolling
            front = _within(front, front_grip) * front_load * cos
            rear = _within(cr * (b * yaw_rate - sideways) / rolling, rear_grip) * rear_load
            sideways = m.sideways + span * ((front + rear) / car.mass - speed * yaw_rate)
            yaw_rate = m.yaw_rate + span * ((a * front - b * rear) / car.yaw_inertia)

        middle_yaw = m.yaw + step / 2 * m.yaw_rate
        sin, cos = math.sin(middle_yaw), math.cos(middle_yaw)
        x = m.x + step * (speed * cos - middle_sideways * sin)
        y = m.y + step * (speed * sin + middle_sideways * cos)
        self.motion = Motion(x, y, m.yaw + step * middle_yaw_rate, speed, sideways, yaw_rate)
        self.state = self._path.locate(self.motion, self.state.s + speed * step)


def _within(value: float, limit: float) -> float:
    return limit if value > limit else -limit if value < -limit else value
