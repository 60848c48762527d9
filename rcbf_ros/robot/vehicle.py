"""What the kernel needs to know of a robot. Its backup is to command zero."""

import math
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.answer import Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.kernel.contract import Certificate, Clearance, Contact, Rules, Verdict, Withdrawal
from rcbf_ros.robot.columns import AHEAD, BACK, HIGH, LATE, LEFT, LOW, PACE, RIGHT, TURNING
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.robot.reach import Reach
from rcbf_ros.robot.situation import Inputs, Moment, Twist, floors_along_walls
from rcbf_ros.robot.surroundings import lay_out_objects
from rcbf_ros.robot.swept import SweptBody
from rcbf_ros.world.discs import NO_DISCS, after, drifted, seen_from
from rcbf_ros.world.frontier import frontier
from rcbf_ros.world.motion import STANDSTILL, Motion
from rcbf_ros.world.sight import LEAST_SIGHT, SEEN, UNSEEN
from rcbf_ros.world.traffic import NOBODY

_HOLD = 1.5  # periods for which a command may stand
_LONGEST = 20.0  # s of braking, beyond which nothing is verified
_BEYOND = 0.5  # m past all that it can reach, within which remembered returns count
_WORK = 200_000  # of a SweptBody, for one tick's checks
_RETREAT = 0.5  # of its speed, that must take a robot away from a wall
_ROUNDING = 1e-9  # m
# What a reading may be off by without being a departure: m, rad, m/s and rad/s.
_NOISE = {"position": 0.1, "heading": 0.15, "speed": 0.25, "turn rate": 0.75}
_LATE = Withdrawal(Reason.LATE_TICK)
_TOUCHING = Withdrawal(Reason.INFEASIBLE, "something is inside the footprint")
_SLIDING = Withdrawal(Reason.OUTSIDE_SAFE_SET, "it creeps along something within the margin")


class Stop(NamedTuple):
    """A command's reach. A robot that stays at rest has no steps."""

    command: Twist
    top_speed: float
    steps: Reach | None = None


class Robot:
    def __init__(self, p: RobotParameters) -> None:
        self._p, self._hold, self._body, robot = p, _HOLD / p.rate, p.robot.body, p.robot
        self._margin, self._swept = p.avoidance.margin, SweptBody(self._body, p.avoidance.margin)
        fastest = min(robot.max_speed, _LONGEST * robot.deceleration / robot.speed_sector[1])
        self._most = Twist(fastest, robot.max_turn, fastest if robot.sideways_sector else 0.0)
        self._speed_gain = max(*robot.speed_sector, *robot.sideways_sector)
        creep = p.unseen.creep if p.unseen.policy == "creep" else 0.0
        self.rules = Rules(least_sight=LEAST_SIGHT[p.unseen.policy], creep=creep, graze=0.0)
        self.gap = math.nan  # on the last tick, from the body to the nearest disc
        self.traffic = NOBODY  # of the last tick

    def limited(self, nominal: Twist) -> Twist:
        (speed, turn, sideways), most = nominal, self._most
        if abs(speed) <= most.speed and abs(turn) <= most.turn and abs(sideways) <= most.sideways:
            return nominal
        return Twist(*(min(max(x, -limit), limit) for x, limit in zip(nominal, most, strict=True)))

    def pace(self, speed: float, turn: float, sideways: float) -> float:
        """The speed of the footprint's fastest point."""
        return math.hypot(speed, sideways) + self._body.lever * abs(turn)

    def observe(self, inputs: Inputs) -> Moment:
        p, now, at, history = self._p, inputs.time, inputs.motion, inputs.history
        request, memory = self.limited(inputs.nominal), inputs.snapshot.memory
        in_flight = history.spans(now - inputs.age - p.robot.delay, now)
        pose, remembered, edge = (at.x, at.y, at.yaw), np.zeros((0, 4)), NO_DISCS
        objects, traffic = NO_DISCS, NOBODY
        if memory or inputs.snapshot.objects.names:
            reach, duration = self._longest_stop(inputs, request, in_flight)
            objects, traffic = lay_out_objects(p, inputs, request, self._body, reach, duration)
        if memory:
            memory.prepare(*pose, now)
            remembered = memory.remembered(reach)
            if unknown := p.unseen.speed:
                edge = seen_from(
                    [frontier(memory, reach + unknown * duration, unknown, now)], *pose
                )
        solid, standing = self._solid(inputs, objects, remembered)
        self.gap = float(standing.min()) if len(standing) else math.inf
        pace = self.pace(at.forward, at.yaw_rate, at.sideways if self._most.sideways else 0.0)
        at_rest = pace < STANDSTILL and not np.count_nonzero(in_flight[:, :3])
        withdrawal = _LATE if history.time is not None and now - history.time > self._hold else None
        self._swept.work, self.traffic = _WORK, traffic
        return Moment(
            time=now,
            withdrawal=_TOUCHING if self.gap < 0 and not at_rest else withdrawal,
            inputs=inputs,
            request=request,
            in_flight=in_flight,
            solid=solid,
            standing=standing,
            # What is within the margin already may stay so, but may come no nearer.
            floors=np.minimum(standing - _ROUNDING, self._margin + self._swept.slack),
            gap=self.gap,
            drifted=seen_from([drifted(remembered, self._margin / 2)], *pose),
            frontier=edge,
            objects=objects,
            traffic=traffic,
            pace=pace,
            at_rest=at_rest,
        )

    def reach(self, now: Moment, plan: Twist) -> Stop | None:
        inputs, request = now.inputs, now.request
        is_allowed = (
            min(request.speed, 0) <= plan.speed <= max(request.speed, 0)
            and min(request.sideways, 0) <= plan.sideways <= max(request.sideways, 0)
            and abs(plan.turn) <= self._sharpest(request)
        )
        if not is_allowed:
            return None
        pace = self.pace(*plan)
        if now.at_rest and not pace and not plan.turn:
            return Stop(plan, top_speed=0.0)
        steps = Reach(self._p.robot, inputs.motion, inputs.age)
        known = inputs.history.began <= now.time - inputs.age - self._p.robot.delay
        if not steps.roll_out(now.in_flight, known, *plan, self._hold):
            return None
        if not self._is_within_range(now, steps):
            return None
        return Stop(plan, max(pace, now.pace / 2, math.ulp(0.0)), steps)

    def _is_within_range(self, now: Moment, steps: Reach) -> bool:
        """Whether it stays short of an object of its own size that is too far to be reported."""
        if (within := self._p.traffic.range) == math.inf:
            return True
        farthest = np.abs(np.asarray(steps.rows)[steps.count - 1, :LOW])
        driven = now.pace * now.inputs.snapshot.reported_ago
        driven += math.hypot(max(farthest[:RIGHT]), max(farthest[RIGHT:]))
        return driven + 2 * self._body.reach + self._margin <= within

    def clearance(self, now: Moment, reach: Stop, at_least: float) -> Clearance:
        assert reach.steps
        found = self._from_discs(now, reach, at_least)
        if now.traffic.count and found.gap >= at_least:
            padding, tube = self._body.radius + self._margin, self._swept.tube(reach.steps)
            gap = now.traffic.clearance(
                tube, 0, 0.0, at_least + padding, found.gap + padding, False
            )
            if now.traffic.nearest >= 0:
                return found._replace(gap=gap - padding, moving=True)
        return found

    def _from_discs(self, now: Moment, reach: Stop, at_least: float) -> Clearance:
        assert reach.steps
        is_too_near = 0 <= now.gap < self._margin + self._swept.slack
        enough = max(self._p.avoidance.reserve, at_least) + _ROUNDING
        limits = 0.0, -math.inf, 0.0 if is_too_near else at_least, enough
        gap = self._swept.least(reach.steps, now.solid, now.floors, *limits)
        if not (is_too_near and gap < 0):
            return Clearance(gap)
        # It is within the margin of a wall. It may retreat from that, or else creep along it.
        floors, normals = floors_along_walls(self._body, now.solid, now.standing, now.floors)
        speed, turn, sideways = reach.command
        nearing = max(normal @ (speed, sideways) for normal in normals) + self.pace(0.0, turn, 0.0)
        retreats = nearing < -_RETREAT * math.hypot(speed, sideways)
        if not (retreats or reach.top_speed <= self._p.unseen.creep):
            return Clearance(gap)
        gap = self._swept.least(reach.steps, now.solid, floors, *limits)
        return Clearance(gap, withdrawal=None if retreats else _SLIDING)

    def sight(self, now: Moment, reach: Stop) -> int:
        memory, steps, swept = now.inputs.snapshot.memory, reach.steps, self._swept
        if memory is None or steps is None or (now.at_rest and not self.pace(*reach.command)):
            return SEEN
        unknown = self._p.unseen.speed
        for discs, floor, growth in (
            (now.drifted, 0.0, 0.0),
            (now.frontier, self._margin, unknown),
        ):
            if len(discs):
                floors = np.full(len(discs), floor)
                if swept.least(steps, discs, floors, growth, -math.inf, 0.0, _ROUNDING) < 0:
                    return UNSEEN
        return swept.sight(steps, memory)

    def departure(self, now: Moment, certificate: Certificate) -> str:
        stamp = now.time - now.inputs.age
        for part, excess in excesses(
            certificate.reach, now.inputs.motion, stamp - certificate.time
        ).items():
            if excess > _NOISE[part]:
                return f"the {part} is {excess:.2f} beyond what the stated sectors and brakes allow"
        return ""

    def contact(self, now: Moment, certificate: Certificate) -> Contact:
        steps, elapsed, snapshot = (
            certificate.reach.steps,
            now.time - certificate.time,
            now.inputs.snapshot,
        )
        if now.at_rest:
            return Contact(max(now.gap - self._margin, 0.0))
        if steps is None or elapsed - now.inputs.age > steps.duration:
            return Contact(0.0 if now.pace < STANDSTILL else -math.inf)
        radius, traffic = self._body.radius, now.traffic
        if traffic.count:
            gap = traffic.clearance(self._swept.tube(steps), 0, elapsed, radius, radius, True)
            if gap < radius:
                return Contact(gap - radius, traffic.names[traffic.nearest])
        then, parts = steps.origin, [snapshot.discs(), now.objects, *snapshot.returns]
        discs = after(seen_from(parts, then.x, then.y, then.yaw), -elapsed)
        self._swept.work, floors = _WORK, np.zeros(len(discs))
        gap = self._swept.least(steps, discs, floors, 0.0, elapsed, 0.0, _ROUNDING)
        return Contact(min(gap, 0.0))

    def follow(self, now: Moment, certificate: Certificate) -> Values:
        return Twist()

    def last_resort(self, now: Moment) -> Verdict:
        return Verdict(Twist(), Reason.INFEASIBLE, min(now.gap - self._margin, 0.0))

    def label(self, now: Moment, command: Values, objection: Reason) -> Reason:
        if command == now.request:
            return Reason.NOMINAL if command == now.inputs.nominal else Reason.ACTUATOR_LIMIT
        return Reason.BLOCKED if is_stop(Twist(*command), now.request) else objection

    def _sharpest(self, request: Twist) -> float:
        """The highest turn rate that a plan may have. A robot that is told to stop may not turn."""
        return max(abs(request.turn), min(self._most.turn, math.tau)) if any(request) else 0.0

    def _longest_stop(
        self, inputs: Inputs, request: Twist, in_flight: Array
    ) -> tuple[float, float]:
        """A distance and a time that hold every plan's stop, and what a detour looks at."""
        p, robot, at = self._p, self._p.robot, inputs.motion
        speed, turn, sideways, _ = np.abs(in_flight).max(0, initial=0.0).tolist()
        speed = self._speed_gain * max(speed + sideways, abs(request.speed) + abs(request.sideways))
        speed = max(speed, abs(at.forward) + abs(at.sideways))
        turn = max(robot.turn_sector[1] * max(turn, self._sharpest(request)), abs(at.yaw_rate))
        waiting, braking = inputs.age + robot.delay + self._hold, speed / robot.deceleration
        reach = speed * (waiting + braking + p.avoidance.preview) + self._body.reach
        duration = waiting + max(braking, turn / robot.turn_deceleration) + 0.1
        return reach + self._margin + p.avoidance.reserve + _BEYOND, duration

    def _solid(self, inputs: Inputs, objects: Array, remembered: Array) -> tuple[Array, Array]:
        """The discs and their gaps. One that is within the margin gives way to its own returns."""
        snapshot, at, swept = inputs.snapshot, inputs.motion, self._swept
        pose, reported = (at.x, at.y, at.yaw), snapshot.discs()
        discs = seen_from([reported, objects, remembered, *snapshot.return_discs], *pose)
        standing = swept.standing(discs)
        too_near = standing < self._margin + swept.slack
        too_near[: len(reported) + len(objects) + len(remembered)] = False
        if too_near.any():
            returns = seen_from(list(snapshot.returns), *pose)
            gaps = swept.standing(returns)
            covered = gaps <= (standing + 2 * discs[:, 2])[too_near].max()
            discs = np.concatenate([discs[~too_near], returns[covered]])
            standing = np.concatenate([standing[~too_near], gaps[covered]])
        return discs, standing


def is_stop(command: Twist, request: Twist) -> bool:
    """Whether it keeps a robot from going, or from turning, that was asked to."""
    is_kept = request.speed or request.sideways or (request.turn and not command.turn)
    return bool(is_kept) and not (command.speed or command.sideways)


def excesses(stop: Stop, motion: Motion, elapsed: float) -> dict[str, float]:
    """By how much each part of a state, of that time after the command, is beyond the stop."""
    steps = stop.steps
    if steps is None:
        return {}
    rows, then = np.asarray(steps.rows)[: steps.count], steps.origin
    k = int(rows[:, LATE].searchsorted(elapsed))
    row, moves = rows[min(k, steps.count - 1)].tolist(), k < steps.count
    dx, dy, cos, sin = motion.x - then.x, motion.y - then.y, math.cos(then.yaw), math.sin(then.yaw)
    x, y, middle = dx * cos + dy * sin, dy * cos - dx * sin, (row[LOW] + row[HIGH]) / 2
    turned = math.remainder(motion.yaw - then.yaw - middle, math.tau)
    return {
        "position": max(row[BACK] - x, x - row[AHEAD], row[RIGHT] - y, y - row[LEFT]),
        "heading": abs(turned) - (row[HIGH] - middle),
        "speed": abs(motion.forward) - row[PACE] * moves,
        "turn rate": abs(motion.yaw_rate) - row[TURNING] * moves,
    }
