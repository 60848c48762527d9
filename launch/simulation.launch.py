"""The filter, the simulator and a baseline driver, from a scenario in config/."""

from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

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
    run = load_scenario(given["scenario"]).run(given["run"] or None, changes)
    return [
        node("rcbf_filter", run.safety_filter),
        node("rcbf_driver", run.simulator),
        node("rcbf_sim", run.simulator),
    ]


def node(executable: str, parameters: dict[str, Any]) -> Node:
    return Node(
        package="rcbf_ros",
        executable=executable,
        # ParameterValue keeps launch_ros from reading our checked values as YAML again.
        parameters=[{k: ParameterValue(v) for k, v in parameters.items() if v != []}],
        additional_env=loopback_environment(),
        output="screen",
        on_exit=stop_all,
    )


def stop_all(event: ProcessExited, context: LaunchContext) -> Shutdown:
    """The first node to end ends the run. Only an exception makes launch exit with a failure."""
    if event.returncode != 0 and not context.is_shutdown:
        raise RuntimeError(f"{event.process_name} ended with status {event.returncode}")
    return Shutdown()


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])
