"""Meters that freeze, lag or are wired wrongly, against the true current on the line."""

import random

import pytest

from simulators.charger.quirks import Quirk as Q
from testbed.sites import make_site
from testbed.waiting import until
from tests.support.metered import Metered

ALL = frozenset({0, 1, 2})


def site(chargers=2, limit_a=32, each=None, more=None, **meter):
    return make_site(chargers, {"limit_a": limit_a} | (more or {}), each, meter=meter)


async def test_a_frozen_meter_is_distrusted_before_any_overload_and_trusted_when_it_moves(start):
    world = await start(site(blind_limit_a=8))
    rig = Metered(world, building=18, frozen=True)
    world.plug(1, 2)
    assert await rig.run(70) <= 32
    view = await world.view()
    assert view["meter"] == "distrusted" and "did not move" in view["meters"][0]["why"]
    assert view["safe"] and sum(world.amps()) <= 8 and view["circuits"][0]["building_a"] is None
    assert await rig.run(600) <= 26 and await rig.state() == "distrusted"

    await world.restart()
    assert await rig.run(60) <= 26 and await rig.state() == "distrusted"
    rig.meter.frozen = False
    assert await rig.run(120) <= 32
    assert await rig.state() == "reading" and rig.true_a >= 0.93 * 32
    assert "is distrusted" in await world.log() and "trusted again" in await world.log()


async def test_with_no_blind_limit_only_a_sign_of_life_earns_a_trial(start):
    world = await start(site())
    rig = Metered(world, building=18, frozen=True)
    world.plug(1, 2)
    await rig.run(70)
    assert await rig.run(1000) == 18
    rig.meter.frozen = False
    rig.set_building(17)
    assert await rig.run(120) <= 32 and rig.true_a >= 0.93 * 32


async def test_a_meter_that_freezes_under_steady_cars_is_found_by_a_dip(start):
    world = await start(site(blind_limit_a=6))
    rig = Metered(world, building=5, noise_a=0.1)
    world.plug(1, 2)
    await rig.run(100)
    await rig.run(400)
    assert rig.true_a >= 0.93 * 32 and min(map(sum, rig.amps_seen)) > 25
    rig.meter.frozen = True
    rig.set_building(20)
    await rig.run(360)
    assert await rig.state() == "distrusted" and rig.true_a <= 26


async def test_a_meter_that_does_not_have_the_chargers_behind_it(start):
    world = await start(site())
    rig = Metered(world, building=18)
    chance = random.Random(1)
    rig.meter.read = lambda *_: [18 + chance.uniform(-0.4, 0.4) for _ in range(3)]
    world.plug(1, 2)
    assert await rig.run(1200) <= 32
    assert await rig.state() == "distrusted"


@pytest.mark.parametrize(
    "faults",
    [{"turned": ALL}, {"turned": ALL, "in_watts": True}, {"turned": frozenset({1})}],
    ids=["amps", "watts", "one line"],
)
async def test_a_turned_clamp_overloads_nothing(start, faults):
    unit = "W" if faults.get("in_watts") else "A"
    world = await start(site(1, 25, unit=unit))
    rig = Metered(world, building=12, **faults)
    world.plug(1)
    assert await rig.run(400) <= 25
    assert "moved against" in (await world.view())["meters"][0]["why"]


async def test_a_clamp_that_is_turned_in_mid_charge(start):
    world = await start(site(2, 25))
    rig = Metered(world, building=12)
    world.plug(1, 2)
    await rig.run(100)
    rig.meter.turned = ALL
    assert await rig.run(400) <= 25
    world[1].unplug()
    assert await rig.run(200) <= 25


async def test_a_first_step_that_may_not_fit_is_small_and_is_not_called_safe(start):
    world = await start(site(1, 25))
    rig = Metered(world, building=-22)
    world.plug(1)
    await rig.run(2)
    view = await world.view()
    assert world.amps() == [7] and not view["safe"] and "testing a meter" in view["doubt"]
    await rig.run(90)
    assert world.amps() == [16] and (await world.view())["safe"]


async def test_swapped_lines_overload_nothing(start):
    world = await start(site(1, 25, {"wiring": "L1"}))
    rig = Metered(world, building=[15, 2, 2], swapped=True)
    world.plug(1)
    assert await rig.run(100) <= 25
    assert "another line" in (await world.view())["meters"][0]["why"]


async def test_a_light_line_is_used_once_a_car_has_shown_which_it_is(start):
    world = await start(site(1, 25, {"wiring": "L2"}))
    rig = Metered(world, building=[15, 2, 2])
    await rig.run(4)
    [cost] = (await world.view())["caution"]
    assert cost["amps"] == 13 and "which line is which" in cost["text"]
    world.plug(1)
    await rig.run(40)
    assert world.amps() == [16] and (await world.view())["caution"] == []


async def test_currents_with_no_sign_are_distrusted_while_the_site_exports(start):
    world = await start(site(1, 32))
    rig = Metered(world, building=-20, unsigned=True)
    world.plug(1)
    assert await rig.run(100) <= 32
    assert "no sign" in (await world.view())["meters"][0]["why"]
    rig.set_building(5)
    await rig.run(400)
    assert await rig.state() == "reading" and world.amps() == [16]


@pytest.mark.parametrize(("scale", "word"), [(0.3, "too little"), (2, "far more")])
async def test_a_meter_with_the_wrong_scale_is_distrusted(start, scale, word):
    world = await start(site(2, 32))
    rig = Metered(world, building=4, scale=scale)
    world.plug(1, 2)
    await rig.run(200)
    assert word in (await world.view())["meters"][0]["why"]


@pytest.mark.parametrize(("scale", "building"), [(0.5, 25), (0.6, 20), (0.8, 25)])
async def test_so_is_one_whose_first_step_a_reactive_building_could_explain(start, scale, building):
    world = await start(site(2, 40))
    rig = Metered(world, building, scale=scale, noise_a=0.1)
    await rig.run(20)
    world.plug(1, 2)
    await rig.run(120)
    assert await rig.run(1200) <= 40 and "trusted again" not in await world.log()
    assert "too little" in (await world.view())["meters"][0]["why"]


@pytest.mark.parametrize("off_seconds", [0, 10, 40])
async def test_a_clamp_that_is_taken_off_and_put_back_turned(start, off_seconds):
    world = await start(site(3))
    rig = Metered(world, building=15, noise_a=0.1)
    world.plug(1, 2, 3)
    await rig.run(200)
    rig.meter.scale = 0
    assert await rig.run(off_seconds) <= 32
    rig.meter.scale, rig.meter.turned = 1, ALL
    assert await rig.run(300) <= 32 and "moved against" in await world.log()


async def test_a_clamp_that_is_left_off(start):
    world = await start(site(3))
    rig = Metered(world, building=15, noise_a=0.1)
    world.plug(1, 2, 3)
    await rig.run(200)
    rig.meter.scale = 0
    assert await rig.run(200) <= 32 and await rig.state() == "distrusted"


MUTE = [Q.NO_METER_VALUES, Q.REJECTS_TRIGGERS]


@pytest.mark.parametrize("quirks", [[], MUTE], ids=["readings", "none"])
async def test_a_meter_that_froze_with_no_car_there_earns_only_a_small_step(start, quirks):
    world = await start(site(), quirks={1: quirks, 2: quirks})
    rig = Metered(world, building=3, noise_a=0.1)
    await rig.run(60)
    rig.meter.frozen = True
    await rig.run(200)
    rig.set_building(22)
    world.plug(1, 2)
    assert await rig.run(200) <= 32 and await rig.state() == "distrusted"
    rig.meter.frozen = False
    assert await rig.run(120) <= 32 and await rig.state() == "reading" and sum(world.amps()) >= 6


async def test_a_steady_building_costs_a_new_car_one_reading(start):
    world = await start(site())
    rig = Metered(world, building=3)
    await rig.run(200)
    world.plug(1)
    await rig.run(6)
    assert world.amps() == [16, 0] and (await world.view())["safe"]


async def test_a_steady_building_costs_a_car_nothing_beside_a_charger_that_counts_in_full(start):
    world = await start(site(limit_a=40), quirks={2: [Q.TX_PROFILE_ONLY]})
    rig = Metered(world, building=3)
    world.plug(1)
    await rig.run(60)
    amps = []
    for _ in range(100):
        await rig.run(5)
        amps.append(world.amps()[0])
    assert min(amps) == 15 and max(amps) == 16  # only a nudge


async def test_a_freeze_after_a_long_calm_is_found_as_soon_as_a_first(start):
    world = await start(site())
    rig = Metered(world, building=5, step_a=1.0)
    world.plug(1, 2)
    await rig.run(1500)
    for amps in 7, 5:
        rig.set_building(amps)
        await rig.run(100)
    rig.meter.frozen = True
    await rig.run(300)
    assert await rig.state() == "distrusted"


async def test_a_charger_that_reports_only_when_asked_is_asked(start):
    quirks = [Q.NO_METER_VALUES]
    world = await start(site(), quirks={1: quirks, 2: quirks})
    rig = Metered(world, building=18, noise_a=0.1)
    world.plug(1, 2)
    await rig.run(100)
    rig.set_building(3)
    assert await rig.run(300) <= 32 and rig.true_a >= 0.93 * 32


async def test_the_cost_of_one_that_never_reports_is_named(start):
    world = await start(site(), quirks={1: MUTE, 2: MUTE})
    rig = Metered(world, building=18, noise_a=0.1)
    world.plug(1, 2)
    await rig.run(100)
    rig.set_building(3)
    await rig.run(1300)
    [cost] = (await world.view())["caution"]
    assert cost["amps"] >= 31 - rig.true_a and "CP-1, CP-2" in cost["text"]


async def test_so_is_that_of_one_value_in_amps(start):
    world = await start(site(1, 32, {"max_a": 32}))
    rig = Metered(world, building=[6, 14, 6], one_value=True)
    world.plug(1, phases=1)
    await rig.run(200)
    [cost] = (await world.view())["caution"]
    assert cost["amps"] >= 31 - rig.true_a > 5 and "each line's amps" in cost["text"]


@pytest.mark.parametrize("follow_seconds", [2, 6, 10])
@pytest.mark.parametrize("lag_seconds", [0, 8])
async def test_a_reading_from_before_a_cut_calibrates_nothing(start, follow_seconds, lag_seconds):
    world = await start(site(5, 80))
    rig = Metered(world, building=20, noise_a=0.05, lag_seconds=lag_seconds)
    for station in world.fleet.stations.values():
        station.lag_seconds = follow_seconds
    await rig.run(20)
    world.plug(1, 2, 3, 4)
    await rig.run(200)
    world.plug(5)
    assert await rig.run(200) <= 80 and rig.changes <= 2 and rig.true_a >= 0.93 * 80


@pytest.mark.parametrize("seconds", [14, 36, 44, 60])
async def test_a_load_that_comes_back_after_each_raise_is_no_reason_for_distrust(start, seconds):
    world = await start(site(2, 40))
    rig = Metered(world, building=8, noise_a=0.1)
    world.plug(1, 2)
    for turn in range(24):
        rig.set_building(8 + 10 * (turn % 2))
        await rig.run(seconds)
    assert "distrusted" not in await world.log()


SLOW = [
    {},
    {"lag_seconds": 15},
    {"lag_seconds": 28},
    {"mean_seconds": 10},
    {"mean_seconds": 20, "lag_seconds": 5},
    {"drops": 0.4},
    {"step_a": 1.0},
    {"noise_a": 0.3},
    {"one_value": True},
]


@pytest.mark.parametrize("faults", SLOW, ids=str)
async def test_a_slow_or_coarse_meter_fills_the_line_and_no_more(start, faults):
    world = await start(site(3))
    rig = Metered(world, building=11.6, **faults)
    world.plug(1)
    assert await rig.run(60) <= 32
    world.plug(2, 3)
    assert await rig.run(120) <= 32 and rig.true_a >= 0.93 * 32
    rig.set_building(2)
    assert await rig.run(120) <= 32 and rig.true_a >= 0.93 * 32
    world[2].unplug()
    assert await rig.run(120) <= 32 and rig.true_a >= 0.93 * 32
    rig.set_building(14)
    await rig.run(60)
    assert await rig.run(150) <= 32 and rig.true_a >= 0.93 * 32
    assert "distrusted" not in await world.log()


async def test_a_meter_that_is_slower_than_is_allowed_for_overloads_nothing(start):
    world = await start(site(3, blind_limit_a=6))
    rig = Metered(world, building=12, lag_seconds=70)
    world.plug(1, 2, 3)
    assert await rig.run(900) <= 32 and "delay_seconds" in await world.log()
    world.reload(site(3, blind_limit_a=6, delay_seconds=80))
    assert await rig.run(500) <= 32 and rig.true_a >= 0.93 * 32


@pytest.mark.parametrize("away_seconds", [20, 200])
async def test_after_an_absence_nothing_is_subtracted_that_may_have_lapsed(start, away_seconds):
    world = await start(site(2))
    rig = Metered(world, building=0)
    world.plug(1, 2)
    await rig.run(100)
    world.cut_off(1, 2)
    await world.run(away_seconds)
    if away_seconds > 120:
        rig.set_building(15)
    for number in 1, 2:
        world[number].uplink.restore()
    await world.restart()
    assert await rig.run(150, read_seconds=10) <= 32 and rig.true_a >= 0.93 * 32


async def test_nor_while_the_meter_was_read_and_the_chargers_were_away(start):
    world = await start(site(2))
    rig = Metered(world, building=0)
    world.plug(1, 2)
    await rig.run(100)
    world.cut_off(1, 2)
    await rig.run(160)
    rig.set_building(15)
    await rig.run(10)
    for number in 1, 2:
        world[number].uplink.restore()
    await until(lambda: len(world.site.connections) == 2)
    assert await rig.run(150, read_seconds=10) <= 32 and rig.true_a >= 0.93 * 32


@pytest.mark.parametrize("real_a", [-0.1, 0.1])
async def test_reactive_current_is_not_taken_for_export(start, real_a):
    world = await start(site(2, 25, {"max_a": 32}))
    rig = Metered(world, building=complex(real_a, -15))
    world.plug(1, 2)
    assert await rig.run(300) <= 25 and rig.true_a >= 0.93 * 25
    for number in 1, 2:
        world[number].unplug()
    await rig.run(700)
    world.plug(1, 2)
    assert await rig.run(300) <= 25 and rig.true_a >= 0.93 * 25
    assert "distrusted" not in await world.log()


@pytest.mark.parametrize("quirks", [[], [Q.POWER_ONLY], [Q.POWER_ONLY, Q.NO_VOLTAGE]], ids=str)
@pytest.mark.parametrize("voltage", [0.9, 1.0, 1.08])
async def test_the_line_is_filled_at_any_voltage_and_power_factor(start, quirks, voltage):
    world = await start(site(6, 100), quirks=dict.fromkeys(range(1, 7), quirks), voltage=voltage)
    rig = Metered(world, building=45, voltage=voltage, power_factor=0.85)
    world.plug(*range(1, 7))
    assert await rig.run(300) <= 100 and rig.true_a >= 93
    rig.set_building(20)
    assert await rig.run(200) <= 100 and rig.true_a >= 93
    await rig.run(300)
    assert rig.changes <= 4  # a dip, as the reading never moves


@pytest.mark.parametrize(
    ("building", "power_factor", "one_value"),
    [(36, 0.85, False), (30, 0.8, False), ([30, 0, 0], 1, True), (10, 0.8, True)],
)
async def test_a_meter_in_watts_leaves_room_for_what_it_hides(
    start, building, power_factor, one_value
):
    world = await start(site(4, 63, unit="W"), voltage=0.9)
    rig = Metered(world, building, 0.9, power_factor, in_watts=True, one_value=one_value)
    world.plug(1, 2, 3, 4)
    assert await rig.run(200) <= 63 and sum(world.amps()) > 15
    [cost] = (await world.view())["caution"]
    assert cost["amps"] > 8 and "amps instead" in cost["text"]


async def test_what_the_operator_knows_of_the_building_lifts_that(start):
    config = site(4, 63, unit="W", power_factor=1, more={"voltage_tolerance": 0})
    world = await start(config)
    rig = Metered(world, 30, in_watts=True)
    world.plug(1, 2, 3, 4)
    assert await rig.run(100) <= 63 and rig.true_a > 61.5


@pytest.mark.parametrize("seed", range(3))
async def test_a_restless_building_is_no_reason_for_distrust(start, seed):
    world = await start(site(4, 63))
    rig = Metered(world, building=20, noise_a=0.3, lag_seconds=3)
    chance = random.Random(seed)
    world.plug(1, 2, 3, 4)
    await rig.run(30)
    used = []
    for _ in range(40):
        rig.set_building([chance.uniform(15, 25) for _ in range(3)])
        await rig.run(chance.choice([10, 30, 90]))
        used.append(rig.true_a / 63)
    assert "distrusted" not in await world.log() and sum(used) / len(used) > 0.93


@pytest.mark.parametrize("quirks", [[Q.NO_VOLTAGE], [Q.POWER_ONLY, Q.NO_VOLTAGE]], ids=str)
@pytest.mark.parametrize("voltage", [0.9, 1.08])
async def test_limits_under_a_meter_in_watts_settle_at_any_voltage(start, quirks, voltage):
    world = await start(
        site(3, 50, unit="W"), quirks=dict.fromkeys((1, 2, 3), quirks), voltage=voltage
    )
    rig = Metered(world, building=10, voltage=voltage, in_watts=True, noise_a=0.05)
    world.plug(1, 2, 3)
    assert await rig.run(300) <= 50
    assert await rig.run(400) <= 50 and rig.changes <= 2
    rig.set_building(16)
    await rig.run(20)
    assert await rig.run(200) <= 50


@pytest.mark.parametrize(
    ("each", "building", "faults"),
    [(None, 24.7, {}), (None, 22.7, {}), ({"wiring": "L1"}, 10, {"one_value": True})],
    ids=["6 A", "8 A", "one value"],
)
async def test_a_freeze_is_found_where_no_small_dip_can_be_judged(start, each, building, faults):
    world = await start(site(1, 32, each))
    rig = Metered(world, building, noise_a=0.05, **faults)
    world.plug(1)
    await rig.run(150)
    assert sum(world.amps()) >= 6
    rig.meter.frozen = True
    await rig.run(400)
    assert await rig.state() == "distrusted" and world.amps() == [0]
    [cost] = (await world.view())["caution"]
    assert cost["amps"] == 32 and "0 of 32 A" in cost["text"]


async def test_one_frozen_line_earns_a_small_step_and_no_trial_while_the_others_move(start):
    world = await start(site())
    rig = Metered(world, building=2, noise_a=0.05)
    read = rig.meter.read
    rig.meter.read = lambda *given: [2.0 if n == 1 else a for n, a in enumerate(read(*given))]
    await rig.run(200)
    rig.set_building([2, 22, 2])
    world.plug(1, 2)
    assert await rig.run(120) <= 32 and await rig.state() == "distrusted"
    assert await rig.run(600) == 22


async def test_a_clamp_that_came_off_with_no_car_there(start):
    world = await start(site())
    rig = Metered(world, building=22, noise_a=0.05)
    await rig.run(30)
    rig.meter.scale = 0
    await rig.run(30)
    world.plug(1, 2)
    assert await rig.run(200) <= 32 and await rig.state() == "distrusted"


async def test_a_sign_of_life_is_not_lost_in_restarts(start):
    world = await start(site())
    rig = Metered(world, building=18, frozen=True)
    world.plug(1)
    await rig.run(100)
    for _ in range(2):
        await world.restart()
        await world.run(5)
    rig.meter.frozen = False
    rig.set_building(0)
    await rig.run(120)
    assert await rig.state() == "reading" and world.amps() == [16, 0]


@pytest.mark.parametrize(("each", "building"), [(None, -20), ({"wiring": "L2"}, [18, 2, 2])])
async def test_the_first_step_grows_for_a_car_that_needs_more(start, each, building):
    world = await start(site(1, 25, each), quirks=[Q.CAR_NEEDS_8_A])
    rig = Metered(world, building, noise_a=0.05)
    world.plug(1)
    assert await rig.run(240) <= 25 and world.amps() == [16]


async def test_a_one_phase_car_at_its_minimum_is_paused_to_show_which_line_is_which(start):
    world = await start(site(3, 50, unit="W"), voltage=1.1)
    rig = Metered(world, [14, 6, 6], 1.1, 0.8, in_watts=True, lag_seconds=12, noise_a=0.1)
    world.plug(1, 2)
    world.plug(3, phases=1)
    await rig.run(200)
    await world.restart()
    assert await rig.run(400) <= 50 and (await world.view())["circuits"][0]["available_a"] > 34


@pytest.mark.parametrize("read_seconds", [2, 8])
async def test_current_passes_to_a_car_at_another_angle_only_once_the_meter_shows_room(
    start, read_seconds
):
    chargers = [{"id": "CP-1", "max_a": 32}, {"id": "CP-2", "wiring": "L2-L3", "max_a": 32}]
    world = await start(site(chargers))
    rig = Metered(world, building=2)
    world.plug(1)
    await rig.run(120, read_seconds)
    rig.set_building(13, power_factor=0.05)  # unseen beside the first car
    await rig.run(120, read_seconds)
    assert world.amps()[0] > 26 and await rig.state() == "reading"
    world[1].unplug()
    world.plug(2)
    assert await rig.run(160, read_seconds) <= 32 and world.amps()[1] >= 6


async def test_room_for_a_reactive_building_that_a_car_hides_is_freed_when_that_has_gone(start):
    chargers = [{"id": "CP-1", "wiring": "L1-L3"}, {"id": "CP-2", "wiring": "L2-L3"}]
    world = await start(site(chargers, each={"max_a": 32}))
    rig = Metered(world, building=[0, 0, 10], power_factor=0.3, noise_a=0.05)
    world.plug(1)
    assert await rig.run(400) <= 32 and 20 <= world.amps()[0] <= 22
    rig.set_building(0)  # which hardly moves the reading
    assert await rig.run(1700) <= 32 and rig.true_a >= 0.93 * 32
