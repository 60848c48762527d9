"""The proposer for a car that can brake. It asks for much, and then for less and less."""

from collections.abc import Iterator

from rcbf_ros.car.braking.law import Law
from rcbf_ros.car.braking.model import Model
from rcbf_ros.car.braking.moment import Moment
from rcbf_ros.car.braking.plan import Plan
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.situation import ROLLING
from rcbf_ros.kernel.checker import Checker
from rcbf_ros.kernel.contract import Certificate
from rcbf_ros.kernel.kernel import Proposal
from rcbf_ros.propose.car.beam import BeamSearch
from rcbf_ros.propose.car.chooser import Choice, Chooser, Demand, Turns
from rcbf_ros.propose.car.commands import Commands, Paces
from rcbf_ros.propose.car.easing import eased_braking
from rcbf_ros.propose.car.lookout import Lookout
from rcbf_ros.propose.car.override import Override
from rcbf_ros.propose.car.route import Route
from rcbf_ros.propose.resumption import Resumption
from rcbf_ros.propose.tuning import TUNING, Budget, Tuning
from rcbf_ros.world.road import NOWHERE
from rcbf_ros.world.sight import LEAST_SIGHT, UNSEEN


class CarProposer:
    def __init__(self, p: FilterParameters, model: Model, tuning: Tuning = TUNING) -> None:
        self._p, self._model, self._tuning, self._reserve = p, model, tuning, p.reserve
        self._search = BeamSearch(model, p.reserve, p.lookahead.comfort, tuning)
        self._commands = Commands(tuning, p.lookahead.comfort)
        self._override, self._turns, self._law = Override(tuning), Turns(), Law(model)
        self._sight, self._in_lane = LEAST_SIGHT[p.unseen.policy], p.lookahead.prefer == "brake"
        self.last: Choice | None = None  # its route is tried first on the next tick
        self._direction, self._resumption = 0.0, Resumption(tuning.resumption * model.hardest)

    def __call__(self, now: Moment, checker: Checker) -> Proposal:
        m, commands = self._model, self._commands
        if now.start.direction != self._direction:
            self.last, self._direction = None, now.start.direction
        commands.update(now)
        self._override.update(
            speed=commands.speed_refused / m.deceleration,
            steering=commands.steering_refused / m.lock,
            allowed=now.last_speed / m.deceleration if now.start.capped else 0.0,
            elapsed=now.inputs.elapsed,
        )
        lookout = Lookout(now, checker.stored, self._reserve, self._p.lookahead.horizon)
        self._search.load(now.start, now.scene, lookout.traffic, lookout.crossing)
        self._turns.next_tick()

        share = self.last.certificate.plan.share if self.last else 1.0
        steerings = commands.steerings(
            now, self._backup_steering(now, share), calm=self._override.sustained
        )
        chooser = Chooser(
            now,
            checker,
            self._search,
            lookout,
            self._override,
            self._turns,
            self._budget(),
            self._tuning,
            steerings,
        )
        kept = self._tuning.kept_reserve * self._reserve
        easing = eased_braking(now, checker.stored, self._tuning, kept) if self._in_lane else 0.0
        highest = self._resumption.highest(now.last_speed, now.time, now.inputs.elapsed)
        paces = commands.paces(now, share, easing, highest)
        choices = self._choices(now, checker, chooser, lookout, paces, steerings.backup)
        found = next(filter(None, choices), None)
        is_slowed = not found or found.certificate.plan.speed < paces.rising
        self._resumption.note(now.time, easing > 0 or (is_slowed and chooser.met_mover))
        if found or not checker.stored:
            self.last = found
        return Proposal(found.certificate if found else None, chooser.objection)

    def _choices(
        self,
        now: Moment,
        checker: Checker,
        chooser: Chooser,
        lookout: Lookout,
        paces: Paces,
        backup: float,
    ) -> Iterator[Choice | None]:
        """From the most comfortable to the least. Where they end, the stored plan is better."""
        known = self._known_route(now, lookout)
        demand = self._demand(now, lookout, known)
        found = chooser.choose(paces, demand, known)
        yield self._creep(now, chooser, paces, demand, found) or found

        stored = checker.stored
        sheltered = stored is not None and (
            not lookout.is_urgent if now.at_rest else lookout.shelter(stored) >= 0
        )
        if lookout.is_urgent and demand.in_lane and not now.at_rest:  # no lane is worth a hit
            yield chooser.choose(paces, demand._replace(rank=0, in_lane=False), known)
        if lookout.crossing.count and not sheltered:
            yield chooser.choose(paces, demand._replace(rank=0, linger=0.0), known)
        if now.at_rest:
            staying = checker.check(Plan(now.inputs.limited, 0.0, NOWHERE))
            yield Choice(staying, _NO_ROUTE) if isinstance(staying, Certificate) else None
            return
        if known and self.last:  # carry on braking along it, with no reserve
            plan = Plan(backup, paces.braked, known.curve, share=self.last.certificate.plan.share)
            braking = checker.check(plan)
            if isinstance(braking, Certificate) and not (
                sheltered and lookout.shelter(braking) < 0
            ):
                yield Choice(braking, known)
        if not checker.has_fallback():
            yield from self._emergencies(chooser, paces.braked, known)

    def _emergencies(
        self, chooser: Chooser, braked: float, known: Route | None
    ) -> Iterator[Choice | None]:
        """With no reserve: the ramp before the full brakes, and the lane before a swerve.

        A car that keeps to its lane does not swerve for traffic, which may do anything next.
        """
        for in_lane in dict.fromkeys([self._in_lane, self._in_lane and chooser.met_mover]):
            for speed in dict.fromkeys([braked, 0.0]):
                demand = Demand(self._sight, in_lane=in_lane)
                yield chooser.choose(Paces(speed, speed, speed, speed), demand, known)

    def _demand(self, now: Moment, lookout: Lookout, known: Route | None) -> Demand:
        kept = self._tuning.kept_reserve * self._reserve
        # To crawl away from something too near, less will do, but never less and less.
        crawling = kept
        if (
            now.start.slowest <= self._model.wheelbase
            and (gap := lookout.present_clearance()) < 1.2 * kept
        ):
            least = self.last.certificate.clearance if self.last and not now.at_rest else gap / 2
            crawling = min(max(least, 0.0), kept)
        # An escape route is not given up, unless the driver is about to stop anyway.
        keeps_route = known and not (self._in_lane or self._is_about_to_stop(now))
        return Demand(
            sight=self._sight,
            # From a driver who steers at a hazard it keeps more, but does not brake for that.
            spare=max(kept, self._override.reserve_share * self._reserve),
            backup_spare=kept,
            crawling_spare=crawling,
            rank=known.rank if known and keeps_route else 0,
            leeway=kept if self._override.persistent else self._tuning.leeway * self._reserve,
            linger=self._p.lookahead.horizon,
            in_lane=self._in_lane,
        )

    def _creep(
        self, now: Moment, chooser: Chooser, paces: Paces, demand: Demand, found: Choice | None
    ) -> Choice | None:
        """Where only the unseen keeps it slower than `unseen.creep`, the kernel lets it creep."""
        unseen = self._p.unseen
        speed = min(unseen.creep, paces.requested)
        if (
            not (chooser.met_unseen and unseen.policy == "creep" and now.start.capped)
            or now.start.slowest > unseen.creep + ROLLING
            or (found and found.certificate.plan.speed >= speed)
        ):
            return None
        slow = Paces(speed, speed, speed, braked=0.0, hold=paces.hold)
        return chooser.choose(slow, demand._replace(sight=UNSEEN, rank=0), None)

    def _backup_steering(self, now: Moment, share: float) -> float:
        """What follows the last route. With none, the wheel of a moving car may stay as it is."""
        start, m = now.start, self._model
        if not self.last or self.last.route is _NO_ROUTE:
            return now.inputs.limited if now.at_rest else now.inputs.clamp(now.last_steering)
        braking = m.ramp(start.state.speed, share) if start.capped else m.deceleration
        self._law.node = 0
        wanted = self._law.steer(
            self.last.route.curve, start.state, start.direction, braking, start.age
        )
        return now.inputs.clamp(min(max(wanted, -m.lock), m.lock))

    def _known_route(self, now: Moment, lookout: Lookout) -> Route | None:
        """The last route. It is no escape route any more once most of its run-out is used up."""
        if not self.last or self.last.route is _NO_ROUTE:
            return None
        route, tuning = self.last.route, self._tuning
        run_out = (
            lookout.length_ahead(route.curve) - self._last_distance() if route.escapes else 0.0
        )
        left = run_out / (tuning.run_out * self._model.wheelbase)
        # A driver who steers at hazards would end in a dead end, so is held to it for longer.
        escapes = left > (0.0 if self._override.swerving else tuning.least_run_out)
        # If a new scan shows that it is blocked, any other will do, even a less comfortable one.
        is_open = not (escapes and self._search.is_blocked(route.curve, run_out))
        fresh = is_open and left > tuning.fresh_run_out
        return Route(
            route.curve, route.clear, escapes, gentle=route.gentle and is_open, fresh=fresh
        )

    def _is_about_to_stop(self, now: Moment) -> bool:
        """Whether the driver, by slowing as it does, would be at rest before the route ends."""
        if now.start.direction < 0 or now.requested < now.start.slowest - 2 * ROLLING:
            return True
        length = self._last_distance() + self._tuning.run_out * self._model.wheelbase
        return now.requested * now.requested < 4 * self._commands.slowing * length

    def _last_distance(self) -> float:
        """To rest, by the last plan."""
        speeds = self.last.certificate.reach.speeds if self.last else None
        return speeds.distance[speeds.steps] if speeds else 0.0

    def _budget(self) -> Budget:
        speeds, tuning = self.last.certificate.reach.speeds if self.last else None, self._tuning
        if self._override.persistent:
            return tuning.overridden
        return (
            tuning.long_stop if speeds and speeds.steps > tuning.long_stop_steps else tuning.usual
        )


_NO_ROUTE = Route(NOWHERE, clear=True, escapes=False, gentle=True, fresh=False)
