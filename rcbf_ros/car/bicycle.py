"""The linear bicycle model  x' = A x + B delta,  with x = (e, e_dot, psi, psi_dot)."""

import numpy as np
from scipy.linalg import solve_continuous_are

from rcbf_ros.car.parameters import Vehicle
from rcbf_ros.core.types import Array


def lateral_model(vehicle: Vehicle, speed: float) -> tuple[Array, Array]:
    """A and B on a straight path. The paper prints A[3][2] with the wrong sign."""
    m, iz, a, b = vehicle.mass, vehicle.yaw_inertia, vehicle.front_axle, vehicle.rear_axle
    cf, cr = abs(vehicle.front_stiffness), abs(vehicle.rear_stiffness)
    total, moment, second = cf + cr, a * cf - b * cr, a * a * cf + b * b * cr
    dynamics = np.array(
        [
            [0.0, 1.0, 0.0, 0.0],
            [0.0, -total / (m * speed), total / m, -moment / (m * speed)],
            [0.0, 0.0, 0.0, 1.0],
            [0.0, -moment / (iz * speed), moment / iz, -second / (iz * speed)],
        ]
    )
    return dynamics, np.array([0.0, cf / m, 0.0, a * cf / iz])


def understeer(vehicle: Vehicle) -> float:
    """The steering needed per unit of lateral acceleration, beyond the geometric angle."""
    front = vehicle.rear_axle / abs(vehicle.front_stiffness)
    rear = vehicle.front_axle / abs(vehicle.rear_stiffness)
    return vehicle.mass / vehicle.wheelbase * (front - rear)


def cornering_gain(vehicle: Vehicle, speed: float) -> float:
    """Steady lateral acceleration per radian at the wheel."""
    return speed**2 / (vehicle.wheelbase + understeer(vehicle) * speed**2)


def steady_slip(vehicle: Vehicle, speed: float) -> float:
    """Lateral velocity of the centre of gravity per unit of yaw rate, in a steady turn."""
    load = vehicle.mass * vehicle.front_axle / vehicle.wheelbase
    return vehicle.rear_axle - load * speed**2 / abs(vehicle.rear_stiffness)


def lqr_gain(vehicle: Vehicle, speed: float, effort: float = 5.0) -> Array:
    """K in delta = -K x. The state weights and the default effort are the paper's."""
    a, b = lateral_model(vehicle, speed)
    cost = solve_continuous_are(a, b[:, None], np.diag([10, 1, 1 / 30, 1]), [[effort]])
    return b @ cost / effort
