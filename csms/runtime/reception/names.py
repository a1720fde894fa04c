"""Which session a charger means. One that another server started goes by that server's id."""

from csms.control import events
from csms.control.driver.reports import Naming
from csms.control.records.session import Session
from csms.control.status.charger import ChargerStatus
from csms.runtime.reception.namesakes import AFTERMATH_SECONDS
from csms.runtime.reception.starts import Starts
from csms.runtime.site.site import Site

METER_SLACK_WH = 100  # some registers count in tenths of a kWh


class Names:
    """Looks ids up, and has a running transaction adopted if its id is not known."""

    def __init__(self, site: Site, starts: Starts) -> None:
        self._site = site
        self._starts = starts
        self._looked_up: dict[str, tuple[int, Session | None]] = {}  # the last, for each charger
        site.on_removal.append(self._forget)

    async def find(self, name: str, naming: Naming, stop: events.Stopped | None) -> Session | None:
        """It may wait for the database, and may give an adopted session the id that it lacked."""
        charger = self._site.status().charger(name)
        number = naming.transaction
        adopted = charger.adopted_sessions
        for each in adopted:
            if each.foreign_id == number:
                return each
        if (session := charger.recent_session(number)) is None:
            if stop or self._looked_up.get(name, (None,))[0] != number:
                self._looked_up[name] = number, await self._site.stored_session(name, number)
            session = charger.recent_session(number) or self._looked_up[name][1]
        # The charger has never heard an adopted one's id.
        if (
            session
            and not session.adopted
            and not self._is_namesake(charger, session, naming, stop)
        ):
            return session
        unnamed = [each for each in adopted if each.foreign_id is None]
        if stop:
            session = _stopped_by(stop, unnamed, charger, self._site.clock.now())
        else:
            connector = naming.connector or int(len(charger.connectors) == 1)
            session = next((each for each in unnamed if each.connector == connector), None)
        if session:
            self._site.tell(events.Named(name, session.id, number))
        return session

    def _forget(self, charger: str) -> None:
        self._looked_up.pop(charger, None)

    def _last_looked_up(self, reading: events.Reading) -> Session | None:
        number, session = self._looked_up.get(reading.charger, (None, None))
        return session if number == reading.session else None

    def _is_namesake(
        self, charger: ChargerStatus, session: Session, naming: Naming, stop: events.Stopped | None
    ) -> bool:
        """Whether that session is long over, and another server has given its id again."""
        if not session.is_long_over(self._site.clock.now()):
            return False
        if stop:
            return session.meter_stop_wh not in (None, stop.meter_wh)
        connector = charger.connector(naming.connector)
        return bool(connector and connector.state.busy and connector.session_id is None)

    async def adopt_named(self, reading: events.Reading) -> Session | None:
        """The reading names a transaction that is not known."""
        charger = self._site.status().charger(reading.charger)
        only = 1 if len(charger.connectors) == 1 else 0
        connector = charger.connector(reading.connector or only)
        if connector is None or not connector.runs_stranger(reading):
            return None
        known = charger.recent_session(reading.session) or self._last_looked_up(reading)
        if known and _is_last_of(reading, known):  # and has been in a queue since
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


def _is_last_of(reading: events.Reading, session: Session) -> bool:
    """By the charger's clock and by its register, since a clock may have been reset."""
    if session.charger_stopped is None or reading.charger_time is None or session.adopted:
        return False
    at_its_stop = abs(reading.charger_time - session.charger_stopped) <= AFTERMATH_SECONDS
    return at_its_stop and reading.energy_wh in (None, session.meter_stop_wh)


def _stopped_by(
    stop: events.Stopped, unnamed: list[Session], charger: ChargerStatus, now: float
) -> Session | None:
    """A stop names no connector, and it frees current. So in doubt it is nobody's."""
    fitting = [each for each in unnamed if _meter_fits(stop, each, charger, now)]
    idle = {each.number for each in charger.connectors if each.state.idle}
    if ended := [each for each in fitting if each.stopped is not None or each.connector in idle]:
        return min(ended, key=lambda each: abs((stop.meter_wh or 0) - (each.register.last_wh or 0)))
    return fitting[0] if fitting and len(charger.connectors) == 1 else None


def _meter_fits(stop: events.Stopped, session: Session, charger: ChargerStatus, now: float) -> bool:
    """Whether that session's meter can have come to the stop's value, as far as is known."""
    register = session.register
    if stop.meter_wh is None or register.last_wh is None:
        return True
    seconds = now - session.started
    if stop.charger_time and register.latest_time:
        seconds = min(seconds, abs(stop.charger_time - register.latest_time))
    most_wh = charger.hookup.max_a * charger.hookup.kw_per_a() * seconds / 3.6
    return -METER_SLACK_WH <= stop.meter_wh - register.last_wh <= most_wh + METER_SLACK_WH
