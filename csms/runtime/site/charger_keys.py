"""What has changed over OCPP of each charger's credentials. Only hashes are kept.

The newest password is the only one, whether it was sent to the charger or written in the site file.
A security profile falls only on the operator's word: a lower one in the site file, or a reset.
"""

import functools
import hashlib
from collections.abc import Callable, Sequence
from typing import Any

from csms.config.passwords import ROUNDS, matches_hash
from csms.config.site import ChargerTable
from csms.store.journal import Journal

MOST_OFFERED = 4  # passwords that a charger may have taken without a reply
MOST_CERTIFICATES = 20  # of those that were signed, and of those that have been replaced


class StoredKeys:
    """See `gateway.security.authentication.ChargerKeys`."""

    def __init__(
        self, stored: dict[str, Any], journal: Journal, is_unlisted: Callable[[str], bool]
    ) -> None:
        self._stored = stored
        self._journal = journal
        self._is_unlisted = is_unlisted

    def in_use(self, table: ChargerTable) -> str | None:
        hashed: str | None = self._passwords(table).get("in_use")
        return hashed

    def offered(self, table: ChargerTable) -> list[str]:
        return list(self._passwords(table).get("offered", ()))

    def superseded(self, table: ChargerTable) -> str | None:
        known = self._passwords(table)
        if known.get("in_use") or known.get("superseded_by") != table.password_hash:
            return None
        return known.get("superseded")

    def offer(self, table: ChargerTable, hashed: str) -> None:
        offered = [*self.offered(table), hashed][-MOST_OFFERED:]
        self._put(table.id, offered=offered, replaces=_fingerprint(table) or self._replaced(table))

    def withdraw(self, table: ChargerTable, hashed: str) -> None:
        self._put(table.id, offered=[each for each in self.offered(table) if each != hashed])

    def used(self, table: ChargerTable, hashed: str) -> None:
        if hashed in (offered := self.offered(table)):
            self._put(table.id, in_use=hashed, offered=offered[offered.index(hashed) + 1 :])

    def proof(self, table: ChargerTable) -> str:
        return str(self._of(table.id).get("proof", ""))

    def see_proof(self, table: ChargerTable, proof: str) -> None:
        self._put(table.id, proof=proof)

    def profile(self, table: ChargerTable) -> int:
        return max(table.security_profile or 0, int(self._profiles(table).get("profile", 0)))

    def offered_profile(self, table: ChargerTable) -> int:
        offered = int(self._profiles(table).get("offered_profile", 0))
        return offered if offered > self.profile(table) else 0

    def offer_profile(self, table: ChargerTable, profile: int) -> None:
        self._put(table.id, offered_profile=profile)

    def reached(self, table: ChargerTable, profile: int) -> None:
        if profile:
            written = table.security_profile or self._of(table.id).get("written_profile")
            self._put(table.id, profile=profile, written_profile=written)

    def proves_itself(self, table: ChargerTable) -> bool:
        """Whether whoever has connected as that charger has shown any credentials."""
        return self.has_password(table) or bool(self.profile(table))

    def has_password(self, table: ChargerTable) -> bool:
        return bool(table.password or table.password_hash or self.in_use(table))

    def serial_numbers(self, table: ChargerTable) -> list[str]:
        if table.serial_number:
            return [table.serial_number]
        return list(self._of(table.id).get("serial_numbers", ()))

    def see_serial_numbers(self, table: ChargerTable, numbers: Sequence[str]) -> None:
        """In a boot. With no credentials, anybody might have sent it."""
        if numbers and self.proves_itself(table):
            self._put(table.id, serial_numbers=list(numbers))

    def see_signed(self, table: ChargerTable, fingerprint: str) -> None:
        signed = [*self._of(table.id).get("signed", ()), fingerprint]
        self._put(table.id, signed=signed[-MOST_CERTIFICATES:])

    def certificate(self, charger: str) -> str | None:
        return self._of(charger).get("certificate")

    def is_outdated(self, charger: str, fingerprint: str) -> bool:
        return fingerprint in self._of(charger).get("outdated", ())

    def has_shown(self, charger: str, fingerprint: str) -> bool:
        return self.certificate(charger) == fingerprint or self.is_outdated(charger, fingerprint)

    def was_signed_before_reset(self, charger: str, fingerprint: str) -> bool:
        """Of one that Taper has signed. The old unit may have had more than are remembered."""
        known = self._of(charger)
        since = [*known.get("signed", ()), *known.get("shown", ())]
        return bool(known.get("was_reset")) and fingerprint not in since

    def see_certificate(self, table: ChargerTable, fingerprint: str) -> None:
        """Once it has used a newly signed one, those before it are of no use to a thief."""
        known = self._of(table.id)
        if fingerprint in (signed := known.get("signed", [])):
            place = signed.index(fingerprint)
            earlier = [*known.get("outdated", ()), *known.get("shown", ()), *signed[:place]]
            outdated = _last_certificates([*earlier, known.get("certificate")])
            self._put(table.id, outdated=outdated, shown=[], signed=signed[place + 1 :])
        shown = _last_certificates([*self._of(table.id).get("shown", ()), fingerprint])
        self._put(table.id, certificate=fingerprint, shown=shown)

    def see_edit(self, before: ChargerTable | None, table: ChargerTable) -> None:
        """At a reload, when it can still be seen that a hash is only of the same password."""
        if before and 0 < (table.security_profile or 0) < (before.security_profile or 0):
            self._put(
                table.id, profile=0, offered_profile=0, written_profile=table.security_profile
            )
        if before and before.password and table.password_hash and self._replaced(before):
            plain = before.password.get_secret_value()
            if self._replaced(before) == stretch(plain, table.id) and matches_hash(
                plain.encode(), table.password_hash
            ):
                self._put(table.id, replaces=table.password_hash)

    def see_adoption(self, table: ChargerTable) -> None:
        """A password that is given now is newer than any that is stored."""
        if (table.password or table.password_hash) and self._of(table.id):
            self._put(table.id, in_use=None, offered=[], replaces="")

    def forget(self, charger: str) -> None:
        """The unit has gone, and whoever has it now must not get in with its certificates."""
        known = self._stored.pop(charger, None) or {}
        void = [*known.get("outdated", ()), *known.get("shown", ()), known.get("certificate")]
        self._put(charger, outdated=_last_certificates(void), was_reset=True)

    def _of(self, charger: str) -> dict[str, Any]:
        return self._stored.get(charger) or {}

    def _replaced(self, table: ChargerTable) -> str:
        return str(self._of(table.id).get("replaces", ""))

    def _passwords(self, table: ChargerTable) -> dict[str, Any]:
        """Those that were sent are dropped for good once the site file has another."""
        known = self._of(table.id)
        sent = known.get("in_use") or known.get("offered")
        if sent and not self._is_unlisted(table.id) and _is_other(table, self._replaced(table)):
            # Two hashes may be of one password, and that must not come back to life.
            replaced = self._replaced(table) if known.get("in_use") and table.password_hash else ""
            self._put(
                table.id,
                in_use=None,
                offered=[],
                superseded=_as_hash(replaced, table.id) if replaced else None,
                superseded_by=table.password_hash,
            )
        return self._of(table.id)

    def _profiles(self, table: ChargerTable) -> dict[str, Any]:
        written = table.security_profile
        if written and written < (self._of(table.id).get("written_profile") or 0):
            self._put(table.id, profile=0, offered_profile=0, written_profile=written)
        return self._of(table.id)

    def _put(self, charger: str, **changes: object) -> None:
        if (data := {"replaces": ""} | self._of(charger) | changes) != self._of(charger):
            self._stored[charger] = data
            self._journal.put("key", charger, data)


def _last_certificates(fingerprints: list[str | None]) -> list[str]:
    return list(dict.fromkeys(filter(None, fingerprints)))[-MOST_CERTIFICATES:]


def _fingerprint(table: ChargerTable) -> str:
    if table.password:
        return stretch(table.password.get_secret_value(), table.id)
    return table.password_hash or ""


def _is_other(table: ChargerTable, fingerprint: str) -> bool:
    """Whether the table has a password, and another than that one."""
    if table.password and "$" in fingerprint:
        return not _matches(table.password.get_secret_value(), fingerprint)
    return _fingerprint(table) not in ("", fingerprint)


def _as_hash(fingerprint: str, charger: str) -> str:
    if "$" in fingerprint:
        return fingerprint
    return f"pbkdf2-sha256${ROUNDS}${charger.encode().hex()}${fingerprint}"


@functools.cache
def _matches(password: str, hashed: str) -> bool:
    return matches_hash(password.encode(), hashed)


@functools.cache
def stretch(password: str, charger: str) -> str:
    return hashlib.pbkdf2_hmac("sha256", password.encode(), charger.encode(), ROUNDS).hex()
