"""Cars and obedient chargers around the live controller, from one event to the next."""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from csms.config.errors import InputError
from csms.config.meter import MeterTable
from csms.config.site import SiteFile
from csms.control import actions, commands, events
from csms.control.controller import Controller
from csms.control.events import Outcome, State, StopCause
from csms.control.policy import Policy
from csms.control.status.session import SessionStatus
from csms.control.timekeeping import Elapsed, Instant
from csms.gateway.v16.driver import Ocpp16
from csms.runtime.solvers.policy_process import PolicyProcess
from optimizer.live import planner, slot_scip
from optimizer.live.slot import Decision
from simulators.car import Car
from simulators.clamp_meters import ClampMeters, Load
from simulators.mains import BATTERY_V, Feed
from simulators.replay import obliging
from simulators.replay.promises import PromiseBook
from simulators.stay import Knows, Parked
from simulators.study import Result, Segment, Study

# A reading that would repeat the last one is left out, which keeps a replay quick.
READINGS_AFTER_A_CHANGE = 4
STEADY_READING_SECONDS = 600
METER_SECONDS = 900  # at most, between two readings of the building's meter
METER_READINGS_AFTER_A_CHANGE = 3  # in a limit, on the chargers' beat
NEVER_SECONDS = 1e9
LEAVE, ARRIVE, OTHER = range(3)


@dataclass(slots=True, eq=False)
class Plug:
    """A car on its connector."""

    parked: Parked
    session: int
    car: Car
    feed: Feed
    phases: int  # in use
    time: float  # up to which the car has been charged
    limit_a: float = 0.0
    kw: float = 0.0
    close_readings: int = 0
    version: int = 0  # readings that were scheduled under an older one are void
    state: State = State.UNREPORTED
    segment: int = -1  # its latest in the trace

    @property
    def kw_per_a(self) -> float:
        return self.feed.watts_per_a(self.phases) / 1000


class CarPark:
    """One replay. Every charger takes each limit at once, and no message is lost."""

    def __init__(
        self,
        study: Study,
        policy: Policy,
        knows: Knows,
        budget_seconds: float,
        metered: SiteFile | None = None,
        own: PolicyProcess | None = None,
    ) -> None:
        self._own = own
        self._study = study
        self._policy = policy
        self._knows = knows
        self._budget_seconds = budget_seconds
        # Nothing dies here, so limits need not lapse, and the meter is never silent.
        meter = study.config.meter or MeterTable(margin_a=0)
        meter = meter.model_copy(
            update={"stale_seconds": NEVER_SECONDS, "profile_seconds": NEVER_SECONDS}
        )
        self._site = study.config.site.model_copy(update={"budget_seconds": budget_seconds})
        config = study.config.with_meters(lambda meter: None).model_copy(
            update={"site": self._site, "meter": meter if study.base_kw.values else None}
        )
        self._controller = Controller(config, Ocpp16, policy, bill_ends=study.end)
        self._meters = ClampMeters(metered or config)
        self._now = study.start - 60 - self._site.settle_seconds
        self._queue: list[tuple[float, int, int, Callable[[], None]]] = []
        self._order = itertools.count()
        self._plugs: dict[int, Plug] = {}
        self._stopped: dict[tuple[str, int], Plug] = {}  # cars with no transaction, by connector
        self._further_sessions = itertools.count(len(study.parked) + 1)
        self._trace: list[Segment] = []
        self._pauses = 0
        self._promises = PromiseBook()
        self._decisions: list[Decision] = []
        self._power_changed = False
        self._building_a: float | None = None  # once the meter has been read
        self._close_meter_readings = 0

    def run(self, progress: Callable[[float], None]) -> Result:
        study = self._study
        self._set_up()
        start = study.start
        end = study.end
        while self._queue and self._now <= end:
            self._now = max(min(self._queue[0][0], float(self._controller.wake_at)), self._now)
            while self._queue and self._queue[0][0] <= self._now:
                heapq.heappop(self._queue)[-1]()
            self._settle()
            progress((self._now - start) / max(end - start, 1))
        return Result(
            study=study,
            policy=self._policy.value,
            knows=self._knows,
            trace=self._trace,
            peak_kw=self._meters.peak_kw,
            overload_a=self._meters.overload_a,
            pauses=self._pauses,
            promises=self._promises.judge(study.parked, self._trace),
            decisions=self._decisions,
        )

    @property
    def _instant(self) -> Instant:
        """Nobody sets the clock here, so one number serves for both kinds of time."""
        return Instant(Elapsed(self._now), self._now)

    def _set_up(self) -> None:
        study = self._study
        for visit in study.past_visits(self._knows):
            self._at(visit.departure, LEAVE, partial(self._controller.recall, visit))
        for session, parked in enumerate(study.parked, 1):
            if parked.stay.departure > parked.stay.arrival:
                self._at(parked.stay.arrival, ARRIVE, partial(self._arrive, parked, session))
        for charger in study.config.chargers:
            self._tell(events.Connected(charger.id))
        self._tell(events.PricesGiven(study.day_ahead))
        if (base := study.base_kw).values:
            if self._knows == "truth":
                self._tell(events.BuildingForetold(base))
            self._tell(events.BuildingRecalled(base))
            self._change_building()
        self._settle()

    def _settle(self) -> None:
        """Carry out the controller's actions until it has no more."""
        while todo := self._controller.decide(self._instant):
            for action in todo:
                self._do(action)
        if self._power_changed:
            self._power_changed = False
            self._meters.observe(self._loads())
            self._read_meter_closely()
        self._controller.take_changes()  # nothing is stored

    def _loads(self) -> list[Load]:
        plugs = self._plugs.values()
        return [Load(p.parked.charger, p.phases, p.kw / p.kw_per_a) for p in plugs if p.kw]

    def _do(self, action: actions.Action) -> None:
        match action:
            case actions.SendLimit():
                if plug := self._plugs.get(action.session or 0):
                    self._obey(plug, action)
                accepted = Outcome.ACCEPTED
                self._tell(
                    events.LimitAnswered(action.charger, action.connector, action.serial, accepted)
                )
            case actions.Solve():
                self._tell(events.Solved(action.serial, planner.plan(action.problem)))
                self._promises.see(self._controller.status(self._instant).promised, self._now)
            case actions.DecideSlot():
                self._decisions.append(slot_scip.decide(action.problem, self._budget_seconds))
                self._tell(events.SlotDecided(action.serial, self._decisions[-1]))
            case actions.AskPolicy(site) if self._own:
                try:
                    self._tell(events.PolicyAnswered(self._own.ask(site)))
                except InputError as error:
                    when = f"{site.now:%Y-%m-%d %H:%M}, when len(site.cars) was {len(site.cars)}"
                    raise InputError(f"{error} That was at {when}.") from None
            case actions.SetUpStep():
                self._tell(obliging.set_up(self._controller, action))
            case actions.SendCommand(command=commands.StopRemotely(session)):
                self._stop(self._plugs[session])
            case actions.SendCommand(charger, commands.StartRemotely(connector)):
                if plug := self._stopped.pop((charger, connector), None):
                    plug.session = next(self._further_sessions)
                    self._promises.see_restart(plug.session)
                    self._start(plug)

    def _obey(self, plug: Plug, limit: actions.SendLimit) -> None:
        self._advance(plug)
        if plug.parked.charger.phase_switching:
            plug.phases = min(plug.car.phases, limit.phases or 3)
        limit_a = limit.watts / 1000 / plug.kw_per_a if plug.feed.dc else limit.limit_a
        if limit.starts_at:  # no link drops here
            limit_a = 0.0
        if plug.kw and not limit_a:
            self._pauses += 1
        self._set_limit(plug, limit_a)

    def _arrive(self, parked: Parked, session: int) -> None:
        stay = parked.stay
        charger = parked.charger
        feed = Feed(charger, self._site)
        car = stay.car(feed.phases, feed.dc)
        self._start(plug := Plug(parked, session, car, feed, car.phases, self._now))
        self._at(stay.departure, LEAVE, partial(self._leave, plug))
        if self._now < car.preheats_at < stay.departure:
            self._at(car.preheats_at, OTHER, partial(self._preheat, plug))

    def _start(self, plug: Plug) -> None:
        parked = plug.parked
        session = plug.session
        self._plugs[session] = plug
        plug.car.see_new_transaction()
        self._tell(
            events.Started(
                parked.charger.id,
                parked.connector,
                session,
                id_tag=parked.stay.driver,
                meter_wh=plug.car.drawn_kwh * 1000,
                priority=self._site.priorities.get(parked.stay.driver, 1.0),
            )
        )
        if not plug.car.drawn_kwh and (told := parked.stay.told(self._knows, session)):
            self._tell(told)
        self._set_limit(plug, self._status(session).limit_a)

    def _stop(self, plug: Plug) -> None:
        """The car stays."""
        self._end(plug, StopCause.REMOTE)
        self._stopped[plug.parked.charger.id, plug.parked.connector] = plug

    def _leave(self, plug: Plug) -> None:
        place = plug.parked.charger.id, plug.parked.connector
        if self._stopped.pop(place, None):
            self._tell(events.StatusChanged(*place, State.FREE))
        else:
            self._end(plug, StopCause.UNPLUGGED)

    def _end(self, plug: Plug, cause: StopCause) -> None:
        self._advance(plug)
        del self._plugs[plug.session]
        plug.version += 1
        plug.kw = 0.0
        plug.state = State.UNREPORTED
        meter_wh = plug.car.drawn_kwh * 1000
        self._tell(events.Stopped(plug.parked.charger.id, plug.session, meter_wh, cause=cause))

    def _preheat(self, plug: Plug) -> None:
        if plug.session in self._plugs:
            self._set_limit(plug, plug.limit_a)

    def _set_limit(self, plug: Plug, limit_a: float) -> None:
        self._advance(plug)
        plug.limit_a = limit_a
        plug.close_readings = READINGS_AFTER_A_CHANGE
        plug.car.see_offer(limit_a > 0, self._now)
        plug.kw = plug.car.power_kw(limit_a * plug.kw_per_a)
        self._power_changed = True
        self._at(self._now, OTHER, partial(self._report_status, plug))
        self._schedule_reading(plug)

    def _report_status(self, plug: Plug) -> None:
        paused = State.PAUSED_BY_CAR if plug.limit_a else State.PAUSED_BY_CHARGER
        state = State.CHARGING if plug.kw else paused
        if state is not plug.state and plug.session in self._plugs:
            plug.state = state
            self._tell(events.StatusChanged(plug.parked.charger.id, plug.parked.connector, state))

    def _fill_up(self, plug: Plug, version: int) -> None:
        if version == plug.version:
            self._advance(plug)
            self._report_status(plug)

    def _schedule_reading(self, plug: Plug) -> None:
        """Readings keep to the charger's own beat, however the limit changes."""
        plug.version += 1
        beat = self._site.reading_seconds
        wait = 0.0
        steady_seconds = plug.car.steady_hours(plug.limit_a * plug.kw_per_a) * 3600
        if plug.close_readings <= 0:
            wait = min(STEADY_READING_SECONDS, steady_seconds)
        if 0 < steady_seconds <= wait + beat:
            self._at(
                self._now + steady_seconds + 1e-3, OTHER, partial(self._fill_up, plug, plug.version)
            )
        arrival = plug.parked.stay.arrival
        due = arrival + ((self._now + wait - arrival + 1e-3) // beat + 1) * beat
        if plug.limit_a or plug.close_readings == READINGS_AFTER_A_CHANGE:
            self._at(due, OTHER, partial(self._read, plug, plug.version))

    def _read(self, plug: Plug, version: int) -> None:
        if version != plug.version:
            return
        before_kw = plug.kw
        self._advance(plug)
        changed = plug.kw != before_kw or not (plug.kw or self._rests(plug))
        plug.close_readings = READINGS_AFTER_A_CHANGE - 1 if changed else plug.close_readings - 1
        amps = plug.kw / plug.kw_per_a
        phases = plug.phases
        self._tell(
            events.Reading(
                plug.parked.charger.id,
                plug.parked.connector,
                plug.session,
                energy_wh=plug.car.drawn_kwh * 1000,
                power_w=plug.kw * 1000,
                phase_a=() if plug.feed.dc else (amps,) * phases + (0.0,) * (3 - phases),
                current_a=plug.kw * 1000 / BATTERY_V if plug.feed.dc else None,
                soc=plug.car.soc if plug.feed.dc else None,
                volts=(plug.feed.volts,),
            )
        )
        self._report_status(plug)
        self._schedule_reading(plug)

    def _status(self, session: int) -> SessionStatus:
        status = self._controller.status(self._instant).session(session)
        assert status
        return status

    def _rests(self, plug: Plug) -> bool:
        return not plug.limit_a or self._status(plug.session).rests

    def _change_building(self) -> None:
        """The meter is read on both sides of the change, as one that is read often would be."""
        base = self._study.base_kw
        for plug in self._plugs.values():
            self._read(plug, plug.version)
        self._read_meter()
        self._building_a = base.repeating(self._now) / self._site.kw_per_a
        self._read_meter()
        next_step = (self._now // METER_SECONDS + 1) * METER_SECONDS
        self._at(min(base.next_edge(self._now), next_step), OTHER, self._change_building)

    def _read_meter_closely(self) -> None:
        if self._building_a is None:
            return
        if not self._close_meter_readings:
            self._at(self._now + self._site.reading_seconds, OTHER, self._read_meter_again)
        self._close_meter_readings = METER_READINGS_AFTER_A_CHANGE

    def _read_meter_again(self) -> None:
        for plug in self._plugs.values():
            self._read(plug, plug.version)
        self._read_meter()
        self._close_meter_readings -= 1
        if self._close_meter_readings:
            self._at(self._now + self._site.reading_seconds, OTHER, self._read_meter_again)

    def _read_meter(self) -> None:
        if self._building_a is not None:
            amps = self._meters.reading(self._loads(), None, self._building_a)
            self._tell(events.MeterRead(amps))

    def _advance(self, plug: Plug) -> None:
        offered_kw = plug.limit_a * plug.kw_per_a
        name = plug.parked.stay.id
        while plug.kw and plug.time < self._now:
            steady_until = plug.time + plug.car.steady_hours(offered_kw) * 3600
            end = min(steady_until, self._now) if steady_until > plug.time + 1e-3 else self._now
            kw = plug.car.charge(offered_kw, hours := (end - plug.time) / 3600) / hours
            last = self._trace[plug.segment] if plug.segment >= 0 else None
            if last and last[1] == plug.time and math.isclose(last[3], kw, rel_tol=1e-7):
                self._trace[plug.segment] = (last[0], end, name, last[3])
            else:
                plug.segment = len(self._trace)
                self._trace.append((plug.time, end, name, kw))
            plug.time = end
            plug.kw = plug.car.power_kw(offered_kw)
        plug.time = self._now

    def _at(self, time: float, rank: int, then: Callable[[], None]) -> None:
        heapq.heappush(self._queue, (time, rank, next(self._order), then))

    def _tell(self, event: events.Event) -> None:
        self._controller.handle(event, self._instant)
