"""Run a scenario in real time, with a computer or a steering rack in the loop, and judge it."""

import argparse
import json
import re
from contextlib import ExitStack

from rcbf_ros.cli.errors import CommandError, require
from rcbf_ros.cli.options import add_out
from rcbf_ros.cli.processes import Nodes
from rcbf_ros.sim.bench import NAMESPACE, RACKS, ROLES, bench_nodes
from rcbf_ros.sim.link import LOOPBACK, link_environment
from rcbf_ros.sim.scenario import load_scenario
from rcbf_ros.sim.verdict import describe


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "scenario",
        nargs="?",
        default="bench",
        metavar="SCENARIO",
        help="a file, or a shipped one (default: bench)",
    )
    add("--run", dest="variation", metavar="NAME", help="one of the scenario's named runs")
    add("--role", choices=ROLES, default="both", help="which side this host runs (default: both)")
    add("--rack", choices=RACKS, default="none", help="steer by a measured wheel angle")
    add(
        "--address",
        default=LOOPBACK,
        metavar="IP",
        help="this host's, on the link (default: loopback)",
    )
    add("--peer", action="append", default=[], metavar="IP", help="each other host's")
    add("--namespace", default=NAMESPACE, help="of every node (default: %(default)s)")
    add("--record", action="store_true", help="write an MCAP bag")
    add_out(parser, "hil")


def run(options: argparse.Namespace) -> int:
    chosen = load_scenario(options.scenario).run(options.variation)
    require("ros", "rclpy", *(["rosbags"] if options.record else []))
    if not re.fullmatch(r"/?[a-zA-Z_]\w*(/[a-zA-Z_]\w*)*", options.namespace, re.ASCII):
        raise CommandError(f"--namespace: got {options.namespace!r}, expected a ROS name")
    parameters, verdict = {}, options.out / "verdict.json"
    try:
        with ExitStack() as stack:
            nodes = Nodes(stack, options.namespace)
            environment = link_environment(options.address, options.peer, nodes.folder)
            scratch = nodes.folder if options.record else None
            parameters = bench_nodes(chosen, options.role, options.rack, options.out, scratch)
            nodes.start(parameters, environment, quiet=False)
            status = nodes.wait()
    finally:  # after the nodes' last words, and after Ctrl-C too
        judged = "sim" in parameters and verdict.exists()
        if judged:
            print(f"\n{describe(json.loads(verdict.read_text()))}\nthe files are in {options.out}")
    if not judged:
        raise CommandError("the simulator gave no verdict")
    return status
