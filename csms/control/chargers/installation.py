"""A site's chargers, and the safety that watches over them."""

from collections.abc import Callable

from csms.config.site import MAX_CONNECTORS, ChargerTable, SiteFile
from csms.control.agenda import Agenda
from csms.control.chargers.charger import Charger, Connector
from csms.control.chargers.problems import Problem
from csms.control.driver.interface import Driver
from csms.control.safety.evidence import Evidence, Fact
from csms.control.safety.site import SiteSafety
from csms.control.safety.supply import Supply
from csms.control.timekeeping import Instant

UNBILLABLE = (
    "It speaks OCPP 2.0.1, which Taper cannot relay to this site's back end. So every tag is "
    "refused on it, and it is held at 0 A. Set it to OCPP 1.6, or move it to a site of its own."
)


class Installation:
    """What every part of the controller shares."""

    def __init__(
        self,
        config: SiteFile,
        agenda: Agenda,
        make_driver: Callable[["Installation", Charger, str | None], Driver],
    ) -> None:
        """`make_driver` gets a protocol, or None for the usual one."""
        self._make_driver = make_driver
        self.config = config
        self.site = config.site
        self.agenda = agenda
        self.safety = SiteSafety(config)
        self.chargers: dict[str, Charger] = {}
        self.connectors: list[Connector] = []
        self.changed: set[Charger] = set()  # since they were last stored
        for table in config.chargers:
            self.add_charger(table)

    @property
    def supply(self) -> Supply:
        return self.safety.supply

    @property
    def writable(self) -> bool:
        return self.safety.writable

    def attest(self, about: Charger | Connector, evidence: Evidence, now: Instant) -> None:
        """Give safety evidence of one connector, or of all of a charger's."""
        charger, number = (
            (about, 0) if isinstance(about, Charger) else (about.charger, about.number)
        )
        if self.safety.take(charger.id, number, evidence, now):
            self.changed.add(charger)

    def attest_clock(self, charger: Charger, now: Instant) -> None:
        """After anything that may have changed what is believed of its clock."""
        in_doubt = charger.clock.later_zone and charger.clock.zone_in_doubt
        if in_doubt != charger.accounts[0].lapse_in_doubt:
            self.attest(charger, Fact.LAPSE_IN_DOUBT if in_doubt else Fact.LAPSE_TRUSTED, now)

    def add_charger(self, table: ChargerTable) -> Charger:
        self.safety.mount(table)
        accounts = self.safety.accounts(table.id)
        charger = Charger(table, accounts[0].mount.hookup, accounts)
        charger.driver = self._make_driver(self, charger, None)
        self.chargers[table.id] = charger
        self.add_connectors(charger, table.connectors)
        return charger

    def change_driver(self, charger: Charger, protocol: str) -> None:
        """The new one knows nothing of the charger."""
        charger.driver = self._make_driver(self, charger, protocol)
        self.check_billing(charger)

    def check_billing(self, charger: Charger) -> None:
        charger.unbillable = bool(self.config.backend) and not charger.driver.can_be_relayed
        if charger.unbillable:
            self.note(charger, "unbillable", UNBILLABLE, standing=True)
        else:
            self.resolve(charger, "unbillable")

    def remount(self, charger: Charger, table: ChargerTable, *, retired: bool) -> None:
        self.safety.mount(table, retired=retired)
        charger.table = table
        charger.hookup = charger.mount.hookup
        charger.retired = retired
        charger.at_rest = False
        self.agenda.replan()

    def add_connectors(self, charger: Charger, count: int) -> None:
        """Until it has that many."""
        self.safety.add_connectors(charger.id, min(count, MAX_CONNECTORS))
        for number in range(len(charger.connectors) + 1, len(charger.accounts) + 1):
            connector = Connector(charger, number)
            charger.connectors.append(connector)
            self.connectors.append(connector)
        self.agenda.reallocate()

    def find_connectors(self, charger: Charger, count: int, now: Instant) -> None:
        """A connector that the site file lacks draws current all the same."""
        before = len(charger.connectors)
        if count <= before:
            return
        self.add_connectors(charger, count)
        text = (
            f"It has at least {count} connectors, but the site file says "
            f"{charger.table.connectors}. They are counted; set connectors in the site file."
        )
        self.note(charger, "connectors", text)
        if len(charger.connectors) > before:
            charger.set_up.begin_again(now)
            charger.send_again(owed_since=now.elapsed)

    def drop_settled_problems(self, charger: Charger) -> None:
        """Those whose advice the site file has followed."""
        self.check_billing(charger)
        if not charger.table.phase_switching:
            charger.ignores_switching = False
            self.resolve(charger, "phase-switching")
        if charger.table.connectors >= len(charger.connectors):
            self.resolve(charger, "connectors")

    def note(self, charger: Charger, kind: str, text: str, *, standing: bool = False) -> None:
        """Show a problem on the charger. Each kind is logged once."""
        if charger.problems.add(kind, Problem(text, standing)):
            self.changed.add(charger)
            self.agenda.log("warning", text, charger.id)

    def resolve(self, charger: Charger, kind: str) -> None:
        if charger.problems.remove(kind):
            self.changed.add(charger)
