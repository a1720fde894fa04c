"""Everything that is known of one site, and what has changed since it was last asked."""

import math

from csms.config.site import MAX_CONNECTORS, ChargerTable, SiteFile
from csms.control.actions import Action, Level, Log
from csms.control.charger import Charger, Connector
from csms.control.drivers import History
from csms.control.ledger import Account, Ledger
from csms.control.prices import Prices
from csms.control.session import Session
from csms.control.supply import Supply
from csms.control.wiring import Wiring


class SiteState:
    def __init__(self, config: SiteFile) -> None:
        self.config = config
        self.site = config.site
        self.wiring = Wiring(config)
        self.supply = Supply(config, self.wiring)
        self.prices = Prices(config)
        self.history = History(config.site)
        self.chargers: dict[str, Charger] = {}
        self.connectors: list[Connector] = []
        self.active: dict[int, Connector] = {}  # by session id
        self.writable = True

        self.actions: list[Action] = []
        self.changed_chargers: set[Charger] = set()
        self.changed_sessions: set[Session] = set()
        self.signals_changed = False
        self.reallocate = self.replan = True
        self.reallocate_at = math.inf
        for table in config.chargers:
            self.add_charger(table)

    def add_charger(self, table: ChargerTable) -> None:
        charger = self.chargers[table.id] = Charger(table, self.wiring.attach(table))
        self.add_connectors(charger, table.connectors)

    def add_connectors(self, charger: Charger, count: int) -> None:
        for number in range(len(charger.connectors) + 1, min(count, MAX_CONNECTORS) + 1):
            account = Account(self.bare_a(charger), charger.rows, charger.rows)
            charger.connectors.append(connector := Connector(charger, number, account))
            self.connectors.append(connector)
        self.reallocate = True

    def bare_a(self, charger: Charger) -> float:
        """What a connector allows without a profile of ours: with none, all it has (3.13.6)."""
        table = charger.table
        if not charger.seen and not self.site.reserve_unseen:
            return min(self.site.fallback_a, table.max_a)
        return table.max_a if table.own_default_a is None else min(table.own_default_a, table.max_a)

    def kw_per_a(self, connector: Connector) -> float:
        return self.site.voltage * connector.car_phases / 1000

    def sessions(self) -> list[tuple[Connector, Session]]:
        return [(c, c.session) for c in self.active.values() if c.session]

    def ledger(self, now: float) -> Ledger:
        return Ledger((c.account for c in self.connectors), self.supply.capacity_a(now), now)

    def wake(self, at: float, now: float) -> None:
        """Have the current shared out again at that time."""
        if now < at < self.reallocate_at:
            self.reallocate_at = at

    def log(self, level: Level, text: str, charger: Charger | None = None) -> None:
        self.actions.append(Log(level, text, charger.id if charger else None))

    def note(self, charger: Charger, kind: str, text: str) -> None:
        if kind not in charger.problems:
            charger.problems[kind] = text
            self.changed_chargers.add(charger)
            self.log("warning", text, charger)

    def resolve(self, charger: Charger, kind: str) -> None:
        if charger.problems.pop(kind, None):
            self.changed_chargers.add(charger)
