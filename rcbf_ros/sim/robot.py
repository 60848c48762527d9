"""A differential-drive robot among discs, with a scanner, and a driver for it."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from rcbf_ros.core.answer import Answer, Values
from rcbf_ros.params.interface import FixedObstacles
from rcbf_ros.params.schema import FINITE, POSITIVE, between, one_of, parameter
from rcbf_ros.robot.parameters import Command, Robot
from rcbf_ros.sim.parameters import RunParameters
from rcbf_ros.sim.people import Crowd, People
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.scanner import scan
from rcbf_ros.sim.simulation import split_tick
from rcbf_ros.world.motion import STANDSTILL, Motion

RANGE = 8.0  # m
ARRIVED = 0.3  # m from the goal
_ACCELERATION = 5.0  # m/s^2


@dataclass(frozen=True)
class Driver:
    kind: str = parameter("goal", "", one_of("goal", "ram"), "`ram` aims at the nearest obstacle.")
    x: float = parameter(10.0, "m", FINITE, "The goal. The robot starts at the origin, facing x.")
    y: float = parameter(0.0, "m", FINITE, "Likewise.")
    speed: float = parameter(1.0, "m/s", POSITIVE, "That it asks for.")


@dataclass(frozen=True)
class Scanner:
    span: float = parameter(
        6.2832, "rad", between(0.1, 6.2832), "Of the scanner at its centre, with a beam per degree."
    )

    @property
    def angles(self) -> np.ndarray:
        count = round(math.degrees(self.span))
        return np.radians(np.arange(count) - count // 2)


@dataclass(frozen=True, kw_only=True)
class RobotWorld(RunParameters):
    obstacles: FixedObstacles
    people: People
    driver: Driver
    robot: Robot
    command: Command
    scanner: Scanner

    def discs(self) -> np.ndarray:
        return np.transpose([self.obstacles.x, self.obstacles.y, self.obstacles.radius])


def drive(p: RobotWorld, motion: Motion) -> Values:
    target = np.array([p.driver.x, p.driver.y])
    if p.driver.kind == "ram" and len(discs := p.discs()):
        x, y, radius = discs.T
        nearest = (np.hypot(x - motion.x, y - motion.y) - radius).argmin()
        target = np.array([x[nearest], y[nearest]])
    dx, dy = (target - (motion.x, motion.y)).tolist()
    off = math.remainder(math.atan2(dy, dx) - motion.yaw, math.tau)
    slow = 1.0 if p.driver.kind == "ram" else min(math.hypot(dx, dy), 1.0) * max(math.cos(off), 0.3)
    return p.driver.speed * slow, 2 * off


class RobotSimulation:
    """The actuator drives and turns toward the nearest obstacle as hard as its sectors allow."""

    def __init__(self, p: RobotWorld) -> None:
        self._p, self._discs, self._body = p, p.discs(), p.robot.body
        self.angles, self.crowd = p.scanner.angles, Crowd(p.people)
        self.motion, self.result = Motion(0.0, 0.0, 0.0, 0.0, 0.0, 0.0), Result()
        self._commands: deque[tuple[float, Values]] = deque([(0.0, (0.0, 0.0))])
        self._steps, self._ticks = split_tick(1 / p.rate, p.robot.delay, longest=0.02), 0

    @property
    def time(self) -> float:
        return self._ticks / self._p.rate

    @property
    def arrived(self) -> bool:
        goal, m = self._p.driver, self.motion
        return (
            goal.kind == "goal"
            and self._ticks > 0
            and math.hypot(goal.x - m.x, goal.y - m.y) < ARRIVED
        )

    @property
    def done(self) -> bool:
        return self.time >= self._p.duration or self.arrived

    def scan(self) -> np.ndarray:
        return scan(
            np.concatenate([self._discs, self.crowd.legs()]), self.motion, self.angles, RANGE
        )

    def advance(self, answer: Answer) -> None:
        time, robot = self.time, self._p.robot
        self.result.record_tick(time, answer, x=self.motion.x, y=self.motion.y, yaw=self.motion.yaw)
        self._commands.append((time + robot.delay, answer.command))
        for step in self._steps:
            while len(self._commands) > 1 and self._commands[1][0] < time + step / 2:
                self._commands.popleft()
            (speed, turn), m, bearing = self._commands[0][1], self.motion, self._look()
            speed *= robot.speed_sector[speed * math.cos(bearing) > 0]
            turn *= robot.turn_sector[turn * speed * math.sin(bearing) > 0]
            speed = _approach(m.forward, speed, _ACCELERATION * step, robot.deceleration * step)
            turn = _approach(m.yaw_rate, turn, math.inf, robot.turn_deceleration * step)
            mean_turn = turn if robot.turn_deceleration == math.inf else (turn + m.yaw_rate) / 2
            m = Motion(m.x, m.y, m.yaw, (speed + m.forward) / 2, 0.0, mean_turn).after(step)
            self.motion, time = Motion(m.x, m.y, m.yaw, speed, 0.0, turn), time + step
        self._ticks += 1
        if len(self.crowd.places):
            self._move_people()

    def _move_people(self) -> None:
        """Like the promise, the clearance from their legs counts only while the robot moves."""
        self.crowd.advance(1 / self._p.rate, self._gaps)
        m, places = self.motion, self.crowd.places
        self.result.record(people=np.column_stack([places.real, places.imag]).round(3).tolist())
        if abs(m.forward) + self._body.lever * abs(m.yaw_rate) > STANDSTILL:
            legs = self.crowd.legs()
            gap = float((self._gaps(legs[:, :2] @ [1, 1j]) - legs[:, 2]).min())
            self.result.clearance = min(self.result.clearance, gap)

    def _gaps(self, places: np.ndarray) -> np.ndarray:
        local = (places - complex(self.motion.x, self.motion.y)) * np.exp(-1j * self.motion.yaw)
        return np.array([self._body.gap(z.real, z.imag) for z in local.tolist()])

    def _look(self) -> float:
        """Note the clearance, and give the nearest obstacle's bearing."""
        if not len(self._discs):
            return 0.0
        (x, y, radii), m = self._discs.T, self.motion
        dx, dy, cos, sin = x - m.x, y - m.y, math.cos(m.yaw), math.sin(m.yaw)
        gaps = np.hypot(dx, dy) - radii - self._body.reach
        for k in (gaps <= gaps.min() + self._body.reach).nonzero()[0] if self._body.lever else ():
            gaps[k] = (
                self._body.gap(dx[k] * cos + dy[k] * sin, dy[k] * cos - dx[k] * sin) - radii[k]
            )
        nearest = gaps.argmin()
        self.result.clearance = min(self.result.clearance, float(gaps[nearest]))
        return math.atan2(dy[nearest], dx[nearest]) - m.yaw


def _approach(value: float, target: float, faster: float, slower: float) -> float:
    most = faster if value * (target - value) >= 0 else slower
    return min(max(target, value - most), value + most)
