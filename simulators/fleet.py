"""A site's chargers, with cars that come and go, and meters on its circuits."""

import asyncio
import contextlib
from collections import deque
from collections.abc import AsyncIterator, Callable, Container, Iterable
from dataclasses import dataclass

from csms.config.site import SiteFile
from simulators.car import Car
from simulators.charger.models import AnyQuirk, make_station
from simulators.charger.outlet import Outlet
from simulators.clamp_meters import ClampMeters, Load
from simulators.stay import Parked
from simulators.study import Segment


@dataclass(eq=False)
class Present:
    parked: Parked
    car: Car
    outlet: Outlet
    traced_at: float
    traced_kwh: float = 0.0
    was_on: bool = False


class Fleet:
    def __init__(
        self,
        config: SiteFile,
        now: Callable[[], float],
        parked: Iterable[Parked] = (),
        quirks: Iterable[AnyQuirk] = (),
        ocpp201: Container[str] = (),
    ) -> None:
        """The chargers whose ids are in `ocpp201` speak that version."""
        site, self._now = config.site, now
        self.stations = {
            table.id: make_station(table, site, now, quirks, ocpp201=table.id in ocpp201)
            for table in config.chargers
        }
        for station in self.stations.values():
            station.on_change = self._observe
        self.meters = ClampMeters(config)
        self.present: list[Present] = []
        self.trace: list[Segment] = []
        self.pauses = 0
        self.outages: dict[str, list[float]] = {}  # by charger: from when until when
        self._tag = site.tags[0] if site.tags else None
        self._coming = deque(p for p in parked if p.stay.departure > p.stay.arrival)

    @property
    def busy(self) -> bool:
        return any(station.uplink.busy for station in self.stations.values())

    @property
    def finished(self) -> bool:
        return not self._coming and not self.present

    @contextlib.asynccontextmanager
    async def connected(self, url: str) -> AsyncIterator[None]:
        tasks = [asyncio.create_task(station.run(url)) for station in self.stations.values()]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            for result in await asyncio.gather(*tasks, return_exceptions=True):
                if isinstance(result, Exception):
                    raise result

    def tick(self) -> None:
        now = self._now()
        for station in self.stations.values():
            station.tick()
        for name, (start, end) in self.outages.items():
            if start <= now < end:
                self.stations[name].uplink.drop(stay_offline=True)
            else:
                self.stations[name].uplink.restore()
        for present in list(self.present):
            leaves = now >= present.parked.stay.departure
            on = present.outlet.allowed_a > 0
            if present.was_on and not on and not present.car.full:
                self.pauses += 1
            present.was_on = on
            if leaves:
                self.stations[present.parked.charger.id].unplug(present.parked.connector)
                self.present.remove(present)
            if leaves or now // 300 > present.traced_at // 300:
                self._trace(present, now)
        while self._coming and self._coming[0].stay.arrival <= now:
            if (parked := self._coming.popleft()).stay.departure > now:
                station = self.stations[parked.charger.id]
                car = parked.stay.car(station.phases, station.feed.dc)
                station.plug(
                    car,
                    (self._tag or parked.stay.driver or f"car-{parked.stay.id}")[-20:],
                    parked.connector,
                )
                self.present.append(
                    Present(parked, car, station.outlets[parked.connector - 1], now)
                )

    def loads(self) -> list[Load]:
        return [load for station in self.stations.values() for load in station.loads()]

    def finish(self) -> None:
        """Every car leaves now."""
        self._coming.clear()
        for present in self.present:
            self.stations[present.parked.charger.id].unplug(present.parked.connector)
            self._trace(present, self._now())
        self.present.clear()

    def _trace(self, present: Present, now: float) -> None:
        if (kwh := present.car.drawn_kwh - present.traced_kwh) and now > present.traced_at:
            kw = kwh * 3600 / (now - present.traced_at)
            self.trace.append((present.traced_at, now, present.parked.stay.id, kw))
        present.traced_at, present.traced_kwh = now, present.car.drawn_kwh

    def _observe(self) -> None:
        self.meters.observe(self.loads())
