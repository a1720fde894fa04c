"""Lists, a page at a time."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import partial
from typing import NamedTuple, TypeVar

from sqlalchemy import ColumnElement, Engine, RowMapping, Table

from csms.control.timekeeping import iso
from csms.operations.views import View
from csms.runtime.site.site import Site
from csms.store import queries

Item = TypeVar("Item")


def _plain(row: RowMapping, zone: tzinfo = UTC) -> View:
    shown = {str(name): row[name] for name in row if name not in ("site", "digest")}
    return shown | {"time": iso(row["time"], zone)}


class Page(NamedTuple):
    """`cursor` leads to the next page, if there is one."""

    items: list[View]
    cursor: int | None


@dataclass(frozen=True, slots=True)
class Window:
    """Which page is wanted."""

    size: int
    cursor: int | None = None

    def of(self, items: Sequence[Item], view: Callable[[Item], View]) -> Page:
        start = self.cursor or 0
        end = start + self.size
        return Page([view(item) for item in items[start:end]], end if end < len(items) else None)

    async def rows(
        self,
        site: Site,
        table: Table,
        *where: ColumnElement[bool],
        view: Callable[[RowMapping], View] | None = None,
    ) -> Page:
        """Newest first."""
        view = view or partial(_plain, zone=site.config.site.zone)
        return await self.rows_in(site.services.engine, site.name, table, *where, view=view)

    async def rows_in(
        self,
        engine: Engine,
        site: str,
        table: Table,
        *where: ColumnElement[bool],
        view: Callable[[RowMapping], View] = _plain,
    ) -> Page:
        rows = await asyncio.to_thread(
            queries.page, engine, table, site, self.cursor, self.size + 1, *where
        )
        cursor = rows[self.size - 1]["id"] if len(rows) > self.size else None
        return Page([view(row) for row in rows[: self.size]], cursor)
