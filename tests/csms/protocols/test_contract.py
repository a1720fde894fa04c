"""What the controller relies on of every driver. No word of any protocol is in this file."""

import contextlib
import itertools
import json
import typing

import pytest

from csms.control import commands
from csms.control.actions import ChargerTimes, SendLimit
from csms.control.driver import reports, wire
from csms.control.events import (
    Booted,
    Outcome,
    Reading,
    Started,
    State,
    StatusChanged,
    StopCause,
    Stopped,
)
from simulators.car import Car
from simulators.charger.quirks import Quirk
from testbed.sites import make_site
from tests.support.protocols import ACCEPTED, PROTOCOLS, Pair
from tests.support.safety import Bench

pytestmark = pytest.mark.parametrize("protocol", PROTOCOLS)
CONFIG = make_site(1, {"limit_a": 20}, {"max_a": 32})
WATTS_PER_A = 3 * 230
FAILURES = [
    wire.NotSentError("offline"),
    wire.NoReplyError("silence"),
    wire.RefusedError("InternalError", ""),
    wire.RefusedError("NotImplemented", ""),
    wire.RefusedError("FormationViolation", ""),
]


async def charging(protocol, quirks=()):
    pair = Pair(protocol, CONFIG, quirks)
    await pair.run(15)
    pair.station.plug(Car(50, phases=3), "TAG")
    await pair.run(70)
    return pair


def limit_in(pair, form, amps, valid_seconds=None):
    """For session 1, or for the next car too if the form outlasts it."""
    bench = Bench(CONFIG)
    bench.charge(1, 0)
    permit = bench.ask(1, amps, default=form.outlasts, whole_charger=form.whole_charger)
    began = pair.station.outlets[0].transaction.began_by_clock
    times = ChargerTimes(pair.time, earliest=pair.time, transaction_seconds=pair.time - began)
    return SendLimit(permit, form, amps * WATTS_PER_A, 3, times, valid_seconds)


def fail_with(error):
    def answer(call):
        raise error

    return answer


async def test_a_boot_is_understood_and_the_charger_is_left_with_our_default_alone(protocol):
    pair = Pair(protocol, CONFIG, [Quirk.OLD_PROFILES])
    outlet = pair.station.outlets[0]
    assert pair.station.allowed_a(outlet, new_car=True) > 0
    await pair.run(15)
    assert pair.last(Booted).vendor == pair.station.vendor and pair.station.boots == 1
    assert pair.driver.set_up.confirmed and pair.status.connector(1).counted_a == 0
    assert pair.station.allowed_a(outlet, new_car=True) == 0


async def test_a_charger_that_does_not_clear_is_never_confirmed(protocol):
    pair = Pair(protocol, CONFIG, [Quirk.OLD_PROFILES, Quirk.NO_CLEARING, Quirk.NO_COMPOSITE])
    await pair.run(600)
    assert pair.driver.set_up.stuck and not pair.driver.set_up.confirmed
    assert pair.status.connector(1).counted_a == 32


async def test_a_transaction_is_reported_with_the_chargers_own_figures(protocol):
    pair = await charging(protocol)
    outlet = pair.station.outlets[0]
    start = pair.last(Started)
    assert (start.connector, start.id_tag) == (1, "TAG")
    assert pair.last(StatusChanged).state is State.CHARGING
    reading = pair.last(Reading)
    assert (reading.session, reading.phase_a) == (1, (20, 20, 20))
    assert reading.power_w == pytest.approx(20 * WATTS_PER_A)

    pair.station.unplug()
    await pair.run(2)
    stop = pair.last(Stopped)
    assert (stop.session, stop.cause) == (1, StopCause.UNPLUGGED)
    delivered_wh = outlet.transactions[0].stop_wh - outlet.transactions[0].start_wh
    assert stop.meter_wh - start.meter_wh == pytest.approx(delivered_wh, abs=1)
    assert pair.last(StatusChanged).state is State.FREE


@pytest.mark.parametrize("amps", [0, 6, 13.7])
async def test_in_every_form_a_limit_allows_what_its_permit_does(protocol, amps):
    dialect = Pair(protocol, CONFIG).driver.dialect
    assert all(form.outlasts for form in dialect.default_forms())
    for form in dialect.default_forms() + dialect.limit_forms():
        pair = await charging(protocol)
        pair.station.profiles.clear({})
        sending = pair.driver.send_limit(limit_in(pair, form, amps), late=pytest.fail)
        assert pair.converse(sending) is Outcome.ACCEPTED, form
        assert amps - 0.1 < pair.station.allowed_a(pair.station.outlets[0]) <= amps + 1e-9, form


@pytest.mark.parametrize("quirk", [Quirk.IGNORES_VALID_TO, Quirk.IGNORES_DURATION])
async def test_a_limit_lapses_no_later_than_it_is_meant_to(protocol, quirk):
    for form in Pair(protocol, CONFIG).driver.dialect.limit_forms():
        pair = await charging(protocol, [quirk])
        station = pair.station
        station.profiles.installed[:] = [p for p in station.profiles.installed if not p.connector]
        pair.converse(pair.driver.send_limit(limit_in(pair, form, 10, 90), late=pytest.fail))
        assert station.allowed_a(station.outlets[0], in_seconds=85) == pytest.approx(10), form
        assert station.allowed_a(station.outlets[0], in_seconds=90.001) == 0, form


@pytest.mark.parametrize("default", [True, False])
async def test_a_limit_that_the_charger_may_hold_is_never_said_to_be_refused(protocol, default):
    """Safety frees current on REJECTED and UNSENT, and on ACCEPTED. Each call in turn fails."""
    for error, spared in itertools.product(FAILURES, range(3)):
        pair = await charging(protocol)
        dialect = pair.driver.dialect
        form = dialect.default_form if default else dialect.limit_form
        taken = []

        def answer(call, pair=pair, taken=taken, error=error, spared=spared):
            if len(taken) == spared:
                raise error
            taken.append(call)
            return pair.charger.answer(call)

        sending = pair.driver.send_limit(limit_in(pair, form, 7), late=pytest.fail)
        outcome = wire.converse(sending, answer)
        certainly_not = isinstance(error, wire.NotSentError) or getattr(error, "unsupported", False)
        if outcome in (Outcome.REJECTED, Outcome.UNSENT):
            assert certainly_not and not taken, (error, spared)
        if outcome is Outcome.ACCEPTED:
            outlet = pair.station.outlets[0]
            assert pair.station.allowed_a(outlet, new_car=default) == 7, (error, spared)


@pytest.mark.parametrize("reply", [{}, {"status": None}, {"status": "Perhaps"}])
async def test_a_reply_that_says_nothing_leaves_a_limit_in_doubt(protocol, reply):
    pair = await charging(protocol)
    limit = limit_in(pair, pair.driver.dialect.limit_form, 7)
    outcome = wire.converse(pair.driver.send_limit(limit, late=pytest.fail), lambda _: reply)
    assert outcome is Outcome.FAILED


async def test_a_late_reply_is_heard_and_a_reduction_goes_first(protocol):
    pair = await charging(protocol)
    form = pair.driver.dialect.limit_form
    late, made = [], []

    def silent(call):
        made.append(call)
        raise wire.NoReplyError("silence")

    for amps in 0, 7:  # the permits are for a car that has 0 A
        sending = pair.driver.send_limit(limit_in(pair, form, amps), late.append)
        assert wire.converse(sending, silent) is Outcome.UNKNOWN
    made[-1].late(pair.charger.answer(made[-1]))
    assert late == [Outcome.ACCEPTED]
    assert [call.urgency for call in made] == [wire.Urgency.REDUCTION, wire.Urgency.RAISE]


async def test_commands_do_what_they_say(protocol):
    pair = await charging(protocol)
    station = pair.station
    outlet = station.outlets[0]

    async def give(command):
        pair.heard.clear()
        assert pair.converse(pair.driver.command(command)).accepted, command
        await pair.run(2)

    await give(commands.AskForReading(1))
    assert pair.last(Reading)
    await give(commands.AskForStatus(1))
    assert pair.last(StatusChanged).state is State.CHARGING
    assert pair.converse(pair.driver.command(commands.DropLimit(1))).accepted
    assert station.allowed_a(outlet) == 0
    await give(commands.StopRemotely(1))
    assert pair.last(Stopped).cause is StopCause.REMOTE
    await give(commands.StartRemotely(1, "X" * pair.driver.longest_tag))
    assert outlet.transaction.tag == "X" * pair.driver.longest_tag
    await give(commands.StopRemotely(2))  # a cable may stay locked until then
    await give(commands.Unlock(1))
    station.unplug()
    await give(commands.SetInService(1, in_service=False))
    assert pair.last(StatusChanged).state is State.OUT_OF_SERVICE
    await give(commands.SetInService(1, in_service=True))
    assert pair.last(StatusChanged).state is State.FREE
    assert pair.converse(pair.driver.command(commands.StopRemotely(99))).accepted is False


COMMANDS = [
    commands.AskForReading(1),
    commands.AskForStatus(1),
    commands.StartRemotely(1, "TAG"),
    commands.StopRemotely(1),
    commands.Unlock(1),
    commands.SetInService(1, in_service=True),
    commands.Reset(),
    commands.DropLimit(1),
    commands.SetPassword("0123456789abcdef" * 2),
    commands.InstallCertificate("-----BEGIN CERTIFICATE-----"),
]


async def test_every_command_is_valid_and_its_failure_is_passed_on(protocol):
    assert {type(each) for each in COMMANDS} == set(typing.get_args(commands.Command))
    pair = await charging(protocol)
    for command in COMMANDS:
        for error in FAILURES:
            with pytest.raises(wire.CallFailedError):
                wire.converse(pair.driver.command(command), fail_with(error))
        assert wire.converse(pair.driver.command(command), lambda _: {}).accepted is None
        call = next(pair.driver.command(command))
        pair.charger.check(call)


async def test_a_list_of_tags_reaches_the_charger(protocol):
    pair = await charging(protocol)
    blocked = reports.Admission(reports.TagStatus.BLOCKED)
    assert pair.converse(pair.driver.send_tags({"LOST": blocked, "MINE": ACCEPTED})) == ""
    assert set(pair.station.firmware.local_list) == {"LOST", "MINE"}


async def test_no_payload_and_no_action_makes_it_fail_in_any_other_way(protocol):
    pair = await charging(protocol)
    pair.station.unplug()
    await pair.run(2)
    with pytest.raises(wire.RefusedError):
        pair.driver.understand("MakeTea", {})
    real = dict(pair.calls)
    assert len(real) >= 5
    for action, payload in real.items():
        for key, odd in itertools.product(payload, [None, -1, 1e300, "", "x" * 9999, [], [{}], {}]):
            with contextlib.suppress(wire.RefusedError):
                assert isinstance(pair.hear(action, payload | {key: odd}), dict)


async def test_what_it_has_learned_comes_back_whole(protocol):
    pair = await charging(protocol, [Quirk.WATTS_ONLY, Quirk.RELATIVE_ONLY])
    stored = json.loads(json.dumps(pair.driver.dump(), allow_nan=False))
    fresh = Pair(protocol, CONFIG).driver
    assert fresh.dump() != stored
    fresh.restore(stored)
    assert fresh.dump() == stored and fresh.set_up.confirmed
    assert fresh.dialect.limit_form == pair.driver.dialect.limit_form
    assert fresh.dialect.limit_form.in_watts
