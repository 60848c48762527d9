"""What the simulator's two ways of keeping time share: its topics, its ticks and its recording."""

import importlib.util
from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import chain
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.msg import FilterStatus
from rcbf_ros.nodes import convert, qos
from rcbf_ros.nodes.runtime import waiting
from rcbf_ros.nodes.sim.rigs import Rig
from rcbf_ros.params.schema import ParameterError

# In real time the queues are emptied on each round. These lose nothing in a stall of seconds.
ALL = QoSProfile(depth=1000)
ALL_THAT_COME = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)


class Loop(ABC):
    def __init__(self, node: Any, rig: Rig, outputs: QoSProfile, inputs: QoSProfile) -> None:
        self._node, self._rig, self._p, self._simulation = node, rig, rig.parameters, rig.simulation
        self._command: Any = None
        self._status: FilterStatus | None = None
        self._recorder = None
        if self._p.record.folder:
            if importlib.util.find_spec("rosbags") is None:
                raise ParameterError("record.folder: recording needs rosbags, of the `tools` extra")
            from rcbf_ros.nodes.sim.recorder import Recorder

            self._recorder = Recorder(self._p.record)
            for topic, message in rig.messages.items():
                self._recorder.declare(topic, type(message))
            nominal = qos.QUEUED if self._p.lockstep else ALL_THAT_COME
            self._listen(rig.codec.type, "cmd_nominal", lambda _: None, nominal)
        self._outputs = {
            topic: node.create_publisher(type(message), topic, outputs)
            for topic, message in rig.messages.items()
        }
        self._listen(rig.codec.type, "cmd_safe", self._on_command, inputs)
        self._listen(FilterStatus, "safety_filter/status", self._on_status, inputs)

    def close(self) -> int:
        """The exit status."""
        if self._recorder:
            self._recorder.close()
        return 0

    @abstractmethod
    def _now(self) -> float: ...

    def _on_command(self, message: Any) -> None:
        self._command = message

    def _on_status(self, message: FilterStatus) -> None:
        self._status = message

    def _listen(
        self, kind: Any, topic: str, then: Callable[[Any], None], profile: QoSProfile
    ) -> None:
        def receive(message: Any) -> None:
            # The executor hands over one message a round. On a busy machine more than that come,
            # and the vehicle would act on ever older ones.
            more = 0 if self._p.lockstep else profile.depth
            for each in chain([message], waiting(subscription, more)):
                self._record(topic, each)
                then(each)

        if self._recorder:
            self._recorder.declare(topic, kind)
        subscription = self._node.create_subscription(kind, topic, receive, profile)

    def _record(self, topic: str, message: Any) -> None:
        if self._recorder:
            self._recorder.write(topic, self._now(), message)

    def _answer(self, status: FilterStatus) -> Answer:
        command, reason = self._rig.codec.read(self._command), Reason(status.reason)
        return Answer(tuple(status.nominal), command, reason, status.stop, status.barrier)

    def _advance(self, answer: Answer, latency: float = 0.0) -> None:
        self._rig.advance(answer, latency)
        if (when := self._simulation.result.left_sector_at) is not None:
            kind, sector = self._p.nonlinearity.kind, list(self._p.actuator.sector)
            kind = "the weakening actuator" if self._simulation.actuator.strength != 1 else kind
            self._node.get_logger().warning(
                f"{kind} left the stated sector {sector} at {when:.3f} s: no guarantee applies",
                once=True,
            )
        if self._simulation.done:
            self._node.finished.set_result(None)

    def _publish(self, time: float) -> None:
        age, (*others, state) = self._rig.measure(), self._rig.messages
        for topic in others:
            if (late := self._rig.ages.get(topic, 0.0)) is not None:
                self._send(topic, time - late)
        if age is not None:  # or a fault keeps it back
            self._send_state(state, time - age)

    def _send_state(self, topic: str, stamp: float) -> None:
        self._send(topic, stamp)

    def _send(self, topic: str, stamp: float) -> None:
        if hasattr(message := self._rig.messages[topic], "header"):
            message.header.stamp = convert.to_stamp(stamp)
        self._outputs[topic].publish(message)
        self._record(topic, message)
