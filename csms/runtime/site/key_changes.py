"""Changing a charger's credentials. The new ones are stored before it is told of them, since it may
take them and reconnect before its reply arrives."""

import asyncio
from collections.abc import Awaitable, Callable

from csms.config.passwords import hash_password
from csms.config.site import ChargerTable
from csms.control.commands import Response
from csms.control.driver.wire import NotSentError, RefusedError
from csms.gateway.security.authentication import CERTIFICATE, PASSWORD, PASSWORD_AND_TLS
from csms.runtime.site.site import Site

Send = Callable[[], Awaitable[Response]]


async def change_password(site: Site, table: ChargerTable, password: str, send: Send) -> Response:
    hashed = await asyncio.to_thread(hash_password, password)
    site.keys.offer(table, hashed)
    response = await _offer(site, send, withdraw=lambda: site.keys.withdraw(table, hashed))
    if response.accepted and not response.postponed:  # the old one is void at once (A01.FR.03)
        site.keys.used(table, hashed)
        await site.journal.stored_in_time()
    return response


async def raise_profile(site: Site, table: ChargerTable, profile: int, send: Send) -> Response:
    """The lower security profile is let in until the charger has connected with the higher."""
    before = site.keys.offered_profile(table)
    site.keys.offer_profile(table, profile)
    return await _offer(site, send, withdraw=lambda: site.keys.offer_profile(table, before))


def objection_to_profile(site: Site, table: ChargerTable, profile: int) -> str | None:
    security = site.services.security
    if profile < (present := site.keys.profile(table)):
        return f"it has profile {present}, and may only move up"
    if profile in (PASSWORD, PASSWORD_AND_TLS) and not site.keys.has_password(table):
        return "it needs a password first"
    if profile >= PASSWORD_AND_TLS and not security.tls:
        return "the server needs --tls-cert for that"
    if profile == CERTIFICATE and not security.client_ca:
        return "the server needs --tls-client-ca for that"
    return None


async def _offer(site: Site, send: Send, withdraw: Callable[[], None]) -> Response:
    """The offer stands unless the charger has certainly not taken it."""
    if not await site.journal.stored_in_time():
        withdraw()
        raise NotSentError("the change cannot be stored, so it was not sent")
    try:
        response = await send()
    except (NotSentError, RefusedError) as error:
        if isinstance(error, NotSentError) or error.unsupported:
            withdraw()
        raise
    if response.accepted is False:
        withdraw()
    return response
