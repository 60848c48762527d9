"""The filter, the simulator and a baseline driver, from a scenario in config/."""

from launch import LaunchContext, LaunchDescription
from launch_ros.actions import Node

from rcbf_ros.nodes.launching import describe, node
from rcbf_ros.params.files import parse_yaml
from rcbf_ros.sim.loopback import loopback_environment
from rcbf_ros.sim.scenario import load_scenario

ARGUMENTS = {
    "scenario": ("paper", "A shipped scenario's name, or a scenario file"),
    "run": ("", "One of the scenario's named runs"),
    "method": ("", "The filter's method, in place of the scenario's"),
    "sector": ("", "[low, high], in place of the scenario's"),
    "nonlinearity": ("", "worst, gain, varying, switching, saturation or dead_zone"),
    "lockstep": ("true", "false runs in real time"),
    "output": ("", "A new JSON file for the result"),
}
PARAMETERS = {
    "method": "safety_filter.method",
    "sector": "safety_filter.actuator.sector",
    "nonlinearity": "simulator.nonlinearity.kind",
    "lockstep": "safety_filter.lockstep",
}


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    changes = {name: parse_yaml(given[key]) for key, name in PARAMETERS.items() if given[key]}
    changes["simulator.output"] = given["output"]
    scenario, name = load_scenario(given["scenario"]), given["run"] or None
    if scenario.run(name, changes).check()[1].needs_real_time:
        changes["safety_filter.lockstep"] = False
    run = scenario.run(name, changes)
    parameters = {"filter": run.safety_filter, "driver": run.simulator, "sim": run.simulator}
    return [node(*named, loopback_environment()) for named in parameters.items()]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, nodes)
