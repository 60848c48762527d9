"""The command path of a configured filter node: when to tick, and what to publish."""

import time
from concurrent.futures import Future, wait
from functools import partial
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node

from rcbf_ros.core.watchdog import Fault
from rcbf_ros.nodes import convert, qos
from rcbf_ros.nodes.filter.clock import NodeClock
from rcbf_ros.nodes.filter.inbox import Inbox, serve
from rcbf_ros.nodes.filter.reporter import Reporter
from rcbf_ros.nodes.filter.shell import Shell, Topic
from rcbf_ros.nodes.runtime import waiting
from rcbf_ros.params.schema import ParameterError

GRACE = 1.25  # periods that a command may take, so that jitter does not double the output
_PATIENCE = 2.0  # s of wall time for which lockstep waits for an optional input
_POLLING = 0.0005  # s
_BURST = 3  # further commands that are answered before the other inputs get their turn


class Relay:
    def __init__(self, node: Node, shell: Shell) -> None:
        self._node, self.shell, self._clock = node, shell, NodeClock(node)
        self._lockstep, self._active = shell.parameters.lockstep, False
        self._nominal = shell.codec.type()  # the last good command
        self._waiting: Any = None  # in lockstep, a command whose state has not come yet
        self._answered, self._waited_since = -1.0, 0.0
        self._given_up: set[str] = set()  # optional inputs that lockstep no longer waits for

        if (topic := node.resolve_topic_name("cmd_safe")) == node.resolve_topic_name("cmd_nominal"):
            raise ParameterError(f"cmd_nominal and cmd_safe are both remapped to {topic}")
        outputs = qos.LATCHED if self._lockstep else qos.QUEUED
        self._safe = qos.publisher(node, shell.codec.type, "cmd_safe", outputs)
        commands = qos.RELIABLE if self._lockstep else qos.COMMANDS
        self._inbox, shell.pause = Inbox(node, self._receive, self._now), self._pause
        for name in shell.topics:
            self._inbox.add_input(name, partial(self._topic, name), self._lockstep)
        # Last, so that the executor takes in a state before a command that is ready with it.
        self._commands = self._inbox.add(
            "cmd_nominal", shell.codec.type, self._on_commands, commands
        )
        self._reporter = Reporter(node, shell, self._inbox.subscriptions)
        self._timer = node.create_timer(1.0, self._on_timer)
        self._timer.cancel()
        self._timer_period = 1.0

    def activate(self) -> None:
        self._active = self.shell.safety.guarding = True
        self._wait(GRACE)

    def deactivate(self) -> None:
        """Send a stop, and see it delivered."""
        if not self._active:
            return
        self._active, now = False, self._now()
        self._timer.cancel()
        answer = self.shell.safety.halt(now)
        self.shell.codec.restamp(self._nominal, now)
        if not self.shell.guard.is_silent:
            self.shell.codec.publish(self._safe, self._nominal, answer)
        self._reporter.report(answer, now, 0.0)
        self._safe.wait_for_all_acked(Duration(seconds=0.3))
        self._reporter.flush()

    def close(self) -> None:
        self.deactivate()
        self._reporter.close()
        self._node.destroy_timer(self._timer)
        self._node.destroy_publisher(self._safe)
        self._inbox.close()

    def switch(self, guarding: bool) -> bool:
        """False if it is not active."""
        self.shell.safety.guarding = guarding or not self._active
        return self._active

    def hand_over(self, shell: Shell) -> None:
        """Between two ticks, to a shell with the same topics."""
        shell.succeed(self.shell)
        self.shell = self._reporter.shell = shell
        shell.pause = self._pause

    def beat(self) -> None:
        """Ten times a second of wall time, so that a missing /clock is reported too."""
        self._inbox.collect()
        self._watch()
        self._reporter.beat()

    def serve_until(self, job: Future[Any]) -> None:
        """Keep ticking, from within a callback that has to wait for another thread."""
        while not wait([job], _POLLING).done:
            serve(self._node.subscriptions, self._timer)

    def _pause(self) -> None:
        if not self._lockstep:
            serve([self._commands], self._timer)

    def _topic(self, name: str) -> Topic:
        return self.shell.topics[name]

    def _receive(self, name: str, message: Any, arrived: float | None) -> None:
        # In lockstep every stamp is the present, whichever topic comes first.
        stamped = hasattr(message, "header")
        stamp = convert.seconds(message.header.stamp) if stamped else 0.0
        now = stamp if self._lockstep and stamped else self._now(stamp)
        self._given_up.discard(name)
        self.shell.receive(name, message, now if arrived is None else min(arrived, now))
        if self._waiting is not None:
            self._on_command(self._waiting)

    def _now(self, stamp: float = 0.0) -> float:
        return max(self._answered, 0.0) if self._lockstep else self._clock.now(stamp)

    def _awaited(self) -> list[str]:
        """In lockstep, the topics that the next tick needs."""
        shell = self.shell
        if (stamp := shell.guard.state.stamp) <= self._answered:
            return [next(iter(shell.topics))]
        return [name for name in shell.awaited(stamp) if name not in self._given_up]

    def _watch(self) -> None:
        """Says why nothing happens."""
        if not (self._lockstep and self._active):
            self._reporter.name_trouble("" if self._lockstep else self._clock.trouble())
            return
        if self._waiting is None or time.monotonic() < self._waited_since + _PATIENCE:
            self._reporter.name_trouble("")
            return
        awaited = self._awaited()
        self._reporter.name_trouble(f"lockstep waits for {', '.join(awaited)}")
        if not any(self.shell.is_required(name) for name in awaited):
            self._node.get_logger().warning(f"it goes on without {', '.join(awaited)}")
            self._given_up.update(awaited)
            self._on_command(self._waiting)

    def _on_commands(self, first: Any) -> None:
        """With a few that wait behind it, since a round of the executor costs more than a tick."""
        self._on_command(first)
        for message in waiting(self._commands, 0 if self._lockstep else _BURST):
            self._on_command(message)

    def _on_command(self, message: Any) -> None:
        if not self._active:
            return
        shell = self.shell
        if self._lockstep:
            now = shell.guard.state.stamp
            if self._awaited():
                if self._waiting is None:
                    self._waited_since = time.monotonic()
                self._waiting = message
                return
            self._waiting, self._answered = None, now
        else:
            now = self._now(shell.codec.stamp(message, 0.0))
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
        answer = shell.safety.tick(now)
        solve_time = time.perf_counter() - began
        if not (shell.parameters.shadow or shell.guard.is_silent):
            if not fresh:  # or whoever is downstream would drop it as stale
                shell.codec.restamp(self._nominal, now)
            shell.codec.publish(self._safe, self._nominal, answer)
        self._reporter.report(answer, now, solve_time)
        self._inbox.collect()

    def _wait(self, periods: float) -> None:
        """Tick by timer, unless a command comes within this many periods."""
        if not self._lockstep:
            if (period := periods / self.shell.parameters.rate) != self._timer_period:
                self._timer_period, self._timer.timer_period_ns = period, round(period * 1e9)
            self._timer.reset()
