"""All that is known of the surroundings on one tick, in the odometry's frame."""

from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.memory import OccupancyMemory

NO_TRAFFIC = np.zeros((0, 6))
AGE = 5  # the column of the traffic that says how long ago each was measured


class Snapshot(NamedTuple):
    """Nothing changes it, or the memory behind it, until the tick is over."""

    still: Array  # reported discs, as rows that begin with (x, y, radius)
    traffic: Array = NO_TRAFFIC  # rows of (x, y, radius, vx, vy, age), each as it was measured
    memory: OccupancyMemory | None = None  # without a sensor, everything counts as seen

    def discs(self) -> Array:
        """All that is reported, as rows of (x, y, radius, vx, vy), where it should be by now."""
        if not len(self.traffic):
            return self.still
        moved = self.traffic[:, :AGE].copy()
        moved[:, :2] += moved[:, 3:] * self.traffic[:, AGE:]
        return np.concatenate([self.still, moved])

    def return_discs(self) -> list[Array]:
        """For each sensor, discs that cover its latest returns: rows of (x, y, radius, z)."""
        return [discs for _, discs in self.memory.latest.values()] if self.memory else []

    def returns(self) -> list[Array]:
        """Those returns themselves, as rows of (x, y, radius). A disc may stick out beyond them."""
        return [view.returns for view, _ in self.memory.latest.values()] if self.memory else []
