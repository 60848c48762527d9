"""The steering filter with a watchdog on each input: all of the node that is not ROS."""

import dataclasses
import math

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Input
from rcbf_ros.vehicle.parameters import FilterParameters
from rcbf_ros.vehicle.path import Path
from rcbf_ros.vehicle.state import Decision, LateralState, Motion
from rcbf_ros.vehicle.steering import SteeringFilter

_UNKNOWN = LateralState(*[math.nan] * 6)


class SteeringGuard:
    def __init__(self, parameters: FilterParameters) -> None:
        timeout = parameters.timeout
        self.state: Input[Motion] = Input("state", timeout.state)
        self.command: Input[float] = Input("command", timeout.command)
        self.obstacles: Input[Array] = Input("obstacles", timeout.obstacles)
        self._filter, self._path = SteeringFilter(parameters), Path()

    def tick(self, now: float) -> tuple[Decision, str]:
        """The decision, and what is wrong if an input is."""
        state = self._path.locate(self.state.value) if self.state.value else _UNKNOWN
        obstacles = np.zeros((0, 5))
        if self.obstacles.value is not None:
            obstacles = self.obstacles.value.copy()
            obstacles[:, :2] += obstacles[:, 3:] * (self.state.stamp - self.obstacles.stamp)
        decision = self._filter.step(state, self.command.value or 0.0, obstacles, now)
        for source in (self.state, self.command, self.obstacles):
            if fault := source.fault(now):
                return dataclasses.replace(decision, reason=fault.reason, stop=True), fault.detail
        return decision, "" if decision.reason is Reason.NOMINAL else decision.reason.name.lower()
