"""A site as a whole."""

from typing import NamedTuple

from csms.control.events import GridLimit, MeterKind
from csms.control.parts import Parts
from csms.control.series import Series
from csms.control.status import costs, readiness
from csms.control.status.charger import ChargerStatus
from csms.control.status.session import Promise, SessionStatus
from csms.control.timekeeping import Elapsed, Instant
from optimizer.live.problem import LivePlan
from optimizer.live.slot import Decision


class LineStatus(NamedTuple):
    """One line of one circuit."""

    circuit: str | None  # None is the grid connection
    line: int
    limit_a: float  # building included
    available_a: float  # to the chargers
    allowed_a: float  # the most that they might be allowing
    measured_a: float  # of the cars
    building_a: float | None  # if a meter is being read


class MeterStatus(NamedTuple):
    """Its latest reading on each line, and the oldest of their times."""

    kind: MeterKind
    silent: bool
    fault: str | None  # why it is distrusted
    proven: bool  # it has followed a step
    read_a: list[float]
    read_at: Elapsed


class DimmingStatus(NamedTuple):
    """While the grid operator's signal is active. Powers are at the nominal voltage."""

    since: float
    limit_kw: float
    sun_kw: float  # that may be added
    allowed_kw: float  # the most that the chargers might be allowing
    kept: bool  # that is within the limit


class Surroundings(NamedTuple):
    """What cars charge beside, at some time."""

    limit_kw: float
    building_kw: float
    price: float | None


class SiteStatus:
    """The verdict, the circuits, the plan, and the way to each charger and session."""

    __slots__ = ("_now", "_parts")

    def __init__(self, parts: Parts, now: Instant) -> None:
        self._parts = parts
        self._now = now

    @property
    def now(self) -> Instant:
        return self._now

    @property
    def doubt(self) -> str | None:
        """Safety's verdict: None if the rule holds, or else why it may not."""
        doubt = self._parts.installation.safety.doubt(self._now)
        return doubt.value if doubt else None

    @property
    def unseen(self) -> int:
        """How many chargers the verdict says nothing of, as they have never connected."""
        installation = self._parts.installation
        unseen = sum(not charger.seen for charger in installation.chargers.values())
        return 0 if installation.site.reserve_unseen else unseen

    @property
    def writable(self) -> bool:
        return self._parts.installation.writable

    @property
    def currency(self) -> str:
        return self._parts.prices.tariff.currency

    @property
    def operator_a(self) -> float | None:
        return self._parts.installation.supply.operator_a

    @property
    def grid_limit(self) -> GridLimit | None:
        grid = self._parts.installation.supply.grid
        return grid if grid.limit_a is not None and self._now.calendar < grid.until else None

    @property
    def dimming(self) -> DimmingStatus | None:
        installation = self._parts.installation
        supply = installation.supply
        table = installation.config.dimming
        row = supply.wiring.dimming_row
        if supply.dimmed_since is None or table is None or row is None:
            return None
        kw_per_a = installation.site.kw_per_a
        sun_kw = supply.own_sun_a(self._now) * kw_per_a
        allowed_kw = installation.safety.ledger(self._now).load_a[row] * kw_per_a
        kept = allowed_kw <= table.limit_kw + sun_kw + 1e-6
        return DimmingStatus(supply.dimmed_since, table.limit_kw, sun_kw, allowed_kw, kept)

    @property
    def day_ahead(self) -> Series:
        return self._parts.prices.day_ahead

    @property
    def prices_ahead(self) -> list[tuple[float, float, float]]:
        return self._parts.prices.ahead(self._now.calendar)

    @property
    def price_doubt(self) -> str | None:
        return self._parts.prices.doubt

    @property
    def price_is_guessed(self) -> bool:
        prices = self._parts.prices
        return prices.known and not prices.is_sure(self._now.calendar)

    @property
    def chargers(self) -> list[ChargerStatus]:
        chargers = self._parts.installation.chargers.values()
        return [ChargerStatus(self._parts, each, self._now) for each in chargers]

    def charger(self, name: str) -> ChargerStatus:
        """Raises `KeyError`."""
        return ChargerStatus(self._parts, self._parts.installation.chargers[name], self._now)

    @property
    def sessions(self) -> list[SessionStatus]:
        sessions = self._parts.transactions.active.values()
        return [SessionStatus(self._parts, each, self._now) for each in sessions]

    def session(self, number: int) -> SessionStatus | None:
        """If it is running."""
        session = self._parts.transactions.active.get(number)
        return SessionStatus(self._parts, session, self._now) if session else None

    @property
    def present_cars(self) -> list[SessionStatus]:
        """Also those whose transactions a pause or a reboot has ended: Taper begins the next."""
        sessions = self._parts.transactions.of_present_cars()
        return [SessionStatus(self._parts, each, self._now) for each in sessions]

    def present_car(self, number: int) -> SessionStatus | None:
        """If that session is running, or its car is waiting."""
        session = self._parts.transactions.of_present_car(number)
        return SessionStatus(self._parts, session, self._now) if session else None

    @property
    def vehicles(self) -> list[readiness.Vehicle]:
        return list(readiness.vehicles(self._parts, self._now))

    @property
    def meters(self) -> dict[str | None, MeterStatus]:
        return {
            circuit: MeterStatus(
                kind=meter.kind,
                silent=meter.silent(self._now.elapsed),
                fault=meter.trust.fault.value if meter.trust.fault else None,
                proven=meter.trust.proven,
                read_a=[line.read_a for line in meter.lines],
                read_at=min(line.read_at for line in meter.lines),
            )
            for circuit, meter in self._parts.installation.supply.meters.items()
        }

    @property
    def costs(self) -> list[costs.Cost]:
        return costs.of_caution(self._parts.installation, self._now)

    @property
    def lines(self) -> list[LineStatus]:
        supply = self._parts.installation.supply
        ledger = self._parts.installation.safety.ledger(self._now)
        limits_a = supply.limits_a(self._now.calendar)
        available_a = supply.available_a(self._now)
        found = []
        for circuit, lines in supply.wiring.line_rows.items():
            drawn = self._drawn(circuit)
            meter = supply.meters.get(circuit)
            heard = meter if meter and not meter.blind(self._now.elapsed) else None
            found += [
                LineStatus(
                    circuit=circuit,
                    line=line,
                    limit_a=limits_a[rows[0]],
                    available_a=available_a[rows[0]],
                    allowed_a=max(ledger.load_a[row] for row in rows),
                    measured_a=abs(drawn[line]),
                    building_a=heard.lines[line].building_a if heard else None,
                )
                for line, rows in enumerate(lines)
            ]
        return found

    @property
    def imbalance_a(self) -> float | None:
        """The most by which two lines might differ, if any cars stopped. None with no limit."""
        installation = self._parts.installation
        if (limit_a := installation.site.max_imbalance_a) is None:
            return None
        ledger = installation.safety.ledger(self._now)
        rows = installation.supply.wiring.imbalance_rows
        return limit_a - min(ledger.capacity_a[row] - ledger.load_a[row] for row in rows)

    @property
    def policy_problem(self) -> str | None:
        """Why equal shares stand in for the user's own."""
        return self._parts.own_policy.problem

    @property
    def plan(self) -> LivePlan | None:
        schedule = self._parts.planner.schedule
        return schedule.plan if schedule else None

    @property
    def plan_edges(self) -> list[float]:
        """Of its slots."""
        schedule = self._parts.planner.schedule
        return [float(edge) for edge in schedule.edges] if schedule else []

    @property
    def promised(self) -> dict[int, Promise]:
        """Each time that the latest plan has given, and its kWh, by session."""
        shown = self._parts.planner.promises.shown
        return {number: Promise(each.ready_at, each.target_kwh) for number, each in shown.items()}

    @property
    def slot_decision(self) -> Decision | None:
        """At the last boundary, if SCIP made it."""
        return self._parts.decider.last

    def surroundings(self, time: float) -> Surroundings:
        supply = self._parts.installation.supply
        site = self._parts.installation.site
        prices = self._parts.prices
        limit_kw = sum(supply.limits_a(time)[: site.lines]) * site.line_volts / 1000
        building_kw = self._parts.base_load.kw(max(time, self._now.calendar), self._now)
        if supply.operator_a is not None:
            limit_kw = min(limit_kw, supply.operator_a * site.kw_per_a + max(building_kw, 0))
        if supply.dimmed_since is not None and (dimming := self._parts.installation.config.dimming):
            limit_kw = min(limit_kw, dimming.limit_kw + max(building_kw, 0))
        return Surroundings(
            limit_kw=round(limit_kw, 2),
            building_kw=round(building_kw, 2) + 0.0,  # never -0.0
            price=prices.at(time) if prices.known else None,
        )

    def _drawn(self, circuit: str | None) -> list[complex]:
        drawn = [0j] * self._parts.installation.site.lines
        for session in self._parts.transactions.active.values():
            account = session.connector.account
            if SessionStatus(self._parts, session, self._now).power.state != "known":
                continue
            if amps := min(session.metering.draw_a or 0.0, account.car_a(self._now.elapsed)):
                for line, phasor in account.mount.phasors(circuit, account.car_rows).items():
                    drawn[line] += amps * phasor
        return drawn
