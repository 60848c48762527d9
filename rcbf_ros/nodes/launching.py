"""What the launch files share. Only they import this, since it needs launch_ros."""

import atexit
import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription  # type: ignore[attr-defined]
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from rcbf_ros.params.files import find_parameters, parse_yaml
from rcbf_ros.sim.bench import NAMESPACE, bench_nodes
from rcbf_ros.sim.link import LOOPBACK, link_environment
from rcbf_ros.sim.scenario import load_scenario


def describe(
    arguments: Mapping[str, tuple[str | None, str]], nodes: Callable[[LaunchContext], list[Node]]
) -> LaunchDescription:
    """`arguments` has the default and the description of each."""
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])


def node(
    name: str, parameters: dict[str, Any], environment: dict[str, str], **options: Any
) -> Node:
    return Node(
        package="rcbf_ros",
        executable=f"rcbf_{name}",
        # ParameterValue keeps launch_ros from reading our checked values as YAML again.
        parameters=[{k: ParameterValue(v) for k, v in parameters.items() if v != []}],
        additional_env=environment,
        output="screen",
        on_exit=_stop_all,
        **options,
    )


def filter_node(
    given: Mapping[str, str], topics: Mapping[str, str], parameters: Mapping[str, str]
) -> Node:
    """`given` has params_file, namespace and use_sim_time."""
    # As an argument, since launch_ros only warns of a missing file in `parameters`.
    arguments = ["--params-file", find_parameters(given["params_file"])]
    for name, value in {"use_sim_time": given["use_sim_time"].lower(), **parameters}.items():
        arguments += ["-p", f"{name}:={value}"] * bool(value)
    return Node(
        package="rcbf_ros",
        executable="rcbf_filter",
        namespace=given["namespace"] or None,
        ros_arguments=arguments,
        remappings=list(topics.items()),
        output="screen",
        on_exit=_fail,
    )


def _fail(event: ProcessExited, context: LaunchContext) -> None:
    if not context.is_shutdown:
        raise RuntimeError(f"the safety filter ended with status {event.returncode}")


def bench_launch(rack: str) -> LaunchDescription:
    arguments = {
        "scenario": ("bench", "A shipped scenario's name, or a scenario file"),
        "run": ("", "One of the scenario's named runs"),
        "role": ("both", "Which side this host runs: simulator, filter or both"),
        "rack": (rack, "none, emulated or real"),
        "address": (LOOPBACK, "This host's IPv4 address on the link"),
        "peer": ("", "Each other host's, separated by commas"),
        "namespace": (NAMESPACE, "Of every node"),
        "cmd_safe": ("cmd_safe", "The topic of the filtered command, for the rack"),
        "wheel_angle": ("wheel_angle", "The topic of the rack's measured angle"),
        "record": ("false", "true writes an MCAP bag"),
        "out": ("rcbf_out/hil", "The folder for the verdict"),
    }
    return describe(arguments, _bench)


def _bench(context: LaunchContext) -> list[Node]:
    given, scratch = context.launch_configurations, Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    environment = link_environment(
        given["address"], given["peer"].replace(",", " ").split(), scratch
    )
    run = load_scenario(given["scenario"]).run(given["run"] or None)
    record = scratch if parse_yaml(given["record"]) else None
    nodes = bench_nodes(run, given["role"], given["rack"], Path(given["out"]), record)
    remappings = [(topic, given[topic]) for topic in ("cmd_safe", "wheel_angle")]
    return [
        node(name, parameters, environment, namespace=given["namespace"], remappings=remappings)
        for name, parameters in nodes.items()
    ]


def _stop_all(event: ProcessExited, context: LaunchContext) -> Shutdown:
    """The first node to end ends the run. Only an exception makes launch exit with a failure."""
    if event.returncode != 0 and not context.is_shutdown:
        raise RuntimeError(f"{event.process_name} ended with status {event.returncode}")
    return Shutdown()
