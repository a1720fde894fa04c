"""A charger's credentials (OCPP-J 6.2, and the security whitepaper's profiles 1 to 3)."""

import asyncio
import base64
import binascii
import hmac
import os
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Protocol

from websockets import Request

from csms.config import passwords
from csms.config.site import ChargerTable
from csms.gateway.security.holders import Holder, Shown, Tls
from csms.gateway.security.proofs import Proofs

# The security whitepaper's profiles.
PASSWORD = 1
PASSWORD_AND_TLS = 2
CERTIFICATE = 3
RESET = "If it has been replaced or reset, reset its security in Taper too"


class ChargerKeys(Protocol):
    """What has been changed over OCPP: passwords (whitepaper A01), certificates and profiles."""

    def in_use(self, table: ChargerTable) -> str | None:
        """A password's hash. If there is one, it stands in for the site file's."""

    def offered(self, table: ChargerTable) -> list[str]:
        """Those that the charger may have taken, but has not used yet."""

    def superseded(self, table: ChargerTable) -> str | None:
        """One that it has given up, and that the site file's hash may be of."""

    def used(self, table: ChargerTable, hashed: str) -> None: ...

    def proof(self, table: ChargerTable) -> str:
        """Of the last password that has matched its hash; see `proofs.py`."""

    def see_proof(self, table: ChargerTable, proof: str) -> None: ...

    def profile(self, table: ChargerTable) -> int:
        """The lowest security profile with which it may connect; 0 for none."""

    def offered_profile(self, table: ChargerTable) -> int:
        """A higher one that it has been told to move to; 0 for none."""

    def reached(self, table: ChargerTable, profile: int) -> None: ...
    def serial_numbers(self, table: ChargerTable) -> list[str]: ...
    def certificate(self, charger: str) -> str | None:
        """The fingerprint of the last that it has shown."""

    def is_outdated(self, charger: str, fingerprint: str) -> bool: ...
    def was_signed_before_reset(self, charger: str, fingerprint: str) -> bool: ...
    def see_certificate(self, table: ChargerTable, fingerprint: str) -> None: ...


class Claim(NamedTuple):
    """Who a handshake says that it is."""

    site: str
    table: ChargerTable
    keys: ChargerKeys
    # For each other site that has a charger with that id: whether a fingerprint is known as its.
    namesakes: Callable[[str], Awaitable[list[bool]]]
    is_site: Callable[[str], bool]
    protocol: str | None = None  # that it should get, if it offers several


class Authenticator:
    """Checks a handshake's credentials. Passwords are hashed off the event loop."""

    def __init__(self, proofs: Proofs) -> None:
        self._proofs = proofs
        self._proven: dict[str, str] = {}  # by hash, which several chargers may share
        self._checks: dict[str, asyncio.Task[bool]] = {}  # at most one for each hash
        # Threads of its own, so that no query waits behind them, and a core is left for the rest.
        self._threads = ThreadPoolExecutor(max((os.cpu_count() or 1) - 1, 1), "passwords")

    async def objection(self, tls: Tls | None, request: Request, claim: Claim) -> str:
        """Why it may not come in, or nothing."""
        table = claim.table
        keys = claim.keys
        profile = keys.offered_profile(table)
        if not profile or await self._objection(profile, tls, request, claim):
            profile = keys.profile(table)
            if why := await self._objection(profile, tls, request, claim):
                stored = profile > (table.security_profile or 0)
                return (
                    f"{why}, and it has had security profile {profile}. {RESET}" if stored else why
                )
        keys.reached(table, profile)  # from now on, nothing less will do (A05.FR.09)
        return ""

    async def _objection(
        self, profile: int, tls: Tls | None, request: Request, claim: Claim
    ) -> str:
        table = claim.table
        keys = claim.keys
        if profile >= PASSWORD_AND_TLS and tls is None:
            return "it did not use TLS"
        if profile == CERTIFICATE:
            if (shown := tls and tls.certificate) is None:
                return "it showed no certificate"
            if not (why := await _objection_to_certificate(shown, claim)):
                keys.see_certificate(table, shown.fingerprint)
            return why
        given = _password(request, table.id)
        for hashed in keys.offered(table):
            if given is not None and await self._matches(given, hashed, claim):
                keys.used(table, hashed)
                return ""
        in_use = keys.in_use(table) or table.password_hash
        if not (in_use or table.password):
            return "it has no password" if profile else ""
        if given is None:
            return "it gave no password, or not its id as the user name"
        if in_use:
            right = await self._matches(given, in_use, claim)
        else:
            plain = table.password.get_secret_value() if table.password else ""
            right = passwords.matches_plain(given, plain)
        if right and (superseded := keys.superseded(table)):
            right = not await self._matches(given, superseded, claim)
        return "" if right else "its password was wrong"

    async def _matches(self, given: bytes, hashed: str, claim: Claim) -> bool:
        """At first, thousands may queue here for longer than a charger waits. So a check goes on
        when its charger has hung up, and the next attempt finds it done."""
        proof = self._proofs.of(given, hashed)
        if hmac.compare_digest(claim.keys.proof(claim.table), proof):
            return True
        while not hmac.compare_digest(self._proven.get(hashed, ""), proof):
            if hashed not in self._checks:
                self._checks[hashed] = asyncio.create_task(self._check(given, hashed, proof))
                if not await asyncio.shield(self._checks[hashed]):
                    return False
            else:
                await asyncio.wait([self._checks[hashed]])
        claim.keys.see_proof(claim.table, proof)
        return True

    async def _check(self, given: bytes, hashed: str, proof: str) -> bool:
        loop = asyncio.get_running_loop()
        try:
            right = await loop.run_in_executor(self._threads, passwords.matches_hash, given, hashed)
        finally:
            del self._checks[hashed]
        if right:
            self._proven[hashed] = proof
        return right


async def _objection_to_certificate(shown: Shown, claim: Claim) -> str:
    charger = claim.table.id
    holder = Holder(claim.site, charger, claim.keys.serial_numbers(claim.table))
    if claim.keys.is_outdated(charger, shown.fingerprint):
        return "it showed a certificate that a newer one has replaced"
    if holder.urn in shown.urns and claim.keys.was_signed_before_reset(charger, shown.fingerprint):
        return "it showed a certificate from before its security was reset"
    if shown.urns:
        return "" if holder.urn in shown.urns else "it showed another charger's certificate"
    if not shown.common_names & holder.common_names:
        return "its certificate has neither its id nor its serial number as the name"
    if sites := set(filter(claim.is_site, shown.units)):
        return "" if claim.site in sites else "it showed a certificate of another site"
    # One that names no site belongs to the first charger of that id to show it.
    if charger in shown.common_names and (theirs := await claim.namesakes(shown.fingerprint)):
        own = claim.keys.certificate(charger)
        if own != shown.fingerprint and (own or any(theirs)):
            return "another site has a charger with its id, and its certificate's OU names no site"
    return ""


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
