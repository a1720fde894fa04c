"""The cars that are yet to come: those that are due, and those that came at this time on earlier
days."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from csms.control.chargers.charger import Connector
from csms.control.chargers.installation import Installation
from csms.control.forecast.history import COLUMNS, History, Visits, tag_number
from csms.control.planning.view import SiteView
from csms.control.records.visit import Visit
from csms.control.safety.wiring import Loads
from csms.control.timekeeping import DAY
from optimizer.problem import Floats, Ints

WEEKS = 2  # back, whose days stand for this one
LATE_SECONDS = 4 * 3600  # a car that usually comes may do so this much later


@dataclass(frozen=True)
class Arrivals:
    """Each of `days` earlier days is one way in which the coming hours may turn out."""

    visits: Visits  # moved to the times at which they are expected
    day: Ints  # which earlier day each is from
    days: int  # 0 if history does not reach back half a day


class Places(NamedTuple):
    """Where cars that are yet to come will be, and what they can take there."""

    loads: list[Loads]
    kw_per_a: Floats
    min_a: Floats
    max_a: Floats


def due(view: SiteView, now: float, until: float) -> Visits:
    """By the roster. One that is late may come at any moment."""
    roster = view.forecasts.roster
    present = view.transactions.of_present_cars()
    awaited = [
        each
        for each in roster.due(roster.foreseen(now), present, now, until)
        if each.had_kwh is None and (each.must_come or now < each.comes_at + LATE_SECONDS)
    ]
    stays = [(max(each.comes_at, now), each.trip.departure) for each in awaited]
    rows = []
    for number in _with_room(view, stays, 0, now):
        each = awaited[number]
        kwh = each.trip.target_kwh or _usual_kwh(view, each.tag)
        comes, leaves = stays[number]
        visit = Visit(each.tag, comes, leaves, kwh, True, leaves, kwh)
        rows.append(view.forecasts.history.features(visit))
    return np.array(rows, COLUMNS)


def expect(view: SiteView, listed: Visits, now: float, until: float) -> Arrivals:
    """Those that are `listed` as due come on each of the days."""
    visits = view.forecasts.history.up_to(now)
    reach = now - visits["arrival"].min(initial=now)
    visits = _not_on_the_roster(view, visits, now)
    agos = [week * 7 * DAY for week in range(1, WEEKS + 1) if (week * 7 - 0.5) * DAY < reach]
    agos = agos or [days * DAY for days in (1, 2) if (days - 0.5) * DAY < reach]
    parts = [_finding_room(view, listed, _moved(visits, ago, now, until), now) for ago in agos]
    parts = [np.append(listed, part) for part in parts] or [listed]
    day = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    return Arrivals(np.concatenate(parts), day, len(agos))


def on_like_days(view: SiteView, listed: Visits, now: float, until: float) -> list[Visits]:
    """Those of each earlier day that was like this one, with any that would be overdue. The roster
    speaks for its own."""
    history = view.forecasts.history
    firm = set(view.forecasts.roster.firm(now))
    records = (session.record for session in view.transactions.active.values())
    here_since = [each.started for each in records if each.id_tag.upper() not in firm]
    visits = history.up_to(now)
    reach = now - visits["arrival"].min(initial=now)
    days = [day for day in range(1, 7 * WEEKS + 1) if (day - 0.5) * DAY < reach]
    weekend = history.is_weekend(now)
    alike = [day for day in days if history.is_weekend(now - day * DAY) == weekend]
    if until - now > DAY:  # then the days that follow must be alike too
        alike = [day for day in days if day % 7 == 0]
    visits = _not_on_the_roster(view, visits, now)
    gone = _not_on_the_roster(view, history.seen_here(), now)
    have_come = int((np.append(gone["arrival"], here_since) > now - LATE_SECONDS).sum())
    choices = []
    for ago in np.multiply(alike or days, DAY).tolist():
        earlier = np.sort(_moved(visits, ago, now - LATE_SECONDS, now), order="arrival")
        repeats = np.arange(ago, max(until - now, ago) + ago, ago)  # if the plan is the longer
        parts = [_moved(visits, each, now + each - ago, until) for each in repeats.tolist()]
        coming = np.concatenate([earlier[have_come:], *parts])
        choices.append(_finding_room(view, listed, coming, now))
    return choices


def empty_connectors(installation: Installation) -> list[Connector]:
    return [c for c in installation.connectors if c.charger.online and not c.transaction]


def place(installation: Installation, history: History, visits: Visits) -> Places:
    """Each goes where it was then if that is empty. The rest are spread over the empty connectors,
    or over all if those are too few."""
    count = len(visits)
    connectors = empty_connectors(installation)
    empty = {history.chargers.get(each.charger.id): each for each in connectors}
    if len(connectors) < count:
        connectors += [c for c in installation.connectors if c.transaction]
    connectors = connectors[:: max(len(connectors) // max(count, 1), 1)] or installation.connectors
    known: dict[tuple[Connector, int], tuple[Loads, float]] = {}
    loads = []
    figures = []
    cars = visits[["charger", "phases", "limit_a"]].tolist()
    for number, (charger, car_phases, limit_a) in enumerate(cars):
        connector = empty.get(int(charger)) or connectors[number % len(connectors)]
        hookup = connector.charger.hookup
        phases = hookup.phases if hookup.dc else min(int(car_phases) or 3, hookup.phases)
        if (key := (connector, phases)) not in known:
            known[key] = _loads(installation, connector, phases), hookup.kw_per_a(phases)
        max_a = hookup.max_a if hookup.dc else max(min(hookup.max_a, limit_a), hookup.min_a)
        loads.append(known[key][0])
        figures.append((known[key][1], hookup.min_a, max_a))
    return Places(loads, *np.reshape(figures, (count, 3)).T)


def _not_on_the_roster(view: SiteView, visits: Visits, now: float) -> Visits:
    """A tag whose timetable has run out is foreseen from its visits again."""
    listed = [tag_number(tag) for tag in view.forecasts.roster.firm(now)]
    return visits[~np.isin(visits["tag"], listed)] if listed else visits


def _usual_kwh(view: SiteView, tag: str) -> float:
    own_kwh = view.forecasts.history.of_driver(tag)["wanted_kwh"]
    return float(np.median(own_kwh)) if len(own_kwh) else view.installation.site.default_kwh


def _finding_room(view: SiteView, listed: Visits, visits: Visits, now: float) -> Visits:
    """Without those that would find every connector taken, also by those that are `listed`."""
    both = np.append(listed, visits)
    stays = np.column_stack([both["arrival"], both["arrival"] + both["stay"]]).tolist()
    kept = np.array(_with_room(view, stays, len(listed), now), np.int64)
    return both[kept[kept >= len(listed)]]


def _with_room(
    view: SiteView, stays: Sequence[Sequence[float]], sure: int, now: float
) -> Sequence[int]:
    """Which of these arrivals and departures find a connector. The first `sure` of them do."""
    empty = len(view.installation.connectors) - len(view.transactions.active)
    if len(stays) <= empty:
        return range(len(stays))
    forecasts = map(view.forecasts.of, view.transactions.active.values())
    free_at = sorted([now] * empty + [f.cautious_departure if f else now for f in forecasts])
    kept = []
    for number in sorted(range(len(stays)), key=lambda number: stays[number][0]):
        arrival, departure = stays[number]
        if free_at and (number < sure or free_at[0] <= max(arrival, now)):
            heapq.heapreplace(free_at, departure)
            kept.append(number)
    return kept


def _loads(installation: Installation, connector: Connector, phases: int) -> Loads:
    if phases == connector.charger.hookup.phases and not installation.supply.wiring.imbalance_rows:
        return connector.account.rows
    return connector.charger.mount.loads(frozenset(range(phases)))


def _moved(visits: Visits, seconds: float, start: float, end: float) -> Visits:
    moved: Visits = visits[
        (start < visits["arrival"] + seconds) & (visits["arrival"] + seconds < end)
    ]
    moved["arrival"] += seconds
    return moved
