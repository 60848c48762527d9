"""What goes into one tick of a car's filter. SI units; left is positive."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from rcbf_ros.car.decision import Decision
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.kernel.contract import Withdrawal
from rcbf_ros.kernel.history import History
from rcbf_ros.world.course import Course
from rcbf_ros.world.motion import LateralState, Motion
from rcbf_ros.world.path import Path
from rcbf_ros.world.snapshot import Snapshot

if TYPE_CHECKING:
    from rcbf_ros.car.speedometer import Speedometer

STEERING, SPEED, ACCELERATION = range(3)  # the channels of a car's command
ROLLING = 0.1  # m/s; a slower car counts as at rest


class Request(NamedTuple):
    """What the driver asks of the speed, and what the filter may do about it."""

    speed: float = 0.0  # negative in reverse
    capped: bool = False  # the vehicle follows the filter's speed; otherwise only its stop
    eased: bool = False  # that speed may be above the driver's, where hard braking would spin it
    stopping: bool = False  # an input has failed


@dataclass(slots=True)
class Situation:
    """One tick's checked inputs."""

    state: LateralState
    motion: Motion  # the same, in the plane
    obstacles: Array  # in the path's coordinates: a row of Obstacle's fields for each
    snapshot: Snapshot | None  # in the plane, in their place
    nominal: float  # the driver's steering
    request: Request
    lower: float  # what the angle and rate limits allow on this tick
    upper: float
    time: float
    age: float  # of the state
    elapsed: float  # since the last tick
    path: Path
    withdrawal: Withdrawal | None  # it matters only where there is a hazard
    reckoned: bool  # the odometry is stale, and the state is a guess
    history: History
    speedometer: "Speedometer"
    course: Course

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
