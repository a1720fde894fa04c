"""Which sessions are asked for, and what they add up to."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo

from sqlalchemy import ColumnElement, Engine, func, select

from csms.config.errors import InputError
from csms.control.records.session import Session
from csms.operations.views import View
from csms.operations.views.months import Sum, currency_of
from csms.runtime.site.site import Site
from csms.store import search, tables

LAST_DAY = datetime.fromisoformat("9000-01-01")


@dataclass(frozen=True)
class SessionFilter:
    """A session counts at the time that it ended, as in a statement. One that runs counts now."""

    charger: str | None = None
    tag: str | None = None
    driver: str | None = None
    text: str | None = None  # parts of any of those
    first: str | None = None  # a day on the site's clock, or a time
    last: str | None = None

    def where(self, zone: tzinfo, now: float) -> list[ColumnElement[bool]]:
        column = tables.sessions.c
        driver = column.state["driver"].as_string()
        found = search.words_in(self.text, driver, column.id_tag, column.charger)
        if self.charger:
            found.append(column.charger == self.charger)
        if self.tag:
            found.append(search.same(column.id_tag, self.tag.strip()))
        if self.driver:
            found.append(search.same(driver, " ".join(self.driver.split())))
        if self.first or self.last:
            start, end = self._span(zone)
            ended = func.coalesce(column.stopped, now)
            found += [ended >= start, ended < end]
        return found

    def admits_running(self, session: Session, zone: tzinfo, now: float) -> bool:
        """The same, for one that the database may not have yet."""
        start, end = self._span(zone)
        texts = f"{session.driver}\n{session.id_tag}\n{session.charger}".lower()
        return (
            start <= now < end
            and (self.charger or session.charger) == session.charger
            and (self.tag or session.id_tag).strip().lower() == session.id_tag.strip().lower()
            and (self.driver or session.driver).lower().split() == session.driver.lower().split()
            and all(word in texts for word in (self.text or "").lower().split())
        )

    def _span(self, zone: tzinfo) -> tuple[float, float]:
        start = _moment("from", self.first, zone, days_later=0) if self.first else -1e12
        end = _moment("to", self.last, zone, days_later=1) if self.last else 1e12
        if end <= start:
            raise InputError("to: it must be after from")
        return start, end


@dataclass
class Total(Sum):
    """Of a search or an export, whose sessions may be priced in several currencies."""

    currencies: set[str | None] = field(default_factory=set)

    @staticmethod
    def of(engine: Engine, site: str, where: list[ColumnElement[bool]]) -> "Total":
        """It blocks."""
        column = tables.sessions.c
        currency = column.state["currency"].as_string()
        query = select(column.energy_kwh, column.cost, currency).where(column.site == site, *where)
        total = Total()
        with engine.begin() as connection:
            for row in connection.execute(query):
                total.add(*row)
        return total

    def add(self, kwh: float, cost: float | None, currency: str | None) -> None:
        self.currencies.add(currency)
        self.count(kwh, cost)

    def view(self, site: Site) -> View:
        return self.figures() | {"currency": currency_of(site, self.currencies)}


def _moment(name: str, text: str, zone: tzinfo, days_later: int) -> float:
    """A day is included whole."""
    text = re.sub(r"(T[\d:.]+) (?=\d)", r"\1+", text.strip())  # a bare + in a URL is a space
    try:
        moment = datetime.fromisoformat(text)
        if re.fullmatch(r"[\d-]+", text):
            moment = min(moment, LAST_DAY) + timedelta(days=days_later)
        return moment.replace(tzinfo=moment.tzinfo or zone).timestamp()
    except (ValueError, OverflowError):
        raise InputError(f"{name}: write it like 2026-11-30, or 2026-11-30T18:00") from None
