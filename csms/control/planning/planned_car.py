"""What the planner assumes of a car that is here.

It plans in the energy that is *offered*. A car that draws less than its offer needs more of that.
"""

from dataclasses import dataclass, replace

from csms.control.chargers.installation import Installation
from csms.control.forecast.forecasts import Forecast
from csms.control.planning import switches
from csms.control.planning.demand import CarClaim
from csms.control.planning.view import SiteView
from csms.control.safety.wiring import Loads
from csms.control.sessions.active import ActiveSession
from csms.control.timekeeping import Instant
from optimizer.problem import Floats
from optimizer.taper import Line, Taper


@dataclass(slots=True, eq=False)
class PlannedCar:
    """One car of the planner's problem."""

    session: ActiveSession
    forecast: Forecast
    rows: Loads
    kw_per_a: float
    min_a: float
    max_a: float
    proven_a: float  # of that, what it has been seen to use
    uptake: float  # the kWh that it gets of each that is offered
    taper: Taper

    @property
    def needs_kwh(self) -> Floats:
        """Quantiles of what is yet to be offered."""
        return (self.forecast.needs_kwh - self.session.delivered_kwh) / self.uptake

    @property
    def cautious_kwh(self) -> float:
        return max(self.forecast.cautious_kwh - self.session.delivered_kwh, 0.0) / self.uptake

    @property
    def doubtful_kwh(self) -> float:
        return max(self.cautious_kwh - self.target_kwh, 0.0)

    @property
    def target_kwh(self) -> float:
        return max(self.forecast.target_kwh - self.session.delivered_kwh, 0.0) / self.uptake


def cars_to_plan(view: SiteView, claims: list[CarClaim], now: Instant) -> list[PlannedCar]:
    """Those that take current, and have not reached what their driver asked for."""
    cars = []
    for claim in claims:
        session = claim.session
        forecast = view.forecasts.of(claim.session)
        if forecast and forecast.most_kwh > session.delivered_kwh + 1e-3 and not session.car.rests:
            claim = _on_likely_phases(view.installation, claim)
            claim = switches.as_planned(view.installation, claim, now)
            cars.append(_planned(claim, forecast))
    return cars


def _on_likely_phases(installation: Installation, claim: CarClaim) -> CarClaim:
    """The ledger counts it on all phases until it is sure. The plan need not."""
    session = claim.session
    charger = claim.session.connector.charger
    phases = session.likely_phases
    if session.phases.known or not phases or charger.dialect.moves_default:
        return claim
    rows = charger.mount.loads(phases)
    return replace(claim, rows=rows, kw_per_a=charger.hookup.kw_per_a(len(phases)))


def _planned(claim: CarClaim, forecast: Forecast) -> PlannedCar:
    session = claim.session
    appetite = session.car.appetite
    uptake = session.uptake
    taper = session.taper
    if appetite.taper_slope and not (taper and session.connector.charger.hookup.dc):
        taper = (Line(appetite.tapered_kw, appetite.taper_slope),)
    return PlannedCar(
        session=session,
        forecast=forecast,
        rows=claim.rows,
        kw_per_a=claim.kw_per_a,
        min_a=claim.min_a,
        max_a=claim.max_a,
        proven_a=min(max(session.proven_a, claim.min_a), claim.max_a),
        uptake=uptake,
        taper=tuple(Line(line.kw / uptake, line.slope) for line in taper),
    )
