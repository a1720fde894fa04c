"""What a station passes on from others: a car's needs (K15), and external limits (K11 to K13)."""

from csms.control.caps import Cap, Criteria, Purpose, Source
from csms.control.driver.interface import Host
from csms.control.driver.reports import Report, Understood
from csms.control.driver.wire import Payload
from csms.control.events import CapsCleared, CapSet, LimitOwed, NeedsStated
from csms.gateway import fields
from csms.gateway.shared import profiles, words
from csms.gateway.v201 import payloads

PHASES = {"ac_single_phase": 1, "ac_two_phase": 2, "ac_three_phase": 3}
SOURCES: dict[str, Source] = {"ems": "energy manager", "so": "grid operator"}
MOST_KWH = 2000  # more than any vehicle holds
MOST_PERIODS = 1024  # by the schema
SLACK = 1.01  # a car works in watts, and rounds


def charging_needs(host: Host, payload: Payload) -> Understood:
    """Accepted promises a profile, which only a running transaction can be given (K15.FR.03)."""
    evse = payloads.number(fields.get(payload, "evseId"))
    if not 0 < evse <= host.connectors:
        return Understood([], lambda _: {"status": "Rejected"})
    needs = payloads.member(payload, "chargingNeeds")
    ac = payloads.member(needs, "acChargingParameters")
    dc = payloads.member(needs, "dcChargingParameters")
    soc, full_soc = (_within(dc, key, 100, per=100) for key in ("stateOfCharge", "fullSoC"))
    capacity_kwh = _within(dc, "evEnergyCapacity", 1000 * MOST_KWH, per=1000)
    kwh = _within(ac or dc, "energyAmount", 1000 * MOST_KWH, per=1000)
    if kwh is None and capacity_kwh and soc and full_soc and soc < full_soc:
        kwh = capacity_kwh * (full_soc - soc)
    stated = NeedsStated(
        host.table.id,
        evse,
        departure=fields.time(fields.get(needs, "departureTime")),
        kwh=kwh,
        soc=soc,
        capacity_kwh=capacity_kwh,
        min_a=_within(ac, "evMinCurrent", host.hookup.max_a),
        max_a=_within(ac, "evMaxCurrent", fields.LARGEST),
        max_kw=_within(dc, "evMaxPower", fields.LARGEST, per=1000),
        phases=PHASES.get(fields.text(fields.get(needs, "requestedEnergyTransfer")).lower(), 0),
    )
    status = "Accepted" if host.is_running(evse) else "Processing"
    return Understood([stated], lambda _: {"status": status})


def charging_schedule(host: Host, payload: Payload) -> Understood:
    """The car's own. One above its limit is refused, and the limit is sent again (K15.FR.13)."""
    evse = payloads.number(fields.get(payload, "evseId"))
    schedule = payloads.member(payload, "chargingSchedule")
    limit, unit = profiles.highest_limit(schedule)
    if not 0 < evse <= host.connectors or limit is None:
        return Understood([], lambda _: {"status": "Rejected"})
    period = payloads.member(schedule, "chargingSchedulePeriod")
    phases = payloads.number(fields.get(period, "numberPhases")) or None
    amps = limit / host.hookup.watts_per_a[:phases][-1] if unit == "W" else limit
    if amps <= host.car_limit_a(evse) * SLACK:
        return Understood([], lambda _: {"status": "Accepted"})
    return Understood([LimitOwed(host.table.id, evse)], lambda _: {"status": "Rejected"})


def charging_limit(host: Host, payload: Payload) -> Understood:
    """It becomes a cap, so the plan knows of it. With no schedule there is nothing to go by."""
    evse = payloads.number(fields.get(payload, "evseId"))
    source = _source(payloads.member(payload, "chargingLimit"))
    schedule = payloads.member(payload, "chargingSchedule")
    given = fields.objects(fields.get(schedule, "chargingSchedulePeriod"))[:MOST_PERIODS]
    pairs = (
        [fields.number(fields.get(each, k)) for k in ("startPeriod", "limit")] for each in given
    )
    periods = [(at, limit) for at, limit in pairs if at is not None and limit is not None]
    in_watts = fields.text(fields.get(schedule, "chargingRateUnit")).upper() == "W"
    found: list[Report] = [CapsCleared(host.table.id, Criteria(source, connector=evse))]
    usable = periods and min(map(min, periods)) >= 0 and (in_watts or not host.hookup.dc)
    if usable and evse <= host.connectors:
        cap = Cap(
            source,
            id=evse,
            connector=evse,
            purpose=Purpose.DEFAULT if evse else Purpose.CHARGER,
            level=0,
            in_watts=in_watts,
            periods=tuple(sorted(periods)),
            start=fields.time(fields.get(schedule, "startSchedule")),
            duration=fields.number(fields.get(schedule, "duration")),
        )
        found = [CapSet(host.table.id, cap)]
    return Understood(found, words.nothing)


def cleared_limit(host: Host, payload: Payload) -> Understood:
    evse = payloads.number(fields.get(payload, "evseId")) or None
    cleared = CapsCleared(host.table.id, Criteria(_source(payload), connector=evse))
    return Understood([cleared], words.nothing)


def _source(payload: Payload) -> Source:
    return SOURCES.get(fields.text(fields.get(payload, "chargingLimitSource")).lower(), "charger")


def _within(payload: Payload, key: str, most: float, per: float = 1.0) -> float | None:
    """Cars write 0 for what they do not know."""
    value = fields.number(fields.get(payload, key))
    return value / per if value is not None and 0 < value <= most else None
