"""The node shell's system for each kind of parameters."""

from typing import Any

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.custom.parameters import CustomParameters
from rcbf_ros.nodes.custom import CustomSystem
from rcbf_ros.nodes.robot import RobotSystem
from rcbf_ros.nodes.steering import SteeringSystem
from rcbf_ros.robot.parameters import RobotParameters

SYSTEMS: dict[Any, Any] = {
    FilterParameters: SteeringSystem,
    RobotParameters: RobotSystem,
    CustomParameters: CustomSystem,
}
