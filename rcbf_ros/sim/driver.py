"""The baseline controller, which knows nothing of safety."""

from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.vehicle.bicycle import lqr_gain
from rcbf_ros.vehicle.path import Path
from rcbf_ros.vehicle.state import Motion


class BaselineDriver:
    def __init__(self, parameters: SimulatorParameters) -> None:
        self._speed, self._path = parameters.start.speed, Path()
        self._gain = lqr_gain(parameters.vehicle, max(self._speed, 1.0), parameters.driver.effort)

    def command(self, motion: Motion) -> tuple[float, float]:
        """Steering and speed."""
        x = self._path.locate(motion)
        return -float(self._gain @ (x.e, x.e_dot, x.psi, x.psi_dot)), self._speed
