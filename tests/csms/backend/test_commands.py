"""The back end's calls reach the charger, but cannot get round Taper."""

import pytest
from ocpp import exceptions

from simulators.charger.quirks import Quirk
from testbed.waiting import until
from tests.support.profiles import profile


def overhear(calls):
    def prepare(station):
        station.uplink.on_called = lambda action, payload: calls.append((action, payload))

    return prepare


async def test_a_remote_start_and_stop_under_its_ids(forwarded, backend):
    world = await forwarded(quirks=[Quirk.WAITS_FOR_REMOTE_START], prepare=overhear(calls := []))
    world.plug(1)
    capped = profile("TxProfile", [(0, 9)])
    reply = await backend.send(
        "CP-1", "RemoteStartTransaction", idTag="APP", chargingProfile=capped
    )
    await world.run(30)
    assert reply["status"] == "Accepted" and world.amps() == [9]
    assert ("RemoteStartTransaction", {"idTag": "APP"}) in calls
    ours = (await world.session(1))["id"]
    assert (await backend.send("CP-1", "RemoteStopTransaction", transactionId=ours))[
        "status"
    ] == "Rejected"
    assert (await backend.send("CP-1", "RemoteStopTransaction", transactionId=7001))[
        "status"
    ] == "Accepted"
    assert (await until(lambda: backend.of("StopTransaction")))[0]["transactionId"] == 7001


async def test_its_profiles_are_caps_with_a_composite(forwarded, backend):
    world = await forwarded(
        site={"limit_a": 14, "authorize": "anyone"}, prepare=overhear(calls := [])
    )
    world.plug(1)
    await world.run(20)
    await until(lambda: backend.of("MeterValues") or backend.of("StartTransaction"))
    calls.clear()

    async def amps_after(action, **payload):
        assert (await backend.send("CP-1", action, **payload))["status"] == "Accepted"
        await world.run(20)
        return world.amps()[0]

    default = profile("TxDefaultProfile", [(0, 32), (3600, 7)], number=77)
    assert await amps_after("SetChargingProfile", connectorId=0, csChargingProfiles=default) == 14
    own = profile("TxProfile", [(0, 8)], number=78, duration=600) | {"transactionId": 7001}
    assert await amps_after("SetChargingProfile", connectorId=1, csChargingProfiles=own) == 8
    composite = await backend.send("CP-1", "GetCompositeSchedule", connectorId=1, duration=7200)
    periods = composite["chargingSchedule"]["chargingSchedulePeriod"]
    assert [(p["startPeriod"], p["limit"]) for p in periods] == [(0, 8), (540, 16), (3540, 7)]
    assert await amps_after("ClearChargingProfile", id=78) == 14
    assert (await backend.send("CP-1", "ClearChargingProfile", id=78))["status"] == "Unknown"
    await amps_after("ClearChargingProfile")
    sent = [
        p["csChargingProfiles"]["chargingProfileId"] for action, p in calls if "Profile" in action
    ]
    assert sent == [201, 201]
    world.assert_safe()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("MeterValueSampleInterval", "0"),
        ("MeterValueSampleInterval", "900"),
        ("SecurityProfile", "0"),
        ("BackOffice-URL-wired", "x"),
        ("CentralSystemAddress", "x"),
        ("ChargeBoxId", "x"),
        ("Anything", "wss://elsewhere.example"),
    ],
)
async def test_settings_that_it_cannot_change(forwarded, backend, key, value):
    await forwarded(prepare=overhear(calls := []))
    calls.clear()
    assert (await backend.send("CP-1", "ChangeConfiguration", key=key, value=value))[
        "status"
    ] == "Rejected"
    assert calls == []


async def test_settings_that_it_can(forwarded, backend):
    world = await forwarded(each={"password": "ours"}, quirks=[Quirk.PASSWORD_IN_CONFIGURATION])
    changes = {
        "MeterValuesSampledData": "Voltage",
        "LocalAuthorizeOffline": "true",
        "AuthorizationKey": "theirs",
    }
    for key, value in changes.items():
        assert (await backend.send("CP-1", "ChangeConfiguration", key=key, value=value))[
            "status"
        ] == "Accepted"
    settings = world[1].firmware.settings
    assert (
        settings["MeterValuesSampledData"].startswith("Voltage,Energy")
        and "Current" in settings["MeterValuesSampledData"]
    )
    assert (settings["LocalAuthorizeOffline"], settings["AuthorizationKey"]) == ("true", "")
    assert "open-sesame" not in str(await backend.send("CP-1", "GetConfiguration"))
    assert backend.passwords == {"CP-1": b"ours"}
    await world.restart()
    await until(lambda: backend.passwords == {"CP-1": b"theirs"})


async def test_errors_and_limits(forwarded, backend):
    world = await forwarded()
    root = {"certificateType": "CentralSystemRootCertificate", "certificate": "x"}
    assert (await backend.send("CP-1", "InstallCertificate", **root))["status"] == "Rejected"
    with pytest.raises(exceptions.NotImplementedError):  # the charger's own answer
        await backend.send(
            "CP-1", "GetInstalledCertificateIds", certificateType=root["certificateType"]
        )
    socket = backend.chargers["CP-1"]._connection
    await socket.send("x" * (4 * 2**20 + 1))
    await socket.wait_closed()
    await world.run(5)
    assert "above the limit of 4 MiB" in await world.log() and await world.problems(1) == ""
