"""Starts nodes as processes, and leaves none of them behind."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from rcbf_ros.cli.errors import CommandError
from rcbf_ros.params.files import write_sections
from rcbf_ros.sim.bench import recording
from rcbf_ros.sim.loopback import loopback_environment
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.scenario import Run
from rcbf_ros.tools.process import die_with_parent

MODULES = {
    "filter": "rcbf_ros.nodes.filter.node",
    "sim": "rcbf_ros.nodes.sim.simulator",
    "driver": "rcbf_ros.nodes.sim.driver",
    "rack": "rcbf_ros.nodes.sim.rack",
}
_AT_ONCE = 4  # runs in lockstep
# How long a run may take, in s: to start, then for each tick or each simulated second.
_TO_START, _PER_TICK, _PER_SECOND = 60.0, 0.05, 2.0


class Nodes:
    """`stack` stops them. They log to files in `folder`, or with `quiet` off, to our stderr."""

    def __init__(self, stack: ExitStack, namespace: str = "") -> None:
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        unique = f"rcbf_demo_{os.getpid()}/run{self.folder.name.encode().hex()}"
        self._namespace = f"/{namespace.strip('/') or unique}"
        self._stack = stack
        self._processes: dict[str, subprocess.Popen[bytes]] = {}

    def start(
        self,
        nodes: Mapping[str, Mapping[str, Any]],
        environment: Mapping[str, str],
        quiet: bool = True,
    ) -> None:
        for name, parameters in nodes.items():
            write_sections(file := self.folder / f"{name}.yaml", {"/**": parameters})
            command = [sys.executable, "-m", MODULES[name], "--ros-args"]
            command += ["--params-file", str(file)]
            command += ["-r", f"__ns:={self._namespace}", "-r", f"/clock:={self._namespace}/clock"]
            with (self.folder / f"{name}.log").open("wb") as log:
                self._processes[name] = subprocess.Popen(
                    command,
                    env={**os.environ, **environment, "ROS_LOG_DIR": str(self.folder)},
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log if quiet else None,
                    preexec_fn=die_with_parent,
                )
            self._stack.callback(_stop, self._processes[name])

    def wait(self, deadline: float = float("inf")) -> int:
        """For the simulator's exit status. Any other node that ends first is an error."""
        while not (ended := self._ended()):
            if time.monotonic() > deadline:
                raise CommandError("the nodes did not finish; does UDP work on 127.0.0.1?")
            time.sleep(0.02)
        for process in self._processes.values():
            process.terminate()
        if (status := ended.get("sim")) is not None and status >= 0:
            return status
        raise self.failure(next(iter(ended)))

    def _ended(self) -> dict[str, int]:
        statuses = {name: process.poll() for name, process in self._processes.items()}
        return {name: status for name, status in statuses.items() if status is not None}

    def failure(self, name: str) -> CommandError:
        log = (self.folder / f"{name}.log").read_text(errors="replace")
        return CommandError(f"rcbf_{name} ended before the run did\n{log}".rstrip())


def run_over_ros(runs: Sequence[Run], bags: Sequence[Path] = ()) -> list[Result]:
    """Play each run on loopback, and record it if `bags` says where.

    In lockstep a few go at once, since each mostly waits for messages.
    """
    worlds = [world for _, world in map(Run.check, runs)]
    at_once = 1 if any(world.needs_real_time for world in worlds) else _AT_ONCE
    results = []
    for first in range(0, len(runs), at_once):
        with ExitStack() as stack:
            batch = {k: Nodes(stack) for k in range(len(runs))[first : first + at_once]}
            for k, nodes in batch.items():
                timing = {"lockstep": not worlds[k].needs_real_time}
                filtering = runs[k].safety_filter | timing | {"autostart": True}
                simulated = runs[k].simulator | timing | {"output": str(nodes.folder / "result")}
                simulated |= recording(filtering, bags[k], nodes.folder) if bags else {}
                parameters = {"filter": filtering, "driver": simulated, "sim": simulated}
                nodes.start(parameters, loopback_environment())
            for k, nodes in batch.items():
                longest = worlds[k].duration * max(_PER_TICK * worlds[k].rate, _PER_SECOND)
                nodes.wait(time.monotonic() + _TO_START + longest)
                if not (nodes.folder / "result").exists():
                    raise nodes.failure("sim")
                results.append(Result.load(nodes.folder / "result"))
    return results


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(3)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
