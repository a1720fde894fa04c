"""A session while its car is there. Only its record is stored; the rest is learned again."""

import math
from dataclasses import dataclass, field

from csms.control.chargers.charger import Connector
from csms.control.events import State
from csms.control.reason import Reason
from csms.control.records.session import NOTHING_KWH, Session
from csms.control.records.traits import Traits
from csms.control.safety.account import CarPhases
from csms.control.sessions.car import Car
from csms.control.timekeeping import LONG_AGO, Elapsed
from optimizer import taper

LOWEST_UPTAKE = 0.2  # one phase of three, drawing a share


@dataclass(slots=True)
class Metering:
    """The latest readings, and the energy that is assumed to have flowed since."""

    power_kw: float = 0.0
    draw_a: float | None = None
    read_at: Elapsed | None = None
    interval_seconds: float = 0.0  # between the last two
    asked_at: Elapsed = LONG_AGO
    unasked_at: Elapsed = LONG_AGO  # when one last came by itself
    resent_at: Elapsed = LONG_AGO  # the limit, because no current flowed under it
    triggered: bool = False  # the next reading is one that we asked for
    unmetered_kwh: float = 0.0
    accrued_at: Elapsed = LONG_AGO
    average_from: tuple[Elapsed, float] | None = None  # time and kWh, where no power is reported


@dataclass(slots=True)
class Switching:
    """When the car's limit last changed."""

    limit_since: Elapsed = LONG_AGO
    before_a: float = 0.0  # the limit before that
    switched_at: Elapsed | None = None  # when it last went on or off; None until first on
    turn: Elapsed = LONG_AGO  # its place in the queue when cars take turns


@dataclass(slots=True, eq=False)
class ActiveSession:
    """Its record, its connector, what has been measured, and what is guessed of its car."""

    record: Session
    connector: Connector
    car: Car
    since: Elapsed  # its start
    metering: Metering = field(default_factory=Metering)
    switching: Switching = field(default_factory=Switching)
    phases_at_close: CarPhases | None = None
    reason: Reason | None = None  # the last allocation's
    resumes: Session | None = None  # the visit's last transaction
    revision: int = 0  # goes up with each piece of news that outdates a forecast
    closed_by_its_clock: float | None = None  # if a status closed it
    times_reopened: int = 0
    false_state: State | None = None  # readings have belied it, so a repeat of it means nothing
    stop_expected_until: Elapsed = LONG_AGO  # Taper has asked for one, in order to wake the car

    @property
    def id(self) -> int:
        return self.record.id

    @property
    def phases(self) -> CarPhases:
        """As measured."""
        return self.phases_at_close or self.connector.account.phases

    def see_rewiring(self) -> None:
        self.car.appetite.see_other_phases()
        if self.phases_at_close:
            self.phases_at_close = CarPhases()

    @property
    def delivered_kwh(self) -> float:
        return self.record.earlier_kwh + self.record.energy_kwh + self.metering.unmetered_kwh

    @property
    def has_had_nothing(self) -> bool:
        return self.record.earlier_kwh + self.record.energy_kwh < NOTHING_KWH

    @property
    def lacking_kwh(self) -> float:
        """Of what its driver has asked for."""
        return max((self.record.stated_kwh or 0.0) - self.delivered_kwh, 0.0)

    @property
    def kw_per_a(self) -> float:
        phases = len(self.phases.known) or (1 if self.connector.phasing.single else 0)
        return self.connector.charger.hookup.kw_per_a(phases)

    @property
    def likely_phases(self) -> frozenset[int]:
        """From a first reading, else from earlier visits. Empty if nothing suggests any."""
        car = self.car
        hookup = self.connector.charger.hookup
        if hookup.dc or self.connector.phasing.single:
            return self.phases.known
        return (
            self.phases.known
            or self.phases.seen
            or frozenset(range(car.known.phases)[: hookup.phases])
        )

    @property
    def proven_a(self) -> float:
        """The highest offer that the car has used. Until its first charge shows that, what it used
        on earlier visits, or else infinite."""
        appetite = self.car.appetite
        remembered_a = 0.0 if self.record.dc else self.car.known.highest_a / appetite.share
        return min(appetite.highest_followed_a or remembered_a or math.inf, appetite.useful_a)

    @property
    def uptake(self) -> float:
        """The share of an offer's power that the car takes, as far as is known."""
        car = self.car
        appetite = car.appetite
        uptake = appetite.share
        if appetite.kw_per_offered_a:
            hookup = self.connector.charger.hookup
            phases = len(self.likely_phases)
            uptake = appetite.kw_per_offered_a / (
                hookup.kw_per_a(phases) if phases else self.kw_per_a
            )
        if appetite.own_a < math.inf and not appetite.taper_slope:
            uptake *= min(appetite.useful_a / car.min_a, 1.0)  # it may not use even the minimum
        return min(max(uptake, LOWEST_UPTAKE), 1.0)

    @property
    def taper(self) -> taper.Taper:
        """From its state of charge, if that is known."""
        if (soc := self.record.soc) is None:
            return ()
        if not self.record.dc:
            return taper.of_battery(self.record.battery, soc)
        return taper.on_dc(self.dc_peak_kw, self.record.battery.capacity_kwh, soc)

    @property
    def dc_peak_kw(self) -> float:
        """As seen on this visit, else on earlier ones, else as is usual for its battery."""
        usual_kw = taper.DC_PEAK_KW_PER_KWH * self.record.battery.capacity_kwh
        return self.car.dc_peak_kw or self.car.known.dc_peak_kw or usual_kw

    @property
    def traits(self) -> Traits:
        """What this visit has shown."""
        car = self.car
        appetite = self.car.appetite
        if self.record.dc:
            return Traits(
                dc_peak_kw=round(car.dc_peak_kw, 1),
                sleeps=car.sleep.sleeps,
                left_asleep=car.sleep.asleep,
                tapered_off=car.tapered_off,
            )
        # A charger with fewer phases does not show whether the car has more.
        all_offered = (
            self.connector.charger.hookup.phases == 3 and not self.connector.phasing.single
        )
        return Traits(
            phases=len(self.phases.known) if all_offered else 0,
            highest_a=round(appetite.highest_a, 1),
            limits_itself=appetite.limits_itself,
            share=round(appetite.share, 2) if appetite.share_tried else 0.0,
            sleeps=car.sleep.sleeps,
            left_asleep=car.sleep.asleep,
            tapered_off=car.tapered_off,
        )

    @property
    def free_kw(self) -> float:
        """What it would draw with no limit."""
        if not self.car.appetite.held_back:
            return self.car.appetite.highest_kw
        hookup = self.connector.charger.hookup
        return hookup.max_a * (
            hookup.kw_per_a() if self.connector.phasing.single else self.kw_per_a
        )

    def expects_stop(self, now: Elapsed) -> bool:
        return now <= self.stop_expected_until

    def power_kw(self, limit_a: float) -> float:
        """As last measured; if not measured under this limit, all that it may take."""
        metering = self.metering
        measured = metering.read_at is not None and metering.read_at > self.switching.limit_since
        if self.car.rests:
            return 0.0
        if measured:
            return metering.power_kw
        appetite = self.car.appetite
        return min(limit_a * appetite.share, appetite.own_a) * self.kw_per_a

    def accrue(self, limit_a: float, now: Elapsed) -> None:
        metering = self.metering
        hours = max(now - metering.accrued_at, 0.0) / 3600
        metering.unmetered_kwh += self.power_kw(limit_a) * hours
        metering.accrued_at = now
