"""The installer's meter test finds each fault, and the keys that it gives mend it."""

import tomllib

import pytest

from simulators.car import Car
from simulators.charger.quirks import Quirk as Q
from testbed.sites import make_site
from tests.support.metered import Metered

ONE_PHASE = {"wiring": "L1"}


async def report_of(rig):
    api = rig.world.api
    assert (await api.post("chargers/CP-1/meter-test")).status_code == 202
    while (report := (await api.get("chargers/CP-1/meter-test")).json())["running"]:
        await rig.run(20)
    return report


def failed(report):
    return {step["step"] for step in report["steps"] if step["result"] == "failed"}


@pytest.mark.parametrize(
    ("faults", "each", "steps", "keys"),
    [
        ({"noise_a": 0.1}, ONE_PHASE, set(), {}),
        ({"in_watts": True}, {"wiring": "L1-L2"}, set(), {}),
        ({"in_watts": True, "one_value": True}, None, set(), {}),
        ({"turned": frozenset({0, 1, 2})}, None, {"sign"}, {"scale": -1}),
        ({"turned": frozenset({1}), "in_watts": True}, None, {"sign"}, {"scale": [1, -1, 1]}),
        ({"swapped": True}, ONE_PHASE, {"lines"}, {"wiring": "L2L1L3"}),
        ({"scale": 0.5}, None, {"scale"}, {"scale": 2}),
        ({"scale": 2}, None, {"scale"}, {"scale": 0.5}),
        ({"scale": 0.01, "step_a": 1e-4}, None, {"scale"}, {"scale": 100}),
        ({"lag_seconds": 15}, None, set(), {"delay_seconds": pytest.approx(24, abs=9)}),
        ({"lag_seconds": 60}, None, {"delay"}, {"delay_seconds": pytest.approx(80, abs=15)}),
    ],
    ids=str,
)
async def test_each_fault_is_named_with_the_keys_that_mend_it(start, faults, each, steps, keys):
    table = {"unit": "W" if faults.get("in_watts") else "A"}
    world = await start(make_site(1, {"limit_a": 50}, each, meter=table))
    rig = Metered(world, building=6, **faults)
    world.plug(1)
    await rig.run(100)
    report = await report_of(rig)
    given = tomllib.loads("\n".join(report["keys"]))
    assert (failed(report), given) == (steps, keys), report["steps"]
    assert report["steps"][0]["result"] != "not tested"
    assert ("does not test L" in report["steps"][0]["text"]) == (each is not None)

    world.reload(make_site(1, {"limit_a": 50}, each, meter=table | given))
    await rig.run(200)
    report = await report_of(rig)
    assert failed(report) == set() and report["keys"] == [], report["steps"][3]
    assert report["steps"][0]["result"] == "passed" and await rig.state() == "reading"
    await rig.run(100)
    assert world.amps() == [16]


@pytest.mark.parametrize(
    ("faults", "building", "step", "word"),
    [({"frozen": True}, 6, "delay", "frozen"), ({"unsigned": True}, -25, "sign", "sign_paths")],
)
async def test_faults_that_no_number_mends(start, faults, building, step, word):
    world = await start(make_site(1, {"limit_a": 50}, meter={}))
    rig = Metered(world, building, **faults)
    world.plug(1)
    await rig.run(100)
    report = await report_of(rig)
    assert failed(report) == {step} and word in str(report["steps"]) and report["keys"] == []


async def test_it_wins_back_trust_in_a_meter_that_shows_no_sign_of_life(start):
    world = await start(make_site(2, meter={}), quirks=[Q.POWER_ONLY])
    rig = Metered(world, building=0, frozen=True)
    world.plug(1, 2)
    await rig.run(100)
    rig.meter.frozen = False
    await rig.run(100)
    assert await rig.state() == "distrusted"
    assert failed(await report_of(rig)) == set()
    await rig.run(100)
    assert sum(world.amps()) > 30


async def test_nothing_passes_that_was_not_tested(start):
    world = await start(make_site(2, circuits=[{"name": "a", "limit_a": 20}], meter={}))
    rig = Metered(world, building=30)
    assert (await world.api.post("chargers/CP-1/meter-test")).status_code == 422
    world.plug(1)
    await rig.run(10)
    refused = await world.api.post("chargers/CP-1/meter-test?circuit=a")
    assert refused.status_code == 422 and "no such meter" in refused.text
    report = await report_of(rig)
    assert {step["result"] for step in report["steps"]} == {"not tested"}
    assert "no room" in report["steps"][0]["text"]
    await world.restart()
    assert (await world.api.get("chargers/CP-1/meter-test")).json() == report
    assert (await world.api.get("chargers/CP-1/test")).json() is None


async def test_a_scale_that_a_reactive_building_could_explain_is_not_passed(start):
    world = await start(make_site(1, {"limit_a": 50}, meter={}))
    rig = Metered(world, building=20, scale=0.8)
    world.plug(1)
    await rig.run(40)
    scale = (await report_of(rig))["steps"][2]
    assert scale["result"] == "not tested" and "80%" in scale["text"] and "clamp" in scale["text"]


class SlowCar(Car):
    """Its current rises by half an amp a second."""

    def follow(self, clock):
        self.clock, self.kw, self.at = clock, 0.0, clock.time
        return self

    def power_kw(self, offered_kw):
        self.kw = min(offered_kw, self.kw + 0.345 * (self.clock.time - self.at))
        self.at = self.clock.time
        return self.kw


async def test_a_car_that_rises_slowly_is_not_taken_for_a_slow_meter(start):
    world = await start(make_site(1, {"limit_a": 40}, meter={}))
    rig = Metered(world, building=10, noise_a=0.05)
    world[1].plug(SlowCar(500).follow(world.clock), "TAG", 1)
    await rig.run(200)
    report = await report_of(rig)
    results = [step["result"] for step in report["steps"]]
    assert results == ["passed", "not tested", "passed", "passed"] and report["keys"] == []


@pytest.mark.parametrize(
    ("scales", "unit", "keys"),
    [((1, 0.25, 1), "A", ["scale = [1, 4, 1]"]), ((1, 1, 1), "W", ['unit = "A"'])],
)
async def test_one_wrong_clamp_and_a_wrong_unit_are_told_from_wrong_wiring(
    start, scales, unit, keys
):
    world = await start(make_site(1, {"limit_a": 50}, meter={"unit": unit}))
    rig = Metered(world, building=6)
    read = rig.meter.read
    rig.meter.read = lambda *given: [a * s for a, s in zip(read(*given), scales, strict=True)]
    world.plug(1)
    await rig.run(100)
    report = await report_of(rig)
    assert (failed(report), report["keys"]) == ({"scale"}, keys)
