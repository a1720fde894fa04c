"""Chargers between two lines, judged by the simulator's own phasors."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from csms.control.safety.wiring import Mount, Wiring
from simulators.charger.quirks import Quirk
from simulators.clamp_meters import ClampMeters, Load
from testbed.sites import make_site

ACROSS = ["L1-L2", "L2-L3", "L1-L3"]
AMERICAN, NORWEGIAN, SPLIT = {"voltage": 120}, {"supply": "delta"}, {"supply": "split"}


def site_of(wirings, site, **tables):
    chargers = [{"id": f"CP-{n}", "wiring": w, "max_a": 32} for n, w in enumerate(wirings, 1)]
    return make_site(chargers, site, **tables)


def line_a(world, circuit=None):
    return world.fleet.meters.reading(world.fleet.loads(), circuit, 0.0)


def test_the_simulator_adds_two_loads_on_a_line_as_phasors():
    config = site_of(ACROSS, AMERICAN)
    loads = [Load(config.chargers[0], 1, 16), Load(config.chargers[2], 1, 16)]
    assert ClampMeters(config).reading(loads, None, 0) == pytest.approx((27.7, 16, 16), abs=0.02)


@given(st.lists(st.tuples(st.floats(0, 32), st.floats(0.99, 1)), min_size=5, max_size=5))
def test_what_is_counted_is_never_less_than_what_flows(cars):
    config = site_of([*ACROSS, "L1", "L1L2L3"], AMERICAN)
    wiring, loads = Wiring(config), []
    counted = [0.0] * len(wiring.rows)
    for table, (amps, power_factor) in zip(config.chargers, cars, strict=True):
        loads.append(Load(table, 3, amps, power_factor))
        for row, share in Mount(wiring, table).loads(frozenset()).items():
            counted[row] += share * amps
    flowing = ClampMeters(config).reading(loads, None, 0)
    for rows, amps in zip(wiring.line_rows[None], flowing, strict=True):
        assert max(counted[row] for row in rows) >= amps - 1e-4


@pytest.mark.parametrize("site", [AMERICAN, NORWEGIAN])
@pytest.mark.parametrize("wirings", [ACROSS, ACROSS * 2, ["L1-L2", "L1-L3"], ["L1-L2"] * 2])
async def test_hungry_cars_use_95_percent_of_the_binding_line(start, site, wirings):
    world = await start(site_of(wirings, site | {"limit_a": 40}))
    world.plug(*range(1, len(wirings) + 1))
    await world.run(120)
    assert 38 <= max(line_a(world)) <= 40 + 1e-9
    shown = [row["measured_a"] for row in (await world.view())["circuits"]]
    assert shown == pytest.approx(line_a(world), abs=0.06)
    world.assert_safe()


@pytest.mark.parametrize(
    "quirks", [[], [Quirk.REPORTS_BOTH_LINES], [Quirk.POWER_ONLY], [Quirk.WATTS_ONLY]]
)
@pytest.mark.parametrize(("site", "volts"), [(AMERICAN, 207.85), (NORWEGIAN, 230), (SPLIT, 240)])
async def test_both_lines_count_and_watts_are_right(start, site, volts, quirks):
    world = await start(site_of(["L1-L2"], site | {"limit_a": 20}), quirks=quirks)
    world.plug(1)
    await world.run(90)
    assert world.amps() == [20] and await world.problems(1) == ""
    session = await world.session(1)
    assert session["limit_kw"] == pytest.approx(volts * 0.02, abs=0.01)
    assert session["power_kw"] == pytest.approx(volts * 0.02, abs=0.01)
    assert [row["allowed_a"] for row in (await world.view())["circuits"]][:2] == [20, 20]


async def test_a_one_phase_car_on_three_phases_with_no_neutral_loads_two_lines(start):
    world = await start(site_of(["L1L2L3", "L2L3L1"], NORWEGIAN | {"limit_a": 20}))
    world.plug(1, 2, phases=1)
    await world.run(120)
    assert sum(world.amps()) == 20 and (await world.session(1))["limit_kw"] == 2.3
    world.assert_safe()


@pytest.mark.parametrize(
    ("site", "amps"),
    [
        (AMERICAN, 9600 / 360),
        (NORWEGIAN, 9600 / 230 / math.sqrt(3)),
        (NORWEGIAN | {"phases": 1}, 9600 / 230),
        (SPLIT, 40),
    ],
)
def test_limit_kw_on_each_supply(site, amps):
    table = make_site(1, site | {"limit_a": None, "limit_kw": 9.6}).site
    assert table.amps(table) == pytest.approx([amps] * table.lines)


async def test_split_phase_with_a_120_volt_charger_on_each_line(start):
    world = await start(site_of(["L1", "L2", "L1-L2"], SPLIT | {"limit_a": 30}))
    world.plug(1, 2, 3)
    await world.run(120)
    assert line_a(world) == pytest.approx((30, 30))


async def test_a_meter_sees_the_cars_as_phasors(start):
    world = await start(site_of(ACROSS, AMERICAN | {"limit_a": 50}, meter={"stale_seconds": 60}))
    world.plug(1, 2, 3)
    for _ in range(20):
        amps = world.fleet.meters.reading(world.fleet.loads(), None, 10)
        await world.api.put("meter", json=dict(zip(("l1_a", "l2_a", "l3_a"), amps, strict=True)))
        await world.run(10)
    assert [row["building_a"] for row in (await world.view())["circuits"]] == [10] * 3
    assert 47 < max(amps) <= 49
