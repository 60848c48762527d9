"""One tick as the kernel sees it, for a car that can brake."""

import math
from typing import NamedTuple

from rcbf_ros.car.braking.model import Model
from rcbf_ros.car.braking.start import Start
from rcbf_ros.car.braking.surroundings import Scene, Surroundings
from rcbf_ros.car.situation import ROLLING, SPEED, STEERING, Situation
from rcbf_ros.core.reason import Reason
from rcbf_ros.kernel.contract import Withdrawal

_ROUNDING = 1e-9  # m/s; a ramp that ends this near to zero has come to a stop


class Moment(NamedTuple):
    """Speeds have no sign. For a car that takes only a stop, they are infinite or zero."""

    time: float
    withdrawal: Withdrawal | None
    inputs: Situation
    start: Start
    scene: Scene
    at_rest: bool  # surely, and no command in flight will move it
    requested: float  # the driver's speed. A request to go the other way waits for rest.
    last_steering: float
    last_speed: float
    push: float  # the measured acceleration, in the direction of travel

    def braked(self, share: float) -> float:
        """The next speed of a ramp, on that share of the brakes, from the last command."""
        start, m = self.start, self.start.model
        if not start.capped:
            return 0.0
        reachable = start.fastest + start.acceleration * (start.age + m.brake_delay + m.step)
        speed = min(self.last_speed, reachable)
        speed -= m.ramp(start.direction * speed, share) * self.inputs.elapsed
        return speed if speed > _ROUNDING else 0.0

    def speed_cap(self, share: float, eased: bool) -> float:
        """The highest speed that may be sent. Only an `eased` one may be above the driver's."""
        if self.inputs.request.stopping:
            return min(self.requested, self.braked(share))
        return max(self.requested, self.braked(share)) if eased else self.requested


def moment_of(now: Situation, model: Model, surroundings: Surroundings) -> Moment:
    history, speedometer = now.history, now.speedometer
    request, forward, stamp = now.request, now.motion.forward, now.time - now.age
    rolling = math.copysign(1.0, forward) if abs(forward) > ROLLING + model.estimate.speed else 0.0
    commanded = history.direction(stamp - model.brake_delay, SPEED)
    # A car that takes only a stop is always told to go, so its motion says more than its commands.
    direction = commanded or rolling
    if not request.capped:
        direction = rolling or (commanded if request.speed else 0.0)
    direction = direction or math.copysign(1.0, request.speed)

    start = Start(
        model,
        request,
        now.motion,
        psi=now.state.psi,
        age=now.age,
        direction=direction,
        ceiling=speedometer.ceiling,
        history=history,
        now=now.time,
        excess=speedometer.excess,
    )
    requested = max(direction * request.speed, 0.0)
    if not request.capped and (requested or not request.speed):
        requested = math.inf
    scene = surroundings.scene(now, start, requested)
    at_rest = speedometer.ceiling <= ROLLING and not commanded
    withdrawal = now.withdrawal
    if scene.tailgater and not withdrawal:
        detail = f"{scene.tailgater} follows right behind, and has no room left to brake"
        withdrawal = Withdrawal(Reason.INFEASIBLE, detail)
    if at_rest or (scene.is_empty and not scene.tailgater):  # it cannot run into anything
        withdrawal = None
    return Moment(
        time=now.time,
        withdrawal=model.withdrawal or withdrawal,
        inputs=now,
        start=start,
        scene=scene,
        at_rest=at_rest,
        requested=requested,
        last_steering=history.last(STEERING),
        last_speed=max(direction * history.last(SPEED), 0.0),
        push=direction * speedometer.push,
    )
