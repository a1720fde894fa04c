"""Which session a charger means. One that another server started goes by that server's id."""

import math

from csms.control import events
from csms.control.driver.reports import Naming
from csms.control.records.session import Session
from csms.runtime.reception.starts import Starts
from csms.runtime.site.site import Site


class Names:
    """Looks ids up, and has a running transaction adopted if its id is not known."""

    def __init__(self, site: Site, starts: Starts) -> None:
        self._site = site
        self._starts = starts
        self._looked_up: dict[str, tuple[int, Session | None]] = {}  # the last, for each charger

    async def find(self, name: str, naming: Naming, stop: events.Stopped | None) -> Session | None:
        """It may wait for the database."""
        charger = self._site.status().charger(name)
        number = naming.transaction
        adopted = charger.adopted_sessions
        if session := next((each for each in adopted if each.foreign_id == number), None):
            return session
        if (session := charger.recent_session(number)) is None:
            if stop or self._looked_up.get(name, (None,))[0] != number:
                self._looked_up[name] = number, await self._site.stored_session(name, number)
            session = charger.recent_session(number) or self._looked_up[name][1]
        if session and not session.adopted:  # the charger has never heard an adopted one's id
            return session
        unnamed = [
            each
            for each in adopted
            if each.foreign_id is None and (stop or naming.connector in (0, each.connector))
        ]
        if session := min(unnamed, key=lambda each: _distance(each, stop), default=None):
            self._site.tell(events.Named(name, session.id, number))
        return session

    async def adopt_named(self, reading: events.Reading) -> Session | None:
        """The reading names a transaction that is not known."""
        charger = self._site.status().charger(reading.charger)
        only = 1 if len(charger.connectors) == 1 else 0
        connector = charger.connector(reading.connector or only)
        if connector is None or not connector.runs_stranger(reading):
            return None
        await self._adopt(charger.id, connector.number, reading)
        return next((s for s in charger.adopted_sessions if s.foreign_id == reading.session), None)

    async def adopt_unclaimed(self, name: str, number: int, reading: events.Reading | None) -> None:
        """If that connector has long been busy with no session."""
        connector = self._site.status().charger(name).connector(number)
        if connector and connector.unclaimed:
            await self._adopt(name, number, reading)

    async def _adopt(self, name: str, connector: int, reading: events.Reading | None) -> None:
        start = events.Started(
            name,
            connector,
            session=0,
            authorized=not self._site.status().charger(name).retired,
            meter_wh=reading.energy_wh if reading else None,
            charger_time=reading.charger_time if reading else None,
            adopted=True,
            foreign_id=reading.session if reading else None,
        )
        await self._starts.adopt(start)


def _distance(session: Session, stop: events.Stopped | None) -> tuple[bool, float]:
    """A stop names no connector, but each has a meter of its own."""
    last_wh = session.register.last_wh
    known = stop is not None and stop.meter_wh is not None and last_wh is not None
    gap_wh = abs((stop.meter_wh or 0.0) - (last_wh or 0.0)) if stop and known else math.inf
    return session.stopped is not None and not session.estimated, gap_wh
