"""All the monitors of one vehicle, and what they have found."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any

from rcbf_ros.core.reason import Reason
from rcbf_ros.monitor.finding import Finding, value_of, widened
from rcbf_ros.monitor.latency import LatencyMonitor
from rcbf_ros.monitor.slowing import Response
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.odometry import Odometer

_PASSING = 1.0  # s for which a finding stands that names no parameter


class Watch(ABC):
    """A finding that names a parameter stands until somebody changes that parameter.

    `cautious` is the stated parameters with all the `wider` bounds, and `finding` is the one to
    report. `cap` is the highest speed at which to drive on.
    """

    def __init__(self, p: Any, odometer: Odometer, memory: OccupancyMemory, crawl: float) -> None:
        self._stated = self.cautious = p
        self._odometer, self._memory, self._crawl = odometer, memory, crawl
        self._standing: dict[str, Finding] = {}
        self._passing: Finding | None = None
        self._passed = -math.inf
        self.finding: Finding | None = None
        self.wider: dict[str, Any] = {}
        self.cap = math.inf
        self._latencies: dict[Hashable, LatencyMonitor] = {}
        self._scanners = {s.topic: name for name, s in p.all_sensors.items() if s.type == "scan"}
        self._set_up()

    @abstractmethod
    def _set_up(self) -> None:
        """Start the vehicle's own monitors afresh, on the cautious parameters."""

    @abstractmethod
    def _measure(self, motion: Motion, stamp: float) -> list[Finding | None]: ...

    def measure(self, motion: Motion, stamp: float) -> None:
        for finding in filter(None, [*self._measure(motion, stamp), self._late_scan(motion)]):
            if finding.parameter:
                self._keep(finding)
            else:
                self._passing, self._passed = finding, stamp
        standing = list(self._standing.values())
        if complaint := self._odometer.complaint:
            standing.append(Finding("", complaint, cap=self._crawl, reason=Reason.UNMODELLED))
        if not standing and self._passing and abs(stamp - self._passed) < _PASSING:
            standing.append(self._passing)
        self.finding, self.cap = None, math.inf
        if standing:
            self.finding = standing[-1]._replace(detail="; ".join(x.detail for x in standing))
            self.cap = min(finding.cap for finding in standing)

    def succeed(self, old: "Watch") -> None:
        """A finding is settled by a change of any parameter that it speaks of."""
        for finding in old._standing.values():
            names = finding.parameter, *finding.wider
            if all(value_of(self._stated, x) == value_of(old._stated, x) for x in names):
                self._keep(finding)

    def _keep(self, finding: Finding) -> None:
        """Its bounds are at least as wide as the cautious ones, from which it was found."""
        before = self._standing.pop(finding.parameter, finding)
        self._standing[finding.parameter] = finding._replace(
            wider={**before.wider, **finding.wider}
        )
        if (wider := self.wider | dict(finding.wider)) != self.wider:
            self.wider, self.cautious = wider, widened(self._stated, wider)
            self._set_up()

    def _late_scan(self, motion: Motion) -> Finding | None:
        for key, (view, _) in self._memory.latest.items():
            if isinstance(key, tuple) and (name := self._scanners.get(key[0])):
                if key not in self._latencies:
                    self._latencies[key] = LatencyMonitor(self._odometer)
                if late := self._latencies[key].measure(view, motion.yaw_rate, self._memory.upsets):
                    late += self._stated.all_sensors[name].latency
                    group = "sensors." * (name in self._stated.sensors) + name
                    detail = (
                        f"the scan is older than its stamp: {group}.latency would be {late:.2f}"
                    )
                    return Finding(f"{group}.latency", detail, {}, self._crawl, Reason.UNMODELLED)
        return None


def slower(what: str, stated: Response, needed: Response, **wider: tuple[str, Any]) -> Finding:
    """`wider` has, for each field of a Response, its parameter and the value that this needs."""
    changes = dict(pair for field, pair in wider.items() if _differs(stated, needed, field))
    values = " and ".join(
        f"{name} would be {list(value) if isinstance(value, tuple) else value}"
        for name, value in changes.items()
    )
    detail = f"the {what} stays higher than stated: {values or 'is something else driving?'}"
    return Finding(next(iter(changes), ""), detail, changes)


def _differs(stated: Response, needed: Response, field: str) -> bool:
    return bool(getattr(stated, field) != getattr(needed, field))
