"""What the kernel needs to know of a car that can brake. Its command is (steering, speed)."""

import math

from rcbf_ros.car.braking.law import Law
from rcbf_ros.car.braking.model import Model, State
from rcbf_ros.car.braking.moment import Moment, moment_of
from rcbf_ros.car.braking.plan import GENTLEST, Plan, Stop
from rcbf_ros.car.braking.rollout import Rollout
from rcbf_ros.car.braking.speeds import Speeds
from rcbf_ros.car.braking.surroundings import Surroundings
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.situation import ROLLING, Situation
from rcbf_ros.core.answer import Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.kernel.contract import Certificate, Clearance, Contact, Rules, Verdict, Withdrawal
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.sight import LEAST_SIGHT
from rcbf_ros.world.traffic import NOBODY

_FLAW = 1e-3  # wheelbases by which a reference curve may miss its own nodes
# By this many m/s, and this share, a reading of the speed may be off without being a departure.
SPEED_NOISE, SPEED_SHARE = 0.25, 0.1


class BrakingCar:
    def __init__(self, p: FilterParameters, stated: FilterParameters | None = None) -> None:
        """Where a monitor has weakened the brakes of `p`, the last resort asks for the `stated`."""
        self.model, self._surroundings = Model(p), Surroundings(p)
        self._stated = Model(stated) if stated else self.model
        self._rollout, self._margin, self._reserve = (
            Rollout(self.model),
            p.lookahead.margin,
            p.reserve,
        )
        creep = p.unseen.creep if p.unseen.policy == "creep" else 0.0
        self.rules = Rules(least_sight=LEAST_SIGHT[p.unseen.policy], creep=creep, graze=p.reserve)
        self.traffic = NOBODY  # of the last tick

    def observe(self, inputs: Situation) -> Moment:
        now = moment_of(inputs, self.model, self._surroundings)
        self.traffic = now.scene.hazards.traffic
        return now

    def reach(self, now: Moment, plan: Plan) -> Stop | None:
        start, m = now.start, self.model
        if not _is_allowed(now, plan):
            return None
        command = plan.steering, start.direction * plan.speed
        if now.at_rest and plan.speed == 0:
            return Stop(command, top_speed=0.0)
        if now.inputs.reckoned:  # a guess may steer the stored stop, but cannot start a new one
            return None
        if plan.reference.closed or not plan.reference.flaw() < _FLAW * m.wheelbase:
            return None
        speeds = Speeds(start, plan.speed, plan.share, plan.hold)
        if not (
            speeds.steps
            and speeds.duration <= now.scene.duration
            and speeds.distance[speeds.steps] <= now.scene.distance
        ):
            return None
        grip = plan.grip_share * m.lateral_grip
        tube = self._rollout.run(
            speeds, plan.reference, plan.steering, grip, plan.softness, plan.softening
        )
        top_speed = max(plan.speed, now.last_speed, start.slowest - ROLLING, math.ulp(0.0))
        return None if tube is None else Stop(command, top_speed, speeds, tube, self._rollout.nodes)

    def clearance(self, now: Moment, reach: Stop, at_least: float) -> Clearance:
        assert reach.tube
        enough = max(self._reserve, at_least) + 1e-9
        gap, hazard, mover = now.scene.hazards.clearance(
            reach.tube, 0, 0.0, at_least, enough, False
        )
        doubtful, padding, withdrawal = now.scene.doubtful, now.scene.hazards.padding, None
        if (
            doubtful.count
            and doubtful.clearance(reach.tube, 0, 0.0, padding, padding, False) < padding
        ):
            name = doubtful.names[doubtful.nearest]
            detail = f"with no map, it cannot tell whether {name} keeps to its side of this bend"
            withdrawal = Withdrawal(Reason.UNMODELLED, detail)
        return Clearance(gap, hazard, now.scene.hazards.traffic.moves(mover), withdrawal)

    def sight(self, now: Moment, reach: Stop) -> int:
        assert reach.tube
        return now.scene.unseen.sight(reach.tube)

    def departure(self, now: Moment, certificate: Certificate) -> str:
        start, elapsed = now.start, now.time - now.start.age - certificate.time
        pace = abs(start.state.speed)
        fastest, protrusion = bounds_on(certificate.reach, start.state, elapsed)
        if pace - start.speed_error > fastest + SPEED_NOISE + SPEED_SHARE * pace:
            return f"the vehicle does {pace:.2f} m/s, but the stated braking allows {fastest:.2f}"
        if protrusion > self._position_error(now) + self._reserve:
            return f"the body is {protrusion:.2f} m outside where the stated steering can put it"
        return ""

    def contact(self, now: Moment, certificate: Certificate) -> Contact:
        stop, x, elapsed = certificate.reach, now.start.state, now.time - certificate.time
        if stop.tube is None or now.at_rest or elapsed >= stop.speeds.duration:
            fastest, _ = bounds_on(stop, x, elapsed - now.start.age)
            if abs(x.speed) - now.start.speed_error > max(fastest, ROLLING):
                return Contact(-math.inf)
            tube, first, elapsed, error = standing(now), 0, 0.0, self._position_error(now)
        else:
            tube, first, error = stop.tube, stop.tube.nearest(x.x, x.y), 0.0
            passed = stop.speeds.distance[first] - self._position_error(now)
            while first > 0 and stop.speeds.distance[first] > passed:
                first -= 1
        limits = -self._reserve - self._margin - error, self._reserve
        gap, _, mover = now.scene.hazards.clearance(tube, first, elapsed, *limits, True)
        if gap < 0:  # but the margin is there to be used up, and a disc sticks out of its returns
            surely_there = self._surroundings.surely_there(now.scene, x)
            gap, _, mover = surely_there.clearance(tube, first, elapsed, *limits, True)
            gap = min(gap + error, 0.0)
        return Contact(gap, now.scene.hazards.traffic.names[mover] if mover >= 0 else "")

    def follow(self, now: Moment, certificate: Certificate) -> Values:
        stop, inputs, x = certificate.reach, now.inputs, now.start.state
        if stop.tube is None or now.at_rest:
            return inputs.limited, 0.0
        speeds, then, law = stop.speeds, stop.speeds.start, Law(self.model)
        m, law.node = self.model, stop.nodes[stop.tube.nearest(x.x, x.y)]
        braking = speeds.braking(abs(x.speed))
        if (older := inputs.age - then.age) > 0:  # than the rollout counted on
            x = self._rollout.carried_on(now.start, older, now.push)
        age = min(inputs.age, then.age)
        steering = law.steer(certificate.plan.reference, x, then.direction, braking, age)
        slew = m.rate(x.speed) * min(inputs.elapsed, m.longest_tick)
        steering = min(max(steering, -m.lock), m.lock)
        steering = min(max(steering, now.last_steering - slew), now.last_steering + slew)
        if not then.capped or then.direction != now.start.direction:
            return steering, 0.0
        ramp = speeds.command(now.time - certificate.time)
        if not then.eased:  # a car that is slower than it might have been is not sped up again
            ramp = min(ramp, now.start.fastest)
        return steering, then.direction * min(ramp, now.speed_cap(speeds.share, then.eased))

    def last_resort(self, now: Moment) -> Verdict:
        """Brake along the driver's own steering, and no less than the driver does."""
        rolling = now.start.direction * now.last_speed
        harder = self._stated.ramp(rolling, 1.0) - self.model.ramp(rolling, 1.0)
        braked = now.braked(share=1.0) - (harder * now.inputs.elapsed if harder > 0 else 0.0)
        speed = 0.0 if now.at_rest else min(now.requested, max(braked, 0.0))
        command = now.inputs.limited, now.start.direction * speed
        gap, *_ = now.scene.hazards.clearance(standing(now), 0, 0.0, -math.inf, 0.0, False)
        return Verdict(command, Reason.INFEASIBLE, gap)

    def label(self, now: Moment, command: Values, objection: Reason) -> Reason:
        (steering, speed), request = command, now.inputs.request
        slowed = speed != request.speed if request.capped else speed == 0
        if slowed and speed == 0:
            return Reason.BLOCKED
        if slowed or steering != now.inputs.limited:
            return objection
        return Reason.STANDSTILL if now.at_rest and not speed else now.inputs.undisturbed

    def _position_error(self, now: Moment) -> float:
        """How far a corner of the measured body may be from the true one's."""
        start, m = now.start, self.model
        lever = math.hypot(max(m.nose, -m.tail), m.half_width)
        return math.hypot(start.along_error, start.aside_error) + start.yaw_error * lever


def _is_allowed(now: Moment, plan: Plan) -> bool:
    """Whether it keeps to the actuator's limits and to the request. NaN does not."""
    start = now.start
    return (
        now.inputs.lower <= plan.steering <= now.inputs.upper
        and 0 <= plan.speed <= now.speed_cap(GENTLEST, start.eased)
        and (start.capped or plan.speed in (0.0, math.inf))
        and GENTLEST <= plan.share <= 1
        and 0 < plan.grip_share <= 1
        and all(0 <= reserve < 10 for reserve in (plan.hold, plan.softness, plan.softening))
    )


def body_of(model: Model, x: State) -> Box:
    box = Box()
    box.place(x.x, x.y, x.yaw)
    box.ahead, box.behind = model.nose, model.tail
    box.front = box.rear = model.half_width
    return box


def standing(now: Moment) -> Tube:
    """The body where it was measured, as a tube of one box."""
    tube = Tube(1)
    tube.append(body_of(now.start.model, now.start.state))
    return tube


def bounds_on(stop: Stop, x: State, elapsed: float) -> tuple[float, float]:
    """For a state of that time after the command: the stop's bound on its speed, and how far the
    body sticks out of the tube."""
    if stop.speeds is None or stop.tube is None:
        return ROLLING, 0.0
    then = stop.speeds.start
    if elapsed + then.age < 0:  # the state is older than the one that the stop began from
        return math.inf, 0.0
    fastest = stop.speeds.fastest(elapsed + then.age)
    return fastest, stop.tube.protrusion(body_of(then.model, x))
