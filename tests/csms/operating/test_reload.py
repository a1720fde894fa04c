"""A changed site file applies with no charger disconnected and the rule holding."""

import signal

import pytest

from csms.config.load import parse_site
from simulators.charger.quirks import Quirk
from testbed.processes import Server
from testbed.sites import site_data, write_site
from testbed.waiting import until
from tests.support.world import report_status, spoil


@pytest.fixture
def editable(start, tmp_path):
    async def starter(data, **options):
        path = write_site(tmp_path / "site.toml", data)
        world = await start(parse_site(data), site_files={"depot": path}, **options)

        async def reload(changed):
            write_site(path, changed)
            return await world.api.post("reload")

        world.reload, world.path = reload, path
        return world

    return starter


async def test_a_new_limit_and_a_new_circuit(editable):
    world = await editable(site_data(2, {"limit_a": 20}))
    world.plug(1, 2)
    await world.run(60)
    sockets = [world[n].uplink.socket for n in (1, 2)]
    chargers = [{"id": "CP-1", "circuit": "shed"}, {"id": "CP-2"}]
    changed = site_data(
        chargers, {"limit_a": 23, "tags": ["NEW"]}, circuits=[{"name": "shed", "limit_a": 7}]
    )
    assert (await world.reload(changed)).json() == {"retired": []}
    world.fleet.meters.limits_a[None] = [23] * 3
    await world.run(30, step=1)
    assert world.amps() == [7, 16] and sockets == [world[n].uplink.socket for n in (1, 2)]
    assert [tag["tag"] for tag in await world.items("tags")] == ["NEW"]
    assert (await world.reload(site_data(2, {"limit_a": 12}))).is_success
    await world.run(15)
    assert world.amps() == [6, 6] and "offline" not in await world.log()
    world.assert_safe()


async def test_a_new_meter_makes_limits_lapse(editable):
    world = await editable(site_data(1))
    world.plug(1)
    await world.run(30)
    await world.reload(site_data(1, meter={"blind_limit_a": 16, "profile_seconds": 60}))
    await world.run(5)
    world.cut_off(1)
    assert world.amps() == [16]
    await world.run(80)
    assert world.amps() == [0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[site]\nname = "depot"\nlimit_a = = 3', "line 3"),
        ('[site]\nname = "depot"\nlimit_a = 6\nfallbak_a = 6', "site.fallbak_a: unknown key"),
        ('[site]\nname = "other"\nlimit_a = 6', "site.name cannot change"),
        ('[site]\nname = "depot"\nlimit_a = 6\nsupply = "delta"', "site.supply cannot change"),
        (
            '[site]\nname = "depot"\nlimit_a = 6\n[[chargers]]\nid = "CP-1"\nsecurity_profile = 3',
            "--tls-client-ca",
        ),
    ],
)
async def test_a_bad_file_changes_nothing(editable, text, cause):
    world = await editable(site_data(1))
    world.plug(1)
    world.path.write_text(text)
    response = await world.api.post("reload")
    await world.run(30)
    assert (
        response.status_code == 422 and cause in response.json()["detail"] and world.amps() == [16]
    )


async def test_a_charger_that_is_taken_out_counts_until_its_car_has_left(editable):
    world = await editable(site_data(2, {"limit_a": 20, "fallback_a": 6}))
    world.plug(1, 2)
    await world.run(60)
    smaller = site_data([{"id": "CP-2"}], {"limit_a": 20, "fallback_a": 6})
    assert (await world.reload(smaller)).json() == {"retired": ["CP-1"]}
    await world.run(30)
    assert world.amps() == [10, 10] and world.next_car_a(1) == [0]
    assert "left the site file" in await world.problems(1)
    world[1].unplug()
    # Not `run`: once it has been removed, it is refused, and would keep the fleet busy for ever.
    await until(lambda: "CP-1" not in world.site.chargers)
    world.cut_off(1)
    await world.run(30)
    assert world.amps() == [0, 16] and [c["id"] for c in await world.items("chargers")] == ["CP-2"]
    assert (await world.reload(site_data(2, {"limit_a": 20}))).is_success
    world[1].uplink.restore()
    await world.run(30)
    world.plug(1)
    await world.run(60)
    assert sum(world.amps()) == 20 and min(world.amps()) >= 6
    world.assert_safe()


async def test_one_that_is_offline_counts_across_a_restart_until_the_operator_says(editable):
    world = await editable(site_data(2, {"limit_a": 24}, {"password": "secret"}))
    world.plug(1)
    await world.run(60)
    world.cut_off(1)
    await world.reload(site_data([{"id": "CP-2"}], {"limit_a": 24}, {"password": "secret"}))
    await world.restart(online=1)
    world.plug(2)
    await world.run(60)
    assert world.amps() == [16, 8] and "secret" not in str(world.site.unlisted.retired)
    assert (await world.api.delete("chargers/CP-2")).status_code == 409
    world[1].unplug()
    assert (await world.api.delete("chargers/CP-1?switched_off=true")).status_code == 204
    await world.run(30)
    assert world.amps() == [0, 16] and (await world.session(1))["estimated"]
    world.assert_safe()


async def test_one_that_has_ignored_its_limit_counts_also_once_its_car_has_left(editable):
    quirks = [Quirk.IGNORES_LIMITS, Quirk.NO_COMPOSITE]
    world = await editable(site_data(2, {"limit_a": 10}), quirks=quirks)
    world.plug(1)
    await world.run(300, step=10)
    world[1].unplug()
    await world.run(30)
    await world.reload(site_data([{"id": "CP-2"}], {"limit_a": 10}))
    await world.run(30)
    assert "ignored its limit" in (await world.view())["doubt"]


async def test_a_session_that_seemed_over_when_its_charger_was_rewired_goes_on(editable):
    world = await editable(
        site_data(1, meter={"blind_limit_a": 16}), quirks=[Quirk.REJECTS_TRIGGERS]
    )
    world.plug(1)
    await world.run(120)
    spoil(world[1], "SetChargingProfile", lambda _: {"status": "Rejected"})
    report_status(world[1], "Available")
    await until(lambda: world.site.status().charger("CP-1").connector(1).session is None)
    await world.reload(site_data(1, each={"wiring": "L2"}, meter={"blind_limit_a": 16}))
    await world.run(120)
    assert (await world.api.put("meter", json={"l1_a": 0, "l2_a": 16, "l3_a": 0})).is_success
    assert (await world.session(1))["stopped"] is None


async def test_a_problem_whose_advice_has_been_followed_does_not_stand(editable):
    world = await editable(site_data(1), quirks=[Quirk.TX_PROFILE_ONLY])
    await world.run(300, step=10)
    await world.api.delete("chargers/CP-1/problems")
    assert "full 16 A" in await world.problems(1)
    await world.reload(site_data(1, each={"own_default_a": 0}))
    await world.run(600, step=10)
    assert "full 16 A" not in await world.problems(1)
    await world.api.delete("chargers/CP-1/problems")
    assert not await world.problems(1)


async def test_sighup(tmp_path):
    async with Server(tmp_path, site_data(1), f"sqlite:///{tmp_path}/taper.db") as server:
        await server.start()
        for limit_a, said in (-1, "site.limit_a"), (10, "has been read again"):
            write_site(tmp_path / "site.toml", site_data(1, {"limit_a": limit_a}))
            server.process.send_signal(signal.SIGHUP)
            await until(lambda said=said: said in server.output)
        async with server.client() as api:
            assert (await api.get("../depot")).json()["limit_kw"] == 6.9
