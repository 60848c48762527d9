"""All that is known of the surroundings on one tick, in the odometry's frame."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.objects import NO_OBJECTS, Objects

NO_TRAFFIC = np.zeros((0, 6))
AGE = 5  # the column of the traffic that says how long ago each was measured


class Snapshot(NamedTuple):
    """Nothing changes it, or the memory behind it, until the tick is over."""

    still: Array  # reported discs, as rows that begin with (x, y, radius)
    traffic: Array = NO_TRAFFIC  # rows of (x, y, radius, vx, vy, age), each as it was measured
    objects: Objects = NO_OBJECTS  # reported or tracked
    memory: OccupancyMemory | None = None  # without a sensor, everything counts as seen
    # For each sensor, the latest returns that no moving thing has claimed: discs that cover them,
    # as rows of (x, y, radius, z), and the returns themselves, as rows of (x, y, radius).
    return_discs: Sequence[Array] = ()
    returns: Sequence[Array] = ()
    reported_ago: float = 0.0  # the age of the oldest list of obstacles or objects
    sensed_ago: float = 0.0  # and of the oldest of the sensors' latest views

    def discs(self) -> Array:
        """The reported discs, as rows of (x, y, radius, vx, vy), where they should be by now."""
        if not len(self.traffic):
            return self.still
        moved = self.traffic[:, :AGE].copy()
        moved[:, :2] += moved[:, 3:] * self.traffic[:, AGE:]
        return np.concatenate([self.still, moved])
