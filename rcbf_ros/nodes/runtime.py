"""A node's life as a process: arguments, signals, spinning and exit status."""

import ctypes
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from rcbf_ros.params.files import anchor_files, read_sections, write_sections
from rcbf_ros.params.schema import ParameterError

_ENDINGS = (
    *("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGUSR1", "SIGUSR2", "SIGABRT"),
    *("SIGALRM", "SIGVTALRM", "SIGPROF", "SIGXCPU", "SIGIO", "SIGPWR", "SIGSTKFLT", "SIGSYS"),
    "SIGTRAP",
)


class Program(Protocol):
    finished: rclpy.Future  # a node that ends by itself sets this

    def close(self) -> int | None:
        """Last words, while publishing still works. It may give the exit status."""


def run(make_node: Callable[[], Program], name: str) -> int:
    """Spin a node until it finishes or is signalled. Bad parameters give status 2.

    If it has a `beat`, that is called ten times a second of wall time.
    """
    signalled = _catch_signals()
    try:
        with tempfile.TemporaryDirectory() as folder:
            arguments = _rewrite_parameter_files(sys.argv, Path(folder), name)
            # rclpy's own handlers would close the context before the node could send a stop.
            rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        node: Any = make_node()
    except ParameterError as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 2

    # Not the EventsExecutor: it fires timers that were destroyed, and can deadlock with Fast DDS.
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    # Python heeds signals only when it runs. One timer does for all, since each slows every wait.
    node.create_timer(0.1, getattr(node, "beat", lambda: None), clock=steady_clock())
    try:
        while not (signalled or node.finished.done()):
            with suppress(InvalidHandle):  # a transition destroyed something that was ready
                executor.spin_once()
    finally:
        status = node.close()
        executor.shutdown()
        node.destroy_node()
        rclpy.try_shutdown()
    unusual = signalled and signalled[0] not in (signal.SIGINT, signal.SIGTERM)
    return status or (128 + signalled[0] if unusual else 0)


def waiting(subscription: Any, most: int) -> Iterator[Any]:
    """Takes up to so many messages from its queue, one at a time, as the executor does."""
    for _ in range(most):
        with subscription.handle:
            taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
        if taken is None:
            return
        yield taken[0]


def steady_clock() -> Clock:
    """For timers that must fire whatever /clock and the date do."""
    return Clock(clock_type=ClockType.STEADY_TIME)


def trim_heap() -> None:
    """glibc would hold on to tens of MB that a model or a long path needed only briefly."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


def _catch_signals() -> list[int]:
    """Each that would end or suspend the process goes in the list instead."""
    caught: list[int] = []
    numbers = [getattr(signal, name) for name in _ENDINGS if hasattr(signal, name)]
    if hasattr(signal, "SIGRTMIN"):
        numbers += range(signal.SIGRTMIN, signal.SIGRTMAX + 1)
    for number in numbers:
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:  # as by nohup
            signal.signal(number, lambda received, _: caught.append(received))
    return caught


def _rewrite_parameter_files(arguments: list[str], folder: Path, name: str) -> list[str]:
    """Pass each file through our reader, so that the node and `from_yaml` agree on it."""
    rewritten = list(arguments)
    for index in range(1, len(arguments)):
        if arguments[index - 1] == "--params-file":
            sections = read_sections(arguments[index])
            wildcards_first = sorted(sections, key=lambda key: not key.endswith("*"))
            # To ROS a bare name means the root namespace, and a namespaced node would miss it.
            anywhere = {
                f"/**/{name}" if key == name else key: anchor_files(sections[key], arguments[index])
                for key in wildcards_first
            }
            rewritten[index] = str(folder / f"{index}.yaml")
            write_sections(rewritten[index], anywhere)
    return rewritten
