"""What is subtracted from a meter's reading, and when the meter is believed."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from csms.control.safety.evidence import Fact, MeterKind, MeterRead, Started
from csms.control.safety.meters.steps import Misreading
from csms.control.safety.verdict import Doubt
from testbed.sites import make_site
from tests.support.safety import SETTLE, Bench

METER = {"blind_limit_a": 7, "margin_a": 1, "stale_seconds": 60, "profile_seconds": 3600}
DELAY = 30  # that is assumed of a meter


class Rig(Bench):
    """CP-1's charger reports `drawn_a` on `phases`, just after each of the meter's readings."""

    def __init__(self, each=None, kind=MeterKind.CURRENT, chargers=1, **meter):
        super().__init__(make_site(chargers, {"limit_a": 40}, each, meter=METER | meter))
        self.kind, self.drawn_a, self.phases = kind, None, None

    def hear(self, amps, seconds=5):
        amps = amps if isinstance(amps, tuple) else (amps,) * 3
        for _ in range(seconds // 5):
            self.tell_site(MeterRead(amps, kind=self.kind))
            self.wait(1)
            if self.drawn_a is not None:
                self.read(1, self.drawn_a, self.phases)
            self.wait(4)

    def step(self, amps):
        if self.account(1).session is None:
            self.tell(1, Started(1))
        self.accept(self.ask(1, amps))
        self.drawn_a = amps

    @property
    def meter(self):
        return self.safety.supply.meters[None]

    @property
    def building_a(self):
        return [round(line.building_a, 2) for line in self.meter.lines]


def proven(**more):
    """A building of 10 A, and a car that has drawn 10 A for long."""
    rig = Rig(**more)
    rig.hear(10)
    rig.step(10)
    rig.hear(20, 60)
    assert rig.meter.trust.followed == {0, 1, 2} and rig.building_a == [10] * 3
    return rig


def test_nothing_is_subtracted_from_a_first_reading():
    rig = Rig()
    rig.step(7)
    rig.wait(5)
    rig.read(1, 7)
    rig.hear(20, 20)
    assert rig.building_a == [20] * 3 and rig.safety.check(None) is None


def test_until_the_meter_has_followed_a_dip_that_safety_asks_for():
    rig = Rig()
    rig.step(7)
    rig.hear(20, 60)
    assert rig.building_a == [20] * 3 and rig.safety.check(None).dip_a > 3
    rig.step(0)
    rig.hear(13, 20)
    assert rig.safety.check(None) is None and rig.building_a == [13] * 3


def test_a_rise_in_the_building_counts_at_once_and_a_fall_when_the_cars_have_reported():
    rig = proven()
    rig.drawn_a = None
    rig.hear(25)
    assert rig.building_a == [15] * 3
    rig.hear(12, 30)
    assert rig.building_a == [15] * 3 and rig.safety.awaited(None, 2) == {("CP-1", 0)}
    rig.drawn_a = 10
    rig.hear(12, 10)
    assert rig.building_a == [2] * 3


def test_a_fall_that_was_the_cars_frees_nothing():
    rig = proven()
    rig.drawn_a = 2
    rig.hear(12, 60)
    assert rig.building_a == [10] * 3


@pytest.mark.parametrize("doubt", [Fact.CONNECTED, Fact.REBOOTED, Fact.CAR_PAUSED])
def test_nor_does_one_while_the_car_may_have_stopped(doubt):
    rig = proven()
    rig.tell(1, doubt)
    rig.hear(10, DELAY - 5)
    assert min(rig.building_a) >= 10


def test_nor_one_during_a_nudge_that_may_have_stopped_it():
    rig = Rig(delay_seconds=0)
    rig.hear(10)
    rig.step(8.5)
    rig.hear(18.5, 60)
    rig.step(7.5)
    rig.drawn_a = None
    rig.hear(10, 20)
    rig.step(8.5)
    for _ in range(3):
        rig.read(1, 8.5)
        assert rig.building_a == [10] * 3
        rig.wait(1)


@pytest.mark.parametrize(("table", "seconds"), [({}, DELAY), ({"delay_seconds": 10}, 10)])
def test_a_raise_is_subtracted_only_when_it_has_flowed_for_long_enough(table, seconds):
    rig = proven(**table)
    rig.step(16)
    rig.hear(26, 5)
    rig.hear(16, seconds - 5)
    assert min(rig.building_a) >= 6
    rig.hear(16, 20)
    assert rig.building_a == [0] * 3


def test_a_cut_that_the_meter_has_yet_to_show_is_no_rise_in_the_building():
    rig = proven()
    rig.step(0)
    rig.hear(20, DELAY)
    assert rig.building_a == [10] * 3


@pytest.mark.parametrize(("table", "building_a"), [({}, 41), ({"delay_seconds": DELAY}, 31)])
def test_unless_it_shows_an_overload_and_is_not_known_to_be_slow(table, building_a):
    rig = proven(**table)
    rig.hear(41)
    rig.step(0)
    rig.hear(41, SETTLE + 10)
    assert rig.building_a == [building_a] * 3


def test_a_car_that_is_slow_to_start_is_not_taken_for_the_building():
    rig = Rig()
    rig.hear(10)
    rig.step(16)
    rig.drawn_a = 0
    rig.hear(10, 20)
    rig.drawn_a = 16
    rig.hear(26, 60)
    assert rig.building_a == [10] * 3 and not rig.meter.trust.fault


def test_a_circuits_meter_sees_only_its_own_cars():
    chargers = [{"id": "CP-1", "circuit": "east", "wiring": "L2"}, {"id": "CP-2"}]
    circuits = [{"name": "east", "limit_a": 32, "meter": METER}]
    bench = Bench(make_site(chargers, circuits=circuits))
    bench.tell_site(MeterRead((0, 0, 0), "east"))
    bench.charge(1, 6)
    bench.charge(2, 16, session=2)
    bench.tell_site(MeterRead((10, 10, 10), "east"))
    assert [line.building_a for line in bench.safety.supply.meters["east"].lines] == [10, 4, 10]
    assert math.isinf(bench.safety.valid_until("CP-2", bench.now))


@pytest.mark.parametrize(
    ("kind", "cars_a"),
    [
        (MeterKind.CURRENT, [10, 10, 0]),
        (MeterKind.POWER, [8.66, 8.66, 0]),
        (MeterKind.TOTAL_POWER, [5.77] * 3),
    ],
)
def test_a_car_between_two_lines_as_each_kind_of_meter_sees_it(kind, cars_a):
    rig = Rig({"wiring": "L1-L2"}, kind)
    rig.hear(0)
    rig.step(10)
    rig.hear(tuple(amps + 12 for amps in cars_a), 60)
    unproven = 0.1 if kind.in_watts else 0  # its charger reports no watts, and the mains may be low
    assert rig.building_a == pytest.approx([12 + unproven * amps for amps in cars_a], abs=0.01)


def test_cars_on_either_side_of_a_line_add_as_phasors():
    rig = Rig(chargers=[{"id": "CP-1", "wiring": "L1-L2"}, {"id": "CP-2", "wiring": "L3-L1"}])
    rig.hear(0)
    rig.charge(1, 10)
    rig.charge(2, 10, session=2)
    rig.hear(20)
    assert rig.building_a[0] == round(20 - 10 * math.sqrt(3), 2)


@pytest.mark.parametrize(
    ("after", "fault"),
    [
        ((12, 12, 12), Misreading.STILL),
        ((2, 12, 12), Misreading.BACKWARDS),
        ((12, 22, 12), Misreading.OTHER_LINE),
        ((14, 12, 12), Misreading.TOO_LITTLE),
        ((21, 12, 12), None),
    ],
)
def test_a_first_step_is_judged_once_the_meter_has_had_its_time(after, fault):
    rig = Rig({"wiring": "L1"})
    rig.hear(12)
    rig.step(10)
    rig.hear(after, DELAY)
    assert rig.meter.trust.fault is None and min(rig.capacity_a()) <= 40 - 12 - 1
    rig.hear(after, 15)
    assert rig.meter.trust.fault is fault
    assert (rig.capacity_a() == [7] * 3) == bool(fault)


def test_a_proven_meter_may_miss_one_step_as_the_building_can_hide_it():
    rig = proven()
    rig.step(16)
    rig.hear(20.1, 60)
    assert rig.meter.trust.suspect and rig.building_a == [10] * 3
    rig.step(12)
    rig.hear(20.2, 60)
    assert rig.meter.trust.fault is Misreading.TOO_LITTLE


def test_a_sign_that_flips_must_be_proven_again():
    rig = proven()
    rig.hear(-20, 60)
    assert rig.capacity_a() == [40 - 10 - 1] * 3 and not rig.meter.trust.followed


def test_the_room_for_a_first_step_is_not_called_safe():
    rig = Rig(blind_limit_a=0)
    rig.hear(-36)
    assert rig.capacity_a() == [7] * 3 and rig.doubt() is None
    rig.step(7)
    assert rig.doubt() is Doubt.TRIAL


@given(
    fault=st.tuples(st.integers(0, 20), st.just(80)) | st.tuples(st.just(0), st.integers(0, 60)),
    wishes=st.lists(st.sampled_from([0, 6, 9, 16, 32]), min_size=80, max_size=80),
    holds=st.integers(1, 12),
)
def test_beside_a_steady_building_no_step_of_the_cars_frees_current(fault, wishes, holds):
    """If the meter lags by up to the delay that is allowed for, or freezes at any time."""
    lag, frozen_from = fault
    rig = Rig({"max_a": 32}, delay_seconds=100)
    flowed = [0.0] * (lag + 1)
    shown_a = 15
    rig.hear(shown_a)
    rig.step(0)
    for step in range(80):
        wish_a = min(wishes[step // holds], math.floor(min(rig.capacity_a())))
        if permit := rig.ask(1, wish_a):
            rig.accept(permit)
            rig.drawn_a = wish_a
        flowed.append(rig.drawn_a)
        if step < frozen_from:
            shown_a = 15 + flowed[-1 - lag]
        rig.hear(shown_a)
        assert max(rig.capacity_a()) <= 40 - 15 - 1 + 1e-6
