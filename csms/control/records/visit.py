"""One stay of one car, as forecasts learn from it."""

from dataclasses import dataclass

from csms.control.records.session import Session
from csms.control.records.traits import Traits
from csms.control.timekeeping import DAY

SITE_VISITS = 3000  # the latest that are remembered: some weeks of a large site
OWN_VISITS = 60  # of each driver: a quarter of a year's working days
SAME_TIME_SECONDS = 120  # a charger's time and the server's agree if they are this close
LONGEST_QUEUE_SECONDS = 30 * DAY  # a start that seems older has come from a wrong clock


@dataclass(frozen=True, slots=True)
class Visit:
    """From plugging in to leaving, which may be several sessions."""

    tag: str
    arrival: float
    departure: float
    kwh: float
    filled: bool  # otherwise the car may have wanted more than `kwh`
    stated_departure: float | None = None
    stated_kwh: float | None = None
    traits: Traits | None = None
    charger: str = ""

    @staticmethod
    def of(session: Session) -> "Visit":
        arrival, departure = _best_times(session)
        return Visit(
            tag=session.id_tag,
            arrival=session.arrived or arrival,
            departure=departure,
            kwh=session.earlier_kwh + session.energy_kwh,
            filled=session.filled,
            stated_departure=session.stated_departure,
            stated_kwh=session.stated_kwh,
            traits=session.traits,
            charger=session.charger,
        )


def _best_times(session: Session) -> tuple[float, float]:
    """Messages from a charger's queue come late, and then its own times are the better ones."""
    arrival = session.started
    departure = session.stopped or session.started
    began = session.charger_started
    ended = session.charger_stopped
    if not (began and ended and began < ended):
        return arrival, departure
    plausible = -SAME_TIME_SECONDS < arrival - began < LONGEST_QUEUE_SECONDS
    differs = abs(departure - arrival - (ended - began)) > SAME_TIME_SECONDS
    return (began, ended) if plausible and differs else (arrival, departure)
