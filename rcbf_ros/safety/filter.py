"""The whole safety filter, with no ROS."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault, Input
from rcbf_ros.kinds import kind_of
from rcbf_ros.params.files import FilePath, build_from_file
from rcbf_ros.params.schema import ParameterError, build
from rcbf_ros.params.sensing import Sensor
from rcbf_ros.safety.car import CarGuard
from rcbf_ros.safety.mobile import MobileGuard
from rcbf_ros.safety.sensors import Cloud
from rcbf_ros.world import discs
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.path import Path
from rcbf_ros.world.roster import EMPTY
from rcbf_ros.world.shapes import Shape
from rcbf_ros.world.sweep import Sweep, cone


class SafetyFilter:
    """Guards one car or robot. Tell it what the sensors see, and call `step` on every tick.

    Bad or stale input does not raise: it gives a stop, with its reason.
    """

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        """Takes what a parameter file holds below `ros__parameters`."""
        kind = kind_of(parameters)
        self._set_up(build(kind.load("parameters"), parameters))
        if not isinstance(self._guard, MobileGuard):
            raise ParameterError("system: expected a car or a robot; SystemFilter guards your own")

    def _set_up(self, p: Any) -> None:
        self._p, self._guard = p, kind_of({"system": p.system}).load("guard")(p)
        self._sensors = getattr(p, "all_sensors", {})
        self._mounts = {
            sensor: discs.spatial(*(sensor.mount or p.mount.pose))
            for sensor in self._sensors.values()
        }
        self._unplaced: dict[str, tuple[Callable[[], Sweep | Cloud], float]] = {}  # by sensor
        self._given: set[str] = set()  # the sources that the caller has fed

    @classmethod
    def from_yaml(cls, path: FilePath) -> "SafetyFilter":
        """Reads the parameter file that the node takes."""
        return build_from_file(cls, path)

    def see_scan(
        self,
        ranges: ArrayLike,
        angle_min: float,
        angle_increment: float,
        range_min: float,
        range_max: float,
        time: float,
        *,
        time_increment: float = 0.0,
        sensor: str = "scan",
    ) -> None:
        """A laser scan, whose first beam was taken at that time."""
        ranges = np.array(ranges, dtype=float).ravel()
        values = ranges, angle_min, angle_increment, range_min, range_max, time_increment
        self._see(sensor, "scan", partial(Sweep, *values), time)

    def see_cloud(
        self, points: ArrayLike, time: float, *, sensor: str, times: ArrayLike | None = None
    ) -> None:
        """Rows of (x, y, z), in that sensor's frame. `times` has each one's, in s after `time`."""
        rows = np.array(points, dtype=np.float32)
        if rows.size and rows.shape[-1] != 3:
            raise ValueError(f"got shape {rows.shape}, expected rows of (x, y, z)")
        x, y, z = rows.reshape(-1, 3).T
        offsets = None if times is None else np.array(times, dtype=np.float32).ravel()
        if offsets is not None and len(offsets) != len(x):
            raise ValueError(f"got {len(offsets)} times, expected one for each of {len(x)} points")
        self._see(sensor, "cloud", partial(Cloud, x, y, z, offsets), time)

    def see_range(
        self,
        distance: float,
        field_of_view: float,
        range_min: float,
        range_max: float,
        time: float,
        *,
        sensor: str,
    ) -> None:
        reading = partial(cone, distance, field_of_view, range_min, range_max)
        self._see(sensor, "range", reading, time)

    def _see(self, name: str, kind: str, decode: Callable[[], Sweep | Cloud], time: float) -> None:
        """It waits for the next pose, by which it is placed."""
        if name == kind == "scan" and name not in self._sensors:
            raise ParameterError("scan.enabled: expected true, for a filter that is given scans")
        if name not in self._sensors or self._sensors[name].type != kind:
            raise ParameterError(f"sensors.{name}.type: expected {kind}, for it to be given one")
        if _finite(time) >= self._unplaced.get(name, (decode, time))[1]:
            self._unplaced[name] = decode, time

    def see_yaw_rate(self, rate: float, time: float) -> None:
        """A gyro's reading, which takes the place of the odometry's yaw. Give it before `step`."""
        if self._guard.gyro is None:
            raise ParameterError("imu.enabled: expected true, for a filter that is given yaw rates")
        with _reporting_to(self._guard.gyro):
            self._guard.gyro.see(float(rate), _finite(time), time)

    @property
    def wider_bounds(self) -> dict[str, Any]:
        """What the monitors have put in place of stated bounds, by each one's dotted name."""
        return dict(self._guard.wider_bounds)

    def _locate(self, stamp: float, sensor: Sensor) -> Array:
        return discs.lifted(*self._guard.odometer.pose_at(stamp)) @ self._mounts[sensor]

    def see_discs(self, obstacles: ArrayLike, time: float) -> None:
        """Rows of (x, y, radius, vx, vy) in the fixed frame. They replace the last ones."""
        rows = np.array(obstacles, dtype=float)
        if rows.size and (rows.ndim != 2 or rows.shape[1] != 5):
            raise ValueError(f"got shape {rows.shape}, expected rows of (x, y, radius, vx, vy)")
        with _reporting_to(source := self._guard.sources["obstacles"]):
            source.put(discs.checked(rows.reshape(-1, 5)), _finite(time), time)
            self._stand_in("obstacles", "objects", EMPTY, time)
        if rows.size:
            self._guard.odometer.anchor()

    def see_objects(self, rows: ArrayLike, time: float) -> None:
        """Rows of (id, x, y, yaw, length, width, vx, vy) in the fixed frame.

        An object that is missing from one call is remembered for `traffic.memory`.
        """
        table = np.array(rows, dtype=float)
        if table.size and (table.ndim != 2 or table.shape[1] != 8):
            expected = "rows of (id, x, y, yaw, length, width, vx, vy)"
            raise ValueError(f"got shape {table.shape}, expected {expected}")
        with _reporting_to(self._guard.sources["objects"]):
            discs.check_count(len(table))
            shapes = [
                Shape(
                    complex(x, y),
                    yaw,
                    length,
                    width,
                    complex(vx, vy),
                    (),
                    key,
                    f"object {key:.15g}",
                )
                for key, x, y, yaw, length, width, vx, vy in table.reshape(-1, 8).tolist()
            ]
            if shapes:
                self._guard.odometer.anchor()
            self._guard.see_shapes("objects", shapes, _finite(time), time)
            self._stand_in("objects", "obstacles", discs.NO_DISCS, time)

    def _stand_in(self, given: str, other: str, nothing: Any, time: float) -> None:
        """A program that gives only discs, or only objects, meets the timeouts of both."""
        self._given.add(given)
        if other not in self._given and (source := self._guard.sources[other]).required:
            source.put(nothing, time, time)

    def set_path(self, path: Path) -> None:
        """Give a car its path, with any edges, in the fixed frame. It replaces the last one."""
        if not isinstance(path, Path):
            raise ValueError(f"got {type(path).__name__}, expected a Path")
        if not isinstance(self._guard, CarGuard):
            raise ParameterError("system: expected steering, for a filter that is given a path")
        self._guard.set_path(path)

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
                guard.see_state(motion, time - _finite(age), time)
        if command is not None:
            values = tuple(map(float, command))
            if len(values) not in guard.command_sizes:
                sizes = " or ".join(map(str, guard.command_sizes))
                raise ValueError(f"the command has {len(values)} values, expected {sizes}")
            with _reporting_to(guard.command):
                if not math.hypot(*values) < 1e9:
                    raise Fault(Reason.COMMAND_INVALID, f"the command {command} is not finite")
                guard.command.put(values, time, time)
        while self._unplaced and guard.odometer.has_poses:
            name = next(iter(self._unplaced))
            (decode, stamp), sensor = self._unplaced.pop(name), self._sensors[name]
            locate, frame = partial(self._locate, stamp - sensor.latency), sensor.frame.lstrip("/")
            guard.sensors[sensor.topic].see(frame, decode, locate, stamp, time)
        return self._answer(time)

    def _answer(self, time: float) -> Answer:
        answer = self._guard.tick(time)
        if self._guard.command.value is None:  # a robot's stop has a sideways speed, for a node
            answer.nominal, answer.command = answer.nominal[:2], answer.command[:2]
        return answer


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
