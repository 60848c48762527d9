"""The steering filter behind its watchdogs, and what it steers by when an input fails."""

import math
from typing import Any

import numpy as np

from rcbf_ros.car.bicycle import cornering_gain, steady_slip
from rcbf_ros.car.braking.model import Model
from rcbf_ros.car.braking.vehicle import BrakingCar
from rcbf_ros.car.ground import ground_ahead
from rcbf_ros.car.lookahead.vehicle import AGES
from rcbf_ros.car.monitor import ActuatorMonitor, DriveMonitor
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.pedals import Pedals
from rcbf_ros.car.route import doubts
from rcbf_ros.car.sideslip import Sideslip
from rcbf_ros.car.situation import ROLLING, SPEED, Request
from rcbf_ros.core.answer import Answer, Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault, Input
from rcbf_ros.monitor.vehicles import CarWatch
from rcbf_ros.safety.mobile import MobileGuard
from rcbf_ros.safety.steering import Steering
from rcbf_ros.world.body import Body
from rcbf_ros.world.discs import NO_DISCS, drifted, seen_from
from rcbf_ros.world.motion import STANDSTILL, LateralState, Motion
from rcbf_ros.world.path import CurvedPath, Path, Ray
from rcbf_ros.world.pose_monitor import Errors
from rcbf_ros.world.shapes import cover_objects
from rcbf_ros.world.sight import SEEN
from rcbf_ros.world.snapshot import Snapshot
from rcbf_ros.world.tracker import Quarry
from rcbf_ros.world.traffic import NOBODY, Traffic

_ASSUMED_BRAKING = 3.0  # m/s^2, for dead reckoning where none is stated
_MOST_REMEMBERED = 200  # returns, for a car that only steers: each adds rows to its program


def _quarry(p: FilterParameters) -> Quarry:
    """Other vehicles, of up to a few times its own length."""
    size = max(1.5, 2.5 * p.vehicle.length, 4 * p.vehicle.wheelbase)
    agility = min(p.others_deceleration, 10.0)
    return Quarry(size=size, speed=10 + 2 * size, agility=agility, is_rigid=True)


class CarGuard(MobileGuard):
    """Commands are (steering, speed), and then an acceleration if the vehicle follows that."""

    command_sizes = (2, 3)

    def __init__(self, parameters: FilterParameters) -> None:
        self._p = p = parameters
        ends, side = (min(p.vehicle.ends), max(p.vehicle.ends)), p.vehicle.width / 2
        corners = [(ends[0], side), (ends[0], -side), (ends[1], -side), (ends[1], side)]
        error = math.hypot(p.estimate.s, p.estimate.e) + p.estimate.psi * p.vehicle.overhang
        body, margin = Body(corners, p.vehicle.radius), p.lookahead.margin
        leeway = margin + p.reserve / 4 + error
        super().__init__(p, body, margin=margin, leeway=leeway, quarry=_quarry(p))
        self.odometer.expect_errors(
            Errors(error, p.estimate.psi, p.estimate.speed + p.estimate.e_dot, p.estimate.psi_dot)
        )
        self.filter = Steering(p)
        self.monitor = ActuatorMonitor(p.actuator, p.wheel, self.filter.history)
        self._capped = p.manoeuvres and p.command.takes_speed
        self._drive = DriveMonitor(
            p.braking, p.estimate, self.filter.history, self.filter.speedometer
        )
        self._pedals = Pedals(p.braking, self.filter.history, 1 / p.rate, p.longest_tick)
        self._sideslip = Sideslip(Model(p)) if p.manoeuvres else None
        if p.is_watched:
            parts = self.filter.history, self.filter.speedometer
            self.watch = CarWatch(p, self.odometer, self.memory, *parts)
        required = p.path.topic and not p.path.follow_heading
        self.route: Input[Path] = Input("path", math.inf, required=required)
        self.inputs.append(self.route)
        self._new_path: Path | None = None
        self.located: LateralState | None = None
        self._reckoned: tuple[float, Motion] | None = None

    def doubts(self) -> list[str]:
        found = doubts(self.filter.path, self._p)
        if not (self._p.vehicle.radius or self._p.vehicle.length):
            found.append(
                "the body is taken for a point: give vehicle.radius, or its length and width"
            )
        return found + ([self._p.grip_contradiction] if self._p.grip_contradiction else [])

    @property
    def traffic(self) -> Traffic:
        return self.filter.method.traffic if isinstance(self.filter.method, BrakingCar) else NOBODY

    def set_path(self, path: Path) -> None:
        """It counts as arriving on the next tick."""
        self._new_path = path
        self.odometer.anchor()

    def _widen(self, p: FilterParameters) -> None:
        self.filter.widen(p)

    def halt(self, now: float) -> Answer:
        steering = self.filter.last_steering
        self.filter.forget()
        if self.filter.history.time is not None:
            self.filter.overrule(now, steering, 0.0)
        nominal = self.command.value or (0.0, 0.0)
        command = steering, 0.0, -self._p.braking.deceleration
        return Answer(nominal, command[: len(nominal)], Reason.INACTIVE, stop=True)

    def forget(self) -> None:
        route = self.route.value  # a path has no time in it, and is seldom sent twice
        super().forget()
        self.route.value, self.located, self._reckoned = route, None, None
        self.filter.speedometer.clear()
        self.filter.forget()

    def overrule(self, now: float, command: Values) -> None:
        speed = (
            self._requested_speed(command, now)
            if self._capped
            else math.copysign(math.inf, command[1])
        )
        self.filter.overrule(now, command[0], speed)
        if len(command) > 2:
            self._pedals.record(now, command[2])

    def _requested_speed(self, command: Values, now: float) -> float:
        """The speed that a command asks for."""
        if not (self._capped and len(command) > 2 and (motion := self.state.value)):
            return command[1]
        _, gear, asked = command
        direction, pace = math.copysign(1.0, gear), self._highest_pace()
        rolling = ROLLING + self._p.estimate.speed
        if abs(motion.forward) > rolling and (asked <= 0 or not gear):  # it rolls on, in any gear
            direction = math.copysign(1.0, motion.forward)
        elif direction * motion.forward < -rolling:  # it must stop before it goes the other way
            pace = 0.0
        return direction * self._pedals.speed_for(asked, pace, self.state.stamp, now)

    def _highest_pace(self) -> float:
        """A pedal holds the true speed, not the measured one, so the reading's error counts."""
        forward = self.state.value.forward if self.state.value else 0.0
        return max(abs(forward), self.filter.speedometer.ceiling_with(forward, self.state.stamp))

    def _pedalled(self, command: Values, requested: float, sent: float, now: float) -> Values:
        """The speed and the acceleration to send, for that cap."""
        _, speed, asked = command
        if self._capped and (abs(sent) < abs(requested) or sent == 0 < asked):
            most = self._pedals.acceleration_for(
                abs(sent), self._highest_pace(), self.state.stamp, now
            )
            if most < asked:
                speed, asked = math.copysign(min(abs(speed), abs(sent)), speed), most
        elif not self._capped and sent == 0 != speed:
            speed, asked = 0.0, min(asked, -self._p.braking.deceleration)
        self._pedals.record(now, asked)
        return speed, asked

    def succeed(self, old: Any) -> None:
        super().succeed(old)
        self.filter.succeed(old.filter)
        self._pedals.copy(old._pedals)

    def tick(self, now: float) -> Answer:
        if self._new_path:
            self.route.put(self._new_path, now, now)
            self._new_path = None
        return super().tick(now)

    def _decide(self, now: float, stopping: bool) -> Answer:
        if self.state.value is None:
            return self.halt(now)
        p, command = self._p, self.command.value or (0.0, 0.0)
        nominal, speed = command[0], self._requested_speed(command, now)
        motion, age = self._motion(now)
        route = self.route.value if now - self.route.stamp <= p.path.timeout else None
        if route is not None and route is not self.filter.path:
            if not (isinstance(route, CurvedPath) and route.is_moved(self.filter.path)):
                self.located = None
            self.filter.reroute(route)
        elif route is None and p.path.follow_heading:
            self.filter.reroute(Ray(motion.x, motion.y, motion.yaw))
        elif route is None and self.route.value is not None and not self.route.fault(now):
            self.route.reject(Fault(Reason.PATH_MISSING, "the path is past its timeout"))
        near = self.located.s if self.located else None
        self.located = state = self.filter.path.locate(motion, near)
        snapshot = self.perception.snapshot(now)
        if snapshot.memory:
            snapshot.memory.prepare(motion.x, motion.y, motion.yaw, now)

        contradiction = self._drive.contradiction(speed)
        stopping = stopping or bool(contradiction)
        cap = self._watch(now)
        allowed = min(max(speed, -cap), cap) if self._capped else speed
        decision = self.filter.step(
            state,
            nominal,
            Request(allowed, capped=self._capped, eased=len(command) < 3, stopping=stopping),
            time=now,
            age=age,
            obstacles=NO_DISCS if p.manoeuvres else self._along_the_path(snapshot, motion, state),
            motion=motion,
            snapshot=snapshot,
            reckoned=self._reckoned is not None,
        )
        reason, stop, detail = decision.reason, decision.stop, self.filter.detail
        if not p.manoeuvres:
            reason, stop = self._without_brakes(reason, stop, state, motion.forward, speed)
        sent = 0.0 if stop or stopping else speed
        if self._capped:
            sent = self.filter.history.last(SPEED)
        rest = self._pedalled(command, speed, sent, now) if len(command) > 2 else (sent,)
        if p.shadow:
            self.overrule(now, command)

        if self._capped and not self._reckoned:
            self._drive.measure(motion.forward, now - age, speed)
        if contradiction:
            reason, stop, detail = Reason.STATE_INVALID, True, contradiction
        elif reason.guaranteed and (detail := self._complaint(now)):
            reason = Reason.ACTUATOR_MISMATCH
        return Answer(
            command,
            (decision.steering, *rest),
            reason,
            stop,
            decision.barrier,
            decision.margin,
            detail,
        )

    def _without_brakes(
        self, reason: Reason, stop: bool, state: LateralState, forward: float, speed: float
    ) -> tuple[Reason, bool]:
        """What a method that only steers leaves out: the unseen, and backing away."""
        if self.sensors and reason.guaranteed and (speed or abs(forward) > STANDSTILL):
            ground = ground_ahead(self._p, self.filter.method, self.filter.path, state)
            if self.memory.sight_of(ground) < SEEN:
                reason, stop = Reason.UNSEEN, stop or self._p.unseen.policy == "stop"
        if stop and not reason.is_fault and speed < 0 and forward <= STANDSTILL:
            return Reason.REVERSING, False  # it is the only way out
        return reason, stop

    def _along_the_path(self, snapshot: Snapshot, motion: Motion, state: LateralState) -> Array:
        """For a car that only steers: all the discs, in the path's coordinates."""
        p, here = self._p, complex(motion.x, motion.y)
        discs = np.concatenate([snapshot.discs(), cover_objects(snapshot.objects.rows, here)])
        reach = max(abs(state.speed) * p.lookahead.horizon, 10 * p.vehicle.wheelbase)
        if snapshot.memory:
            rows = drifted(snapshot.memory.remembered(reach), -math.inf)
            order = np.hypot(rows[:, 0] - motion.x, rows[:, 1] - motion.y).argsort()
            sensed = [*snapshot.return_discs, rows[order[:_MOST_REMEMBERED]]]
            discs = np.concatenate([discs, seen_from(sensed, 0.0, 0.0, 0.0)])
        # Traffic may come from beyond what the car itself can reach.
        coming = 1.5 * p.lookahead.horizon * np.hypot(*discs[:, 3:].T).max(initial=0.0)
        path = self.filter.path
        if isinstance(path, CurvedPath) and path.closed:
            coming = min(coming, max(path.length - 2 * reach, 0.0) / 2)
        return path.place(discs, state.s - 0.3 * reach - coming, state.s + 1.7 * reach + coming)

    def _complaint(self, now: float) -> str:
        steering = self.monitor.complaint(now) if self._p.wheel.type else ""
        return steering or self._drive.complaint(now)

    def _motion(self, now: float) -> tuple[Motion, float]:
        """The state and its age. With no good one, it is reckoned on from the last, braking."""
        p, motion, age = self._p, self.state.value, now - self.state.stamp
        assert motion is not None
        if fault := self.state.fault(now):
            self.located = None if fault.reason is Reason.POSE_JUMP else self.located
        if age <= min(p.timeout.state, AGES[-1]):
            self._reckoned = None
            if p.odometry.lateral_velocity == "model":
                slip = steady_slip(p.vehicle, motion.forward) * motion.yaw_rate
                if self._sideslip:
                    slip = self._sideslip.estimate(
                        motion, self.state.stamp, self.filter.speedometer.push
                    )
                motion = Motion(
                    motion.x, motion.y, motion.yaw, motion.forward, slip, motion.yaw_rate
                )
            return motion, max(age, 0.0)

        then, motion = self._reckoned or (self.state.stamp, motion)
        motion = motion.after(now - then)
        speed = self._reckoned_speed(motion.forward, then, now)
        wheel = sum(p.actuator.sector) / 2 * self.filter.history.lagged(now - p.actuator.delay)[0]
        yaw_rate = cornering_gain(p.vehicle, speed) * wheel / speed if speed else 0.0
        slip = steady_slip(p.vehicle, speed) * yaw_rate
        self._reckoned = now, Motion(motion.x, motion.y, motion.yaw, speed, slip, yaw_rate)
        return self._reckoned[1], 0.0

    def _reckoned_speed(self, speed: float, then: float, now: float) -> float:
        """The highest that the commands since then allow, so that it is not taken for at rest."""
        braking, direction, elapsed = self._p.braking, math.copysign(1.0, speed), now - then
        if not self._p.manoeuvres:
            slowed = (braking.deceleration or _ASSUMED_BRAKING) * elapsed if self._reckoned else 0.0
            return direction * max(abs(speed) - slowed, 0.0)
        rise = braking.acceleration if braking.acceleration < math.inf else braking.deceleration
        asked = max(self.filter.history.highest(then - braking.delay, SPEED, direction), 0.0)
        pace = max(asked, abs(speed) - braking.deceleration * elapsed)
        return direction * min(pace, abs(speed) + rise * elapsed)
