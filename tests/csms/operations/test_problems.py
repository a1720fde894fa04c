"""Problems are output only. The verdict and the limits follow the facts, also after a restart."""

from simulators.charger.quirks import Quirk
from simulators.charger.uplink import Message
from testbed.sites import make_site
from tests.support.world import report_status

DISOBEYS = [Quirk.IGNORES_LIMITS, Quirk.NO_COMPOSITE]


async def at_risk(start):
    """The car takes 16 A under a limit of 10, and another could take the charger's 32."""
    config = make_site([{"id": "CP-1", "max_a": 32}, {"id": "CP-2"}], {"limit_a": 20})
    world = await start(config, quirks=DISOBEYS)
    world.plug(1, max_kw=11.04)
    world.plug(2)
    await world.run(300, step=10)
    assert "ignored its limit" in (await world.view())["doubt"]
    return world


async def shown(world):
    await world.run(5)
    view = (await world.api.get("chargers/CP-1")).json()
    return len(view["problems"]), view["dismissible_problems"], view["faulted"]


async def test_dismissing_does_not_make_a_site_safe(start):
    world = await at_risk(start)
    before = await world.view()
    assert (await world.api.delete("chargers/CP-1/problems")).status_code == 204
    assert await world.view() == before
    assert "under a limit" in await world.problems(1)  # it says why the site is at risk


async def test_nor_does_a_restart_with_the_charger_away(start):
    world = await at_risk(start)
    counted = (await world.api.get("chargers/CP-1")).json()["connectors"][0]["counted_a"]
    world.cut_off(1)
    await world.restart(online=1)
    await world.run(60)
    assert not (await world.view())["safe"]
    assert (await world.api.get("chargers/CP-1")).json()["connectors"][0]["counted_a"] == counted


async def test_a_fault_stays_until_the_charger_takes_it_back_and_a_notice_can_be_dismissed(start):
    world = await start(make_site(1))

    report_status(world[1], "Faulted", "GroundFailure")
    world[1].uplink.send(Message("Heartbeat", {"unknown": 1}))
    assert await shown(world) == (2, 1, True)
    await world.api.delete("chargers/CP-1/problems")
    assert await shown(world) == (1, 0, True) and "GroundFailure" in await world.problems(1)
    report_status(world[1], "Available")
    assert await shown(world) == (0, 0, False)


async def test_a_warning_can_be_dismissed_and_gives_way_to_a_fault(start):
    world = await start(make_site(1))
    report_status(world[1], "Available", "WeakSignal", connector=0)
    assert await shown(world) == (1, 1, True)
    report_status(world[1], "Faulted", "OverVoltage", connector=0)
    assert await shown(world) == (1, 0, True) and "OverVoltage" in await world.problems(1)


async def test_a_fault_that_is_not_reported_again_after_a_boot_can_be_dismissed(start):
    world = await start(make_site(1))
    report_status(world[1], "Faulted", "OverVoltage", connector=0)
    assert await shown(world) == (1, 0, True)
    boot = {"chargePointVendor": "Maker", "chargePointModel": "One"}
    world[1].uplink.send(Message("BootNotification", boot))
    await world.run(5)
    await world.api.delete("chargers/CP-1/problems")
    assert await shown(world) == (0, 0, False)


async def test_a_fault_ends_also_on_a_connector_that_it_was_the_first_sign_of(start):
    world = await start(make_site(1))
    report_status(world[1], "Faulted", "GroundFailure", connector=2)
    assert (await shown(world))[2]
    report_status(world[1], "Available", connector=2)
    assert not (await shown(world))[2]
