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
        self._vehicle, self._path, self._friction = vehicle, path, friction
        self.motion = path.motion(start)
        self.state = path.locate(self.motion, start.s)

    @property
    def speed(self) -> float:
        return self.motion.forward

    def advance(self, wheel: float, speed: float, step: float) -> None:
        """One step of the midpoint rule."""
        m = self.motion
        before = (m.x, m.y, m.yaw, m.sideways, m.yaw_rate)
        after, push = before, min(max((speed - m.forward) / step, -_GRAVITY), _GRAVITY)
        for share in (step / 2, step):
            rates = self._rates(*after[2:], wheel, speed, push, step)
            x, y, yaw, sideways, yaw_rate = (
                a + share * b for a, b in zip(before, rates, strict=True)
            )
            after = (x, y, yaw, sideways, yaw_rate)
        self.motion = Motion(x, y, yaw, speed, sideways, yaw_rate)
        self.state = self._path.locate(self.motion, self.state.s + speed * step)

    def _rates(
        self,
        yaw: float,
        sideways: float,
        yaw_rate: float,
        wheel: float,
        speed: float,
        push: float,
        step: float,
    ) -> tuple[float, ...]:
        car = self._vehicle
        a, b, cf, cr = (
            car.front_axle,
            car.rear_axle,
            abs(car.front_stiffness),
            abs(car.rear_stiffness),
        )
        # Slip settles ever faster as the speed falls. This keeps it slower than the step.
        rolling = max(
            abs(speed), step * ((cf + cr) / car.mass + (a * a * cf + b * b * cr) / car.yaw_inertia)
        )
        front = (
            cf * (speed * math.sin(wheel) - (sideways + a * yaw_rate) * math.cos(wheel)) / rolling
        )
        rear = cr * (b * yaw_rate - sideways) / rolling
        most = self._friction * car.mass / car.wheelbase
        shifted = push * car.height / _GRAVITY  # speeding up moves load to the rear
        front = min(max(front, -most * b), most * b) * max(1 - shifted / b, 0.0) * math.cos(wheel)
        rear = min(max(rear, -most * a), most * a) * max(1 + shifted / a, 0.0)
        sin, cos = math.sin(yaw), math.cos(yaw)
        return (
            speed * cos - sideways * sin,
            speed * sin + sideways * cos,
            yaw_rate,
            (front + rear) / car.mass - speed * yaw_rate,
            (a * front - b * rear) / car.yaw_inertia,
        )
