"""Baseline controllers, which know nothing of safety or work against it."""

import math
from bisect import bisect_right
from functools import lru_cache

import numpy as np

from rcbf_ros.car.bicycle import cornering_gain, lqr_gain, steady_slip
from rcbf_ros.car.parameters import Vehicle
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.sim.world import World
from rcbf_ros.world.motion import LateralState, Motion

_FULL_LOCK = 0.5  # rad, where the actuator states no limit


@lru_cache(maxsize=256)
def _gains(vehicle: Vehicle, speed: float, effort: float) -> tuple[float, ...]:
    return tuple(lqr_gain(vehicle, speed, effort).tolist())


class BaselineDriver:
    def __init__(self, parameters: SimulatorParameters) -> None:
        self._p, self._world = parameters, World(parameters)
        self._cruise = parameters.driver.speed or parameters.start.speed
        self._cruises = (self._cruise, *parameters.driver.speeds)
        self._random = np.random.default_rng([parameters.seed, 2])
        self._near, self._start = parameters.start.s, math.inf

    def command(self, motion: Motion, time: float) -> tuple[float, float]:
        """Steering and speed."""
        state = self._world.path.locate(motion, self._near)
        self._near, self._start = state.s, min(self._start, time)
        self._cruise = self._cruises[bisect_right(self._p.driver.times, time - self._start)]
        lock = min(self._p.actuator.max_angle, _FULL_LOCK)
        match self._p.driver.kind:
            case "left":
                steering = lock
            case "right":
                steering = -lock
            case "jerk":
                steering = math.copysign(lock, self._random.random() - 0.5)
            case "ram":
                steering = self._follow(state, self._next_obstacle(state.s, time - self._start))
            case _:
                steering = self._follow(state, 0.0)
        return steering, self._speed(state.s)

    def _follow(self, x: LateralState, offset: float) -> float:
        """LQR on the error, and the steering that the bend just ahead needs."""
        p, vehicle = self._p, self._p.vehicle
        speed = max(round(x.speed, 1), vehicle.wheelbase / 2)
        bend = self._world.path.bend(x.s + speed * (p.actuator.delay + p.actuator.lag), x.e)
        slip_angle = -bend * steady_slip(vehicle, speed)  # the heading error in a steady turn
        k_e, k_e_dot, k_psi, k_psi_dot = _gains(vehicle, speed, p.driver.effort)
        feedback = k_e * (x.e - offset) + k_e_dot * x.e_dot
        feedback += k_psi * (x.psi - slip_angle) + k_psi_dot * x.psi_dot
        return bend * speed**2 / cornering_gain(vehicle, speed) - feedback

    def _next_obstacle(self, s: float, time: float) -> float:
        """Its offset, or zero if there is none on the road ahead."""
        reach = 8 * max(self._cruise, self._p.vehicle.wheelbase)
        placed = self._world.path.place(self._world.obstacles(time), s, s + reach).tolist()
        widest = max(self._world.edges(s))
        ahead = [(along, e) for along, e, *_ in placed if along > s and abs(e) < widest]
        _, offset = min(ahead, default=(s, 0.0))
        return offset

    def _speed(self, s: float) -> float:
        """The cruising speed, or one from which half the brakes reach each bend slowly enough."""
        braking, cornering = self._p.braking, self._p.driver.cornering
        if cornering == math.inf or not braking.deceleration:
            return self._cruise
        ahead = np.linspace(0, self._cruise**2 / braking.deceleration, 400)
        bends = np.abs(self._world.path.curvature(s + ahead)) + 1e-9
        room = np.maximum(ahead - self._p.vehicle.wheelbase * 4, 0)
        return min(self._cruise, math.sqrt((cornering / bends + braking.deceleration * room).min()))
