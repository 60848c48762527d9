"""One tick: send a fresh certificate's command, or else replay the stored one, or else brake.

This is the Simplex pattern of run-time assurance. A certificate's reach is clear to its end, and
replaying it keeps the vehicle inside that reach. So once there has been one, there always is.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from rcbf_ros.core.reason import Reason
from rcbf_ros.kernel.checker import Checker
from rcbf_ros.kernel.contract import Certificate, Contact, Situation, Vehicle, Verdict, Withdrawal

_HAZARDS = Reason.OBSTACLE, Reason.ROAD_EDGE, Reason.MODEL_LIMIT


class Proposal(NamedTuple):
    """A proposer's choice among the certificates that it was given on this tick."""

    certificate: Certificate | None
    objection: Reason | None = None  # what stood in the way of the request; only a label


Proposer = Callable[[Any, Checker], Proposal]


def propose_nothing(now: Any, checker: Checker) -> Proposal:
    """With this proposer, the kernel replays its certificate to the end."""
    return Proposal(None)


class Kernel:
    """Guards one vehicle. `certificate` is the one that the last command came from."""

    def __init__(self, vehicle: Vehicle, propose: Proposer) -> None:
        self._vehicle, self.propose = vehicle, propose
        self.certificate: Certificate | None = None
        self._predecessor: Kernel | None = None
        self._loss: Withdrawal | None = None  # why there has been no certificate since the last one

    def tick(self, inputs: Any) -> Verdict:
        """The caller must send the verdict's command, or else call `forget`."""
        verdict = self._decide(self._vehicle.observe(inputs))
        if self._predecessor and not self.certificate:
            inherited = self._predecessor.tick(inputs)
            if self._predecessor.certificate:
                return inherited
        self._predecessor = None
        return verdict

    def succeed(self, old: "Kernel") -> None:
        """Take over from a kernel with other parameters, whose certificate is replayed, by its
        own model, until this kernel has one."""
        self._predecessor = old if old.certificate else old._predecessor
        old.propose = propose_nothing

    def forget(self) -> None:
        """Something other than the verdict was sent, so the certificate no longer holds."""
        self.certificate = self._predecessor = self._loss = None

    def _decide(self, now: Situation) -> Verdict:
        vehicle, stored, withdrawal = self._vehicle, self.certificate, now.withdrawal
        if stored and (departure := vehicle.departure(now, stored)):
            # After an assumption that was known to fail, this is no news.
            mismatch = Withdrawal(Reason.ACTUATOR_MISMATCH, departure)
            withdrawal, stored = withdrawal or stored.withdrawal or mismatch, None

        checker = Checker(vehicle, now, stored)
        try:
            fresh, objection = self.propose(now, checker)
        except Exception as error:
            fresh = objection = None
            detail = f"{type(error).__name__} in a tick: {error}"
            withdrawal = Withdrawal(Reason.INTERNAL_ERROR, detail)

        if fresh and checker.has_issued(fresh):
            certificate, command = fresh, fresh.reach.command
        elif stored and (contact := checker.stored_contact()).gap >= -vehicle.rules.graze:
            certificate = self._carried_on(stored, contact, now)
            command = vehicle.follow(now, certificate)
        else:
            if stored:
                self._loss = _intrusion(checker.stored_contact())
            self.certificate, withdrawal = None, withdrawal or self._loss
            verdict = vehicle.last_resort(now)
            if withdrawal and withdrawal.reason.is_fault:
                verdict = verdict._replace(reason=withdrawal.reason)
            return verdict._replace(detail=withdrawal.detail) if withdrawal else verdict

        self.certificate, self._loss = certificate, None
        if withdrawal := withdrawal or certificate.withdrawal:
            return Verdict(command, withdrawal.reason, certificate.clearance, withdrawal.detail)
        hazard = objection if objection in _HAZARDS else Reason.OBSTACLE
        return Verdict(command, vehicle.label(now, command, hazard), certificate.clearance)

    @staticmethod
    def _carried_on(stored: Certificate, contact: Contact, now: Situation) -> Certificate:
        """The stored certificate. An assumption that fails while it is followed spoils it."""
        withdrawal = _intrusion(contact) if contact.gap < 0 else stored.withdrawal or now.withdrawal
        return replace(stored, clearance=min(stored.clearance, contact.gap), withdrawal=withdrawal)


def _intrusion(contact: Contact) -> Withdrawal:
    if contact.mover:
        detail = f"{contact.mover} has left its envelope, or is new, and is in the way of the stop"
        return Withdrawal(Reason.INFEASIBLE, detail)
    return Withdrawal(Reason.INFEASIBLE, "something has come into the way of the stored stop")
