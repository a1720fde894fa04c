"""A month's statement for each driver, and what Taper did in it.

A session belongs to the month in which it ended, on the site's clock, so a past month is final.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from csms.config.errors import InputError
from csms.control.records.session import NOTHING_KWH
from csms.control.timekeeping import iso
from csms.operations.views import View
from csms.operations.views.story import promise_kept
from csms.runtime.site.site import Site
from csms.store import queries, tables

PLACES = 4  # to which a session's energy and cost are shown, and so added up
FULL_SHARE = 0.99  # of the energy that its driver asked for, with which a car has left full


@dataclass(slots=True)
class Sum:
    """Each session is rounded as it is shown, so that the total is the sum of the rows."""

    sessions: int = 0
    unpriced: int = 0
    energy_kwh: float = 0.0
    cost: float = 0.0

    def count(self, kwh: float, cost: float | None) -> None:
        self.sessions += 1
        self.energy_kwh += round(kwh, PLACES)
        if cost is None:
            self.unpriced += 1
        else:
            self.cost += round(cost, PLACES)

    def figures(self) -> View:
        return {
            "sessions": self.sessions,
            "energy_kwh": round(self.energy_kwh, PLACES),
            "cost": round(self.cost, PLACES) if self.unpriced < self.sessions else None,
            "unpriced": self.unpriced,
        }


@dataclass(slots=True)
class _Line(Sum):
    """Of a statement."""

    tags: set[str] = field(default_factory=set)
    ids: list[int] = field(default_factory=list)
    estimated: int = 0

    def view(self) -> View:
        return self.figures() | {"estimated": self.estimated}


def bounds(site: Site, month: str | None) -> tuple[str, float, float]:
    zone = site.config.site.zone
    month = month or iso(site.clock.now(), zone)[:7]
    if not (found := re.fullmatch(r"(20[0-9][0-9])-(0[1-9]|1[0-2])", month)):
        raise InputError("month: write it like 2026-11")
    year = int(found[1])
    number = int(found[2])
    following = datetime(year + number // 12, number % 12 + 1, 1, tzinfo=zone)
    return month, datetime(year, number, 1, tzinfo=zone).timestamp(), following.timestamp()


def currency_of(site: Site, of_sessions: Iterable[str | None]) -> str:
    """In which they were priced. If the site's has changed among them, all are named."""
    return " and ".join(sorted({each for each in of_sessions if each})) or site.status().currency


def statement(site: Site, month: str | None) -> View:
    """It blocks. It goes by the driver that each session has, whoever has its tag now."""
    month, start, end = bounds(site, month)
    column = tables.sessions.c
    rows = queries.ended_between(
        site.services.engine, site.name, start, end, column.id, column.id_tag, column.energy_kwh,
        column.cost, column.estimated, column.state["driver"].as_string(),
        column.state["register", "counted_wh"].as_float(), column.state["currency"].as_string(),
    )  # fmt: skip
    drivers = site.tags.drivers()
    sums: dict[tuple[bool, str], _Line] = defaultdict(_Line)
    of_tag: dict[tuple[str, str | None], _Line] = {}
    nameable = 0
    for number, tag, kwh, cost, estimated, driver, counted_wh, _ in rows:
        if (own := of_tag.get((tag, driver))) is None:
            own = sums[not driver, driver or tag.upper()]
            of_tag[tag, driver] = own
            own.tags.add(tag.upper())
        own.count(kwh, cost)
        own.ids.append(number)
        nameable += not driver and tag.upper() in drivers
        if estimated or abs(counted_wh - 1000 * kwh) > 1:  # or worked out from the power
            own.estimated += 1
    lines = sums.values()
    total = _Line(
        sessions=sum(each.sessions for each in lines),
        unpriced=sum(each.unpriced for each in lines),
        estimated=sum(each.estimated for each in lines),
        energy_kwh=sum(each.energy_kwh for each in lines),
        cost=sum(each.cost for each in lines),
    )
    items = [
        {"driver": name, "tags": sorted(each.tags), "session_ids": sorted(each.ids), **each.view()}
        for (_, name), each in sorted(
            sums.items(), key=lambda pair: (pair[0][0], pair[0][1].casefold())
        )
    ]
    currency = currency_of(site, (row[-1] for row in rows))
    return {
        "month": month,
        "currency": currency,
        "items": items,
        "total": total.view(),
        "nameable": nameable,
        "next": None,
    }


def report(site: Site, month: str | None) -> View:
    """It blocks."""
    month, start, end = bounds(site, month)
    column = tables.sessions.c
    rows = queries.ended_between(
        site.services.engine, site.name, start, end, column.energy_kwh, column.cost, column.stopped,
        column.stated_kwh, column.authorized & ~column.estimated, column.state,
    )  # fmt: skip
    compared = []
    full = []
    kept = []
    for kwh, cost, stopped, stated_kwh, known, state in rows:
        had_kwh = kwh + state.get("earlier_kwh", 0.0)
        if state.get("cost_at_once") is not None:
            compared.append((cost, state["cost_at_once"]))
        if known and not state.get("continued"):
            filled = state["filled"] and had_kwh >= NOTHING_KWH
            full.append(had_kwh >= FULL_SHARE * stated_kwh if stated_kwh else filled)
            kept.append(
                promise_kept(state.get("first_promise"), state.get("reached_at"), stopped, had_kwh)
            )
    peak_kw = site.sampler.peaks_kw.get(month)
    return {
        "month": month,
        "currency": currency_of(site, (row[-1].get("currency") for row in rows)),
        "sessions": len(rows),
        "energy_kwh": round(sum(round(row[0], PLACES) for row in rows), PLACES),
        "peak_kw": peak_kw and round(peak_kw, 1),
        "compared_sessions": len(compared),
        "cost": round(sum(cost for cost, _ in compared), 2) if compared else None,
        "cost_at_once": round(sum(cost for _, cost in compared), 2) if compared else None,
        "visits": len(full),
        "left_full": sum(full),
        "promises": len(kept) - kept.count(None),
        "promises_kept": kept.count(True),
    }
