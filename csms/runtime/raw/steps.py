"""What is done alike for somebody else's call, whichever version it is written in."""

from collections.abc import Awaitable, Callable

from csms.config.errors import InputError
from csms.control import events
from csms.control.caps import Criteria
from csms.control.commands import Response
from csms.control.driver.wire import Call, Payload
from csms.control.status.charger import ChargerStatus
from csms.gateway.security.authentication import CERTIFICATE
from csms.gateway.shared.raw import UnsafeCommandError
from csms.runtime.site import key_changes
from csms.runtime.site.site import Site

KEPT_AS_CAPS = "SetChargingProfile", "ClearChargingProfile"


async def record_cap(site: Site, charger: ChargerStatus, action: str, sender: str) -> None:
    site.log("info", f"{_sent(sender, action)}, which Taper keeps as a cap.", charger.id)
    await site.journal.stored_in_time()


def announce(site: Site, charger: ChargerStatus, action: str, sender: str) -> None:
    site.calls_to(charger.id)  # nothing is logged or stored for one that is offline
    site.log("info", f"{_sent(sender, action)}.", charger.id)


async def call(site: Site, charger: ChargerStatus, action: str, payload: Payload) -> Payload:
    calls = site.calls_to(charger.id)
    return await calls.call(Call(action, payload, site.config.site.reply_seconds))


def withdraw(
    site: Site,
    charger: ChargerStatus,
    action: str,
    its_cap: Criteria | None,
    reservation: int | None,
    *,
    accepted: bool,
) -> None:
    """A refused start's cap, or the invitation of a reservation that is refused or cancelled."""
    if its_cap and not accepted:
        site.tell(events.CapsCleared(charger.id, its_cap))
    elif reservation is not None and accepted == (action == "CancelReservation"):
        site.tags.cancel_reservation(charger.id, reservation)


async def raise_profile(
    site: Site,
    charger: ChargerStatus,
    profile: int | None,
    key: str,
    send_it: Callable[[], Awaitable[Response]],
) -> None:
    """`key` is what the call names the security profile."""
    if profile is None or not 0 <= profile <= CERTIFICATE:
        raise InputError(f"{key} must be 1, 2 or 3")
    if why := key_changes.objection_to_profile(site, charger.table, profile):
        raise UnsafeCommandError(f"security profile {profile} is refused: {why}")
    await key_changes.raise_profile(site, charger.table, profile, send_it)


def _sent(sender: str, action: str) -> str:
    return f"{sender[0].upper()}{sender[1:]} sent {action}"
