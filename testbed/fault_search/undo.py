"""Known faults, put in one at a time to show that the search finds each."""

import contextlib
import dataclasses
import math
from unittest import mock

from csms.config.hookup import Hookup
from csms.control.actions import TX
from csms.control.chargers import clearing, search, watts
from csms.control.chargers.charger import Connector
from csms.control.chargers.clock import ChargerClock
from csms.control.chargers.delivery import Delivery
from csms.control.chargers.dialect import Dialect
from csms.control.records.register import Register
from csms.control.safety import bookkeeping
from csms.control.safety.evidence import Fact, Outcome, SeemsStopped
from csms.control.safety.wiring import Wiring
from csms.control.sessions import phase_switching
from csms.gateway import profiles
from csms.runtime.backend import outbox
from csms.runtime.backend.memory import Memory


def _around(owner, name, change):
    """`change` gets the real function, and then its arguments."""
    real = getattr(owner, name)
    return mock.patch.object(owner, name, lambda *given: change(real, *given))


def _clearing_taken_as_done():
    def trusting(real, installation, charger, event, now):
        real(installation, charger, dataclasses.replace(event, confirmed=True), now)

    yield _around(clearing, "take_result", trusting)


def _one_level_for_all_connectors():
    def same_level(real, *given):
        forms = [form for form in real(*given) if not form.own_levels]
        return sorted(forms, key=lambda form: form.whole_charger and given[-1] > 1)

    yield _around(Dialect, "default_forms", same_level)
    yield mock.patch.object(Dialect, "shares_level", lambda *_: False)
    yield mock.patch.object(search, "shares_level", lambda *_: False)


def _watts_for_all_phases():
    def spread(connector, form, amps):
        return amps * connector.charger.hookup.watts_per_a[-1], connector.charger.hookup.phases

    yield mock.patch.object(watts, "written", spread)
    yield mock.patch.object(watts, "sure_start_a", lambda _: 0.0)


def _no_duration():
    def valid_to_only(real, limit):
        payload = real(limit)
        payload["csChargingProfiles"]["chargingSchedule"].pop("duration", None)
        return payload

    yield _around(profiles, "set_charging_profile", valid_to_only)


def _any_refusal_teaches():
    def for_good(real, *given):
        return [f for f in real(*given) if f.purpose != TX or not given[0].moves_default]

    yield mock.patch.object(Connector, "running", lambda *_: True)
    yield _around(
        Dialect, "limit_forms", lambda real, *given: for_good(real, *given) or real(*given)
    )


def _relative_first():
    def relative(real, *given):
        return sorted(real(*given), key=lambda form: form.kind != "Relative")

    yield _around(Dialect, "default_forms", relative)


def _a_status_frees_the_share():
    def believed(real, account, evidence, *given):
        return real(
            account, Fact.STOPPED if isinstance(evidence, SeemsStopped) else evidence, *given
        )

    yield _around(bookkeeping, "after", believed)


def _errors_teach():
    def as_refusal(real, delivery, outcome, *given):
        return real(delivery, Outcome.REJECTED if outcome is Outcome.FAILED else outcome, *given)

    def no_recheck(real, delivery, *given):
        delivery.rechecking = False
        return real(delivery, *given)

    yield _around(Delivery, "fail", as_refusal)
    yield _around(Delivery, "choices", no_recheck)
    yield mock.patch.object(clearing, "tidy", lambda *_: None)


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
        phase_switching._flip(installation, session, now)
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
    yield mock.patch.object(Memory, "see_use", lambda _, session: session)


FIXES = {
    "clearing": _clearing_taken_as_done,
    "levels": _one_level_for_all_connectors,
    "watts": _watts_for_all_phases,
    "duration": _no_duration,
    "refusals": _any_refusal_teaches,
    "absolute": _relative_first,
    "lingering": _a_status_frees_the_share,
    "errors": _errors_teach,
    "clock": _a_fast_clock_is_ignored,
    "attribution": _readings_overrule_the_stop,
    "lines": _the_second_line_is_not_counted,
    "switch": _a_switch_needs_no_pause,
    "imbalance": _imbalance_is_not_counted,
    "repeats": _a_repeat_is_forwarded,
    "ids": _ids_are_not_translated,
}


@contextlib.contextmanager
def without(fix):
    with contextlib.ExitStack() as stack:
        for patch in FIXES[fix]() if fix else ():
            stack.enter_context(patch)
        yield
