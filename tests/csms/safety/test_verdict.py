"""When "Safe" may be said, and what a restart, a reload or a removal leaves of the accounts."""

import pytest

from csms.control.safety import stored
from csms.control.safety.evidence import Fact, MeterRead, OperatorLimit, SeemsStopped, Started
from csms.control.safety.verdict import Doubt
from testbed.sites import make_site
from tests.support.safety import SETTLE, Bench

METER = {"blind_limit_a": 7, "margin_a": 0}


def disobeyed(limit_a=20, **each):
    """CP-1 has drawn 10 A under a limit of 6 A, and CP-2 has 6 A."""
    bench = Bench(make_site(2, {"limit_a": limit_a}, each))
    bench.charge(1, 6)
    bench.charge(2, 6, session=2)
    bench.read(1, 10)
    return bench


def test_the_site_is_at_risk_until_cars_have_followed_a_lower_limit():
    bench = Bench(make_site(1))
    bench.charge(1, 16)
    bench.tell_site(OperatorLimit(16))
    assert bench.doubt() is None
    bench.tell_site(OperatorLimit(10))
    bench.accept(bench.ask(1, 10))
    assert bench.doubt() is Doubt.OVER
    bench.wait(SETTLE)
    assert bench.doubt() is None


@pytest.mark.parametrize(("limit_a", "doubt"), [(15.9, "OVER"), (21.9, "DISOBEYS"), (22, None)])
def test_a_charger_that_has_disobeyed_might_draw_its_rating(limit_a, doubt):
    assert disobeyed(limit_a).doubt() is (doubt and Doubt[doubt])


def test_that_is_so_on_the_phases_that_its_car_leaves_alone_too():
    bench = disobeyed([22, 21, 22])
    bench.read(1, 10, {0})
    bench.read(1, 10, {0})
    assert bench.doubt() is Doubt.DISOBEYS


@pytest.mark.parametrize(
    ("connector", "amps", "doubt"), [(1, 1, None), (1, 6, None), (2, 6, Doubt.DISOBEYS)]
)
def test_it_is_trusted_again_once_that_connector_has_held_a_later_car(connector, amps, doubt):
    bench = disobeyed(36, connectors=2)
    assert bench.doubt() is Doubt.DISOBEYS  # both connectors are doubted
    bench.read(1, 6)
    bench.tell(1, Fact.STOPPED)
    bench.charge((1, connector), 0, session=3)
    bench.read((1, connector), 1)
    bench.accept(bench.ask((1, connector), 6))
    bench.read((1, connector), 0.9)
    assert bench.doubt() is Doubt.DISOBEYS
    bench.read((1, connector), amps)
    assert bench.doubt() is doubt


def test_a_charger_that_has_disobeyed_is_not_known_to_allow_nothing():
    bench = disobeyed()
    for number in 1, 2:
        assert not bench.account(number).allows_nothing(bench.now.elapsed)
        bench.tell(number, Fact.STOPPED)
    assert [bench.account(n).allows_nothing(bench.now.elapsed) for n in (1, 2)] == [False, True]


def test_nor_is_one_whose_default_has_only_just_been_lowered_or_whose_car_is_paused():
    bench = Bench(make_site(1, {"fallback_a": 6}))

    def allows_nothing():
        return bench.account(1).allows_nothing(bench.now.elapsed)

    bench.charge(1, 0)
    bench.accept(bench.ask(1, 0, default=True))
    bench.tell(1, SeemsStopped())
    assert not allows_nothing()
    bench.wait(SETTLE)
    assert allows_nothing()
    bench.charge(1, 0, session=2)
    assert not allows_nothing()


def test_or_when_it_has_new_firmware():
    bench = disobeyed()
    bench.tell((1, 0), Fact.NEW_FIRMWARE)
    assert bench.doubt() is Doubt.DISOBEYS  # its latest reading still says so
    bench.tell(1, Fact.STOPPED)
    assert bench.doubt() is None


@pytest.mark.parametrize("cause", [Fact.LAPSE_IN_DOUBT, Fact.OTHERS_SUSPECTED, "disobedience"])
def test_what_may_not_lapse_must_fit_with_the_meter_silent(cause):
    bench = Bench(make_site(1, meter=METER))
    bench.tell_site(MeterRead((0, 0, 0)))
    bench.charge(1, 8)
    assert bench.doubt() is None
    bench.read(1, 10) if cause == "disobedience" else bench.tell(1, cause)
    assert bench.doubt() is Doubt.OUTLASTS
    bench.tell(1, Fact.LAPSE_TRUSTED)
    assert (bench.doubt() is None) == (cause is Fact.LAPSE_IN_DOUBT)


@pytest.mark.parametrize(("blind_limit_a", "doubt"), [(8, None), (7.9, Doubt.OUTLASTS)])
def test_a_limit_that_may_not_lapse_counts_as_it_is_and_the_others_not_at_all(blind_limit_a, doubt):
    bench = Bench(make_site(2, meter=METER | {"blind_limit_a": blind_limit_a}))
    bench.tell_site(MeterRead((0, 0, 0)))
    bench.charge(1, 8)
    bench.charge(2, 16, session=2)
    bench.tell(1, Fact.LAPSE_IN_DOUBT)
    assert bench.doubt() is doubt


@pytest.mark.parametrize(("limit_a", "doubt"), [(36, None), (35.9, Doubt.DISOBEYS)])
def test_a_draw_above_the_rating_is_counted_once_and_excuses_nothing(limit_a, doubt):
    bench = disobeyed(limit_a)
    bench.read(1, 20)
    bench.read(2, 10)
    assert bench.doubt() is doubt


def test_a_restart_remembers_that_a_charger_disobeys():
    bench = disobeyed()
    bench.read(1, 10)
    bench.restart()
    assert bench.account(1).compliance == "exceeding" and bench.doubt() is Doubt.DISOBEYS
    bench.read(1, 6)
    bench.accept(bench.ask(1, 0))
    bench.wait(SETTLE)
    assert bench.counted_a()[0] == 12  # on probation


@pytest.mark.parametrize(("away_seconds", "left_seconds"), [(4, 6), (-3600, SETTLE)])
def test_a_restart_remembers_what_is_settling(away_seconds, left_seconds):
    bench = Bench(make_site(2, {"fallback_a": 6}))
    bench.charge(1, 0)
    bench.charge(2, 16, session=2)
    bench.accept(bench.ask(1, 0, default=True))
    bench.accept(bench.ask(2, 6))
    data = bench.dump()
    bench.wait(away_seconds)
    bench.restart(data)
    bench.wait(left_seconds - 0.5)
    assert bench.counted_a()[0] == 6 + 16
    bench.wait(0.5)
    assert bench.counted_a()[0] == 6


@pytest.mark.parametrize(("moved", "amps"), [(False, 6), (True, 0)])
def test_after_a_restart_a_session_may_hold_a_limit_that_needed_no_commit(moved, amps):
    bench = Bench(make_site(1, {"fallback_a": 6}))
    bench.tell(1, Started(1))
    if moved:  # it takes no limits of a session's own
        bench.accept(bench.ask(1, 6, outlasts=True))
    bench.restart()
    bench.accept(bench.ask(1, 0, default=True))
    bench.wait(SETTLE)
    assert bench.counted_a()[0] == amps


def test_a_new_default_does_not_show_that_a_session_takes_no_limit_of_its_own():
    bench = Bench(make_site(1, {"fallback_a": 6}))
    bench.tell(1, Started(1))
    bench.accept(bench.ask(1, 6, default=True))
    bench.restart()
    assert bench.account(1).transaction.unsure


def test_a_draw_that_an_earlier_release_has_stored_counts_until_a_reading_is_lower():
    bench = Bench(make_site(1))
    bench.charge(1, 6)
    data = bench.dump()
    data["CP-1"][0]["seen_a"] = 12
    bench.restart(data)
    assert bench.counted_a()[0] == 12
    bench.read(1, 6)
    assert bench.counted_a()[0] == 6


@pytest.mark.parametrize("amps", [0, 10])
def test_a_restart_adds_no_doubt_where_there_is_none(amps):
    bench = Bench(make_site(3, {"fallback_a": 6}))
    bench.charge(1, amps)
    bench.charge(2, 10, session=2)
    bench.tell(2, SeemsStopped())
    bench.restart()
    assert not any(bench.account(number).transaction.unsure for number in (1, 2, 3))
    assert bench.account(2).lingering.probe_at == bench.now.elapsed and bench.account(1).running


def test_state_from_a_later_version_is_refused():
    bench = Bench(make_site(1))
    data = bench.dump()
    data["CP-1"][0]["version"] += 1
    with pytest.raises(ValueError, match="newer Taper"):
        bench.restart(data)


def on_one_phase(phase=1, **tables):
    bench = Bench(make_site(1, **tables))
    bench.charge(1, 7)
    bench.read(1, 7, {phase})
    bench.read(1, 7, {phase})
    return bench


@pytest.mark.parametrize("phase", [1, 2])
def test_a_restart_keeps_a_cars_phases_unless_its_charger_no_longer_has_them(phase):
    bench = on_one_phase(phase)
    bench.restart()
    assert bench.account(1).phases.known == {phase}
    data, bench.config = bench.dump(), make_site(1, each={"wiring": "L3", "connectors": 2})
    bench.restart(data)
    assert bench.counted_a() == [0, 0, 7 + 16]


@pytest.mark.parametrize(
    ("each", "counted_a"), [({"max_a": 32}, [0, 7, 0]), ({"wiring": "L2L3L1"}, [7, 7, 7])]
)
def test_a_reload_keeps_limits_and_readings_and_forgets_phases_that_have_moved(each, counted_a):
    bench = on_one_phase(meter=METER)
    bench.tell_site(MeterRead((2, 2, 2)))
    bench.tell_site(OperatorLimit(35))
    config = make_site(1, {"limit_a": 40}, each, meter=METER | {"margin_a": 4})
    bench.safety.rewire(config)
    bench.safety.mount(config.chargers[0])
    assert bench.counted_a() == counted_a and bench.capacity_a() == [34] * 3
    assert bench.safety.supply.operator_a == 35


def test_a_reload_that_turns_the_wiring_back_forgets_phases_too():
    bench = on_one_phase(each={"wiring": "L2L3L1"})
    bench.safety.mount(make_site(1).chargers[0])
    assert bench.counted_a() == [7, 7, 7]


def test_a_charger_that_is_counted_at_its_rating_is_counted_at_its_new_one():
    bench = Bench(make_site(2))
    bench.tell(1, Fact.OTHERS_SUSPECTED)
    for table in make_site(2, each={"max_a": 20}).chargers:
        bench.safety.mount(table)
    assert bench.counted_a()[0] == 20


def test_a_retired_charger_that_was_never_seen_counts_for_nothing():
    bench = Bench(make_site(1, {"fallback_a": 6}), commissioned=False)
    bench.safety.mount(bench.config.chargers[0], retired=True)
    assert bench.counted_a()[0] == 0


def test_a_further_connector_holds_nothing_of_ours_and_shares_its_chargers_clock():
    bench = disobeyed(63)
    bench.tell(1, Fact.LAPSE_IN_DOUBT)
    assert bench.ask(2, 7)
    bench.safety.add_connectors("CP-1", 4)
    new = bench.account((1, 4))
    assert (new.next_car_a, new.lapse_in_doubt) == (16, True)
    assert bench.ask(2, 8) is None


@pytest.mark.parametrize(("limit_a", "doubt"), [(38, None), (37.9, Doubt.DISOBEYS)])
def test_a_further_connector_shares_its_chargers_record(limit_a, doubt):
    bench = disobeyed(limit_a, own_default_a=0)
    assert bench.doubt() is None
    bench.safety.add_connectors("CP-1", 2)
    assert bench.doubt() is doubt


@pytest.mark.parametrize("seen", [False, True])
def test_a_removed_charger_is_not_counted_and_is_left_as_one_of_which_nothing_is_known(seen):
    bench = Bench(make_site(2, {"limit_a": 16}, meter=METER), commissioned=seen)
    if seen:
        bench.charge(1, 6)
        bench.charge(2, 0, session=2)
    (left,) = accounts = bench.safety.accounts("CP-1")
    bench.safety.remove("CP-1", bench.now)
    bench.tell_site(MeterRead((1, 1, 1)))
    assert bench.counted_a() == [0] * 3 and bench.capacity_a() == [15] * 3
    back = stored.restore(stored.dump(accounts[0], bench.now), left.mount, bench.now)
    assert (back.default.accepted_a, back.foreign_a) == (None, 16 * seen)


def test_that_is_so_of_all_its_connectors_and_of_no_other_charger():
    bench = Bench(make_site(3, each={"connectors": 2}, meter=METER))
    bench.tell_site(MeterRead((0, 0, 0)))
    bench.charge(1, 6)
    bench.charge(3, 8, session=2)
    accounts = bench.safety.accounts("CP-2")
    bench.safety.remove("CP-2", bench.now)
    assert [(each.default.accepted_a, each.foreign_a) for each in accounts] == [(None, 16)] * 2
    bench.wait(1000)
    bench.tell_site(MeterRead((20, 20, 20)))
    assert bench.counted_a() == [6 + 8] * 3 and bench.capacity_a() == [32 - 20] * 3
