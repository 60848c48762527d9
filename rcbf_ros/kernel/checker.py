"""The check that turns a plan into a certificate. It is all that a proposer is given."""

from typing import Any

from rcbf_ros.core.reason import Reason
from rcbf_ros.kernel.contract import Certificate, Contact, Refusal, Situation, Vehicle, Withdrawal
from rcbf_ros.world.sight import SEEN, UNSEEN

_UNSEEN = Withdrawal(Reason.UNSEEN)


class Checker:
    """Serves one tick. `stored` is the last certificate, unless the vehicle has left its reach."""

    def __init__(self, vehicle: Vehicle, now: Situation, stored: Certificate | None) -> None:
        self._vehicle, self._now, self.stored = vehicle, now, stored
        self._issued: list[Certificate] = []
        self._contact: Contact | None = None

    def check(self, plan: Any, spare: float = 0.0) -> Certificate | Refusal:
        """Certify a plan, or refuse it. `spare` asks for more clearance than is required."""
        vehicle, now, spare = self._vehicle, self._now, spare if spare > 0 else 0.0
        reach = vehicle.reach(now, plan)
        if reach is None:
            return Refusal(Reason.MODEL_LIMIT)
        certificate = Certificate(plan, reach, now.time, 0.0, now.withdrawal)
        if reach.top_speed == 0:  # what stands still runs into nothing, so it needs no margin
            certificate.clearance = vehicle.contact(now, certificate).gap
            return self._issue(certificate) if certificate.clearance >= 0 else _TOUCHING

        gap, hazard, moving, withdrawal = vehicle.clearance(now, reach, spare)
        if not gap >= spare:
            return Refusal(hazard, moving=moving)
        sight, rules = vehicle.sight(now, reach), vehicle.rules
        if sight < (UNSEEN if reach.top_speed <= rules.creep else rules.least_sight):
            return Refusal(Reason.OBSTACLE, unseen=True)
        certificate.clearance = gap
        certificate.withdrawal = (_UNSEEN if sight < SEEN else withdrawal) or now.withdrawal
        return self._issue(certificate)

    def has_issued(self, certificate: object) -> bool:
        return any(certificate is issued for issued in self._issued)

    def stored_contact(self) -> Contact:
        """The distance from the rest of the stored reach to what is now known to be there."""
        if self._contact is None:
            assert self.stored
            self._contact = self._vehicle.contact(self._now, self.stored)
        return self._contact

    def has_fallback(self) -> bool:
        """Whether the stored plan is still clear, so that no fresh one is needed."""
        return self.stored is not None and self.stored_contact().gap >= 0

    def _issue(self, certificate: Certificate) -> Certificate:
        self._issued.append(certificate)
        return certificate


_TOUCHING = Refusal(Reason.OBSTACLE)
