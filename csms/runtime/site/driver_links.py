"""The secret link, printed as a QR code, that leads to each connector's driver's page."""

import secrets

from csms.store.journal import Journal


class DriverLinks:
    """A token for each connector, made when it is first asked for."""

    def __init__(self, stored: dict[str, str], journal: Journal) -> None:
        self._tokens = stored
        self._journal = journal

    def token(self, charger: str, connector: int, renew: bool = False) -> str:
        key = f"{charger}/{connector}"
        if renew or key not in self._tokens:
            self._tokens[key] = secrets.token_urlsafe(16)
            self._journal.put("link", key, self._tokens[key])
        return self._tokens[key]

    def find(self, token: str) -> tuple[str, int] | None:
        for key, known in self._tokens.items():
            if secrets.compare_digest(known.encode(), token.encode(errors="replace")):
                charger, _, connector = key.rpartition("/")
                return charger, int(connector)
        return None
