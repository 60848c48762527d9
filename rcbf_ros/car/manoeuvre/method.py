"""One tick of the filter for a car that can brake: a command passes if a stop can follow it."""

import math

from rcbf_ros.car.decision import Decision, Situation
from rcbf_ros.car.history import CommandHistory
from rcbf_ros.car.manoeuvre.chooser import Chooser, Demand, Options
from rcbf_ros.car.manoeuvre.judge import ROLLING, Judge
from rcbf_ros.car.manoeuvre.model import Model
from rcbf_ros.car.manoeuvre.proposal import Guide, Manoeuvre, Proposal
from rcbf_ros.car.manoeuvre.search import WIDTH, Search
from rcbf_ros.car.manoeuvre.speeds import Speeds
from rcbf_ros.car.manoeuvre.start import Start
from rcbf_ros.car.manoeuvre.stations import RUN_OUT, Stations
from rcbf_ros.car.manoeuvre.surroundings import Surroundings
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.speed_log import SpeedLog
from rcbf_ros.core.reason import Reason
from rcbf_ros.world.sight import LEAST_SIGHT, UNSEEN

_KEPT = 0.25  # of the reserve: the clearance that a new manoeuvre needs, against noise
_RELEASE = 1.0  # s for which a vehicle that was stopped must be able to go, or it would chatter
_FRESH, _LEADING_ON = 0.85, 0.5  # of a guide's run-out: what must be left for it to count as such
_ENDLESS, _UNKNOWN = float("inf"), float("nan")
_ROUNDING = 1e-9  # m/s; a ramp that ends this near to zero has come to a stop
_LETTING_GO = 0.2  # s in which the filter hands a gentle turn back to the driver
_LETTING_GO_GROWTH = 2.0  # for each tick on which nothing objected to that


class StopManoeuvres:
    """After `decide`, `speed` is the speed to send, and `stored` the manoeuvre that can follow."""

    def __init__(self, p: FilterParameters, history: CommandHistory, log: SpeedLog) -> None:
        self._p, self._history, self._log = p, history, log
        self.model = model = Model(p)
        self._start = start = Start(model, p.estimate)
        self._speeds = speeds = Speeds(start)
        self._surroundings = Surroundings(p)
        self._scene = scene = self._surroundings.scene
        horizon = p.lookahead.horizon
        self.judge = Judge(start, speeds, scene, horizon)
        self._stations = Stations(start, speeds, p.lookahead.comfort)
        self._search = Search(start, self._stations, scene, p.reserve, horizon)
        self._chooser = Chooser(self.judge, self._search, speeds, model)
        self.speed, self._at_rest = 0.0, False
        self.reset()

    def reset(self) -> None:
        self.stored: Manoeuvre | None = None
        self._steered = self._capped = False  # on the last tick
        self._nominal = self._wish = 0.0  # likewise
        self._free_ticks = 0

    def decide(self, now: Situation) -> Decision:
        way, self._limited = self._prepare(now), now.limited
        options = self._options(now, way)
        if self._scene.is_empty():
            self.stored, reason, clearance = None, now.undisturbed, _ENDLESS
            steering, speed = self._limited, now.wish.speed if now.wish.capped else way * _ENDLESS
            speed = way * options.slowed if now.wish.stopping else speed
        else:
            steering, pace, reason, clearance = self._decide(now, options)
            speed, free = way * pace, steering == options.steering != self._limited
            self._free_ticks = min(self._free_ticks + 1, 9) if free else 0
        return self._answer(now, steering, speed, reason, clearance)

    def brake(self, elapsed: float) -> float:
        """The next speed of a ramp to rest, for a tick that has no state to go by."""
        last = self._log.last if abs(self._log.last) < _ENDLESS else 0.0
        self.speed = math.copysign(max(abs(last) - self.model.ramp(last, 1.0) * elapsed, 0.0), last)
        self._capped = True
        return self.speed

    def _prepare(self, now: Situation) -> float:
        """Set the start and the scene, and return the direction of travel."""
        p, wish, log, x = self._p, now.wish, self._log, now.state
        forward = now.plane.motion.forward if now.plane else now.path.motion(x).forward
        rolling = math.copysign(1.0, forward) if abs(forward) > ROLLING + p.estimate.speed else 0.0
        unknown = forward if wish.capped else math.copysign(_ENDLESS, forward)
        log.measure(forward, now.time - now.age, unknown if rolling else 0.0)
        commanded = log.way(now.time - now.age - p.braking.delay)
        way = (commanded or rolling) if wish.capped else (rolling or 0.0)
        way = way or math.copysign(1.0, wish.speed)
        if self.stored and self.stored.way != way:
            self.stored = None

        plane = self._surroundings.update(now, way)
        acceleration = p.braking.acceleration
        if acceleration == _ENDLESS and not wish.capped:
            acceleration = p.braking.deceleration
        self._start.set_state(plane.motion, now.age, way, x.psi)
        self._start.set_commands(self._history, log, now.time, acceleration)
        self.judge.time, self.judge.ramped = now.time, wish.capped
        self._speeds.eased = wish.eased and p.vehicle.height > 0
        self._at_rest = not (rolling or commanded)
        refused = self._wish - abs(log.last) if self._capped and wish.capped else 0.0
        overruled = abs(self._nominal - self._history.last) if self._steered else 0.0
        self.judge.wariness.update(
            refused / p.braking.deceleration, overruled / self.model.lock, 1 / p.rate
        )
        self._stations.grip_share = self.judge.wariness.grip_share
        return way

    def _asked(self, now: Situation, way: float) -> float:
        """A command to go the other way has to wait until the vehicle is at rest."""
        return max(way * now.wish.speed, 0.0) if now.wish.capped else _ENDLESS

    def _options(self, now: Situation, way: float) -> Options:
        m, p, last = self.model, self._p, self._history.last
        elapsed = 1 / p.rate if self._history.time is None else now.time - self._history.time
        steering = backup = self._limited
        if self.stored:
            proposal = self.stored.proposal
            backup = now.clamp(self.judge.steering(proposal.guide, proposal.share))
        elif not self._at_rest:  # with no manoeuvre yet, the wheel may stay where it is
            backup = now.clamp(last)
        if self._steered:
            pace = self._start.fastest
            gentle = min(p.lookahead.comfort * m.steering_for(pace) / (pace * pace + 1e-9), m.lock)
            ease = gentle * elapsed / _LETTING_GO + abs(now.nominal - self._nominal)
            ease *= _LETTING_GO_GROWTH**self._free_ticks
            steering = min(max(steering, last - ease), last + ease)
        between = min(max(last, min(steering, backup)), max(steering, backup))
        steerings = steering, between, backup
        if not now.wish.capped:
            going = 0.0 if now.wish.stopping else _ENDLESS
            hold = round(_RELEASE / m.step) if self._capped else 1
            return Options(*steerings, going, going, going, 0.0, hold, False)

        asked, sent = self._asked(now, way), max(way * self._log.last, 0.0)
        held = min(sent, self._speeds.arriving(sent))
        push = way * self._log.push
        if push > m.deceleration / 4:
            # A command far above the speed has not been reached yet, and need not be ramped from.
            held = min(held, self._start.fastest + push * (now.age + m.brake_delay - elapsed))
        share = self.stored.proposal.share if self.stored else 1.0
        slowed = held - m.ramp(way * held, share) * elapsed
        slowed = slowed if slowed > _ROUNDING else 0.0
        wanted = asked = slowed if now.wish.stopping else asked
        if self._capped:
            wanted = min(asked, sent + min(p.braking.acceleration, m.hardest) * elapsed)
        if not self._speeds.eased:
            slowed = min(slowed, wanted)
        if self._capped and sent == 0:
            crawl = min(asked, m.wheelbase / 4)
            return Options(*steerings, asked, crawl, crawl, 0.0, round(_RELEASE / m.step), False)
        held = min(max(held, min(m.wheelbase / 2, sent + m.deceleration * elapsed)), wanted)
        return Options(*steerings, asked, wanted, held, slowed, 1, not self._steered)

    def _decide(self, now: Situation, options: Options) -> tuple[float, float, Reason, float]:
        """The steering, the speed, the reason and the clearance."""
        judge, chooser, stored = self.judge, self._chooser, self.stored
        known, kept = self._known(), _KEPT * self._p.reserve
        present = judge.present()
        # To crawl away from something too near, less will do, but never less and less.
        least = stored.clearance if stored and not self._at_rest else present / 2
        crawling = min(max(least, 0.0), kept) if present < 1.2 * kept else kept
        # A way on, once there is one, is not given up, unless the driver is about to stop anyway.
        rank = known.rank if known and not self._about_to_stop(now) else 0
        self._search.linger = self._p.lookahead.horizon
        chooser.begin()

        # Against a driver who steers hard at a hazard it keeps more, but does not brake for that.
        wanted = max(kept, judge.wariness.berth * self._p.reserve)
        demand = Demand(wanted, kept, crawling, rank, True)
        self._scene.least_sight = LEAST_SIGHT[self._p.unseen.policy]
        found = chooser.choose(options, demand, known)
        found = self._creep(options, demand, found) or found
        sheltered = not found and stored is not None and judge.shelter(stored) >= 0
        if not found and self._scene.movers and not sheltered:
            self._search.linger = 0.0
            found = chooser.choose(options, Demand(wanted, kept, crawling), known)
        if not found and stored:
            guide, share = stored.proposal.guide, stored.proposal.share
            found = judge.verify(Proposal(options.backup, options.slowed, guide, share, 1), 0.0)
            if found and sheltered and judge.shelter(found) < 0:
                found = None
            clearance = -1.0 if found else judge.still_clear(stored)
            if clearance >= 0:
                reason = chooser.objection or Reason.OBSTACLE
                return options.backup, options.slowed, reason, clearance
        if not found and self._at_rest:
            self.stored = None
            reason = Reason.BLOCKED if present >= 0 else Reason.INFEASIBLE
            return options.steering, 0.0, reason, present
        if not found:
            slowest = options._replace(wanted=options.slowed, held=options.slowed)
            found = chooser.choose(slowest, Demand(0.0, 0.0), known)
        reason = chooser.objection or Reason.OBSTACLE
        if not found:
            found, reason = self._least_harm(options, known), Reason.INFEASIBLE
        self.stored = found
        if found is None:
            return now.clamp(self._history.last), options.slowed, Reason.OUTSIDE_MODEL, _UNKNOWN
        return found.proposal.steering, found.proposal.speed, reason, found.clearance

    def _creep(self, options: Options, demand: Demand, found: Manoeuvre | None) -> Manoeuvre | None:
        """Where only what is unseen keeps it slower than that, it may creep."""
        unseen, scene = self._p.unseen, self._scene
        speed = min(unseen.creep, options.asked)
        if (
            not (unseen.policy == "creep" and scene.met_unseen and self.judge.ramped)
            or abs(self._start.state.speed) > unseen.creep + ROLLING
            or (found and found.proposal.speed >= speed)
        ):
            return None
        scene.least_sight = UNSEEN
        slow = options._replace(asked=speed, wanted=speed, held=speed, slowed=0.0)
        return self._chooser.choose(slow, demand._replace(rank=0), None)

    def _about_to_stop(self, now: Situation) -> bool:
        """Whether the driver, by slowing as it does, would be at rest before the guide ends."""
        start, asked = self._start, self._asked(now, self._start.way)
        if start.way < 0 or asked < start.slowest - 2 * ROLLING:
            return True
        slowing = (self._wish - asked) * self._p.rate if now.wish.capped else 0.0
        length = (self.stored.distance if self.stored else 0.0) + RUN_OUT * self.model.wheelbase
        return asked * asked < 4 * slowing * length

    def _known(self) -> Guide | None:
        """The stored guide. It no longer shows a way on once most of its run-out is used up."""
        if self.stored is None:
            return None
        guide, run_out = self.stored.proposal.guide, RUN_OUT * self.model.wheelbase
        left = (self.judge.left_of(guide) - self.stored.distance) / run_out if guide.leads_on else 0
        # A driver who steers at hazards would end in a dead end, so is held to it for longer.
        leads_on = left > (0.0 if self.judge.wariness.swerving else _LEADING_ON)
        # One that is barred yields to any new way on, however harsh.
        if leads_on and self.judge.is_barred(guide, left * run_out):
            return Guide(guide.curve, guide.clear, True, False, False)
        return Guide(guide.curve, guide.clear, leads_on, guide.gentle, left > _FRESH)

    def _least_harm(self, options: Options, known: Guide | None) -> Manoeuvre | None:
        """Brake along whichever guide leaves the most room."""
        guides = [known] if known else []
        guides += self._chooser.guides(options.backup, options.slowed, 1.0, WIDTH)
        best = None
        for guide in guides:
            proposal = Proposal(options.backup, options.slowed, guide, 1.0, 1)
            found = self.judge.verify(proposal, -_ENDLESS)
            if found and (best is None or found.clearance > best.clearance):
                best = found
        return best

    def _answer(
        self, now: Situation, steering: float, speed: float, reason: Reason, clearance: float
    ) -> Decision:
        wish, start = now.wish, self._start
        changed = speed != wish.speed if wish.capped else speed == 0
        self.speed = speed if changed or not wish.capped else wish.speed
        self._steered, self._capped = steering != self._limited, changed
        self._nominal, self._wish = now.nominal, self._asked(now, start.way)
        stop = changed and speed == 0
        if reason.guaranteed:
            if now.late and not self._scene.is_empty() and not self._at_rest:
                reason = Reason.LATE_TICK
            elif self._surroundings.tailgated:
                reason = Reason.INFEASIBLE
            elif self.stored and not self.stored.seen:
                reason = Reason.UNSEEN
            elif stop:
                reason = Reason.BLOCKED
            elif not (changed or self._steered):
                reason = Reason.STANDSTILL if self._at_rest and not speed else now.undisturbed
        decision = Decision(
            steering, changed or steering != now.nominal, reason, stop, clearance, clearance
        )
        if changed and wish.capped:
            decision.max_speed = abs(speed)
        return decision
