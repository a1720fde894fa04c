"""Changes to users, for the API and the command line alike. Each is audited in its own commit."""

import asyncio
import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from sqlalchemy import Connection, Engine

from csms.config.errors import InputError
from csms.control.timekeeping import iso
from csms.operations import inputs, passwords
from csms.operations.actors import RESERVED_NAMES, Actor, Right
from csms.operations.errors import ConflictError, ForbiddenError, NotFoundError
from csms.operations.views import View
from csms.store import users
from csms.store.users import User

T = TypeVar("T")
LONGEST_NAME = 64
MOST_TOKENS = 100  # of one user


@dataclass(frozen=True)
class Accounts:
    """The users, as one actor may see and change them.

    An admin who is limited to some sites knows only of users who are limited to those.
    """

    engine: Engine
    actor: Actor
    now: float

    async def all(self) -> list[View]:
        everybody = await self._run(users.everybody, writes=False)
        return [_view(user) for user in everybody if self._manages(user)]

    async def put(self, name: str, change: inputs.UserChange) -> View:
        if not (0 < len(name) <= LONGEST_NAME and name.isprintable()) or "/" in name:
            raise InputError(f"a user's name has 1 to {LONGEST_NAME} characters, and no slash")
        if name != name.strip() or not name.strip(".") or users.key_of(name) in RESERVED_NAMES:
            raise InputError(f"{name!r} cannot be a user's name")
        password = change.password and change.password.get_secret_value()
        new_hash = await passwords.hashed(password) if password else None
        sites = None if change.sites is None else sorted(set(change.sites))

        def store(connection: Connection) -> View:
            old = users.find(connection, name)
            user = User(name, change.role, sites, new_hash or (old.password_hash if old else None))
            if not self._manages(user) or (old and not self._manages(old)):
                raise ForbiddenError("you may manage only users who are limited to your own sites")
            user = replace(user, name=old.name) if old else user
            users.put(connection, user)
            places = "every site" if sites is None else ", ".join(sites) or "no site"
            action = (
                f"{'Changed' if old else 'Added'} the user {user.name}: {user.role} of {places}"
            )
            self._record(connection, f"{action}{', with a new password' if new_hash else ''}")
            return _view(user)

        return await self._run(store)

    async def remove(self, name: str) -> None:
        def store(connection: Connection) -> None:
            users.remove(connection, user := self._find(connection, name))
            self._record(connection, f"Removed the user {user.name}")

        await self._run(store)

    async def change_password(self, name: str, change: inputs.PasswordChange) -> None:
        before = await self._run(lambda each: self._find(each, name), writes=False)
        if not await passwords.matches(change.present.get_secret_value(), before.password_hash):
            raise ForbiddenError("the present password is not right")
        new_hash = await passwords.hashed(change.password.get_secret_value())

        def store(connection: Connection) -> None:
            if self._find(connection, name) != before:
                raise ConflictError("this user has just been changed; try again")
            users.put(connection, replace(before, password_hash=new_hash))
            self._record(connection, f"Changed the password of {before.name}")

        await self._run(store)

    async def tokens(self, name: str) -> list[View]:
        rows = await self._run(
            lambda each: users.tokens_of(each, self._find(each, name)), writes=False
        )
        return [{"id": r["id"], "label": r["label"], "created": iso(r["created"])} for r in rows]

    async def make_token(self, name: str, label: str | None) -> View:
        token = secrets.token_urlsafe(32)

        def store(connection: Connection) -> View:
            user = self._find(connection, name)
            if len(users.tokens_of(connection, user)) >= MOST_TOKENS:
                raise ConflictError(f"a user may have {MOST_TOKENS} tokens; revoke one first")
            token_id = users.add_token(connection, user, token, label, self.now)
            self._record(connection, f"Made the token {token_id} for {user.name}")
            return {"token": token, "id": token_id, "label": label}

        return await self._run(store)

    async def revoke_token(self, name: str, token_id: str) -> None:
        def store(connection: Connection) -> None:
            user = self._find(connection, name)
            if not (token_id.isalnum() and users.revoke_token(connection, user, token_id)):
                raise NotFoundError("this user has no such token")
            self._record(connection, f"Revoked the token {token_id} of {user.name}")

        await self._run(store)

    def _manages(self, user: User) -> bool:
        sites = self.actor.sites
        within = sites is None or (user.sites is not None and sites >= set(user.sites))
        return within and Right.ADMINISTER in self.actor.rights

    def _find(self, connection: Connection, name: str) -> User:
        own = self.actor.is_user and users.key_of(name) == users.key_of(self.actor.name)
        if not (own or Right.ADMINISTER in self.actor.rights):
            raise ForbiddenError("only an admin may do this for another user")
        user = users.find(connection, name) if name.isprintable() else None
        if user is None or not (own or self._manages(user)):
            raise NotFoundError(f"there is no user {name[:LONGEST_NAME]!r}")
        return user

    def _record(self, connection: Connection, action: str) -> None:
        users.record(connection, self.actor.name, self.actor.via, action, self.now)

    async def _run(self, job: Callable[[Connection], T], *, writes: bool = True) -> T:
        def transaction() -> T:
            with self.engine.execution_options(writes=writes).begin() as connection:
                return job(connection)

        return await asyncio.to_thread(transaction)


def _view(user: User) -> View:
    shown = {"name": user.name, "role": user.role, "sites": user.sites}
    return shown | {"has_password": user.password_hash is not None}
