"""What is replayed, and what comes of it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from csms.config.hookup import Hookup
from csms.config.site import SiteFile
from csms.control.prices import PEAK_SECONDS, Prices
from csms.control.records.visit import Visit
from csms.control.series import Series
from optimizer.live.slot import Decision
from optimizer.problem import Floats
from simulators.stay import Knows, Parked, Stay

Segment = tuple[float, float, str, float]  # start, end, the stay's id, mean kW


@dataclass(frozen=True)
class Study:
    config: SiteFile
    parked: list[Parked]
    history: list[Stay] = field(default_factory=list)
    skipped: int = 0
    day_ahead: Series = field(default_factory=Series)
    base_kw: Series = field(default_factory=Series)

    @property
    def start(self) -> float:
        return min((p.stay.arrival for p in self.parked), default=0.0)

    @property
    def end(self) -> float:
        return max((p.stay.departure for p in self.parked), default=0.0)

    @property
    def limit_kw(self) -> float:
        site = self.config.site
        return sum(site.amps(site)) * site.line_volts / 1000

    @property
    def prices(self) -> Prices:
        prices = Prices(self.config)
        prices.day_ahead = self.day_ahead
        return prices

    def past_visits(self, knows: Knows) -> list[Visit]:
        """The history, in the order of departure. A stay that names no charger of the site is
        taken to have been on its commonest kind."""
        hookups = {each.id: Hookup.of(each, self.config.site) for each in self.config.chargers}
        if not hookups:
            return []
        usual = Counter(hookups.values()).most_common(1)[0][0]
        stays = sorted(self.history, key=lambda stay: stay.departure)
        return [stay.visit(knows, hookups.get(stay.charger, usual)) for stay in stays]

    def with_limit(self, limit_kw: float) -> "Study":
        site = self.config.site.model_copy(update={"limit_a": None, "limit_kw": limit_kw})
        return replace(self, config=self.config.model_copy(update={"site": site}))


@dataclass
class Result:
    study: Study
    policy: str
    knows: str
    trace: list[Segment]
    peak_kw: float
    overload_a: float = 0.0
    pauses: int = 0
    promises: dict[str, float | None] = field(default_factory=dict)
    decisions: list[Decision] = field(default_factory=list)  # SCIP's
    counted_slots: tuple[int, int] | None = None  # decided and bettered, from a server that ran it

    @property
    def label(self) -> str:
        is_told = self.policy in ("planned", "edf") or ":" in self.policy
        return f"{self.policy} ({self.knows})" if is_told else self.policy

    def delivered_kwh(self) -> dict[str, float]:
        delivered: dict[str, float] = defaultdict(float)
        for start, end, name, kw in self.trace:
            delivered[name] += kw * (end - start) / 3600
        return delivered

    def shortfalls_kwh(self) -> list[float]:
        delivered = self.delivered_kwh()
        return [max(p.stay.energy_kwh - delivered[p.stay.id], 0.0) for p in self.study.parked]

    @property
    def percent(self) -> float:
        needed = sum(p.stay.energy_kwh for p in self.study.parked)
        return 100 * (1 - sum(self.shortfalls_kwh()) / needed) if needed else 100.0

    def load_kw(self, edges: Floats) -> Floats:
        """The cars' mean power between each pair of edges."""
        if not self.trace:
            return np.zeros(len(edges) - 1)
        steps = sorted(s for a, b, _, kw in self.trace for s in ((a, kw), (b, -kw)))
        times, changes = np.array(steps).T
        energy = np.concatenate([[0], np.cumsum(np.cumsum(changes)[:-1] * np.diff(times))])
        return np.asarray(np.diff(np.interp(edges, times, energy)) / np.diff(edges))

    def summary(self) -> dict[str, object]:
        study, short = self.study, self.shortfalls_kwh()
        gains = [decision.gain > 0 for decision in self.decisions]
        decided, bettered = self.counted_slots or (len(gains), sum(gains))
        return {
            "policy": self.policy,
            "knows": self.knows,
            "sessions": len(study.parked),
            "skipped": study.skipped,
            "needed_kwh": round(sum(p.stay.energy_kwh for p in study.parked), 3),
            "delivered_kwh": round(sum(self.delivered_kwh().values()), 3),
            "delivered_percent": round(self.percent, 3),
            "rms_shortfall_kwh": round(math.sqrt(sum(s * s for s in short) / (len(short) or 1)), 4),
            "peak_kw": round(self.peak_kw, 3),
            "limit_kw": round(study.limit_kw, 3),
            "overload_a": round(self.overload_a, 3),
            "pauses": self.pauses,
            "promises": self.promises or None,
            "scip_slots": decided,
            "scip_bettered": bettered,
        } | dict(self._money())

    def _money(self) -> Iterator[tuple[str, float]]:
        """The cars' part of the bill: their energy, and what they add to each month's peak."""
        study, prices = self.study, self.study.prices
        if not study.parked or not (
            prices.known or study.base_kw.values or prices.tariff.peak_per_kw
        ):
            return
        first = study.start // PEAK_SECONDS * PEAK_SECONDS
        quarters = math.ceil((study.end - first) / PEAK_SECONDS) or 1
        edges = first + np.arange(3 * quarters + 1) * PEAK_SECONDS / 3
        cars = self.load_kw(edges)
        base = np.array([study.base_kw.repeating(time) for time in edges[:-1]])
        sun = np.minimum(cars, np.maximum(-base, 0))
        price = np.array([prices.at(time) for time in edges[:-1]])
        cost = (
            ((cars - sun) @ price + sun.sum() * prices.tariff.export_price)
            * np.diff(edges)[0]
            / 3600
        )
        zone = study.config.site.zone
        months = np.array([f"{datetime.fromtimestamp(t, zone):%Y-%m}" for t in edges[:-1:3]])
        alone, together = (
            base.reshape(-1, 3).mean(axis=1),
            (base + cars).reshape(-1, 3).mean(axis=1),
        )
        for month in set(months):
            peak_kw = [load[months == month].max(initial=0) for load in (alone, together)]
            cost += prices.tariff.peak_per_kw * (peak_kw[1] - peak_kw[0])
        if prices.known or prices.tariff.peak_per_kw:
            yield "cost", round(float(cost), 4)
        yield "site_peak_kw", round(float(together.max()), 3)
