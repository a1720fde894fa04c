"""What the chargers may have: timed limits, signals and meters."""

import pytest

from csms.control.safety.evidence import GridLimit, MeterRead, OperatorLimit, Started
from csms.control.timekeeping import DAY, NEVER
from testbed.sites import MONDAY, make_site
from tests.support.safety import SETTLE, Bench

HOUR = 3600
METER = {"blind_limit_a": 7, "margin_a": 1, "stale_seconds": 60}
NOON = MONDAY + 4 * HOUR


def go_to(bench, time):
    bench.wait(time - bench.now.calendar)


def next_change(bench):
    return bench.now.calendar_at(bench.safety.supply.next_change(bench.now))


def building_a(bench, circuit=None):
    return [round(line.building_a, 2) for line in bench.safety.supply.meters[circuit].lines]


def metered(chargers=1, site=None, each=None, **tables):
    bench = Bench(make_site(chargers, site, each, **{"meter": METER} | tables))
    bench.tell_site(MeterRead((0, 0, 0)))
    return bench


def test_a_timed_limit_counts_a_little_early_and_limits_lapse_before_it():
    bench = Bench(make_site(1, limits=[{"from": "12:00", "to": "13:07", "limit_a": 10}]))
    lead = SETTLE + 5
    assert next_change(bench) == NOON - lead
    go_to(bench, NOON - lead - 1)
    bench.tell(1, Started(1))
    assert bench.capacity_a() == [32] * 3
    assert bench.now.calendar_at(bench.ask(1, 16).lapses_at) == NOON - SETTLE - 2
    bench.wait(1)
    assert bench.capacity_a() == [10] * 3 and next_change(bench) == NOON
    assert bench.now.calendar_at(bench.ask(1, 6).lapses_at) == NOON + DAY - SETTLE - 2
    go_to(bench, NOON + 67 * 60 - 1)
    assert bench.capacity_a() == [10] * 3
    bench.wait(1)
    assert bench.capacity_a() == [32] * 3


@pytest.mark.parametrize(("ahead_seconds", "amps"), [(18, 32), (17, 10), (9, 10), (0.5, 10)])
def test_it_counts_all_the_way_from_the_lead_time_on(ahead_seconds, amps):
    limits = [{"from": "12:00", "to": "13:00", "limit_a": 10}]
    bench = Bench(make_site(1, {"settle_seconds": 12}, limits=limits))
    go_to(bench, NOON - ahead_seconds)
    assert bench.capacity_a() == [amps] * 3
    assert bench.safety.valid_until("CP-1", bench.now) > bench.now.elapsed


def test_a_weekly_limit_is_always_seen_coming_also_if_the_calendar_is_set_back():
    weekly = {"days": ["mon"], "from": "07:00", "to": "07:30", "limit_a": 10}
    bench = Bench(make_site(1, limits=[weekly]))
    for days in [*range(30), 3]:
        go_to(bench, MONDAY + days * DAY)
        coming = MONDAY - HOUR + (days // 7 + 1) * 7 * DAY
        valid_until = bench.safety.valid_until("CP-1", bench.now)
        assert bench.now.calendar_at(valid_until) == coming - SETTLE - 2
        assert bench.safety.supply.lasting_a(bench.now.calendar) == [10] * 3


def test_a_timed_limit_is_for_its_circuit_on_the_sites_clock():
    timed = {"from": "14:00", "to": "15:00", "limit_a": [10, 11, 12], "circuit": "east"}
    circuits = [{"name": "east", "limit_a": 16}]
    bench = Bench(make_site(1, {"timezone": "Asia/Kathmandu"}, circuits=circuits, limits=[timed]))
    assert next_change(bench) == MONDAY + 15 * 60 - SETTLE - 5
    go_to(bench, MONDAY + 15 * 60)
    assert bench.capacity_a() == [32, 32, 32, 10, 11, 12]


def test_the_operators_limit_is_for_the_chargers_and_the_grids_for_everything():
    bench = metered()
    bench.tell_site(MeterRead((9, 9, 9)))
    bench.tell_site(OperatorLimit(20))
    assert bench.capacity_a() == [20] * 3
    bench.tell_site(GridLimit(25, until := bench.now.calendar + 30))
    assert bench.capacity_a() == [15] * 3 and next_change(bench) == until
    bench.tell_site(OperatorLimit(0))
    assert bench.capacity_a() == [0] * 3
    bench.tell_site(OperatorLimit(None))
    for seconds in 30, 5:
        bench.wait(seconds)
        assert bench.capacity_a() == [22] * 3


def test_a_signal_counts_for_the_next_permit_of_the_same_instant():
    bench = Bench(make_site(1))
    bench.tell(1, Started(1))
    assert bench.ask(1, 6) and bench.safety.supply.next_change(bench.now) == NEVER
    bench.tell_site(OperatorLimit(8))
    assert bench.ask(1, 10) is None


def test_a_meter_is_trusted_line_by_line_and_for_a_while():
    bench = Bench(make_site(1, meter=METER))
    assert bench.capacity_a() == [7] * 3
    bench.tell_site(MeterRead((10, 40, -10)))
    assert building_a(bench) == [10, 40, -10] and bench.capacity_a()[1] == 0
    assert next_change(bench) == bench.now.calendar + 60
    bench.wait(59)
    bench.tell_site(MeterRead((None, 11, None)))
    assert not bench.safety.supply.meters[None].blind(bench.now.elapsed)
    bench.wait(1)
    assert bench.capacity_a() == [7, 20, 7]
    assert bench.safety.supply.meters[None].blind(bench.now.elapsed)


def test_a_reading_for_a_circuit_with_no_meter_is_ignored():
    bench = Bench(make_site(1))
    bench.tell_site(MeterRead((30, 30, 30)))
    assert bench.capacity_a() == [32] * 3


def test_a_plan_may_allow_for_a_rise_in_the_building():
    bench = metered()
    supply, now = bench.safety.supply, bench.now
    assert supply.capacity_between(now.calendar, now.calendar + 1, now, {None: 10}) == [21] * 3


def test_the_buildings_imbalance_leaves_less_for_the_cars():
    bench = metered(site={"max_imbalance_a": 20})
    rows = {lines: row for row, lines in bench.safety.supply.wiring.imbalance_rows.items()}
    bench.tell_site(MeterRead((25, 10, 2)))
    left_a = {lines: bench.capacity_a()[row] for lines, row in rows.items()}
    assert left_a == {(0, 1): 5, (0, 2): 0, (1, 2): 12, (1, 0): 20, (2, 0): 20, (2, 1): 20}
    bench.wait(60)
    assert set(bench.capacity_a()) == set(bench.safety.supply.lasting_a(MONDAY)) == {7}
