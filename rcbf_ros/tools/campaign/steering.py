"""Runs for a car, sized to its wheelbase, its body and its road."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rcbf_ros.car import route
from rcbf_ros.car.bicycle import cornering_gain
from rcbf_ros.car.lookahead.model import tabulated_speeds
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.route import load_route
from rcbf_ros.params.files import config_folder
from rcbf_ros.params.interface import OBJECTS
from rcbf_ros.params.schema import build
from rcbf_ros.sim.scenario import Run
from rcbf_ros.tools.campaign.cases import (
    NO_HAZARD,
    Case,
    Cases,
    higher_gain,
    larger,
    later,
    lower_gain,
    slower_odometry,
    weaker,
)
from rcbf_ros.tools.campaign.traffic import Traffic

_ACTUATORS = ("worst", "worst", "worst", "weakest", "strongest", "between", "switching", "varying")
_SLIDING = 1.25  # times `vehicle.grip`, which is for a steady turn, with some to spare
# An obstacle's s, e and radius, and then its s_dot and e_dot if any of the run's obstacles moves.
Disc = tuple[float, ...]


class Widths(NamedTuple):
    """Of the road, to either side of the path."""

    left: float
    right: float


class SteeringCases(Cases):
    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        told = build(FilterParameters, values)
        self._values["command.cap"] = "speed" if told.command.takes_speed else "stop"
        self._walls = _walls(told)
        if told.scan.enabled:
            self._values |= {"scan.enabled": True, "mount.frame": "laser"}
            self._values |= {f"mount.{k}": getattr(told.mount, k) for k in ("x", "y", "yaw")}
            self._values["mount.x"] -= told.odometry.centre_x
        self._p = p = build(FilterParameters, dict(values) | self._walls)
        self._path, vehicle = load_route(p), p.vehicle
        self._cornering = min(0.3 * vehicle.grip, 3.0)  # m/s^2 at which bends are taken
        self._half_width = vehicle.radius + vehicle.width / 2
        self._size = max(self._half_width, vehicle.wheelbase / 3)  # the unit of obstacles and gaps
        self._narrowest = self._edges(np.linspace(0, min(self._path.length, 1e6), 2000))
        self._has_edges = min(self._narrowest) < math.inf
        top = min(20 * vehicle.wheelbase, 30.0, 0.95 * tabulated_speeds(p)[-1])
        self.speeds = tuple(float(f"{top * k / 5:.2g}") for k in range(1, 6))

        self.degradations = {
            "least gain": lower_gain("actuator.sector", *p.actuator.sector),
            "greatest gain": higher_gain("actuator.sector", *p.actuator.sector),
            "delay (s)": later("actuator.delay", p.actuator.delay),
            "trim (rad)": larger(
                "actuator.offset", p.actuator.offset, min(p.actuator.max_angle, 0.7) / 2
            ),
            "front tyres (N/rad)": weaker("vehicle.front_stiffness", vehicle.front_stiffness),
            "rear tyres (N/rad)": weaker("vehicle.rear_stiffness", vehicle.rear_stiffness),
            "odometry's share of the speed": slower_odometry(),
        }
        if vehicle.grip < math.inf:
            sliding = weaker("plant.friction", _SLIDING * vehicle.grip)
            self.degradations["grip (m/s^2)"] = replace(
                sliding, shown=weaker("", vehicle.grip).shown
            )
        self.notes = self._notes(told)

    def _notes(self, told: FilterParameters) -> list[str]:
        p, vehicle, is_point = self._p, self._p.vehicle, not self._half_width
        doubts = {
            "The body is a point: give vehicle.radius, or its length and width.": is_point,
            "Steering is unlimited unless actuator.max_angle and max_rate are both given.": (
                math.inf in (p.actuator.max_angle, p.actuator.max_rate)
            ),
            "The tyres never slide, since vehicle.grip is not given.": vehicle.grip == math.inf,
            "The vehicle never slows, since braking.deceleration is not given. Every obstacle "
            "was placed to leave a way past.": not p.braking.deceleration,
            "A scanner of 270 degrees, with 1 cm of noise, stood in for yours.": p.scan.enabled,
            "Other sensors were not simulated: the filter was given the true obstacles.": bool(
                p.sensors or p.detections.enabled or p.objects.type
            ),
            "The filter knows no road, so walls were put up for its scanner.": bool(self._walls),
            "The path comes from a topic, so a straight one stood in for it.": p.path.topic,
            "Runs were slowed to suit the bends of your path. The searches used a straight road "
            "as narrow as its narrowest place.": bool(told.path.file),
        }
        notes = [note for note, applies in doubts.items() if applies]
        if told.path.file:
            notes += [f"On your path, {doubt}." for doubt in route.doubts(self._path, told)]
        return notes

    def _hazards(self) -> list[str]:
        """Those that suit this car and its road."""
        p, hazards = self._p, ["obstacle", "slalom"]
        if not p.path.file:
            hazards.append("moving")
        if self._has_edges:
            hazards.append("edges")
        if max(self._narrowest) < 20 * self._size and p.braking.deceleration > 0:
            hazards.append("wall")
        if p.manoeuvres and not p.path.file:
            hazards += ["leader", "oncoming"]
            if not p.scan.enabled:
                hazards.append("behind")
        return hazards

    def _drivers(self, hazard: str) -> list[str]:
        """One that is listed more often is drawn more often."""
        drivers = ["left", "right", "jerk"] if self._has_edges else []
        return drivers if hazard == "edges" else [*drivers, "keep", "ram", "ram", "ram"]

    def draw(self, speed: float, rng: np.random.Generator) -> Case:
        p, size, cornering = self._p, self._size, self._cornering
        hazard = str(rng.choice(self._hazards()))
        driver = str(rng.choice(self._drivers(hazard)))

        start, bend = self._start(speed, rng)
        if not (p.manoeuvres and hazard == "edges"):  # a car that can brake must slow by itself
            speed = min(speed, math.sqrt(cornering / bend))
        gaps = rng.uniform(0.7, 1.0, 3 if hazard == "slalom" else 1) * self.horizon(speed)
        if hazard == "wall":
            gaps = np.maximum(gaps, self._stopping_distance(speed))
        stations = start + np.cumsum(gaps)
        world = self._world(speed, driver, float(gaps.sum()))
        room = min(*self._edges(np.array([start])), 3 * size) - self._half_width
        world |= {"start.s": start, "start.e": rng.uniform(-0.3, 0.3) * room}
        if p.manoeuvres:  # it pulls away, speeds up, or is at speed already
            share = float(rng.choice([0.0, 0.4, 1.0, 1.0])) * (bend * speed**2 < 1.01 * cornering)
            acceleration = min(p.braking.acceleration, p.braking.deceleration)
            world |= {
                "start.speed": share * speed,
                "driver.speed": speed,
                "plant.acceleration": acceleration,
            }
            world["duration"] += (1 - share) * speed / acceleration
            if hazard != "edges" and not share:  # it is still speeding up when it gets there
                stations -= gaps[0] - min(gaps[0], speed**2 / (2 * acceleration) + 8 * size)
        world["seed"] = int(rng.integers(1 << 30))

        rows: list[Disc] = []
        if hazard == "wall":
            left, right = self._edges(stations)
            rows = [(stations[0], e, size) for e in np.arange(-right, left + size, 1.5 * size)]
            world["duration"] += p.braking.delay + speed / p.braking.deceleration
        elif hazard in ("leader", "oncoming", "behind"):
            rows = self._traffic(hazard, speed, world, rng)
        elif hazard != "edges":
            rows = [self._passable(s, *(size * rng.uniform((-1, 0.3), (1, 1.2)))) for s in stations]
        if hazard == "moving":  # it is at that place when the vehicle gets there
            (s, e, radius), time = rows[0], gaps[0] / speed
            s_dot, e_dot = rng.uniform(-1, 1, 2) * (0.2 * speed, 0.15 * size)
            s_dot = abs(s_dot) if p.lookahead.prefer == "brake" else s_dot  # it would not dodge
            rows = [(s - s_dot * time, e - e_dot * time, radius, s_dot, e_dot)]
        actuator = str(rng.choice(_ACTUATORS))
        world |= _obstacles(rows) | self._nonlinearity(actuator, rng)
        return Case(hazard, driver, actuator, speed, self._run(world))

    def _start(self, speed: float, rng: np.random.Generator) -> tuple[float, float]:
        """Where on the path, and its greatest curvature from there on."""
        start = rng.uniform(0, self._path.length) if self._p.path.file else 0.0
        ahead = start + np.linspace(0, 4, 400) * self.horizon(speed)
        return start, float(np.abs(self._path.curvature(ahead)).max()) + 1e-12

    def _stopping_distance(self, speed: float) -> float:
        """A distance within which the vehicle can surely stop."""
        braking = self._p.braking
        return speed * (braking.delay + 0.5 + speed / (2 * braking.deceleration)) + 6 * self._size

    def _traffic(
        self, hazard: str, speed: float, world: dict[str, Any], rng: np.random.Generator
    ) -> list[Disc]:
        """The obstacles. What else it needs goes into `world`."""
        p, size, reach = self._p, self._size, self.horizon(speed)
        lane = min(2 * self._half_width + size + 2 * p.reserve, 1e3)
        stop = self._stopping_distance(speed)
        if hazard == "behind":
            back = min(speed, 2 * p.vehicle.wheelbase)
            world |= {"start.speed": 0.0, "driver.times": [0.0], "driver.speeds": [-back]}
            world["duration"] = 12 * size / back + 3
            return [(-6 * size, e * size, size) for e in (-3, -1.5, 0, 1.5, 3)]
        if hazard == "leader":
            when, pace = rng.uniform(0.2, 0.7) * reach / speed, rng.uniform(0.3, 0.9) * speed
            world |= {"obstacles.brakes_at": [when], "obstacles.braking": [p.others_deceleration]}
            world["end"] += stop
            return [(stop + rng.uniform(0, 0.3) * reach, 0.0, size, pace, 0.0)]
        side = 1 if self._narrowest.left >= self._narrowest.right else -1
        parked = max(0.7 * reach, stop)
        coming = parked * 2 * rng.uniform(0.8, 1.3)
        return [(parked, -side * 0.3 * size, size, 0, 0), (coming, side * lane, size, -speed, 0)]

    def good(self, speed: float, rng: np.random.Generator) -> Case:
        """It keeps to the path, past obstacles and oncoming traffic that leave it room."""
        start, bend = self._start(speed, rng)
        speed = min(speed, math.sqrt(self._cornering / bend))
        size, length = self._size, 2 * self.horizon(speed)
        world = self._world(speed, "keep", length)
        world |= {"start.s": start, "nonlinearity.kind": "gain"}
        world |= {"nonlinearity.gain": sum(self._p.actuator.sector) / 2}
        world["duration"] = 2 * world["end"] / speed + 2
        aside = 2.5 * size + self._half_width + self._p.lookahead.margin + 2 * self._p.reserve
        rows: list[Disc] = [(start + length * k / 3, aside * (-1) ** k, size) for k in (1, 2)]
        if self._p.manoeuvres and not self._p.path.file:
            rows = [(*row, 0.0, 0.0) for row in rows] + [(length, aside, size, -speed, 0.0)]
        return Case(NO_HAZARD, "good", "between", speed, self._run(world | _obstacles(rows)))

    def in_traffic(self, speed: float, rng: np.random.Generator, is_good: bool) -> Case | None:
        p = self._p
        if not p.manoeuvres:
            return None
        start, bend = self._start(speed, rng)
        speed = min(speed, math.sqrt(self._cornering / bend))
        stop = self._stopping_distance(speed)
        scene = Traffic(p, speed, start, stop, rng)
        hazard, world = (
            scene.good(oncoming=not self._walls)
            if is_good
            else scene.hostile(crosses=not self._walls)
        )
        length = 3 * stop + 4 * speed
        world = self._world(speed, "keep", length) | {"start.s": start} | world
        world["duration"] = (2 if is_good else 1.2) * world["end"] / speed + 2
        actuator = "between" if is_good else str(rng.choice(_ACTUATORS))
        world |= self._nonlinearity(actuator, rng) | {"seed": int(rng.integers(1 << 30))}
        if is_good:
            world["nonlinearity.gain"] = sum(p.actuator.sector) / 2
        case = self._run(world)
        if not p.scan.enabled:
            filtering = case.safety_filter | {"objects.type": OBJECTS[0]}
            case = Run(filtering, case.simulator | scene.perception())
        elif p.tracking.enabled:
            case = Run(case.safety_filter, case.simulator | {"perception.reports": "nothing"})
        return Case(hazard, "good" if is_good else "keep", actuator, speed, case)

    def _run(self, world: Mapping[str, Any], filtering: Mapping[str, Any] | None = None) -> Run:
        if self._p.scan.enabled:
            world = {"scanner.beams": 1080, "scanner.noise": 0.01} | dict(world)
            sight = world.pop("sight", math.inf)
            world["scanner.range"] = min(sight, 100 * self._p.vehicle.wheelbase)
        if self._walls:  # the filter is not told of the road
            return super()._run(self._walls | dict(filtering or {}) | dict(world))
        return super()._run(world, filtering)

    def hardest(self, speed: float, changes: Mapping[str, Any]) -> list[Run]:
        ahead = 0.8 * self.horizon(speed)
        obstacle = _obstacles([self._passable(ahead, 0.0, self._size, self._narrowest)])
        worlds = [self._world(speed, "ram", ahead) | obstacle]
        if self._has_edges:
            side = "left" if self._narrowest.left <= self._narrowest.right else "right"
            worlds.append(self._world(speed, side, ahead))
        return [self._straight(world | dict(changes)) for world in worlds]

    def surprise(self, speed: float, sight: float) -> Run:
        ahead = sight + self._size + 0.5 * speed
        world = self._world(speed, "keep", ahead) | _obstacles([(ahead, 0.0, self._size)])
        return self._straight(world | {"sight": sight})

    def horizon(self, speed: float) -> float:
        return max(speed * self._p.lookahead.horizon, 10 * self._p.vehicle.wheelbase)

    def _world(self, speed: float, driver: str, last: float) -> dict[str, Any]:
        """`last` is how far off the last hazard is. The run goes on while the vehicle recovers."""
        vehicle = self._p.vehicle
        end = last + 2 * speed + 3 * vehicle.wheelbase
        return {
            "start.speed": speed,
            "end": end,
            "duration": 1.2 * end / speed,
            "plant.friction": _SLIDING * vehicle.grip,
            "driver.kind": driver,
            "driver.effort": 1e3 * max(cornering_gain(vehicle, speed) / 3, 0.1) * self._size**2,
        }

    def _straight(self, world: Mapping[str, Any]) -> Run:
        left, right = self._narrowest
        return self._run(world, {"path.file": "", "road.left": left, "road.right": right})

    def _edges(self, stations: np.ndarray) -> Widths:
        """The least at these stations."""
        left, right = np.min([self._path.widths_at(s) for s in stations], axis=0).tolist()
        return Widths(min(left, self._p.road.left), min(right, self._p.road.right))

    def _passable(self, s: float, e: float, radius: float, edges: Widths | None = None) -> Disc:
        """Moved toward the nearer edge, if need be, until the vehicle has room to pass."""
        left, right = edges or self._edges(np.array([s]))
        needed = (
            radius
            + 2 * (self._half_width + self._p.lookahead.margin + self._p.reserve)
            + self._size
        )
        if left - e > right + e:
            return s, min(e, left - needed), radius
        return s, max(e, needed - right), radius

    def _nonlinearity(self, actuator: str, rng: np.random.Generator) -> dict[str, Any]:
        low, high = self._p.actuator.sector
        gains = {"weakest": low, "strongest": high, "between": rng.uniform(low, high)}
        if actuator in gains:
            return {"nonlinearity.kind": "gain", "nonlinearity.gain": gains[actuator]}
        return {"nonlinearity.kind": actuator, "nonlinearity.period": rng.uniform(0.2, 2.0)}


def _walls(p: FilterParameters) -> dict[str, Any]:
    """Walls for a car that has only its scanner: the shipped track, or a corridor."""
    if not p.scan.enabled or p.path.file or min(p.road.left, p.road.right) < math.inf:
        return {}
    walls: dict[str, Any] = {"path.follow_heading": False}
    if p.manoeuvres and 0.2 < p.vehicle.wheelbase < 0.4:
        return walls | {"path.file": str(config_folder() / "track.csv")}
    return walls | dict.fromkeys(("road.left", "road.right"), 3 * p.vehicle.wheelbase)


def _obstacles(rows: Sequence[Disc]) -> dict[str, list[float]]:
    names = ("s", "e", "radius", "s_dot", "e_dot")
    columns = np.transpose(rows).tolist()
    return {f"obstacles.{name}": column for name, column in zip(names, columns, strict=False)}
