"""The simulator in real time: it follows the wall clock, whatever the rest of the loop does."""

import math
import time
from pathlib import Path
from typing import Any

from rclpy.clock import Clock

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.msg import FilterStatus
from rcbf_ros.nodes import convert, qos
from rcbf_ros.nodes.fields import Field, message_type
from rcbf_ros.nodes.sim.loop import ALL, ALL_THAT_COME, Loop
from rcbf_ros.nodes.sim.rigs import Rig
from rcbf_ros.sim import verdict

_REMIND = 5.0  # s between log lines while it waits


class RealTime(Loop):
    def __init__(self, node: Any, rig: Rig) -> None:
        super().__init__(node, rig, qos.RELIABLE, ALL)
        self._judge, self._period = verdict.Judge(self._p), 1 / self._p.rate
        self._created, self._started = self._now(), math.inf
        self._commanded = self._wheel_heard = self._published = -math.inf
        self._rack = getattr(self._p, "rack", False)
        if self._rack:
            kind = message_type(self._p.wheel.type, "wheel.type")
            self._wheel = Field(kind, self._p.wheel.field, "wheel.field")
            self._listen(kind, "wheel_angle", self._on_wheel, ALL_THAT_COME)
        node.create_timer(self._period, self._keep_up, clock=Clock())

    def close(self) -> int:
        status = super().close()
        if not self._p.verdict.folder:
            return status
        if not self._simulation.done:
            self._judge.spoil("the run was interrupted")
        found = self._judge.verdict(self._simulation.result, self._now())
        verdict.save(found, Path(self._p.verdict.folder))
        print(verdict.describe(found), flush=True)
        return verdict.EXIT_STATUS[found["verdict"]]

    def _now(self) -> float:
        return time.time()

    def _on_command(self, message: Any) -> None:
        self._command, self._commanded = message, self._now()

    def _on_status(self, message: Any) -> None:
        self._status = message
        self._judge.answered(convert.seconds(message.header.stamp) - message.state_age, self._now())

    def _on_wheel(self, message: Any) -> None:
        if abs(angle := self._wheel.get(message) / self._p.wheel.scale) < math.pi / 2:
            self._simulation.rack, self._wheel_heard = angle, self._now()

    def _keep_up(self) -> None:
        """Integrate up to the wall clock."""
        now, simulation = self._now(), self._simulation
        if self._node.finished.done() or not self._under_way(now):
            return
        behind = now - self._started - simulation.time - self._period
        if behind > self._p.verdict.behind:
            self._node.get_logger().warning(f"fell {behind:.3f} s behind real time", once=True)
        if self._rack and now - self._wheel_heard > self._p.wheel.timeout:
            self._judge.spoil(f"no wheel angle came for over {self._p.wheel.timeout:g} s")
        # Past a second's worth it gives up catching up for now, so that signals still get in.
        while (tick := self._started + simulation.time) + self._period / 2 < now:
            if simulation.done or self._now() > now + 1:
                break
            self._advance(self._held(tick), min(max(self._commanded - tick, 0.0), self._period))
        self._judge.paced(simulation.time, self._now() - self._started, behind)
        # A late round and the next can fall on one tick, and a stamp must name one state.
        if not simulation.done and min(now, tick) != self._published:
            self._published = min(now, tick)
            self._publish(self._published)

    def _send_state(self, topic: str, stamp: float) -> None:
        if self._started < math.inf:
            self._judge.sent(stamp, self._now())
        super()._send_state(topic, stamp)

    def _under_way(self, now: float) -> bool:
        """The vehicle waits at the start for a filter that works, and for its rack."""
        if self._started == math.inf:
            if not (missing := self._missing(now)):
                self._started = now
                self._node.get_logger().info("under way")
            elif self._p.verdict.folder and now > self._created + self._p.verdict.patience:
                self._judge.spoil(f"it gave up waiting for {missing}")
                self._node.finished.set_result(None)
            else:
                log = self._node.get_logger()
                log.info(f"waiting for {missing}", throttle_duration_sec=_REMIND, skip_first=True)
                if self._status or not self._recorder:  # so that a bag has the filter's first tick
                    self._publish(now)
        return self._started < math.inf

    def _missing(self, now: float) -> str:
        if not self._status:
            return (
                "the filter's status; check the addresses, the namespace and ROS_DOMAIN_ID, "
                "and that no two hosts share an /etc/machine-id"
            )
        # A waiting vehicle reports its start speed and heeds no stop, which is such a mismatch.
        # A filter that is left braking from an earlier run lets go only once the vehicle moves.
        if self._status.stop and self._status.reason != FilterStatus.ACTUATOR_MISMATCH:
            return f"the filter, which asks for a stop: {self._status.detail}"
        if now - self._commanded > 2 * self._period:
            return "a command on cmd_safe"
        if self._rack and now - self._wheel_heard > self._p.wheel.timeout:
            return "the rack's angle on wheel_angle"
        return ""

    def _held(self, tick: float) -> Answer:
        """The newest answer. The filter vouched for it for one tick only."""
        assert self._status is not None
        answer, silence = self._answer(self._status), tick - self._commanded
        if silence > max(self._p.watchdog, 2 * self._period):
            return Answer(
                answer.nominal, self._rig.halted(answer.command), Reason.COMMAND_STALE, True
            )
        if silence > self._period and answer.reason.guaranteed:
            answer.reason = Reason.LATE_TICK
        return answer
