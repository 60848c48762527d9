"""Whether a car can drive a path."""

import math

import numpy as np

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.world.centre_line import load_path
from rcbf_ros.world.path import CurvedPath, Path


def load_route(p: FilterParameters) -> Path:
    """The path that the parameters name, unless it is in the wrong unit for this car."""
    path, car = load_path(p.path), p.vehicle
    if isinstance(path, CurvedPath):
        widths = path.nodes(path.length / 2000)[:, 5:].sum(1)
        if path.length < car.wheelbase:
            raise ParameterError(
                f"{p.path.file}: is {path.length:.3g} m long, which is shorter than the vehicle; "
                "expected metres, and not latitude and longitude"
            )
        if np.median(widths) <= 2 * car.radius + car.width:
            raise ParameterError(
                f"{p.path.file}: its road is {np.median(widths):.3g} m wide, expected one wider "
                "than the vehicle"
            )
        if path.edged and 500 * car.wheelbase < np.median(widths) < 1e5:
            raise ParameterError(
                f"{p.path.file}: has widths of {np.median(widths):g}, expected metres"
            )
    return path


def doubts(path: Path, p: FilterParameters) -> list[str]:
    """Places that the car cannot drive."""
    if not isinstance(path, CurvedPath):
        return []
    car, found = p.vehicle, []
    _, x, y, _, bend, left, right = path.nodes(car.wheelbase / 2).T
    lock = p.actuator.sector[0] * min(p.actuator.max_angle, 0.7)
    least, k = car.wheelbase / math.tan(min(lock, 1.5)), np.abs(bend).argmax()
    if abs(bend[k]) * least > 1:
        found.append(
            f"the path has a radius of {1 / abs(bend[k]):.2f} m at ({x[k]:.2f}, {y[k]:.2f}), "
            f"and the vehicle needs {least:.2f} m"
        )
    if (left + right)[k := (left + right).argmin()] <= 2 * car.radius + car.width:
        found.append(f"the road is narrower than the vehicle at ({x[k]:.2f}, {y[k]:.2f})")
    return found
