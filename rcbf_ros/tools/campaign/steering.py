"""Runs for a car, sized to its wheelbase, its body and its road."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from rcbf_ros.car.bicycle import cornering_gain
from rcbf_ros.car.lookahead.model import tabulated_speeds
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.params.schema import build
from rcbf_ros.sim.scenario import Run
from rcbf_ros.tools.campaign.cases import Case, Cases, Degradation
from rcbf_ros.world.centre_line import load_path

_ACTUATORS = ("worst", "worst", "worst", "weakest", "strongest", "between", "switching", "varying")


class SteeringCases(Cases):
    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self._p = p = build(FilterParameters, values)
        self._path, vehicle = load_path(p.path), p.vehicle
        self._half = vehicle.radius + vehicle.width / 2
        self._size = max(self._half, vehicle.wheelbase / 3)
        self._narrowest = self._edges(np.linspace(0, min(self._path.length, 1e6), 2000))
        self._edged = min(self._narrowest) < math.inf
        top = min(20 * vehicle.wheelbase, 30.0, 0.95 * tabulated_speeds(p)[-1])
        self.speeds = tuple(float(f"{top * k / 5:.2g}") for k in range(1, 6))

        (low, high), delay = p.actuator.sector, p.actuator.delay
        self.degradations = {
            "least gain": Degradation("actuator.sector", lambda x: [low * (1 - 0.9 * x), high], 0),
            "greatest gain": Degradation("actuator.sector", lambda x: [low, high * (1 + 2 * x)], 1),
            "delay (s)": Degradation("actuator.delay", lambda x: min(delay + 0.64 * x, 1.0)),
        }
        doubts = {
            "The body is a point: give vehicle.radius, or its length and width.": not self._half,
            "Steering is unlimited unless actuator.max_angle and max_rate are both given.": (
                math.inf in (p.actuator.max_angle, p.actuator.max_rate)
            ),
            "The tyres never slide, since vehicle.grip is not given.": vehicle.grip == math.inf,
            "The vehicle never slows, since braking.deceleration is not given. Every obstacle "
            "was placed to leave a way past.": not p.braking.deceleration,
            "The filter was given the true obstacles. Your sensor's range, field of view and "
            "noise were not simulated.": p.scan.enabled or p.detections.enabled,
            "The path comes from a topic, so a straight one stood in for it.": p.path.topic,
            "Runs were slowed to suit the bends of your path. The searches used a straight road "
            "as narrow as its narrowest place.": bool(p.path.file),
        }
        self.notes = [note for note, applies in doubts.items() if applies]

    def draw(self, speed: float, rng: np.random.Generator) -> Case:
        p, size = self._p, self._size
        hazards = ["obstacle", "slalom"] + ["moving"] * (not p.path.file) + ["edges"] * self._edged
        hazards += ["wall"] * (max(self._narrowest) < 20 * size and p.braking.deceleration > 0)
        hazard = str(rng.choice(hazards))
        drivers = ["left", "right", "jerk"] * self._edged
        driver = str(rng.choice(drivers + ["keep", "ram", "ram", "ram"] * (hazard != "edges")))

        start = rng.uniform(0, self._path.length) if p.path.file else 0.0
        bend = np.abs(
            self._path.curvature(start + np.linspace(0, 4, 400) * self._reach(speed))
        ).max()
        speed = min(speed, math.sqrt(min(0.3 * p.vehicle.grip, 3.0) / (bend + 1e-12)))
        gaps = rng.uniform(0.7, 1.0, 3 if hazard == "slalom" else 1) * self._reach(speed)
        stations = start + np.cumsum(gaps)
        world = self._world(speed, driver, float(gaps.sum()))
        room = min(*self._edges(np.array([start])), 3 * size) - self._half
        world |= {"start.s": start, "start.e": rng.uniform(-0.3, 0.3) * room}
        world["seed"] = int(rng.integers(1 << 30))

        rows: list[Any] = []
        if hazard == "wall":
            left, right = self._edges(stations)
            rows = [(stations[0], e, size) for e in np.arange(-right, left + size, 1.5 * size)]
            world["duration"] += p.braking.delay + speed / p.braking.deceleration
        elif hazard != "edges":
            rows = [self._passable(s, *(size * rng.uniform((-1, 0.3), (1, 1.2)))) for s in stations]
        if hazard == "moving":  # it is at that place when the vehicle gets there
            (s, e, radius), time = rows[0], gaps[0] / speed
            s_dot, e_dot = rng.uniform(-1, 1, 2) * (0.2 * speed, 0.15 * size)
            rows = [(s - s_dot * time, e - e_dot * time, radius, s_dot, e_dot)]
        actuator = str(rng.choice(_ACTUATORS))
        world |= _obstacles(rows) | self._nonlinearity(actuator, rng)
        return Case(hazard, driver, actuator, speed, self._run(world))

    def hardest(self, speed: float, changes: Mapping[str, Any]) -> list[Run]:
        ahead = 0.8 * self._reach(speed)
        obstacle = _obstacles([self._passable(ahead, 0.0, self._size, self._narrowest)])
        worlds = [self._world(speed, "ram", ahead) | obstacle]
        if self._edged:
            side = "left" if self._narrowest[0] <= self._narrowest[1] else "right"
            worlds.append(self._world(speed, side, ahead))
        return [self._straight(world | dict(changes)) for world in worlds]

    def horizon(self, speed: float) -> float:
        return self._reach(speed)

    def surprise(self, speed: float, sight: float) -> Run:
        ahead = sight + self._size + 0.5 * speed
        world = self._world(speed, "keep", ahead) | _obstacles([(ahead, 0.0, self._size)])
        return self._straight(world | {"sight": sight})

    def _reach(self, speed: float) -> float:
        return max(speed * self._p.lookahead.horizon, 10 * self._p.vehicle.wheelbase)

    def _world(self, speed: float, driver: str, last: float) -> dict[str, Any]:
        """`last` is how far off the last hazard is. The run goes on while the vehicle recovers."""
        vehicle = self._p.vehicle
        end = last + 2 * speed + 3 * vehicle.wheelbase
        return {
            "start.speed": speed,
            "end": end,
            "duration": 1.2 * end / speed,
            "plant.friction": 1.25
            * vehicle.grip,  # `grip` is for a steady turn, with some to spare
            "driver.kind": driver,
            "driver.effort": 1e3 * max(cornering_gain(vehicle, speed) / 3, 0.1) * self._size**2,
        }

    def _straight(self, world: Mapping[str, Any]) -> Run:
        left, right = self._narrowest
        return self._run(world, {"path.file": "", "road.left": left, "road.right": right})

    def _edges(self, stations: np.ndarray) -> tuple[float, float]:
        left, right = np.min([self._path.widths_at(s) for s in stations], axis=0).tolist()
        return min(left, self._p.road.left), min(right, self._p.road.right)

    def _passable(
        self, s: float, e: float, radius: float, edges: tuple[float, float] | None = None
    ) -> tuple[float, ...]:
        """Moved toward the nearer edge, if need be, until the vehicle has room to pass."""
        left, right = edges or self._edges(np.array([s]))
        needed = radius + 2 * (self._half + self._p.lookahead.margin + self._p.reserve) + self._size
        if left - e > right + e:
            return s, min(e, left - needed), radius
        return s, max(e, needed - right), radius

    def _nonlinearity(self, actuator: str, rng: np.random.Generator) -> dict[str, Any]:
        low, high = self._p.actuator.sector
        gains = {"weakest": low, "strongest": high, "between": rng.uniform(low, high)}
        if actuator in gains:
            return {"nonlinearity.kind": "gain", "nonlinearity.gain": gains[actuator]}
        return {"nonlinearity.kind": actuator, "nonlinearity.period": rng.uniform(0.2, 2.0)}


def _obstacles(rows: list[Any]) -> dict[str, list[float]]:
    names = ("s", "e", "radius", "s_dot", "e_dot")
    columns = np.transpose(rows).tolist()
    return {f"obstacles.{name}": column for name, column in zip(names, columns, strict=False)}
