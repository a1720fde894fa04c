"""What is counted for a connector, and on what evidence that goes down."""

import dataclasses

import pytest

from csms.control.safety.account import CarPhases, Compliance, Probe
from csms.control.safety.evidence import (
    Draw,
    Fact,
    OperatorLimit,
    Outcome,
    Permit,
    Proposal,
    SeemsStopped,
    Started,
    StillRunning,
    StoreChanged,
    Switched,
)
from csms.control.timekeeping import NEVER
from testbed.sites import make_site
from tests.support.safety import SETTLE, Bench

SILENCE = 2 * 30 + SETTLE


def bench_of(chargers=2, site=None, each=None, **tables):
    return Bench(make_site(chargers, {"limit_a": 20} | (site or {}), each, **tables))


@pytest.fixture
def bench():
    """One car has 16 A of the site's 20 A."""
    bench = bench_of()
    bench.charge(1, 16)
    return bench


def l1_a(bench):
    return bench.counted_a()[0]


def test_a_permit_cannot_be_made_or_altered_elsewhere(bench):
    permit = bench.ask(1, 6)
    with pytest.raises(PermissionError):
        Permit(permit.proposal, 1, False, False, NEVER, seal=object())
    with pytest.raises((TypeError, ValueError)):
        dataclasses.replace(permit, raises=False)
    with pytest.raises(AttributeError):
        permit.lapses_at = NEVER
    with pytest.raises(AttributeError):
        bench.account(1).seen_a = 0


def test_a_raise_waits_until_a_reduction_is_accepted_and_has_settled(bench):
    bench.tell(2, Started(2))
    reduction = bench.ask(1, 10)
    assert not reduction.raises and bench.ask(2, 10) is None and l1_a(bench) == 16
    bench.accept(reduction)
    assert bench.safety.ledger(bench.now).settles_at == bench.now.elapsed + SETTLE
    bench.wait(SETTLE - 0.5)
    assert bench.ask(2, 10) is None
    bench.wait(0.5)
    assert bench.safety.ledger(bench.now).settles_at == NEVER
    assert bench.ask(2, 10.1) is None and bench.ask(2, 10).raises and l1_a(bench) == 20


def test_permits_of_one_instant_count_against_each_other():
    bench = bench_of(3)
    for number in 1, 2, 3:
        bench.tell(number, Started(number))
    assert [bool(bench.ask(*each)) for each in [(1, 12), (2, 9), (3, 8), (2, 6)]] == [1, 0, 1, 0]


def test_evidence_at_the_same_instant_counts_for_the_next_permit(bench):
    bench.tell(2, Started(2))
    assert bench.ask(2, 16) is None
    bench.tell(1, Fact.STOPPED)
    assert bench.ask(2, 16)


@pytest.mark.parametrize(
    ("outcome", "amps"),
    [(Outcome.REJECTED, 6), (Outcome.UNSENT, 6), (Outcome.UNKNOWN, 16), (Outcome.FAILED, 16),
     (Outcome.MALFORMED, 16), (Outcome.ACCEPTED, 16)],
)  # fmt: skip
def test_a_raise_counts_unless_it_is_known_not_to_be_held(outcome, amps):
    bench = bench_of()
    bench.charge(1, 6)
    bench.answer(bench.ask(1, 16), outcome)
    bench.wait(1000)
    assert l1_a(bench) == amps
    assert bench.account(1).limit_a == (16 if outcome is Outcome.ACCEPTED else 6)


@pytest.mark.parametrize("outcome", [Outcome.REJECTED, Outcome.UNKNOWN])
def test_an_answer_leaves_the_other_limits_on_their_way(bench, outcome):
    first, second, third = (bench.ask(1, amps) for amps in (6, 8, 10))
    bench.answer(second, outcome)
    assert [each.serial for each in bench.account(1).transaction.in_flight] == [
        first.serial,
        third.serial,
    ]


def test_only_a_reduction_has_to_settle():
    bench = bench_of(site={"fallback_a": 6})
    bench.charge(1, 10)
    for amps, default in (10, False), (12, False), (6, True), (8, True):
        bench.accept(bench.ask(1, amps, default))
        assert bench.safety.ledger(bench.now).settles_at == NEVER


def test_each_reduction_settles_in_its_own_time():
    bench = bench_of(site={"fallback_a": 6})
    bench.charge(1, 10)
    bench.charge(2, 10, session=2)
    bench.accept(bench.ask(1, 0, default=True))
    first_at = bench.now.elapsed + SETTLE
    bench.wait(4)
    bench.accept(bench.ask(1, 10))
    bench.accept(bench.ask(2, 6))
    assert bench.safety.ledger(bench.now).settles_at == first_at


@pytest.mark.parametrize("asked_a", [(10, 8, 16), (8, 10, 16)])
def test_a_late_refusal_withdraws_its_own_limit_and_no_other(asked_a):
    bench = bench_of()
    bench.charge(1, 6)
    permits = [bench.ask(1, amps) for amps in asked_a]
    for permit in permits:
        bench.answer(permit, Outcome.UNKNOWN)
    bench.answer(bench.ask(1, 7), Outcome.REJECTED)
    bench.answer(permits[1], Outcome.REJECTED)
    assert l1_a(bench) == 16
    bench.answer(permits[2], Outcome.REJECTED)
    assert l1_a(bench) == 10
    bench.restart()
    assert l1_a(bench) == 10


def test_a_late_refusal_does_not_take_an_earlier_doubt_with_it():
    bench = bench_of()
    bench.charge(1, 6)
    first, second = bench.ask(1, 16), bench.ask(1, 16)
    for permit, outcome in (first, "unknown"), (second, "unknown"), (second, "rejected"):
        bench.answer(permit, Outcome(outcome))
    assert l1_a(bench) == 16


def test_an_acceptance_settles_only_the_doubts_before_it():
    bench = bench_of()
    bench.charge(1, 6)
    first, second = bench.ask(1, 8), bench.ask(1, 16)
    bench.answer(second, Outcome.UNKNOWN)
    bench.answer(first, Outcome.UNKNOWN)
    bench.accept(first)
    bench.wait(SETTLE)
    assert l1_a(bench) == 16
    bench.accept(second)
    assert not bench.account(1).transaction.unsure


def test_silence_about_a_limit_that_has_been_replaced_is_no_doubt(bench):
    old, new = bench.ask(1, 16), bench.ask(1, 6)
    bench.accept(new)
    assert not bench.answer(old, Outcome.UNKNOWN)


def test_a_refused_raise_does_not_cut_the_settle_time_short(bench):
    reduction, back_up = bench.ask(1, 6), bench.ask(1, 16)
    bench.accept(reduction)
    bench.answer(back_up, Outcome.REJECTED)
    assert l1_a(bench) == 16


def test_an_acceptance_out_of_order_is_counted_but_allows_nothing_more(bench):
    old, new = bench.ask(1, 16), bench.ask(1, 6)
    bench.answer(old, Outcome.UNKNOWN)
    bench.accept(new)
    bench.charge(2, 0, session=2)
    assert bench.ask(2, 14)
    bench.accept(old)
    assert l1_a(bench) == 30 and bench.account(1).limit_a == 6 and bench.ask(1, 16) is None
    bench.restart()
    assert l1_a(bench) == 30 and bench.ask(1, 16) is None


def test_an_answer_for_an_earlier_session_changes_nothing(bench):
    old = bench.ask(1, 10)
    bench.tell(1, Started(2))
    assert not bench.accept(old) and l1_a(bench) == 0
    assert bench.safety.permit(old.proposal, bench.now) is None


def test_a_session_is_known_by_its_number_on_its_own_connector():
    bench = bench_of(1, each={"connectors": 3})
    bench.tell((1, 3), Started(1000))
    assert [bench.account((1, number)).session for number in (1, 2, 3)] == [None, None, 1000]
    permits = [
        bench.safety.permit(Proposal("CP-1", 3, 6, int(session), outlasts=False), bench.now)
        for session in ("999", "1001", "1000")
    ]
    assert [bool(each) for each in permits] == [False, False, True]
    bench.accept(permits[-1])
    assert bench.account((1, 3)).limit_a == 6


def test_evidence_of_a_charger_reaches_a_connector_after_one_that_it_does_not_change():
    bench = bench_of(1, each={"connectors": 2})
    bench.tell((1, 1), Fact.OTHERS_SUSPECTED)
    assert bench.tell((1, 0), Fact.OTHERS_SUSPECTED) and l1_a(bench) == 32


def test_a_raise_that_is_on_its_way_does_not_spare_a_lower_one_its_commit():
    bench = bench_of()
    bench.charge(1, 6)
    permits = [bench.ask(1, amps) for amps in (16, 10, 6)]
    assert [(each.raises, each.needs_commit) for each in permits] == [(1, 1), (0, 1), (0, 0)]


def test_with_no_database_limits_only_go_down(bench):
    bench.tell_site(StoreChanged(writable=False))
    assert bench.ask(1, 16) and bench.ask(1, 6) and bench.ask(1, 16.1) is None
    bench.tell_site(StoreChanged(writable=True))
    assert bench.ask(1, 16.1)


@pytest.mark.parametrize(
    ("site", "each", "unseen_a", "seen_a"),
    [({}, {}, 0, 16), ({"fallback_a": 6}, {}, 6, 16), ({"reserve_unseen": True}, {}, 16, 16),
     ({}, {"own_default_a": 8}, 0, 8), ({}, {"own_default_a": 20}, 0, 16),
     ({"fallback_a": 18}, {}, 16, 16)],
)  # fmt: skip
def test_a_charger_with_no_default(site, each, unseen_a, seen_a):
    bench = Bench(make_site(1, site, each), commissioned=False)
    assert l1_a(bench) == unseen_a
    bench.tell(1, Fact.CONNECTED)
    assert l1_a(bench) == bench.account(1).limit_a == seen_a and not bench.account(1).guarded


def test_a_default_counts_on_every_connector_that_it_is_for():
    bench = bench_of(1, each={"connectors": 3})
    assert bench.ask(1, 7, default=True) is None and l1_a(bench) == 0
    bench.accept(bench.ask((1, 2), 8, default=True, whole_charger=False))
    assert [bench.account((1, number)).limit_a for number in (1, 2, 3)] == [0, 8, 0]
    assert bench.ask(1, 6, default=True) and l1_a(bench) == 20


def test_other_profiles_count_until_they_are_ruled_out_and_cars_have_followed():
    bench = bench_of(1, each={"connectors": 2})
    bench.tell((1, 0), Fact.OTHERS_SUSPECTED)
    assert l1_a(bench) == 32 and not bench.account(1).guarded
    bench.tell((1, 0), Fact.OTHERS_RULED_OUT)
    assert l1_a(bench) == 32 and bench.account(1).guarded
    bench.wait(SETTLE)
    assert l1_a(bench) == 0


def test_clearing_may_have_freed_the_present_car_for_a_moment():
    bench = bench_of()
    bench.charge(1, 6)
    bench.tell(1, Fact.OTHERS_SUSPECTED)
    bench.tell(1, Fact.OTHERS_RULED_OUT)
    assert bench.account(1).expected_a(bench.now.elapsed) == 16
    bench.tell(1, Started(2))
    assert bench.account(1).expected_a(bench.now.elapsed) == 16  # or one whose start was queued


def test_an_earlier_default_in_another_place_still_counts():
    bench = bench_of(site={"fallback_a": 6})
    assert bench.account(1).guarded
    lower = bench.ask(1, 0, default=True)
    bench.tell(1, Fact.DEFAULT_MOVED)
    bench.accept(lower)
    bench.wait(SETTLE)
    assert l1_a(bench) == 12


def test_a_new_car_whose_start_is_queued_may_still_follow_the_earlier_default():
    bench = bench_of(1, {"fallback_a": 10})
    bench.charge(1, 0)
    bench.accept(bench.ask(1, 6, default=True))
    bench.wait(SETTLE / 2)
    bench.accept(bench.ask(1, 0, default=True))
    bench.wait(SETTLE - 1)
    assert l1_a(bench) == 10
    assert bench.safety.ledger(bench.now).settles_at == bench.now.elapsed + 1
    bench.tell(1, Started(2))
    assert bench.account(1).expected_a(bench.now.elapsed) == 10


def test_after_a_reboot_profiles_may_be_there_or_not():
    bench = bench_of(each={"own_default_a": 6})
    bench.charge(1, 16)
    bench.tell((1, 0), Fact.REBOOTED)
    bench.tell((2, 0), Fact.REBOOTED)
    assert l1_a(bench) == 16 + 6 and not bench.account(2).guarded
    assert not bench.ask(1, 16).raises and bench.ask(2, 6, default=True) is None


@pytest.mark.parametrize("hopeless", [False, True])
def test_only_chargers_that_take_no_default_share_what_their_next_cars_might_take(hopeless):
    bench = Bench(make_site(3, {"limit_a": 20}), commissioned=False)
    for number in 1, 2:
        bench.tell(number, Fact.CONNECTED)
        bench.charge(number, 6, session=number)
    assert bench.ask(1, 14.1, hopeless=hopeless) is None
    assert bool(bench.ask(1, 14, hopeless=hopeless)) == hopeless
    bench.tell(3, Fact.CONNECTED)
    bench.accept(bench.ask(3, 0, default=True))
    bench.accept(bench.ask(1, 0))
    bench.charge(3, 0, session=3)
    assert bench.ask(3, 6, hopeless=True) is None  # no other car is raised


@pytest.mark.parametrize(("amps", "shares"), [(7.9, True), (8, True), (8.1, False)])
def test_they_share_only_up_to_what_a_next_car_would_get(amps, shares):
    bench = Bench(make_site(3, {"limit_a": 21}, {"own_default_a": 8}), commissioned=False)
    for number in 1, 2, 3:
        bench.tell(number, Fact.CONNECTED)
        bench.charge(number, 6, session=number)
    assert bench.ask(1, amps) is None
    assert bool(bench.ask(1, amps, hopeless=True)) == shares


def test_what_is_kept_for_a_guarded_connectors_next_car_is_not_lent_to_them():
    bench = Bench(make_site(2, {"limit_a": 20, "fallback_a": 6}), commissioned=False)
    for number in 1, 2:
        bench.tell(number, Fact.CONNECTED)
    bench.accept(bench.ask(2, 6, default=True))
    bench.charge(2, 0, session=2)
    bench.charge(1, 6)
    assert bench.ask(1, 14.1, hopeless=True) is None and bench.ask(1, 14, hopeless=True)


def test_room_for_a_car_is_what_it_needs_beyond_its_count():
    bench = bench_of(site={"fallback_a": 6})
    bench.charge(2, 12)

    def has_room(amps):
        return bench.safety.ledger(bench.now).has_room(bench.account(1), amps)

    assert [has_room(amps) for amps in (8, 8.5, 13)] == [True, False, False]
    bench.tell_site(OperatorLimit(10))
    assert [has_room(amps) for amps in (5.5, 6, 6.5)] == [True, True, False]


def test_a_stop_frees_at_once(bench):
    bench.accept(bench.ask(1, 6))
    assert bench.tell(1, Fact.STOPPED) and l1_a(bench) == 0


def test_a_status_frees_nothing(bench):
    bench.tell(1, SeemsStopped())
    assert bench.account(1).lingering.probe_at == bench.now.elapsed + 3
    bench.wait(10_000)
    bench.tell(1, Fact.STAYED_SILENT)
    assert l1_a(bench) == 16 and not bench.account(1).running


def test_a_status_does_not_cut_the_settle_time_short(bench):
    bench.accept(bench.ask(1, 0))
    bench.tell(1, SeemsStopped())
    assert l1_a(bench) == 16 and bench.account(1).session is None


def test_a_lingering_limit_ends_with_a_pause(bench):
    bench.tell(1, SeemsStopped())
    bench.answer(bench.ask(1, 0), Outcome.FAILED)
    assert bench.account(1).lingering.probe is Probe.PAUSING
    bench.accept(bench.ask(1, 0))
    assert l1_a(bench) == 16 and bench.account(1).session is None
    bench.wait(SETTLE)
    assert l1_a(bench) == 0


def test_an_answer_from_before_the_status_is_no_probe(bench):
    earlier = bench.ask(1, 10)
    bench.tell(1, SeemsStopped())
    bench.accept(bench.ask(1, 0, default=True))
    bench.answer(earlier, Outcome.REJECTED)
    assert bench.account(1).lingering.probe is Probe.PAUSING


def test_a_charger_that_takes_the_lingering_limit_again_has_a_transaction(bench):
    bench.tell(1, SeemsStopped())
    bench.answer(bench.ask(1, 0), Outcome.MALFORMED)
    assert bench.account(1).lingering.probe is Probe.REPEATING
    bench.accept(bench.ask(1, 16))
    assert bench.account(1).lingering.probe is Probe.RUNNING
    bench.tell(1, StillRunning(1))
    assert bench.account(1).running and l1_a(bench) == 16


@pytest.mark.parametrize(
    ("reading_seconds", "then", "seconds"),
    [(0, None, SILENCE), (300, None, 600), (0, Fact.CONNECTED, 20 + SILENCE),
     (300, Fact.CONNECTED, 600), (0, Fact.NO_CURRENT, 21)],
)  # fmt: skip
@pytest.mark.parametrize("late_seconds", [0, 5])
def test_a_lingering_limit_that_is_refused_ends_after_a_silence(
    bench, reading_seconds, then, seconds, late_seconds
):
    bench.tell(1, SeemsStopped(reading_seconds))
    for amps in 0, 16:
        bench.answer(bench.ask(1, amps), Outcome.REJECTED)
    bench.wait(20)
    if then is Fact.CONNECTED:
        bench.tell(1, then)
    bench.wait(seconds - 21)
    bench.tell(1, Fact.STAYED_SILENT)
    assert l1_a(bench) == 16
    bench.wait(1 + late_seconds)
    if then is Fact.NO_CURRENT:
        bench.tell(1, then)
    bench.tell(1, Fact.STAYED_SILENT)
    assert l1_a(bench) == 0


def test_a_limit_that_begins_later_counts_from_now(bench):
    bench.accept(bench.ask(1, 10, starts_at=bench.now.calendar + 3600))
    bench.wait(SETTLE)
    assert (l1_a(bench), bench.account(1).limit_a) == (10, 0)
    bench.accept(bench.ask(1, 0, default=True))
    assert bench.account(1).limit_a == 0
    bench.tell(1, Fact.PAUSE_OVER)
    assert bench.account(1).limit_a == 10


@pytest.mark.parametrize(("limit_a", "most_a"), [(6, 7), (30, 31.5)])
def test_an_amp_or_a_twentieth_too_much_is_counted_but_is_no_disobedience(limit_a, most_a):
    bench = bench_of(1, {"limit_a": 40}, {"max_a": 40})
    bench.charge(1, limit_a)
    bench.read(1, most_a)
    assert not bench.account(1).disobeys and most_a <= l1_a(bench) < most_a + 0.01
    bench.tell(1, Draw(0.0, least_a=most_a + 0.01, most_a=most_a + 2.01))
    assert bench.account(1).disobeys and bench.account(1).seen_a == most_a + 2.1


def test_an_overshoot_is_counted_on_any_limit_until_readings_near_the_limit_show_none():
    bench = bench_of()
    bench.charge(1, 10)
    assert not bench.read(1, 10.04)
    bench.read(1, 10.5)
    bench.restart()
    bench.tell(1, Fact.STOPPED)
    bench.charge(1, 12, session=2)
    for amps in [3] * 20 + [11.9] * 7:
        bench.read(1, amps)
        assert l1_a(bench) == 12.6
    bench.read(1, 11.9)
    assert l1_a(bench) == 12


def test_a_charger_that_rounds_up_is_counted_in_whole_amps_until_it_has_new_firmware():
    bench = bench_of()
    bench.charge(1, 6.6)
    bench.read(1, 7)
    bench.restart()
    bench.accept(bench.ask(1, 9.2))
    assert l1_a(bench) == 10
    bench.tell(1, Fact.NEW_FIRMWARE)
    assert l1_a(bench) == 9.2


def test_watts_are_counted_at_the_lowest_voltage_of_the_session_or_else_of_the_grid():
    bench = bench_of()
    bench.tell(1, Started(1))
    refused = bench.ask(1, 9, in_watts=True)
    assert l1_a(bench) == 10
    bench.answer(refused, Outcome.REJECTED)
    bench.accept(bench.ask(1, 9))
    assert l1_a(bench) == 9
    bench.accept(bench.ask(1, 9, in_watts=True))
    for share, counted_a in (1.05, 9), (0.96, 9.375), (1.0, 9.375), (0.8, 11.25):
        bench.tell(1, Draw(0.0, 1, 1, voltage_share=share))
        bench.restart()
        assert l1_a(bench) == counted_a
    bench.tell(1, Started(2))
    bench.accept(bench.ask(1, 9, in_watts=True))
    assert l1_a(bench) == 10


def test_a_charger_that_has_disobeyed_is_lowered_only_on_its_readings():
    bench = bench_of()
    bench.charge(1, 8)
    steps = []
    for amps in 14, 15, 8:
        bench.read(1, amps)
        steps.append((bench.account(1).compliance, l1_a(bench)))
    assert steps == [("exceeded_once", 14), ("exceeding", 15), ("on_probation", 8)]
    bench.accept(bench.ask(1, 12))
    bench.accept(bench.ask(1, 6))
    bench.wait(1000)
    assert l1_a(bench) == 12
    bench.read(1, 6)
    assert l1_a(bench) == 6 and bench.account(1).ignores_limits
    bench.tell(1, Fact.STOPPED)
    assert l1_a(bench) == 0 and bench.account(1).compliance is Compliance.TRUSTED


def test_current_with_no_session_is_counted_while_it_is_read():
    bench = bench_of()
    bench.read(1, 16, {0})
    bench.read(1, 16, {0})
    assert bench.counted_a() == [16, 16, 16]
    bench.read(1, 0)
    assert l1_a(bench) == 0 and not bench.account(1).disobeys


def test_two_readings_show_a_cars_phases_and_one_more_widens_them():
    bench = bench_of(each={"wiring": "L2L3L1"})
    bench.charge(1, 16)
    counted = []
    for phases in {0}, None, {0}, {0, 1}, {0}:
        bench.read(1, 16, phases)
        counted.append(bench.counted_a())
    assert counted == [[16] * 3, [16] * 3, [0, 16, 0], [0, 16, 16], [0, 16, 16]]
    assert not bench.account(1).phases.steady


@pytest.mark.parametrize(
    "evidence",
    [Fact.PHASES_IN_DOUBT, StillRunning(1, CarPhases(frozenset({0}), frozenset({0}), 2))],
)
def test_phases_that_are_in_doubt_need_two_readings_again(bench, evidence):
    counted = []
    for step in range(4):
        if step == 2:
            bench.tell(1, evidence)
        bench.read(1, 16, {0})
        counted.append(bench.counted_a()[1])
    assert counted == [16, 0, 16, 0]


@pytest.mark.parametrize("evidence", [Started, StillRunning])
def test_the_same_car_in_a_new_transaction_keeps_what_counts_against_it(bench, evidence):
    bench.tell(1, evidence(1, CarPhases(frozenset({0, 1}), frozenset({0, 1}), 2, steady=False)))
    bench.accept(bench.ask(1, 16))
    assert bench.counted_a() == [16, 16, 16]
    bench.read(1, 16, {0})
    bench.read(1, 16, {0})
    assert bench.counted_a() == [16, 16, 0] and not bench.account(1).phases.steady


def test_a_raise_needs_room_only_on_the_cars_phases():
    bench = bench_of([{"id": "CP-1"}, {"id": "CP-2", "wiring": "L2"}])
    bench.charge(1, 6)
    bench.read(1, 6, {0})
    bench.read(1, 6, {0})
    bench.charge(2, 16, session=2)
    assert bench.ask(1, 16) and bench.ask(1, 6, default=True) is None
    ledger = bench.safety.ledger(bench.now)
    assert ledger.has_room(bench.account(2), 20) and not ledger.has_room(bench.account(2), 20.1)


@pytest.mark.parametrize(
    ("limits_a", "paused", "to_one_phase", "known"),
    [(20, True, True, set()), ([20, 6, 6], True, True, set()), ([20, 5, 5], True, True, {0}),
     ([20, 5, 5], False, True, set()), ([20, 5, 5], True, False, set())],
)  # fmt: skip
def test_a_switch_is_believed_at_once_only_where_it_could_never_be_tried(
    limits_a, paused, to_one_phase, known
):
    bench = bench_of(1, {"limit_a": limits_a})
    bench.charge(1, 0 if paused else 5)
    bench.tell(1, Switched(to_one_phase, trial_a=6))
    assert bench.account(1).phases.known == known


def test_after_a_switch_the_car_counts_on_the_phase_that_it_was_seen_on(bench):
    bench.read(1, 16, {0, 1, 2})
    bench.tell(1, Switched(to_one_phase=True, trial_a=6))
    bench.read(1, 6, {1})
    bench.tell(1, Fact.ONE_PHASE_SHOWN)
    assert bench.counted_a() == [0, 16, 0]


def test_only_a_sessions_own_current_lapses():
    meter = {"profile_seconds": 300}
    bench = bench_of(site={"fallback_a": 6}, meter=meter | {"blind_limit_a": 20})
    bench.tell(1, Started(1))
    now = bench.now.elapsed
    assert bench.ask(1, 6).lapses_at == bench.ask(1, 6, lapse_seconds=400).lapses_at == now + 300
    assert bench.ask(1, 6, lapse_seconds=20).lapses_at == now + 20
    assert bench.ask(1, 0).lapses_at == bench.ask(1, 6, default=True).lapses_at == NEVER


def test_a_proposal_is_for_a_default_unless_it_says_otherwise():
    bench = bench_of(1, each={"connectors": 2})
    bench.accept(bench.safety.permit(Proposal("CP-1", 2, 6), bench.now))
    assert [bench.account((1, number)).next_car_a for number in (1, 2)] == [0, 6]
