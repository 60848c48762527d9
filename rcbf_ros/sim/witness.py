"""Holds a simulated car's true state against the kernel's certificate.

A hit is rare even for a wrong filter. A state that leaves the certificate's set is not.
"""

from rcbf_ros.car.braking.vehicle import BrakingCar
from rcbf_ros.core.answer import Answer
from rcbf_ros.kernel.contract import Certificate
from rcbf_ros.safety.hosted import HostedFilter
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.sim.plant import SingleTrackPlant
from rcbf_ros.sim.simulation import Simulation
from rcbf_ros.world.box import Box

_ANGLE, _SPEED, _LENGTH = 1e-3, 0.05, 1e-3  # rad, m/s and m that the simulator's own steps blur
_OVERSHOOT = 1.25  # times the grip; the yaw rate leads the tyres' force for a moment


class Witness:
    """It has something to say only of a car that can brake."""

    def __init__(
        self, safety: HostedFilter, simulation: Simulation, p: SimulatorParameters
    ) -> None:
        steering, self._simulation, self._p = safety.guard.filter, simulation, p
        self._kernel = steering.kernel if isinstance(steering.method, BrakingCar) else None
        self._certificate: Certificate | None = None

    def after_step(self, answer: Answer, age: float) -> None:
        """Call it once the filter has answered, and before the car moves on."""
        result, now = self._simulation.result, self._simulation.time
        if self._kernel is None or result.escape:
            return
        last, self._certificate = self._certificate, self._kernel.certificate
        if not (answer.guaranteed and self._certificate and self._certificate.reach.tube):
            self._certificate = None
        escape = self._of_motion(last, now) if last else ""
        if self._certificate and self._certificate.time == now and age == 0:
            escape = escape or self._of_wheel(self._certificate)
        if escape:
            result.escape = f"at {now:.2f} s {escape}"

    def _of_motion(self, certificate: Certificate, now: float) -> str:
        plant, car, stop = self._simulation.plant, self._p.vehicle, certificate.reach
        fastest = stop.speeds.fastest(now - certificate.time + stop.speeds.start.age)
        if abs(plant.speed) > fastest + _SPEED:
            return f"the speed was {abs(plant.speed):.2f} m/s, and its bound {fastest:.2f}"
        body, at = Box(), plant.motion
        if (turning := abs(at.forward * at.yaw_rate)) > _OVERSHOOT * car.grip:
            return f"it turned at {turning:.1f} m/s^2, and the grip is {car.grip:g}"
        body.place(at.x, at.y, at.yaw)
        body.ahead, body.behind = max(car.ends), min(car.ends)
        body.front = body.rear = car.width / 2
        is_exact = isinstance(plant, SingleTrackPlant)  # the linear plant needs small angles
        if is_exact and (protrusion := stop.tube.protrusion(body)) > _LENGTH:
            return f"the body was {protrusion:.3f} m outside the tube"
        return ""

    def _of_wheel(self, certificate: Certificate) -> str:
        start, wheel = certificate.reach.speeds.start, self._simulation.actuator.wheel
        if self._p.actuator.lag and abs(wheel - start.state.wheel) > start.wheel_error + _ANGLE:
            expected = f"{start.state.wheel:.3f} ± {start.wheel_error:.3f}"
            return f"the wheel was at {wheel:.3f} rad, and its bounds {expected}"
        return ""
