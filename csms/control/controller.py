"""The one controller: the server, the replay and the property tests all drive this class."""

import math
from collections.abc import Callable, Container, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from csms.config.site import ChargerTable, SiteFile
from csms.control import events, reconfiguring
from csms.control.actions import Action
from csms.control.driver.interface import Driver, MakeDriver
from csms.control.parts import Parts
from csms.control.policy import Policy
from csms.control.reactor import Reactor
from csms.control.records.saved import SavedState
from csms.control.records.session import Session
from csms.control.records.visit import Visit
from csms.control.status.diary import Diary, Note
from csms.control.status.site import SiteStatus
from csms.control.stored import snapshot
from csms.control.timekeeping import Elapsed, Instant


class Changes(NamedTuple):
    """What must go into the next commit."""

    sessions: set[Session]
    chargers: dict[str, Callable[[Instant], dict[str, Any]]]  # each gives its state when asked
    signals: dict[str, Any] | None


class Controller:
    """Tell it what happened with `handle`, then do what `decide` returns.

    Call `decide` again by `wake_at`, even if nothing happens.
    """

    def __init__(
        self,
        config: SiteFile,
        make_driver: MakeDriver,
        policy: Policy = Policy.PLANNED,
        bill_ends: float = math.inf,
        drivers: Mapping[str, MakeDriver] | None = None,
    ) -> None:
        """`bill_ends` is for a replay, which may end before the month does. A charger has
        `make_driver`'s until it connects with another of the protocols in `drivers`."""
        self._parts = Parts(config, make_driver, drivers or {}, policy)
        self._parts.prices.bill_ends = bill_ends
        self._reactor = Reactor(self._parts)
        self._diary = Diary(self._parts)

    @property
    def config(self) -> SiteFile:
        """With the adopted chargers, and without the retired ones."""
        return self._parts.installation.config

    @property
    def chargers(self) -> Container[str]:
        return self._parts.installation.chargers

    @property
    def wake_at(self) -> Elapsed:
        return self._reactor.wake_at

    @property
    def supply_changes_at(self) -> Elapsed:
        """By the timetable, or as a meter falls silent. A decision must not be put off then."""
        return self._reactor.supply_changes_at

    @property
    def has_put_off(self) -> bool:
        """Work that waits for a decision that `has_time`."""
        return self._reactor.has_put_off

    def is_due(self, now: Instant) -> bool:
        """Whether `decide` has anything to do."""
        return self._reactor.is_due(now)

    def handle(self, event: events.Event, now: Instant) -> None:
        self._reactor.handle(event, now)

    def decide(self, now: Instant, *, has_time: bool = True) -> list[Action]:
        """Unless it `has_time`, it follows the plan that it has, and puts off the routine checks
        of chargers that have just booted."""
        return self._reactor.decide(now, has_time=has_time)

    def status(self, now: Instant) -> SiteStatus:
        return SiteStatus(self._parts, now)

    def driver(self, charger: str) -> Driver:
        return self._parts.installation.chargers[charger].driver

    def take_changes(self) -> Changes | None:
        """Since it was last asked."""
        transactions = self._parts.transactions
        installation = self._parts.installation
        if not (transactions.changed or installation.changed or self._reactor.signals_changed):
            return None
        changes = Changes(
            sessions=transactions.changed,
            chargers={c.id: partial(snapshot.dump_charger, c) for c in installation.changed},
            signals=snapshot.dump_signals(self._parts) if self._reactor.signals_changed else None,
        )
        transactions.changed = set()
        installation.changed = set()
        self._reactor.signals_changed = False
        return changes

    def take_notes(self, now: Instant, charger: str | None = None) -> list[Note]:
        """What is new in each session's story, or in those on that charger."""
        return self._diary.look_at(charger, now) if charger else self._diary.look(now)

    def complete(self, session: Session, stop: events.Stopped, now: Instant) -> None:
        """A stop for a session that is so old that only the database still has it."""
        session.take_stop(stop, now.calendar)
        session.add_cost(self._parts.prices, session.stopped or now.calendar)
        self._parts.transactions.changed.add(session)

    def amend(
        self,
        session: Session,
        news: events.TransactionNews,
        bearer: events.Bearer | None,
        now: Instant,
    ) -> None:
        """One whose charger has named it. It need not be one of its connectors' latest."""
        self._reactor.named.amend(session, news, bearer, now)

    def add_reading(self, session: Session, reading: events.Reading, now: Instant) -> None:
        """To such a one that is not a connector's latest."""
        self._reactor.named.add_reading(session, reading, now)

    def take_up(self, session: Session, now: Instant) -> None:
        """Such a one is the one that runs on its connector now."""
        self._reactor.take_up(session, now)

    def recall(self, visit: Visit) -> None:
        """Learn from one that it has not seen for itself."""
        self._parts.forecasts.history.add(visit)

    def start_from(self, visits: Sequence[Visit]) -> None:
        """Another system's, in the order of their arrival. They replace any given before."""
        self._parts.forecasts.start_from(visits)
        self._parts.agenda.replan()

    def restore(self, saved: SavedState, now: Instant) -> None:
        """Before any event."""
        snapshot.restore(self._parts, saved, now)

    def reconfigure(self, config: SiteFile, saved: SavedState, now: Instant) -> None:
        """Raises `InputError` before anything has changed. `saved` is for chargers that return."""
        for charger in reconfiguring.apply(self._parts, config, now):
            snapshot.restore_charger(self._parts, charger, saved, now)

    def adopt(self, config: SiteFile) -> None:
        """`config` is the present one, with one more charger at its end."""
        self._parts.installation.config = config
        self._parts.installation.add_charger(config.chargers[-1])

    def retire(self, table: ChargerTable) -> None:
        """It takes no new car, and is counted until it is removed."""
        reconfiguring.retire(self._parts, table)

    def remove(self, charger: str, now: Instant) -> None:
        """Only once it `has_left`, or on the operator's word that it draws nothing."""
        reconfiguring.remove(self._parts, self._parts.installation.chargers[charger], now)
