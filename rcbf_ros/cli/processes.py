"""Starts a run's nodes as processes on loopback, and leaves none of them behind."""

import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from rcbf_ros.cli.errors import CommandError
from rcbf_ros.params.files import write_sections
from rcbf_ros.sim.loopback import loopback_environment
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.scenario import Run

_AT_ONCE = 4
_PR_SET_PDEATHSIG = 1


def run_over_ros(runs: Sequence[Run]) -> list[Result]:
    """Play each run in lockstep. A few go at once, since each mostly waits for messages."""
    results = []
    for first in range(0, len(runs), _AT_ONCE):
        with ExitStack() as stack:
            batch = [_Nodes(run, stack) for run in runs[first : first + _AT_ONCE]]
            results += [nodes.result() for nodes in batch]
    return results


class _Nodes:
    """The filter, the driver and the simulator of one run. `stack` stops them."""

    def __init__(self, run: Run, stack: ExitStack) -> None:
        self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self._output = self._folder / "result.json"
        simulated = run.simulator | {"lockstep": True, "output": str(self._output)}
        nodes = {
            "filter": run.safety_filter | {"lockstep": True, "autostart": True},
            "driver": simulated,
            "sim": simulated,
        }
        self._processes = {}
        for name, parameters in nodes.items():
            write_sections(self._folder / f"{name}.yaml", {"/**": parameters})
            self._processes[name] = _start(name, self._folder)
            stack.callback(_stop, self._processes[name])
        world = run.check()[1]
        self._deadline = time.monotonic() + 60 + 0.05 * world.duration * world.rate

    def result(self) -> Result:
        while not (ended := [n for n, p in self._processes.items() if p.poll() is not None]):
            if time.monotonic() > self._deadline:
                raise CommandError("the nodes did not finish; does UDP work on 127.0.0.1?")
            time.sleep(0.02)
        for process in self._processes.values():
            process.terminate()
        if "sim" in ended and self._output.exists():
            return Result.load(self._output)
        log = (self._folder / f"{ended[0]}.log").read_text()
        raise CommandError(f"rcbf_{ended[0]} ended before the run did\n{log}")


def _start(name: str, folder: Path) -> subprocess.Popen[bytes]:
    namespace = f"/rcbf_demo_{os.getpid()}/run{folder.name.encode().hex()}"  # heard by no other run
    command = [sys.executable, "-m", f"rcbf_ros.nodes.{name}_node", "--ros-args"]
    command += ["--params-file", str(folder / f"{name}.yaml")]
    command += ["-r", f"__ns:={namespace}", "-r", f"/clock:={namespace}/clock"]
    with (folder / f"{name}.log").open("wb") as log:
        return subprocess.Popen(
            command,
            env=os.environ | loopback_environment() | {"ROS_LOG_DIR": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            preexec_fn=_die_with_parent if sys.platform == "linux" else None,
        )


def _die_with_parent() -> None:
    """Covers the one case that `_stop` cannot: this process being killed outright."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(3)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
