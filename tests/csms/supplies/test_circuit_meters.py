"""A meter on a circuit behaves as the one at the grid connection does."""

from csms.control.events import MeterKind, MeterRead
from testbed.sites import make_site

METER = {"blind_limit_a": 7, "stale_seconds": 30, "profile_seconds": 60}
CHARGERS = [{"id": "CP-1", "circuit": "barn"}, {"id": "CP-2"}]
CONFIG = make_site(
    CHARGERS, {"limit_a": 63}, circuits=[{"name": "barn", "limit_a": 25, "meter": METER}]
)


async def run_with(world, other_a, seconds):
    for _ in range(seconds // 5):
        amps = other_a + world.amps()[0]
        reading = {"circuit": "barn", "l1_a": amps, "l2_a": amps, "l3_a": amps}
        (await world.api.put("meter", json=reading)).raise_for_status()
        await world.run(5)


async def test_other_load_and_silence_lower_only_that_circuit(start):
    world = await start(CONFIG)
    world.plug(1, 2)
    await run_with(world, 0, 60)
    assert world.amps() == [16, 16]
    await run_with(world, 14, 60)
    assert world.amps() == [10, 16]
    await world.run(50)
    assert world.amps() == [7, 16]
    view = await world.view()
    assert (view["meter"], view["silent_meters"]) == ("silent", ["barn"])
    assert "No reading from the meter on barn" in await world.log()
    assert (await world.api.put("meter", json={"l1_a": 1, "l2_a": 1, "l3_a": 1})).status_code == 409


async def test_only_its_limits_lapse_if_the_server_dies(start):
    world = await start(CONFIG)
    world.plug(1, 2)
    await run_with(world, 0, 60)
    world.cut_off(1, 2)
    await world.run(75)
    assert world.amps() == [0, 16]


async def test_a_total_in_watts_does_not_hide_a_one_phase_car(start):
    even = {"unit": "W", "power_factor": 1, "uneven_a": 0}
    world = await start(make_site(1, {"limit_a": 32, "voltage_tolerance": 0}, meter=even))
    world.plug(1, phases=1)
    for _ in range(30):
        world.site.tell(MeterRead((20 + world.amps()[0] / 3,) * 3, kind=MeterKind.TOTAL_POWER))
        await world.run(5)
    assert world.amps() == [11]
