"""What goes into the steering filter and what comes out. SI units; left is positive."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.motion import LateralState, Motion
from rcbf_ros.world.path import Path


class _Fields(NamedTuple):
    steering: float  # the command to send; exactly the nominal one where that is safe
    intervened: bool  # the steering differs from the nominal one, or the speed is capped
    reason: Reason  # why it intervened, or why the guarantee is withdrawn
    stop: bool = False  # the vehicle should brake
    barrier: float = math.nan  # the least barrier value: m^2, or m for lookahead
    margin: float = math.nan  # how far the safety condition is from failing: rad, or m


class Decision(_Fields):
    """It unpacks as those six values."""

    max_speed = math.inf  # m/s either way, for a caller who gave `speed`

    @property
    def guaranteed(self) -> bool:
        """The method's safety condition holds for this command."""
        return self.reason.guaranteed


class Plane(NamedTuple):
    """What is known in the fixed frame, and would only be blurred by a path's coordinates."""

    motion: Motion
    still: Array  # rows of (x, y, radius)
    memory: OccupancyMemory | None = None
    frontier: Array = np.zeros((0, 3))  # discs from which something unknown may come


class Wish(NamedTuple):
    """What the driver asks of the speed, and what the filter may do about it."""

    speed: float = 0.0  # negative in reverse
    capped: bool = False  # the vehicle follows the filter's speed; otherwise only its stop
    eased: bool = False  # that speed may be above the driver's, where hard braking would spin it
    stopping: bool = False  # an input has failed


@dataclass(slots=True)
class Situation:
    """One tick's checked inputs, as a method sees them."""

    state: LateralState
    obstacles: Array  # (n, 5): a row of Obstacle's fields for each
    nominal: float
    lower: float  # what the angle and rate limits allow on this tick
    upper: float
    time: float
    age: float  # of the state
    late: bool  # the last command was held for much longer than a tick
    path: Path
    wish: Wish
    plane: Plane | None  # without it, `state` and `obstacles` are all there is

    @property
    def s(self) -> float:
        """Where the vehicle is by now."""
        return self.state.s + self.state.speed * self.age

    @property
    def limited(self) -> float:
        """The nominal command within the limits."""
        return self.clamp(self.nominal)

    def clamp(self, steering: float) -> float:
        return min(max(steering, self.lower), self.upper)

    @property
    def undisturbed(self) -> Reason:
        """The reason to give when no hazard changes the command."""
        return Reason.NOMINAL if self.limited == self.nominal else Reason.ACTUATOR_LIMIT

    def answer(
        self,
        steering: float,
        reason: Reason,
        stop: bool = False,
        barrier: float = math.nan,
        margin: float = math.nan,
    ) -> Decision:
        return Decision(steering, steering != self.nominal, reason, stop, barrier, margin)
