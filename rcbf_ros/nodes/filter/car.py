"""The steered vehicle, as the node shell sees it."""

import math
from typing import Any

import numpy as np

from rcbf_ros.car.lookahead.course import FAR
from rcbf_ros.car.lookahead.method import AGES, Lookahead
from rcbf_ros.car.manoeuvre import verifier
from rcbf_ros.car.manoeuvre.method import StopManoeuvres
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.nodes import convert, stacks
from rcbf_ros.nodes.command import SteeringCodec
from rcbf_ros.nodes.fields import Field, message_type, stamp_field
from rcbf_ros.nodes.filter import markers
from rcbf_ros.nodes.filter.frames import Frames
from rcbf_ros.nodes.filter.mobile import MobileShell
from rcbf_ros.nodes.filter.shell import Topic
from rcbf_ros.safety.car import CarGuard
from rcbf_ros.world.centre_line import CLOSED
from rcbf_ros.world.path import MAX_POINTS, CurvedPath

_FOLLOWING, _LEVER = 0.01, 20.0  # m by which a path may trail its frame, this far from the vehicle


class CarShell(MobileShell):
    guard: CarGuard
    parameters: FilterParameters
    reported = 1

    def __init__(self, p: FilterParameters, frames: Frames) -> None:
        self.codec, self.method = (
            SteeringCodec(p.command, p.actuator.max_angle, p.braking),
            p.method,
        )
        super().__init__(p, CarGuard(p), frames)
        self._points = np.zeros((0, 2))
        self._route: tuple[Any, CurvedPath] | None = None  # its message, and in its own frame
        self._route_pose, self._heard = np.eye(4), 0.0
        if p.path.topic:
            kind = message_type(p.path.type, "path.type")
            self.topics["path"] = Topic(kind, self._read_path, self.guard.route, latched=True)
        if p.wheel.type:
            kind = message_type(p.wheel.type, "wheel.type")
            self._wheel, self._wheel_stamp = (
                Field(kind, p.wheel.field, "wheel.field"),
                stamp_field(kind),
            )
            self.topics["wheel_angle"] = Topic(kind, self._read_wheel, None)

    def doubts(self) -> list[str]:
        p, found = self.parameters, super().doubts()
        if p.manoeuvres and verifier.__file__.endswith(".py"):
            found.append(
                "rcbf_ros was built without Cython 3 or a compiler, and is too slow to drive"
            )
        return found

    def warm_up(self) -> None:
        p, method = self.parameters, self.guard.filter.method
        if isinstance(method, Lookahead):
            method.least_age = AGES[0 if p.lockstep else 1]
            oldest = 0.0 if p.lockstep else p.timeout.state
            for younger, age in zip((-1.0, *AGES), AGES, strict=False):
                if age >= method.least_age and younger < oldest:
                    method.tabulate(age, p.path.curved)
                    method.tabulate(age, p.path.curved and not p.path.follow_heading)

    def _read_path(self, message: Any, now: float) -> None:
        known, self._route = self._route, None
        points, self._heard = stacks.read_path(message, MAX_POINTS), now
        if known and np.array_equal(points, self._points):
            path = known[1]
        else:
            try:
                path = CurvedPath(
                    points[:, :2], points[:, 2], points[:, 3], CLOSED[self.parameters.path.shape]
                )
            except ValueError as error:
                raise Fault(Reason.PATH_INVALID, str(error)) from None
            self._route_pose = np.full((4, 4), np.nan)
        self._points, self._route = points, (message, path)
        self._place_path(now)

    def _read_odometry(self, message: Any, now: float) -> None:
        super()._read_odometry(message, now)
        if self._route and (
            self._route[0].header.frame_id.lstrip("/") != self.frames.world
            or self.guard.route.fault(now)
        ):
            self._place_path(now, again=True)

    def _place_path(self, now: float, again: bool = False) -> None:
        """One in a fixed frame follows that frame. One on the vehicle stays where it was sent."""
        assert self._route
        (message, path), guard = self._route, self.guard
        frame, motion, placed = message.header.frame_id, guard.state.value, guard.route.value
        if again and placed and self.frames.is_on_vehicle(frame, self.parameters):
            return
        try:
            pose = self.frames.pose(frame, guard.state.stamp, self.parameters, guard.odometer)
        except Fault as fault:
            guard.route.reject(Fault(fault.reason, f"path: {fault}"))
            return
        change = pose @ np.linalg.inv(self._route_pose) - np.eye(4)
        shift = np.hypot(*(change @ (motion.x, motion.y, 0, 1))[:2]) if motion else 0.0
        if not (placed and shift + abs(change[1, 0]) * _LEVER < _FOLLOWING):
            yaw = math.atan2(pose[1, 0], pose[0, 0])
            placed, self._route_pose = path.moved(pose[0, 3], pose[1, 3], yaw), pose
        if now - self._heard <= self.parameters.path.timeout:
            guard.route.put(placed, min(self._heard, now), now)

    def _read_wheel(self, message: Any, now: float) -> None:
        stamp = convert.seconds(self._wheel_stamp(message)) if self._wheel_stamp else 0.0
        self.guard.monitor.measure(
            self._wheel.get(message) / self.parameters.wheel.scale, stamp or now
        )

    def markers(self, answer: Answer, now: float) -> list[Any]:
        guard, vehicle = self.guard, self.parameters.vehicle
        if guard.located is None:
            return []
        path, method, x = guard.filter.path, guard.filter.method, guard.located
        found = super().markers(answer, now)
        axle = path.motion(x)
        for name, (angle, *_) in (("nominal", answer.nominal), ("filtered", answer.command)):
            found.append(markers.arrow(name, axle, vehicle.front_axle, angle, vehicle.wheelbase))
        if isinstance(method, StopManoeuvres) and method.stored:
            corners, width = method.stored.tubes[0].corners(vehicle.radius), vehicle.wheelbase / 30
            found.append(markers.line("predicted", 0, corners.mean(1).tolist(), width))
            for side, (front, rear) in enumerate(((0, 3), (1, 2))):
                flank = [corners[0, rear].tolist(), *corners[:, front].tolist()]
                found.append(markers.line("corridor", side, flank, width))
        if isinstance(method, Lookahead) and (escape := method.escape):
            stations, left, right = method.tube()
            lines = [("predicted", 0, (left + right) / 2)]
            lines += [("corridor", 0, escape.bounds[0]), ("corridor", 1, -escape.bounds[1])]
            for name, index, offsets in lines:
                pairs = zip(stations.tolist(), offsets.tolist(), strict=True)
                points = [
                    path.pose(*method.axis.pose(s, e)[:2])[:2] for s, e in pairs if abs(e) < FAR / 2
                ]
                if len(points) > 1:
                    found.append(markers.line(name, index, points, vehicle.wheelbase / 30))
        return found
