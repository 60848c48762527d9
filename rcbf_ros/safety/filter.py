"""The whole safety filter, with no ROS."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.watchdog import Fault, Input
from rcbf_ros.kinds import kind_of
from rcbf_ros.params.files import FilePath, read_node
from rcbf_ros.params.schema import ParameterError, build
from rcbf_ros.safety.mobile import MobileGuard
from rcbf_ros.world import discs
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.scan import Sweep


class SafetyFilter:
    """Guards one car or robot. Tell it what the sensors see, and call `step` on every tick.

    Bad or stale input does not raise: it gives a stop, with its reason.
    """

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        """Takes what a parameter file holds below `ros__parameters`."""
        kind = kind_of(parameters)
        self._p = build(kind.load("parameters"), parameters)
        self._guard: MobileGuard = kind.load("guard")(self._p)
        if not isinstance(self._guard, MobileGuard):
            raise ParameterError("system: expected a car or a robot; SystemFilter guards your own")
        self._unplaced: tuple[Sweep, float] | None = None  # a scan that waits for the next pose

    @classmethod
    def from_yaml(cls, path: FilePath) -> "SafetyFilter":
        """Reads the parameter file that the node takes."""
        values = read_node(path, "safety_filter")
        try:
            return cls(values)
        except ParameterError as error:
            raise ParameterError(f"{path}: {error}") from None

    def see_scan(
        self,
        ranges: ArrayLike,
        angle_min: float,
        angle_increment: float,
        range_min: float,
        range_max: float,
        time: float,
    ) -> None:
        """A laser scan, taken at that time from `mount`. It replaces the last one."""
        if "scan" not in self._guard.sources:
            raise ParameterError("scan.enabled: expected true, for a filter that is given scans")
        ranges = np.array(ranges, dtype=float).ravel()
        self._unplaced = Sweep(ranges, angle_min, angle_increment, range_min, range_max), time

    def see_discs(self, obstacles: ArrayLike, time: float) -> None:
        """Rows of (x, y, radius, vx, vy) in the fixed frame. They replace the last ones."""
        rows = np.array(obstacles, dtype=float)
        if rows.size and (rows.ndim != 2 or rows.shape[1] != 5):
            raise ValueError(f"got shape {rows.shape}, expected rows of (x, y, radius, vx, vy)")
        with _reporting_to(source := self._guard.sources["obstacles"]):
            source.put(discs.checked(rows.reshape(-1, 5)), _finite(time), time)

    def step(
        self,
        motion: Motion | None,
        command: Sequence[float] | None,
        time: float,
        age: float = 0.0,
    ) -> Answer:
        """Decide one tick. The caller must send `answer.command`, since later ticks count on it.

        `motion` is the odometry as it was `age` ago. None says that nothing new has arrived.
        """
        guard = self._guard
        guard.set_clock(_finite(time))
        if motion is not None:
            with _reporting_to(guard.state):
                guard.odometer.put(motion, time - _finite(age), time)
        if command is not None:
            first, second = map(float, command)
            with _reporting_to(guard.command):
                if not math.hypot(first, second) < 1e9:
                    raise Fault(Reason.COMMAND_INVALID, f"the command {command} is not finite")
                guard.command.put((first, second), time, time)
        if self._unplaced and guard.odometer.has_poses:
            (sweep, stamp), self._unplaced, mount = self._unplaced, None, self._p.mount
            with _reporting_to(guard.sources["scan"]):
                pose = discs.planar(*guard.odometer.pose_at(_finite(stamp)))
                pose = pose @ discs.planar(mount.x, mount.y, mount.yaw, mount.upside_down)
                guard.see_scan(sweep, lambda: pose, stamp, time)
        return guard.tick(time)


@contextmanager
def _reporting_to(source: Input[Any]) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        source.reject(fault)


def _finite(time: float) -> float:
    if not math.isfinite(time):
        raise ValueError(f"a time is {time}, expected a finite number of seconds")
    return time
