"""Chargers' passwords and security profiles that were changed over OCPP. Only hashes are kept."""

import functools
import hashlib
from typing import Any

from csms.config.passwords import ROUNDS
from csms.config.site import ChargerTable
from csms.store.journal import Journal

MOST_OFFERED = 4  # passwords that a charger may have taken without a reply


class StoredKeys:
    """A changed key stands in for one password of the site file. If that changes, the file wins."""

    def __init__(self, stored: dict[str, Any], journal: Journal) -> None:
        self._stored = stored
        self._journal = journal

    def in_use(self, table: ChargerTable) -> str | None:
        hashed: str | None = self._of(table).get("in_use")
        return hashed

    def offered(self, table: ChargerTable) -> list[str]:
        return list(self._of(table).get("offered", ()))

    def offer(self, table: ChargerTable, hashed: str) -> None:
        self._put(table, offered=[*self.offered(table), hashed][-MOST_OFFERED:])

    def withdraw(self, table: ChargerTable, hashed: str) -> None:
        self._put(table, offered=[h for h in self.offered(table) if h != hashed])

    def used(self, table: ChargerTable, hashed: str) -> None:
        if hashed in (offered := self.offered(table)):
            self._put(table, in_use=hashed, offered=offered[offered.index(hashed) + 1 :])

    def profile(self, table: ChargerTable) -> int:
        return max(table.security_profile or 0, int(self._of(table).get("profile", 0)))

    def offered_profile(self, table: ChargerTable) -> int:
        offered = int(self._of(table).get("offered_profile", 0))
        return offered if offered > self.profile(table) else 0

    def offer_profile(self, table: ChargerTable, profile: int) -> None:
        self._put(table, offered_profile=profile)

    def reached(self, table: ChargerTable, profile: int) -> None:
        self._put(table, profile=profile)

    def proves_itself(self, table: ChargerTable) -> bool:
        """Whether whoever has connected as that charger has shown any credentials."""
        return bool(
            table.password or table.password_hash or self.in_use(table) or self.profile(table)
        )

    def _of(self, table: ChargerTable) -> dict[str, Any]:
        stored: dict[str, Any] = self._stored.get(table.id, {})
        return stored if stored and stored["replaces"] == _fingerprint(table) else {}

    def _put(self, table: ChargerTable, **changes: object) -> None:
        data = self._of(table) | changes | {"replaces": _fingerprint(table)}
        self._stored[table.id] = data
        self._journal.put("key", table.id, data)


def _fingerprint(table: ChargerTable) -> str:
    if table.password:
        return stretch(table.password.get_secret_value(), table.id)
    return table.password_hash or ""


@functools.cache
def stretch(password: str, charger: str) -> str:
    return hashlib.pbkdf2_hmac("sha256", password.encode(), charger.encode(), ROUNDS).hex()
