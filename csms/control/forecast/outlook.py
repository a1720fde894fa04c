"""When a car will leave and what it needs, as two distributions.

Each past visit is one way that this session could turn out, weighted by how alike the two are. The
driver's own visits count in full; all the site's together count as less than one of those.
"""

import math
from dataclasses import dataclass
from datetime import datetime
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from csms.config.site import SiteTable
from csms.control.forecast.history import ABOUT_RIGHT, ON_TIME, Features, History, Visits
from csms.control.records.session import Session
from csms.control.records.visit import Visit
from csms.control.timekeeping import DAY
from optimizer.live.problem import CHANCES, LEVELS
from optimizer.problem import Bools, Floats

NORMAL = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
DEFAULT_SPREAD = np.exp(0.4 * NORMAL)  # around the site file's default stay and energy
LOW_NEED = 8  # a quantile, near a tenth
OWN_ENOUGH = 3  # visits, from which a driver has habits
WELL_KNOWN = 10  # and from which other people's no longer count
SITE_ENOUGH = 20  # of anybody's, from which the site file's defaults give way
CLOCK_SHARE = 0.9  # how far a later arrival shortens a working day's stay instead of moving it
SURE_SECONDS = 900  # departures that lie within this are as good as known
HURRY_SECONDS = 2 * 3600  # a stated stay up to this long is a hurry
NOON = 12
SHORTEST_STAY_SECONDS = 600  # that is ever forecast


@dataclass(frozen=True, slots=True)
class Likeness:
    """A past visit's weight is exp(-distance). These say how much each difference adds to it."""

    per_month: float
    per_hour: float  # of the day
    other_weekday: float
    other_kind_of_day: float
    per_gap: float
    per_statement: float  # for each hour, or each factor of e in energy
    follows_statement: float  # how much of a difference in statements comes true
    site_weight: float  # of all the site's visits together, against one of the driver's own
    bandwidth: float  # each of the driver's own also stands for this share more, and less


# Chosen by trial on measured sessions; docs/background/results.md says on which.
STAY = Likeness(
    per_month=0.8,
    per_hour=0.4,
    other_weekday=0.6,
    other_kind_of_day=1.5,
    per_gap=0.3,
    per_statement=0.6,
    follows_statement=0.1,
    site_weight=0.8,
    bandwidth=0.04,
)
NEED = Likeness(
    per_month=0.5,
    per_hour=0.4,
    other_weekday=0.3,
    other_kind_of_day=0.4,
    per_gap=0.9,
    per_statement=1.8,
    follows_statement=0.1,
    site_weight=0.4,
    bandwidth=0.06,
)


@dataclass(frozen=True, slots=True, eq=False)
class Outlook:
    """Departures and needs are quantiles, at the planner's levels."""

    departures: Floats
    needs_kwh: Floats
    # Both again, without other people's habits once the driver's own are well known.
    own_departures: Floats
    own_needs_kwh: Floats
    learned: bool
    well_known: bool
    knows_departure: bool  # from this driver's word or habits
    knows_need: bool
    hurried: bool  # the driver says that they leave soon, and has not often said so wrongly

    @property
    def of_a_stranger(self) -> bool:
        return not (self.knows_departure or self.knows_need)

    @property
    def sure_of_departure(self) -> bool:
        return bool(self.departures[-1] - self.departures[0] < SURE_SECONDS)

    def may_be_full(self, had_kwh: float) -> bool:
        return self.knows_need and bool(had_kwh >= self.needs_kwh[LOW_NEED] - 0.1)


def make(history: History, site: SiteTable, session: Session) -> Outlook:
    this = history.features(Visit.of(session))
    own = history.of_driver(session.id_tag)
    others = history.of_site()
    stated = session.stated_departure
    hurried = stated is not None and stated - session.stated_at <= HURRY_SECONDS
    hurried = hurried and not _cries_wolf(own)
    if doubtful := _comes_at_an_odd_time(site, session, this):
        this = this._replace(said_stay=math.nan)

    prior = _prior(this.said_stay, site.default_stay_hours * 3600)
    departures = this.arrival + _mix(this, STAY, _stays(this, own), _stays(this, others), prior)
    # Other people's habits may hurry a car, but they don't make it wait.
    standing = session.departure_source != "stated"
    if stated is not None and (hurried or standing or not np.isfinite(own["said_stay"]).any()):
        departures = np.minimum(departures, stated)
    if stated is not None and session.departure_source == "timetable":
        departures = np.full_like(departures, stated)

    if session.stated_kwh is None and session.soc is not None:
        had_kwh = session.earlier_kwh + session.energy_kwh
        needs_kwh = np.full((2, len(LEVELS)), had_kwh + session.battery.room_kwh(session.soc))
    else:
        prior = _prior(this.said_kwh, site.default_kwh)
        needs_kwh = _mix(this, NEED, _needs(this, own), _needs(this, others), prior)
    if session.stated_kwh is not None and (hurried or session.target_source == "timetable"):
        needs_kwh = np.full((2, len(LEVELS)), session.stated_kwh)

    regular = len(own) >= OWN_ENOUGH
    return Outlook(
        departures=departures[0],
        needs_kwh=needs_kwh[0],
        own_departures=departures[1],
        own_needs_kwh=needs_kwh[1],
        learned=len(own) > 0 or len(others) >= SITE_ENOUGH,
        well_known=len(own) >= WELL_KNOWN,
        knows_departure=regular or (stated is not None and not doubtful),
        knows_need=len(own) > 0 or session.stated_kwh is not None or session.soc is not None,
        hurried=hurried,
    )


def was_right(outcome: Floats, said: Floats) -> Bools:
    return np.asarray(np.abs(outcome - said) < ON_TIME * said)


def _comes_at_an_odd_time(site: SiteTable, session: Session, this: Features) -> bool:
    """Somebody who usually leaves at five, and comes on a Saturday, will not stay until Monday."""
    if session.departure_source != "usual" or session.stated_departure is None:
        return False
    leaves = datetime.fromtimestamp(session.stated_departure, site.zone)
    return leaves.hour >= NOON and this.said_stay > 3600 * (leaves.hour + leaves.minute / 60)


def _cries_wolf(own: Visits) -> bool:
    hurries = own[own["said_stay"] <= HURRY_SECONDS]
    return len(hurries) > 0 and (hurries["stay"] > hurries["said_stay"] + 3600).mean() > 0.5


class Evidence(NamedTuple):
    """Earlier visits that bear on a forecast."""

    visits: Visits
    outcomes: Floats  # what each says of this visit
    statement_off: Floats | float = 0.0  # how far its statement was from this one's
    exact: Bools | bool = False  # its statement was right


def _stays(this: Features, visits: Visits) -> Evidence:
    if said := math.isfinite(this.said_stay):
        visits = visits[np.isfinite(visits["said_stay"])]  # the others say nothing of statements
    stays = visits["stay"] - CLOCK_SHARE * _hours_later(this, visits) * np.minimum(
        visits["stay"] / 8, 3600
    )
    if not said:
        return Evidence(visits, np.maximum(stays, SHORTEST_STAY_SECONDS))
    longer = this.said_stay - visits["said_stay"]
    right = was_right(visits["stay"], visits["said_stay"])
    stays = np.maximum(
        stays + _follows(STAY, visits["stay"], visits["said_stay"]) * longer, SHORTEST_STAY_SECONDS
    )
    return Evidence(visits, np.where(right, this.said_stay, stays), longer / 3600, right)


def _needs(this: Features, visits: Visits) -> Evidence:
    if math.isnan(this.said_kwh):
        return Evidence(visits, visits["wanted_kwh"])
    visits = visits[np.isfinite(visits["said_kwh"])]
    more = np.log(this.said_kwh / visits["said_kwh"])
    right = was_right(visits["wanted_kwh"], visits["said_kwh"])
    needs = visits["wanted_kwh"] * np.exp(
        _follows(NEED, visits["wanted_kwh"], visits["said_kwh"]) * more
    )
    understated = visits["wanted_kwh"] > visits["said_kwh"]
    needs = np.where(understated, needs, np.minimum(needs, this.said_kwh))
    return Evidence(visits, np.where(right, this.said_kwh, needs), more, right)


def _follows(like: Likeness, outcomes: Floats, said: Floats) -> float:
    """A changed statement is believed in full where statements have mostly been about right."""
    about_right = np.abs(outcomes - said) < ABOUT_RIGHT * said
    return 1.0 if about_right.sum() > 0.75 * len(said) + 1 else like.follows_statement


def _prior(said: float, default: float) -> Floats:
    return np.full(len(LEVELS), said) if math.isfinite(said) else default * DEFAULT_SPREAD


def _mix(this: Features, like: Likeness, own: Evidence, others: Evidence, prior: Floats) -> Floats:
    """Two rows of quantiles: from all the evidence, and from the driver's own if that is enough.

    Until the site has enough visits, `prior` stands in for them.
    """
    site_values = prior
    site_weights = CHANCES
    if len(others.visits) >= SITE_ENOUGH:
        site_weights = _weigh(this, like, others)
        near = site_weights > site_weights.max() / 200
        site_values = others.outcomes[near]
        site_weights = site_weights[near]
    width = np.where(own.exact, 0.0, like.bandwidth) * own.outcomes
    values = np.concatenate([own.outcomes - width, own.outcomes, own.outcomes + width, site_values])
    weights = np.append(
        np.tile(_weigh(this, like, own) / 3, 3),
        site_weights * like.site_weight / site_weights.sum(),
    )
    mixed = _quantiles(values, weights)
    if len(own.visits) < WELL_KNOWN:
        return np.array([mixed, mixed])
    return np.array([mixed, _quantiles(own.outcomes, _weigh(this, like, own))])


def _quantiles(values: Floats, weights: Floats) -> Floats:
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    return np.asarray(values[order][np.searchsorted(below, LEVELS * below[-1])])


def _weigh(this: Features, like: Likeness, evidence: Evidence) -> Floats:
    visits = evidence.visits
    distance = (
        like.per_month * np.minimum(np.abs(this.arrival - visits["arrival"]) / (30 * DAY), 3)
        + like.per_hour * np.abs(_hours_later(this, visits))
        + like.other_weekday * (visits["weekday"] != this.weekday)
        + like.other_kind_of_day * ((visits["weekday"] >= 5) != (this.weekday >= 5))
        + like.per_gap * np.abs(this.gap - visits["gap"])
        + like.per_statement * np.minimum(np.abs(evidence.statement_off), 20)
    )
    return np.asarray(np.exp(-distance))


def _hours_later(this: Features, visits: Visits) -> Floats:
    return np.asarray((this.hour - visits["hour"] + 12) % 24 - 12)
