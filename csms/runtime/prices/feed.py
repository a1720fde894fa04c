"""When prices are fetched, and how they join those that are known."""

import math
import zlib
from bisect import bisect_right
from collections.abc import Awaitable, Callable
from itertools import pairwise
from typing import Any

from csms.config.prices import PricesTable
from csms.control import events
from csms.control.series import Interval, Series
from csms.control.timekeeping import DAY, LONG_AGO, NEVER, iso
from csms.runtime.prices import any_json, awattar, entsoe, octopus
from csms.runtime.prices.download import FetchError
from csms.runtime.prices.request import Request
from csms.runtime.site.site import Site

HOUR = 3600
SOURCES: dict[str, Callable[[Request], Awaitable[list[Interval]]]] = {
    "awattar": awattar.fetch,
    "entsoe": entsoe.fetch,
    "octopus": octopus.fetch,
    "json": any_json.fetch,
}
AHEAD_SECONDS = 3 * DAY
# With less than this left, tomorrow's are due. Even then aWATTar's 100 requests a day are kept to.
AWAITED_SECONDS = 11.5 * HOUR
AWAITING_SECONDS = 1200  # between two requests, then
RESTING_SECONDS = HOUR  # and otherwise, for corrections
FIRST_RETRY_SECONDS = 5
LONGEST_BAN_SECONDS = DAY
DEAREST = 1e6
GAP = "The service has no price for {missing}, so its later ones are not used."
Known = tuple[float, float, float]


class Feed:
    """Fetches a site's prices by the site's clock. A failure leaves the known ones as they are."""

    def __init__(self, site: Site, stored: dict[str, Any]) -> None:
        self._site = site
        self._table: PricesTable | None = None
        self._has_fetched = bool(stored)
        self._due_at = NEVER
        self._retry_seconds = 0.0
        self.problem: str | None = None  # with the last request
        self.fetched_at: float | None = None
        self.follow_site_file()

    @property
    def known_until(self) -> float | None:
        """None if the present price is not known."""
        known = self._site.status().day_ahead
        return None if known.at(self._site.clock.now()) is None else known.edges[-1]

    def follow_site_file(self) -> None:
        table = self._site.config.prices
        if table is None and self._has_fetched:  # or their last day would be repeated for ever
            self._has_fetched = False
            self._site.journal.put("prices", "fetched", None)
            self._site.tell(events.PricesGiven(Series()))
        if table != self._table:
            self._table = table
            self._due_at = LONG_AGO if table else NEVER
            self._retry_seconds = 0.0
            self.problem = None

    def tick(self) -> None:
        if self._table and self._site.clock.elapsed() >= self._due_at:
            self._due_at = NEVER
            self._site.spawn(self._fetch(self._table))

    async def _fetch(self, table: PricesTable) -> None:
        site = self._site
        hour = site.clock.now() // HOUR * HOUR
        zone = site.config.site.zone
        request = Request(table, hour - DAY, hour + AHEAD_SECONDS, zone, site.status().currency)
        try:
            fetched = await SOURCES[table.source](request)
            if table == self._table:
                self._take(_within(fetched, request))
        except Exception as error:  # whatever a service sends, the next request must be made
            if table == self._table:
                self._fail(error)

    def _take(self, fetched: list[Known]) -> None:
        site = self._site
        now = site.clock.now()
        if not fetched or fetched[-1][1] <= now:
            last = fetched and f"; its last ended at {iso(fetched[-1][1], site.config.site.zone)}"
            raise FetchError(f"it has no prices from now on{last or ''}")
        known = site.status().day_ahead
        joined = _overlaid(known, fetched, now)
        until = iso(joined.edges[-1], site.config.site.zone)
        gap = GAP.format(missing=until) if joined.edges[-1] < fetched[-1][1] else None
        if any(joined.at(time) != known.at(time) for time in _middles(joined, known, now)):
            site.tell(events.PricesGiven(joined))
            site.log("info", f"Prices have been fetched, and are known until {until}.")
        elif self.problem and not gap:
            site.log("info", "The price service answers again.")
        if not self._has_fetched:
            self._has_fetched = True
            site.journal.put("prices", "fetched", True)
        if gap and gap != self.problem:
            site.log("warning", gap)
        self.problem = gap
        self.fetched_at = now
        self._retry_seconds = 0.0
        awaited = (self.known_until or now) < now + AWAITED_SECONDS
        # Sites must not all ask at the same second.
        seconds = (AWAITING_SECONDS if awaited else RESTING_SECONDS) + zlib.crc32(
            site.name.encode()
        ) % 60
        self._due_at = site.clock.elapsed() + seconds

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, FetchError):
            error = FetchError(f"its answer cannot be read ({type(error).__name__})")
        problem = f"The prices cannot be fetched: {error}".removesuffix(".")
        problem += "" if problem.endswith("?") else "."
        if problem != self.problem:
            self._site.log(
                "warning", f"{problem} Those that are known stay, and Taper tries again."
            )
        self.problem = problem
        self._retry_seconds = min(
            max(2 * self._retry_seconds, FIRST_RETRY_SECONDS), AWAITING_SECONDS
        )
        seconds = max(self._retry_seconds, min(error.wait_seconds, LONGEST_BAN_SECONDS))
        self._due_at = self._site.clock.elapsed() + seconds


def _within(fetched: list[Interval], request: Request) -> list[Known]:
    """In order, each once, and with the factor."""
    kept: set[Known] = set()
    for start, end, price in fetched:
        if end is None or end <= start or not abs(price) < DEAREST:
            raise FetchError("an item ends before it starts, or has an impossible price")
        if request.start < end and start < request.end:
            price = round(price * request.table.factor, 8)
            kept.add((max(start, request.start), min(end, request.end), price))
    ordered = sorted(kept)
    for (_, end, _), (start, _, _) in pairwise(ordered):
        if start < end - 1:
            raise FetchError(f"it gives two prices for {iso(start, request.zone)}")
    return ordered


def _overlaid(known: Series, fetched: list[Known], now: float) -> Series:
    """The unbroken run that holds now, or else the next. An end may be written as 12:59:59."""
    starts = [start for start, _, _ in fetched]
    ends = [math.ceil(end / 60) * 60.0 if end % 60 >= 59 else end for _, end, _ in fetched]
    first = min(starts[0], now - DAY)
    edges = sorted({*starts, *ends, *(edge for edge in known.edges if edge >= first)})
    run: list[Known] = []
    for start, end in pairwise(edges):
        index = bisect_right(starts, start) - 1
        price = fetched[index][2] if index >= 0 and start < ends[index] else known.at(start)
        if price is not None:
            run.append((start, end, price))
        elif run and start > now:
            break
        else:
            run = []
    return Series((*(start for start, _, _ in run), run[-1][1]), tuple(each[2] for each in run))


def _middles(one: Series, other: Series, now: float) -> list[float]:
    """A time in each stretch from now on in which neither changes."""
    edges = sorted(edge for edge in {now, *one.edges, *other.edges} if edge >= now)
    return [(start + end) / 2 for start, end in pairwise(edges)]
