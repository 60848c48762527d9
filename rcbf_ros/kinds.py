"""What each kind of system is made of. The `system` parameter chooses one.

The parts are named and not imported, so any folder may use this table and only the nodes load ROS.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rcbf_ros.params.schema import ParameterError


@dataclass(frozen=True)
class Kind:
    """Each part is a class, as `module:name` below rcbf_ros."""

    parameters: str  # of the filter
    guard: str  # the filter behind its watchdogs
    shell: str  # its topics
    world: str  # the parameters of its simulator
    rig: str  # that simulator's topics
    cases: str  # the runs of a campaign

    def load(self, part: str) -> Any:
        return pkgutil.resolve_name(f"rcbf_ros.{getattr(self, part)}")


CUSTOM = "package.module:name"
KINDS = {
    "steering": Kind(
        parameters="car.parameters:FilterParameters",
        guard="safety.car:CarGuard",
        shell="nodes.filter.car:CarShell",
        world="sim.parameters:SimulatorParameters",
        rig="nodes.sim.rigs:CarRig",
        cases="tools.campaign.steering:SteeringCases",
    ),
    "differential_drive": Kind(
        parameters="robot.parameters:RobotParameters",
        guard="safety.robot:RobotGuard",
        shell="nodes.filter.robot:RobotShell",
        world="sim.robot:RobotWorld",
        rig="nodes.sim.rigs:RobotRig",
        cases="tools.campaign.robot:RobotCases",
    ),
    CUSTOM: Kind(
        parameters="custom.parameters:CustomParameters",
        guard="safety.custom:CustomGuard",
        shell="nodes.filter.custom:CustomShell",
        world="sim.custom:CustomWorld",
        rig="nodes.sim.rigs:CustomRig",
        cases="tools.campaign.custom:CustomCases",
    ),
}


def kind_of(values: Mapping[str, Any]) -> Kind:
    system = str(values.get("system", "steering"))
    if system not in KINDS and ("." in system or ":" in system):
        system = CUSTOM
    if system not in KINDS:
        raise ParameterError(f"system: got {system!r}, expected one of {', '.join(KINDS)}")
    return KINDS[system]
