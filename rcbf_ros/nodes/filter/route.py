"""A path that comes on a topic: made ready for the ticks, and kept in the odometry's frame."""

import math
from typing import Any, NamedTuple

import numpy as np

from rcbf_ros.car.braking.surroundings import road_of
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.nodes import stacks
from rcbf_ros.nodes.fields import message_type
from rcbf_ros.nodes.filter.frames import Frames
from rcbf_ros.nodes.path import unpack_path
from rcbf_ros.safety.car import CarGuard
from rcbf_ros.world.centre_line import CLOSED
from rcbf_ros.world.path import MAX_POINTS, CurvedPath

_FOLLOWING, _LEVER = 0.01, 20.0  # m by which a path may trail its frame, this far from the vehicle


class Course(NamedTuple):
    """What a message comes to, in its own frame."""

    frame: str
    points: Array  # rows of (x, y, left, right)
    shape: str
    path: CurvedPath


class Route:
    def __init__(self, p: FilterParameters, guard: CarGuard, frames: Frames) -> None:
        self._p, self._guard, self._frames = p, guard, frames
        self.type = message_type(p.path.type, "path.type")
        self._course: Course | None = None
        self._made: Course | None = None  # the last, even if a bad message has come since
        self._pose, self._heard = np.eye(4), 0.0

    def warm_up(self, old: "Route | None") -> None:
        if old and (made := old._made):
            self._made = made
            self._prepare(made.frame, made.points)

    def digest(self, data: bytes) -> Course | Exception:
        """All that is slow. It touches nothing that a tick uses."""
        try:
            return self._prepare(*unpack_path(data, self.type, MAX_POINTS))
        except Exception as error:
            return error

    def read(self, message: Any, now: float) -> None:
        """A message, or its digest."""
        known, self._course = self._course, None
        if isinstance(message, Exception):
            raise message
        if not isinstance(message, Course):
            message = self._prepare(message.header.frame_id, stacks.read_path(message, MAX_POINTS))
        elif message.shape != self._p.path.shape:  # the parameters have changed since
            message = self._prepare(message.frame, message.points)
        if not (known and known.path is message.path):
            self._pose = np.full((4, 4), np.nan)
        self._course, self._heard = message, now
        self._place(min(self._guard.state.stamp, now), now)

    def follow(self, now: float) -> None:
        """One in a fixed frame follows that frame. One on the vehicle stays where it was sent."""
        guard, course, frames = self._guard, self._course, self._frames
        if not course or (course.frame == frames.world and not guard.route.fault(now)):
            return
        if not (guard.route.value and frames.is_on_vehicle(course.frame, self._p)):
            self._place(guard.state.stamp, now)

    def _prepare(self, frame: str, points: Array) -> Course:
        made, shape = self._made, self._p.path.shape
        if made and made.shape == shape and np.array_equal(points, made.points):
            path = made.path
        else:
            try:
                path = CurvedPath(points[:, :2], points[:, 2], points[:, 3], CLOSED[shape])
            except ValueError as error:
                raise Fault(Reason.PATH_INVALID, str(error)) from None
        if self._p.manoeuvres:
            road_of(path, self._p)
        self._made = made = Course(frame.lstrip("/"), points, shape, path)
        return made

    def _place(self, stamp: float, now: float) -> None:
        assert self._course
        guard, motion, placed = self._guard, self._guard.state.value, self._guard.route.value
        try:
            pose = self._frames.pose(self._course.frame, stamp, self._p, guard.odometer)
        except Fault as fault:
            guard.route.reject(Fault(fault.reason, f"path: {fault}"))
            return
        change = pose @ np.linalg.inv(self._pose) - np.eye(4)
        shift = np.hypot(*(change @ (motion.x, motion.y, 0, 1))[:2]) if motion else 0.0
        if not (placed and shift + abs(change[1, 0]) * _LEVER < _FOLLOWING):
            x, y, yaw = pose.item(0, 3), pose.item(1, 3), math.atan2(pose[1, 0], pose[0, 0])
            placed, self._pose = self._course.path.moved(x, y, yaw), pose
        if now - self._heard <= self._p.path.timeout:
            guard.route.put(placed, min(self._heard, now), now)
