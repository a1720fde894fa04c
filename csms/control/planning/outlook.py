"""When a car will leave and what it needs, as two distributions.

Each past visit is one way that this session could turn out, weighted by how alike the two are. The
driver's own visits count in full; all the site's together count as less than one of those.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from csms.config.site import SiteTable
from csms.control.planning.history import Features, History, Visit, Visits
from csms.control.series import DAY
from csms.control.sessions.session import Session
from optimizer.live.problem import LEVELS
from optimizer.problem import Floats

NORMAL = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
DEFAULT_SPREAD = np.exp(0.4 * NORMAL)  # around the site file's default stay and energy
OWN_ENOUGH, SITE_ENOUGH = 3, 20  # visits
ON_TIME = 0.03  # a statement this close to the truth was right
CLOCK_SHARE = 0.9  # how far a later arrival shortens a working day's stay instead of moving it
HURRY_SECONDS = 2 * 3600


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
    site_weight: float
    blur: float


STAY = Likeness(0.8, 0.4, 0.6, 1.5, 0.3, 0.6, 0.4, 0.8, 0.04)
NEED = Likeness(0.5, 0.4, 0.3, 0.4, 0.9, 1.8, 0.4, 0.4, 0.06)


@dataclass(frozen=True, slots=True, eq=False)
class Outlook:
    """Both are quantiles, at the planner's levels."""

    departures: Floats
    needs_kwh: Floats
    learned: bool
    knows_departure: bool  # from this driver's word or habits
    knows_need: bool
    hurried: bool  # the driver says that they leave soon, and has not often said so wrongly

    @property
    def of_a_stranger(self) -> bool:
        return not (self.knows_departure or self.knows_need)


def make(history: History, site: SiteTable, session: Session) -> Outlook:
    this = history.features(Visit.of(session))
    own, others = history.of_driver(session.id_tag), history.of_site()
    stated = session.stated_departure
    hurried = stated is not None and stated - session.stated_at <= HURRY_SECONDS
    hurried = hurried and not _cries_wolf(own)

    stays = _stays(this, own, others, site.default_stay_hours * 3600)
    departures = this.arrival + stays
    # Other people's habits may hurry a car, but they don't make it wait.
    if stated is not None and (hurried or not np.isfinite(own["said_stay"]).any()):
        departures = np.minimum(departures, stated)

    if session.stated_kwh is None and session.soc is not None:
        had_kwh = session.earlier_kwh + session.energy_kwh
        needs_kwh = np.full(len(LEVELS), had_kwh + session.battery.room_kwh(session.soc))
    else:
        needs_kwh = _needs(this, own, others, site.default_kwh)
    if session.stated_kwh is not None:  # what a car takes beyond its target is spare current
        needs_kwh = np.minimum(needs_kwh, session.stated_kwh)

    regular = len(own) >= OWN_ENOUGH
    return Outlook(
        departures,
        needs_kwh,
        learned=len(own) > 0 or len(others) >= SITE_ENOUGH,
        knows_departure=regular or stated is not None,
        knows_need=len(own) > 0 or session.stated_kwh is not None or session.soc is not None,
        hurried=hurried,
    )


def was_right(outcome: Floats, said: Floats) -> Floats:
    return np.asarray(np.abs(outcome - said) < ON_TIME * said)


def _cries_wolf(own: Visits) -> bool:
    hurries = own[own["said_stay"] <= HURRY_SECONDS]
    return len(hurries) >= 2 and (hurries["stay"] > hurries["said_stay"] + 3600).mean() > 0.5


def _stays(this: Features, own: Visits, others: Visits, default: float) -> Floats:
    said = math.isfinite(this.said_stay)

    def outcomes(visits: Visits) -> tuple[Floats, Floats, Floats]:
        stays, later_hours = visits["stay"], (this.hour - visits["hour"] + 12) % 24 - 12
        stays = stays - CLOCK_SHARE * later_hours * np.minimum(stays / 8, 3600)
        if not said:
            return np.maximum(stays, 600), np.zeros(len(visits)), np.ones(len(visits))
        longer = this.said_stay - visits["said_stay"]
        right = was_right(visits["stay"], visits["said_stay"])
        stays = np.maximum(stays + STAY.follows_statement * longer, 600)
        return np.where(right, this.said_stay, stays), longer / 3600, 1.0 - right

    prior = np.full(len(LEVELS), this.said_stay) if said else default * DEFAULT_SPREAD
    return _mix(this, STAY, (own, *outcomes(own)), (others, *outcomes(others)), prior)


def _needs(this: Features, own: Visits, others: Visits, default: float) -> Floats:
    said = math.isfinite(this.said_kwh)

    def outcomes(visits: Visits) -> tuple[Floats, Floats, Floats]:
        if not said:
            return visits["wanted_kwh"], np.zeros(len(visits)), np.ones(len(visits))
        more = np.log(this.said_kwh / visits["said_kwh"])
        right = visits["wanted_kwh"] > (1 - ON_TIME) * visits["said_kwh"]
        needs = visits["wanted_kwh"] * np.exp(NEED.follows_statement * more)
        return np.where(right, this.said_kwh, needs), more, 1.0 - right

    prior = np.full(len(LEVELS), this.said_kwh) if said else default * DEFAULT_SPREAD
    return _mix(this, NEED, (own, *outcomes(own)), (others, *outcomes(others)), prior)


# Visits; what each says of this one; how far its statement was from this one's; 0 if that was right.
Evidence = tuple[Visits, Floats, Floats, Floats]


def _mix(this: Features, like: Likeness, own: Evidence, others: Evidence, prior: Floats) -> Floats:
    """Until the site has enough visits, `prior` stands in for them."""
    values, weights = _weigh(this, like, *own)
    values = (
        values * (1 + like.blur * np.array([[-1], [0], [1]]) * own[3][_usable(own[2])])
    ).ravel()
    weights = np.tile(weights / 3, 3)
    site_values, site_weights = _weigh(this, like, *others)
    if len(site_values) < SITE_ENOUGH:
        site_values, site_weights = prior, np.gradient(LEVELS)
    near = site_weights > site_weights.max() / 200
    values = np.append(values, site_values[near])
    weights = np.append(weights, site_weights[near] * like.site_weight / site_weights[near].sum())
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    return np.asarray(values[order][np.searchsorted(below, LEVELS * below[-1])])


def _usable(statement_off: Floats) -> Floats:
    """A visit with no statement says nothing of statements."""
    return np.asarray(np.isfinite(statement_off))


def _weigh(
    this: Features, like: Likeness, visits: Visits, values: Floats, off: Floats, _: Floats
) -> tuple[Floats, Floats]:
    distance = (
        like.per_month * np.minimum(np.abs(this.arrival - visits["arrival"]) / (30 * DAY), 3)
        + like.per_hour * np.abs((this.hour - visits["hour"] + 12) % 24 - 12)
        + like.other_weekday * (visits["weekday"] != this.weekday)
        + like.other_kind_of_day * ((visits["weekday"] >= 5) != (this.weekday >= 5))
        + like.per_gap * np.abs(this.gap - visits["gap"])
        + like.per_statement * np.minimum(np.abs(off), 20)
    )
    return values[_usable(off)], np.exp(-distance[_usable(off)])
