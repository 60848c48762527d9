"""A filter node's subscriptions, and how long jobs are kept from holding up its commands."""

import copy
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile

from rcbf_ros.nodes import qos
from rcbf_ros.nodes.filter.shell import Topic
from rcbf_ros.nodes.runtime import trim_heap, waiting

_AT_ONCE = 50_000  # bytes, or some 700 poses: a message that is digested within a few ms


class Inbox:
    """Hands each message to `deliver`, with its topic's name and, if it had to wait, its time."""

    def __init__(
        self,
        node: Node,
        deliver: Callable[[str, Any, float | None], None],
        now: Callable[[], float],
    ) -> None:
        self._node, self._deliver, self._now = node, deliver, now
        self.subscriptions: list[Any] = []
        self._digester = ThreadPoolExecutor(1)
        self._digesting: dict[str, tuple[Future[Any], float]] = {}  # with its time of arrival
        self._queued: dict[str, tuple[Callable[[], Any], float]] = {}

    def add(
        self, name: str, kind: Any, callback: Callable[[Any], None], profile: QoSProfile
    ) -> Any:
        self.subscriptions.append(qos.subscription(self._node, kind, name, callback, profile))
        return self.subscriptions[-1]

    def add_input(self, name: str, topic: Callable[[], Topic], lockstep: bool) -> None:
        """`topic` is asked afresh each time, since a change of parameters replaces it."""
        profile, first = copy.copy(qos.LATCHED if lockstep else qos.NEWEST), topic()
        profile.depth, raw = first.depth, bool(first.digest) and not lockstep

        def receive(message: Any) -> None:
            if raw and (digest := topic().digest):
                self._digest(name, partial(digest, message), len(message))
            else:
                self._deliver(name, message, None)

        subscribe = partial(qos.subscription, self._node, first.type, name, receive, raw=raw)
        if first.latched:  # no one profile hears both a latched publisher's past and a volatile one
            self.subscriptions.append(subscribe(qos.LATCHED, overridable=False))
        self.subscriptions.append(subscribe(profile))

    def collect(self) -> None:
        """Deliver what has been digested meanwhile."""
        for name, (future, arrived) in list(self._digesting.items()):
            if future.done():
                del self._digesting[name]
                if name in self._queued:
                    job, time = self._queued.pop(name)
                    self._digesting[name] = self._digester.submit(job), time
                self._deliver(name, future.result(), arrived)
                self._digester.submit(trim_heap)

    def close(self) -> None:
        self._digester.shutdown(wait=False)
        for subscription in self.subscriptions:
            self._node.destroy_subscription(subscription)

    def _digest(self, name: str, job: Callable[[], Any], size: int) -> None:
        if name in self._digesting:
            self._queued[name] = job, self._now()  # only the newest waits
        elif size > _AT_ONCE:
            self._digesting[name] = self._digester.submit(job), self._now()
        else:
            self._deliver(name, job(), None)


def serve(subscriptions: Iterable[Any], timer: Any) -> None:
    """Do once what the executor would, from within a callback that keeps it waiting."""
    for subscription in list(subscriptions):
        for message in waiting(subscription, 1):
            subscription.callback(message)
    if timer.is_ready():
        with timer.handle:
            timer.handle.call_timer()
        timer.callback()
