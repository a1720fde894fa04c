"""What a seed draws before the run: the site, and each charger's quirks."""

from dataclasses import dataclass, field, replace

from csms.config.errors import InputError
from csms.config.site import SiteFile
from simulators.charger.quirks import Quirk as Q
from simulators.charger.v201.quirks import Quirk201 as Q2
from testbed.fault_search import physics
from testbed.sites import make_site, site_data

# A charger has at most one quirk from each line. The number is the chance that it has one.
QUIRKS = [
    (0.2, [Q.RELATIVE_ONLY, Q.ABSOLUTE_ONLY]),
    (0.15, [Q.TX_PROFILE_ONLY, Q.DEFAULT_PROFILE_ONLY, Q.MAX_PROFILE_ONLY, Q.REJECTS_PROFILES]),
    (0.3, [Q.STACK_LEVEL_ZERO, Q.HIDES_STACK_LEVEL]),
    (0.5, [Q.REPLACES_BY_LEVEL]),
    (0.3, [Q.ONE_STACK_OF_DEFAULTS]),
    (0.2, [Q.WATTS_ONLY]),
    (0.7, [Q.WATTS_ON_PHASES_IN_USE, Q.WATTS_ON_ALL_PHASES]),
    (0.6, [Q.IGNORES_VALID_TO, Q.IGNORES_DURATION]),
    (0.4, [Q.OLD_PROFILES]),
    (0.12, [Q.NO_CLEARING, Q.CLEARS_WHOLE_PURPOSE]),
    (0.7, [*[Q.NO_COMPOSITE] * 4, Q.COMPOSITE_ZERO, Q.IDLE_COMPOSITE_UNKNOWN,
           Q.IDLE_COMPOSITE_RATING]),
    (0.4, [Q.CLOCK_FAST, Q.CLOCK_SLOW, Q.CLOCK_HOUR_FAST, Q.CLOCK_LOCAL, Q.CLOCK_1970]),
    (0.4, [Q.SETS_CLOCK, Q.SETS_CLOCK, Q.CLOCK_RESETS]),
    (0.6, [Q.LOSES_TRANSACTION, Q.RESUMES_TRANSACTION, Q.AVAILABLE_AFTER_BOOT]),
    (0.08, [Q.FORGETS_PROFILES, Q.PRE_BOOT_TRANSACTIONS]),
    (0.3, [Q.BUSY_AFTER_BOOT, Q.BUSY_AFTER_BOOT, Q.DEAF_BEFORE_BOOT]),
    (0.2, [Q.BOOTS_ON_RECONNECT]),
    (0.12, [Q.STOPS_AT_ZERO, Q.WAITS_FOR_REMOTE_START, Q.REJECTS_ZERO]),
    (0.4, [Q.READING_OVERTAKES, Q.READING_OVERTAKES, Q.REJECTS_TRIGGERS]),
    (0.4, [Q.STATUS_OVERTAKES, Q.STATUS_QUEUED]),
    (0.3, [Q.STATUS_WITHOUT_TIME]),
    (0.2, [Q.NEVER_STOPS, Q.STOPS_WITH_MINUS_ONE, Q.READS_AFTER_STOP, Q.SIGNED_VALUES]),
    (0.15, [Q.NO_TRANSACTION_ID, Q.EMPTY_TRANSACTION_ID]),
    (0.4, [Q.POWER_ONLY, Q.POWER_ONLY, Q.PER_PHASE_ONLY, Q.KILO_UNITS, Q.CURRENT_ON_NEUTRAL]),
    (0.15, [Q.REGISTER_DROPS, Q.UNREADABLE_VALUES, Q.WRONG_TYPES]),
    (0.1, [Q.CAR_NEEDS_8_A]),
]  # fmt: skip
QUIRKS_201 = [
    (0.6, [Q2.STARTS_AT_PLUG_IN, Q2.STARTS_AT_AUTHORIZATION]),
    (0.2, [Q2.ENDS_AT_UNPLUG]),
    (0.4, [Q2.REUSES_IDS]),
    (0.4, [Q2.KEEPS_TX_PROFILES]),
    (0.15, [Q2.SEQUENCE_ZERO]),
    (0.25, [Q2.REPEATS_EVENTS]),
    (0.25, [Q2.SWAPS_EVENTS]),
    (0.3, [Q2.MULTIPLIERS]),
    (0.3, [Q2.OLD_SAMPLES_AT_END]),
    (0.3, [Q2.TWO_PLUGS]),
    (0.2, [Q2.STATUS_BY_EVENT]),
    (0.15, [Q2.RATE_LIMIT]),
    (0.3, [Q2.NO_REASONS]),
    (0.3, [Q2.NO_PROFILE_LIST, Q2.LISTS_IN_PIECES]),
    (0.2, [Q2.ONE_ITEM_AT_ONCE]),
    (0.3, [Q2.CAR_STATES_NEEDS]),
]  # fmt: skip
# A 2.0.1 station names its own transactions, and has no MicroOcpp setting for charging unbooted.
ONLY_IN_16 = {
    Q.STOPS_WITH_MINUS_ONE, Q.NO_TRANSACTION_ID, Q.EMPTY_TRANSACTION_ID, Q.PRE_BOOT_TRANSACTIONS,
}  # fmt: skip
NEED_AUTOSTART = {Q.LOSES_TRANSACTION, Q.STOPS_AT_ZERO, Q.WAITS_FOR_REMOTE_START}
WIRINGS = ["L1L2L3", "L1L2L3", "L2L3L1", "L3L1L2", "L1", "L2"]
ACROSS = ["L1-L2", "L2-L3", "L1-L3"]
WIRINGS_BY_SUPPLY = {
    "wye": [*WIRINGS, *ACROSS],
    "delta": [*ACROSS, "L1L2L3", "L2L3L1"],
    "split": ["L1-L2", "L1-L2", "L1", "L2"],
}
MIXED_QUIRKS = {
    Q.REPORTS_BOTH_LINES: 0.5, Q.IGNORES_NUMBER_PHASES: 0.15, Q.REJECTS_ONE_PHASE: 0.1,
    Q.CAR_MINDS_SWITCHING: 0.15,
}  # fmt: skip


@dataclass(frozen=True)
class Scenario:
    config: SiteFile
    quirks: dict[str, set[Q]]
    seconds: float  # with faults; a calm follows
    stay_seconds: float
    fault_seconds: float  # between faults, on average
    latecomers: set[str]  # in use before they first connect, and slow to send what they queued
    mixed: bool
    relay: bool  # it has a back end, with a temper
    physics: physics.Physics
    data: dict  # the site file's, for a reload to change
    ocpp201: set[str] = field(default_factory=set)  # the chargers that speak it


def with_both_protocols(chance, drawn):
    """At least one charger of each. A back end would have the 2.0.1 ones charge no car."""
    first, *others, _ = names = chance.sample(list(drawn.quirks), len(drawn.quirks))
    ocpp201 = {first, *(name for name in others if chance.random() < 0.7)}
    quirks = dict(drawn.quirks)
    for name in filter(ocpp201.__contains__, names):
        own = {chance.choice(group) for odds, group in QUIRKS_201 if chance.random() < odds}
        quirks[name] = quirks[name] - ONLY_IN_16 | own
    return replace(
        drawn,
        config=drawn.config.model_copy(update={"backend": None}),
        data={key: table for key, table in drawn.data.items() if key != "backend"},
        quirks=quirks,
        ocpp201=ocpp201,
    )


def draw(chance, hours, mixed, real, relay):
    """A long run is slower in everything, so that a day takes seconds. A site that is not `mixed`
    has only AC chargers between phase and neutral, and one that is not `real` has perfect meters
    on a nominal mains."""
    slow = hours > 4
    reading_seconds = chance.choice([600, 900] if slow else [20, 60])
    circuits = []
    for n in range(chance.choice([0, 0, 1, 2])):
        parent = chance.choice([{}, *({"parent": each["name"]} for each in circuits)])
        circuits.append(
            {"name": f"c{n}", "limit_a": chance.choice([16, 20, [25, 16, 20]])} | parent
        )
    chargers, quirks = [], {}
    for n in range(1, chance.randint(2, 4) + 1):
        own = quirks[f"CP-{n}"] = {chance.choice(q) for odds, q in QUIRKS if chance.random() < odds}
        table = {
            "id": f"CP-{n}",
            "max_a": chance.choice([16, 16, 32]),
            "connectors": 1 if Q.MAX_PROFILE_ONLY in own else chance.choice([1, 1, 2]),
            "wiring": chance.choice(WIRINGS),
            "autostart": bool(own & NEED_AUTOSTART),
        }
        chargers.append(table | chance.choice([{}, *({"circuit": c["name"]} for c in circuits)]))
    site = {
        "limit_a": chance.choice([16, 20, 32, 32, 50]),
        "settle_seconds": chance.choice([2, 10]),
        "reply_seconds": chance.choice([2, 15]),
        "reading_seconds": reading_seconds,
        "slot_minutes": 60 if slow else 15,
        "reserve_unseen": True,
    }
    tables = {"circuits": circuits} | _supply(chance, slow, reading_seconds)
    if mixed:
        _mix(chance, site, chargers, quirks, tables)
    if relay:
        tables["backend"] = {
            "url": "ws://backend.invalid",
            "reply_seconds": chance.choice([20, 60]),
        }
    drawn = physics.Physics(meter_seconds=reading_seconds)
    if real:
        drawn = physics.draw(chance, site, chargers, quirks, tables, slow)
    site["fallback_a"] = chance.choice([0, 0, 6])
    try:
        config = make_site(chargers, site, **tables)
    except InputError:  # the fallback does not fit
        site["fallback_a"] = 0
        config = make_site(chargers, site, **tables)
    seconds = hours * 3600
    latecomers = set() if slow else {name for name in quirks if chance.random() < 0.1}
    return Scenario(
        config=config,
        quirks=quirks,
        seconds=seconds,
        stay_seconds=seconds / (6 if slow else 4),
        # True currents are judged most strictly while all else works, so some runs are quieter.
        fault_seconds=seconds / (chance.choice([8, 16, 40]) if real else 40),
        latecomers=latecomers,
        mixed=mixed,
        relay=relay,
        physics=drawn,
        data=site_data(chargers, site, **tables),
    )


def _mix(chance, site, chargers, quirks, tables):
    """Any supply, with chargers between lines, DC, phase switching, meters and a back end."""
    site["supply"] = supply = chance.choice(["wye", "wye", "wye", "delta", "split"])
    if supply == "wye":
        site["voltage"] = chance.choice([120, 230, 230])
    if chance.random() < 0.3:
        site["max_imbalance_a"] = chance.choice([16, 20])
    for table in chargers:
        own = quirks[table["id"]]
        table["wiring"] = chance.choice(WIRINGS_BY_SUPPLY[supply])
        own |= {each for each, odds in MIXED_QUIRKS.items() if chance.random() < odds}
        if chance.random() < 0.2:
            del table["max_a"]
            table |= {"kind": "dc", "max_kw": chance.choice([4, 11])}
            table |= {"shared_kw": table["max_kw"]} if table["connectors"] > 1 else {}
            own.discard(Q.CAR_NEEDS_8_A)
        elif supply == "wye" and len(table["wiring"]) == 6:
            table["phase_switching"] = chance.random() < 0.8
        if not table.get("phase_switching"):
            own.discard(Q.REJECTS_ONE_PHASE)
    if chance.random() < 0.4:
        tables["backend"] = {"url": "ws://backend.invalid"}
    meter = _meter(chance, site["reading_seconds"])
    for circuit in tables["circuits"]:
        circuit |= {"meter": meter} if chance.random() < 0.4 else {}


def _meter(chance, reading_seconds):
    return {
        "blind_limit_a": chance.choice([0, 0, 12]),
        "stale_seconds": 3 * reading_seconds,
        "profile_seconds": 4 * reading_seconds,
    }


def _supply(chance, slow, reading_seconds):
    """A run starts on Monday at 08:00."""
    start, end = ("11:00", "19:00") if slow else ("08:30", "08:45")
    meter = _meter(chance, reading_seconds)
    cheap = {"from": end, "to": "23:59", "price": 0.1}
    return chance.choice(
        [
            {},
            {"meter": meter},
            {"meter": meter},
            {"limits": [{"from": start, "to": end, "limit_a": chance.choice([0, 12])}]},
            {"tariff": {"price": 0.4, "periods": [cheap]}},
        ]
    )
