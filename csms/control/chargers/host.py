"""What one charger's driver may see of the controller, and do to it."""

from csms.config.hookup import Hookup
from csms.config.site import ChargerTable, SiteFile
from csms.control.actions import Level
from csms.control.chargers.charger import Charger
from csms.control.chargers.installation import Installation
from csms.control.safety.evidence import Fact
from csms.control.timekeeping import Elapsed, Instant


class ChargerHost:
    """See `driver.interface.Host`."""

    def __init__(self, installation: Installation, charger: Charger) -> None:
        self._installation = installation
        self._charger = charger

    @property
    def config(self) -> SiteFile:
        return self._installation.config

    @property
    def table(self) -> ChargerTable:
        return self._charger.table

    @property
    def hookup(self) -> Hookup:
        return self._charger.hookup

    @property
    def connectors(self) -> int:
        return len(self._charger.connectors)

    @property
    def seen(self) -> bool:
        return self._charger.seen

    @property
    def needs_voltage(self) -> bool:
        meters = self.config.meters
        in_watts = any(meters[circuit].unit != "A" for circuit in self._charger.mount.metered)
        return in_watts or self.hookup.dc or self._charger.reports_no_current

    @property
    def holds_default(self) -> bool:
        charger = self._charger
        deliveries = (charger.default_sender(each).default_delivery for each in charger.connectors)
        pending = any(delivery.due or delivery.in_flight for delivery in deliveries)
        return charger.dialect.default_form is not None and not pending

    def transaction_id(self, session: int) -> int | None:
        return self._charger.transaction_id(session)

    def transaction_name(self, session: int) -> str | None:
        named = (each.named for each in self._charger.connectors if each.named)
        return next((name for own, name in named if own == session), None)

    def session_on(self, connector: int) -> int | None:
        return self._charger.accounts[connector - 1].session

    def is_running(self, connector: int) -> bool:
        return self._charger.accounts[connector - 1].running

    def is_busy(self, connector: int) -> bool:
        return self._charger.accounts[connector - 1].session is not None

    def given_a(self, connector: int) -> float:
        account = self._charger.accounts[connector - 1]
        return max(account.given_a(outlasts=True), account.given_a(outlasts=False))

    def car_limit_a(self, connector: int) -> float:
        return self._charger.accounts[connector - 1].given_a(outlasts=False)

    def could_lose_default(self, now: Instant) -> bool:
        safety = self._installation.safety
        if safety.doubt(now) is None:
            return True
        self.wake(safety.ledger(now).settles_at, now)
        return False

    def suspect_others(self, now: Instant) -> None:
        self._installation.attest(self._charger, Fact.OTHERS_SUSPECTED, now)

    def suspect_earlier_default(self, now: Instant) -> None:
        self._installation.attest(self._charger, Fact.DEFAULT_MOVED, now)

    def suspect_earlier_limit(self, connector: int, now: Instant) -> bool:
        place = self._charger.connectors[connector - 1]
        self._installation.attest(place, Fact.LIMIT_MAY_STAY, now)
        return place.account.transaction.highest_a(0.0) > 0

    def rule_out_others(self, now: Instant) -> None:
        self._installation.attest(self._charger, Fact.OTHERS_RULED_OUT, now)

    def see_connectors(self, count: int, now: Instant) -> None:
        self._installation.find_connectors(self._charger, count, now)

    def send_again(self) -> None:
        self._charger.send_again()

    def changed(self, *, replan: bool = False) -> None:
        self._charger.at_rest = False
        self._installation.changed.add(self._charger)
        if replan:
            self._installation.agenda.replan()
        else:
            self._installation.agenda.reallocate()

    def wake(self, at: Elapsed, now: Instant) -> None:
        self._installation.agenda.wake(at, now.elapsed)

    def log(self, level: Level, text: str) -> None:
        self._installation.agenda.log(level, text, self._charger.id)

    def note(self, kind: str, text: str, *, standing: bool = False) -> None:
        self._installation.note(self._charger, kind, text, standing=standing)

    def resolve(self, kind: str) -> None:
        self._installation.resolve(self._charger, kind)

    def shows(self, kind: str) -> bool:
        return kind in self._charger.problems.shown
