"""Every change is in the audit log with its actor, and no secret is."""

from csms.config.load import parse_site
from csms.control.timekeeping import iso
from csms.operations import actors, inputs
from csms.operations.catalogue import sessions
from csms.operations.door import NodeDoor
from csms.operations.operation import Change
from testbed.sites import MONDAY, site_data, write_site
from tests.csms.operations.test_door import CHANGES, OPERATIONS
from tests.support.routes import add_user

SECRET = "0123456789abcdefSECRET"
LATER = iso(MONDAY + 7200)
TABLES = {"meter": {"blind_limit_a": 16}, "dimming": {"limit_kw": 12}}
REQUESTS = [
    ("PUT", "limit", {"limit_a": 20}, "limit to 20 A"),
    ("DELETE", "limit", None, "Lifted the operator's"),
    ("PUT", "grid-limit", {"limit_a": 30, "until": LATER}, "grid's limit to 30 A"),
    ("PUT", "prices", {"items": []}, "prices"),
    ("PUT", "solar", {"items": []}, "solar"),
    ("PATCH", "sessions/1", {"target_kwh": 12.5}, "session 1: target_kwh = 12.5"),
    ("PATCH", "tags/t", {"blocked": True}, "tag T: blocked = true"),
    ("DELETE", "tags/t", None, "Forgot the tag T"),
    ("POST", "tags", b"tag\nA\nB", "2 added"),
    ("PATCH", "tags/a", {"usual": [{"departure": "6:00"}]}, "usual = [(departure = 06:00)]"),
    ("POST", "tag-links/a", None, "new driver's link for the tag A"),
    ("DELETE", "tag-links/a", None, "Revoked the driver's link"),
    ("POST", "timetable", f"tag,departure,kwh\nA,{LATER},9".encode(), "departures = 1, tags = 1"),
    ("DELETE", "timetable", None, "Cleared the timetable"),
    ("POST", "history", b"start,end,kwh\n2026-01-05 08:00,2026-01-05 09:00,9", "visits added = 1"),
    ("DELETE", "history", None, "Forgot the history"),
    ("PUT", "dimming", {"active": True}, "dimming signal to active"),
    ("POST", "statement/drivers", None, "2026-03"),
    ("POST", "chargers", {"id": "NEW", "password": SECRET}, "Adopted NEW"),
    ("PATCH", "chargers/NEW", {"max_a": 10, "backend_password": SECRET}, "max_a = 10"),
    ("DELETE", "chargers/NEW?switched_off=true", None, "Removed NEW"),
    ("DELETE", "chargers/CP-1/problems", None, "Dismissed"),
    ("POST", "chargers/CP-1/test", None, "Began the test"),
    ("DELETE", "chargers/CP-1/test", None, "Cancelled the test"),
    ("POST", "chargers/CP-1/meter-test", None, "Began the meter"),
    ("POST", "chargers/CP-1/connectors/1/link", None, "Renewed"),
    (
        "POST",
        "chargers/CP-1/orders",
        {"order": "put in service", "connector": 1},
        "service: Accepted",
    ),
    (
        "POST",
        "chargers/CP-1/commands/DataTransfer",
        {"vendorId": "v", "data": SECRET},
        "DataTransfer",
    ),
    (
        "POST",
        "chargers/CP-1/commands/ChangeConfiguration",
        {"key": "WifiKey", "value": SECRET},
        "WifiKey",
    ),
    ("POST", "chargers/CP-1/password", None, "new password"),
    ("DELETE", "chargers/CP-1/security", None, "Reset the security"),
    ("DELETE", "chargers/CP-1/set-aside", None, "Discarded"),
    (
        "POST",
        "reload",
        None,
        "site.limit_a = 25, chargers.CP-1.password added, alerts.urls changed",
    ),
    ("POST", "alerts/test", None, "test alert"),
]


async def test_every_kind_of_change_is_recorded(start, tmp_path, monkeypatch):
    path = write_site(tmp_path / "site.toml", data := site_data(1, **TABLES))
    world = await start(parse_site(data), site_files={"depot": path})
    alerts = {"urls": [f"json://user:{SECRET}@127.0.0.1:{world.server.port}/"]}
    write_site(
        path,
        site_data(1, {"limit_a": 25}, {"password": SECRET}, alerts=alerts, **TABLES),
    )
    user = await add_user(world.api, "dispatcher", "operator")
    world.plug(1)
    await world.run(30)
    await world.api.get("chargers/CP-1/connectors/1/link")
    assert await world.items("audit") == []
    performed = set()
    perform = NodeDoor.perform

    async def watched(door, operation, **more):
        performed.add(type(operation).__name__)
        return await perform(door, operation, **more)

    monkeypatch.setattr(NodeDoor, "perform", watched)
    for count, (method, route, body, words) in enumerate(REQUESTS, 1):
        content = {"content": body} if isinstance(body, bytes) else {"json": body}
        await world.api.request(method, route, headers=user, **content)
        found = await world.items("audit")
        assert len(found) == count and words in found[0]["action"], (route, found[0])
        assert (found[0]["actor"], found[0]["via"]) == ("dispatcher", "API")
    link = (await world.api.get("chargers/CP-1/connectors/1/link")).json()["url"]
    await world.api.patch(f"{link}/session", json={"soc": 0.5})
    await world.api.put("tags/tag", json={})
    own = (await world.api.post("tag-links/tag")).json()["url"]
    await world.api.patch(f"{own}/session", json={"target_kwh": 4})
    await world.api.put(f"{own}/usual", json={"usual": []})
    wish = inputs.DriverWish(target_kwh=3)
    await world.server.door.perform(sessions.PassOnWish(actors.BROKER, "depot", "CP-1", 1, wish))
    found = await world.items("audit")
    assert [each["via"] for each in found[:3]] == ["MQTT", "driver's link", "driver's link"]
    assert found[5]["via"] == "driver's link"
    assert not any(key.rpartition("/")[2] in str(found) for key in ("SECRET", link, own))
    routine = {
        name for name, kind in OPERATIONS.items() if issubclass(kind, Change) and kind.routine
    }
    assert CHANGES - routine - performed == {"GetLinks"}  # which only makes links that are missing
    assert len(await world.items("audit?text=DISPATCH+forgot+tag")) == 1
