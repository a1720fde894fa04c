"""One car's stay: the transaction, what the driver said, and what is known of the car."""

from dataclasses import dataclass, field

from csms.control.car import Car
from csms.control.register import Register
from optimizer import Battery
from optimizer.problem import Floats


@dataclass(frozen=True, slots=True, eq=False)
class Outlook:
    """Weighted ways in which a session may turn out, by departure."""

    departures: Floats
    needs_kwh: Floats
    weights: Floats
    learned: bool
    personal: bool  # it rests on this driver's word or habits


@dataclass(frozen=True, slots=True)
class Expectation:
    """What the planner works towards."""

    departure: float
    target_kwh: float
    made_at: float
    sure_until: float | None = None  # charging may be put off until then, and no further
    certain: bool = False


@dataclass(slots=True, eq=False)
class Session:
    id: int
    charger: str
    connector: int
    id_tag: str
    started: float
    authorized: bool = True
    charger_started: float | None = None
    stopped: float | None = None
    charger_stopped: float | None = None
    stop_reason: str = ""
    estimated: bool = False  # closed without the charger's word
    filled: bool = False  # the car took all that it wanted
    register: Register = field(default_factory=Register)
    cost: float | None = None
    costed_kwh: float = 0.0
    stated_departure: float | None = None
    stated_at: float = 0.0
    stated_kwh: float | None = None
    priority: float = 1.0
    known_soc: float | None = None
    known_soc_at_kwh: float = 0.0
    capacity_kwh: float | None = None

    # The rest is not stored: it is learned again after a restart.
    car: Car = field(default_factory=Car)
    outlook: Outlook | None = None
    expected: Expectation | None = None
    power_kw: float = 0.0
    draw_a: float | None = None
    read_at: float | None = None
    asked_at: float = 0.0
    triggered: bool = False  # the next reading is one that we asked for
    unmetered_kwh: float = 0.0  # assumed since the last reading
    accrued_at: float = 0.0
    average_from: tuple[float, float] | None = None  # time and kWh, where no power is reported
    soc_from: tuple[float, float] | None = None  # the first state of charge that was reported
    limit_since: float = 0.0
    before_a: float = 0.0  # the limit before that
    switched_at: float | None = None  # when it last went on or off; None until first on
    turn: float = 0.0  # its place in the queue when cars take turns
    distrusted: bool = False  # its charger has ignored a limit

    @property
    def energy_kwh(self) -> float:
        return self.register.energy_kwh

    @property
    def delivered_kwh(self) -> float:
        return self.register.energy_kwh + self.unmetered_kwh

    @property
    def battery(self) -> Battery:
        return Battery(self.capacity_kwh) if self.capacity_kwh else Battery()

    @property
    def soc(self) -> float | None:
        if self.known_soc is None:
            return None
        since_kwh = self.energy_kwh - self.known_soc_at_kwh
        return min(self.known_soc + since_kwh / self.battery.room_kwh(0.0), 1.0)

    def set_soc(self, soc: float) -> None:
        self.known_soc, self.known_soc_at_kwh = soc, self.energy_kwh

    def shift_timers(self, seconds: float) -> None:
        self.asked_at += seconds
        self.accrued_at += seconds
        self.limit_since += seconds
        self.turn += seconds
        self.car.retry_at += seconds
        self.car.offer_more_at += seconds
        self.read_at = self.read_at and self.read_at + seconds
        self.switched_at = self.switched_at and self.switched_at + seconds
        self.average_from = None
