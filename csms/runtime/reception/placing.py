"""Which connector a transaction is on, when none of its messages so far has said.

Only the first names it (E01.FR.16), and that may have gone to another server. After a wrong
guess its limits are refused, and its car keeps the default until a message names the right one.
"""

from csms.control.commands import AskForReading, AskForStatus
from csms.control.events import Noticed, Reading, TransactionNews
from csms.control.records.session import Session
from csms.control.timekeeping import LONG_AGO, Elapsed
from csms.runtime.site.site import Site

ASK_SECONDS = 60  # between two questions to one charger
PATIENCE_SECONDS = 30  # for a late start, or for the registers, before any other sign will do
UNPLACED = (
    "It has not said which connector a running transaction is on, so that car gets only what a new "
    "one does. Have its driver plug in again, or switch on TriggerMessage in its settings."
)


class Placing:
    """Goes by each connector's register, or else takes the only one that is left."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._asked_at: dict[str, Elapsed] = {}
        self._registers: dict[str, dict[int, float]] = {}  # by charger and connector, since then

    def see_reading(self, reading: Reading) -> None:
        """One that names no transaction."""
        registers = self._registers.get(reading.charger)
        if registers is not None and reading.connector in registers and reading.energy_wh:
            registers[reading.connector] = reading.energy_wh

    def connector_of(self, session: Session, news: TransactionNews) -> int:
        """0 while it is not known."""
        charger = self._site.status().charger(news.charger)
        if not news.runs:
            return 0
        if len(charger.connectors) == 1:
            return 1
        left = [
            each.number for each in charger.connectors if each.has_a_car and not each.session_id
        ]
        if news.offline or news.ends or not left:
            return 0
        registers = self._registers.get(charger.id, {})
        if news.latest_wh is not None and all(registers.get(each) for each in left):
            most_w = charger.hookup.max_a * charger.hookup.watts_per_a[-1]
            reach_wh = most_w * 2 * ASK_SECONDS / 3600  # the two readings are no further apart
            gaps = sorted((abs(registers[each] - news.latest_wh), each) for each in left)
            if gaps[0][0] <= reach_wh and all(gap > 2 * gaps[0][0] for gap, _ in gaps[1:]):
                return gaps[0][1]
        elif len(left) == 1 and self._site.clock.now() > session.started + PATIENCE_SECONDS:
            return left[0]
        elif self._site.clock.now() > session.started + PATIENCE_SECONDS:
            self._site.tell(Noticed(charger.id, "unplaced", UNPLACED))
        self._ask(charger.id, left)
        return 0

    def forget(self, charger: str) -> None:
        self._asked_at.pop(charger, None)
        self._registers.pop(charger, None)

    def _ask(self, charger: str, connectors: list[int]) -> None:
        now = self._site.clock.elapsed()
        if now >= self._asked_at.get(charger, LONG_AGO) + ASK_SECONDS:
            self._asked_at[charger] = now
            self._registers[charger] = dict.fromkeys(connectors, 0.0)
            self._site.spawn(self._ask_in_turn(charger, connectors))

    async def _ask_in_turn(self, charger: str, connectors: list[int]) -> None:
        """A question for a status brings a message of the transaction too."""
        for connector in connectors:
            await self._site.attempt(charger, AskForReading(connector))
        for connector in connectors:
            await self._site.attempt(charger, AskForStatus(connector))
