"""Users, their passwords and tokens, and the audit log."""

from dataclasses import dataclass
from typing import ClassVar

from sqlalchemy import ColumnElement

from csms.config.errors import InputError, suggest
from csms.operations import inputs
from csms.operations.accounts import Accounts
from csms.operations.actors import Right
from csms.operations.errors import ForbiddenError
from csms.operations.operation import Operation, Place, Read, Result
from csms.operations.paging import Page, Window
from csms.operations.views import View
from csms.runtime.node.node import Node
from csms.store import search, tables
from csms.store.users import NO_SITE


@dataclass(frozen=True)
class UserOperation(Operation[Result]):
    """It belongs to no site, so any node does it."""

    needs: ClassVar[Right] = Right.ADMINISTER

    def accounts(self, node: Node) -> Accounts:
        return Accounts(node.services.engine, self.actor, node.services.clock.now())


@dataclass(frozen=True)
class ListUsers(UserOperation[Page]):
    """By name."""

    window: Window

    async def run(self, node: Node) -> Page:
        return self.window.of(await self.accounts(node).all(), dict)


@dataclass(frozen=True)
class SetUser(UserOperation[View]):
    """A password that is left out stays as it is. A new one ends that user's log-ins."""

    name: str
    change: inputs.UserChange

    async def run(self, node: Node) -> View:
        accounts = self.accounts(node)
        # One that another node serves may have been given there, or on the command line.
        given = {site for user in await accounts.all() for site in user["sites"] or ()}
        known = sorted(filter(self.actor.knows, {*node.directory.site_names, *given}))
        for site in self.change.sites or ():
            if site not in known:
                raise InputError(f"sites: there is no site {site[:64]!r}{suggest(site, known)}")
        return await accounts.put(self.name, self.change)


@dataclass(frozen=True)
class RemoveUser(UserOperation[None]):
    """With their log-ins and tokens."""

    name: str

    async def run(self, node: Node) -> None:
        await self.accounts(node).remove(self.name)


@dataclass(frozen=True)
class ChangePassword(UserOperation[None]):
    """By whoever knows the present one."""

    needs: ClassVar[Right] = Right.OWN_ACCOUNT
    name: str
    change: inputs.PasswordChange

    async def run(self, node: Node) -> None:
        await self.accounts(node).change_password(self.name, self.change)


@dataclass(frozen=True)
class ListTokens(UserOperation[Page]):
    """Without the tokens themselves, which are not kept."""

    needs: ClassVar[Right] = Right.OWN_ACCOUNT
    name: str
    window: Window

    async def run(self, node: Node) -> Page:
        return self.window.of(await self.accounts(node).tokens(self.name), dict)


@dataclass(frozen=True)
class MakeToken(UserOperation[View]):
    """It has whatever rights its user has when it is used."""

    needs: ClassVar[Right] = Right.OWN_ACCOUNT
    name: str
    label: str | None

    async def run(self, node: Node) -> View:
        return await self.accounts(node).make_token(self.name, self.label)


@dataclass(frozen=True)
class RevokeToken(UserOperation[None]):
    """At once, on every node."""

    needs: ClassVar[Right] = Right.OWN_ACCOUNT
    name: str
    token_id: str

    async def run(self, node: Node) -> None:
        await self.accounts(node).revoke_token(self.name, self.token_id)


@dataclass(frozen=True)
class ListUserChanges(UserOperation[Page]):
    """Newest first."""

    window: Window
    text: str | None

    async def run(self, node: Node) -> Page:
        if self.actor.sites is not None:
            raise ForbiddenError("this is for an admin of every site")
        engine = node.services.engine
        return await self.window.rows_in(engine, NO_SITE, tables.audit, *_having(self.text))


@dataclass(frozen=True)
class ListSiteChanges(Read[Page]):
    """Newest first."""

    window: Window
    text: str | None

    async def run_at(self, place: Place) -> Page:
        return await self.window.rows(place.site, tables.audit, *_having(self.text))


def _having(text: str | None) -> list[ColumnElement[bool]]:
    return search.words_in(text, tables.audit.c.actor, tables.audit.c.via, tables.audit.c.action)
