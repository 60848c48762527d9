"""The steered vehicle, as the node shell sees it."""

from functools import partial
from typing import Any

from rcbf_ros.car.braking.surroundings import road_of
from rcbf_ros.car.braking.vehicle import BrakingCar
from rcbf_ros.car.lookahead.course import FAR
from rcbf_ros.car.lookahead.vehicle import AGES, SteeringCar
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.answer import Answer
from rcbf_ros.core.types import Array
from rcbf_ros.nodes import convert
from rcbf_ros.nodes.command import SteeringCodec
from rcbf_ros.nodes.fields import Field, message_type, stamp_field
from rcbf_ros.nodes.filter import markers
from rcbf_ros.nodes.filter.frames import Frames
from rcbf_ros.nodes.filter.mobile import MobileShell
from rcbf_ros.nodes.filter.route import Route
from rcbf_ros.nodes.filter.shell import Sketch, Topic
from rcbf_ros.safety.car import CarGuard
from rcbf_ros.world.path import Path


class CarShell(MobileShell):
    guard: CarGuard
    parameters: FilterParameters
    reported = 1

    def __init__(self, p: FilterParameters, frames: Frames) -> None:
        self.codec = SteeringCodec(p.command, p.actuator.max_angle, p.braking)
        self.method = p.method
        super().__init__(p, frames)
        self._route = route = Route(p, self.guard, frames) if p.path.topic else None
        if route:
            self.topics["path"] = Topic(
                route.type, route.read, self.guard.route, latched=True, digest=route.digest
            )
        if p.wheel.type:
            kind = message_type(p.wheel.type, "wheel.type")
            self._wheel = Field(kind, p.wheel.field, "wheel.field")
            self._wheel_stamp = stamp_field(kind)
            self.topics["wheel_angle"] = Topic(kind, self._read_wheel, None)

    def warm_up(self, old: Any = None) -> None:
        p, method = self.parameters, self.guard.filter.method
        if self._route:
            self._route.warm_up(old and old._route)
        if isinstance(method, BrakingCar):
            road_of(self.guard.filter.path, p)
        if isinstance(method, SteeringCar):
            method.least_age = AGES[0 if p.lockstep else 1]
            oldest = 0.0 if p.lockstep else p.timeout.state
            for younger, age in zip((-1.0, *AGES), AGES, strict=False):
                if age >= method.least_age and younger < oldest:
                    method.tabulate(age, p.path.curved)
                    method.tabulate(age, p.path.curved and not p.path.follow_heading)

    def _read_odometry(self, message: Any, now: float) -> None:
        super()._read_odometry(message, now)
        if self._route:
            self._route.follow(now)

    def _read_wheel(self, message: Any, now: float) -> None:
        stamp = convert.seconds(self._wheel_stamp(message)) if self._wheel_stamp else 0.0
        angle = self._wheel.get(message) / self.parameters.wheel.scale
        self.guard.monitor.measure(angle, stamp or now)

    def sketch(self, answer: Answer, now: float) -> list[Sketch]:
        guard, car = self.guard, self.parameters.vehicle
        if guard.located is None:
            return []
        path, method, width = guard.filter.path, guard.filter.method, car.wheelbase / 30
        found, centre = super().sketch(answer, now), path.motion(guard.located)
        for name, (angle, *_) in (("nominal", answer.nominal), ("filtered", answer.command)):
            found.append(partial(markers.arrow, name, centre, car.front_axle, angle, car.wheelbase))
        certificate = guard.filter.kernel.certificate if guard.filter.kernel else None
        if isinstance(method, BrakingCar) and certificate and (tube := certificate.reach.tube):
            found.append(partial(markers.tube, tube, car.radius, width))
        if isinstance(method, SteeringCar) and (escape := method.escape):
            s, left, right = method.tube()
            line = partial(_line, path, method.axis, width, s)
            found.append(partial(line, "predicted", 0, (left + right) / 2))
            found.append(partial(line, "corridor", 0, escape.bounds[0].copy()))
            found.append(partial(line, "corridor", 1, -escape.bounds[1]))
        return found


def _line(
    path: Path, axis: Path, width: float, s: Array, name: str, index: int, e: Array
) -> list[Any]:
    """Through the offsets `e` from an axis that is laid out in the path's coordinates."""
    bounded = abs(e) < FAR / 2
    points = path.points(*axis.points(s[bounded], e[bounded]).T)
    return markers.line(name, index, points.tolist(), width)
