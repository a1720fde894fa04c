"""The amps that caution keeps from the cars just now, and what would win them back."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from csms.config import costs as advice
from csms.control.chargers.charger import Connector
from csms.control.chargers.installation import Installation
from csms.control.events import MeterKind
from csms.control.timekeeping import Instant

WORTH_TELLING_A = 0.5
MOST_NAMES = 3
UNPROVEN = (
    "has not yet shown which line is which, or that its export is real. A car's next step may show "
    "it, and so does the meter test."
)


class Cost(NamedTuple):
    """On the line where it is highest."""

    cause: str
    amps: float
    text: str


def of_caution(installation: Installation, now: Instant) -> list[Cost]:
    found = [*_of_chargers(installation), *_of_meters(installation, now)]
    found += _of_imbalance(installation, now)
    return [each for each in found if each.amps >= WORTH_TELLING_A]


def _of_chargers(installation: Installation) -> Iterator[Cost]:
    def for_the_next_car(each: Connector) -> float:
        return each.account.next_car_a if each.account.guarded and not each.transaction else 0.0

    def for_a_low_voltage(each: Connector) -> float:
        assumed = each.account.voltage_share is None
        return _in_use_a(each) * (each.account.voltage_excess - 1) if assumed else 0.0

    if installation.site.fallback_a:
        amps, _ = _on_busiest_line(installation, for_the_next_car)
        text = f"fallback_a keeps {amps:.3g} A for connectors with no car. {advice.LIFT_FALLBACK}"
        yield Cost("fallback", amps, text)
    amps, names = _on_busiest_line(installation, for_a_low_voltage)
    text = f"{amps:.1f} A are kept as the mains may be low at {names}, limited in watts."
    yield Cost("voltage", amps, f"{text} {advice.LIFT_VOLTAGE}")
    amps, names = _on_busiest_line(
        installation, lambda c: _in_use_a(c) * (c.account.overshoot.factor - 1)
    )
    text = f"{amps:.1f} A are kept as {names} gave more than the limit. Check the calibration."
    yield Cost("overshoot", amps, text)


def _in_use_a(connector: Connector) -> float:
    return connector.limit_a if connector.transaction else 0.0


def _on_busiest_line(
    installation: Installation, amps_of: Callable[[Connector], float]
) -> tuple[float, str]:
    """The sum, and the chargers that make it."""
    by_line: dict[int, float] = defaultdict(float)
    names: dict[str, None] = {}
    for connector in installation.connectors:
        if amps := amps_of(connector):
            names[connector.charger.id] = None
            for line in connector.charger.hookup.lines:
                by_line[line] += amps
    named = ", ".join([*names][:MOST_NAMES]) + (", …" if len(names) > MOST_NAMES else "")
    return max(by_line.values(), default=0.0), named


def _of_meters(installation: Installation, now: Instant) -> Iterator[Cost]:
    supply = installation.supply
    limits_a = supply.limits_a(now.calendar)
    for circuit, meter in supply.meters.items():
        if meter.blind(now.elapsed):
            yield from _of_distrust(
                installation, circuit, limits_a[supply.wiring.line_rows[circuit][0][0]]
            )
            continue
        own_a = [limits_a[rows[0]] for rows in supply.wiring.line_rows[circuit]]
        as_read_a = [meter.as_read_a(line, amps) for line, amps in enumerate(own_a)]
        sure_a = [meter.room(line, a, now.elapsed, 0.0).sure_a for line, a in enumerate(own_a)]
        used = {
            each.charger.hookup.lines_of(each.account.phases.known)
            for each in installation.connectors
            if circuit in each.charger.mount.metered
        }
        amps = max(
            (min(as_read_a[n] for n in lines) - min(sure_a[n] for n in lines) for lines in used),
            default=0.0,
        )
        name = f"the meter{f' on {circuit}' if circuit else ''}"
        yield from _of_what_it_cannot_show(installation, circuit, name)
        text = f"{amps:.1f} A are kept as {name}"
        if meter.kind is MeterKind.TOTAL_POWER:
            yield Cost("meter", amps, f"{text} gives one value in watts. {advice.LIFT_TOTAL}")
        elif meter.kind.in_watts and max(line.building_a for line in meter.lines) > 0:
            yield Cost("meter", amps, f"{text} gives watts. {advice.LIFT_WATTS}")
        elif len(meter.trust.followed) == len(own_a) and min(n.read_a for n in meter.lines) < 0:
            yield Cost(
                "meter",
                amps,
                f"{text} shows an export that may be reactive current. That lifts as cars take it.",
            )
        else:
            yield Cost("meter", amps, f"{text} {UNPROVEN}")


def _of_distrust(installation: Installation, circuit: str | None, limit_a: float) -> Iterator[Cost]:
    meter = installation.supply.meters[circuit]
    if meter.trust.fault:
        blind_a = meter.table.blind_limit_a
        place = f" on {circuit}" if circuit else ""
        text = f"The chargers share blind_limit_a, {blind_a:g} of {limit_a:g} A, while the meter"
        yield Cost(
            "distrust", limit_a - blind_a, f"{text}{place} is distrusted. Run the meter test."
        )


def _of_what_it_cannot_show(
    installation: Installation, circuit: str | None, name: str
) -> Iterator[Cost]:
    """The most that it may cost a car which could take more."""
    meter = installation.supply.meters[circuit]
    building_a = max(line.building_a for line in meter.lines)
    behind = {c for c in installation.connectors if circuit in c.charger.mount.metered}
    short = [c for c in behind if c.account.running and c.limit_a < c.charger.hookup.max_a]
    if not short:
        return
    unread_a, names = _on_busiest_line(
        installation, lambda c: _in_use_a(c) if c in behind and c.charger.sends_no_readings else 0.0
    )
    amps = min(unread_a, building_a)
    text = f"Up to {amps:.1f} A are kept as no current is reported by {names}, and so {name}"
    yield Cost("unreported", amps, f"{text} shows it like the building's. Switch on MeterValues.")
    wanted_a = sum(
        each.charger.hookup.max_a - each.limit_a
        for each in short
        if len(each.charger.hookup.lines_of(each.account.phases.known)) < len(meter.lines)
    )
    if meter.kind is MeterKind.BUSIEST_CURRENT:
        amps = min(wanted_a, building_a)
        text = f"Up to {amps:.1f} A are kept from cars on lighter lines, as {name} gives one value"
        yield Cost("one_value", amps, f"{text} for all. Give it each line's amps.")


def _of_imbalance(installation: Installation, now: Instant) -> Iterator[Cost]:
    """Only for a car that may be balanced. One that is known not to be has no more right."""
    if not (imbalance_rows := installation.supply.wiring.imbalance_rows):
        return
    ledger = installation.safety.ledger(now)
    kept_a = {}
    for connector in installation.connectors:
        account = connector.account
        if not account.running or (account.phases.known and account.phases.steady):
            continue
        free_a = {row: ledger.capacity_a[row] - ledger.load_a[row] for row in account.car_rows}
        wanted_a = connector.charger.hookup.max_a - connector.limit_a
        room_a = min(wanted_a, *(a for row, a in free_a.items() if row not in imbalance_rows))
        even_a = min((a for row, a in free_a.items() if row in imbalance_rows), default=room_a)
        too_little = connector.limit_a + even_a < connector.charger.hookup.min_a
        if too_little or even_a < 1:
            kept_a[connector.charger.id] = room_a
    if kept_a:
        name = max(kept_a, key=kept_a.__getitem__)
        text = (
            f"max_imbalance_a keeps up to {kept_a[name]:.1f} A from the car on {name}, which is "
            f"not proven to use all phases. {advice.LIFT_IMBALANCE}"
        )
        yield Cost("imbalance", kept_a[name], text)
