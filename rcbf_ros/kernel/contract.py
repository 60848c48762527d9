"""What passes between the kernel, a vehicle's model and a proposer.

A *plan* is this tick's command and a way to stay safe after it. Its *reach* is every state that
the vehicle may then be in. A *certificate* is a plan whose reach was found to be clear.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from rcbf_ros.core.answer import Values
from rcbf_ros.core.reason import Reason


class Withdrawal(NamedTuple):
    """Why a command does not have the guarantee."""

    reason: Reason
    detail: str = ""


class Situation(Protocol):
    """One tick's request, measurements and snapshot of the world. Nothing changes it."""

    @property
    def time(self) -> float: ...

    @property
    def withdrawal(self) -> Withdrawal | None:
        """An assumption that is already known to fail, such as that ticks come in time."""


class Reach(Protocol):
    """A bound on the vehicle's state at each step of a plan."""

    @property
    def command(self) -> Values:
        """What the plan sends on this tick."""

    @property
    def top_speed(self) -> float:
        """The highest speed that the plan asks for or finds. It is zero if nothing moves."""


class Clearance(NamedTuple):
    """How far a reach stays from the nearest hazard."""

    gap: float  # m beyond the margin
    hazard: Reason = Reason.OBSTACLE
    moving: bool = False  # the hazard is traffic, whose place is a prediction
    withdrawal: Withdrawal | None = None  # the gap is only what is left of a margin


class Contact(NamedTuple):
    """How far what is left of a stored reach stays from what is surely there, with no margin."""

    gap: float
    mover: str = ""  # the name of the nearest thing, if that has an envelope


class Refusal(NamedTuple):
    """Why a plan got no certificate."""

    reason: Reason
    moving: bool = False  # it would meet traffic
    unseen: bool = False  # it would enter space that is not known to be free


@dataclass(slots=True, eq=False)
class Certificate:
    """A plan that passed the check at `time`. It holds all that is needed to replay it."""

    plan: Any
    reach: Any
    time: float
    clearance: float  # m beyond the margin
    withdrawal: Withdrawal | None  # it may be sent, but without the guarantee


class Verdict(NamedTuple):
    """What the kernel makes of a tick."""

    command: Values
    reason: Reason
    clearance: float  # m beyond the margin
    detail: str = ""


class Rules(NamedTuple):
    """What the parameters require of every plan. No proposer has a say in it."""

    least_sight: int  # how well its reach must be known to be free
    creep: float  # m/s up to which it may enter the unseen all the same
    graze: float  # m of overlap up to which a stored plan is still the best that is known


class Vehicle(Protocol):
    """The trusted model of one kind of vehicle. `now` is its own kind of Situation."""

    @property
    def rules(self) -> Rules: ...

    def observe(self, inputs: Any) -> Situation:
        """Lay out one tick's inputs: the state, the commands in flight and the surroundings."""

    def reach(self, now: Any, plan: Any) -> Any:
        """The plan's Reach, or None if the plan is not allowed or the model cannot bound it."""

    def clearance(self, now: Any, reach: Any, at_least: float) -> Clearance:
        """The distance from all that may be there. Below `at_least` it need not be exact."""

    def sight(self, now: Any, reach: Any) -> int:
        """How well the reach is known to be free: UNSEEN, PRESUMED or SEEN."""

    def departure(self, now: Any, certificate: Certificate) -> str:
        """Which part of the measured state has left the certificate's reach, or nothing."""

    def contact(self, now: Any, certificate: Certificate) -> Contact:
        """Whether anything has come into what is left of its reach."""

    def follow(self, now: Any, certificate: Certificate) -> Values:
        """The next command of a stored plan."""

    def last_resort(self, now: Any) -> Verdict:
        """The command for a tick without a certificate, and why there is none."""

    def label(self, now: Any, command: Values, objection: Reason) -> Reason:
        """How a safe command stands to the request. `objection` is what stood in its way."""
