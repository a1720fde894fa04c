"""Switching between three phases and one, and the limit on imbalance."""

import pytest

from csms.control.sessions.phase_switching import REST_SECONDS
from simulators.charger.quirks import Quirk
from testbed.sites import make_site

SWITCHING = {"phase_switching": True}
# With CP-2's one-phase car on L2, that line has no room for three phases.
CROWDED = [{"id": "CP-1"} | SWITCHING, {"id": "CP-2", "wiring": "L2"}]


def drawn(world, number=1):
    outlet = world[number].outlets[0]
    return outlet.phases if outlet.kw else 0, round(outlet.amps, 1)


async def test_one_phase_where_three_never_fit(start):
    world = await start(make_site(1, {"limit_a": [16, 4, 4]}, SWITCHING))
    world.plug(1)
    await world.run(180)
    assert drawn(world) == (1, 16) and (await world.session(1))["phases"] == 1
    world.assert_safe()


async def test_not_unless_both_the_site_file_and_the_charger_say_so(start):
    def deny(first, second):
        del first.firmware._facts["ConnectorSwitch3to1PhaseSupported"]
        second.firmware._facts["ConnectorSwitch3to1PhaseSupported"] = "true"

    chargers = [{"id": "CP-1"} | SWITCHING, {"id": "CP-2"}]
    world = await start(make_site(chargers, {"limit_a": [16, 4, 4]}), prepare=deny)
    world.plug(1, 2)
    await world.run(300)
    assert world.amps() == [0, 0] and "moves to" not in await world.log()


async def test_both_arrangements_count_until_readings_confirm_and_it_moves_back(start):
    world = await start(make_site(CROWDED, {"limit_a": [16, 7, 16]}))
    world.plug(2)
    await world.run(100)
    await world.state(2, hours=1, kwh=50)
    world.plug(1)
    counted = set()
    for _ in range(120):
        await world.run(5)
        if drawn(world)[0] == 1:
            counted.add(tuple(row["allowed_a"] for row in (await world.view())["circuits"]))
    assert (6, 6, 6) in counted or (6, 7, 6) in counted
    assert (drawn(world), drawn(world, 2)) == ((1, 16), (1, 7))
    world[2].unplug()
    await world.run(200)
    assert drawn(world) == (1, 16)  # it rests
    await world.run(REST_SECONDS + 900, step=10)
    assert drawn(world) == (3, 7) and (await world.log()).count("moves to") == 2
    world.assert_safe()


@pytest.mark.parametrize(
    ("quirk", "said"),
    [
        (Quirk.CAR_MINDS_SWITCHING, "did not come back"),
        (Quirk.REJECTS_ONE_PHASE, "refused to change"),
        (Quirk.IGNORES_NUMBER_PHASES, "went on using more"),
    ],
)
async def test_a_switch_that_fails_is_undone_and_not_repeated(start, quirk, said):
    world = await start(make_site(CROWDED, {"limit_a": [16, 7, 16]}), quirks=[quirk])
    world.plug(1)
    await world.run(100)
    world.plug(2)
    await world.run(10)
    await world.state(2, hours=1, kwh=50)
    await world.run(2400, step=10)
    assert said in await world.log() and (await world.log()).count("moves to one") == 1
    world[2].unplug()
    await world.run(100)
    assert drawn(world) == (3, 7)
    world.assert_safe()


async def test_a_restart_with_switching_turned_off_drops_the_complaint_about_it(start):
    site = {"limit_a": [16, 4, 4]}
    world = await start(make_site(1, site, SWITCHING), quirks=[Quirk.IGNORES_NUMBER_PHASES])
    world.plug(1)
    await world.run(180)
    assert "went on using more" in await world.problems(1)
    world.server.node.configs["depot"] = make_site(1, site)
    await world.restart()
    assert not await world.problems(1)


async def test_a_restart_keeps_the_arrangement(start):
    world = await start(make_site(1, {"limit_a": [16, 4, 4]}, SWITCHING))
    world.plug(1)
    await world.run(180)
    await world.restart()
    await world.run(60)
    assert drawn(world) == (1, 16)
    world.assert_safe()


async def test_no_car_is_counted_on_to_even_out_another(start):
    chargers = [{"id": f"CP-{n}", "wiring": f"L{n}", "max_a": 32} for n in (1, 2, 3)]
    world = await start(make_site(chargers, {"limit_a": 63, "max_imbalance_a": 20}))
    world.plug(1, 2, 3)
    await world.run(90)
    assert world.amps() == [20, 20, 20]
    world[3].unplug()
    await world.run(10)
    assert (await world.view())["imbalance"] == {"limit_a": 20, "allowed_a": 20}
    world.assert_safe()


async def test_a_three_phase_car_is_free_of_it_once_its_phases_are_known(start):
    world = await start(make_site(2, {"limit_a": 63, "max_imbalance_a": 20}, {"max_a": 32}))
    world.plug(1)
    world.plug(2, phases=1)
    await world.run(120)
    assert world.amps() == [32, 20]
    world[1].outlets[0].car.phases = 1  # as some do when nearly full
    await world.run(60)
    assert sum(world.amps()) == 20


async def test_the_buildings_own_imbalance_counts(start):
    config = make_site(1, {"limit_a": 63, "max_imbalance_a": 20}, {"wiring": "L1"}, meter={})
    world = await start(config)
    await world.api.put("meter", json={"l1_a": 15, "l2_a": 3, "l3_a": 9})
    world.plug(1)
    await world.run(15)
    assert world.amps() == [8]


@pytest.mark.parametrize(("fallback_a", "phases"), [(0, 1), (6, 3)])
async def test_no_switch_where_a_lapse_would_undo_it_with_no_pause(start, fallback_a, phases):
    site = {"limit_a": [32, 8, 8], "fallback_a": fallback_a}
    limits = [{"from": "20:00", "to": "21:00", "limit_a": 6}]
    world = await start(make_site(1, site, SWITCHING | {"max_a": 32}, limits=limits))
    world.plug(1)
    await world.run(1200, step=10)
    assert drawn(world)[0] == phases
