"""What follows from a reading: energy, then whether the charger obeys, then what the car takes."""

import math
from typing import NamedTuple

from csms.control.chargers import compliance, watts
from csms.control.chargers.charger import Charger, Connector
from csms.control.chargers.clock import ZONE_SECONDS
from csms.control.chargers.installation import Installation
from csms.control.commands import AskForReading
from csms.control.events import Reading, State
from csms.control.prices import Prices
from csms.control.records.traits import UNUSED_A
from csms.control.safety.evidence import Draw
from csms.control.sessions import in_force, phase_switching
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.draw import FLOWING_A, fewest_phases
from csms.control.sessions.measuring import measure
from csms.control.sessions.transactions import Transactions
from csms.control.timekeeping import LONG_AGO, NEVER, Instant
from optimizer import taper

AVERAGE_SECONDS = 240  # long enough for a coarse register to show a power
REPLAN_SHARE = 0.08  # a car that takes this much more or less is worth a new plan
SILENT_READINGS = 3  # that may be missing before one is asked for
POLLED_READINGS = 1.5  # the same, under a meter
LONGEST_SILENCE_SECONDS = 1200  # for a charger that has sent some


class Readings:
    """Takes chargers' readings, and asks for one where it is needed."""

    def __init__(
        self, installation: Installation, transactions: Transactions, prices: Prices
    ) -> None:
        self._installation = installation
        self._transactions = transactions
        self._prices = prices
        self._agenda = installation.agenda

    def take(self, reading: Reading, now: Instant) -> None:
        charger = self._installation.chargers[reading.charger]
        session = self._transactions.find(charger, reading.session)
        connector = session.connector if session else charger.connector(reading.connector)
        if connector is None:
            return
        if reading.session is None:
            session = self._transactions.latest(connector)
        live = not reading.past and self._transactions.is_live(connector, reading.charger_time, now)
        if connector.transaction and reading.session in (None, connector.session):
            connector.transaction.see_reading_time(reading.charger_time)
        limit_since = session.switching.limit_since if session else LONG_AGO
        draw = measure(reading, connector, self._installation.site, limit_since, now.elapsed)

        if session and live:
            named = reading.session is not None
            self._transactions.see_reading(session, reading.charger_time, named, draw, now)
        running = session if session and session.record.stopped is None else None
        if session and (running or reading.session is not None):
            time = now.calendar if live else reading.charger_time or now.calendar
            self._count_energy(session, reading, draw, time, now)
        if running and not reading.past:
            draw = self._meter(running, reading, draw, live, now)
        self._check_clock_zone(charger)
        if not live or (reading.session is not None and session and not running):
            return
        if draw:
            self._attest(connector, draw, now)
            if draw.amps_read == charger.reports_no_current and draw.most_a >= FLOWING_A:
                self._see_measurands(charger, draw)
        if running and not connector.trial:
            in_force.check(self._installation, running, draw, now)
        if running and draw:
            running.metering.draw_a = draw.most_a
            running.metering.read_at = now.elapsed
            self._learn(running, draw, now)

    def check_clock(self, connector: Connector, now: Instant) -> None:
        """Ask for a time stamp where the clock decides when a limit lapses."""
        charger = connector.charger
        if now.elapsed < charger.clock.check_at:
            self._agenda.wake(charger.clock.check_at, now.elapsed)
        elif charger.online and math.isfinite(
            self._installation.safety.valid_until(charger.id, now)
        ):
            charger.clock.check_at = NEVER
            self._agenda.command(charger.id, AskForReading(connector.number))

    def ask_if_silent(self, session: ActiveSession, now: Instant) -> None:
        connector = session.connector
        metering = session.metering
        charger = connector.charger
        if not charger.online or not connector.limit_a:
            return
        reading_seconds = self._installation.site.reading_seconds
        silence = reading_seconds * SILENT_READINGS
        if metering.read_at is not None and not charger.sends_no_readings:
            silence = max(silence, LONGEST_SILENCE_SECONDS)
        # A meter above it can be given credit only for a current that is reported all the time.
        polled = charger.mount.metered and connector.state is State.CHARGING
        patience = reading_seconds * POLLED_READINGS if polled else silence
        due = max(metering.asked_at, session.switching.limit_since) + patience
        if now.elapsed < due:
            self._agenda.wake(due, now.elapsed)
            return
        metering.asked_at = now.elapsed
        metering.triggered = True
        again = patience if polled else reading_seconds * SILENT_READINGS
        self._agenda.wake(now.elapsed + again, now.elapsed)
        self._agenda.command(charger.id, AskForReading(connector.number))
        if polled and now.elapsed < metering.unasked_at + silence:
            return
        charger.sends_no_readings = True
        self._installation.note(
            charger,
            "no-readings",
            "It sends no readings by itself, so its car is assumed to draw its whole limit. "
            f"Set {charger.driver.interval_setting} on the charger.",
            standing=True,
        )

    def _check_clock_zone(self, charger: Charger) -> None:
        if (off_seconds := abs(charger.clock.ahead_seconds)) > ZONE_SECONDS:
            text = (
                f"Its clock is {off_seconds / 3600:.1f} hours off. "
                "The server's is used; set its time zone to UTC."
            )
            self._installation.note(charger, "clock", text)

    def _see_measurands(self, charger: Charger, draw: Draw) -> None:
        if charger.hookup.dc:
            return
        charger.reports_no_current = not draw.amps_read
        if charger.reports_no_current:
            charger.set_up.ask_for_voltage()
        self._installation.changed.add(charger)
        self._agenda.reallocate()

    def _attest(self, connector: Connector, draw: Draw, now: Instant) -> None:
        before = connector.account
        self._installation.attest(connector, draw, now)
        if connector.account is not before or before.disobeys:
            compliance.follow(self._installation, connector, before, draw, now.elapsed)
            if connector.account.car_rows.keys() != before.car_rows.keys():
                self._agenda.replan()
            elif (connector.account.excess, connector.account.overshoot.rounds_up) != (
                before.excess,
                before.overshoot.rounds_up,
            ):
                self._agenda.reallocate()

    def _count_energy(
        self, session: ActiveSession, reading: Reading, draw: Draw | None, time: float, now: Instant
    ) -> None:
        record = session.record
        if not record.takes_readings:
            return
        if reading.session is not None:
            record.register.see_own_reading()
        elif record.register.named and not (
            record.trail and session.connector.running(now.elapsed)
        ):
            return  # it may have overtaken this session's stop (3.7)
        power_w = draw.kw * 1000 if draw else None
        record.register.read(reading.energy_wh, power_w, reading.charger_time)
        record.add_cost(self._prices, time)
        car = session.car
        if record.stopped is None and (record.traits or car.sleep.sleeps or car.tapered_off):
            # A restart must not forget that it sleeps, or is full.
            record.traits = session.traits
        self._transactions.changed.add(record)
        if record.register.stuck:
            self._installation.note(
                session.connector.charger,
                "register",
                "Its energy register is missing or hardly moves while power flows, so energy is "
                "worked out from the power. Check its meter and firmware before billing from it.",
            )
        if reading.soc:  # 0 is how many chargers say that they don't know
            self._take_soc(session, reading.soc)

    def _take_soc(self, session: ActiveSession, soc: float) -> None:
        record = session.record
        if record.soc is None or abs(soc - record.soc) > 0.02:
            session.revision += 1
        if record.known_soc is None:
            self._agenda.plan_due = True
        if drawn_kwh := session.car.kwh_per_soc(soc, record.energy_kwh):
            if record.capacity_kwh is None:  # its need was a guess until now
                session.revision += 1
                self._agenda.plan_due = True
            record.capacity_kwh = drawn_kwh * record.battery.efficiency
        record.set_soc(soc)

    def _meter(
        self, session: ActiveSession, reading: Reading, draw: Draw | None, live: bool, now: Instant
    ) -> Draw | None:
        """Returns the draw: as read, or else as the register shows it."""
        metering = session.metering
        if reading.energy_wh is not None or draw:
            metering.unmetered_kwh = 0.0
            metering.accrued_at = now.elapsed
        if draw is None and live:
            draw = self._average(session, now)
        if draw:
            metering.power_kw = draw.kw
        if not metering.triggered:
            session.connector.charger.sends_no_readings = False
            self._installation.resolve(session.connector.charger, "no-readings")
            metering.interval_seconds = now.elapsed - metering.unasked_at
            metering.unasked_at = now.elapsed
        metering.asked_at = now.elapsed
        metering.triggered = False
        return draw

    def _average(self, session: ActiveSession, now: Instant) -> Draw | None:
        """For a charger that reports energy alone: the mean power since the limit settled."""
        record = session.record
        connector = session.connector
        since, from_kwh = session.metering.average_from or (LONG_AGO, 0.0)
        usable = since >= session.switching.limit_since + self._installation.site.settle_seconds
        if record.register.last_wh is None or (usable and now.elapsed - since < AVERAGE_SECONDS):
            return None
        session.metering.average_from = now.elapsed, record.energy_kwh
        if not usable:
            return None
        watts = (record.energy_kwh - from_kwh) * 3.6e6 / (now.elapsed - since)
        mean = Reading(record.charger, connector.number, power_w=watts)
        limit_since = session.switching.limit_since
        return measure(mean, connector, self._installation.site, limit_since, now.elapsed)

    def _learn_spread(self, session: ActiveSession, draw: Draw) -> None:
        """Over how many phases a limit in watts goes."""
        connector = session.connector
        charger = session.connector.charger
        if (transaction := connector.transaction) is None or charger.hookup.dc:
            return
        least = fewest_phases(draw, charger.hookup)
        if draw.phases is None:  # a low power does not show that there are fewer
            least = max(least, transaction.least_phases)
        spread = least, len(session.phases.known)
        if spread != (transaction.least_phases, transaction.known_phases):
            transaction.least_phases, transaction.known_phases = spread
            if (form := charger.dialect.limit_form) and form.in_watts:
                connector.limit_delivery.due = True
                session.car.starved = False
                self._agenda.replan()

    def _learn(self, session: ActiveSession, draw: Draw, now: Instant) -> None:
        car = session.car
        connector = session.connector
        charger = connector.charger
        limit_a = connector.limit_a
        self._learn_spread(session, draw)
        paused = not limit_a or (connector.transaction and connector.transaction.paused_by_lapse)
        settled_at = session.switching.limit_since + self._installation.site.settle_seconds
        if paused or now.elapsed < settled_at:
            return
        if charger.hookup.dc:
            _learn_dc_peak(session, draw)
        if phase_switching.see_reading(self._installation, session, draw, now) or connector.trial:
            return
        if draw.most_a < FLOWING_A and limit_a < watts.sure_start_a(connector) and not car.starved:
            car.starved = True
            self._agenda.replan()
        else:
            before = _as_planned(session)
            if car.learn(draw, limit_a, charger.hookup.max_a, session.delivered_kwh, now.elapsed):
                self._agenda.reallocate()
            after = _as_planned(session)
            if after != before and after.differs_from(before):
                self._agenda.replan()


class _AsPlanned(NamedTuple):
    """What a plan assumes of a car, and readings may change."""

    rests: bool
    min_a: float
    limits_itself: bool
    proven_a: float
    uptake: float

    def differs_from(self, before: "_AsPlanned") -> bool:
        # That includes its first charge, before which its speed may count as infinite.
        other_speed = abs(self.proven_a / before.proven_a - 1) > 2 * REPLAN_SHARE
        hungrier = abs(self.uptake - before.uptake) > REPLAN_SHARE
        return self[:3] != before[:3] or other_speed or hungrier


def _as_planned(session: ActiveSession) -> _AsPlanned:
    car = session.car
    limits_itself = math.isfinite(car.appetite.own_a)
    return _AsPlanned(car.rests > 0, car.min_a, limits_itself, session.proven_a, session.uptake)


def _learn_dc_peak(session: ActiveSession, draw: Draw) -> None:
    """The curve passes through a reading that the car has set, and above any other."""
    if (soc := session.record.soc) is None or draw.most_a < FLOWING_A:
        return
    peak_kw = draw.kw / taper.dc_share(soc)
    if draw.most_a < session.connector.limit_a - UNUSED_A or peak_kw > session.dc_peak_kw:
        session.car.dc_peak_kw = peak_kw
