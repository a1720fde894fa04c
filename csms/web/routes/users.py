"""Routes for users, their tokens, and the audit log."""

from collections.abc import AsyncIterator

from fastapi import APIRouter, Depends, Request, Response

from csms.operations import inputs
from csms.operations.catalogue import users
from csms.web.guard import client_of
from csms.web.routes.common import Filter, Paging, TheActor, TheDoor, TheSite, as_json

router = APIRouter(prefix="/api", tags=["Users"])


async def _changing_users(request: Request) -> AsyncIterator[None]:
    yield
    request.app.state.access.see_users_changed()


CHANGES_USERS = [Depends(_changing_users)]


@router.get("/users")
async def list_users(door: TheDoor, actor: TheActor, pager: Paging) -> Response:
    return pager.reply(await door.perform(users.ListUsers(actor, pager.window)))


@router.put("/users/{name}", dependencies=CHANGES_USERS)
async def set_user(door: TheDoor, actor: TheActor, name: str, body: inputs.UserChange) -> Response:
    """Add or change one. With no password, a user has only tokens."""
    return as_json(await door.perform(users.SetUser(actor, name, body)))


@router.delete("/users/{name}", status_code=204, dependencies=CHANGES_USERS)
async def remove_user(door: TheDoor, actor: TheActor, name: str) -> None:
    await door.perform(users.RemoveUser(actor, name))


@router.put("/users/{name}/password", status_code=204, dependencies=CHANGES_USERS)
async def change_password(
    request: Request, door: TheDoor, actor: TheActor, name: str, body: inputs.PasswordChange
) -> None:
    """It ends that user's log-ins. Their tokens stay."""
    with request.app.state.access.guess(client_of(request), actor.name):
        await door.perform(users.ChangePassword(actor, name, body))


@router.get("/users/{name}/tokens")
async def list_tokens(door: TheDoor, actor: TheActor, name: str, pager: Paging) -> Response:
    return pager.reply(await door.perform(users.ListTokens(actor, name, pager.window)))


@router.post("/users/{name}/tokens")
async def make_token(
    door: TheDoor, actor: TheActor, name: str, body: inputs.TokenRequest | None = None
) -> Response:
    """A bearer token with that user's rights. It is shown this once."""
    return as_json(await door.perform(users.MakeToken(actor, name, body.label if body else None)))


@router.delete("/users/{name}/tokens/{token_id}", status_code=204, dependencies=CHANGES_USERS)
async def revoke_token(door: TheDoor, actor: TheActor, name: str, token_id: str) -> None:
    await door.perform(users.RevokeToken(actor, name, token_id))


@router.get("/audit")
async def list_user_changes(
    door: TheDoor, actor: TheActor, pager: Paging, text: Filter = None
) -> Response:
    """Who changed which user, newest first."""
    return pager.reply(await door.perform(users.ListUserChanges(actor, pager.window, text)))


@router.get("/sites/{site}/audit")
async def list_site_changes(
    door: TheDoor, actor: TheActor, site: TheSite, pager: Paging, text: Filter = None
) -> Response:
    """Who changed what at this site, newest first."""
    return pager.reply(await door.perform(users.ListSiteChanges(actor, site, pager.window, text)))
