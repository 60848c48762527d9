"""Tells the rest of the stack what the filter does: status, log, diagnostics and markers.

All but the status is written in another thread, from a snapshot, so that it holds up no tick.
"""

import json
import time
from array import array
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.msg import FilterStatus
from rcbf_ros.nodes import convert, qos
from rcbf_ros.nodes.fields import type_name
from rcbf_ros.nodes.filter.shell import Shell, Sketch
from rcbf_ros.safety.hosted import SWITCHED_OFF

_QUIET = 1.0  # s before the same trouble is logged again, if it comes and goes
_BEATS = 10  # from one diagnosis to the next


class Reporter:
    def __init__(self, node: Node, shell: Shell, subscriptions: list[Any]) -> None:
        self._node, self.shell, self._subscriptions = node, shell, subscriptions
        status = qos.LATCHED if shell.parameters.lockstep else qos.QUEUED
        self._status = qos.publisher(node, FilterStatus, "~/status", status)
        self._markers = qos.publisher(node, MarkerArray, "~/markers", qos.RELIABLE)
        self._diagnostics = qos.publisher(node, DiagnosticArray, "/diagnostics", qos.QUEUED)
        self._writer, self._beats = ThreadPoolExecutor(1), 0
        self._jobs: deque[Future[None]] = deque()
        self._message = FilterStatus()  # reused: building one costs more than a tick
        self._answer, self._time = Answer((), (), Reason.INACTIVE), 0.0
        self._ticks, self._slowest = 0, 0.0
        self._trouble: Reason | None = None
        self._logged: dict[Reason | None, float] = {}
        self._mismatches: list[str] = []
        self._named = ""

    def close(self) -> None:
        self._writer.shutdown()
        for publisher in (self._status, self._markers, self._diagnostics):
            self._node.destroy_publisher(publisher)

    def beat(self) -> None:
        while self._jobs and self._jobs[0].done():
            self._jobs.popleft().result()  # an exception there ends the node, as one here would
        self._beats += 1
        if self._jobs:
            return
        if self._beats >= _BEATS:
            self._diagnose()
        if self._ticks and self._markers.get_subscription_count():
            header = Header(stamp=convert.to_stamp(self._time), frame_id=self._frame())
            sketches = self.shell.sketch(self._answer, self._time)
            self._later(self._draw, header, self.shell.placed(sketches))

    def flush(self) -> None:
        self._writer.submit(lambda: None).result()

    def _later(self, job: Callable[..., None], *arguments: Any) -> None:
        self._jobs.append(self._writer.submit(job, *arguments))

    def _frame(self) -> str:
        return self.shell.frames.world or ""

    def name_trouble(self, text: str) -> None:
        """With the clock or with lockstep, which no tick can report. Empty for none."""
        if text and text != self._named:
            self._node.get_logger().warning(text)
        self._named = text

    def report(self, answer: Answer, now: float, solve_time: float) -> None:
        self._answer, self._time = answer, now
        self._ticks, self._slowest = self._ticks + 1, max(self._slowest, solve_time)
        shell, m, reason = self.shell, self._message, answer.reason
        if shell.parameters.lockstep or self._status.get_subscription_count():
            m.header.stamp, m.header.frame_id = convert.to_stamp(now), self._frame()
            m.method, m.shadow = shell.method, shell.parameters.shadow
            m.guaranteed = reason.guaranteed and not m.shadow
            m.intervened, m.stop = answer.intervened, answer.stop
            m.reason, m.detail = reason.value, _describe(answer)
            m.nominal = array("d", answer.nominal[: shell.reported])
            m.command = array("d", answer.command[: shell.reported])
            m.barrier, m.margin = answer.barrier, answer.margin
            m.state_age, m.solve_time = now - shell.guard.state.stamp, solve_time
            try:
                self._status.publish(m)
            except RuntimeError as error:  # DDS may refuse one while a listener's link is cut
                self._node.get_logger().warning(
                    f"a status was lost: {error}", throttle_duration_sec=_QUIET
                )

        fine = reason is Reason.IDLE or (reason.guaranteed and not answer.stop)
        trouble = None if fine else reason
        if (
            trouble is not self._trouble
            and time.monotonic() > self._logged.get(trouble, -_QUIET) + _QUIET
        ):
            self._trouble, self._logged[trouble] = trouble, time.monotonic()
            self._later(self._log, answer, trouble)
            self._diagnose()

    def _log(self, answer: Answer, trouble: Reason | None) -> None:
        log = self._node.get_logger()
        if trouble is None:
            log.info("idle" if answer.reason is Reason.IDLE else "the guarantee holds")
        elif answer.stop and trouble is not Reason.INACTIVE:
            action = "would stop" if self.shell.parameters.shadow else "stopping"
            log.error(f"{action}: {_describe(answer)}")
        else:
            log.warning(f"no guarantee: {_describe(answer)}")

    def _diagnose(self) -> None:
        answer, level = self._answer, DiagnosticStatus.OK
        notes = list(filter(None, [self._named, SWITCHED_OFF * (not self.shell.safety.guarding)]))
        sure = answer.reason.guaranteed or answer.reason is Reason.IDLE
        if answer.stop or notes or not sure or self.shell.parameters.shadow:
            level = DiagnosticStatus.WARN
        if answer.reason.is_fault and answer.reason is not Reason.INACTIVE:
            level = DiagnosticStatus.ERROR
        values = {
            "reason": answer.reason.name,
            "method": self.shell.method,
            "shadow": self.shell.parameters.shadow,
            "state age (s)": f"{self._time - self.shell.guard.state.stamp:.3f}",
            "ticks": self._ticks,
            "slowest recent tick (ms)": f"{self._slowest * 1e3:.2f}",
        }
        if wider := self.shell.guard.wider_bounds:
            values["wider bounds"] = json.dumps(wider)
        self._slowest, self._beats = 0.0, 0
        self._later(self._publish_diagnosis, level, [*notes, _describe(answer)], values)

    def _publish_diagnosis(self, level: bytes, notes: list[str], values: dict[str, Any]) -> None:
        mismatches = self._find_mismatches()
        status = DiagnosticStatus(
            level=DiagnosticStatus.ERROR if mismatches else level,
            name=self._node.get_fully_qualified_name(),
            hardware_id="none",
            message="; ".join([*mismatches, *notes]),
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        header = Header(stamp=self._node.get_clock().now().to_msg())
        self._diagnostics.publish(DiagnosticArray(header=header, status=[status]))

    def _find_mismatches(self) -> list[str]:
        """DDS connects nothing, and says nothing, when a publisher has another type."""
        found = set()
        for subscription in self._subscriptions:
            expected, topic = type_name(subscription.msg_type), subscription.topic_name
            for info in self._node.get_publishers_info_by_topic(topic):
                if info.topic_type != expected:
                    found.add(f"{topic} is published as {info.topic_type}, expected {expected}")
        for mismatch in found.difference(self._mismatches):
            self._node.get_logger().error(mismatch)
        self._mismatches = sorted(found)
        return self._mismatches

    def _draw(self, header: Header, sketches: list[Sketch]) -> None:
        shapes = [Marker(action=Marker.DELETEALL), *(x for sketch in sketches for x in sketch())]
        for shape in shapes:
            shape.header = header
        self._markers.publish(MarkerArray(markers=shapes))


def _describe(answer: Answer) -> str:
    return f"{answer.reason.name}: {answer.detail}" if answer.detail else answer.reason.name
