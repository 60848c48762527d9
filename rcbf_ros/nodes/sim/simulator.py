"""`rcbf_sim`: the plant and its faulty actuator, in real time or in lockstep."""

from pathlib import Path
from typing import Any

import rclpy
from rclpy.node import Node

from rcbf_ros.nodes import runtime
from rcbf_ros.nodes.sim.lockstep import Lockstep
from rcbf_ros.nodes.sim.real_time import RealTime
from rcbf_ros.nodes.sim.rigs import make_rig
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.sim import verdict


class SimulatorNode(Node):
    def __init__(self) -> None:
        super().__init__("simulator", automatically_declare_parameters_from_overrides=True)
        self.finished = rclpy.Future()
        self._rig = make_rig(self)
        _check(p := self._rig.parameters)
        self._loop = (Lockstep if p.lockstep else RealTime)(self, self._rig)

    def close(self) -> int:
        simulation, p = self._rig.simulation, self._rig.parameters
        if simulation.result.trace:
            self.get_logger().info(f"least clearance {simulation.result.clearance:+.4f} m")
        if p.output and simulation.done:
            simulation.result.save(Path(p.output))
        return self._loop.close()


def _check(p: Any) -> None:
    """Before the run, and not after it."""
    if p.lockstep and p.needs_real_time:
        raise ParameterError(f"lockstep: expected false, since {p.needs_real_time} needs real time")
    if p.output and (Path(p.output).exists() or not Path(p.output).parent.is_dir()):
        raise ParameterError(f"output: got {p.output!r}, expected a new file in a folder")
    if p.verdict.folder and any(Path(p.verdict.folder, name).exists() for name in verdict.FILES):
        raise ParameterError(f"verdict.folder: {p.verdict.folder} holds a verdict already")
    if p.record.folder and Path(p.record.folder).exists():
        raise ParameterError(f"record.folder: got {p.record.folder!r}, expected a new folder")


def main() -> int:
    return runtime.run(SimulatorNode, "simulator")


if __name__ == "__main__":
    raise SystemExit(main())
