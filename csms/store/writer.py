"""Group commits: all that has gathered during one commit goes into the next."""

import asyncio
import contextlib
import logging
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import orjson
from sqlalchemy import Connection, Engine, Table, bindparam, event
from sqlalchemy.exc import DataError, DBAPIError, IntegrityError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError

from csms.config.errors import NotStoredError
from csms.store import bulk, tables
from csms.store.database import cause
from csms.store.journal import Journal, Pending
from csms.store.records import Row, session_changes

logger = logging.getLogger(__name__)

LAZY_SECONDS = 0.2  # for rows that nobody waits for
RETRY_SECONDS = 0.5
STALLED_SECONDS = 3.0  # in which no statement has ended
LOOK_SECONDS = 0.25
# A commit costs far more than a row, so on a node with many sites a row waits for others.
GATHER_SECONDS_PER_SITE = 0.0005
LONGEST_GATHER_SECONDS = 0.028

# Its lock keeps a takeover waiting until the transaction has ended.
FENCE = "SELECT site, token FROM leases WHERE site = ANY(%s) FOR KEY SHARE"
FENCE_IN_SQLITE = "SELECT site, token FROM leases WHERE site IN (SELECT value FROM json_each(?))"
DELETE_DOCUMENT = tables.documents.delete().filter_by(
    site=bindparam("site"), kind=bindparam("kind"), key=bindparam("key")
)


@dataclass
class _Part:
    """One site's share of a commit, copied so that the controller can carry on."""

    journal: Journal
    pending: Pending
    sessions: list[Row]
    chargers: list[Row]


class Writer:
    """Commits what every site's journal has gathered, in a thread."""

    def __init__(self, engine: Engine, on_health: Callable[[str | None], None]) -> None:
        """`on_health` gets the cause when writing begins to fail, and None when it works again."""
        self.failure: str | None = None
        self._engine = engine.execution_options(writes=True)
        self._on_health = on_health
        self._thread = ThreadPoolExecutor(1, "writer")
        self._statements_done = 0
        event.listen(self._engine, "after_cursor_execute", self._see_statement)
        self._sites: set[str] = set()
        self._dirty: set[Journal] = set()
        self._awaited = False  # whether anybody waits for what has gathered
        self._timer: asyncio.TimerHandle | None = None
        self._due = asyncio.Event()
        self._task = asyncio.create_task(self._run())

    def journal(self, site: str, token: int) -> Journal:
        self._sites.add(site)
        return Journal(site, token, self._notify)

    async def close(self, seconds: float) -> None:
        flushed = [journal.committed() for journal in list(self._dirty)]
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(asyncio.gather(*flushed, return_exceptions=True), seconds)
        self._task.cancel()
        self._thread.shutdown(wait=self.failure is None)

    def _notify(self, journal: Journal, awaited: bool) -> None:
        self._dirty.add(journal)
        if self._awaited or (self._timer and not awaited):
            return
        if self._timer:
            self._timer.cancel()
        self._awaited = awaited
        others = len(self._sites) - 1
        gather_seconds = min(others * GATHER_SECONDS_PER_SITE, LONGEST_GATHER_SECONDS)
        if seconds := gather_seconds if awaited else LAZY_SECONDS:
            self._timer = asyncio.get_running_loop().call_later(seconds, self._due.set)
        else:
            self._due.set()

    async def _run(self) -> None:
        while await self._due.wait():
            self._due.clear()
            if self._timer:
                self._timer.cancel()
            self._timer = None
            self._awaited = False
            journals = self._dirty
            self._dirty = set()
            await self._commit([_take(journal) for journal in journals])

    async def _commit(self, parts: list[_Part]) -> None:
        loop = asyncio.get_running_loop()
        self._watch(None, 0.0)
        try:
            results = await loop.run_in_executor(self._thread, self._write, parts)
        except Exception as error:
            self._alarm.cancel()
            await self._recover(parts, error)
            return
        self._alarm.cancel()
        self._set_failure(None)
        for part in parts:
            _finish(part.pending, results.get(part.journal))

    def _watch(self, seen: int | None, stalled_seconds: float) -> None:
        """A long commit is no failure while its statements get done. Nor is time in which this
        process was busy or frozen, so it is counted in looks and not by the clock."""
        stalled_seconds = stalled_seconds + LOOK_SECONDS if seen == self._statements_done else 0.0
        if stalled_seconds >= STALLED_SECONDS:
            self._set_failure("it does not answer")
        else:
            self._alarm = asyncio.get_running_loop().call_later(
                LOOK_SECONDS, self._watch, self._statements_done, stalled_seconds
            )

    def _see_statement(self, *_: object) -> None:
        self._statements_done += 1

    async def _recover(self, parts: list[_Part], error: Exception) -> None:
        outage = isinstance(error, DBAPIError | PoolTimeoutError)
        if outage and not isinstance(error, DataError | IntegrityError):
            self._set_failure(cause(error))
            await asyncio.sleep(RETRY_SECONDS)
            for part in parts:
                part.pending.absorb(part.journal.pending)
                part.journal.pending = part.pending
                self._notify(part.journal, True)
        elif len(parts) > 1:  # bad data: it must not take other sites with it
            for part in parts:
                await self._commit([part])
        else:
            logger.error("%s: the database refused data: %s", parts[0].journal.site, cause(error))
            _finish(parts[0].pending, None)

    def _set_failure(self, failure: str | None) -> None:
        changed = (failure is None) != (self.failure is None)
        self.failure = failure
        if changed:
            self._on_health(failure)

    def _write(self, parts: list[_Part]) -> dict[Journal, list[Any]]:
        with self._engine.begin() as connection:
            held = _leases(connection, [part.journal.site for part in parts])
            owned = [part for part in parts if (part.journal.site, part.journal.token) in held]
            _write_rows(connection, owned)
            return {p.journal: [job(connection) for job, _ in p.pending.jobs] for p in owned}


def _leases(connection: Connection, sites: list[str]) -> set[tuple[object, ...]]:
    if connection.dialect.name == "sqlite":
        rows = connection.exec_driver_sql(FENCE_IN_SQLITE, (orjson.dumps(sites).decode(),))
    else:
        rows = connection.exec_driver_sql(FENCE, (sites,))
    return set(map(tuple, rows.all()))


def _take(journal: Journal) -> _Part:
    pending = journal.pending
    journal.pending = Pending()
    return _Part(
        journal,
        pending,
        [session_changes(session) | {"id": session.id} for session in pending.sessions],
        [
            {"site": journal.site, "id": name, "state": state()}
            for name, state in pending.chargers.items()
        ],
    )


def _write_rows(connection: Connection, parts: list[_Part]) -> None:
    added: dict[Table, list[Row]] = defaultdict(list)
    updated: dict[tuple[Table, tuple[str, ...]], list[Row]] = defaultdict(list)
    for part in parts:
        for table, rows in part.pending.rows.items():
            added[table] += rows
        for table, row in part.pending.updates:
            updated[table, tuple(row)].append(row)
    for table, rows in added.items():
        bulk.add(connection, table, rows)
    for (table, _), rows in updated.items():
        bulk.update(connection, table, rows)
    bulk.update(connection, tables.sessions, [row for part in parts for row in part.sessions])
    bulk.put(connection, tables.chargers, [row for part in parts for row in part.chargers])
    documents = [
        ({"site": part.journal.site, "kind": kind, "key": key}, data)
        for part in parts
        for (kind, key), data in part.pending.documents.items()
    ]
    if deleted := [row for row, data in documents if data is None]:
        connection.execute(DELETE_DOCUMENT, deleted)
    kept = [row | {"data": data} for row, data in documents if data is not None]
    bulk.put(connection, tables.documents, kept)


def _finish(pending: Pending, results: list[Any] | None) -> None:
    futures = [future for _, future in pending.jobs] + pending.waiters
    for index, future in enumerate(futures):
        if future.done():
            continue
        if results is None:
            future.set_exception(NotStoredError())
        else:
            future.set_result(results[index] if index < len(results) else None)
