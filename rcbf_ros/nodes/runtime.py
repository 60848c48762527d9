"""A node's life as a process: arguments, signals, spinning and exit status."""

import signal
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from rcbf_ros.params.files import anchor_files, read_sections, write_sections
from rcbf_ros.params.schema import ParameterError


class Program(Protocol):
    finished: rclpy.Future  # a node that ends by itself sets this

    def close(self) -> int | None:
        """Last words, while publishing still works. It may give the exit status."""


def run(make_node: Callable[[], Program], name: str) -> int:
    """Spin a node until it finishes or is signalled. Bad parameters give status 2."""
    # rclpy's own handlers would close the context before the node could send a stop.
    signalled: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signalled.append(received))
    try:
        with tempfile.TemporaryDirectory() as folder:
            arguments = _rewrite_parameter_files(sys.argv, Path(folder), name)
            rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        node: Any = make_node()
    except ParameterError as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 2

    def heed_signals() -> None:
        if signalled and not node.finished.done():
            node.finished.set_result(None)

    # Python handles a signal only while it runs, so an idle executor must be woken. Spinning in
    # short turns would do that too, but rclpy leaks memory on each.
    node.create_timer(0.05, heed_signals, clock=Clock(clock_type=ClockType.STEADY_TIME))
    executor = best_executor()
    executor.add_node(node)
    try:
        while not node.finished.done():  # with no timeout, EventsExecutor would hang
            executor.spin_until_future_complete(node.finished, timeout_sec=3600.0)
    finally:
        status = node.close()
        executor.shutdown()
        node.destroy_node()
        rclpy.try_shutdown()
    return status or 0


def best_executor() -> Any:
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:  # early releases of Jazzy
        return SingleThreadedExecutor()
    return EventsExecutor()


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
