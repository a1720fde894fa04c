"""Chargers that are a little off, on a mains that is, and settings that undo their profiles."""

import pytest

from simulators.charger.quirks import Quirk as Q
from simulators.charger.uplink import BusyError
from testbed.sites import make_site
from tests.support.metered import Metered
from tests.support.world import spoil

DC = {"kind": "dc", "max_kw": 50}


def everywhere(count, *quirks):
    return dict.fromkeys(range(1, count + 1), quirks)


@pytest.mark.parametrize("quirk", [Q.ROUNDS_TO_NEAREST_AMP, Q.ROUNDS_UP, Q.OVERSHOOTS])
async def test_tolerances_do_not_add_up(start, quirk):
    world = await start(make_site(6, {"limit_a": 40}), quirks=everywhere(6, quirk))
    world.plug(*range(1, 7))
    await world.run(100)
    assert 39 <= sum(world.amps()) <= 40 and (await world.view())["safe"]
    world.fleet.meters.overload_a = 0
    await world.restart()
    for number in 1, 2, 3:
        world[number].unplug()
        await world.run(60)
        assert sum(world.amps()) >= 39
    world.plug(1, 2)
    await world.run(100)
    world.assert_safe()
    assert await world.problems(1) == ""


async def test_a_charger_whose_rounding_could_not_be_seen_gets_whole_amps(start):
    quirks = everywhere(6, Q.ROUNDS_UP, Q.POWER_ONLY, Q.NO_VOLTAGE)
    world = await start(make_site(6, {"limit_a": 40}), quirks=quirks)
    world.plug(*range(1, 7))
    await world.run(100)
    assert sorted(world.amps()) == [6, 6, 7, 7, 7, 7]


@pytest.mark.parametrize("each", [DC, {"profile_unit": "W", "max_a": 32}], ids=["dc", "ac"])
@pytest.mark.parametrize(
    ("voltage", "quirks", "least_share"),
    [(0.9, [], 0.98), (0.913, [], 0.98), (1, [], 0.98), (0.9, [Q.NO_VOLTAGE], 0.98),
     (1, [Q.NO_VOLTAGE], 0.88)],
)  # fmt: skip
async def test_a_limit_in_watts_is_counted_at_the_true_voltage_or_the_lowest(
    start, each, voltage, quirks, least_share
):
    world = await start(make_site(1, {"limit_a": 25}, each), quirks=quirks, voltage=voltage)
    world.plug(1)
    await world.run(150)
    world.assert_safe()
    assert world.amps()[0] >= least_share * 25 and await world.problems(1) == ""
    costs = [each["cause"] for each in (await world.view())["caution"]]
    assert costs == (["voltage"] if quirks else [])


@pytest.mark.parametrize("quirk", [Q.REJECTS_ONE_PHASE, Q.DEFAULT_PROFILE_ONLY])
async def test_watts_go_into_the_default_only_if_no_number_of_phases_helps(start, quirk):
    quirks = [Q.WATTS_ONLY, Q.WATTS_ON_PHASES_IN_USE, quirk]
    world = await start(make_site(1, {"limit_a": 10}), quirks=quirks)
    world.plug(1, phases=1)
    await world.run(120)
    moves_default = world.site.status().charger("CP-1").moves_default
    assert moves_default == (quirk is Q.DEFAULT_PROFILE_ONLY) and 6 <= world.amps()[0] <= 10


@pytest.mark.parametrize(("blind_limit_a", "fallback_a"), [(12, 0), (14, 6)])
async def test_a_fallback_in_watts_must_fit_the_blind_limit_on_a_low_mains(
    start, blind_limit_a, fallback_a
):
    config = make_site(2, {"fallback_a": 6}, meter={"blind_limit_a": blind_limit_a})
    world = await start(config, quirks=everywhere(2, Q.WATTS_ONLY))
    await Metered(world, building=0).run(60)
    assert [world.next_car_a(number) for number in (1, 2)] == [[fallback_a]] * 2
    assert (await world.view())["safe"]


async def test_a_car_that_only_a_lapse_could_pause_gets_the_minimum_again_when_it_fits(start):
    world = await start(make_site(1, meter={}), quirks=[Q.REJECTS_ZERO])
    rig = Metered(world, building=5, noise_a=0.1)
    world.plug(1)
    for limit_a in 16, 0, 6:
        await world.api.put("limit", json={"limit_a": limit_a})
        await rig.run(200)
        assert world.amps() == [limit_a]


async def test_a_charger_that_is_moved_under_a_meter_is_not_safe_until_its_limit_lapses(start):
    circuits = [{"name": "shop", "limit_a": 32, "meter": {}}]
    world = await start(make_site(1, circuits=circuits))
    world.plug(1)
    await world.run(60)
    world.cut_off(1)
    world.reload(make_site(1, each={"circuit": "shop"}, circuits=circuits))
    await world.api.put("meter", json={"circuit": "shop", "l1_a": 0, "l2_a": 0, "l3_a": 0})
    assert "may not lapse" in (await world.view())["doubt"]
    world[1].uplink.restore()
    await world.run(10)
    assert (await world.view())["safe"] and world.amps() == [16]
    world.cut_off(1)
    await world.run(140)
    assert world.amps() == [0]


async def test_a_setting_that_drops_profiles_offline_is_set_right(start):
    world = await start(make_site(2, {"limit_a": 20}), quirks=[Q.IGNORES_PROFILES_OFFLINE])
    world.plug(1, 2)
    await world.run(60)
    assert "Taper has emptied it" in await world.log() and (await world.view())["safe"]
    change = {"key": "IgnoredProfilePurposesOffline", "value": "TxDefaultProfile,TxProfile"}
    await world.api.post("chargers/CP-1/commands/ChangeConfiguration", json=change)
    await world.run(10)
    world.cut_off(1)
    await world.run(60)
    assert world.amps() == [10, 10]


@pytest.mark.parametrize("refusal", [Q.REJECTS_CONFIGURATION, Q.READ_ONLY_CONFIGURATION])
async def test_or_else_it_is_named_and_counted_in_full(start, refusal):
    quirks = [Q.IGNORES_PROFILES_OFFLINE, refusal]
    world = await start(make_site(2, {"limit_a": 24}), quirks=quirks)
    world.plug(1, 2)
    await world.run(60)
    await world.api.delete("chargers/CP-1/problems")
    await world.restart()
    await world.run(20)
    assert "IgnoredProfilePurposesOffline" in await world.problems(1) and world.amps() == [16, 8]
    world.assert_safe()
    world[1].firmware.settings["IgnoredProfilePurposesOffline"] = ""  # by hand
    await world.run(300)
    assert "Ignored" not in await world.problems(1) and world.amps() == [12, 12]


async def test_settings_that_could_not_be_read_are_asked_for_again(start):
    busy = [True] * 6

    def prepare(station):
        def fail(_):
            if busy and busy.pop():
                raise BusyError

        spoil(station, "GetConfiguration", fail)

    world = await start(make_site(1), quirks=[Q.IGNORES_PROFILES_OFFLINE], prepare=prepare)
    await world.run(400)
    assert not world[1].firmware.ignores_profiles_offline


def with_imbalance(chargers, each=None):
    return make_site(chargers, {"limit_a": 63, "max_imbalance_a": 20}, each, meter={})


async def test_a_one_phase_car_at_a_power_only_charger_does_not_hunt(start):
    world = await start(with_imbalance(1), quirks=[Q.POWER_ONLY])
    rig = Metered(world, building=0)
    world.plug(1, phases=1)
    await rig.run(10)
    await rig.run(150)
    assert rig.changes == 0 and world.amps() == [16]


async def test_power_alone_can_prove_that_cars_are_balanced(start):
    world = await start(with_imbalance(3), quirks=everywhere(3, Q.POWER_ONLY, Q.NO_VOLTAGE))
    rig = Metered(world, building=0)
    world.plug(1, 2, 3)
    await rig.run(120)
    assert world.amps() == [16] * 3
    rig.set_building([17, 2, 2])
    await rig.run(60)
    assert sum(world.amps()) == 45
    rig.set_building(0)
    for number in 1, 2:  # as some do when they are nearly full
        world[number].outlets[0].car.phases = 1
    await rig.run(90)
    assert sum(world.amps()[:2]) <= 20


async def test_beside_an_uneven_building_a_new_car_starts_only_if_one_phase_would_fit(start):
    chargers = [{"id": "CP-1"}, {"id": "CP-2", "wiring": "L2L3L1"}]
    world = await start(with_imbalance(chargers))
    rig = Metered(world, building=[17, 2, 2])
    world.plug(1, 2)
    await rig.run(100)
    assert world.amps() == [0, 16]
    [cost] = (await world.view())["caution"]
    assert cost["amps"] == 16 and "CP-1" in cost["text"] and "lighter line" in cost["text"]


async def test_what_fallback_a_keeps_from_a_lone_car_is_shown(start):
    world = await start(make_site(10, {"limit_a": 63, "fallback_a": 6}))
    world.plug(1)
    await world.run(60)
    [cost] = (await world.view())["caution"]
    assert world.amps()[0] == 9 and cost["amps"] == 54 and "fallback_a = 0" in cost["text"]
