"""Filters and totals, and a closed month that stays closed."""

import csv
import io

import pytest
from alembic import command
from sqlalchemy import select

from csms.control.events import Started
from csms.control.records.session import Session
from csms.control.timekeeping import DAY, iso
from csms.store import records, tables
from csms.store.database import alembic_config, open_database
from simulators.files.sessions import Dialect, read_sessions
from testbed.sites import MONDAY, make_site
from tests.support.raw import raw_charger

TARIFF = {"price": 0.5, "currency": "EUR"}


async def visit(world, charger, tag, kwh, days_later=0):
    world.clock.time += days_later * DAY
    async with raw_charger(f"{world.url}/CP-{charger}") as raw:
        number = await raw.start(5000, tag, time=iso(world.clock.time))
        world.clock.time += 3600
        await raw.stop(number, 5000 + 1000 * kwh, time=iso(world.clock.time))


async def rows_of(world, path):
    return list(
        csv.DictReader(io.StringIO((await world.api.get(path)).content.decode("utf-8-sig")))
    )


async def test_the_list_the_export_and_the_total_agree_under_every_filter(
    start, database, tmp_path
):
    world = await start(make_site(2, tariff=TARIFF), database, simulated=False)
    await world.api.patch("tags/A1", json={"driver": "Driver Ölfeld"})
    await visit(world, 1, "a1", 1)
    await visit(world, 2, "A10", 2, days_later=1)
    await visit(world, 2, "A1", 4, days_later=1)
    for wanted, ids in {
        "tag=A1": [3, 1],
        "tag=%25": [],
        "driver=driver+%C3%B6LFELD": [3, 1],
        "text=%C3%B6LF+cp-2": [3],
        "charger=CP-2": [3, 2],
        "from=2026-03-03": [3, 2],
        "from=2026-03-03&to=2026-03-03": [2],
        "to=2026-03-02T10:30:00+01:00": [1],
    }.items():
        listed = (await world.api.get(f"sessions?total=true&{wanted}")).json()
        *rows, last = await rows_of(world, f"sessions.csv?total=true&{wanted}")
        assert [each["id"] for each in listed["items"]] == [int(row["id"]) for row in rows] == ids
        kwh = sum(2 ** (number - 1) for number in ids)
        assert listed["total"]["energy_kwh"] == float(last["energy_kwh"]) == kwh
    assert "write it like" in (await world.api.get("sessions.csv?from=3/4/26")).text

    newest = (await rows_of(world, "sessions.csv"))[0]
    shown = [newest[name] for name in ("driver", "driver_name", "meter_start_wh", "meter_stop_wh")]
    assert shown == ["A1", "Driver Ölfeld", "5000.0", "9000.0"]
    named, _, total = await rows_of(world, "statement.csv?total=true")
    assert named["session_ids"] == "1 3"
    assert (total["driver"], total["cost"], total["currency"]) == ("Total", "3.5", "EUR")
    (path := tmp_path / "export.csv").write_bytes(
        (await world.api.get("sessions.csv?total=true")).content
    )
    world.reload(make_site(2, tariff=TARIFF | {"currency": "NOK"}))
    assert (await world.api.get("statement")).json()["currency"] == "EUR"
    assert [stay.energy_kwh for stay in read_sessions(path, Dialect()).stays] == [4, 2, 1]


async def test_running_sessions_are_filtered_too(start):
    world = await start(make_site(2))
    world.plug(1, tag="A1")
    world.plug(2, tag="A10")
    await world.run(5)
    for wanted, count in {"tag=a1": 1, "text=a1": 2, "driver=x": 0, "to=2026-03-01": 0}.items():
        for active in "active=true&", "":
            assert len(await world.items(f"sessions?{active}{wanted}")) == count


async def test_the_log_finds_part_of_a_word_in_any_case(start, database):
    world = await start(make_site(1), database)
    world.site.log("info", "Die Säule ist überlastet.", "Nord-7")
    await world.site.journal.committed()
    for text, count in {"ÜBERL": 1, "nord": 1, "SÄU nord-": 1, "ü.*": 0, "nord süd": 0}.items():
        assert len(await world.items(f"events?text={text}")) == count


@pytest.mark.parametrize("how", ["PATCH", "PUT", "import"])
async def test_a_closed_month_changes_only_on_request(start, database, how):
    world = await start(make_site(2), database, simulated=False)

    async def drivers(month):
        return [each["driver"] for each in await world.items(f"statement?month=2026-{month}")]

    await visit(world, 1, "CARD", 1)
    await visit(world, 2, "card", 2, days_later=31)
    await visit(world, 2, "CARD", 3)
    for name in "First", "Second":
        if how == "import":
            await world.api.post("tags", content=f"tag,driver\nCARD,{name}")
        else:
            await world.api.request(how, "tags/card", json={"driver": name})
        assert (await drivers("03"), await drivers("04")) == (["CARD"], ["First"])
    assert (await world.api.get("sessions/1")).json()["driver"] is None
    await world.api.post("statement/drivers?month=2026-03")
    await world.api.delete("tags/CARD")
    await world.restart()
    assert (await drivers("03"), await drivers("04")) == (["Second"], ["First"])


def test_an_upgrade_keeps_the_names_that_statements_showed(database):
    with open_database(database).begin() as connection:
        for tag, driver in ("card", ""), ("card", "Earlier"), ("other", ""):
            start = Started("CP-1", 1, 0, tag, 0, driver=driver)
            records.add_session(connection, "depot", Session.of(start, MONDAY))
        tag = {"site": "depot", "kind": "tag", "key": "CARD", "data": {"driver": "Present"}}
        connection.execute(tables.documents.insert(), tag)
        for name in "users", "user_tokens", "ended_logins", "audit", "dimming":
            tables.metadata.tables[name].drop(connection)
        connection.exec_driver_sql("DROP INDEX sessions_by_name")
        connection.exec_driver_sql("ALTER TABLE sessions DROP COLUMN transaction_name")
        command.stamp(alembic_config(connection), "0005")
    with open_database(database).begin() as connection:
        states = connection.scalars(select(tables.sessions.c.state).order_by("id"))
        assert [state["driver"] for state in states] == ["Present", "Earlier", ""]
