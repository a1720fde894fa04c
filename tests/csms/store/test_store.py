import contextlib
import sqlite3
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import func, select

from csms.config.errors import InputError, NotStoredError, StartError
from csms.config.load import load_site
from csms.config.site import AlertsTable
from csms.control.records.session import Session
from csms.runtime.node.node import thin_site
from csms.store import bulk, queries, tables
from csms.store.database import open_database
from csms.store.leases import Leases
from csms.store.records import open_session
from csms.store.transfer import copy_database
from testbed.sites import MONDAY, make_site

DAY = 86400


def count(engine, table):
    with engine.begin() as connection:
        return connection.scalar(select(func.count()).select_from(table))


def test_the_migrations_make_the_schema(database):
    with open_database(database).begin() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_a_database_from_a_newer_release_is_refused(tmp_path):
    with open_database(url := f"sqlite:///{tmp_path}/a.db").begin() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(StartError, match="newer Taper"):
        open_database(url)


async def test_a_commit_under_an_old_token_is_fenced_off(start, database):
    world = await start(make_site(1), database, simulated=False)
    stale = world.server.node.writer.journal("depot", world.site.journal.token - 1)
    stale.add(tables.samples, {"time": 0, "data": {}})
    with pytest.raises(NotStoredError):
        await stale.committed()
    assert count(world.site.services.engine, tables.samples) == 0


async def test_a_live_database_is_copied_there_and_back_and_carries_on(start, tmp_path, postgres):
    world = await start(make_site(2))
    world.plug(1, 2)
    await world.run(120)
    world[1].unplug()
    await world.state(2, hours=3, kwh=12)
    await world.run(5)
    urls = [
        f"sqlite:///{tmp_path}/taper.db",
        postgres.new_database(),
        f"sqlite:///{tmp_path}/back.db",
    ]
    counts = copy_database(urls[0], urls[1])
    assert counts == copy_database(urls[1], urls[2]) and counts["readings"] >= 8
    with pytest.raises(InputError, match="not empty"):
        copy_database(urls[0], urls[1])

    kept = "id", "started", "stopped", "energy_kwh"
    before = [[session[key] for key in kept] for session in await world.items("sessions")]
    for url in urls[1:]:
        restored = await start(make_site(3), url, at=MONDAY + 999)
        assert [[s[key] for key in kept[:2]] for s in await restored.items("sessions")] == [
            b[:2] for b in before
        ]
        assert [s["energy_kwh"] for s in await restored.items("sessions")] == [b[3] for b in before]
        restored.plug(3)
        await restored.run(5)
        assert (await restored.session(2))["target_kwh"] == 12 and (await restored.session(3))[
            "id"
        ] == 3


async def test_old_readings_are_thinned_and_sessions_are_kept(start, database):
    world = await start(make_site(1), database)
    world.plug(1)
    await world.run(1750, step=30)
    world[1].unplug()
    await world.run(0)
    world.cut_off(1)
    engine, left = world.site.services.engine, []
    for days in 29, 31, 731:
        world.clock.time = MONDAY + days * DAY
        await thin_site(world.site)
        left.append([count(engine, t) for t in (tables.readings, tables.messages, tables.sessions)])
    assert left == [[58, 0, 1], [2, 0, 1], [0, 0, 1]]
    await world.site.journal.committed()
    assert queries.load_site(engine, "depot").documents["thinning"]["readings"] > MONDAY


@pytest.mark.parametrize(
    "release", sorted(Path(__file__).parent.glob("releases/*")), ids=lambda p: p.name
)
async def test_a_released_database_and_site_file_open_whole(start, tmp_path, release, database):
    with contextlib.closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript((release / "database.sql").read_text())
        names = {row[0] for row in connection.execute("SELECT name FROM sqlite_master")}
        counts = {
            name: connection.execute(f"SELECT count(*) FROM {name}").fetchone()[0]
            for name in names & tables.metadata.tables.keys() - {"leases"}
        }
    copy_database(f"sqlite:///{tmp_path}/old.db", database)
    with open_database(database).connect() as connection:
        for name, count in counts.items():
            assert connection.exec_driver_sql(f"SELECT count(*) FROM {name}").scalar() == count
    config = load_site(release / "site.toml")
    # Its other hosts are examples.
    config = config.with_meters(lambda meter: meter.model_copy(update={"modbus": None}))
    if config.dimming:
        by_http = config.dimming.model_copy(update={"topic": None, "path": None})
        config = config.model_copy(update={"dimming": by_http})
    config = config.model_copy(
        update={"backend": None, "mqtt": None, "prices": None, "alerts": AlertsTable()}
    )
    world = await start(config, database, simulated=False, at=MONDAY + 700)
    running, ended = await world.items("sessions")
    assert (ended["energy_kwh"], ended["cost"], bool(ended["stopped"])) == (0.5, 0.15, True)
    assert (running["target_kwh"], running["limit_a"], running["stopped"]) == (12, 16, None)
    sources = [charger["source"] for charger in await world.items("chargers")]
    assert sources == ["site file"] * len(config.chargers) + ["database"]
    assert [tag["tag"] for tag in await world.items("tags") if tag["blocked"]] == ["LOST"]
    assert (await world.api.get("../depot")).json()["operator_limit_a"] == 30
    assert len(await world.items("chargers/CP-2/readings")) > 5 and "Adopted" in await world.log()


def test_a_drivers_old_visits_are_loaded_beside_the_sites_latest(database, monkeypatch):
    monkeypatch.setattr("csms.store.queries.SITE_VISITS", 2)
    monkeypatch.setattr("csms.store.queries.OWN_VISITS", 2)
    engine = open_database(database)
    with engine.begin() as connection:
        for n, tag in enumerate(["rare", "RARE", "Rare", *["often"] * 6]):
            ended = Session(
                0, "CP-1", 1, tag, MONDAY + n, charger_started=MONDAY + n, stopped=MONDAY + DAY
            )
            open_session(connection, "depot", ended)
    loaded = queries.load_site(engine, "depot").control.past_sessions
    assert [each.id_tag for each in loaded] == ["RARE", "Rare", *["often"] * 4]


@pytest.mark.parametrize("size", [1, 16, 17, 256, 777])
def test_rows_in_bulk_are_stored_as_they_are_given(database, size):
    texts = ["'); DROP TABLE chargers; --", "%s ? :name", "blåbær \N{BATTERY}", ""]
    rows = [
        {"site": texts[n % 4], "id": str(n), "state": [None, n / 3, {"a": texts[n % 4]}][n % 3]}
        for n in range(size)
    ]
    changed = [row | {"state": [row["id"]]} for row in rows[::2]]

    def stored():
        found = connection.execute(select(tables.chargers)).mappings()
        return sorted(map(dict, found), key=lambda row: int(row["id"]))

    with open_database(database).begin() as connection:
        bulk.add(connection, tables.chargers, rows)
        bulk.add(connection, tables.chargers, changed)
        assert stored() == rows
        for write in bulk.update, bulk.put:
            write(connection, tables.chargers, rows + changed)  # the last of each counts
            assert stored() == [changed[n // 2] if n % 2 == 0 else rows[n] for n in range(size)]
            write(connection, tables.chargers, rows)
            assert stored() == rows


def test_the_first_of_a_servers_workers_to_ask_takes_the_sites_of_them_all(postgres):
    engine = open_database(postgres.new_database())
    a1, a2, b1, b2 = (Leases(engine, [site], "xy", owner) for owner in "ab" for site in "xy")
    assert [each.claim() for each in (a1, b2, a2, b1)] == [{"x": 1}, {}, {"y": 1}, {}]
    a2.release()
    assert [each.claim() for each in (b1, b2, a1)] == [{}, {"y": 2}, {"x": 1}]
