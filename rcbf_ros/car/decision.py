"""What comes out of the steering filter. SI units; left is positive."""

import math
from typing import NamedTuple

from rcbf_ros.core.reason import Reason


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
