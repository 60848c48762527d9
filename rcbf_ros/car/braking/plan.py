"""What a proposer offers for a car that can brake, and what the rollout makes of it."""

from typing import Any, NamedTuple

from rcbf_ros.car.braking.speeds import Speeds
from rcbf_ros.core.answer import Values
from rcbf_ros.world.box import Tube
from rcbf_ros.world.curve import Curve

GENTLEST = 0.2  # of the brakes: the least share that a stop may take


class Plan(NamedTuple):
    """This tick's command, and then a ramp of the speed to zero along a reference curve."""

    steering: float
    speed: float  # it has no sign, and is infinite for a car that takes only a stop
    reference: Curve  # for the rear axle, in the direction of travel
    share: float = 1.0  # of the brakes
    # A proposer may ask for reserves. Each of them can only make the check stricter.
    hold: float = 0.0  # s for which the speed could stand before the stop begins
    grip_share: float = 1.0  # of the lateral grip that it may use
    softness: float = 0.0  # the share by which the tyres may slip more than linear ones
    softening: float = 0.0  # a further share, which builds up along the stop


class Stop(NamedTuple):
    """A plan's reach. A car that stays at rest has neither speeds nor a tube."""

    command: Values
    top_speed: float
    speeds: Speeds | None = None
    tube: Tube | None = None
    nodes: Any = None  # of the reference curve: the nearest to each box of the tube
