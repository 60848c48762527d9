"""Faults that a scenario schedules, and the odometry that suffers them."""

from collections import deque
from dataclasses import astuple, replace

import numpy as np

from rcbf_ros.sim.parameters import Faults, SimulatorParameters
from rcbf_ros.world.motion import LateralState, Motion
from rcbf_ros.world.path import Path


def sizes(faults: Faults, kind: str, time: float) -> list[float]:
    """Of the faults of this kind that are under way."""
    return [
        size
        for name, start, duration, size in faults.rows()
        if name == kind and start <= time + 1e-9 < start + duration
    ]


def strength(faults: Faults, time: float) -> float:
    """The share of its output that a weakening actuator still delivers. It does not recover."""
    share = 1.0
    for name, start, duration, size in faults.rows():
        if name == "weaken" and time >= start:
            share *= 1 + (size - 1) * (min((time - start) / duration, 1.0) if duration else 1.0)
    return share


class FaultyOdometry:
    def __init__(self, p: SimulatorParameters, path: Path) -> None:
        self._faults, self._path, self._bounds = p.faults, path, astuple(p.estimate)
        self._random = np.random.default_rng([p.seed, 1])
        self._waiting: deque[tuple[float, Motion]] = deque()

    def read(self, time: float, state: LateralState, motion: Motion) -> tuple[float, Motion] | None:
        """The reading that arrives now, if any, and its age."""
        if any(self._bounds):  # each component is wrong by all that `estimate` allows
            errors = np.multiply(self._bounds, self._random.choice([-1, 1], len(self._bounds)))
            motion = self._path.motion(LateralState(*(astuple(state) + errors).tolist()))
        if not self._faults.kind:
            return 0.0, motion
        if noise := sum(sizes(self._faults, "noise", time)):
            dx, dy = self._random.uniform(-noise, noise, 2).tolist()
            motion = replace(motion, x=motion.x + dx, y=motion.y + dy)
        for share in sizes(self._faults, "misread", time):
            motion = replace(motion, forward=share * motion.forward)
        if not sizes(self._faults, "dropout", time):
            self._waiting.append((time, motion))
        due, newest = time - sum(sizes(self._faults, "delay", time)) + 1e-9, None
        while self._waiting and self._waiting[0][0] <= due:
            newest = self._waiting.popleft()
        return (time - newest[0], newest[1]) if newest else None
