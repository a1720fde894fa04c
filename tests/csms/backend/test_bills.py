"""No bill is held up for long, doubled, or dropped in silence."""

import asyncio
import json
import ssl

import pytest
import trustme
from ocpp import exceptions

from csms.control.timekeeping import iso
from csms.runtime.alerts import conditions
from testbed.backend import Backend
from testbed.sites import MONDAY, make_site
from testbed.waiting import until
from tests.support.profiles import profile
from tests.support.raw import NOW, meter_values, raw_charger
from tests.support.relay import drained, link_of, set_aside, with_backend

ANYONE = {"authorize": "anyone"}
BOOT = {"chargePointVendor": "Maker", "chargePointModel": "One", "chargePointSerialNumber": "S1"}


def failing(*actions, error=exceptions.InternalError):
    def bend(action):
        if action in actions:
            raise error()

    return bend


def alerts(world):
    return list(conditions.present(world.site, 0))


@pytest.mark.parametrize("how", ["ignores", "hangs"])
async def test_an_event_that_is_never_answered_lets_the_bills_by(forwarded, backend, how):
    backend.ignores = lambda action: action == "SecurityEventNotification"
    if how == "hangs":  # and that connection reads nothing more
        backend.ignores = lambda action: False
        backend.bend = lambda action: action == "MeterValues" and asyncio.Event().wait()
    world = await forwarded(site=ANYONE, link={"reply_seconds": 0.3}, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        if how == "hangs":
            await charger.call("MeterValues", meter_values(0, {"value": "1"}))
        else:
            await charger.call("SecurityEventNotification", {"type": "Odd", "timestamp": NOW})
        await charger.stop(await charger.start(), 2000)
        await drained(world)
    assert [len(backend.of(each)) for each in ("StartTransaction", "StopTransaction")] == [1, 1]
    assert len(await set_aside(world)) == 1 and alerts(world) in ([], ["offline/CP-1"])


async def test_so_does_a_run_of_failing_readings(forwarded, backend):
    backend.bend = failing("MeterValues")
    world = await forwarded(site=ANYONE, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        number = await charger.start()
        for wh in range(1001, 1061):
            await charger.call("MeterValues", meter_values(number, {"value": str(wh)}))
        await charger.stop(number, 2000)
        await drained(world)
        assert len(backend.of("StopTransaction")) == 1 and len(backend.of("MeterValues")) < 70
        backend.bend, backend.heard = failing(), []
        assert (await world.api.post("chargers/CP-1/set-aside")).json() == {"messages": 60}
        await drained(world)
    assert [each["transactionId"] for each in backend.of("MeterValues")] == [7001] * 60


async def test_a_start_that_is_answered_late_is_sent_once(forwarded, backend):
    backend.bend = lambda action: action == "StartTransaction" and asyncio.sleep(1.5)
    world = await forwarded(site=ANYONE, link={"reply_seconds": 1}, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.stop(await charger.start(), 2000)
        await drained(world)
    assert len(backend.of("StartTransaction")) == 1 and backend.open_tags == {}


@pytest.mark.parametrize("was_down", [False, True])
async def test_a_queued_start_waits_for_a_link_that_is_connecting(forwarded, backend, was_down):
    link = {"retry_seconds": 300, "authorize_seconds": 25}
    world = await forwarded(link=link, simulated=False)
    if was_down:
        backend.refusing = True
        async with raw_charger(f"{world.url}/CP-1") as charger:
            assert await charger.statuses("CARD") == ["Invalid"]
            await charger.report("Available")
    backend.refusing, backend.handshake_seconds = False, 0.3
    async with raw_charger(f"{world.url}/CP-1") as charger:
        start = {"connectorId": 1, "idTag": "CARD", "meterStart": 0, "timestamp": NOW}
        assert (await charger.call("StartTransaction", start))["idTagInfo"]["status"] == "Accepted"


async def test_a_start_behind_a_message_that_fails_has_its_tag_asked_about(forwarded, backend):
    backend.bend = failing("MeterValues")
    world = await forwarded(link={"retry_seconds": 300, "authorize_seconds": 6}, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.call("MeterValues", meter_values(0, {"value": "1"}))
        await charger.start(tag="CARD")
    assert (await world.session(1))["authorized"] and not backend.of("StartTransaction")


@pytest.mark.parametrize("change", ["another charger", "its own password", "a new owner"])
async def test_a_start_on_its_way_outlasts_a_change(forwarded, backend, change):
    answer = asyncio.Event()
    backend.bend = lambda action: action == "StartTransaction" and answer.wait()
    each, link = {"password": "p"}, {"authorize_seconds": 0.05}
    world = await forwarded(site=ANYONE, each=each, link=link, simulated=False)
    table = dict(world.site.config.backend)
    async with raw_charger(world.url.replace("//", "//CP-1:p@") + "/CP-1") as charger:
        await charger.start()
        await until(lambda: backend.of("StartTransaction"))
        asyncio.get_running_loop().call_later(0.2, answer.set)
        if change == "a new owner":
            await world.restart()
        elif change == "another charger":
            world.reload(make_site(2, ANYONE, each, backend=table))
        else:
            world.reload(make_site(1, ANYONE, each | {"backend_password": "new"}, backend=table))
            await until(lambda: backend.passwords == {"CP-1": b"new"})
        await drained(world)
    assert len(backend.of("StartTransaction")) == 1
    assert len(backend.knocks) == 1 + (change == "its own password")


async def test_a_stop_that_is_set_aside_raises_an_alert_and_can_always_be_sent(forwarded, backend):
    backend.bend = failing("StopTransaction", error=exceptions.PropertyConstraintViolationError)
    world = await forwarded(site=ANYONE, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.stop(await charger.start(0), 10)
        await drained(world)
        assert alerts(world) == ["set-aside/CP-1"]
        backend.bend = failing()
        for wh in range(100, 6100, 100):
            await charger.stop(await charger.start(wh), wh + 10)
        await drained(world)
    await world.restart()
    assert "set-aside/CP-1" in alerts(world)
    await world.api.post("chargers/CP-1/set-aside")
    await drained(world)
    assert backend.of("StopTransaction")[-1]["transactionId"] == 7001 and backend.open_tags == {}
    assert "set-aside/CP-1" not in alerts(world)


async def test_or_be_discarded(forwarded, backend, database):
    backend.bend = failing("StartTransaction", error=exceptions.PropertyConstraintViolationError)
    world = await forwarded(site=ANYONE, simulated=False, database=database)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.stop(await charger.start(0), 10)
        await drained(world)
        assert (await world.api.delete("chargers/CP-1/set-aside")).json() == {"messages": 2}
        assert alerts(world) == [] and await set_aside(world) == []
    await world.restart()
    assert (await link_of(world))["set_aside"] == 0 and (await world.session(1))[
        "energy_kwh"
    ] == 0.01


async def test_a_pending_back_end_gets_what_it_triggers_at_once(forwarded, backend):
    backend.boot_status, backend.boot_seconds = "Pending", 600
    world = await forwarded(site=ANYONE)
    await until(lambda: world.site.backend_links["CP-1"].problem)
    for wanted in "StatusNotification", "Heartbeat", "BootNotification":
        backend.heard.clear()
        backend.boot_status = "Accepted"
        reply = await backend.send("CP-1", "TriggerMessage", requestedMessage=wanted)
        await until(lambda: backend.heard)
        assert reply["status"] == "Accepted" and backend.heard[0][1] == wanted
    await drained(world)
    assert (await link_of(world))["problem"] is None


@pytest.mark.parametrize("restart", [False, True])
async def test_one_tags_bills_keep_their_order_across_chargers(forwarded, backend, restart):
    backend.strict = True
    world = await forwarded(2, ANYONE, simulated=False)
    async with (
        raw_charger(f"{world.url}/CP-1") as first,
        raw_charger(f"{world.url}/CP-2") as second,
    ):
        number = await first.start(tag="CARD")
        await drained(world)
        backend.refused = {"CP-1", "CP-2"}
        for point in list(backend.chargers.values()):
            await point._connection.close()
        await first.stop(number, 2000)
        await second.start(tag="card")
        if restart:
            await world.restart()
        backend.refused = {"CP-1"}
        await until(lambda: "CP-2" in backend.chargers)
        await asyncio.sleep(0.3)
        backend.refused = set()
        await drained(world)
    bills = [(name, action) for name, action, _ in backend.heard if "Transaction" in action]
    assert bills[1:] == [("CP-1", "StopTransaction"), ("CP-2", "StartTransaction")]


async def test_a_driver_is_not_refused_for_a_stop_that_is_set_aside(forwarded, backend):
    backend.strict = True
    backend.bend = failing("StopTransaction", error=exceptions.PropertyConstraintViolationError)
    world = await forwarded(link={"authorize_seconds": 25}, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.stop(await charger.start(0), 10)
        await charger.start(10)
    assert [each["authorized"] for each in await world.items("sessions")] == [True, True]


@pytest.mark.parametrize("authorized_first", [False, True])
async def test_a_profile_straight_after_the_answer_to_a_start(forwarded, backend, authorized_first):
    capped = profile("TxProfile", [(0, 7)]) | {"transactionId": 7001}
    frame = [2, "cap", "SetChargingProfile", {"connectorId": 1, "csChargingProfiles": capped}]
    backend.after = lambda point, action: (
        action == "StartTransaction" and point._connection.send(json.dumps(frame))
    )
    world = await forwarded(simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        if authorized_first:
            await charger.statuses("TAG")
        await charger.start()
        await until(lambda: world.site.status().charger("CP-1").caps.held)
        await world.run(20)
        assert charger.limits()[-1] == 7


@pytest.mark.parametrize("boots", [True, False])
async def test_another_back_end_gets_a_boot_and_only_its_own_ids(forwarded, backend, boots):
    backend.tags = {"OLD": {"status": "Accepted"}}
    world = await forwarded(each={"connectors": 2}, simulated=False)
    async with Backend() as new, raw_charger(f"{world.url}/CP-1") as charger:
        new.ids = iter([31, 32])
        if boots:
            await charger.call("BootNotification", BOOT)
        number = await charger.start(tag="OLD")
        await backend.send("CP-1", "ChangeConfiguration", key="AuthorizationKey", value="old one's")
        cap = profile("TxDefaultProfile", [(0, 6)])
        await backend.send("CP-1", "SetChargingProfile", connectorId=0, csChargingProfiles=cap)
        new.refusing = True
        world.reload(with_backend(world.site.config, url=new.url))
        await until(lambda: new.knocks)
        assert await charger.statuses("OLD") == ["Invalid"]
        new.refusing = False
        await charger.call("MeterValues", meter_values(number, {"value": "1500"}))
        await charger.stop(number, 2000)
        await charger.stop(555, 9000)  # from before Taper stood in between
        await drained(world)
        assert new.heard[0][1] == "BootNotification" and (new.heard[0][2] == BOOT) == boots
        assert {action for _, action, _ in new.heard} <= {"BootNotification", "Heartbeat"}
        assert await set_aside(world) == ["MeterValues", "StopTransaction", "StopTransaction"]
        assert new.passwords == {} and not world.site.status().charger("CP-1").caps.held
        assert "set-aside/CP-1" in alerts(world)

        await world.api.post("chargers/CP-1/set-aside")
        await drained(world)
    assert new.of("StartTransaction") == backend.of("StartTransaction")
    assert [each["transactionId"] for each in new.of("StopTransaction")] == [31, 555]


@pytest.mark.parametrize("slip", ["a mistyped url", "no table"])
async def test_a_slip_in_the_site_file_loses_nothing(forwarded, backend, slip):
    world = await forwarded(simulated=False)
    right = world.site.config
    wrong = with_backend(right, url=f"{backend.url}x/")
    backend.bend = failing()
    async with raw_charger(f"{world.url}/CP-1") as charger:
        number = await charger.start()
        backend.refusing = True
        world.reload(
            wrong if slip == "a mistyped url" else right.model_copy(update={"backend": None})
        )
        await until(lambda: not backend.chargers)
        await charger.stop(number, 2000, time=iso(MONDAY + 60))
        await until(lambda: {"backend", "no-backend"} & set(alerts(world)))
        backend.refusing = False
        world.reload(right)
        await drained(world)
        assert backend.open_tags == {} and alerts(world) == []


async def test_its_alert_ends_when_the_link_is_no_longer_wanted(forwarded, backend):
    backend.refusing = True
    world = await forwarded(simulated=False)
    async with raw_charger(f"{world.url}/CP-1"):
        await until(lambda: "backend" in alerts(world))
    await until(lambda: "backend" not in alerts(world))


async def test_a_ca_file_is_read_again(start, tmp_path):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("localhost").configure_cert(tls)
    trustme.CA().cert_pem.write_to_path(path := tmp_path / "ca.pem")
    async with Backend(tls) as backend:
        table = {"url": backend.url, "ca_file": str(path), "retry_seconds": 300}
        world = await start(make_site(1, backend=table))
        await until(lambda: world.site.backend_links["CP-1"].problem)
        authority.cert_pem.write_to_path(path)
        world.reload(world.site.config)
        await until(lambda: backend.heard)


async def test_sending_again_under_a_mistyped_url_doubles_nothing(forwarded, backend):
    backend.bend = failing("StopTransaction", error=exceptions.PropertyConstraintViolationError)
    world = await forwarded(site=ANYONE, simulated=False)
    right = world.site.config
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.stop(await charger.start(0), 10)
        await drained(world)
        backend.bend, backend.refusing = failing(), True
        world.reload(with_backend(right, url=f"{backend.url}x/"))
        await until(lambda: not backend.chargers)
        await world.api.post("chargers/CP-1/set-aside")
        backend.refusing = False
        world.reload(right)
        await drained(world)
    assert len(backend.of("StartTransaction")) == 1 and backend.open_tags == {}


async def test_nor_does_sending_again_while_a_late_answer_is_awaited(forwarded, backend):
    backend.bend = failing("MeterValues", error=exceptions.PropertyConstraintViolationError)
    world = await forwarded(site=ANYONE, link={"reply_seconds": 1}, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.call("MeterValues", meter_values(0, {"value": "1"}))
        await drained(world)
        backend.ignores = lambda action: action == "StartTransaction"
        await charger.start()
        await until(lambda: backend.of("Heartbeat"))
        await world.api.post("chargers/CP-1/set-aside")
        await until(lambda: len(backend.of("StartTransaction")) == 2)
        backend.ignores = lambda action: False
        assert asyncio.get_running_loop().time() - backend.knocks[0] >= 4


async def test_a_stop_that_is_repeated_in_other_words_goes_once(forwarded, backend):
    world = await forwarded(site=ANYONE, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.stop(number := await charger.start(0), 10)
        await charger.stop(number, 10, time=iso(MONDAY + 60))
        await drained(world)
    assert len(backend.of("StopTransaction")) == 1


async def test_a_charger_is_not_removed_with_its_bills_in_silence(forwarded, backend):
    backend.refusing = True
    world = await forwarded(site=ANYONE, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.stop(await charger.start(0), 10)
    await until(lambda: not world.site.connections)
    world.reload(world.site.config.model_copy(update={"chargers": []}))
    refusal = await world.api.delete("chargers/CP-1?switched_off=true")
    assert refusal.status_code == 409 and "2 of its starts and stops" in refusal.text
    assert (await world.api.delete("chargers/CP-1?switched_off=true&abandon_bills=true")).is_success
    assert "abandoned by the operator" in await world.log()


async def test_a_cap_from_a_new_back_end_outlasts_its_pending_boot(forwarded, backend):
    world = await forwarded(site=ANYONE)
    await until(lambda: backend.of("StatusNotification"))
    async with Backend() as new:
        new.boot_status = "Pending"
        world.reload(with_backend(world.site.config, url=new.url))
        cap = profile("ChargePointMaxProfile", [(0, 7)])
        await new.send("CP-1", "SetChargingProfile", connectorId=0, csChargingProfiles=cap)
        new.boot_status = "Accepted"
        world.plug(1)
        await until(lambda: new.of("StartTransaction"))
        assert len(world.site.status().charger("CP-1").caps.held) == 1


async def test_a_boot_that_a_strict_back_end_refuses_is_tried_in_a_plain_form(forwarded, backend):
    world = await forwarded(site=ANYONE, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.call("BootNotification", BOOT | {"chargePointModel": "M" * 25})
        await charger.stop(await charger.start(0), 10)
        await drained(world)
    assert len(backend.of("StopTransaction")) == 1
