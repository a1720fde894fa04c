"""One tag's bills keep their order across chargers. A back end that hears of a start before the
stop that came first takes the tag for being in use."""

from csms.control.timekeeping import LONG_AGO, Elapsed
from csms.runtime.backend.message import STOP, Message

LONGEST_WAIT_SECONDS = 60  # for another charger's link that gets nothing through
APART_SECONDS = 0.001


class BillOrder:
    """A site's bills that wait, by tag."""

    def __init__(self) -> None:
        self._waiting: dict[str, dict[tuple[str, int], Message]] = {}  # by charger and serial
        self._set_aside_stops: dict[tuple[str, int], str] = {}  # each one's tag
        self._awaited_since: dict[tuple[str, int], Elapsed] = {}
        self._moved_at: dict[str, Elapsed] = {}  # when each charger's queue last did
        self._latest = 0.0

    def stamp(self, now: float) -> float:
        """A new bill's time. It gives the order after a restart, whatever the clock has done."""
        self._latest = max(now, self._latest + APART_SECONDS)
        return self._latest

    def add(self, charger: str, bill: Message) -> None:
        self._latest = max(self._latest, bill.time)
        if bill.tag:
            self._waiting.setdefault(bill.tag, {})[charger, bill.serial] = bill

    def add_set_aside(self, charger: str, bill: Message) -> None:
        if bill.action == STOP:
            self._set_aside_stops[charger, bill.serial] = bill.tag

    def remove(self, charger: str, bill: Message) -> None:
        self._set_aside_stops.pop((charger, bill.serial), None)
        bills = self._waiting.get(bill.tag, {})
        bills.pop((charger, bill.serial), None)
        self._awaited_since.pop((charger, bill.serial), None)
        if not bills:
            self._waiting.pop(bill.tag, None)

    def see_progress(self, charger: str, now: Elapsed) -> None:
        self._moved_at[charger] = now

    def ahead_of(self, charger: str, bill: Message, now: Elapsed) -> dict[str, Elapsed]:
        """The other chargers that must go first, and until when each is waited for."""
        ahead = {}
        for (other, serial), earlier in self._waiting.get(bill.tag, {}).items():
            if other != charger and earlier.time < bill.time and other not in ahead:
                since = self._awaited_since.setdefault((other, serial), now)
                ahead[other] = max(since, self._moved_at.get(other, LONG_AGO))
        waits = ((other, since + LONGEST_WAIT_SECONDS) for other, since in ahead.items())
        return {other: until for other, until in waits if now < until}

    def owes_stop(self, tag: str) -> bool:
        """Whether the back end has yet to hear that a session of that tag has ended."""
        waiting = any(bill.action == STOP for bill in self._waiting.get(tag, {}).values())
        return waiting or tag in self._set_aside_stops.values()
