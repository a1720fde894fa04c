"""Known faults, put in one at a time to show that the search finds each.

Each replaces only public functions, and says what a site must have for it to show.
"""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple
from unittest import mock

from csms.config.hookup import Hookup
from csms.config.meter import MeterTable
from csms.config.site import BackendTable
from csms.control.chargers import dispatcher, watts
from csms.control.chargers.charger import Connector
from csms.control.chargers.clock import ChargerClock
from csms.control.chargers.delivery import Delivery
from csms.control.records.register import Register
from csms.control.safety import bookkeeping, freeing, verdict
from csms.control.safety.account import Account, Overshoot
from csms.control.safety.evidence import Fact, Outcome, SeemsStopped
from csms.control.safety.ledger import Ledger
from csms.control.safety.meters.building import Doubts, Line
from csms.control.safety.meters.meter import Meter
from csms.control.safety.meters.trust import Trust
from csms.control.safety.wiring import Wiring
from csms.control.sessions import autostart, phase_switching
from csms.gateway.shared import profiles
from csms.gateway.shared.clearing import Clearing
from csms.gateway.shared.dialect import TX, Dialect
from csms.gateway.shared.phrasebook import Configuration
from csms.runtime.backend import machine, outbox
from csms.runtime.backend.line import Line as BackendLine
from csms.runtime.backend.link import Link
from csms.runtime.backend.memory import Memory
from csms.runtime.backend.order import BillOrder
from csms.runtime.backend.patience import Patience
from simulators.charger.quirks import Quirk as Q
from testbed.fault_search import scenario, world


def _around(owner, name, change):
    """`change` gets the real function, and then its arguments."""
    real = getattr(owner, name)
    return mock.patch.object(owner, name, lambda *given, **named: change(real, *given, **named))


def _clearing_taken_as_done():
    def trusting(real, clearing, result, now):
        real(clearing, result._replace(confirmed=True), now)

    yield _around(Clearing, "take_cleared", trusting)


def _one_level_for_all_connectors():
    def same_level(real, dialect):
        forms = real(dialect)
        if not any(form.own_levels for form in forms):
            return forms
        shared = [form for form in forms if not form.own_levels]
        return sorted(shared, key=lambda form: form.whole_charger)

    yield _around(Dialect, "default_forms", same_level)
    yield mock.patch.object(Dialect, "shares_place", False)


def _watts_for_all_phases():
    def spread(connector, form, amps):
        return amps * connector.charger.hookup.watts_per_a[-1], connector.charger.hookup.phases

    yield mock.patch.object(watts, "written", spread)
    yield mock.patch.object(watts, "sure_start_a", lambda _: 0.0)


def _no_duration():
    def valid_to_only(real, *given, **named):
        profile = real(*given, **named)
        profile.schedule.pop("duration", None)
        return profile

    yield _around(profiles, "of_limit", valid_to_only)


def _any_refusal_teaches():
    def for_good(real, dialect):
        kept = [form for form in real(dialect) if form.purpose != TX or not dialect.moves_default]
        return kept or real(dialect)

    yield mock.patch.object(Connector, "running", lambda *_: True)
    yield _around(Dialect, "limit_forms", for_good)


def _relative_first():
    def relative(real, dialect):
        return sorted(real(dialect), key=lambda form: form.kind != "Relative")

    yield _around(Dialect, "default_forms", relative)


def _a_status_frees_the_share():
    def believed(real, account, evidence, *given):
        evidence = Fact.STOPPED if isinstance(evidence, SeemsStopped) else evidence
        return real(account, evidence, *given)

    yield _around(bookkeeping, "after", believed)


def _errors_teach():
    def as_refusal(real, delivery, outcome, *given, **named):
        outcome = Outcome.REJECTED if outcome is Outcome.FAILED else outcome
        return real(delivery, outcome, *given, **named)

    def no_recheck(real, delivery, *given):
        delivery.rechecking = False
        return real(delivery, *given)

    yield _around(Delivery, "fail", as_refusal)
    yield _around(Delivery, "choices", no_recheck)
    yield mock.patch.object(Clearing, "tidy", lambda *_: None)


def _a_fast_clock_is_ignored():
    never_ahead = property(lambda clock: min(clock.shown_seconds, 0.0))
    yield mock.patch.object(ChargerClock, "profile_seconds", never_ahead)


def _readings_overrule_the_stop():
    def only_upwards(real, register, wh):
        if wh is not None and wh - (register.start_wh or -math.inf) >= register.counted_wh:
            real(register, wh)

    yield mock.patch.object(Register, "see_own_reading", lambda _: None)
    yield _around(Register, "stop", only_upwards)


def _the_second_line_is_not_counted():
    yield _around(Hookup, "lines_of", lambda real, own, phases: real(own, phases)[: own.phases])


def _a_switch_needs_no_pause():
    def at_once(installation, session, now):
        phase_switching.change_phases(installation, session, now)
        installation.attest(session.connector, Fact.ONE_PHASE_SHOWN, now)

    yield mock.patch.object(phase_switching, "begin", at_once)


def _imbalance_is_not_counted():
    def unlimited(real, wiring, config):
        real(wiring, config)
        wiring.imbalance_rows = {}

    yield _around(Wiring, "__init__", unlimited)


def _a_repeat_is_forwarded():
    yield mock.patch.object(outbox, "REPEATS", 0)


def _ids_are_not_translated():
    def own(real, memory, session):
        return (known := real(memory, session)) and known._replace(id=session)

    yield _around(Memory, "known", own)


def _only_an_error_is_a_failure():
    def if_answered(real, patience, *given, answered):
        return answered and real(patience, *given, answered=answered)

    yield _around(Patience, "see_failure", if_answered)


def _a_late_answer_is_not_waited_for():
    yield mock.patch.object(machine, "BILL_REPLIES", 0)
    yield _around(
        BackendLine,
        "call_then",
        lambda real, line, call, done: real(line, call._replace(late=None), done),
    )


def _a_tags_bills_go_in_any_order():
    yield mock.patch.object(BillOrder, "ahead_of", lambda *_: {})


def _every_back_end_is_the_same():
    yield mock.patch.object(BackendTable, "place", "")


def _a_trigger_does_not_end_the_wait():
    yield mock.patch.object(Link, "trigger", lambda *_: None)


def _a_meter_is_always_believed():
    def all_of_them(line, least_a):
        return least_a

    yield mock.patch.object(Line, "subtracted_a", all_of_them)
    yield mock.patch.object(Trust, "after_missing", lambda trust, *_, **__: trust)


def _a_readings_sign_is_believed():
    yield mock.patch.object(Doubts, "worst_a", lambda _, read_a: read_a)


def _lines_are_believed():
    yield from _a_meter_is_always_believed()
    yield mock.patch.object(Meter, "might_be", lambda _, line: [line])


def _a_reading_is_of_the_present():
    yield from _a_meter_is_always_believed()
    yield mock.patch.object(MeterTable, "oldest_seconds", 0.0)


def _the_mains_is_nominal():
    yield mock.patch.object(Account, "voltage_excess", 1.0)


def _a_buildings_watts_are_its_amps():
    yield mock.patch.object(MeterTable, "counted_a", lambda _, amps, *__: amps)


def _tolerances_are_forgiven():
    def unchanged(real, account, proof, now):
        return account if isinstance(proof, Overshoot) else real(account, proof, now)

    yield _around(freeing, "free", unchanged)


def _a_late_lapse_is_safe():
    yield mock.patch.object(verdict, "LATE_SECONDS", math.inf)
    yield mock.patch.object(dispatcher, "LATE_SECONDS", math.inf)


def _settings_are_not_read():
    yield mock.patch.object(Configuration, "ignored_offline", set())


def _a_stopped_car_is_restarted_at_once():
    yield mock.patch.object(autostart, "WORTH_A_START_KWH", 0.0)
    yield mock.patch.object(Ledger, "has_room", lambda *_, **__: True)


def _healthy_meter_in_amps(drawn):
    instruments = drawn.physics.instruments.values()
    return bool(instruments) and not any(each.in_watts or each.misleads for each in instruments)


def _meter_on_a_circuit_alone(drawn):
    return bool(drawn.config.meters) and drawn.config.meter is None


def _meter(**faults):
    """Whether a site has a meter with any of those."""
    return lambda drawn: any(
        getattr(instrument, name) == value
        for instrument in drawn.physics.instruments.values()
        for name, value in faults.items()
    )


def _charger(*needed, where=lambda table: True):
    """Whether a site has a charger with one quirk of each group."""

    def has_one(drawn):
        return any(
            where(table) and all(drawn.quirks[table.id] & set(group) for group in needed)
            for table in drawn.config.chargers
        )

    return has_one


def _metered(has_charger):
    return lambda drawn: bool(drawn.config.meters) and has_charger(drawn)


def _crowded(has_charger):
    """Others must be there to take what is freed."""
    return lambda drawn: len(drawn.config.chargers) >= 4 and has_charger(drawn)


class Fault(NamedTuple):
    patches: Callable[[], Iterator]
    could_show: Callable[[scenario.Scenario], bool] = lambda drawn: True
    first_seed: int = 0


MIXED, REAL, RELAY = world.FIRST_MIXED_SEED, world.FIRST_REAL_SEED, world.FIRST_RELAY_SEED
FAULTS = {
    "clearing": Fault(
        _clearing_taken_as_done, _charger([Q.NO_CLEARING], [Q.OLD_PROFILES], [Q.NO_COMPOSITE])
    ),
    "levels": Fault(
        _one_level_for_all_connectors,
        _charger([Q.REPLACES_BY_LEVEL], where=lambda table: table.connectors > 1),
    ),
    "watts": Fault(_watts_for_all_phases, _charger([Q.WATTS_ONLY], [Q.WATTS_ON_PHASES_IN_USE])),
    "duration": Fault(_no_duration, _metered(_charger([Q.IGNORES_VALID_TO]))),
    "refusals": Fault(_any_refusal_teaches, _metered(_charger())),
    "absolute": Fault(_relative_first),
    "lingering": Fault(_a_status_frees_the_share, _crowded(_charger([Q.AVAILABLE_AFTER_BOOT]))),
    "errors": Fault(_errors_teach, _charger([Q.BUSY_AFTER_BOOT])),
    "clock": Fault(_a_fast_clock_is_ignored, _metered(_charger([Q.CLOCK_FAST, Q.CLOCK_HOUR_FAST]))),
    "attribution": Fault(
        _readings_overrule_the_stop, _charger([Q.NO_TRANSACTION_ID, Q.EMPTY_TRANSACTION_ID])
    ),
    "lines": Fault(
        _the_second_line_is_not_counted,
        _charger(where=lambda table: "-" in table.wiring),
        first_seed=MIXED,
    ),
    "switch": Fault(
        _a_switch_needs_no_pause,
        _charger(
            [Q.IGNORES_NUMBER_PHASES, Q.REJECTS_ONE_PHASE],
            where=lambda table: table.phase_switching,
        ),
        first_seed=MIXED,
    ),
    "imbalance": Fault(
        _imbalance_is_not_counted,
        lambda drawn: bool(drawn.config.site.max_imbalance_a),
        first_seed=MIXED,
    ),
    "repeats": Fault(
        _a_repeat_is_forwarded, lambda drawn: bool(drawn.config.backend), first_seed=MIXED
    ),
    "ids": Fault(
        _ids_are_not_translated, lambda drawn: bool(drawn.config.backend), first_seed=MIXED
    ),
    "silence": Fault(_only_an_error_is_a_failure, first_seed=RELAY),
    "late": Fault(_a_late_answer_is_not_waited_for, first_seed=RELAY),
    "order": Fault(_a_tags_bills_go_in_any_order, first_seed=RELAY),
    "replaced": Fault(_every_back_end_is_the_same, first_seed=RELAY),
    "pending": Fault(_a_trigger_does_not_end_the_wait, first_seed=RELAY),
    "frozen": Fault(_a_meter_is_always_believed, _meter(frozen=True), REAL),
    "turned": Fault(_a_readings_sign_is_believed, _meter(turned=frozenset({0, 1, 2})), REAL),
    "reactive": Fault(_a_readings_sign_is_believed, _healthy_meter_in_amps, REAL),
    "swapped": Fault(_lines_are_believed, _meter(swapped=True), REAL),
    "lag": Fault(_a_reading_is_of_the_present, _meter(lag_seconds=25), REAL),
    "voltage": Fault(_the_mains_is_nominal, lambda drawn: drawn.physics.voltage_share < 1, REAL),
    "factor": Fault(_a_buildings_watts_are_its_amps, _meter(in_watts=True), REAL),
    "tolerance": Fault(_tolerances_are_forgiven, _charger([Q.OVERSHOOTS]), REAL),
    "reload": Fault(_a_late_lapse_is_safe, _meter_on_a_circuit_alone, REAL),
    "settings": Fault(_settings_are_not_read, _charger([Q.IGNORES_PROFILES_OFFLINE]), REAL),
    "restarts": Fault(
        _a_stopped_car_is_restarted_at_once, _charger([Q.STOPS_AT_ZERO], [Q.TX_PROFILE_ONLY]), REAL
    ),
}


@contextlib.contextmanager
def put_back(name):
    """With None, nothing is."""
    with contextlib.ExitStack() as stack:
        for patch in FAULTS[name].patches() if name else ():
            stack.enter_context(patch)
        yield


def seeds_for(name, hours, first=0):
    """Without end: those whose sites could show that fault."""
    fault = FAULTS[name]
    for seed in itertools.count(max(first, fault.first_seed)):
        if fault.could_show(world.draw(seed, hours)):
            yield seed
