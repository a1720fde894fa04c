"""What drivers are told, and whether it comes true."""

from datetime import datetime

import pytest

from csms.control.records.visit import Visit
from testbed.sites import MONDAY, make_site


def hours(text):
    return (datetime.fromisoformat(text).timestamp() - MONDAY) / 3600


async def test_a_car_alone_is_ready_when_it_was_told(start):
    world = await start(make_site(1))
    world.plug(1, kwh=22)
    await world.run(5)
    await world.state(1, hours=6, kwh=22)
    await world.run(60)
    first = (await world.session(1))["ready_at"]
    assert 2 <= hours(first) <= 2.25
    await world.run(3600, step=30)
    assert (await world.session(1))["ready_at"] == first
    await world.run(hours(first) * 3600 - 3690, step=30)
    session = await world.session(1)
    assert (session["energy_kwh"], session["ready_at"]) == (22, None)


async def test_a_time_allows_for_the_cars_that_usually_come(start):
    world = await start(make_site(3, {"limit_a": 16}))
    arrival = MONDAY - 7 * 86400 + 1800
    visit = Visit("OTHER", arrival, arrival + 7500, 22, True, arrival + 7500, 22)
    world.site.controller.recall(visit)
    world.plug(1)
    await world.run(5)
    await world.state(1, hours=8, kwh=22)
    await world.run(60)
    assert 4 < hours((await world.session(1))["ready_at"]) < 5


async def test_a_target_out_of_reach_has_no_time_but_an_energy(start):
    world = await start(make_site(1))
    world.plug(1)
    await world.run(5)
    await world.state(1, hours=3, kwh=50)
    await world.run(60)
    session = await world.session(1)
    assert session["ready_at"] is None
    assert session["expected_kwh"] == pytest.approx(33.1, abs=0.2)
    assert session["shortfall_kwh"] == pytest.approx(16.9, abs=0.2)


async def test_a_waiting_car_starts_by_the_time_that_it_was_told(start):
    world = await start(make_site(2, {"limit_a": 10, "min_on_minutes": 1}))
    world.plug(1, 2, kwh=13)
    await world.run(5)
    await world.state(1, hours=2, kwh=13)
    await world.state(2, hours=8, kwh=13)
    await world.run(1200, step=10)
    assert world.amps() == [10, 0]
    assert (await world.session(2))["reason"].startswith("Waiting until 10:")
    await world.run(6000, step=30)
    assert world.amps() == [0, 10]


async def test_a_car_that_outstays_every_guess_is_expected_to_leave_soon(start):
    world = await start(make_site(1, {"default_stay_hours": 0.25, "reading_seconds": 600}))
    world.plug(1)
    await world.run(7200, step=300)
    assert 2 < hours((await world.session(1))["departure"]) < 4


@pytest.mark.parametrize(("budget_seconds", "solver"), [(2, "scip"), (0, "greedy")])
async def test_the_api_and_the_metrics_say_what_solved_the_slot(start, budget_seconds, solver):
    world = await start(make_site(2, {"budget_seconds": budget_seconds}))
    world.plug(1, 2)
    await world.run(1800, step=30)
    assert (await world.view())["planner"]["solver"] == solver
    metrics = (await world.api.get("../../../metrics")).text
    assert f'taper_scip_slots_total{{site="depot"}} {3.0 if budget_seconds else 0.0}' in metrics
