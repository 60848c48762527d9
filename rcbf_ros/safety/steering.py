"""The steering filter: checks a tick's inputs, applies the limits, and asks the kernel."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from rcbf_ros.car.bicycle import cornering_gain
from rcbf_ros.car.braking.vehicle import BrakingCar
from rcbf_ros.car.decision import Decision
from rcbf_ros.car.exponential import ExponentialBarrier
from rcbf_ros.car.lookahead.vehicle import AGES, SteeringCar
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.route import load_route
from rcbf_ros.car.situation import ACCELERATION, ROLLING, SPEED, STEERING, Request, Situation
from rcbf_ros.car.speedometer import Speedometer
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.kernel.contract import Verdict, Withdrawal
from rcbf_ros.kernel.history import History
from rcbf_ros.kernel.kernel import Kernel
from rcbf_ros.params.files import FilePath, build_from_file
from rcbf_ros.params.interface import MAX_OBSTACLES
from rcbf_ros.params.schema import build
from rcbf_ros.propose.car.proposer import CarProposer
from rcbf_ros.propose.sides import SideProposer
from rcbf_ros.world.course import Course
from rcbf_ros.world.discs import NO_DISCS, are_sound
from rcbf_ros.world.motion import LateralState, Motion, Obstacle
from rcbf_ros.world.path import Path
from rcbf_ros.world.snapshot import Snapshot

_ABSURD = 1e12  # larger numbers count as not finite, so that no product of them overflows
_NO_REQUEST, _NO_MOTION = Request(), Motion(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_STRAIGHT = 0.01  # of the lock: a wheel that is turned by less counts as straight
_LATE = Withdrawal(Reason.LATE_TICK)
_RECKONED = Withdrawal(Reason.OUTSIDE_MODEL, "this stop was steered without odometry")
_TAKEN_OVER = Withdrawal(
    Reason.OUTSIDE_MODEL, "the car was turning at the start, by commands that are not known"
)


class Steering:
    """SteeringFilter, with the parts that the node needs. The paper's methods have no kernel."""

    def __init__(self, p: FilterParameters) -> None:
        self._p, self._period, self._longest_tick = p, 1 / p.rate, p.longest_tick
        self._turning = p.actuator.max_jerk * p.vehicle.wheelbase
        self.path = load_route(p)
        keep = max(p.actuator.delay, p.braking.delay) + 2 * AGES[-1]
        self.history = History(keep, p.actuator.lag)
        self.speedometer = Speedometer(p, self.history)
        self._first_state = math.inf  # when the filter first knew the state
        self._began_rolling, self._unknown_until = False, -math.inf
        self._course = Course()
        self.detail = ""  # of the last decision's reason
        self.kernel: Kernel | None = None
        self.method: BrakingCar | SteeringCar | ExponentialBarrier
        if p.manoeuvres:
            self.method = BrakingCar(p)
            self.kernel = Kernel(self.method, CarProposer(p, self.method.model))
        elif p.method == "lookahead":
            self.method = SteeringCar(p)
            self.kernel = Kernel(self.method, SideProposer(p))
        else:
            self.method = ExponentialBarrier(p)

    def widen(self, p: FilterParameters) -> None:
        """Go on by wider bounds. A car that only steers would need new tables, which take long."""
        if p.manoeuvres and (old := self.kernel):
            self._p, self.method, self.speedometer.braking = p, BrakingCar(p), p.braking
            self.kernel = Kernel(self.method, CarProposer(p, self.method.model))
            self.kernel.succeed(old)

    def reroute(self, path: Path) -> None:
        if isinstance(self.method, SteeringCar):
            self.method.reroute(self.path, path)
        self.path = path

    def succeed(self, old: "Steering") -> None:
        self.history.copy(old.history)
        self.speedometer.copy(old.speedometer)
        self._first_state, self._unknown_until = old._first_state, old._unknown_until
        self._began_rolling, self._course = old._began_rolling, old._course
        if self.kernel and old.kernel and type(self.method) is type(old.method):
            self.kernel.succeed(old.kernel)

    def overrule(self, time: float, steering: float, speed: float) -> None:
        """This was sent at that time, whatever the filter decided."""
        history, steering = self.history, steering - self._p.actuator.trim
        is_same = abs(steering - history.last(STEERING)) < 1e-12 and speed == history.last(SPEED)
        if self.kernel and not is_same:
            self.kernel.forget()
        history.append(time, steering, speed, history.last(ACCELERATION))

    @property
    def last_steering(self) -> float:
        """As it was sent. The history and the kernel count from the trim."""
        return self.history.last(STEERING) + self._p.actuator.trim

    def step(
        self,
        state: LateralState,
        nominal: float,
        request: Request,
        time: float | None,
        age: float,
        obstacles: Array = NO_DISCS,
        motion: Motion | None = None,
        snapshot: Snapshot | None = None,
        reckoned: bool = False,
    ) -> Decision:
        """`obstacles` has a row of Obstacle's fields for each. `history` gets the speed to send."""
        history, limit, last = self.history, self._p.actuator.max_angle, self.history.time
        asked, trim = nominal, self._p.actuator.trim
        nominal -= trim
        if time is None:
            time = 0.0 if last is None else last + self._period
        elapsed = self._period if last is None else time - last
        fault = _fault(state, nominal, request, obstacles, age, elapsed)
        withdrawal = _RECKONED if reckoned else None
        if self.kernel and not fault:
            motion = motion or self.path.motion(state)
            self._course = self._course.after(motion.yaw, elapsed, motion.yaw_rate)
            withdrawal = self._measure(motion, request, time, age) or withdrawal
            withdrawal = _LATE if elapsed > self._longest_tick else withdrawal

        lower, upper = -limit - trim, limit - trim
        squared = state.speed * state.speed + state.e_dot * state.e_dot + 1e-9
        if (rate := min(self._p.actuator.max_rate, self._turning / squared)) < math.inf:
            # A long gap earns no extra travel: the command is a step, however long it was held.
            slew = rate * min(max(elapsed, 0.0), self._period)
            held = min(max(history.last(STEERING), lower), upper)  # it may just have been lowered
            lower, upper = max(lower, held - slew), min(upper, held + slew)
        now = Situation(
            state=state,
            motion=motion or _NO_MOTION,
            obstacles=obstacles,
            snapshot=snapshot,
            nominal=nominal,
            request=request,
            lower=lower,
            upper=upper,
            time=time,
            age=age,
            elapsed=max(elapsed, 0.0),
            path=self.path,
            withdrawal=withdrawal,
            reckoned=reckoned,
            history=history,
            speedometer=self.speedometer,
            course=self._course,
        )

        speed, self.detail = 0.0, ""
        if fault:
            decision, speed = self._without_inputs(now, fault)
        elif isinstance(self.method, ExponentialBarrier):
            decision = self.method.decide(now)
        elif self.kernel:
            verdict = self.kernel.tick(now)
            decision, speed, self.detail = (
                self._decision(now, verdict),
                verdict.command[SPEED],
                verdict.detail,
            )
            if isinstance(self.method, SteeringCar):
                self.method.note(self.kernel.certificate)
        history.append(time, decision.steering, speed, 0.0)
        if not trim:
            return decision
        sent = min(max(decision.steering + trim, -limit), limit)
        trimmed = Decision(asked if decision.steering == nominal else sent, *decision[1:])
        trimmed.max_speed = decision.max_speed
        return trimmed

    def forget(self) -> None:
        """Drop the certificate, and all that was planned with it."""
        if self.kernel:
            self.kernel.forget()
        if isinstance(self.method, SteeringCar):
            self.method.reset()

    def _measure(
        self, motion: Motion, request: Request, time: float, age: float
    ) -> Withdrawal | None:
        """Take in the state. Earlier commands count as zero unless the car's motion belies that."""
        p, forward = self._p, motion.forward
        is_rolling = abs(forward) > ROLLING + p.estimate.speed
        unknown = math.copysign(
            abs(forward) + p.estimate.speed if request.capped else math.inf, forward
        )
        self.speedometer.measure(forward, time - age, unknown if is_rolling else 0.0)

        is_first = time < self._first_state
        if is_first:
            self._first_state, self._began_rolling = time, is_rolling
        if (
            self._began_rolling
            and is_rolling
            and time - age <= self._first_state + p.actuator.delay
        ):
            per_radian = cornering_gain(p.vehicle, forward) / forward  # of yaw rate
            wheel = p.actuator.offset + _STRAIGHT * min(p.actuator.max_angle, 0.7)
            if abs(motion.yaw_rate) > abs(per_radian) * wheel + p.estimate.psi_dot:
                self._unknown_until = self._first_state + p.actuator.delay + 3 * p.actuator.lag
                if is_first:  # the best guess, so that the wheel is not pulled straight
                    steady = motion.yaw_rate / per_radian / (sum(p.actuator.sector) / 2)
                    limit = p.actuator.max_angle
                    self.history.assume(STEERING, min(max(steady, -limit), limit))
        return _TAKEN_OVER if self._first_state <= time < self._unknown_until else None

    def _decision(self, now: Situation, verdict: Verdict) -> Decision:
        (steering, speed), request, clearance = verdict.command, now.request, verdict.clearance
        slowed = speed != request.speed if request.capped else speed == 0
        intervened = steering != now.nominal or (slowed and self._p.manoeuvres)
        stop = slowed and speed == 0
        decision = Decision(steering, intervened, verdict.reason, stop, clearance, clearance)
        if slowed and request.capped:
            decision.max_speed = abs(speed)
        return decision

    def _without_inputs(self, now: Situation, fault: Reason) -> tuple[Decision, float]:
        """Hold the wheel, and ramp the speed down, but never more gently than the driver does."""
        self.forget()
        decision = now.answer(now.clamp(self.history.last(STEERING)), fault, stop=True)
        last = self.history.last(SPEED)
        if not (isinstance(self.method, BrakingCar) and now.request.capped):
            return decision, 0.0
        pace = abs(last) - self.method.model.ramp(last, 1.0) * now.elapsed
        requested = math.copysign(1.0, last) * now.request.speed
        decision.max_speed = max(requested if requested < pace < math.inf else pace, 0.0)
        return decision, math.copysign(decision.max_speed, last)


class SteeringFilter:
    """Changes a steering command as little as safety allows. One instance serves one vehicle."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        """Takes what a parameter file holds below `ros__parameters`."""
        checked = build(FilterParameters, parameters)
        self._steering, self._brakes = Steering(checked), checked.manoeuvres
        if isinstance(self._steering.method, SteeringCar):
            self._steering.method.tabulate(0.0, checked.path.curved)

    @classmethod
    def from_yaml(cls, path: FilePath) -> "SteeringFilter":
        """Reads the parameter file that the node takes."""
        return build_from_file(cls, path)

    @property
    def path(self) -> Path:
        """What `s` and `e` are measured from. Assign a new one to change it."""
        return self._steering.path

    @path.setter
    def path(self, path: Path) -> None:
        self._steering.reroute(path)

    def step(
        self,
        state: LateralState,
        nominal: float,
        obstacles: Iterable[Obstacle] = (),
        time: float | None = None,
        age: float = 0.0,
        *,
        speed: float | None = None,
    ) -> Decision:
        """Decide one tick. The caller must send `steering`, since later ticks count on it.

        With no `time`, ticks are 1 / rate apart. `age` is how long ago the state was measured;
        the obstacles are where they are now. Bad numbers in the state, the command or the
        obstacles do not raise: they give a finite command, a stop and the reason.

        `speed` is what the driver asks for, negative in reverse. Giving it is a promise to obey
        `max_speed`. Without it, the filter counts only on `stop`, and a car that is at
        rest must set off forwards.
        """
        if time is not None and not math.isfinite(time):
            raise ValueError(f"time is {time}, expected a finite number of seconds")
        fields = [(o.s, o.e, o.radius, o.s_dot, o.e_dot) for o in obstacles]
        rows = np.array(fields, float) if fields else NO_DISCS
        request = _NO_REQUEST if speed is None else Request(float(speed), capped=self._brakes)
        return self._steering.step(state, float(nominal), request, time, age, obstacles=rows)


def _fault(
    x: LateralState, nominal: float, request: Request, obstacles: Array, age: float, elapsed: float
) -> Reason | None:
    if elapsed < 0:
        return Reason.TIME_REVERSED
    if not math.hypot(x.s, x.e, x.e_dot, x.psi, x.psi_dot, x.speed) < _ABSURD:
        return Reason.STATE_INVALID
    if not 0 <= age <= AGES[-1]:
        return Reason.STATE_FUTURE if age < 0 else Reason.STATE_STALE
    if not math.hypot(nominal, request.speed) < _ABSURD:
        return Reason.COMMAND_INVALID
    if len(obstacles) > MAX_OBSTACLES:
        return Reason.TOO_MANY_OBSTACLES
    if len(obstacles) and not are_sound(obstacles, _ABSURD):
        return Reason.OBSTACLES_INVALID
    return None
