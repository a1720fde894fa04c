"""The one controller: the server, the replay and the property tests all drive this class."""

from csms.config.site import SiteFile, SiteTable
from csms.control import events
from csms.control.actions import Action
from csms.control.agenda import Agenda
from csms.control.allocation.allocator import allocate
from csms.control.allocation.decider import Decider
from csms.control.chargers import answers, commissioning
from csms.control.chargers.dispatcher import Dispatcher
from csms.control.chargers.installation import Installation
from csms.control.chargers.phasing import Switch
from csms.control.forecast.base_load import BaseLoad
from csms.control.forecast.forecasts import Forecasts
from csms.control.planning.demand import default_a
from csms.control.planning.planner import Planner
from csms.control.planning.view import SiteView
from csms.control.policy import Policy
from csms.control.prices import Prices
from csms.control.safety.evidence import Fact
from csms.control.safety.supply import Supply
from csms.control.sessions import phase_switching, statuses
from csms.control.sessions.autostart import Autostart
from csms.control.sessions.readings import Readings
from csms.control.sessions.transactions import Transactions
from csms.control.timekeeping import LONG_AGO, NEVER, Elapsed, Instant

PEAK_SAMPLE_SECONDS = 10  # between two looks at the load, while readings come in


class Controller:
    """Tell it what happened with `handle`, then do what `decide` returns.

    Call `decide` again by `wake_at`, even if nothing happens.
    """

    def __init__(self, config: SiteFile, policy: Policy = Policy.PLANNED) -> None:
        self._agenda = Agenda()
        installation = self.installation = Installation(config, self._agenda)
        self.chargers = installation.chargers
        self.prices = Prices(config)
        self.base_load = BaseLoad(installation)
        self.forecasts = Forecasts(config.site)
        self.transactions = Transactions(
            installation,
            self.prices,
            on_departure=self.forecasts.learn,
            car_of=self.forecasts.history.car_of,
        )
        self.sessions = self.transactions.active
        view = self.view = SiteView(
            installation, self.transactions, self.forecasts, self.prices, self.base_load
        )
        self.decider = Decider(self._agenda, config.site.budget_seconds)
        self.planner = Planner(view, policy, on_new_slot=self.decider.begin_slot)
        self.signals_changed = False  # since they were last stored
        self._readings = Readings(installation, self.transactions, self.prices)
        self._dispatcher = Dispatcher(installation)
        self._autostart = Autostart(installation, self.transactions)
        self._blind: set[str | None] = set()  # the circuits whose meters are silent
        self._default_a = 0.0
        self._peak_due_at = LONG_AGO

    @property
    def site(self) -> SiteTable:
        return self.installation.site

    @property
    def supply(self) -> Supply:
        return self.installation.supply

    def handle(self, event: events.Event, now: Instant) -> None:
        installation = self.installation
        if name := getattr(event, "charger", None):
            if name not in self.chargers:  # it has been removed since
                return
            self.chargers[name].at_rest = False
        if isinstance(event, events.Reading | events.StatusChanged | events.Started):
            charger = self.chargers[event.charger]
            commissioning.see_time(installation, charger, event.charger_time, now)
        match event:
            case events.Reading():
                self._readings.take(event, now)
            case events.LimitAnswered():
                self._take_answer(event, now)
            case events.Started():
                self.transactions.start(event, now)
                self._autostart.see_start(event)
            case events.Stopped():
                self.transactions.stop(event, now)
                self._autostart.see_stop(event)
            case events.StatusChanged():
                statuses.take(installation, self.transactions, event, now)
                self._autostart.see_status(event)
            case events.TrialSet():
                self.transactions.set_trial(event)
            case events.Judged():
                self.transactions.judge(event)
            case events.DriverInput():
                self.transactions.take_input(event, now)
            case events.MeterRead():
                self._take_meter(event, now)
                self.signals_changed |= self.base_load.see_reading(event.circuit, now)
            case events.SolverPreparing():
                self.planner.wait_for_first_start()
            case events.Solved():
                self.planner.take_plan(event)
            case events.SlotDecided():
                self.decider.take(event)
            case events.StoreChanged():
                installation.safety.take_for_site(event, now.elapsed)
                self._agenda.replan()
            case events.ClockStepped():
                self._see_clock_step(event.seconds, now)
            case (
                events.OperatorLimit()
                | events.GridLimit()
                | events.PricesGiven()
                | events.SolarForecast()
                | events.BuildingForetold()
            ):
                self._take_signal(event, now)
            case _:
                commissioning.handle(installation, event, now)
        if name:
            installation.attest_clock(self.chargers[name], now)

    @property
    def wake_at(self) -> Elapsed:
        dispatcher = self._dispatcher
        return min(self._agenda.reallocate_at, dispatcher.due_at, dispatcher.grace_ends)

    def decide(self, now: Instant) -> list[Action]:
        self._decide(now)
        if self._agenda.reallocation_due:  # sending can free current, as when a wait ends
            self._decide(now)
        return self._agenda.take_actions()

    def _decide(self, now: Instant) -> None:
        agenda, dispatcher = self._agenda, self._dispatcher
        due = now.elapsed >= min(agenda.reallocate_at, dispatcher.grace_ends)
        if due or agenda.reallocation_due or self.planner.due:
            agenda.reallocation_due, agenda.reallocate_at = False, NEVER
            capacity_a = self.supply.capacity_a(now)
            self._follow_sessions(now)
            self._follow_supply(now)
            planner = self.planner
            planner.ask_if_due(capacity_a, now)
            claimants = allocate(self.view, planner, self.decider, now)
            planner.see_claimants(claimants)
            self._default_a = default_a(self.installation, capacity_a)
            dispatcher.due_at = now.elapsed
        if now.elapsed >= min(dispatcher.due_at, self._peak_due_at):
            self._follow_peak(now)
        if now.elapsed >= dispatcher.due_at:
            dispatcher.send(self._default_a, now)
            self._autostart.send(now)
            for charger in self.chargers.values():
                if now.elapsed >= charger.commissioning.idle_until:
                    commissioning.advance(self.installation, charger, now)

    def _take_meter(self, event: events.MeterRead, now: Instant) -> None:
        before_a = self.supply.capacity_a(now)
        self.installation.safety.take_for_site(event, now.elapsed)
        if self.supply.capacity_a(now) != before_a:
            self._agenda.reallocate()

    def _take_answer(self, event: events.LimitAnswered, now: Instant) -> None:
        connector = self.chargers[event.charger].connectors[event.connector - 1]
        before_a = connector.limit_a
        answers.take(self.installation, connector, event, now)
        self._dispatcher.due_at = now.elapsed
        self.transactions.follow_limit(connector, before_a, now)
        statuses.see_answer(self.installation, self.transactions, connector, event, now)

    def _follow_sessions(self, now: Instant) -> None:
        for session in self.sessions.values():
            connector = session.connector
            if session.car.rests:
                statuses.end_offer(self.installation, session, now)
                self._autostart.restart_if_asleep(session, now)
            else:
                session.accrue(connector.limit_a, now.elapsed)
            if connector.paused_until is not None and now.calendar >= connector.paused_until:
                self.installation.attest(connector, Fact.PAUSE_OVER, now)
                self.transactions.follow_limit(connector, 0.0, now)
            if connector.phasing.switch is not Switch.NONE:
                phase_switching.advance(self.installation, session, now)
            if connector.charger.clock.check_at < NEVER:
                self._readings.check_clock(connector, now)
            self._readings.ask_if_silent(session, now)

    def _follow_peak(self, now: Instant) -> None:
        self._peak_due_at = now.elapsed + PEAK_SAMPLE_SECONDS
        if self.prices.tariff.peak_per_kw:
            load_kw = self.base_load.kw(now.calendar, now)
            for session in self.sessions.values():
                # A reading from just after a reduction still shows the power before it.
                allowed_a = max(session.connector.limit_a, session.connector.account.seen_a)
                load_kw += min(session.power_kw(allowed_a), allowed_a * session.kw_per_a)
            self.signals_changed |= self.prices.record_load(load_kw, now.calendar)

    def _follow_supply(self, now: Instant) -> None:
        agenda = self._agenda
        for name, meter in self.supply.meters.items():
            if meter.blind(now.elapsed) == (name in self._blind):
                continue
            self._blind ^= {name}
            agenda.plan_due, place = True, f" on {name}" if name else ""
            if name in self._blind:
                text = f"No reading from the meter{place}: the chargers share blind_limit_a."
                agenda.log("warning", text)
            else:
                agenda.log("info", f"The meter{place} is being read.")
        agenda.wake(self.supply.next_change(now), now.elapsed)

    def _take_signal(self, event: events.Signal, now: Instant) -> None:
        agenda, safety = self._agenda, self.installation.safety
        match event:
            case events.OperatorLimit():
                safety.take_for_site(event, now.elapsed)
                agenda.log("info", f"The operator's limit is {_amps(event.limit_a)}.")
            case events.GridLimit():
                safety.take_for_site(event, now.elapsed)
                agenda.log("info", f"The grid operator's limit is {_amps(event.limit_a)}.")
            case events.PricesGiven():
                self.prices.day_ahead = self.prices.day_ahead.updated(event.series, now.calendar)
            case events.SolarForecast():
                self.base_load.solar_kw = self.base_load.solar_kw.updated(
                    event.series, now.calendar
                )
            case events.BuildingForetold():
                self.base_load.foretold_kw = event.series
        self.signals_changed = True
        agenda.replan()

    def _see_clock_step(self, seconds: float, now: Instant) -> None:
        self._agenda.log("warning", f"The server's clock stepped by {seconds:+.0f} s.")
        self._agenda.reallocate()
        self.planner.start_afresh()
        for charger in self.chargers.values():
            charger.clock.see_server_step(seconds)
            charger.at_rest = False
            self.installation.attest_clock(charger, now)


def _amps(limit_a: float | None) -> str:
    return "lifted" if limit_a is None else f"now {limit_a:.1f} A"
