"""Answer the calls about charging profiles in the charger's place."""

import math
from dataclasses import replace

from csms.config.errors import InputError
from csms.control import events
from csms.control.caps import MOST_CAPS, Cap, Capped, Criteria, Purpose, Source
from csms.control.driver.wire import Payload
from csms.control.status.charger import ChargerStatus, ConnectorStatus
from csms.gateway import fields
from csms.gateway.v16 import foreign_profiles
from csms.runtime.site.site import Site

LONGEST_COMPOSITE_SECONDS = 7 * 86400
MOST_COMPOSITE_EDGES = 1000


def set_profile(site: Site, charger: ChargerStatus, source: Source, payload: Payload) -> Payload:
    """Its `transactionId` is the charger's. Raises `InputError` for what a charger would reject."""
    number = _connector(charger, payload)
    profile = payload.get("csChargingProfiles")
    cap = foreign_profiles.cap(source, number, profile, site.clock.now())
    if cap.purpose == Purpose.SESSION:
        connector = charger.connector(number)
        session = connector.session_id if connector else None
        names = None, connector and connector.transaction_id
        if session is None or (profile or {}).get("transactionId") not in names:
            raise InputError("a TxProfile needs that transaction to be running on its connector")
        cap = replace(cap, session=session)
    _hold(site, charger, cap)
    return {"status": "Accepted"}


def take_from_remote_start(
    site: Site, charger: ChargerStatus, source: Source, payload: Payload
) -> Criteria | None:
    """Takes the profile out of the payload. Returns how to clear it, if the start is refused."""
    if (profile := payload.pop("chargingProfile", None)) is None:
        return None
    cap = foreign_profiles.cap(source, _connector(charger, payload), profile, site.clock.now())
    if cap.purpose != Purpose.SESSION:
        raise InputError("the profile of a remote start must be a TxProfile")
    if (connector := charger.connector(cap.connector)) and connector.session_id is not None:
        return None  # the charger will refuse, and the present car's own must not be replaced
    _hold(site, charger, cap)
    return Criteria(source, cap.id)


def clear_profiles(site: Site, charger: ChargerStatus, source: Source, payload: Payload) -> Payload:
    criteria = foreign_profiles.criteria(source, payload)
    if not any(map(criteria.match, charger.caps.held)):
        return {"status": "Unknown"}
    site.tell(events.CapsCleared(charger.id, criteria))
    return {"status": "Accepted"}


def composite_schedule(
    site: Site, charger: ChargerStatus, source: Source, payload: Payload
) -> Payload:
    """What that source's profiles and the charger's rating allow. The plan may give less."""
    number = _connector(charger, payload)
    now = math.floor(site.clock.now())
    hookup = charger.hookup
    seconds = min(max(fields.integer(payload.get("duration")) or 0, 0), LONGEST_COMPOSITE_SECONDS)
    unit = payload.get("chargingRateUnit") or ("W" if hookup.dc else "A")
    if unit not in ("A", "W"):
        raise InputError("chargingRateUnit must be A or W")
    places = [
        _place(charger, each, now) for each in charger.connectors if number in (0, each.number)
    ]
    periods: list[tuple[int, float]] = []
    time = float(now)
    for _ in range(MOST_COMPOSITE_EDGES):
        amps = sum(min(charger.caps.connector_a(source, p, time), hookup.max_a) for p in places)
        amps = min(amps, charger.caps.charger_a(source, places[0], time), hookup.shared_a or amps)
        limit = round(amps * places[0].watts_per_a) if unit == "W" else round(amps, 1)
        if not periods or periods[-1][1] != limit:
            periods.append((round(time - now), limit))
        time = min(charger.caps.next_edge(time, place.began) for place in places) + 1e-3
        if time >= now + seconds:
            break
    else:
        seconds = round(time - now)
    return foreign_profiles.composite(number, now, seconds, unit, periods)


def _place(charger: ChargerStatus, connector: ConnectorStatus, now: float) -> Capped:
    if session := connector.session:
        return replace(session.capped, began=math.floor(session.capped.began))
    return Capped(
        connector.number, session=None, began=now, watts_per_a=charger.hookup.watts_per_a[-1]
    )


def _connector(charger: ChargerStatus, payload: Payload) -> int:
    number = fields.integer(payload.get("connectorId", 0))
    if number is None or not 0 <= number <= len(charger.connectors):
        raise InputError("the charger has no such connector")
    return number


def _hold(site: Site, charger: ChargerStatus, cap: Cap) -> None:
    for old in charger.caps.held:
        if old.valid_to and old.valid_to < site.clock.now():
            site.tell(events.CapsCleared(charger.id, Criteria(old.source, old.id)))
    if sum(old.source == cap.source for old in charger.caps.kept_beside(cap)) >= MOST_CAPS:
        raise InputError(f"the charger has {MOST_CAPS} profiles already")
    site.tell(events.CapSet(charger.id, cap))
