"""Which part takes each event, and the order in which a decision is made."""

from csms.config.prices import question
from csms.control import events
from csms.control.actions import Action
from csms.control.allocation.allocator import allocate
from csms.control.chargers import answers, commissioning, refusals
from csms.control.chargers.dispatcher import Dispatcher
from csms.control.chargers.phasing import Switch
from csms.control.forecast.needs import Needs
from csms.control.parts import Parts
from csms.control.planning.demand import default_a
from csms.control.records.session import Session
from csms.control.safety.evidence import Fact
from csms.control.sessions import phase_switching, statuses
from csms.control.sessions.autostart import Autostart
from csms.control.sessions.meters import Meters
from csms.control.sessions.named import NamedSessions
from csms.control.sessions.readings import Readings
from csms.control.timekeeping import LONG_AGO, NEVER, Elapsed, Instant

PEAK_SAMPLE_SECONDS = 10  # between two looks at the load, while readings come in
STAMPED = events.Reading, events.StatusChanged, events.Started  # with the charger's time


class Reactor:
    """The work behind `Controller.handle` and `Controller.decide`."""

    def __init__(self, parts: Parts) -> None:
        self.signals_changed = False  # since they were last stored
        self.supply_changes_at = NEVER
        self._parts = parts
        self._agenda = parts.agenda
        self._installation = parts.installation
        self._transactions = parts.transactions
        self._readings = Readings(parts.installation, parts.transactions, parts.prices)
        self._dispatcher = Dispatcher(parts.installation)
        self._autostart = Autostart(parts.installation, parts.transactions)
        self._needs = Needs(parts.installation, parts.transactions)
        self.named = NamedSessions(parts.transactions, parts.prices, self._autostart, self._agenda)
        self._meters = Meters(parts.installation, parts.transactions)
        self._default_a = 0.0
        self._checks_put_off = False
        self._peak_due_at = LONG_AGO

    @property
    def wake_at(self) -> Elapsed:
        return min(self._agenda.reallocate_at, self._dispatcher.due_at, self._dispatcher.grace_ends)

    def handle(self, event: events.Event, now: Instant) -> None:
        if (name := getattr(event, "charger", None)) is None:
            self._take(event, now)
        elif charger := self._installation.chargers.get(name):  # or it has been removed since
            charger.at_rest = False
            if isinstance(event, STAMPED):
                commissioning.see_time(self._installation, charger, event.charger_time, now)
            self._take(event, now)
            self._installation.attest_clock(charger, now)
        if self._installation.supply.meters:
            self._meters.look(now)

    def take_up(self, record: Session, now: Instant) -> None:
        start = record.as_start()
        charger = self._installation.chargers[record.charger]
        charger.at_rest = False
        commissioning.see_time(self._installation, charger, start.charger_time, now)
        self._transactions.start(start, now, stored=record)
        self._autostart.see_start(start)
        self._needs.see_start(record.id, now)
        self._installation.attest_clock(charger, now)
        if self._installation.supply.meters:
            self._meters.look(now)

    @property
    def has_put_off(self) -> bool:
        return self._checks_put_off or self._parts.planner.due

    def is_due(self, now: Instant) -> bool:
        agenda = self._agenda
        if agenda.reallocation_due or agenda.actions or self._parts.planner.due:
            return True
        return now.elapsed >= min(self.wake_at, self._peak_due_at)

    def decide(self, now: Instant, *, has_time: bool) -> list[Action]:
        self._decide(now, has_time=has_time)
        if self._agenda.reallocation_due:  # sending can free current, as when a wait ends
            self._decide(now, has_time=has_time)
        return self._agenda.take_actions()

    def _take(self, event: events.Event, now: Instant) -> None:
        parts = self._parts
        match event:
            case events.Reading():
                self._readings.take(event, now)
            case events.LimitAnswered():
                self._take_answer(event, now)
            case events.Started():
                parts.transactions.start(event, now)
                self._autostart.see_start(event)
            case events.Stopped():
                parts.transactions.stop(event, now)
                statuses.see_stop(parts.installation, parts.transactions, event)
                self._autostart.see_stop(event)
            case events.StatusChanged():
                self._take_status(event, now)
            case events.Connected():
                self._connect(event, now)
            case events.NeedsStated():
                self._needs.take(event, now)
            case events.LimitOwed():
                self._needs.owe_limit(event)
            case events.Named():
                parts.transactions.name(event)
            case events.CommandRefused():
                refusals.take(parts.installation, event)
            case events.TrialSet():
                parts.transactions.set_trial(event)
            case events.Judged():
                parts.transactions.judge(event)
            case events.DriversNamed():
                parts.transactions.name_drivers(event, now)
            case events.DriverInput():
                parts.transactions.take_input(event, now)
            case events.DutiesGiven():
                parts.forecasts.roster.take(event.duties)
                self._agenda.replan()
            case events.MeterRead():
                self._take_meter(event, now)
            case events.BuildingRecalled():
                parts.base_load.recall(event.series, now.calendar)
            case events.SolverPreparing():
                parts.planner.wait_for_first_start()
            case events.Solved():
                parts.planner.take_plan(event)
            case events.SlotDecided():
                parts.decider.take(event)
            case events.PolicyAnswered():
                parts.own_policy.take(event, now)
            case events.StoreChanged() | events.MeterTried():
                parts.installation.safety.take_for_site(event, now)
                self._agenda.replan()
            case events.ClockStepped():
                self._see_clock_step(event.seconds, now)
            case _ if isinstance(event, events.Signal):
                self._take_signal(event, now)
            case _:
                commissioning.handle(parts.installation, event, now)

    def _decide(self, now: Instant, *, has_time: bool) -> None:
        agenda = self._agenda
        dispatcher = self._dispatcher
        due = now.elapsed >= min(agenda.reallocate_at, dispatcher.grace_ends)
        if due or agenda.reallocation_due or (has_time and self._parts.planner.due):
            agenda.reallocation_due = False
            agenda.reallocate_at = NEVER
            self._allocate(now, has_time=has_time)
            dispatcher.due_at = now.elapsed
        if now.elapsed >= min(dispatcher.due_at, self._peak_due_at):
            self._follow_peak(now)
        if now.elapsed >= dispatcher.due_at:
            dispatcher.send(self._default_a, now)
            self._autostart.send(now)
        elif not (has_time and self._checks_put_off):
            return
        self._checks_put_off = commissioning.advance(self._installation, now, has_time=has_time)

    def _allocate(self, now: Instant, *, has_time: bool) -> None:
        parts = self._parts
        capacity_a = parts.installation.supply.capacity_a(now)
        self._follow_sessions(now)
        parts.strangers.ask(now)
        self._follow_supply(now)
        parts.planner.ask_if_due(capacity_a, now, has_time=has_time)
        claimants = allocate(
            parts.view, parts.planner, parts.decider, parts.dips, parts.own_policy, now
        )
        parts.planner.see_claimants(claimants)
        self._default_a = default_a(parts.installation, capacity_a, now)

    def _connect(self, event: events.Connected, now: Instant) -> None:
        charger = self._installation.chargers[event.charger]
        if event.protocol and event.protocol != charger.driver.protocol:
            for session in filter(None, map(self._transactions.on, charger.connectors)):
                self._transactions.close(session, now, estimated=True)
            commissioning.change_protocol(self._installation, charger, event.protocol, now)
        commissioning.handle(self._installation, event, now)
        self._parts.strangers.see_connection(event.charger, now)

    def _take_status(self, event: events.StatusChanged, now: Instant) -> None:
        charger = self._installation.chargers[event.charger]
        known = charger.connector(event.connector)
        before = known.state if known else events.State.UNREPORTED
        statuses.take(self._installation, self._transactions, event, now)
        self._autostart.see_status(event)
        if connector := charger.connector(event.connector):
            self._parts.strangers.see_status(connector, before, now)

    def _take_meter(self, event: events.MeterRead, now: Instant) -> None:
        safety = self._installation.safety
        if safety.in_handover(now):  # a raise may have waited for this reading
            self._dispatcher.due_at = now.elapsed
        safety.take_for_site(event, now)
        self._meters.ask_for_readings(event.circuit, now.elapsed)
        self.signals_changed |= self._parts.base_load.see_reading(event.circuit, now)

    def _take_answer(self, event: events.LimitAnswered, now: Instant) -> None:
        connector = self._installation.chargers[event.charger].connectors[event.connector - 1]
        before_a = connector.limit_a
        answers.take(self._installation, connector, event, now)
        if self._default_a and connector.account.default.in_watts and not connector.account.guarded:
            self._agenda.reallocate()  # the fallback may not fit, now that it is known to be watts
        self._dispatcher.due_at = now.elapsed
        self._transactions.follow_limit(connector, before_a, now)
        statuses.see_answer(self._installation, self._transactions, connector, event, now)

    def _follow_sessions(self, now: Instant) -> None:
        for session in self._transactions.active.values():
            connector = session.connector
            if session.car.rests:
                statuses.end_offer(self._installation, session, now)
                self._autostart.restart_if_asleep(session, now)
            else:
                session.accrue(connector.limit_a, now.elapsed)
            if connector.paused_until is not None and now.calendar >= connector.paused_until:
                self._installation.attest(connector, Fact.PAUSE_OVER, now)
                self._transactions.follow_limit(connector, before_a=0.0, now=now)
            if connector.phasing.switch is not Switch.NONE:
                phase_switching.advance(self._installation, session, now)
            if connector.charger.clock.check_at < NEVER:
                self._readings.check_clock(connector, now)
            self._readings.ask_if_silent(session, now)

    def _follow_peak(self, now: Instant) -> None:
        self._peak_due_at = now.elapsed + PEAK_SAMPLE_SECONDS
        if not self._parts.prices.tariff.peak_per_kw:
            return
        load_kw = self._parts.base_load.kw(now.calendar, now)
        for session in self._transactions.active.values():
            # A reading from just after a reduction still shows the power before it.
            allowed_a = max(session.connector.limit_a, session.connector.account.seen_a)
            load_kw += min(session.power_kw(allowed_a), allowed_a * session.kw_per_a)
        self.signals_changed |= self._parts.prices.record_load(load_kw, now.calendar)

    def _follow_supply(self, now: Instant) -> None:
        self.signals_changed |= self._meters.tell_changes(now.elapsed)
        self.supply_changes_at = self._installation.supply.next_change(now)
        self._agenda.wake(self.supply_changes_at, now.elapsed)

    def _take_signal(self, event: events.Signal, now: Instant) -> None:
        prices = self._parts.prices
        base_load = self._parts.base_load
        match event:
            case events.OperatorLimit() | events.GridLimit():
                self._installation.safety.take_for_site(event, now)
                whose = "grid operator's" if isinstance(event, events.GridLimit) else "operator's"
                amps = "lifted" if event.limit_a is None else f"now {event.limit_a:.1f} A"
                self._agenda.log("info", f"The {whose} limit is {amps}.")
            case events.PricesGiven():
                prices.day_ahead = prices.day_ahead.updated(event.series, now.calendar)
                if doubt := question(event.series.values, prices.tariff.currency):
                    self._agenda.log("warning", f"{doubt} The prices are used as they are.")
            case events.Dimmed():
                self._installation.safety.take_for_site(event, now)
            case events.SolarForecast():
                base_load.solar_kw = base_load.solar_kw.updated(event.series, now.calendar)
            case events.BuildingForetold():
                base_load.foretold_kw = event.series
        self.signals_changed = True
        self._agenda.replan()

    def _see_clock_step(self, seconds: float, now: Instant) -> None:
        self._agenda.log("warning", f"The server's clock stepped by {seconds:+.0f} s.")
        self._agenda.reallocate()
        self._parts.planner.start_afresh()
        for charger in self._installation.chargers.values():
            charger.clock.see_server_step(seconds)
            charger.at_rest = False
            self._installation.attest_clock(charger, now)
