"""A charger's credentials (OCPP-J 6.2, and the security whitepaper's profiles 1 to 3)."""

import asyncio
import base64
import binascii
import hashlib
import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

from websockets import Request
from websockets.asyncio.server import ServerConnection

from csms.config import passwords
from csms.config.site import ChargerTable

# The security whitepaper's profiles.
PASSWORD = 1
PASSWORD_AND_TLS = 2
CERTIFICATE = 3


class ChargerKeys(Protocol):
    """The hashes of keys that the operator has set with ChangeConfiguration (whitepaper A01)."""

    def in_use(self, table: ChargerTable) -> str | None:
        """If there is one, it stands in for the site file's password."""

    def offered(self, table: ChargerTable) -> list[str]:
        """Those that the charger may have taken, but has not used yet."""

    def used(self, table: ChargerTable, hashed: str) -> None: ...

    def profile(self, table: ChargerTable) -> int:
        """The lowest security profile with which it may connect; 0 for none."""

    def offered_profile(self, table: ChargerTable) -> int:
        """A higher one that it has been told to move to; 0 for none."""

    def reached(self, table: ChargerTable, profile: int) -> None: ...


class Authenticator:
    """Checks a handshake's credentials. Passwords are hashed off the event loop."""

    def __init__(self) -> None:
        self._verified: dict[str, bytes] = {}  # by hash, so that reconnecting is cheap
        self._checks: dict[str, asyncio.Task[bool]] = {}  # at most one for each hash
        # Threads of its own, so that no query waits behind them, and a core is left for the rest.
        self._threads = ThreadPoolExecutor(max((os.cpu_count() or 1) - 1, 1), "passwords")

    async def objection(
        self, connection: ServerConnection, request: Request, table: ChargerTable, keys: ChargerKeys
    ) -> str:
        """Why it may not come in, or nothing."""
        tls = connection.transport.get_extra_info("ssl_object")
        offered = keys.offered_profile(table)
        if offered and not await self._objection(offered, tls, request, table, keys):
            keys.reached(table, offered)  # from now on, nothing less will do (whitepaper A05)
            return ""
        return await self._objection(keys.profile(table), tls, request, table, keys)

    async def _objection(
        self, profile: int, tls: Any, request: Request, table: ChargerTable, keys: ChargerKeys
    ) -> str:
        if profile >= PASSWORD_AND_TLS and tls is None:
            return "it did not use TLS"
        if profile == CERTIFICATE:
            subject = (tls.getpeercert() or {}).get("subject", ())
            names = [value for part in subject for key, value in part if key == "commonName"]
            return "" if table.id in names else "it showed no certificate with its id as the name"
        given = _password(request, table.id)
        for hashed in keys.offered(table):
            if given is not None and await self._matches(given, hashed):
                keys.used(table, hashed)
                return ""
        in_use = keys.in_use(table) or table.password_hash
        if not (in_use or table.password):
            return "it has no password" if profile else ""
        if given is None:
            return "it gave no password, or not its id as the user name"
        if in_use:
            right = await self._matches(given, in_use)
        else:
            plain = table.password.get_secret_value() if table.password else ""
            right = passwords.matches_plain(given, plain)
        return "" if right else "its password was wrong"

    async def _matches(self, given: bytes, hashed: str) -> bool:
        """After a start, thousands may queue here for longer than a charger waits. So a check goes
        on when its charger has hung up, and the next attempt finds it done."""
        digest = hashlib.sha256(given).digest()
        while self._verified.get(hashed) != digest:
            if hashed not in self._checks:
                self._checks[hashed] = asyncio.create_task(self._check(given, digest, hashed))
                return await asyncio.shield(self._checks[hashed])
            await asyncio.wait([self._checks[hashed]])
        return True

    async def _check(self, given: bytes, digest: bytes, hashed: str) -> bool:
        loop = asyncio.get_running_loop()
        try:
            right = await loop.run_in_executor(self._threads, passwords.matches_hash, given, hashed)
        finally:
            del self._checks[hashed]
        if right:
            self._verified[hashed] = digest
        return right


def _password(request: Request, charger: str) -> bytes | None:
    headers = request.headers.get_all("Authorization")
    scheme, _, encoded = (headers[0] if headers else "").partition(" ")
    try:
        credentials = base64.b64decode(encoded.strip() + "==")
    except (binascii.Error, ValueError):
        return None
    user = f"{charger}:".encode()  # an id may itself hold a colon
    basic = scheme.lower() == "basic" and credentials.startswith(user)
    return credentials[len(user) :] if basic else None
