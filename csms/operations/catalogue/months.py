"""A month, written like 2026-11. None is the present one."""

import asyncio
from dataclasses import dataclass

from csms.operations import naming
from csms.operations.operation import Change, Place, Read
from csms.operations.views import View, months


@dataclass(frozen=True)
class ReadStatement(Read[View]):
    """The sessions that ended in that month, for each driver, or each tag that has none."""

    month: str | None

    async def run_at(self, place: Place) -> View:
        return await asyncio.to_thread(months.statement, place.site, self.month)


@dataclass(frozen=True)
class ReadReport(Read[View]):
    """Energy, peak, cost against charging at once, who left full, and promises kept."""

    month: str | None

    async def run_at(self, place: Place) -> View:
        return await asyncio.to_thread(months.report, place.site, self.month)


@dataclass(frozen=True)
class NameDrivers(Change[None]):
    """That month's sessions with no driver get the one that their tag has now."""

    month: str | None

    async def run_at(self, place: Place) -> None:
        month, start, end = months.bounds(place.site, self.month)
        naming.between(place.site, place.site.tags.drivers(), start, end)
        place.record(f"Gave the sessions of {month} that had no driver their tags' present ones")
