"""The steering filter with a watchdog on each input: all of the node that is not ROS."""

import dataclasses
import math

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Input
from rcbf_ros.vehicle.parameters import FilterParameters
from rcbf_ros.vehicle.state import Decision, LateralState, Motion
from rcbf_ros.vehicle.steering import SteeringFilter

_UNKNOWN = LateralState(*[math.nan] * 6)


class SteeringGuard:
    def __init__(self, parameters: FilterParameters) -> None:
        timeout = parameters.timeout
        self.state: Input[Motion] = Input("state", timeout.state)
        self.command: Input[float] = Input("command", timeout.command)
        self.obstacles: Input[Array] = Input("obstacles", timeout.obstacles)
        self._parameters, self._filter = parameters, SteeringFilter(parameters)
        self._near: float | None = None

    def tick(self, now: float) -> tuple[Decision, str]:
        """The decision, and what is wrong if an input is."""
        path, state, obstacles = self._filter.path, _UNKNOWN, np.zeros((0, 5))
        if self.state.value:
            state = path.locate(self.state.value, self._near)
            self._near = state.s
        if self.state.value and self.obstacles.value is not None:
            obstacles = self.obstacles.value.copy()
            obstacles[:, :2] += obstacles[:, 3:] * (now - self.obstacles.stamp)
            p = self._parameters
            reach = max(state.speed * p.lookahead.horizon, 10 * p.vehicle.wheelbase)
            obstacles = path.place(obstacles, state.s - 0.3 * reach, state.s + 1.7 * reach)
        age = min(max(now - self.state.stamp, 0.0), 1.0)
        decision = self._filter.step(state, self.command.value or 0.0, obstacles, now, age)
        for source in (self.state, self.command, self.obstacles):
            if fault := source.fault(now):
                return dataclasses.replace(decision, reason=fault.reason, stop=True), fault.detail
        return decision, "" if decision.reason is Reason.NOMINAL else decision.reason.name.lower()
