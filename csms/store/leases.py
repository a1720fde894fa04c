"""Who owns a site. Each new owner gets a higher token, and the writer checks it in every commit.

On PostgreSQL a lease runs out unless it is renewed, by the database's clock. SQLite is on one
machine, so there a file lock decides, and ends with the process that holds it.
"""

import hashlib
import os
import secrets
import socket
from collections.abc import Collection

from filelock import BaseFileLock, FileLock, Timeout
from sqlalchemy import Double, Engine, Update, cast, extract, func, literal, select

from csms.config.errors import StartError
from csms.store.database import insert
from csms.store.tables import leases

LEASE_SECONDS = 10.0


def new_owner() -> str:
    return f"{socket.gethostname()}:{os.getpid()}:{secrets.token_hex(4)}"


def release_all(engine: Engine, owner: str) -> None:
    """Once none of that owner's processes runs."""
    if engine.dialect.name == "postgresql":
        with engine.begin() as connection:
            connection.execute(leases.update().filter_by(owner=owner).values(owner="", until=0))


class Leases:
    """Which node owns each site: by leases that expire in PostgreSQL, and by a lock in SQLite."""

    def __init__(
        self,
        engine: Engine,
        sites: Collection[str],
        of_server: Collection[str] = (),
        owner: str | None = None,
    ) -> None:
        """A server's workers are one `owner`, and the first to ask takes the free sites of them
        all. Or two servers that start together would each get some of the sites."""
        self.expire = engine.dialect.name == "postgresql"
        self._engine = engine.execution_options(writes=True)
        self._sites = sorted(sites)
        self._taken_together = sorted({*sites, *of_server}) if self.expire else self._sites
        self._owner = owner or new_owner()
        self._locks = [] if self.expire else [self._lock(site) for site in self._sites]
        rows = [
            {"site": site, "owner": "", "token": 0, "until": 0} for site in self._taken_together
        ]
        with self._engine.begin() as connection:
            connection.execute(insert(engine.dialect.name, leases).on_conflict_do_nothing(), rows)

    def claim(self) -> dict[str, int]:
        """Renew our leases and take the free ones. Returns the token of each site that is ours."""
        now = (
            cast(extract("epoch", func.clock_timestamp()), Double) if self.expire else literal(0.0)
        )
        until = now + LEASE_SECONDS
        ours = leases.c.owner == self._owner
        free = select(leases.c.site).where(leases.c.site.in_(self._taken_together), ~ours)
        if self.expire:
            free = free.where(leases.c.until < now).with_for_update(skip_locked=True)
        with self._engine.begin() as connection:
            if taken := connection.scalars(free).all():
                take = leases.update().where(leases.c.site.in_(taken))
                connection.execute(
                    take.values(owner=self._owner, token=leases.c.token + 1, until=until)
                )
            renew = self._own_rows().values(until=until)
            held = connection.execute(renew.returning(leases.c.site, leases.c.token))
            return {row.site: row.token for row in held}

    def release(self) -> None:
        if self.expire:
            with self._engine.begin() as connection:
                connection.execute(self._own_rows().values(owner="", until=0))
        for lock in self._locks:
            lock.release()

    def _own_rows(self) -> Update:
        return leases.update().where(leases.c.owner == self._owner, leases.c.site.in_(self._sites))

    def _lock(self, site: str) -> BaseFileLock:
        database = os.path.realpath(self._engine.url.database or "")
        name = hashlib.sha256(site.encode()).hexdigest()[:12]
        lock = FileLock(f"{database}.{name}.lock", thread_local=False)
        try:
            lock.acquire(timeout=1)
        except Timeout:
            raise StartError(
                f"another server already runs the site {site!r} on {database}"
            ) from None
        return lock
