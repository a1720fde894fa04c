"""Visits that another system has seen. Forecasts learn from them, and they are no sessions."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from operator import attrgetter
from typing import Any, NamedTuple

from csms.config.hookup import Hookup
from csms.control.records.traits import as_rated
from csms.control.records.visit import OWN_VISITS, SITE_VISITS, Visit
from csms.runtime.site.site import Site
from csms.store.queries import MOST_LOADED

SAME_SECONDS = 120  # two exports, or two servers, may differ by this much on one arrival


class PastVisit(NamedTuple):
    """As it is stored."""

    tag: str
    arrival: float
    departure: float
    kwh: float
    charger: str = ""
    stated_departure: float | None = None
    stated_kwh: float | None = None
    max_kw: float | None = None
    phases: int | None = None


class Merged(NamedTuple):
    """What an upload makes of the visits."""

    visits: list[PastVisit]  # in the order of their arrival
    added: int
    known: int  # from an earlier upload, or as a session of Taper's
    too_old: int  # to be remembered


class Past:
    """The visits that have been uploaded, as far as forecasts use them."""

    def __init__(self, site: Site, stored: dict[str, list[list[Any]]]) -> None:
        self._site = site
        visits = (PastVisit(tag, *row) for tag, rows in stored.items() for row in rows)
        self.visits = sorted(visits, key=attrgetter("arrival"))
        if self.visits:
            self._hand_over()

    def keep(self, visits: list[PastVisit]) -> None:
        before = _by_tag(self.visits)
        after = _by_tag(visits)
        for tag in {*before, *after}:
            if before[tag] != after[tag]:
                self._site.journal.put("past", tag, [list(v[1:]) for v in after[tag]] or None)
        self.visits = visits
        self._hand_over()

    def _hand_over(self) -> None:
        hookups = {each.id: each.hookup for each in self._site.status().chargers}
        any_one = next(iter(hookups.values()), None)
        self._site.start_from([_visit(v, hookups.get(v.charger, any_one)) for v in self.visits])


def merge(old: list[PastVisit], new: list[PastVisit], own: Iterable[tuple[str, float]]) -> Merged:
    """`own` has the tag and the start of each session that Taper has had itself."""
    tagged = {(tag.upper(), _step(time)) for tag, time in own}
    tagged |= {(visit.tag, _step(visit.arrival)) for visit in old}
    untagged = Counter(_likeness(visit) for visit in old if not visit.tag)
    fresh = []
    exact = set()
    for visit in new:
        step = _step(visit.arrival)
        if not visit.tag:  # two cars may be alike in all that is known of them
            untagged[key := _likeness(visit)] -= 1
            is_known = untagged[key] >= 0
        else:
            is_known = any((visit.tag, near) in tagged for near in (step - 1, step, step + 1))
            is_known |= visit in exact
            exact.add(visit)
        if not is_known:
            fresh.append(visit)
    kept = _remembered(sorted(old + fresh, key=attrgetter("arrival")))
    added = len({*map(id, kept)} & {*map(id, fresh)})
    return Merged(kept, added, known=len(new) - len(fresh), too_old=len(fresh) - added)


def _step(time: float) -> int:
    return int(2 * time // SAME_SECONDS)


def _likeness(visit: PastVisit) -> tuple[float, float, float]:
    return visit.arrival // 60, visit.departure // 60, round(visit.kwh, 1)


def _remembered(visits: list[PastVisit]) -> list[PastVisit]:
    """The site's latest, and each driver's."""
    later = Counter[str]()
    kept = []
    for count, visit in enumerate(reversed(visits)):
        later[visit.tag] += 1
        if count < SITE_VISITS or (visit.tag and later[visit.tag] <= OWN_VISITS):
            kept.append(visit)
    return kept[:MOST_LOADED][::-1]


def _by_tag(visits: list[PastVisit]) -> dict[str, list[PastVisit]]:
    found = defaultdict(list)
    for visit in visits:
        found[visit.tag].append(visit)
    return found


def _visit(past: PastVisit, hookup: Hookup | None) -> Visit:
    rated = past.max_kw or past.phases
    return Visit(
        past.tag,
        past.arrival,
        past.departure,
        past.kwh,
        filled=True,
        stated_departure=past.stated_departure,
        stated_kwh=past.stated_kwh,
        traits=as_rated(past.max_kw, past.phases, hookup) if hookup and rated else None,
        charger=past.charger,
    )
