"""When a car will leave and what it needs, from what its driver said and how drivers behaved."""

from bisect import bisect_right
from collections import OrderedDict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from csms.config.site import SiteTable
from csms.control.series import DAY
from csms.control.session import Expectation, Outlook, Session

SITE_VISITS, TAG_VISITS, TAGS = 1000, 60, 5000
OWN_ENOUGH, SITE_ENOUGH = 3, 20
SIMILAR_SECONDS = 3 * 3600  # between times of arrival
# Quantiles: plan for a fairly early departure and a fairly large need.
STAY, NEED, STATED_STAY, STATED_NEED = 0.3, 0.6, 0.4, 0.6
ON_TIME = 0.03  # a statement this close to the truth was right
OVERDUE_SECONDS = 3600


@dataclass(frozen=True, slots=True)
class Visit:
    tag: str
    arrival: float
    departure: float
    kwh: float
    filled: bool  # otherwise the car may have wanted more than `kwh`
    stated_departure: float | None = None
    stated_kwh: float | None = None

    @staticmethod
    def of(session: Session) -> "Visit":
        return Visit(
            session.id_tag,
            session.started,
            session.stopped or session.started,
            session.energy_kwh,
            session.filled,
            session.stated_departure,
            session.stated_kwh,
        )


class History:
    def __init__(self, site: SiteTable) -> None:
        self._site = site
        self._visits: deque[Visit] = deque(maxlen=SITE_VISITS)
        self._by_tag: OrderedDict[str, deque[Visit]] = OrderedDict()

    def add(self, visit: Visit) -> None:
        if visit.kwh < 0.1:  # a false start says nothing of the driver
            return
        self._visits.append(visit)
        if tag := visit.tag.upper():
            self._by_tag.setdefault(tag, deque(maxlen=TAG_VISITS)).append(visit)
            self._by_tag.move_to_end(tag)
            if len(self._by_tag) > TAGS:
                self._by_tag.popitem(last=False)

    def expect(self, session: Session, now: float) -> Expectation:
        """Outcomes that the session has already outlived are ruled out."""
        outlook = session.outlook = session.outlook or self._outlook(session)
        stated_stay, stated_need = (
            session.stated_departure is not None,
            session.stated_kwh is not None,
        )
        departure = _quantile(outlook.departures, now, STATED_STAY if stated_stay else STAY)
        kwh = _quantile(outlook.needs, session.delivered_kwh, STATED_NEED if stated_need else NEED)
        earliest = _quantile(outlook.departures, now, 0.05)
        return Expectation(
            departure=now + OVERDUE_SECONDS if departure is None else departure,
            target_kwh=outlook.needs[-1] if kwh is None else kwh,
            departure_source=outlook.departure_source,
            target_source=outlook.need_source,
            sure_until=earliest if outlook.personal else None,
        )

    def _outlook(self, session: Session) -> Outlook:
        own = self._by_tag.get(session.id_tag.upper(), ())
        began = session.started

        def similar(visit: Visit) -> bool:
            return abs((visit.arrival - began + DAY / 2) % DAY - DAY / 2) <= SIMILAR_SECONDS

        def samples(value: Callable[[Visit], float | None]) -> tuple[list[float], bool]:
            """The tag's own, else the site's, and whether they are its own."""
            for visits, enough in (own, OWN_ENOUGH), (self._visits, SITE_ENOUGH):
                if (
                    len(found := [x for visit in visits if (x := value(visit)) is not None])
                    >= enough
                ):
                    return sorted(found), visits is own
            return [], False

        if (stated := session.stated_departure) is not None:
            ratios, is_own = samples(_stay_ratio)
            # Others' habits may hurry a car, but only the driver's own make it wait.
            ratios = ratios if is_own else [min(ratio, 1.0) for ratio in ratios]
            said = max(stated - session.stated_at, 0.0)
            departures = [stated + (ratio - 1) * said for ratio in ratios or [1.0]]
            departure_source, personal = "stated", True
        else:
            stays, personal = samples(lambda v: v.departure - v.arrival if similar(v) else None)
            departures = [began + stay for stay in stays or [self._site.default_stay_hours * 3600]]
            departure_source = "learned" if stays else "default"

        if (stated := session.stated_kwh) is not None:
            ratios, _ = samples(_need_ratio)
            needs, need_source = [stated * ratio for ratio in ratios or [1.0]], "stated"
        elif (soc := session.soc) is not None:
            needs, need_source = [session.energy_kwh + session.battery.room_kwh(soc)], "learned"
        else:
            needs, _ = samples(lambda visit: visit.kwh)
            need_source = "learned" if needs else "default"
        return Outlook(
            departures, departure_source, needs or [self._site.default_kwh], need_source, personal
        )


def _stay_ratio(visit: Visit) -> float | None:
    if visit.stated_departure is None or visit.stated_departure < visit.arrival + 60:
        return None
    ratio = (visit.departure - visit.arrival) / (visit.stated_departure - visit.arrival)
    return 1.0 if abs(ratio - 1) < ON_TIME else min(ratio, 10.0)


def _need_ratio(visit: Visit) -> float | None:
    """At most 1: what a car takes beyond its target is spare current, not need."""
    if not visit.stated_kwh:
        return None
    ratio = visit.kwh / visit.stated_kwh
    return ratio if visit.filled and ratio < 1 - ON_TIME else 1.0


def _quantile(samples: Sequence[float], above: float, share: float) -> float | None:
    first = bisect_right(samples, above)
    return samples[first + int(share * (len(samples) - first))] if first < len(samples) else None
