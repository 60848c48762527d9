"""The kinds of system that the `system` parameter chooses between, and their parameters."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.custom.parameters import CustomParameters
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.sim.custom import CustomWorld
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.sim.robot import RobotWorld


class Family(NamedTuple):
    filter: Any
    simulator: Any


FAMILIES = {
    "steering": Family(FilterParameters, SimulatorParameters),
    "differential_drive": Family(RobotParameters, RobotWorld),
    "package.module:name": Family(CustomParameters, CustomWorld),
}


def family_of(values: Mapping[str, Any]) -> Family:
    system = str(values.get("system", "steering"))
    if system not in FAMILIES and ("." in system or ":" in system):
        system = "package.module:name"
    if system not in FAMILIES:
        raise ParameterError(f"system: got {system!r}, expected one of {', '.join(FAMILIES)}")
    return FAMILIES[system]
