"""When to stop, and why. Time is an argument here, so none of this needs ROS to be tested."""

import math
from typing import Generic, TypeVar

from rcbf_ros.core.reason import Reason

T = TypeVar("T")
CLOCK_SKEW = 0.05  # s by which a stamp may lead the clock; /clock itself arrives in steps
_OTHER_CLOCK = "; if it is stamped by another clock, check use_sim_time"


class Fault(Exception):
    """Something that the filter must stop the vehicle for."""

    def __init__(self, reason: Reason, detail: str) -> None:
        super().__init__(detail)
        self.reason, self.detail = reason, detail


class Input(Generic[T]):
    """The newest value from one source, and whether it can be used now."""

    def __init__(self, kind: str, timeout: float, source: str = "", required: bool = False) -> None:
        """`kind` is the first word of its reasons. With no timeout it is optional by default."""
        self._kind, self.timeout, self.source = kind, timeout, source or kind
        self.required = required or timeout < math.inf
        self.clear()

    def clear(self) -> None:
        self.value: T | None = None  # the last good one
        self.stamp = -math.inf
        self._fault: Fault | None = None

    def copy(self, other: "Input[T]") -> None:
        self.value, self.stamp, self._fault = other.value, other.stamp, other._fault

    def check(self, stamp: float, now: float) -> None:
        if stamp > now + CLOCK_SKEW:
            ahead = f"{self.source} is stamped {stamp - now:.3f} s in the future{_OTHER_CLOCK}"
            raise self._failure("FUTURE", ahead)

    def put(self, value: T, stamp: float, now: float) -> None:
        try:
            self.check(stamp, now)
            self.value, self.stamp, self._fault = value, stamp, None
        except Fault as fault:
            self.reject(fault)

    def reject(self, fault: Fault) -> None:
        """A bad message came. The fault stands until a good one does."""
        self._fault = fault

    def fault(self, now: float) -> Fault | None:
        if self._fault or not self.required:
            return self._fault
        if self.value is None:
            return self._failure("MISSING", f"no {self.source} has arrived")
        if (age := now - self.stamp) > self.timeout:
            late = f"{self.source} is {age:.3f} s old, past its timeout of {self.timeout:g} s"
            return self._failure("STALE", late + _OTHER_CLOCK)
        return None

    def _failure(self, how: str, detail: str) -> Fault:
        return Fault(Reason[f"{self._kind.upper()}_{how}"], detail)


class Report(Input[T]):
    """A list of obstacles. One that was overtaken on its way does not replace a newer one."""

    def __init__(self, timeout: float, source: str) -> None:
        super().__init__("obstacles", timeout, source)

    def clear(self) -> None:
        super().clear()
        self.last_heard: tuple[T, float] | None = None  # and its stamp, even if it was overtaken

    def copy(self, other: Input[T]) -> None:
        super().copy(other)
        self.last_heard = None if other.value is None else (other.value, other.stamp)

    def recheck(self, now: float) -> None:
        """A stamp from the future must not make every later report look overtaken."""
        try:
            self.check(self.stamp, now)
        except Fault as fault:
            self.stamp = now
            self.reject(fault)

    def put(self, value: T, stamp: float, now: float) -> None:
        self.last_heard = value, stamp
        if stamp >= self.stamp:
            super().put(value, stamp, now)
