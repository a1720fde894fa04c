"""Whose a token, a password or a cookie is.

The database is asked at every request, so that what has ended has ended on every node. While it
cannot be read, whoever was at work just before may go on.
"""

import asyncio
import contextlib
import hmac
import os
import secrets
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import SQLAlchemyError

from csms.operations import passwords
from csms.operations.actors import OPERATOR, VIEWER, Actor
from csms.operations.errors import TooOftenError, UnavailableError
from csms.store import users
from csms.store.queries import shared_secret
from csms.store.users import User, digest_of
from csms.web.guessing import Failures

T = TypeVar("T")
COOKIE = "taper"
COOKIE_SECONDS = 12 * 3600
DATABASE_SECONDS = 2  # that a request waits to learn whose it is
MOST_REMEMBERED = 10_000  # answers
AT_WORK_SECONDS = 30  # between requests, for an answer to stand through an outage
RETRY_SECONDS = 1  # to store a log-out


class Login(NamedTuple):
    """Somebody who has proved who they are."""

    actor: Actor
    secret: str  # the hash of what they proved it with. It signs the cookie, which so ends with it


class Access:
    """For the tokens that people share, and for users."""

    def __init__(self, engine: Engine, shared: list[Login], cookie_key: str) -> None:
        self._engine = engine
        self._shared = shared
        self._cookie_key = cookie_key
        self._by_address = Failures(allowed=10)
        self._by_name = Failures(allowed=30)
        self.bearers = Failures(allowed=100)
        # By a cookie's or a token's digest, with the time of its last use.
        self._answers: OrderedDict[str, tuple[Actor, float]] = OrderedDict()
        self._ending: dict[str, asyncio.Task[None]] = {}  # log-outs that wait for the database
        self._threads = ThreadPoolExecutor(2, "access")  # no export or report stands in their way

    @staticmethod
    def load(engine: Engine, token: str | None = None) -> tuple["Access", str | None]:
        """Also returns the operator's token if it has just been made; only its hash is stored."""
        made = None
        if token := token or os.environ.get("CSMS_API_TOKEN"):
            digest = digest_of(token)
        else:
            proposed = secrets.token_urlsafe(24)
            digest = shared_secret(engine, "token", digest_of(proposed))
            made = proposed if digest == digest_of(proposed) else None
        shared = [Login(OPERATOR, digest)]
        if read_only := os.environ.get("CSMS_READ_TOKEN"):
            shared.append(Login(VIEWER, digest_of(read_only)))
        return Access(engine, shared, shared_secret(engine, "cookie", secrets.token_hex(32))), made

    @contextlib.contextmanager
    def guess(self, address: str, name: str | None) -> Iterator[None]:
        """It counts as wrong if it raises, unless it could not be checked."""
        counters = [(self._by_address, address)]
        if name:
            counters.append((self._by_name, digest_of(users.key_of(name))))
        if wait := max(failures.wait_seconds(key) for failures, key in counters):
            raise TooOftenError(wait)
        for failures, key in counters:
            failures.add(key)
        wrong = True
        try:
            yield
            wrong = False
        except (UnavailableError, SQLAlchemyError):
            wrong = False
            raise
        finally:
            for failures, key in () if wrong else counters:
                failures.take_back(key)

    async def has_users(self) -> bool:
        """If that is not known, it may have."""
        with contextlib.suppress(UnavailableError):
            return bool(await self._ask(users.everybody))
        return True

    def shared_login(self, token: str) -> Login | None:
        given = digest_of(token)
        return next((e for e in self._shared if hmac.compare_digest(given, e.secret)), None)

    async def user_login(self, name: str, password: str) -> Login | None:
        user = await self._ask(lambda each: users.find(each, name)) if name.isprintable() else None
        right = await passwords.matches(password, user.password_hash if user else None)
        return _login_of(user) if right else None

    async def of_token(self, token: str) -> Actor | None:
        if shared := self.shared_login(token):
            return shared.actor

        def find(connection: Connection) -> Actor | None:
            user = users.owner_of(connection, token)
            return Actor.of(user) if user else None

        return await self._find(f"token {token}", find)

    def cookie(self, login: Login) -> str:
        name = login.actor.name.encode().hex() if login.actor.is_user else ""
        stamp = f"{int(time.time()) + COOKIE_SECONDS}-{secrets.token_hex(8)}-{name}"
        cookie = f"{stamp}.{self._sign(login, stamp)}"
        self._remember(cookie, login.actor)
        return cookie

    async def of_cookie(self, cookie: str) -> Actor | None:
        stamp, _, signature = cookie.partition(".")
        try:
            expires, _, name_in_hex = stamp.split("-")
            name = bytes.fromhex(name_in_hex).decode()
            if (
                cookie in self._ending
                or time.time() >= int(expires)
                or not (cookie.isascii() and name.isprintable())
            ):
                return None
        except ValueError:
            return None

        def find(connection: Connection) -> Actor | None:
            logins = [_login_of(users.find(connection, name))] if name else self._shared
            for login in filter(None, logins):
                if hmac.compare_digest(signature, self._sign(login, stamp)):
                    return None if users.has_ended(connection, cookie) else login.actor
            return None

        return await self._find(cookie, find)

    async def end(self, cookie: str) -> None:
        """If the database is away, it has ended here, and is stored once that is back."""
        self._remember(cookie, None)
        self._ending[cookie] = storing = asyncio.create_task(self._store_end(cookie))
        await asyncio.wait([storing], timeout=2 * DATABASE_SECONDS)

    def see_users_changed(self) -> None:
        kept = ((key, each) for key, each in self._answers.items() if not each[0].is_user)
        self._answers = OrderedDict(kept)

    async def _store_end(self, cookie: str) -> None:
        until = time.time() + COOKIE_SECONDS
        while cookie in self._ending:
            try:
                await asyncio.to_thread(users.end_login, self._engine, cookie, until)
                del self._ending[cookie]
            except SQLAlchemyError:
                await asyncio.sleep(RETRY_SECONDS)

    async def _find(self, secret: str, find: Callable[[Connection], Actor | None]) -> Actor | None:
        try:
            actor = await self._ask(find)
        except UnavailableError:
            actor, used_at = self._answers.get(digest_of(secret), (None, 0.0))
            if actor is None or time.monotonic() > used_at + AT_WORK_SECONDS:
                raise
        self._remember(secret, actor)
        return actor

    def _remember(self, secret: str, actor: Actor | None) -> None:
        self._answers.pop(key := digest_of(secret), None)
        if actor:
            self._answers[key] = actor, time.monotonic()
        if len(self._answers) > MOST_REMEMBERED:
            self._answers.popitem(last=False)

    async def _ask(self, job: Callable[[Connection], T]) -> T:
        def read() -> T:
            with self._engine.begin() as connection:
                return job(connection)

        try:
            async with asyncio.timeout(DATABASE_SECONDS):
                return await asyncio.get_running_loop().run_in_executor(self._threads, read)
        except (SQLAlchemyError, TimeoutError):
            raise UnavailableError("the database cannot be read just now") from None

    def _sign(self, login: Login, stamp: str) -> str:
        key = f"{self._cookie_key}{login.actor.name}{login.secret}".encode()
        return hmac.new(key, stamp.encode(), "sha256").hexdigest()


def renew_token(engine: Engine) -> str:
    shared_secret(engine, "token", digest_of(token := secrets.token_urlsafe(24)), replace=True)
    return token


def _login_of(user: User | None) -> Login | None:
    return Login(Actor.of(user), user.password_hash) if user and user.password_hash else None
