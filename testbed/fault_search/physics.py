"""What a seed draws of the mains, the buildings, the meters, and chargers that are a little off."""

from dataclasses import dataclass, field

from simulators.charger.quirks import Quirk as Q
from testbed.mains import lagging
from testbed.meters import Instrument

VOLTAGE_SHARES = [0.9, 0.935, 1.0, 1.0, 1.08, 1.1]
POWER_FACTORS = [1.0, 1.0, 0.95, 0.85, 0.8]
# As in `scenario.QUIRKS`. The first line is for AC chargers only.
QUIRKS = [
    (0.3, [Q.ROUNDS_TO_NEAREST_AMP, Q.ROUNDS_UP, Q.OVERSHOOTS]),
    (0.5, [Q.NO_VOLTAGE]),
    (0.1, [Q.IGNORES_PROFILES_OFFLINE]),
]
OFFERS_MORE = set(QUIRKS[0][1])
METER_FAULTS = [
    *[{}] * 5,
    {"lag_seconds": 15},
    {"lag_seconds": 25},
    {"mean_seconds": 10},
    {"lag_seconds": 5, "mean_seconds": 20},
    {"drops": 0.3},
    {"step_a": 1.0},
    {"frozen": True},  # from its first reading, for a while
    {"unsigned": True},
    {"turned": frozenset({0, 1, 2})},
    {"turned": frozenset({1})},
    {"swapped": True},
]


@dataclass(frozen=True)
class Physics:
    """As it stands, the mains is nominal and every meter is perfect."""

    real: bool = False
    voltage_share: float = 1.0
    meter_seconds: float = 0.0  # between two readings
    instruments: dict = field(default_factory=dict)  # by circuit


def draw(chance, site, chargers, quirks, tables, slow):
    """It also changes the tables of the site file, and the chargers' quirks."""
    for table in chargers:
        own = quirks[table["id"]]
        lines = QUIRKS[table.get("kind") == "dc" :]
        own |= {chance.choice(group) for odds, group in lines if chance.random() < odds}
        if Q.IGNORES_PROFILES_OFFLINE in own and chance.random() < 0.3:
            own.add(Q.REJECTS_CONFIGURATION)
    seconds = site["reading_seconds"] if slow else chance.choice([2, 5, 10])
    instruments = {}
    places = {None: tables} | {each["name"]: each for each in tables["circuits"]}
    for circuit, place in places.items():
        if "meter" in place or chance.random() < (0.2 if circuit else 0.7):
            instrument = instruments[circuit] = _instrument(chance)
            place["meter"] = meter_table(chance, seconds, site["reading_seconds"], instrument)
    return Physics(True, chance.choice(VOLTAGE_SHARES), seconds, instruments)


def meter_table(chance, meter_seconds, reading_seconds, instrument):
    return {
        "blind_limit_a": chance.choice([0, 0, 7, 12]),
        "stale_seconds": max(30, 3 * meter_seconds),
        "profile_seconds": 4 * reading_seconds,
        "unit": "W" if instrument.in_watts else "A",
    }


def building(chance, most_a, instrument, lines):
    """No line of it takes more than `most_a`, which the site file promises with `blind_limit_a`."""
    amps = most_a * chance.choice([0.0, 0.3, 0.6, 1.0])
    power_factor = chance.choice(POWER_FACTORS)
    shape = chance.choice(["even", "even", "one line", "export", "reactive", "reactive"])
    if shape == "export":
        return [lagging(-amps)] * lines
    if shape == "reactive" and not instrument.in_watts:  # which could not see it
        return [lagging(0.7 * amps, 0.0) - 0.1] * lines
    if shape == "one line":
        loaded = chance.randrange(lines)
        return [lagging(min(amps, 32), power_factor) * (line == loaded) for line in range(lines)]
    return [lagging(amps, power_factor)] * lines


def _instrument(chance):
    return Instrument(
        noise_a=chance.choice([0.0, 0.1]),
        in_watts=chance.random() < 0.3,
        one_value=chance.random() < 0.1,
        **chance.choice(METER_FAULTS),
    )
