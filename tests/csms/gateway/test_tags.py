"""Each tag's OCPP status, and the chargers' local lists."""

from testbed.sites import make_site
from testbed.waiting import until
from tests.support.raw import NOW, raw_charger


async def test_each_case_has_its_status(start):
    world = await start(make_site(2, {"authorize": "listed"}), simulated=False)
    tags = {
        "FINE": {"driver": "Driver One", "parent": "FLEET", "expires": "2026-03-03T00:00:00+01:00"},
        "OLD": {"expires": "2026-03-01T00:00:00Z"},
        "ELSEWHERE": {"chargers": ["CP-2"]},
        "LOST": {"blocked": True},
    }
    for tag, body in tags.items():
        (await world.api.put(f"tags/{tag}", json=body)).raise_for_status()
    async with raw_charger(f"{world.url}/CP-1") as charger:
        infos = [
            (await charger.call("Authorize", {"idTag": tag.lower()}))["idTagInfo"] for tag in tags
        ]
        await charger.start(tag="FINE")
    assert [info["status"] for info in infos] == ["Accepted", "Expired", "Invalid", "Blocked"]
    assert (infos[0]["parentIdTag"], infos[0]["expiryDate"]) == ("FLEET", "2026-03-02T23:00:00Z")
    assert (await world.session(1))["driver"] == "Driver One"
    assert (await world.api.put("tags/X", json={"chargers": ["CP-9"]})).status_code == 422


async def test_a_script_that_only_blocks_keeps_the_rest(start):
    world = await start(make_site(1), simulated=False)
    await world.api.put("tags/A", json={"driver": "Driver One", "parent": "P"})
    changed = (await world.api.put("tags/A", json={"blocked": True, "parent": None})).json()
    assert (changed["driver"], changed["parent"], changed["blocked"]) == ("Driver One", None, True)


async def test_concurrent_tx_is_a_choice(start, tmp_path):
    for one, expected in (False, "Accepted"), (True, "ConcurrentTx"):
        config = make_site(1, {"one_session_per_tag": one}, {"connectors": 2})
        world = await start(config, f"sqlite:///{tmp_path}/{one}.db", simulated=False)
        async with raw_charger(f"{world.url}/CP-1") as charger:
            starts = [
                {"connectorId": n, "idTag": "TAG", "meterStart": 0, "timestamp": NOW}
                for n in (1, 2, 1)
            ]
            replies = [await charger.call("StartTransaction", each) for each in starts]
            replies.append(await charger.call("Authorize", {"idTag": "TAG"}))  # as it is to stop
        assert [r["idTagInfo"]["status"] for r in replies] == [
            "Accepted",
            expected,
            "Accepted",
            "Accepted",
        ]


async def test_local_lists_are_kept_in_step(start):
    tags, sent = [f"TAG-{n}" for n in range(45)], []

    def count(station):
        station.uplink.on_called = lambda action, _: sent.append(action)

    world = await start(make_site(1, {"tags": tags, "local_list": True}), prepare=count)
    firmware = world[1].firmware
    await until(lambda: firmware.settings["LocalAuthorizeOffline"] == "true")
    assert set(firmware.local_list) == set(tags) and sent.count("SendLocalList") == 3
    await world.api.put("tags/TAG-7", json={"blocked": True})
    await until(
        lambda: (
            firmware.local_list.get("TAG-7") == {"status": "Blocked"}
            and len(firmware.local_list) == 45
        )
    )
    sent.clear()
    world[1].uplink.drop()
    await until(lambda: "GetLocalListVersion" in sent and "GetConfiguration" in sent)
    await world.run(5)
    assert "SendLocalList" not in sent
    world.assert_safe()
