"""What the routes share: finding the site, paging, and storing a change."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import orjson
from fastapi import Depends, HTTPException, Path, Query, Request, Response
from sqlalchemy import ColumnElement, RowMapping, Table

from csms.config.errors import NotStoredError
from csms.control.chargers.charger import Charger
from csms.control.events import Event
from csms.control.timekeeping import iso
from csms.operations.views import View
from csms.runtime.node.node import Node
from csms.runtime.node.owned import OwnedSite
from csms.runtime.site.site import Site
from csms.store import queries

STORE_SECONDS = 5
MAX_ID = 2**31 - 1
Id = Annotated[int, Path(ge=0, le=MAX_ID)]
# PostgreSQL cannot compare text that holds a NUL.
Filter = Annotated[str | None, Query(max_length=200, pattern=r"^[^\x00]*$")]


def as_json(value: object) -> Response:
    return Response(orjson.dumps(value), media_type="application/json")


def as_text(cell: str) -> str:
    """A spreadsheet would run it as a formula, or turn a tag such as 0412E3 into a number."""
    return cell if cell[:1].isalpha() or not cell else f"'{cell}"


async def _node(request: Request) -> Node:
    node: Node = request.app.state.node
    return node


TheNode = Annotated[Node, Depends(_node)]


async def _site(site: str, node: TheNode) -> Site:
    if site in node.sites:
        return node.sites[site]
    if site in node.configs:
        raise HTTPException(503, "another node owns this site")
    raise HTTPException(404, f"there is no site {site[:64]!r}")


TheSite = Annotated[Site, Depends(_site)]


async def _owned(site: TheSite, node: TheNode) -> OwnedSite:
    return node.owned[site.name]


Owned = Annotated[OwnedSite, Depends(_owned)]


async def _charger(charger: str, site: TheSite) -> Charger:
    if charger not in site.controller.chargers:
        raise HTTPException(404, f"there is no charger {charger[:64]!r} at this site")
    return site.controller.chargers[charger]


TheCharger = Annotated[Charger, Depends(_charger)]


async def stored(site: Site, event: Event | None = None) -> None:
    """Apply the event, and return once it, and all that came before it, would survive a crash."""
    if event:
        site.tell(event)
    try:
        await asyncio.wait_for(site.journal.committed(), STORE_SECONDS)
    except (TimeoutError, NotStoredError):
        raise HTTPException(503, "the change applies, but the database has not stored it") from None


@dataclass
class Pager:
    request: Request
    size: int
    cursor: int | None

    def of(self, items: Sequence[Any], view: Callable[[Any], View]) -> Response:
        start = self.cursor or 0
        end = start + self.size
        return self.page(
            [view(item) for item in items[start:end]], end if end < len(items) else None
        )

    async def rows(
        self,
        site: Site,
        table: Table,
        *where: ColumnElement[bool],
        view: Callable[[RowMapping], View] | None = None,
    ) -> Response:
        """Newest first."""

        def plain(row: RowMapping) -> View:
            shown = {
                str(name): value for name, value in row.items() if name not in ("site", "digest")
            }
            return shown | {"time": iso(row["time"], site.config.site.zone)}

        rows = await asyncio.to_thread(
            queries.page, site.services.engine, table, site.name, self.cursor, self.size + 1, *where
        )
        more = rows[self.size - 1]["id"] if len(rows) > self.size else None
        return self.page([(view or plain)(row) for row in rows[: self.size]], more)

    def page(self, items: list[View], cursor: int | None) -> Response:
        following = cursor and str(self.request.url.include_query_params(cursor=cursor))
        return as_json({"items": items, "next": following})


async def _pager(
    request: Request,
    limit: Annotated[int, Query(ge=1, le=2000, description="Items on a page")] = 500,
    cursor: Annotated[int | None, Query(ge=0, lt=2**63, description="Comes with `next`")] = None,
) -> Pager:
    return Pager(request, limit, cursor)


Paging = Annotated[Pager, Depends(_pager)]
