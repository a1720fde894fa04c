"""A driver's name for the sessions that a tag had while it had none."""

import asyncio
import math
from collections.abc import Mapping
from functools import partial

from csms.control import events
from csms.operations.views.months import bounds
from csms.runtime.site.site import Site
from csms.store import records


def in_open_month(site: Site, drivers: Mapping[str, str]) -> None:
    """A closed month stays as it is."""
    _, start, _ = bounds(site, None)
    between(site, drivers, start, math.inf)


def between(site: Site, drivers: Mapping[str, str], since: float, until: float) -> None:
    """It is stored with the site's next commit."""
    if drivers:
        site.tell(events.DriversNamed(drivers, since, until))
        job = partial(
            records.name_drivers, site=site.name, drivers=drivers, since=since, until=until
        )
        site.journal.run(job).add_done_callback(_overlook)


def _overlook(job: asyncio.Future[None]) -> None:
    """The door tells of a commit that has failed."""
    if not job.cancelled():
        job.exception()
