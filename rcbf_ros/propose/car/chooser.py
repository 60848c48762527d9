"""Looks for the command nearest to the driver's that gets a certificate.

Each candidate gets a narrow search for a curve. They take turns at a wide one, over as many ticks
as they need, so that the work of one tick is bounded.
"""

from collections.abc import Iterator
from typing import NamedTuple

from rcbf_ros.car.braking.moment import Moment
from rcbf_ros.car.braking.plan import Plan
from rcbf_ros.car.braking.speeds import Speeds
from rcbf_ros.core.reason import Reason
from rcbf_ros.kernel.checker import Checker
from rcbf_ros.kernel.contract import Certificate, Refusal
from rcbf_ros.propose.car.beam import BeamSearch
from rcbf_ros.propose.car.commands import Paces, Steerings
from rcbf_ros.propose.car.lookout import Lookout
from rcbf_ros.propose.car.override import Override
from rcbf_ros.propose.car.route import Route
from rcbf_ros.propose.tuning import Budget, Tuning


class Demand(NamedTuple):
    """What one choice asks for, beyond what the kernel requires. Clearances are in m."""

    sight: int  # that the search aims for
    spare: float = 0.0
    backup_spare: float = 0.0  # that will do for the known route's own steering
    crawling_spare: float = 0.0  # that will do to crawl away from something too near
    rank: int = 0  # of the route
    leeway: float = 0.0  # by which a stop may miss an earlier route, and still count on it
    linger: float = 0.0  # s after the stop for which no traffic may pass there
    in_lane: bool = False  # no curve may leave the lane


class Choice(NamedTuple):
    certificate: Certificate
    route: Route


class Turns:
    """Which candidates have had a wide search, since the last tick on which all of them did."""

    def __init__(self) -> None:
        self.taken: set[tuple[int, int, float]] = set()
        self.cut_short = False

    def next_tick(self) -> None:
        if not self.cut_short:
            self.taken.clear()
        self.cut_short = False


class Chooser:
    """Serves one tick. `objection` says why the first thing that it tried was refused."""

    def __init__(
        self,
        now: Moment,
        checker: Checker,
        search: BeamSearch,
        lookout: Lookout,
        override: Override,
        turns: Turns,
        budget: Budget,
        tuning: Tuning,
        steerings: Steerings,
    ) -> None:
        self._now, self._checker, self._search, self._lookout = now, checker, search, lookout
        self._override, self._turns, self._budget, self._tuning = override, turns, budget, tuning
        self._steerings, self._round = steerings, 0
        self.objection: Reason | None = None
        self.met_unseen = self.met_mover = False

    def choose(self, paces: Paces, demand: Demand, known: Route | None) -> Choice | None:
        self._paces, self._demand, self._known = paces, demand, known
        self._short_of_grip = self._cramped = self._met_traffic = False  # in earlier attempts
        self._round, self._checks, self._wide_searches = self._round + 1, 0, 0
        self._search.work = 0
        tried: set[tuple[float, float]] = set()
        for index, (steering, speed, faster) in enumerate(self._candidates()):
            self._candidate = index
            alike = 0.0 if steering == self._steerings.backup else self._steerings.alike
            if any(speed == pace and abs(steering - angle) <= alike for angle, pace in tried):
                continue
            tried.add((steering, speed))
            # Steering is for getting round. It is not used to gain a little room before a stop.
            gets_round = steering != self._steerings.driver and speed > paces.braked
            rank = max(demand.rank, int(gets_round and not demand.in_lane))
            if found := self._attempt(steering, speed, rank):
                return self._improved(found, faster)
        return None

    def _candidates(self) -> Iterator[tuple[float, float, float]]:
        """A steering, a speed, and the speed to which that may be raised if it passes.

        It holds the speed before it steers, and it steers before it brakes, if it may. To keep the
        steering calm, it tries small changes at either speed before the whole change.
        """
        paces, (driver, between, nudged, backup, _) = self._paces, self._steerings
        yield driver, paces.rising, paces.rising
        yield driver, paces.steady, paces.rising
        rounds: list[tuple[tuple[float, ...], ...]] = [
            ((between, backup), (driver, between, backup))
        ]
        if self._override.sustained:
            rounds = [((between, nudged), (between, nudged)), ((backup,), (backup,))]
        for at_speed, on_the_brakes in rounds:
            for steering in at_speed:
                if not self._brakes_first():
                    yield steering, paces.steady, paces.rising
            for steering in on_the_brakes:
                yield steering, paces.braked, paces.steady

    def _brakes_first(self) -> bool:
        """Whether to slow down before it steers against the driver."""
        if self._short_of_grip and not self._override.sustained:  # or it would run wide in a bend
            return True
        is_guess = self._lookout.guesses and self._met_traffic
        return is_guess or (self._demand.in_lane and self.objection is Reason.OBSTACLE)

    def _improved(self, found: Choice, faster: float) -> Choice:
        """Nearer to the driver's steering, and then nearer to that speed."""
        paces, driver = self._paces, self._steerings.driver
        is_calm = self._override.sustained and found.certificate.plan.steering != driver
        nearest = self._steerings.between if is_calm else driver
        found = self._nearer(found, nearest, found.certificate.plan.speed)
        steering = found.certificate.plan.steering
        if self._short_of_grip and steering != driver:
            faster = min(faster, paces.steady)  # more speed would cost the driver more steering
        if not self._now.start.capped or paces.hold:
            return found
        found = self._nearer(found, steering, faster)
        plan, is_free = found.certificate.plan, steering == self._now.inputs.limited
        if is_free and plan.speed == paces.rising < paces.requested:  # try to lift the cap at once
            return self._check(steering, paces.requested, plan.share, found.route) or found
        return found

    def _attempt(self, steering: float, speed: float, rank: int) -> Choice | None:
        """On a route of at least that rank."""
        for share in self._tuning.brake_shares:
            self._in_the_way = False
            if found := self._along_any_route(steering, speed, share, rank):
                return found
            self.objection = self.objection or self._search.objection()
            self._met_traffic |= self._in_the_way
            if not (self._in_the_way and self._now.start.capped and self._demand.linger):
                break
        return None

    def _along_any_route(
        self, steering: float, speed: float, share: float, rank: int
    ) -> Choice | None:
        """The known one while it is fresh. Then a new one that is no worse, and then the known."""
        untried = self._known if self._known and self._known.rank >= rank else None
        second_best, has_escape = None, False
        if untried and untried.fresh:
            second_best, untried = self._check(steering, speed, share, untried), None
            if second_best and not self._strays(second_best):
                return second_best
        for route in self._routes(steering, speed, share):
            has_escape |= route.rank >= max(rank, 1)
            usable = route.clear and route.rank >= rank
            if usable and untried and route.rank < untried.rank:
                second_best, untried = self._check(steering, speed, share, untried), None
            if not usable or (second_best and route.rank < second_best.route.rank):
                self._in_the_way |= self._search.met_traffic
            elif found := self._check(steering, speed, share, route):
                return found
        if untried:
            second_best = self._check(steering, speed, share, untried)
        self._cramped |= not has_escape
        if second_best and (has_escape or not self._strays(second_best)):
            return second_best
        return None

    def _routes(self, steering: float, speed: float, share: float) -> Iterator[Route]:
        """From a narrow search, and then from a wide one if it is this candidate's turn."""
        demand, search, tuning = self._demand, self._search, self._tuning
        if self._is_spent(steering):
            self._turns.cut_short = True
            return
        speeds = Speeds(self._now.start, speed, share, self._hold(speed))
        if not speeds.steps:
            return
        search.lay_out(
            speeds, self._override.grip_share, demand.sight, demand.linger, demand.in_lane
        )
        yield from search.find(steering, tuning.narrow_width, search.work + tuning.wide_work)
        if not demand.in_lane and self._takes_wide_turn(steering, share):
            yield from search.find(steering, self._budget.width, search.work + tuning.wide_work)
        self.met_unseen |= search.met_unseen
        self.met_mover |= search.met_mover

    def _takes_wide_turn(self, steering: float, share: float) -> bool:
        """While the escape route is running out, the search that would renew it goes first."""
        known, turn = self._known, (self._round, self._candidate, share)
        running_out = known is not None and known.escapes and not known.fresh
        renews = running_out and steering == self._steerings.backup
        if turn in self._turns.taken and not renews:
            return False
        is_first = self._wide_searches == 0 and renews == running_out
        if self._is_spent(steering) or not (
            is_first or self._search.work < self._budget.wide_until
        ):
            self._turns.cut_short = True
            return False
        self._turns.taken.add(turn)
        self._wide_searches += 1
        return True

    def _is_spent(self, steering: float) -> bool:
        kept = 0 if steering == self._steerings.backup else self._tuning.kept_checks
        return self._checks >= self._budget.checks - kept

    def _check(self, steering: float, speed: float, share: float, route: Route) -> Choice | None:
        """Ask the kernel, with reserves, and hold the certificate to the rest of the demand."""
        if self._is_spent(steering):
            return None
        self._checks += 1
        demand, override, lookout = self._demand, self._override, self._lookout
        spare = demand.backup_spare if steering == self._steerings.backup else demand.spare
        if route.escapes and speed <= self._now.start.model.wheelbase:  # a wheelbase a second
            spare = demand.crawling_spare
        plan = Plan(steering, speed, route.curve, share=share, hold=self._hold(speed))
        if spare > 0:
            reserves = override.grip_share, override.softness, self._tuning.softening
            plan = Plan(*plan[:5], *reserves)
        found = self._checker.check(plan, spare)
        if isinstance(found, Refusal):
            self.objection = self.objection or found.reason
            self._short_of_grip |= found.reason is Reason.MODEL_LIMIT
            self._met_traffic |= found.moving
            self.met_mover |= found.moving
            self.met_unseen |= found.unseen
            return None
        if demand.linger and lookout.shelter(found) < min(spare, demand.backup_spare):
            self._in_the_way, self.objection = True, self.objection or Reason.OBSTACLE
            return None
        return Choice(found, route)

    def _strays(self, found: Choice) -> bool:
        """An earlier route shows an escape only to a car that comes to rest near it."""
        is_earlier = found.route is self._known
        return (
            is_earlier
            and self._demand.rank > 0
            and found.certificate.plan.steering != self._steerings.backup
            and self._lookout.straying(found.certificate) > self._demand.leeway
        )

    def _nearer(self, found: Choice, steering: float, speed: float) -> Choice:
        """Move the command toward that one, on the same route, by halving."""
        for step in range(self._budget.halvings + 1):
            good = found.certificate.plan
            if good.steering == steering and good.speed == speed:
                break
            tried = steering, speed
            if step > 0:
                tried = (good.steering + steering) / 2, (good.speed + speed) / 2
            better = self._check(*tried, good.share, found.route)
            if better and not (self._cramped and self._strays(better)):
                found = better
            else:
                steering, speed = tried
        return found

    def _hold(self, speed: float) -> float:
        paces = self._paces
        return max(paces.hold * (speed > 0), paces.patience * (speed > paces.steady))
