"""Starting values for a file that has only sizes, a mass and the wiring."""

from collections.abc import Mapping
from typing import Any

from rcbf_ros.params.schema import POSITIVE, ParameterError

_STIFFNESS = 6.0  # 1/rad, of an axle's load
_MODEL_CAR = 1.0  # m of wheelbase, below which the defaults of `lookahead` are too wide
_ROBOT = {
    "robot.deceleration": 0.5,
    "robot.turn_deceleration": 1.0,
    "robot.speed_sector": [0.7, 1.3],
    "robot.turn_sector": [0.7, 1.3],
    "robot.delay": 0.3,
}


def guess(stated: Mapping[str, Any]) -> dict[str, Any]:
    """Only for parameters that are not stated."""
    system = stated.get("system", "steering")
    if system not in ("steering", "differential_drive"):
        raise ParameterError(f"system: got {system!r}; only a car or a robot can be calibrated")
    if system == "steering":
        values = _car(stated)
    else:
        values = {} if "robot.deceleration" in stated else _ROBOT | _resolution(stated)
    return {name: value for name, value in values.items() if name not in stated}


def _car(stated: Mapping[str, Any]) -> dict[str, Any]:
    names = [f"vehicle.{name}" for name in ("mass", "front_axle", "rear_axle")]
    for name in names:
        if type(stated.get(name)) not in (int, float) or not POSITIVE.holds(stated[name]):
            raise ParameterError(f"{name}: expected {POSITIVE.expected}; no drive can measure it")
    mass, front, rear = (stated[name] for name in names)
    wheelbase = front + rear
    stiffness = _STIFFNESS * 9.81 * mass / wheelbase
    values: dict[str, Any] = {
        "vehicle.yaw_inertia": rounded(mass * front * rear),
        "vehicle.front_stiffness": rounded(stiffness * rear),
        "vehicle.rear_stiffness": rounded(stiffness * front),
    }
    if "vehicle.front_stiffness" in stated:  # a working file, whose defaults are meant
        return values
    values |= {"vehicle.height": rounded(0.2 * wheelbase), "vehicle.grip": 4.0}
    values |= {"actuator.sector": [0.7, 1.3], "actuator.offset": 0.02}
    values |= {"actuator.delay": 0.1, "actuator.lag": 0.1}
    if stated.get("command.speed_field", "y"):
        values |= {"braking.deceleration": 2.0, "braking.delay": 0.3}
    if not any(name.startswith(("path.", "road.")) for name in stated):
        values["path.follow_heading"] = True
    if wheelbase < _MODEL_CAR:
        values |= {"lookahead.horizon": 3.0, "lookahead.comfort": 6.0}
        values["traffic.keeps_side"] = False  # a race track has no lanes
        values |= {"lookahead.margin": 0.03, "lookahead.reserve": 0.1} | _resolution(stated)
    return values


def _resolution(stated: Mapping[str, Any]) -> dict[str, Any]:
    return {"scan.resolution": 0.04} if stated.get("scan.enabled") else {}


def rounded(value: float) -> float:
    """To three significant digits."""
    return float(f"{value:.3g}")
