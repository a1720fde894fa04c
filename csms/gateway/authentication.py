"""A charger's credentials (OCPP-J 6.2, and the security whitepaper's profiles 1 to 3)."""

import asyncio
import base64
import binascii
import hashlib

from websockets import Request

from csms.config import passwords
from csms.config.site import ChargerTable
from csms.gateway.connection import Socket


class Authenticator:
    def __init__(self) -> None:
        self._verified: dict[str, bytes] = {}  # by hash, so that reconnecting is cheap

    async def objection(self, connection: Socket, request: Request, table: ChargerTable) -> str:
        """Why it may not come in, or nothing."""
        tls = connection.transport.get_extra_info("ssl_object")
        if table.security_profile in (2, 3) and tls is None:
            return "it did not use TLS"
        if table.security_profile == 3:
            subject = (tls.getpeercert() or {}).get("subject", ())
            names = [value for part in subject for key, value in part if key == "commonName"]
            return "" if table.id in names else "it showed no certificate with its id as the name"
        if not (table.password or table.password_hash):
            return ""
        headers = request.headers.get_all("Authorization")
        scheme, _, encoded = (headers[0] if headers else "").partition(" ")
        try:
            credentials = base64.b64decode(encoded.strip() + "==")
        except (binascii.Error, ValueError):
            credentials = b""
        user = f"{table.id}:".encode()  # an id may itself hold a colon
        if scheme.lower() != "basic" or not credentials.startswith(user):
            return "it gave no password, or not its id as the user name"
        return (
            "" if await self._matches(credentials[len(user) :], table) else "its password was wrong"
        )

    async def _matches(self, given: bytes, table: ChargerTable) -> bool:
        if table.password:
            return passwords.matches_plain(given, table.password.get_secret_value())
        hashed, digest = table.password_hash or "", hashlib.sha256(given).digest()
        if self._verified.get(hashed) != digest:
            if not await asyncio.to_thread(passwords.matches_hash, given, hashed):
                return False
            self._verified[hashed] = digest
        return True
