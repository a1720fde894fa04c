"""Plug cars into a simulated fleet, and ask the API what became of them."""

import httpx

from simulators.car import Car
from testbed.sites import TOKEN


class SiteDriver:
    def __getitem__(self, number):
        return self.fleet.stations[f"CP-{number}"]

    def plug(self, *numbers, kwh=200, connector=1, tag="TAG", **car):
        for number in numbers:
            self[number].plug(Car(kwh, **{"phases": self[number].phases} | car), tag, connector)

    def amps(self):
        return [
            round(o.amps, 1) for station in self.fleet.stations.values() for o in station.outlets
        ]

    async def items(self, path):
        page = (await self.api.get(path)).raise_for_status().json()
        return page["items"] + (await self.items(page["next"]) if page["next"] else [])

    async def session(self, number):
        return next(s for s in await self.items("sessions") if s["charger"] == f"CP-{number}")

    async def problems(self, number):
        return " ".join((await self.api.get(f"chargers/CP-{number}")).json()["problems"])

    async def log(self):
        return " ".join(event["text"] for event in await self.items("events"))

    def assert_safe(self):
        """By the simulator's own meters and schema checks."""
        assert self.fleet.meters.overload_a == 0
        assert [s.uplink.invalid for s in self.fleet.stations.values() if s.uplink.invalid] == []


def client(port, tls=None, site="depot", **options):
    return httpx.AsyncClient(
        base_url=f"http{'s' if tls else ''}://127.0.0.1:{port}/api/sites/{site}/",
        verify=tls or False,  # loading the system's roots takes longer than most tests
        headers={"Authorization": f"Bearer {TOKEN}"},
        timeout=60,
        trust_env=False,
        **options,
    )
