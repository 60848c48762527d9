"""People who walk to and fro on straight lines, and whom a scanner sees as pairs of legs."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.params.schema import NUMBERS, POSITIVE, Numbers, parameter, same_length

_LEG, _STANCE, _SWING, _STRIDE = 0.06, 0.09, 0.16, 1.3  # m
_ROOM, _WAIT = 0.37, 2.0  # m from the robot at which a person waits for it, and for how many s


@dataclass(frozen=True)
class People:
    x: Numbers = parameter((), "m", NUMBERS, "Where each walker starts.")
    y: Numbers = parameter((), "m", NUMBERS, "Likewise.")
    vx: Numbers = parameter((), "m/s", NUMBERS, "Their velocities.")
    vy: Numbers = parameter((), "m/s", NUMBERS, "Likewise.")
    walk: float = parameter(16.0, "m", POSITIVE, "How far each goes before turning back.")

    def __post_init__(self) -> None:
        same_length("people", x=self.x, y=self.y, vx=self.vx, vy=self.vy)


class Crowd:
    """Nobody steps aside for the robot, but nobody walks into it either. Places are complex."""

    def __init__(self, people: People) -> None:
        self._starts = np.array(people.x) + 1j * np.array(people.y)
        velocities = np.array(people.vx) + 1j * np.array(people.vy)
        self._speeds, self._facing = np.abs(velocities), np.exp(1j * np.angle(velocities))
        self._walk, self._walked = people.walk, np.zeros(len(velocities))
        self.places, self._waited = self._starts, np.zeros(len(velocities))

    def advance(self, step: float, gaps_from_robot: Callable[[Array], Array]) -> None:
        walked = self._walked + self._speeds * step
        along = self._walk - np.abs(walked % (2 * self._walk) - self._walk)
        places = self._starts + along * self._facing
        before, after = gaps_from_robot(self.places), gaps_from_robot(places)
        goes = (after > _ROOM) | (after >= before)
        self._walked = np.where(goes, walked, self._walked)
        self.places = np.where(goes, places, self.places)
        self._waited = np.where(goes, 0.0, self._waited + step)
        self._walked = np.where(self._waited > _WAIT, -self._walked, self._walked)  # they turn back

    def legs(self) -> Array:
        """Rows of (x, y, radius)."""
        swing = _SWING * np.sin(abs(self._walked) * math.tau / _STRIDE) + 1j * _STANCE
        feet = np.r_[self.places + swing * self._facing, self.places - swing * self._facing]
        return np.column_stack([feet.real, feet.imag, np.full(len(feet), _LEG)])
