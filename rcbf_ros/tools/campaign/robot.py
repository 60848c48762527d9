"""Runs for a differential-drive robot, in clutter that is sized to it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from rcbf_ros.params.schema import build
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.sim.robot import RANGE
from rcbf_ros.sim.scenario import Run
from rcbf_ros.tools.campaign.cases import NO_HAZARD, Case, Cases, higher_gain, later, weaker

# In units of the robot's reach, from its centre to its farthest corner.
_GOAL = 40  # straight ahead
_CLUTTER = (-4, -14, 0.4), (_GOAL, 14, 2)  # the least and the greatest x, y and radius of a disc
_FREE_START = 2.5
_WALL = 16  # straight ahead


class RobotCases(Cases):
    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        p = build(RobotParameters, values)
        self._robot, self._tracks, robot = p.robot, p.tracking.enabled, p.robot
        top = robot.max_speed if robot.max_speed < math.inf else 1.0
        self.speeds = tuple(float(f"{top * k / 3:.2g}") for k in range(1, 4))
        self.degradations = {
            "greatest gain": higher_gain("robot.speed_sector", *robot.speed_sector),
            "deceleration (m/s²)": weaker("robot.deceleration", robot.deceleration),
            "delay (s)": later("robot.delay", robot.delay),
        }
        self.notes = [f"The scanner was ideal, and saw {RANGE:g} m all round from the centre."]

    def draw(self, speed: float, rng: np.random.Generator) -> Case:
        driver = str(rng.choice(["ram", "ram", "goal"]))
        discs = self._clutter(rng)
        return Case("clutter", driver, "worst", speed, self._among(discs, speed, driver, {}))

    def good(self, speed: float, rng: np.random.Generator) -> Case:
        """Its straight way to the goal is free."""
        discs = self._clutter(rng)
        _, y, radius = discs.T
        discs = discs[np.abs(y) > radius + self._robot.body.reach + 0.1]
        return Case(NO_HAZARD, "good", "worst", speed, self._among(discs, speed, "goal", {}))

    def in_traffic(self, speed: float, rng: np.random.Generator, is_good: bool) -> Case | None:
        """People cross its way, most of them just as it gets there. A good driver's keep clear."""
        if not self._tracks:
            return None
        size, count = self._robot.body.reach, int(rng.integers(3, 9))
        x = size * rng.uniform(6, _GOAL - 4, count)
        velocity = rng.uniform(0.6, 1.6, count) * np.exp(
            1j * (math.pi / 2 + rng.uniform(-0.4, 0.4, count))
        )
        velocity *= rng.choice([-1, 1], count)
        if is_good:  # they have crossed well before it comes
            starts = x + 1j * (size + 1.5) * np.sign(velocity.imag)
        else:
            starts = x - velocity * (x / speed + rng.uniform(-1, 1, count))
        columns = {"x": starts.real, "y": starts.imag, "vx": velocity.real, "vy": velocity.imag}
        people = {f"people.{name}": column.tolist() for name, column in columns.items()}
        run = self._among(np.zeros((0, 3)), speed, "goal", people | {"people.walk": 1e3})
        return Case(*((NO_HAZARD, "good") if is_good else ("people", "goal")), "worst", speed, run)

    def _clutter(self, rng: np.random.Generator) -> np.ndarray:
        """Rows of (x, y, radius)."""
        size = self._robot.body.reach
        discs = size * rng.uniform(*_CLUTTER, (rng.integers(10, 30), 3))
        x, y, radius = discs.T
        return discs[np.hypot(x, y) > radius + _FREE_START * size]

    def hardest(self, speed: float, changes: Mapping[str, Any]) -> list[Run]:
        size = self._robot.body.reach
        wall = np.array([(_WALL * size, y * size, size) for y in range(-8, 9)])
        return [self._among(wall, speed, "ram", changes)]

    def _among(
        self, discs: np.ndarray, speed: float, driver: str, changes: Mapping[str, Any]
    ) -> Run:
        goal = _GOAL * self._robot.body.reach
        world = {"driver.kind": driver, "driver.speed": speed, "driver.x": goal}
        world["duration"] = min(goal / speed * (1.5 if driver == "goal" else 0.6), 120.0) + 3
        x, y, radius = discs.T.tolist()
        world |= {"obstacles.x": x, "obstacles.y": y, "obstacles.radius": radius}
        filtering = {"scan.enabled": True, "timeout.obstacles": math.inf}
        return self._run(world | dict(changes), filtering)
