"""The vehicle models of commonroad-vehicle-models (TU Munich), as plants for the simulator."""

import math

import numpy as np
from vehiclemodels.init_mb import init_mb
from vehiclemodels.vehicle_dynamics_mb import vehicle_dynamics_mb
from vehiclemodels.vehicle_dynamics_st import vehicle_dynamics_st
from vehiclemodels.vehicle_parameters import setup_vehicle_parameters

from rcbf_ros.world.motion import Motion

SERVO_LAG = 0.03  # s; their input is a steering rate, so a servo follows the wheel angle
SPEED_LAG = 0.2  # s; likewise for the speed, since their input is an acceleration


def describe(number):
    """Our `vehicle` parameters for one of theirs."""
    p = setup_vehicle_parameters(number)
    stiffness = -p.tire.p_ky1 * p.m * 9.81 / (p.a + p.b)
    return {
        "mass": p.m,
        "yaw_inertia": p.I_z,
        "front_axle": p.a,
        "rear_axle": p.b,
        "front_stiffness": stiffness * p.b,
        "rear_stiffness": stiffness * p.a,
        "length": p.l,
        "width": p.w,
        "grip": 6.0,
    }


class CommonRoadPlant:
    def __init__(self, model, number, path, speed):
        self._p, self._path, self._multi_body = (
            setup_vehicle_parameters(number),
            path,
            model == "mb",
        )
        x, y, yaw = path.pose(0.0, 0.0)
        start = [x, y, 0.0, speed, yaw, 0.0, 0.0]
        self._x = np.array(init_mb(start, self._p) if self._multi_body else start)
        self.speed, self.state = speed, path.locate(self.motion, 0.0)

    @property
    def motion(self):
        x = self._x.tolist()
        velocity = (
            (x[3], x[10]) if self._multi_body else (x[3] * math.cos(x[6]), x[3] * math.sin(x[6]))
        )
        return Motion(x[0], x[1], x[4], *velocity, x[5])

    def advance(self, wheel, speed, step):
        dynamics = vehicle_dynamics_mb if self._multi_body else vehicle_dynamics_st
        count = math.ceil(step / 0.001)
        for _ in range(count):
            x = self._x.tolist()
            push = (speed - self.speed) / step + (speed - x[3]) / SPEED_LAG
            inputs = [(wheel - x[2]) / SERVO_LAG, push]
            self._x = self._x + np.array(dynamics(x, inputs, self._p)) * step / count
        self.speed, self.state = speed, self._path.locate(self.motion, self.state.s)
