"""`rcbf_sim`: the plant and its faulty actuator, in real time or in lockstep."""

from pathlib import Path
from typing import Any

import rclpy
from rclpy.clock import Clock as TimeSource
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from rcbf_ros.core.guard import Verdict
from rcbf_ros.core.reason import Reason
from rcbf_ros.msg import FilterStatus
from rcbf_ros.nodes import convert, qos, runtime
from rcbf_ros.nodes.rigs import make_rig
from rcbf_ros.params.schema import ParameterError

REPEAT_FIRST_STATE = 0.1  # s, in lockstep, until it is answered
MAX_BEHIND = 0.1  # s behind the wall clock, in real time, before it warns


class SimulatorNode(Node):
    def __init__(self) -> None:
        super().__init__("simulator", automatically_declare_parameters_from_overrides=True)
        self.finished = rclpy.Future()
        self._rig = make_rig(self)
        self._settings = p = self._rig.parameters
        if p.output and (Path(p.output).exists() or not Path(p.output).parent.is_dir()):
            raise ParameterError(f"output: got {p.output!r}, expected a new file in a folder")
        self._simulation, self._codec = self._rig.simulation, self._rig.codec
        self._command: Any = None
        self._status: FilterStatus | None = None
        self._started: float | None = None  # on the wall clock
        self._wall = TimeSource()

        links = qos.LATCHED if p.lockstep else qos.RELIABLE
        self._outputs = {
            topic: self.create_publisher(type(message), topic, links)
            for topic, message in self._rig.messages.items()
        }
        self.create_subscription(self._codec.type, "cmd_safe", self._on_command, links)
        self.create_subscription(FilterStatus, "safety_filter/status", self._on_status, links)
        if p.lockstep:
            self._clock_out = self.create_publisher(Clock, "/clock", qos.RELIABLE)
            self.create_timer(REPEAT_FIRST_STATE, self._repeat_first_state, clock=self._wall)
        else:
            self.create_timer(1 / p.rate, self._keep_up, clock=self._wall)

    def close(self) -> None:
        result = self._simulation.result
        if result.trace:
            self.get_logger().info(f"least clearance {result.clearance:+.4f} m")
        if self._settings.output and self._simulation.done:
            result.save(Path(self._settings.output))

    def _on_command(self, message: Any) -> None:
        self._command = message
        self._try_lockstep()

    def _on_status(self, message: FilterStatus) -> None:
        self._status = message
        self._try_lockstep()

    def _repeat_first_state(self) -> None:
        if not self._simulation.time:
            self._publish(0.0)

    def _try_lockstep(self) -> None:
        if self._settings.lockstep and self._command and self._status:
            self._advance(self._status)
            self._command = self._status = None
            if not self.finished.done():
                self._publish(self._simulation.time)

    def _keep_up(self) -> None:
        """Integrate up to the wall clock. The vehicle waits at the start for a working filter."""
        now, status = self._wall.now().nanoseconds * 1e-9, self._status
        if self._started is None and self._command and status and not status.stop:
            self._started = now
        if self._started is not None and status:
            period = 1 / self._settings.rate
            behind = now - self._started - self._simulation.time - period
            if behind > MAX_BEHIND:
                self.get_logger().warning(f"fell {behind:.3f} s behind real time", once=True)
            while self._started + self._simulation.time + period / 2 < now:
                if not self._advance(status):
                    return
            now = min(now, self._started + self._simulation.time)
        self._publish(now)

    def _advance(self, status: FilterStatus) -> bool:
        """One tick, unless the run is over."""
        simulation = self._simulation
        if simulation.done:
            return False
        command, reason = self._codec.read(self._command), Reason(status.reason)
        self._rig.advance(
            Verdict(tuple(status.nominal), command, reason, status.stop, status.barrier)
        )
        if (when := simulation.result.left_sector_at) is not None:
            kind, sector = self._settings.nonlinearity.kind, list(self._settings.actuator.sector)
            self.get_logger().warning(
                f"{kind} left the stated sector {sector} at {when:.3f} s: no guarantee applies",
                once=True,
            )
        if simulation.done:
            self.finished.set_result(None)
        return True

    def _publish(self, time: float) -> None:
        stamp = convert.to_stamp(time)
        self._rig.measure()
        if self._settings.lockstep:
            self._clock_out.publish(Clock(clock=stamp))
        for topic, message in self._rig.messages.items():
            if hasattr(message, "header"):
                message.header.stamp = stamp
            self._outputs[topic].publish(message)


def main() -> int:
    return runtime.run(SimulatorNode, "simulator")


if __name__ == "__main__":
    raise SystemExit(main())
