"""What must outlive the server of one charger's dealings with the back end."""

import re
from typing import Any, NamedTuple

from csms.config.site import ChargerTable
from csms.control.driver.wire import Payload
from csms.runtime.site.charger_keys import stretch
from csms.runtime.site.site import Site

MOST_ENDED = 50  # transactions whose ids are kept, for messages that come after the stop


class Known(NamedTuple):
    """A transaction as the back end knows it."""

    id: int
    accepted: bool


class Memory:
    """Its boot, the back end's ids for its sessions, and its key."""

    def __init__(self, site: Site, charger: str, stored: dict[str, Any]) -> None:
        self._site = site
        self._charger = charger
        self.boot: Payload | None = stored.get("boot")  # until the back end has accepted it
        self.sessions = {
            int(key): Known(*known) for key, known in stored.get("sessions", {}).items()
        }
        self._key: list[str] | None = stored.get("key")  # the password that it replaces, and itself

    def passwords(self, table: ChargerTable) -> list[bytes | None]:
        """To be tried in turn: back ends differ in whether a key in hex means its bytes."""
        password = _configured(table)
        if self._key and self._key[0] == stretch(password or "", self._charger):
            password = self._key[1]
        forms: list[bytes | None] = [None if password is None else password.encode()]
        if password and re.fullmatch(r"(?:[0-9a-fA-F]{2}){16,}", password):
            forms.append(bytes.fromhex(password))
        return forms

    def set_key(self, table: ChargerTable, key: str) -> None:
        self._key = [stretch(_configured(table) or "", self._charger), key]
        self._save()

    def set_boot(self, payload: Payload | None) -> None:
        self.boot = payload
        self._save()

    def add(self, session: int, known: Known) -> None:
        self.sessions[session] = known
        status = self._site.status()
        ended = [each for each in self.sessions if status.session(each) is None]
        for each in ended[:-MOST_ENDED]:
            del self.sessions[each]
        self._save()

    def see_use(self, session: int) -> int | None:
        """The back end's id. One that is in use is the last to be forgotten."""
        if known := self.sessions.pop(session, None):
            self.sessions[session] = known
        return known.id if known else None

    def session_of(self, backend_id: object) -> int | None:
        return next(
            (n for n, known in reversed(self.sessions.items()) if known.id == backend_id), None
        )

    def _save(self) -> None:
        sessions = {str(session): list(known) for session, known in self.sessions.items()}
        data = {"boot": self.boot, "sessions": sessions, "key": self._key}
        self._site.journal.put("backend", self._charger, data)


def _configured(table: ChargerTable) -> str | None:
    secret = table.backend_password or table.password
    return secret.get_secret_value() if secret else None
