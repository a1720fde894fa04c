"""What one site has yet to store."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from sqlalchemy import Connection, Table

from csms.config.errors import NotStoredError
from csms.control.records.session import Session
from csms.store.records import Row

T = TypeVar("T")
IN_TIME_SECONDS = 5  # longer than the writer waits before it reports an outage
MAX_LOG_ROWS = 5000  # for each table, while the database is away


@dataclass
class Pending:
    """What has gathered for the next commit."""

    rows: dict[Table, list[Row]] = field(default_factory=dict)
    updates: list[tuple[Table, Row]] = field(default_factory=list)
    sessions: set[Session] = field(default_factory=set)
    chargers: dict[str, Callable[[], Row]] = field(default_factory=dict)
    documents: dict[tuple[str, str], Any] = field(default_factory=dict)
    jobs: list[tuple[Callable[[Connection], Any], asyncio.Future[Any]]] = field(
        default_factory=list
    )
    waiters: list[asyncio.Future[None]] = field(default_factory=list)

    def absorb(self, newer: "Pending") -> None:
        for table, rows in newer.rows.items():
            self.rows.setdefault(table, []).extend(rows)
        self.updates += newer.updates
        self.sessions |= newer.sessions
        self.chargers |= newer.chargers
        self.documents |= newer.documents
        self.jobs = [job for job in self.jobs + newer.jobs if not job[1].done()]
        self.waiters = [waiter for waiter in self.waiters + newer.waiters if not waiter.done()]


class Journal:
    """Everything that is added here goes into the writer's next commit, in one transaction."""

    def __init__(self, site: str, token: int, notify: Callable[["Journal", bool], None]) -> None:
        self.site = site
        self.token = token
        self.pending = Pending()
        self._notify = notify

    def add(self, table: Table, row: Row) -> None:
        row["site"] = self.site
        self.pending.rows.setdefault(table, []).append(row)
        self._notify(self, False)

    def log(self, table: Table, row: Row) -> None:
        """A row that nobody has been promised, and that may be dropped to bound memory."""
        if len(self.pending.rows.get(table, ())) < MAX_LOG_ROWS:
            self.add(table, row)

    def update(self, table: Table, row: Row) -> None:
        """By its primary key. It is committed without delay, though nobody waits for it."""
        self.pending.updates.append((table, row))
        self._notify(self, True)

    def save(self, sessions: set[Session], chargers: Mapping[str, Callable[[], Row]]) -> None:
        """Each charger's function is called for its state when the commit begins."""
        self.pending.sessions |= sessions
        self.pending.chargers.update(chargers)
        self._notify(self, False)

    def put(self, kind: str, key: str, data: object) -> None:
        """None deletes the document."""
        self.pending.documents[kind, key] = data
        self._notify(self, False)

    def run(self, job: Callable[[Connection], T]) -> asyncio.Future[T]:
        """The result comes after the commit. The job may be run more than once."""
        future: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self.pending.jobs.append((job, future))
        self._notify(self, True)
        return future

    async def stored_in_time(self) -> bool:
        """Whether all that has been added is committed within a few seconds."""
        try:
            async with asyncio.timeout(IN_TIME_SECONDS):
                await self.committed()
        except (NotStoredError, TimeoutError):
            return False
        return True

    def committed(self) -> asyncio.Future[None]:
        future: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.pending.waiters.append(future)
        self._notify(self, True)
        return future
