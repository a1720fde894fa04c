"""A site's electrical installation: its circuits, its supply, and the chargers on them."""

from csms.config.site import MAX_CONNECTORS, ChargerTable, SiteFile
from csms.control.agenda import Agenda
from csms.control.chargers.charger import Charger, Connector
from csms.control.safety.ledger import Account, Ledger
from csms.control.safety.supply import Supply
from csms.control.safety.wiring import Wiring


class Installation:
    def __init__(self, config: SiteFile, agenda: Agenda) -> None:
        self.config, self.site, self.agenda = config, config.site, agenda
        self.wiring = Wiring(config)
        self.supply = Supply(config, self.wiring)
        self.chargers: dict[str, Charger] = {}
        self.connectors: list[Connector] = []
        self.changed: set[Charger] = set()  # since they were last stored
        self.writable = True  # a raise must be stored before it is sent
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
        self.agenda.reallocate()

    def bare_a(self, charger: Charger) -> float:
        """What a connector allows without a profile of ours: with none, all it has (3.13.6)."""
        table = charger.table
        if not charger.seen and not self.site.reserve_unseen:
            return min(self.site.fallback_a, table.max_a)
        return table.max_a if table.own_default_a is None else min(table.own_default_a, table.max_a)

    @property
    def silence_seconds(self) -> float:
        """After so long with no reading, a car that drew current would have been reported."""
        return 2 * self.site.reading_seconds + self.site.settle_seconds

    def ledger(self, now: float) -> Ledger:
        return Ledger((c.account for c in self.connectors), self.supply.capacity_a(now), now)

    def note(self, charger: Charger, kind: str, text: str) -> None:
        """Show a problem on the charger. Each kind is logged once."""
        if kind not in charger.problems:
            charger.problems[kind] = text
            self.changed.add(charger)
            self.agenda.log("warning", text, charger.id)

    def resolve(self, charger: Charger, kind: str) -> None:
        if charger.problems.pop(kind, None):
            self.changed.add(charger)
