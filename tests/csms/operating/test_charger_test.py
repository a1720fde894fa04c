"""The installer's test: each of the simulator's quirks fails the step that it should."""

import json

import pytest

from simulators.charger.quirks import Quirk as Q
from simulators.clamp_meters import ClampMeters
from testbed.sites import make_site
from tests.support.charger_test import report_of, steps


async def test_a_good_charger_passes_beside_a_neighbour_and_within_the_limit(start):
    world = await start(make_site(2, {"limit_a": 20}, {"password": "s3cret"}))
    world.plug(1, 2, tag="PRIVATE")
    report = await report_of(world)
    assert steps(report, "not tested") == ["phases"] and not steps(report, "failed")
    assert "within 10 s" in report["steps"][1]["text"]
    assert not any(word in json.dumps(report) for word in ("s3cret", "PRIVATE", "depot"))
    assert world.amps() == [10, 10] and await world.problems(1) == ""
    await world.restart()
    assert (await world.api.get("chargers/CP-1/test")).json() == report
    world.assert_safe()


@pytest.mark.parametrize(
    ("quirks", "failed"),
    [
        ([Q.IGNORES_LIMITS, Q.NO_COMPOSITE], ["lower"]),
        ([Q.REJECTS_PROFILES], ["lower"]),
        ([Q.REJECTS_ZERO], ["pause"]),
        ([Q.STOPS_AT_ZERO], ["pause"]),
        ([Q.IGNORES_AFTER_PAUSE], ["resume", "default"]),
        ([Q.IGNORES_VALID_TO, Q.IGNORES_DURATION], ["lapse"]),
        ([Q.DEFAULT_PROFILE_ONLY], ["lapse"]),
        ([Q.TX_PROFILE_ONLY], ["default"]),
        ([Q.OLD_PROFILES, Q.NO_CLEARING], ["default"]),
        ([Q.NO_METER_VALUES, Q.REJECTS_TRIGGERS], ["charges"]),
        ([Q.IGNORES_VALID_TO, Q.POWER_ONLY, Q.REJECTS_TRIGGERS, Q.WATTS_ONLY], []),
    ],
)
async def test_quirks(start, quirks, failed):
    world = await start(make_site(1), quirks=quirks)
    world.plug(1)
    assert steps(await report_of(world), "failed") == failed


@pytest.mark.parametrize("ticks", [1, 2, 3])
@pytest.mark.parametrize("lag_seconds", [2, 4, 6, 8, 10])
async def test_the_time_is_the_cars_however_often_the_server_looks(start, lag_seconds, ticks):
    world = await start(make_site(1))
    world[1].lag_seconds = lag_seconds
    world.plug(1)
    report = await report_of(world, ticks=ticks)
    assert f"within {lag_seconds} s" in report["steps"][1]["text"]


async def test_a_car_that_is_slower_than_the_settle_time(start):
    world = await start(make_site(1))
    world[1].lag_seconds = 25
    world.plug(1)
    assert "raise settle_seconds" in (await report_of(world))["steps"][1]["text"]


@pytest.mark.parametrize(("truth", "result"), [("L1L2L3", "passed"), ("L2L3L1", "failed")])
async def test_the_meter_shows_the_true_phase(start, truth, result):
    world = await start(config := make_site(1, {"limit_a": 40}, meter={}))
    meter = ClampMeters(config)
    meter.wired = lambda load: load.charger.model_copy(update={"wiring": truth})
    world.plug(1, phases=1)
    step = (await report_of(world, meter))["steps"][4]
    assert step["result"] == result and f"saw the car on {truth[:2]}" in step["text"]


async def test_it_needs_a_car(start):
    response = await (await start(make_site(1))).api.post("chargers/CP-1/test")
    assert response.status_code == 422 and "plug in a car" in response.json()["detail"]
