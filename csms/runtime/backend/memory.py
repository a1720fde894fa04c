"""What must outlive the server of one charger's dealings with a back end."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from csms.config.site import ChargerTable
from csms.control.driver.wire import Payload
from csms.runtime.site.charger_keys import stretch
from csms.store.journal import Journal

MOST_ENDED = 50  # transactions whose ids are kept with no need, for messages after the stop


class Known(NamedTuple):
    """A transaction as a back end knows it."""

    id: int
    accepted: bool
    account: str


class Memory:
    """Its boot, the back end's ids for its sessions, and its key.

    Each belongs to an *account*: one back end, and the id that the charger has there.
    """

    def __init__(
        self, journal: Journal, charger: str, stored: dict[str, Any], account: str
    ) -> None:
        self.account = account  # the present one
        self._journal = journal
        self._charger = charger
        unnoted = account if stored else None  # version 1.1.0 knew of only one
        self.first_account: str | None = stored.get("first_account", unnoted)
        self._booted_at: str | None = stored.get("booted_at", unnoted)
        self._caps_account: str | None = stored.get("caps_account", self._booted_at)
        self._key_account: str | None = stored.get("key_account", unnoted)
        self.last_boot: Payload | None = stored.get("last_boot") or stored.get("boot")
        self._boot_waits = stored.get("boot") is not None
        self.sessions = {
            int(key): Known._make([*known, account][:3])
            for key, known in stored.get("sessions", {}).items()
        }
        self._key: list[str] | None = stored.get("key")  # the password that it replaces, and itself
        if stored and account and "booted_at" not in stored:
            self._save()

    @property
    def moved(self) -> bool:
        """Whether another back end was the last to have it."""
        return self._booted_at not in (None, self.account)

    def boot_due(self, has_booted: bool) -> bool:
        """One that has come to Taper with no boot has come from this back end."""
        return self._boot_waits or self.moved or (has_booted and self._booted_at is None)

    def see_boot(self, payload: Payload) -> None:
        self.last_boot = payload
        self._boot_waits = True
        self._save()

    def see_registration(self, boot: Payload | None) -> None:
        """The present back end has accepted that boot, or needs none."""
        self._boot_waits = self._boot_waits and boot is not self.last_boot
        self._booted_at = self.account
        self._caps_account = self.account
        self.first_account = self.first_account or self.account
        self._save()

    def take_over_caps(self) -> bool:
        """Returns whether the charger's caps were another back end's until now."""
        before = self._caps_account
        self._caps_account = self.account
        self._save()
        return before not in (None, self.account)

    def passwords(self, table: ChargerTable) -> list[bytes | None]:
        """To be tried in turn: back ends differ in whether a key in hex means its bytes."""
        password = configured_password(table)
        if self._key and self._key_account == self.account:
            replaced, key = self._key
            if password is None or replaced == stretch(password, self._charger):
                password = key
        forms: list[bytes | None] = [None if password is None else password.encode()]
        if password and re.fullmatch(r"(?:[0-9a-fA-F]{2}){16,}", password):
            forms.append(bytes.fromhex(password))
        return forms

    def set_key(self, table: ChargerTable, key: str) -> None:
        self._key = [stretch(configured_password(table) or "", self._charger), key]
        self._key_account = self.account
        self._save()

    def add(self, session: int, number: int, accepted: bool, needed: Callable[[int], bool]) -> None:
        """The ids of sessions that are `needed` are kept, however old."""
        self.sessions[session] = Known(number, accepted, self.account)
        for each in [each for each in self.sessions if not needed(each)][:-MOST_ENDED]:
            del self.sessions[each]
        self._save()

    def known(self, session: int) -> Known | None:
        """To the present back end."""
        known = self.sessions.get(session)
        return known if known and known.account == self.account else None

    def session_of(self, number: object) -> int | None:
        wanted = number, self.account
        latest_first = reversed(self.sessions.items())
        return next((n for n, known in latest_first if (known.id, known.account) == wanted), None)

    def _save(self) -> None:
        data = {
            "boot": self.last_boot if self._boot_waits else None,
            "last_boot": self.last_boot,
            "booted_at": self._booted_at,
            "first_account": self.first_account,
            "caps_account": self._caps_account,
            "sessions": {str(session): list(known) for session, known in self.sessions.items()},
            "key": self._key,
            "key_account": self._key_account,
        }
        self._journal.put("backend", self._charger, data)


def configured_password(table: ChargerTable) -> str | None:
    secret = table.backend_password or table.password
    return secret.get_secret_value() if secret else None
