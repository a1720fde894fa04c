"""The amps that a site file gives away to caution, and what would win them back."""

from collections import defaultdict
from collections.abc import Iterator

from csms.config.checks import circuits_above
from csms.config.hookup import Hookup
from csms.config.meter import MeterTable
from csms.config.site import MIN_A, SiteFile, SiteTable

LIFT_FALLBACK = "Set fallback_a = 0 to lift that; a new car then waits until the server tells it."
LIFT_WATTS = "Read its amps instead, or set power_factor and voltage_tolerance."
LIFT_TOTAL = "Read each line's amps instead, or set uneven_a, power_factor and voltage_tolerance."
LIFT_VOLTAGE = "Have it report Voltage at its inlet, or set voltage_tolerance."
LIFT_IMBALANCE = (
    "Spread the building's load, wire a charger's first phase to a lighter line, have chargers "
    "report the current on each phase, or raise max_imbalance_a."
)


def of_caution(config: SiteFile) -> Iterator[str]:
    site = config.site
    limits = {None: site.amps(site)} | {each.name: each.amps(site) for each in config.circuits}
    yield from _fallback(config, limits)
    for circuit, meter in config.meters.items():
        if meter.unit != "A":
            yield from _watts(site, circuit, meter, min(limits[circuit]))
        elif _gives_one_value(site, meter):
            yield (
                f"the meter{f' on {circuit}' if circuit else ''} gives one value for all lines. A "
                "car on fewer lines loses up to the building's current on its busiest, and cannot "
                "test the meter. Read each line's amps instead."
            )
    in_watts = [c for c in config.chargers if c.kind == "dc" or c.profile_unit == "W"]
    if in_watts and site.voltage_tolerance:
        rated_a = sum(Hookup.of(each, site).max_a * each.connectors for each in in_watts)
        amps = (
            min(rated_a / (1 - site.voltage_tolerance), max(limits[None])) * site.voltage_tolerance
        )
        yield (
            f"a charger that is limited in watts ({', '.join(each.id for each in in_watts[:5])}"
            f"{', …' if in_watts[5:] else ''}) is counted for a mains {site.voltage_tolerance:.0%} "
            f"low, which costs up to {amps:.1f} A. {LIFT_VOLTAGE}"
        )
    if site.max_imbalance_a and config.meter:
        yield (
            "a new car may have one phase, so none can start on a line where the building is more "
            f"than {site.max_imbalance_a - MIN_A:g} A above another. {LIFT_IMBALANCE}"
        )


def _fallback(config: SiteFile, limits: dict[str | None, list[float]]) -> Iterator[str]:
    site = config.site
    aside_a: dict[tuple[str | None, int], float] = defaultdict(float)
    hookups = [(each, Hookup.of(each, site)) for each in config.chargers if site.fallback_a]
    places = {
        each.id: [
            (name, line) for name in circuits_above(config, each.circuit) for line in hookup.lines
        ]
        for each, hookup in hookups
    }
    for each, hookup in hookups:
        for place in places[each.id]:
            aside_a[place] += each.connectors * min(site.fallback_a, hookup.max_a)
    worst = None
    for each, hookup in hookups:
        for name, line in places[each.id]:
            others_a = aside_a[name, line] - min(site.fallback_a, hookup.max_a)
            lone_a = min(limits[name][line] - others_a, hookup.max_a)
            if worst is None or (-lone_a / hookup.max_a, others_a) > worst[0]:
                worst = (-lone_a / hookup.max_a, others_a), name, limits[name][line], lone_a
    if worst and (others_a := worst[0][1]):
        _, name, limit_a, lone_a = worst
        yield (
            f"fallback_a keeps up to {others_a:g} of {limit_a:g} A on {name or site.name} for "
            f"connectors with no car, so a lone car gets at most {lone_a:g} A. {LIFT_FALLBACK}"
        )


def _gives_one_value(site: SiteTable, meter: MeterTable) -> bool:
    values = meter.paths or (meter.modbus and meter.modbus.registers) or ()
    return site.lines > 1 and len(values) == 1


def _watts(
    site: SiteTable, circuit: str | None, meter: MeterTable, limit_a: float
) -> Iterator[str]:
    building_a = limit_a / 3
    one_value = _gives_one_value(site, meter)
    bare = isinstance(meter.topic, str) and not meter.paths and site.lines > 1  # it may be either
    costs_a = {
        total: meter.counted_a(building_a, 1 - site.voltage_tolerance, site.lines if total else 1)
        - building_a
        for total in (False, True)
    }
    if not costs_a[one_value or bare]:
        return
    place = f" on {circuit}" if circuit else ""
    unknown = (
        "voltage, the power factor and the busiest line"
        if one_value
        else "voltage and the power factor"
    )
    text = (
        f"the meter{place} gives watts, which hide the {unknown}. Beside a building at "
        f"{building_a:.0f} A, that costs the chargers {costs_a[one_value]:.1f} A"
    )
    if bare:
        text += f", or {costs_a[True]:.1f} A if it gives one value for all lines"
    yield f"{text}. {LIFT_TOTAL if one_value else LIFT_WATTS}"
