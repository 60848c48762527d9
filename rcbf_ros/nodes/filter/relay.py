"""The command path of a configured filter node: when to tick, and what to publish."""

import copy
import time
from typing import Any

from rclpy.duration import Duration
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node

from rcbf_ros.core.watchdog import Fault
from rcbf_ros.nodes import convert, qos
from rcbf_ros.nodes.filter.reporter import Reporter
from rcbf_ros.nodes.filter.shell import Shell
from rcbf_ros.params.schema import ParameterError

GRACE = 1.25  # periods that a command may take, so that jitter does not double the output
_SILENT = SubscriptionEventCallbacks(use_default_callbacks=False)


class Relay:
    def __init__(self, node: Node, shell: Shell) -> None:
        self._node, self.shell, self._clock = node, shell, node.get_clock()
        self._lockstep, self._active = shell.parameters.lockstep, False
        self._nominal = shell.codec.type()  # the last good command
        self._waiting: Any = None  # in lockstep, a command whose state has not come yet
        self._answered = -1.0

        if (topic := node.resolve_topic_name("cmd_safe")) == node.resolve_topic_name("cmd_nominal"):
            raise ParameterError(f"cmd_nominal and cmd_safe are both remapped to {topic}")
        outputs = qos.LATCHED if self._lockstep else qos.QUEUED
        self._safe = qos.publisher(node, shell.codec.type, "cmd_safe", outputs)
        commands = qos.RELIABLE if self._lockstep else qos.COMMANDS
        self._subscriptions = [
            qos.subscription(node, shell.codec.type, "cmd_nominal", self._on_command, commands)
        ]
        for name in shell.topics:
            self._subscribe(name)
        self._reporter = Reporter(node, shell, self._subscriptions)
        self._timer = node.create_timer(1.0, self._on_timer)
        self._timer.cancel()
        self._timer_period = 1.0

    def activate(self) -> None:
        self._active = True
        self._wait(GRACE)

    def deactivate(self) -> None:
        """Send a stop, and see it delivered."""
        if not self._active:
            return
        self._active, now = False, self._now()
        self._timer.cancel()
        answer = self.shell.guard.halt(now)
        self.shell.codec.restamp(self._nominal, now)
        self.shell.codec.publish(self._safe, self._nominal, answer)
        self._reporter.report(answer, now, 0.0)
        self._safe.wait_for_all_acked(Duration(seconds=0.3))

    def close(self) -> None:
        self.deactivate()
        self._reporter.close()
        self._node.destroy_timer(self._timer)
        self._node.destroy_publisher(self._safe)
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)

    def hand_over(self, shell: Shell) -> None:
        """Between two ticks, to a shell with the same topics."""
        shell.succeed(self.shell)
        self.shell = self._reporter.shell = shell

    def _subscribe(self, name: str) -> None:
        def receive(message: Any) -> None:
            # In lockstep every stamp is the present, whichever topic comes first.
            stamped = self._lockstep and hasattr(message, "header")
            now = convert.seconds(message.header.stamp) if stamped else self._now()
            self.shell.receive(name, message, now)
            if self._waiting is not None:
                self._on_command(self._waiting)

        topic, profile = self.shell.topics[name], qos.LATCHED if self._lockstep else qos.NEWEST
        profile = copy.copy(profile)
        profile.depth = topic.depth
        if topic.latched:  # no one profile hears both a latched publisher's past and a volatile one
            self._subscriptions.append(
                self._node.create_subscription(
                    topic.type, name, receive, qos.LATCHED, event_callbacks=_SILENT
                )
            )
        self._subscriptions.append(qos.subscription(self._node, topic.type, name, receive, profile))

    def _now(self) -> float:
        return max(self._answered, 0.0) if self._lockstep else self._clock.now().nanoseconds * 1e-9

    def _on_command(self, message: Any) -> None:
        if not self._active:
            return
        shell = self.shell
        if self._lockstep:
            now = shell.guard.state.stamp
            if now <= self._answered or shell.awaited(now):
                self._waiting = message
                return
            self._waiting, self._answered = None, now
        else:
            now = self._now()
        if shell.parameters.shadow:
            self._safe.publish(message)
        try:
            shell.guard.command.put(shell.codec.read(message), shell.codec.stamp(message, now), now)
        except Fault as fault:
            shell.guard.command.reject(fault)
        fresh = shell.guard.command.fault(now) is None
        if fresh:
            self._nominal = message
        self._tick(now, fresh)
        self._wait(GRACE)

    def _on_timer(self) -> None:
        if self._active:
            self._tick(self._now(), fresh=False)
            if self._timer_period != 1 / self.shell.parameters.rate:
                self._wait(1.0)

    def _tick(self, now: float, fresh: bool) -> None:
        shell, began = self.shell, time.perf_counter()
        answer = shell.guard.tick(now)
        solve_time = time.perf_counter() - began
        if not shell.parameters.shadow:
            if not fresh:  # or whoever is downstream would drop it as stale
                shell.codec.restamp(self._nominal, now)
            shell.codec.publish(self._safe, self._nominal, answer)
        self._reporter.report(answer, now, solve_time)

    def _wait(self, periods: float) -> None:
        """Tick by timer, unless a command comes within this many periods."""
        if not self._lockstep:
            if (period := periods / self.shell.parameters.rate) != self._timer_period:
                self._timer_period, self._timer.timer_period_ns = period, round(period * 1e9)
            self._timer.reset()
