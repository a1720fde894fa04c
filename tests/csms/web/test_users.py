"""Personal log-ins: their rights hold on every route, and what has ended has ended everywhere."""

import asyncio
import io
from types import SimpleNamespace

import pytest
from sqlalchemy import select
from sqlalchemy.exc import OperationalError
from websockets.exceptions import InvalidStatus

from csms.cli.main import main
from csms.runtime.clock import ManualClock
from csms.server import Settings, running
from csms.store import tables
from csms.store.database import open_database
from csms.web.access import Access
from testbed.fault_search.server import InlineSolver
from testbed.site_driver import client
from testbed.sites import MONDAY, TOKEN, make_site
from tests.support.raw import raw_charger
from tests.support.routes import PASSWORD, add_user, cookie_of, every_route, stranger


@pytest.fixture
async def two_sites(tmp_path, monkeypatch):
    monkeypatch.setattr("csms.runtime.node.node.Solver", InlineSolver)
    configs = [make_site(1), make_site(1, {"name": "hidden-yard"})]
    settings = Settings(f"sqlite:///{tmp_path}/taper.db", token=TOKEN)
    async with (
        running(configs, settings, ManualClock(MONDAY)) as server,
        client(server.http_port) as api,
    ):
        yield SimpleNamespace(server=server, api=api)


@pytest.mark.parametrize("role", ["admin", "operator", "viewer"])
async def test_somebody_limited_to_one_site_learns_nothing_of_another(two_sites, role):
    world = two_sites
    own = await add_user(world.api, "local", role, sites=["depot"])
    await add_user(world.api, "hidden-user", "operator", sites=["hidden-yard"])
    for path in "hidden-yard/hidden-1", "hidden-2":
        with pytest.raises(InvalidStatus):
            async with raw_charger(f"ws://127.0.0.1:{world.server.port}/ocpp/{path}"):
                pass
    async with stranger(world, headers=own) as user:
        routes = zip(every_route("hidden-yard"), every_route("no-such-yard"), strict=True)
        for (method, there), (_, nowhere) in routes:
            if there.startswith("/api/sites/hidden"):
                first = await user.request(method, there, json={})
                second = await user.request(method, nowhere, json={})
                assert first.status_code == second.status_code in (403, 404), there
                assert first.text.replace("hidden", "no-such") == second.text
        for method, path in every_route():
            if method == "GET":
                assert (
                    "hidden" not in (await user.get(path)).text
                    or path == "/api/docs/swagger-ui.css"
                ), path
        assert [each["name"] for each in (await user.get("/api/sites")).json()["items"]] == [
            "depot"
        ]


async def test_a_limited_admin_cannot_reach_further(two_sites):
    own = await add_user(two_sites.api, "local", "admin", sites=["depot"])
    await add_user(two_sites.api, "boss", "admin")
    async with stranger(two_sites, headers=own) as user:
        for method, path, body, status in [
            ("PUT", "local", {"role": "admin"}, 403),
            ("PUT", "new", {"role": "viewer", "sites": ["hidden-yard"]}, 422),
            ("PUT", "BOSS", {"role": "admin", "sites": ["depot"], "password": PASSWORD}, 403),
            ("POST", "boss/tokens", None, 404),
            ("DELETE", "boss", None, 404),
            ("PUT", "new", {"role": "viewer", "sites": ["depot"]}, 200),
        ]:
            assert (
                await user.request(method, f"/api/users/{path}", json=body)
            ).status_code == status


@pytest.mark.parametrize(("role", "may_change"), [("operator", True), ("viewer", False)])
async def test_a_role_has_its_rights_and_its_own_account(start, role, may_change):
    world = await start(make_site(1))
    own = await add_user(world.api, "Änne", role)
    await add_user(world.api, "other", "admin")
    async with stranger(world, headers=own) as user:
        assert (await user.delete("/api/sites/depot/limit")).is_success == may_change
        assert (await user.get("/api/sites/depot/qr")).is_success == may_change
        assert (await user.get("/api/sites/depot/sessions.csv")).is_success
        assert (await user.post("/api/users/äNNE/tokens")).is_success
        for method, path in [
            ("GET", "users"),
            ("GET", "audit"),
            ("POST", "users/other/tokens"),
            ("DELETE", "users/other"),
        ]:
            assert (await user.request(method, f"/api/{path}")).status_code == 403
        assert (await user.put("/api/users/Änne", json={"role": "admin"})).status_code == 403


ENDINGS = {
    "logging out": lambda api, cookie: api.post(
        "../../../logout", headers=cookie | {"Authorization": ""}
    ),
    "removal": lambda api, _: api.delete("../../users/u"),
    "a new password": lambda api, _: api.put(
        "../../users/u", json={"role": "admin", "password": PASSWORD}
    ),
    "their own change": lambda api, _: api.put(
        "../../users/u/password", json={"present": PASSWORD, "password": "another one"}
    ),
}


@pytest.mark.parametrize("ending", ENDINGS)
async def test_a_log_in_ends_at_once_on_every_node_and_for_good(start, database, ending):
    world = await start(make_site(1), database, simulated=False)
    token = await add_user(world.api, "u", "admin", password=PASSWORD)
    async with stranger(world) as browser:
        cookie = await cookie_of(browser, name="U ", password=PASSWORD)
    other_node, _ = Access.load(open_database(database), TOKEN)
    secret = cookie["Cookie"].removeprefix("taper=")
    assert (await other_node.of_cookie(secret)).name == "u"
    (await ENDINGS[ending](world.api, cookie)).raise_for_status()
    assert await other_node.of_cookie(secret) is None
    await world.restart()
    async with stranger(world) as browser:
        assert (await browser.get("/api/sites", headers=cookie)).status_code == 401
        assert (await browser.get("/api/sites", headers=token)).is_success == (ending != "removal")


async def test_so_does_one_with_the_shared_token(start):
    world = await start(make_site(1))
    async with stranger(world) as browser:
        ended, kept = [await cookie_of(browser, token=TOKEN) for _ in range(2)]
        await browser.post("/logout", headers=ended)
    await world.restart()
    async with stranger(world) as browser:
        assert [
            (await browser.get("/api/sites", headers=each)).status_code for each in (ended, kept)
        ] == [401, 200]


async def test_a_token_follows_its_user_and_can_be_revoked(start):
    world = await start(make_site(1))
    token = await add_user(world.api, "u", "operator")
    await world.api.put("../../users/u", json={"role": "viewer"})
    assert (await world.api.delete("limit", headers=token)).status_code == 403
    (listed,) = await world.items("../../users/u/tokens")
    await world.api.delete(f"../../users/u/tokens/{listed['id']}")
    assert (await world.api.get("live", headers=token)).status_code == 401
    token = await add_user(world.api, "u", "operator")
    await world.api.delete("../../users/u")
    await add_user(world.api, "u", "operator")
    assert (await world.api.get("live", headers=token)).status_code == 401


async def test_the_last_answer_stands_while_the_database_cannot_be_read(start, monkeypatch):
    world = await start(make_site(1))
    used, unused, removed = [await add_user(world.api, name, "operator") for name in "abc"]
    await world.api.get("live", headers=removed)
    await world.api.delete("../../users/c")
    await world.api.get("live", headers=used)

    def away(*_):
        raise OperationalError("", None, OSError())

    monkeypatch.setattr("csms.store.users.owner_of", away)
    statuses = [
        (await world.api.get("live", headers=each)).status_code
        for each in (used, removed, *[unused] * 101, {})
    ]
    assert statuses == [200, *[503] * 102, 200]
    monkeypatch.setattr("csms.web.access.AT_WORK_SECONDS", 0)
    assert (await world.api.get("live", headers=used)).status_code == 503


async def test_guesses_are_limited_even_if_they_come_at_once(start):
    world = await start(make_site(1))
    await add_user(world.api, "u", "viewer", password=PASSWORD)
    await add_user(world.api, "scripts", "viewer")
    async with stranger(world) as browser:
        tries = [{"name": name, "password": ""} for name in ("u", "scripts", "nobody")] * 8
        replies = await asyncio.gather(*(browser.post("/login", json=each) for each in tries))
        assert sorted(each.status_code for each in replies) == [401] * 10 + [429] * 14
        assert len({each.text for each in replies if each.status_code == 401}) == 1
        assert (
            await browser.post("/login", json={"name": "u", "password": PASSWORD})
        ).status_code == 429


@pytest.mark.parametrize(
    ("name", "body", "cause"),
    [
        ("u", {"role": "king"}, "role"),
        ("u", {"role": "admin", "password": "tiny"}, "at least 8"),
        ("u", {"role": "admin", "sites": ["dpot"]}, "depot"),
        ("The Operator", {"role": "admin"}, "cannot be"),
        ("a%00b", {"role": "admin"}, "characters"),
    ],
)
async def test_a_bad_user_is_refused_with_the_cause(start, name, body, cause):
    world = await start(make_site(1))
    reply = await world.api.put(f"../../users/{name}", json=body)
    assert reply.status_code == 422 and cause in reply.text and "tiny" not in reply.text


async def test_the_first_admin_from_the_command_line(start, database, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{PASSWORD}\n"))
    assert await asyncio.to_thread(main, ["user", "first", "--db", database]) == 2
    assert (
        await asyncio.to_thread(main, ["user", "first", "--role", "admin", "--db", database]) == 0
    )
    world = await start(make_site(1), database)
    async with stranger(world) as browser:
        cookie = await cookie_of(browser, name="first", password=PASSWORD)
        (change,) = (await browser.get("/api/audit", headers=cookie)).json()["items"]
    assert change["via"] == "command line" and "Added the user first: admin" in change["action"]
    with open_database(database).begin() as connection:
        assert connection.scalar(select(tables.users.c.password_hash)).startswith("$argon2id$")
