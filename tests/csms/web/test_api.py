import csv
import io
import re

import pytest
from prometheus_client.parser import text_string_to_metric_families

from csms.control.timekeeping import iso
from csms.operations.actors import OPERATOR
from csms.store.database import open_database
from csms.web.access import Access, renew_token
from simulators.files.sessions import Dialect, read_sessions
from testbed.sites import MONDAY, TOKEN, make_site
from tests.support.raw import raw_charger
from tests.support.routes import every_route, stranger


async def test_generated_clients_take_the_site_before_the_charger_or_the_link(start):
    world = await start(make_site(1))
    documented = (await world.api.get("../../openapi.json")).json()["paths"]
    pairs = set()
    for path, methods in documented.items():
        for operation in methods.values() if re.search("{charger}|{token}", path) else ():
            names = [each["name"] for each in operation["parameters"]]
            pairs.add(tuple(name for name in names if name in ("site", "charger", "token")))
    assert pairs == {("site", "charger"), ("site", "token")}


async def test_no_route_is_open_but_those_meant_to_be(start, monkeypatch):
    monkeypatch.setenv("CSMS_READ_TOKEN", "viewer")
    world = await start(make_site(1))
    documented = (await world.api.get("../../openapi.json")).json()["paths"]
    routes = list(every_route())
    assert sum(map(len, documented.values())) < len(routes)
    answered = set()
    async with stranger(world) as client:
        for method, path in routes:
            for headers in (
                {},
                {"Authorization": "Bearer wrong"},
                {"Cookie": "taper=9999999999-a.b"},
            ):
                if (
                    reply := await client.request(method, path, headers=headers)
                ).status_code not in (401, 303):
                    answered.add((path, reply.status_code))
            if path.startswith("/api") and (method != "GET" or path.endswith(("link", "qr"))):
                assert (
                    await client.request(method, path, headers={"Authorization": "Bearer viewer"})
                ).status_code == 403
        assert (
            await client.get("/api/sites/depot", headers={"Authorization": "Bearer viewer"})
        ).is_success
        assert (await client.get("/static/%2e%2e/access.py")).status_code == 404
    assert answered == {
        ("/healthz", 200),
        ("/login", 200),
        ("/login", 422),
        ("/d/depot/1", 404),
        ("/d/depot/1/session", 404),
        *((f"/d/depot/me/1{path}", 404) for path in ("", "/session", "/month", "/usual")),
    }


async def test_the_cookie_and_cross_site_requests(start):
    world = await start(make_site(1))
    async with stranger(world) as client:
        secure = await client.post(
            "/login", json={"token": TOKEN}, headers={"X-Forwarded-Proto": "https"}
        )
        assert all(
            part in secure.headers["set-cookie"]
            for part in ("HttpOnly", "SameSite=strict", "Secure")
        )
        logged_in = await client.post("/login", json={"token": TOKEN})
        cookie = {"Cookie": f"taper={logged_in.cookies['taper']}"}
        ours = {"X-Requested-With": "taper"}
        for headers, status in (
            ({}, 403),
            (ours | {"Sec-Fetch-Site": "cross-site"}, 403),
            (ours, 204),
        ):
            assert (
                await client.delete("/api/sites/depot/limit", headers=headers)
            ).status_code == status
        await client.post("/logout", headers=ours)
        assert (await client.get("/api/sites", headers=cookie)).status_code == 401


async def test_failed_log_ins_are_limited(start):
    world = await start(make_site(1))
    async with stranger(world) as client:
        statuses = [
            (await client.post("/login", json={"token": token})).status_code
            for token in ["x"] * 10 + [TOKEN]
        ]
    assert statuses == [401] * 10 + [429]


async def test_a_token_is_made_once_and_can_be_renewed(database, monkeypatch):
    monkeypatch.delenv("CSMS_API_TOKEN", raising=False)
    engine = open_database(database)
    _, token = Access.load(engine)
    again, shown = Access.load(engine)
    assert shown is None and again.shared_login(token).actor is OPERATOR
    renewed, (last, _) = renew_token(engine), Access.load(engine)
    assert (await last.of_token(token), await last.of_token(renewed)) == (None, OPERATOR)
    assert await last.of_cookie(again.cookie(again.shared_login(token))) is None


async def test_bad_requests_get_a_reason(start):
    world = await start(make_site(2))
    world.plug(1, 2)
    await world.run(5)
    ended, running = [(await world.session(number))["id"] for number in (1, 2)]
    world[1].unplug()
    await world.run(5)
    gap = [
        {"start": iso(MONDAY + h * 3600), "end": iso(MONDAY + h * 3600 + 60), "price": 1}
        for h in (0, 1)
    ]
    for method, path, body, status, text in [
        ("PUT", "limit", {"limit_a": 33}, 422, "site file's limit of 32 A"),
        ("PUT", "limit", {"limit_a": 1, "limit_kw": 1}, 422, "either"),
        ("PUT", "limit", '{"limit_a": NaN}', 422, "limit_a"),
        ("PUT", "limit", "[" * 100_000, 400, "body"),
        ("POST", "chargers", '{"id": ' + "[" * 600 + "]" * 600 + "}", 400, "20 deep"),
        ("POST", "chargers", '{"\\"' + "[" * 600 + '": 1}', 422, "id"),
        ("PUT", "limit", " " * 2**21, 413, "1 MiB"),
        ("PATCH", f"sessions/{running}", {"soc": 80}, 422, "soc"),
        ("PATCH", f"sessions/{running}", {"departure": "2026-03-02T12:00"}, 422, "timezone"),
        ("PATCH", f"sessions/{running}", {}, 422, "at least one"),
        ("PATCH", f"sessions/{ended}", {"soc": 0.5}, 409, "ended"),
        ("PATCH", "sessions/99", {"soc": 0.5}, 404, "no session"),
        ("PUT", "prices", {"items": gap}, 422, "gap"),
        ("PUT", "meter", {"l1_a": 1}, 409, "[meter]"),
        ("POST", "chargers", {"id": "CP-1"}, 409, "already"),
        ("POST", "chargers", {"id": "new", "circuit": "x"}, 422, "unknown circuit"),
        ("GET", "sessions?limit=0", None, 422, "limit"),
        ("GET", "../other/sessions", None, 404, "no site"),
    ]:
        content = {"content": body} if isinstance(body, str) else {"json": body}
        reply = await world.api.request(
            method, path, headers={"Content-Type": "application/json"}, **content
        )
        assert (reply.status_code, text in reply.json()["detail"]) == (status, True), reply.text


async def test_paging_filters_and_metrics(start, database):
    world = await start(make_site(5), database)
    world.plug(1, 2, 3, 4, 5)
    await world.run(40)
    for path in "chargers?limit=2", "sessions?limit=2", "sessions?active=true&limit=2":
        assert len({item["id"] for item in await world.items(path)}) == 5
    assert len(await world.items("events?charger=CP-2&text=STARTED")) == 1
    assert await world.items("events?text=%25") == await world.items("events?level=error") == []
    text = (await world.api.get("../../../metrics")).text
    metrics = {
        family.name: family.samples[0].value for family in text_string_to_metric_families(text)
    }
    assert metrics["taper_chargers_online"] == 5 and metrics[
        "taper_circuit_allowed_amps"
    ] == pytest.approx(32)
    assert metrics["taper_power_kw"] > 20 and metrics["taper_solve_seconds"] > 0


async def test_tags_change_without_a_restart(start):
    world = await start(make_site(1, {"authorize": "listed", "tags": ["old"]}), simulated=False)
    await world.api.put("tags/new/1", json={})
    await world.api.put("tags/OLD", json={"blocked": True})
    async with raw_charger(f"{world.url}/CP-1") as charger:
        for tag, status in ("NEW/1", "Accepted"), ("old", "Blocked"):
            assert (await charger.call("Authorize", {"idTag": tag}))["idTagInfo"][
                "status"
            ] == status


async def test_the_export_is_safe_in_a_spreadsheet_and_can_be_replayed(start, tmp_path):
    world = await start(make_site(1))
    world.plug(1, tag='=1+1,"x"', kwh=0.25)
    await world.run(120)
    world[1].unplug()
    await world.run(0)
    (path := tmp_path / "export.csv").write_bytes((await world.api.get("sessions.csv")).content)
    assert (
        next(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))["driver"] == "'" + '=1+1,"x"'
    )
    (stay,) = read_sessions(path, Dialect()).stays
    assert (stay.driver, stay.energy_kwh, stay.departure - stay.arrival) == ('=1+1,"x"', 0.25, 120)


async def test_a_drivers_link_reaches_only_the_present_session(start):
    world = await start(make_site(2))
    world.plug(1, 2, tag="SECRET-TAG")
    await world.run(5)
    link = (await world.api.get("chargers/CP-1/connectors/1/link")).json()["url"] + "/session"
    async with stranger(world) as phone:
        reply = await phone.patch(link, json={"target_kwh": 7})
        assert "SECRET" not in reply.text
        assert [(await world.session(n))["target_kwh"] for n in (1, 2)] == [7, 20]
        assert (await phone.patch(link, json={"priority": 9})).status_code == 422
        world[1].unplug()
        await world.run(5)
        assert (await phone.get(link)).json()["session"] is None
        world.plug(1)
        await world.run(5)
        assert (
            await phone.patch(link, json={"soc": 0.5, "session": reply.json()["session"]["id"]})
        ).status_code == 409
        await world.api.post("chargers/CP-1/connectors/1/link")
        assert (await phone.get(link)).status_code == 404


@pytest.mark.parametrize("left_out", [{5}, {5, 7}, {1, 2, 3, 22}])
async def test_a_price_with_no_end_lasts_until_the_next(start, left_out):
    world = await start(make_site(1), simulated=False)
    hours = [hour for hour in range(24) if hour not in left_out]
    items = [{"start": iso(MONDAY + hour * 3600), "price": hour} for hour in hours]
    (await world.api.put("prices", json={"items": items})).raise_for_status()
    prices = world.insides.prices.day_ahead
    for hour in range(24):
        assert prices.at(MONDAY + hour * 3600 + 60) == max(h for h in hours if h <= hour)
    assert prices.edges[-1] == MONDAY + 24 * 3600
