"""A session's stored record: the transaction, its energy and cost, and what the driver said."""

from dataclasses import dataclass, field, replace

from csms.control import events
from csms.control.duties import Source, Trip
from csms.control.prices import Prices
from csms.control.records.register import Register
from csms.control.records.trail import Trail
from csms.control.records.traits import Traits
from optimizer import Battery

WEEK = 7 * 86400
LONG_OVER_SECONDS = 600
NOTHING_KWH = 0.1  # a car takes as much without charging
ENOUGH_KWH = 0.05  # a car that lacks less of a promise has had it


@dataclass(slots=True, eq=False)
class Session:
    """One transaction, as it is stored."""

    id: int
    charger: str
    connector: int
    id_tag: str
    started: float
    authorized: bool = True
    charger_started: float | None = None
    stopped: float | None = None
    charger_stopped: float | None = None
    stop_heard_at: float | None = None  # later than `stopped`, if that was estimated. Not stored
    meter_stop_wh: float | None = None  # as its stop has it
    stop_reason: str = ""
    estimated: bool = False  # closed without the charger's word
    filled: bool = False  # the car took all that it wanted
    register: Register = field(default_factory=Register)
    cost: float | None = None
    currency: str | None = None  # of the cost. Earlier releases did not keep it
    costed_kwh: float = 0.0
    cost_at_once: float | None = None  # had it charged at full power from its start
    first_promise: list[float] | None = None  # the first "Ready by" time, and its kWh
    reached_at: float | None = None  # when it had that much, or was full
    stated_departure: float | None = None
    stated_at: float = 0.0
    stated_kwh: float | None = None
    departure_source: Source = "stated"  # who said so: the driver, unless it stands for the tag
    target_source: Source = "stated"
    priority: float = 1.0
    known_soc: float | None = None
    known_soc_at_kwh: float = 0.0
    soc_stated: bool = False  # by the driver, who then asks for a full battery
    capacity_kwh: float | None = None
    dc: bool = False
    driver: str = ""  # the tag's when the session began, or the first that it was given later
    forwarded: bool = False  # to a back end
    adopted: bool = False  # another server started it, so its tag and its beginning are not known
    foreign_id: int | None = None  # that server's, once the charger has named it
    trail: Trail | None = None  # if its charger has named it itself
    stated_range_a: list[float] | None = None  # the least and the most that its car says it takes
    traits: Traits | None = None  # what it has shown of the car
    # A reboot or a pause may split one visit into several transactions.
    continued: bool = False  # a later session has, or will have, the rest of the visit
    arrived: float | None = None  # if an earlier one began it
    earlier_kwh: float = 0.0

    @staticmethod
    def of(start: events.Started, now: float) -> "Session":
        return Session(
            id=start.session,
            charger=start.charger,
            connector=start.connector,
            id_tag=start.id_tag,
            started=now,
            authorized=start.authorized,
            charger_started=start.charger_time,
            register=Register(start.meter_wh, start.meter_wh),
            priority=start.priority,
            driver=start.driver,
            forwarded=start.forwarded,
            adopted=start.adopted,
            foreign_id=start.foreign_id,
        )

    @property
    def transaction_id(self) -> int | str | None:
        """By which its charger knows it."""
        if self.trail:
            return self.trail.name
        return self.foreign_id if self.adopted else self.id

    @property
    def may_charge(self) -> bool:
        return self.authorized and not (self.trail and (self.trail.released or self.trail.barred))

    @property
    def awaits_tag(self) -> bool:
        """Whether it began with none, and has had none since."""
        trail = self.trail
        return trail is not None and trail.start_heard and not (trail.tag_heard or trail.released)

    @property
    def has_ended(self) -> bool:
        """By its charger's word."""
        return self.stopped is not None and not self.estimated

    @property
    def is_metered_in_part(self) -> bool:
        """Whether the register is not known at its start, or else at its end."""
        if self.trail is None or self.adopted:
            return self.adopted
        lacks_end = self.has_ended and self.meter_stop_wh is None
        return bool(self.connector) and (self.register.start_wh is None or lacks_end)

    @property
    def is_inexact(self) -> bool:
        """Whether its energy is shown as an estimate."""
        return self.estimated or self.is_metered_in_part or self.register.stuck

    @property
    def takes_readings(self) -> bool:
        """The register at its stop is the last word."""
        return not self.has_ended or (self.trail is not None and self.meter_stop_wh is None)

    @property
    def energy_kwh(self) -> float:
        return self.register.energy_kwh

    @property
    def battery(self) -> Battery:
        battery = Battery(self.capacity_kwh) if self.capacity_kwh else Battery()
        return replace(battery, efficiency=1.0) if self.dc else battery  # metered at the battery

    @property
    def soc(self) -> float | None:
        if self.known_soc is None:
            return None
        since_kwh = self.energy_kwh - self.known_soc_at_kwh
        return min(self.known_soc + since_kwh / self.battery.room_kwh(0.0), 1.0)

    def as_start(self) -> events.Started:
        """At the time of its latest message."""
        return events.Started(
            self.charger,
            self.connector,
            self.id,
            self.id_tag,
            self.authorized,
            meter_wh=self.register.start_wh,
            charger_time=self.trail.time if self.trail else self.charger_started,
            adopted=self.adopted,
        )

    def stands_in_for(self, start: events.Started) -> bool:
        """Whether it was adopted only because that start was late."""
        if not self.adopted or self.stopped is not None:
            return False
        first_wh = self.register.start_wh
        if first_wh is not None and (start.meter_wh or 0.0) > first_wh:
            return False
        if self.charger_started is None or start.charger_time is None:
            return self.foreign_id is None and not self.energy_kwh
        return 0 <= self.charger_started - start.charger_time < WEEK  # or its clock was reset

    def is_long_over(self, now: float) -> bool:
        """By its charger's word, and for so long that no message of it is still on its way."""
        heard_at = self.stop_heard_at or self.stopped or now
        return not self.estimated and now > heard_at + LONG_OVER_SECONDS

    def set_soc(self, soc: float) -> None:
        self.known_soc = soc
        self.known_soc_at_kwh = self.energy_kwh

    def continue_visit(self, earlier: "Session") -> None:
        self.arrived = earlier.arrived or earlier.started
        self.earlier_kwh = earlier.earlier_kwh + earlier.energy_kwh
        self.stated_departure = earlier.stated_departure
        self.stated_at = earlier.stated_at
        self.stated_kwh = earlier.stated_kwh
        self.departure_source = earlier.departure_source
        self.target_source = earlier.target_source
        self.priority = earlier.priority
        self.known_soc = earlier.soc
        self.soc_stated = earlier.soc_stated
        self.capacity_kwh = earlier.capacity_kwh
        self.stated_range_a = earlier.stated_range_a

    def take_input(self, said: events.DriverInput, now: float) -> None:
        if said.departure is not None:
            self.stated_departure = said.departure
            self.departure_source = "stated"
            self.stated_at = now
        if said.target_kwh is not None:
            self.stated_kwh = said.target_kwh
            self.target_source = "stated"
        if said.forget_target or (said.soc is not None and self.target_source != "stated"):
            self.stated_kwh = None
            self.target_source = "stated"
        self.soc_stated |= said.soc is not None
        if said.soc is not None:
            self.set_soc(said.soc)
        self.capacity_kwh = said.capacity_kwh or self.capacity_kwh
        self.priority = said.priority or self.priority

    def take_news(self, news: events.TransactionNews, bearer: events.Bearer | None) -> None:
        """Whatever it adds to what is known."""
        assert self.trail
        if news.begins and not self.trail.start_heard and news.charger_time is not None:
            self.charger_started = news.charger_time
        better = self.trail.begin_guessed and not news.begin_guessed
        if news.begin_wh is not None and (self.register.start_wh is None or better):
            self.register.begin(news.begin_wh)
            self.trail.begin_guessed = news.begin_guessed
        if bearer:
            self.trail.token_type = news.token_type
            self.id_tag = bearer.id_tag
            self.authorized = bearer.authorized
            self.priority = bearer.priority
            self.driver = bearer.driver
        self.trail.follow(news)
        self.connector = news.connector or self.connector
        runs_as_adopted = self.adopted and (self.stopped is None or self.has_ended)
        lacks_its_start = self.register.start_wh is None or runs_as_adopted
        self.adopted = lacks_its_start and not self.trail.start_heard

    def take_trip(self, trip: Trip | None, now: float) -> bool:
        """For whatever its driver has not said. Returns whether anything has changed."""
        before = self.stated_departure, self.departure_source, self.stated_kwh, self.target_source
        if self.stated_departure is None or self.departure_source != "stated":
            self.stated_departure = trip.departure if trip else None
            self.departure_source = trip.source if trip else "stated"
        if not self.soc_stated if self.stated_kwh is None else self.target_source != "stated":
            self.stated_kwh = trip.target_kwh if trip else None
            self.target_source = trip.source if trip and trip.target_kwh else "stated"
        if self.stated_departure != before[0]:
            self.stated_at = now
        after = self.stated_departure, self.departure_source, self.stated_kwh, self.target_source
        return after != before

    def take_stop(self, stop: events.Stopped, now: float) -> None:
        """The charger's word replaces an estimate; a repeat changes nothing."""
        if self.has_ended:
            return
        self.register.stop(stop.meter_wh)
        self.meter_stop_wh = stop.meter_wh
        self.stopped = self.stopped or now
        self.stop_heard_at = now
        self.charger_stopped = stop.charger_time
        self.stop_reason = stop.reason
        self.estimated = False

    def compare_cost(self, prices: Prices, kw: float) -> None:
        if self.cost is not None and self.energy_kwh > 0:
            seconds = min(3600 * self.energy_kwh / kw, (self.stopped or 0.0) - self.started, WEEK)
            self.cost_at_once = self.energy_kwh * prices.mean(
                self.started, self.started + max(seconds, 1)
            )

    def add_cost(self, prices: Prices, time: float) -> None:
        """Of the energy that has no cost yet, at the price of that time."""
        if prices.known:
            self.currency = prices.tariff.currency
            self.cost = (self.cost or 0.0) + (self.energy_kwh - self.costed_kwh) * prices.at(time)
        self.costed_kwh = self.energy_kwh
