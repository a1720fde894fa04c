"""A site's electrical installation: its circuits, its supply, and the chargers on them."""

import math

from csms.config.checks import circuits_above
from csms.config.hookup import Hookup
from csms.config.site import MAX_CONNECTORS, ChargerTable, SiteFile
from csms.control.agenda import Agenda
from csms.control.chargers.charger import Charger, Connector
from csms.control.safety.ledger import Account, Ledger
from csms.control.safety.supply import Supply
from csms.control.safety.wiring import Loads, Wiring
from csms.control.timekeeping import Elapsed, Instant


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

    def rewire(self, config: SiteFile) -> None:
        """Every charger must then be attached again."""
        before, self.config, self.site, self.wiring = (
            self.supply,
            config,
            config.site,
            Wiring(config),
        )
        self.supply = Supply(config, self.wiring)
        self.supply.take_over(before)

    def attach(self, table: ChargerTable) -> tuple[Hookup, float]:
        """Its hookup, and how long its limits may outlast the server."""
        above = map(self.supply.meters.get, circuits_above(self.config, table.circuit))
        seconds = min((meter.table.profile_seconds for meter in above if meter), default=math.inf)
        return self.wiring.attach(table), seconds

    def add_charger(self, table: ChargerTable) -> Charger:
        charger = self.chargers[table.id] = Charger(table, *self.attach(table))
        self.add_connectors(charger, table.connectors)
        return charger

    def retire(self, charger: Charger) -> None:
        charger.retired, charger.at_rest = True, False
        for connector in charger.connectors:
            connector.account.bare_a = self.bare_a(charger)
        self.agenda.replan()

    def add_connectors(self, charger: Charger, count: int) -> None:
        for number in range(len(charger.connectors) + 1, min(count, MAX_CONNECTORS) + 1):
            account = Account(self.bare_a(charger), rows := self.loads(charger), rows)
            charger.connectors.append(connector := Connector(charger, number, account))
            self.connectors.append(connector)
        self.agenda.reallocate()

    def loads(
        self, charger: Charger, phases: frozenset[int] = frozenset(), steady: bool = True
    ) -> Loads:
        return self.wiring.loads(charger.table, charger.hookup, phases, steady)

    def count_on(self, connector: Connector, phases: frozenset[int], steady: bool = True) -> bool:
        """Count the present car on those phases, or with none on all. Returns if that is new."""
        phasing = connector.phasing
        if (phases, steady) == (phasing.counted, phasing.steady):
            return False
        phasing.counted, phasing.steady, account = phases, steady, connector.account
        before, account.car_rows = account.car_rows, self.loads(connector.charger, phases, steady)
        if changed := account.car_rows != before:
            self.changed.add(connector.charger)
        return changed

    def valid_until(self, charger: Charger, now: Instant) -> Elapsed:
        """How long a limit is safe if the server dies now: it must lapse before the room does."""
        return min(self.supply.valid_until(now), now.elapsed + charger.metered_seconds)

    def bare_a(self, charger: Charger) -> float:
        """What a connector allows without a profile of ours: with none, all it has (3.13.6)."""
        own_a, max_a = charger.table.own_default_a, charger.hookup.max_a
        if not charger.seen and not self.site.reserve_unseen:
            return 0.0 if charger.retired else min(self.site.fallback_a, max_a)
        return max_a if own_a is None else min(own_a, max_a)

    @property
    def silence_seconds(self) -> float:
        """After so long with no reading, a car that drew current would have been reported."""
        return 2 * self.site.reading_seconds + self.site.settle_seconds

    def ledger(self, now: Instant) -> Ledger:
        return Ledger(
            (c.account for c in self.connectors), self.supply.capacity_a(now), now.elapsed
        )

    def note(self, charger: Charger, kind: str, text: str) -> None:
        """Show a problem on the charger. Each kind is logged once."""
        if kind not in charger.problems:
            charger.problems[kind] = text
            self.changed.add(charger)
            self.agenda.log("warning", text, charger.id)

    def resolve(self, charger: Charger, kind: str) -> None:
        if charger.problems.pop(kind, None):
            self.changed.add(charger)
