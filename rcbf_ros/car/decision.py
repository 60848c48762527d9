"""What goes into the steering filter and what comes out. SI units; left is positive."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from rcbf_ros.core.reason import Reason
from rcbf_ros.world.motion import LateralState
from rcbf_ros.world.path import Path

FEW = 8  # obstacles, below which lists are quicker than arrays


class Decision(NamedTuple):
    steering: float  # the command to send; exactly the nominal one where that is safe
    intervened: bool  # it differs from the nominal one
    reason: Reason  # why it intervened, or why the guarantee is withdrawn
    stop: bool = False  # the vehicle should brake
    barrier: float = math.nan  # the least barrier value: m^2, or m for lookahead
    margin: float = math.nan  # how far the safety condition is from failing: rad, or m

    @property
    def guaranteed(self) -> bool:
        """The method's safety condition holds for this command."""
        return self.reason.guaranteed


@dataclass(slots=True)
class Situation:
    """One tick's checked inputs, as a method sees them."""

    state: LateralState
    obstacles: Any  # a row of Obstacle's fields for each: lists if they are few, or else an array
    nominal: float
    lower: float  # what the angle and rate limits allow on this tick
    upper: float
    time: float
    age: float  # of the state
    late: bool  # the last command was held for much longer than a tick
    path: Path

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
