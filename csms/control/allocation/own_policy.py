"""A policy that the user has written: when it is asked, what it sees, and what its answer does."""

from collections.abc import Mapping
from datetime import datetime

from csms import policy
from csms.control.actions import AskPolicy
from csms.control.events import PolicyAnswered
from csms.control.planning.demand import CarClaim
from csms.control.planning.view import SiteView
from csms.control.reason import Cause
from csms.control.timekeeping import DAY, LONG_AGO, Instant
from optimizer.live.headroom import Headroom

RETRY_SECONDS = 60  # after a failure


class OwnPolicy:
    """Its answer only lowers what each car may be offered, and says who comes first."""

    def __init__(self, view: SiteView) -> None:
        self._view = view
        self._agenda = view.installation.agenda
        self._amps: Mapping[int, float] | None = {}  # None while equal shares stand in
        self._asked: tuple[int, set[int]] | None = None  # in which round, and about which cars
        self._answered = True
        self._retry_at = LONG_AGO
        self.problem: str | None = None

    def ask_if_due(
        self, round_number: int, headroom: Headroom, claims: list[CarClaim], now: Instant
    ) -> None:
        """Whenever Taper would plan, and when the cars that can take current have changed."""
        claims = [c for c in claims if c.max_a >= c.min_a and not c.session.car.rests]
        question = round_number, {claim.session.id for claim in claims}
        self._agenda.wake(self._retry_at, now.elapsed)
        if claims and self._answered and question != self._asked and now.elapsed >= self._retry_at:
            self._asked = question
            self._answered = False
            self._agenda.actions.append(AskPolicy(self._site(headroom, claims, now)))

    def take(self, answer: PolicyAnswered, now: Instant) -> None:
        self._answered = True
        self._amps = answer.amps
        self._agenda.reallocate()
        if answer.amps is None:
            self._asked = None
            self._retry_at = now.elapsed + RETRY_SECONDS
            if self.problem is None:
                self._agenda.log("error", f"{answer.error} Charging goes on under equal shares.")
        elif self.problem:
            self._agenda.log("info", "The policy is working again.")
        self.problem = answer.error or None

    def hold(self, claims: list[CarClaim]) -> list[CarClaim]:
        """Each to its answer. Returns them in the policy's order, or none if it has failed. A car
        that rests is still offered current now and then, as it could not wake otherwise."""
        if (answer := self._amps) is None:
            return []
        held = {
            claim.session.id: claim
            for claim in claims
            if not (claim.session.car.rests or claim.session.connector.trial)
        }
        for number, claim in held.items():
            unasked_a = 0.0 if self._answered else claim.session.connector.target_a
            claim.rating_a = min(claim.rating_a, answer.get(number, unasked_a))
            claim.max_a = min(claim.max_a, claim.rating_a)
            claim.ground = Cause.OWN_POLICY
        return [held.pop(number) for number in answer if number in held] + list(held.values())

    def _site(self, headroom: Headroom, claims: list[CarClaim], now: Instant) -> policy.Site:
        installation = self._view.installation
        site = installation.site
        prices = self._view.prices
        wiring = installation.supply.wiring
        rows = [row for line in wiring.line_rows[None] for row in line]
        rows += [] if wiring.dimming_row is None else [wiring.dimming_row]
        limit_a = min(
            headroom.left_a[row] + sum(c.reserved_a * c.rows.get(row, 0.0) for c in claims)
            for row in rows
        )
        step = site.slot_minutes * 60
        first = site.slot_start(now.calendar)
        starts = range(int(first), int(first + DAY), step) if prices.known else ()
        return policy.Site(
            name=site.name,
            now=datetime.fromtimestamp(now.calendar, site.zone),
            slot_hours=step / 3600,
            limit_a=max(limit_a, 0.0),
            limit_kw=max(limit_a, 0.0) * site.kw_per_a,
            prices=tuple(prices.mean(start, start + step) for start in starts),
            cars=tuple(
                self._car(claim, now.calendar)
                for claim in sorted(claims, key=lambda c: (c.session.record.started, c.session.id))
            ),
        )

    def _car(self, claim: CarClaim, now: float) -> policy.Car:
        session = claim.session
        self._view.forecasts.refresh([session], now)
        forecast = self._view.forecasts.of(session)
        assert forecast
        return policy.Car(
            id=session.id,
            tag=session.record.id_tag,
            charger=session.record.charger,
            hours_left=(forecast.departure - now) / 3600,
            need_kwh=max(forecast.target_kwh - session.delivered_kwh, 0.0),
            delivered_kwh=session.delivered_kwh,
            priority=session.record.priority,
            min_a=claim.min_a,
            max_a=claim.max_a,
            amps=session.connector.limit_a,
            kw_per_a=claim.kw_per_a,
        )
