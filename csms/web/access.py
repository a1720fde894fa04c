"""Tokens, the log-in cookie and the limit on guessing."""

import hashlib
import hmac
import os
import secrets
import time
from collections import OrderedDict
from typing import Literal

from sqlalchemy import Engine

from csms.store.queries import shared_secret

Role = Literal["operator", "viewer"]
COOKIE = "taper"
COOKIE_SECONDS = 12 * 3600
WINDOW_SECONDS = 300  # in which wrong tokens are counted
MAX_CLIENTS = 10_000  # that are remembered


class Access:
    """Tells the role that a token or a cookie stands for."""

    def __init__(self, digests: dict[Role, str], cookie_key: str) -> None:
        self._digests = digests
        self._cookie_key = cookie_key
        self.logins = Failures(allowed=10)
        self.bearers = Failures(allowed=100)
        self._ended: OrderedDict[str, None] = OrderedDict()

    @staticmethod
    def load(engine: Engine, token: str | None = None) -> tuple["Access", str | None]:
        """Also returns the operator's token if it has just been made; only its hash is stored."""
        made = None
        if token := token or os.environ.get("CSMS_API_TOKEN"):
            digests: dict[Role, str] = {"operator": _digest(token)}
        else:
            proposed = secrets.token_urlsafe(24)
            digests = {"operator": shared_secret(engine, "token", _digest(proposed))}
            made = proposed if digests["operator"] == _digest(proposed) else None
        if read_only := os.environ.get("CSMS_READ_TOKEN"):
            digests["viewer"] = _digest(read_only)
        return Access(digests, shared_secret(engine, "cookie", secrets.token_hex(32))), made

    def token_role(self, token: str) -> Role | None:
        given = _digest(token)
        return next(
            (r for r, known in self._digests.items() if hmac.compare_digest(given, known)), None
        )

    def cookie(self, role: Role) -> str:
        stamp = f"{int(time.time()) + COOKIE_SECONDS}-{secrets.token_hex(8)}"
        return f"{stamp}.{self._sign(role, stamp)}"

    def cookie_role(self, cookie: str) -> Role | None:
        stamp, _, signature = cookie.partition(".")
        for role in self._digests:
            if hmac.compare_digest(
                signature.encode(errors="replace"), self._sign(role, stamp).encode()
            ):
                alive = time.time() < int(stamp.partition("-")[0]) and cookie not in self._ended
                return role if alive else None
        return None

    def end(self, cookie: str) -> None:
        self._ended[cookie] = None
        if len(self._ended) > MAX_CLIENTS:
            self._ended.popitem(last=False)

    def _sign(self, role: Role, stamp: str) -> str:
        """The token is part of the key, so that changing it ends its log-ins."""
        key = f"{self._cookie_key}{role}{self._digests[role]}".encode()
        return hmac.new(key, stamp.encode(errors="replace"), "sha256").hexdigest()


def renew_token(engine: Engine) -> str:
    shared_secret(engine, "token", _digest(token := secrets.token_urlsafe(24)), replace=True)
    return token


class Failures:
    """Counts each client's wrong tokens."""

    def __init__(self, allowed: int) -> None:
        self._allowed = allowed
        self._counts: OrderedDict[str, tuple[float, int]] = OrderedDict()

    def wait_seconds(self, client: str) -> int:
        since, count = self._counts.get(client, (0.0, 0))
        return max(int(since + WINDOW_SECONDS - time.monotonic()), 0) * (count >= self._allowed)

    def add(self, client: str) -> None:
        since, count = self._counts.pop(client, (0.0, 0))
        fresh = not count or time.monotonic() > since + WINDOW_SECONDS
        self._counts[client] = (time.monotonic(), 1) if fresh else (since, count + 1)
        if len(self._counts) > MAX_CLIENTS:
            self._counts.popitem(last=False)


def _digest(token: str) -> str:
    return hashlib.sha256(token.strip().encode(errors="replace")).hexdigest()
