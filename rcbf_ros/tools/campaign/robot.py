"""Runs for a differential-drive robot, in clutter that is sized to it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from rcbf_ros.params.schema import build
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.sim.robot import RANGE
from rcbf_ros.sim.scenario import Run
from rcbf_ros.tools.campaign.cases import CLEAR, Case, Cases, Degradation


class RobotCases(Cases):
    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self._robot = robot = build(RobotParameters, values).robot
        top = robot.max_speed if robot.max_speed < math.inf else 1.0
        self.speeds = tuple(float(f"{top * k / 3:.2g}") for k in range(1, 4))
        (low, high), braking = robot.speed_sector, robot.deceleration
        self.degradations = {
            "greatest gain": Degradation(
                "robot.speed_sector", lambda x: [low, high * (1 + 2 * x)], 1
            ),
            "deceleration (m/s²)": Degradation(
                "robot.deceleration", lambda x: braking * (1 - 0.9 * x)
            ),
            "delay (s)": Degradation("robot.delay", lambda x: min(robot.delay + 0.64 * x, 1.0)),
        }
        self.notes = [f"The scanner was ideal, and saw {RANGE:g} m all round from the centre."]

    def draw(self, speed: float, rng: np.random.Generator) -> Case:
        driver = str(rng.choice(["ram", "ram", "goal"]))
        discs = self._clutter(rng)
        return Case("clutter", driver, "worst", speed, self._among(discs, speed, driver, {}))

    def good(self, speed: float, rng: np.random.Generator) -> Case:
        """Its straight way to the goal is free."""
        discs = self._clutter(rng)
        discs = discs[np.abs(discs[:, 1]) > discs[:, 2] + self._robot.body.reach + 0.1]
        return Case(CLEAR, "good", "worst", speed, self._among(discs, speed, "goal", {}))

    def _clutter(self, rng: np.random.Generator) -> np.ndarray:
        size = self._robot.body.reach
        discs = size * rng.uniform([-4, -14, 0.4], [40, 14, 2], (rng.integers(10, 30), 3))
        return discs[np.hypot(*discs[:, :2].T) > discs[:, 2] + 2.5 * size]

    def hardest(self, speed: float, changes: Mapping[str, Any]) -> list[Run]:
        size = self._robot.body.reach
        wall = np.array([(16 * size, y * size, size) for y in range(-8, 9)])
        return [self._among(wall, speed, "ram", changes)]

    def _among(
        self, discs: np.ndarray, speed: float, driver: str, changes: Mapping[str, Any]
    ) -> Run:
        goal = 40 * self._robot.body.reach
        world = {"driver.kind": driver, "driver.speed": speed, "driver.x": goal}
        world["duration"] = min(goal / speed * (1.5 if driver == "goal" else 0.6), 120.0) + 3
        world |= zip(
            ("obstacles.x", "obstacles.y", "obstacles.radius"), discs.T.tolist(), strict=True
        )
        return self._run(
            world | dict(changes), {"scan.enabled": True, "timeout.obstacles": math.inf}
        )
