"""A session while its car is there. Only its record is stored; the rest is learned again."""

import math
from dataclasses import dataclass, field

from csms.control.chargers.charger import Connector
from csms.control.sessions.car import Car
from csms.control.sessions.session import Session


@dataclass(slots=True)
class Metering:
    """The latest readings, and the energy that is assumed to have flowed since."""

    power_kw: float = 0.0
    draw_a: float | None = None
    highest_kw: float = 0.0
    held_back: bool = True  # at that power it was the limit that held it, not the car
    read_at: float | None = None
    interval_seconds: float = 0.0  # between the last two
    asked_at: float = 0.0
    resent_at: float = -math.inf  # the limit, because no current flowed under it
    triggered: bool = False  # the next reading is one that we asked for
    unmetered_kwh: float = 0.0
    accrued_at: float = 0.0
    average_from: tuple[float, float] | None = None  # time and kWh, where no power is reported


@dataclass(slots=True)
class Switching:
    """When the car's limit last changed."""

    limit_since: float = 0.0
    before_a: float = 0.0  # the limit before that
    switched_at: float | None = None  # when it last went on or off; None until first on
    turn: float = 0.0  # its place in the queue when cars take turns


@dataclass(slots=True, eq=False)
class ActiveSession:
    record: Session
    connector: Connector
    car: Car
    metering: Metering = field(default_factory=Metering)
    switching: Switching = field(default_factory=Switching)
    revision: int = 0  # goes up with each piece of news that outdates a forecast
    closed_by_its_clock: float | None = None  # if a status closed it
    times_reopened: int = 0
    false_status: str = ""  # readings have belied it, so a repeat of it means nothing

    @property
    def id(self) -> int:
        return self.record.id

    @property
    def delivered_kwh(self) -> float:
        return self.record.earlier_kwh + self.record.energy_kwh + self.metering.unmetered_kwh

    @property
    def kw_per_a(self) -> float:
        phases = len(self.car.phases) or (1 if self.connector.phasing.single else 0)
        return self.connector.charger.hookup.kw_per_a(phases)

    @property
    def taper(self) -> tuple[float, float] | None:
        """The paper's α and β at its state of charge, scaled up for a car that has outrun them."""
        if (soc := self.record.soc) is None:
            return None
        battery, scale = self.record.battery, self.car.outruns
        return scale * battery.cap_kw(soc), scale * battery.taper_kw_per_kwh

    @property
    def free_kw(self) -> float:
        """What it would draw with no limit."""
        if not self.metering.held_back:
            return self.metering.highest_kw
        hookup = self.connector.charger.hookup
        return hookup.max_a * (
            hookup.kw_per_a() if self.connector.phasing.single else self.kw_per_a
        )

    def power_kw(self, limit_a: float) -> float:
        """As last measured; if not measured under this limit, all that it may take."""
        metering = self.metering
        measured = metering.read_at is not None and metering.read_at >= self.switching.limit_since
        if self.car.rests:
            return 0.0
        return metering.power_kw if measured else min(limit_a, self.car.cap_a) * self.kw_per_a

    def accrue(self, limit_a: float, now: float) -> None:
        metering = self.metering
        hours = max(now - metering.accrued_at, 0.0) / 3600
        metering.unmetered_kwh += self.power_kw(limit_a) * hours
        metering.accrued_at = now

    def shift_timers(self, seconds: float) -> None:
        metering, switching = self.metering, self.switching
        metering.asked_at += seconds
        metering.accrued_at += seconds
        metering.resent_at += seconds
        metering.read_at = metering.read_at and metering.read_at + seconds
        metering.average_from = None
        switching.limit_since += seconds
        switching.turn += seconds
        switching.switched_at = switching.switched_at and switching.switched_at + seconds
        self.car.retry_at += seconds
        self.car.offer_more_at += seconds
