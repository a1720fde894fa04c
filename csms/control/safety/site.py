"""One site's accounts and supply. Nothing else holds them, and nothing else changes them."""

import itertools
from collections.abc import Sequence
from typing import Any

from csms.config.site import ChargerTable, SiteFile
from csms.control.safety import bookkeeping, freeing, stored, verdict
from csms.control.safety.account import Account
from csms.control.safety.evidence import (
    Check,
    Dimmed,
    Evidence,
    Fact,
    GridLimit,
    MeterRead,
    MeterTried,
    OperatorLimit,
    SiteEvidence,
    StoreChanged,
)
from csms.control.safety.ledger import Ledger, is_raise
from csms.control.safety.meters.cars import Place
from csms.control.safety.meters.steps import Misreading
from csms.control.safety.meters.watches import Watches
from csms.control.safety.permit import SEAL, Permit, Proposal
from csms.control.safety.supply import Supply, Timetable
from csms.control.safety.wiring import Angle, Mount, Wiring
from csms.control.timekeeping import NEVER, Elapsed, Instant


class SiteSafety:
    """Takes evidence, and gives permits and the verdict."""

    def __init__(self, config: SiteFile) -> None:
        wiring = Wiring(config)
        self._watches = Watches(config)
        self._supply = Supply(wiring, Timetable(wiring), self._watches.meters)
        self._accounts: dict[str, list[Account]] = {}  # by charger, then connector
        self._writable = True
        self._serials = itertools.count(1)
        self._ledger: tuple[Instant, Ledger] | None = None  # while only permits have changed it

    @property
    def supply(self) -> Supply:
        return self._supply

    @property
    def writable(self) -> bool:
        return self._writable

    def accounts(self, charger: str) -> Sequence[Account]:
        """It follows every change."""
        return self._accounts[charger]

    def ledger(self, now: Instant) -> Ledger:
        accounts = itertools.chain(*self._accounts.values())
        return Ledger(accounts, self._supply.capacity_a(now), now.elapsed, self.in_handover(now))

    def in_handover(self, now: Instant) -> dict[Angle, float]:
        """What the chargers may have after a raise, where that is less until a meter is read."""
        return dict(self._supply.beside(self._watches.in_handover(now.elapsed), now))

    def doubt(self, now: Instant) -> verdict.Doubt | None:
        """None if the rule holds."""
        return verdict.doubt(self._accounts.values(), self._supply, now)

    def check(self, circuit: str | None) -> Check | None:
        """The step with which that meter should be tested now."""
        return self._watches.by_circuit[circuit].check

    def awaited(self, circuit: str | None, worth_a: float) -> set[Place]:
        """The connectors whose next reading could free that much under that meter."""
        return self._watches.by_circuit[circuit].awaited(worth_a)

    def take(self, charger: str, connector: int, evidence: Evidence, now: Instant) -> bool:
        """Connector 0 stands for all. Returns whether the charger's accounts must be stored."""
        accounts = self._accounts[charger]
        changed = False
        for index in self._indices(charger, connector):
            old = accounts[index]
            new = bookkeeping.after(old, evidence, self._supply, now)
            if new.mount.metered:
                self._watches.follow((charger, index), new, evidence, now.elapsed)
                self._take_meters()
            if new is old or new == old:
                continue
            accounts[index] = new
            self._ledger = None
            changed = True
        return changed

    def take_for_site(self, evidence: SiteEvidence, now: Instant) -> None:
        self._ledger = None
        match evidence:
            case OperatorLimit(limit_a):
                self._supply = self._supply._replace(operator_a=limit_a)
            case GridLimit():
                self._supply = self._supply._replace(grid=evidence)
            case Dimmed(since):
                self._supply = self._supply._replace(dimmed_since=since)
            case StoreChanged(writable):
                self._writable = writable
            case MeterRead(circuit=circuit) if circuit in self._supply.meters:
                limits_a = self._supply.limits_a(now.calendar)
                line_rows = self._supply.wiring.line_rows[circuit]
                own_limits_a = [limits_a[rows[0]] for rows in line_rows]
                lends_sun = circuit is None and self._supply.own_sun_a(now) > 0
                watch = self._watches.by_circuit[circuit]
                watch.take(evidence, own_limits_a, now.elapsed, lends_sun=lends_sun)
            case MeterTried(circuit, until) if circuit in self._supply.meters:
                self._watches.by_circuit[circuit].let_installer_try(until, now.elapsed)
        self._take_meters()

    def needs_commit(self, limit: Proposal) -> bool:
        """Every raise does. One that is on its way may not be stored yet, so it covers no other."""
        accounts = self._accounts[limit.charger]
        return any(is_raise(accounts[index].if_refused(), limit) for index in self._covered(limit))

    def permit(self, limit: Proposal, now: Instant) -> Permit | None:
        """A reduction gets one, unless its session is over. A raise must fit, and be stored."""
        accounts = self._accounts[limit.charger]
        if not limit.outlasts and limit.session != accounts[limit.connector - 1].session:
            return None
        needs_commit = self.needs_commit(limit)
        if needs_commit and not self._writable:
            return None
        if self._ledger is None or self._ledger[0] != now:
            self._ledger = now, self.ledger(now)
        serial = next(self._serials)
        covered = self._covered(limit)
        entered = self._ledger[1].enter([accounts[index] for index in covered], limit, serial)
        if entered is None:
            return None
        raises = any(is_raise(accounts[index], limit) for index in covered)
        # A default that lapsed would leave the charger with no limit at all.
        lapses = limit.limit_a > 0 and not limit.outlasts
        lapses_at = min(self.valid_until(limit.charger, now), now.elapsed + limit.lapse_seconds)
        for index, account in zip(covered, entered, strict=True):
            if lapses:
                account = account._replace(lapses_at=max(account.lapses_at, lapses_at))
            accounts[index] = account
            self._watches.follow((limit.charger, index), account, None, now.elapsed)
        return Permit(
            limit, serial, raises, needs_commit, lapses_at if lapses else NEVER, seal=SEAL
        )

    def valid_until(self, charger: str, now: Instant) -> Elapsed:
        return self._supply.must_lapse_at(self._accounts[charger][0].mount, now)

    def rewire(self, config: SiteFile) -> None:
        """Every charger must then be mounted again, before anything else is done."""
        wiring = Wiring(config)
        self._watches.configure(config)
        self._supply = self._supply._replace(wiring=wiring, timetable=Timetable(wiring))
        self._take_meters()

    def mount(self, table: ChargerTable, *, retired: bool = False) -> None:
        """A new charger, or what the site file now says of a known one."""
        mount = Mount(self._supply.wiring, table, retired=retired)
        accounts = self._accounts.setdefault(table.id, [Account(mount)])
        accounts[:] = [freeing.free(a, freeing.Declared(mount, a.seen), NEVER) for a in accounts]
        self.add_connectors(table.id, table.connectors)

    def add_connectors(self, charger: str, count: int) -> None:
        """Until it has that many. Nothing is known of what the new ones hold."""
        accounts = self._accounts[charger]
        first = accounts[0]
        new = Account(first.mount, seen=first.seen, lapse_in_doubt=first.lapse_in_doubt)
        accounts += [new] * (count - len(accounts))
        for index, account in enumerate(accounts):
            self._watches.mount((charger, index), account)
        self._take_meters()
        self._ledger = None

    def remove(self, charger: str, now: Instant) -> None:
        """On the operator's word, or once it allows nothing. If it is ever listed again,
        nothing is known of it, and its accounts are left so that they can be stored like that."""
        self.take(charger, 0, Fact.REBOOTED, now)
        if self._accounts[charger][0].seen:
            self.take(charger, 0, Fact.OTHERS_SUSPECTED, now)
        del self._accounts[charger]
        self._watches.remove(charger)
        self._take_meters()
        self._ledger = None

    def restore(self, charger: str, data: list[dict[str, Any]], now: Instant) -> None:
        """`data` is from `stored.dump`, for a charger that has just been mounted."""
        accounts = self._accounts[charger]
        count = len(accounts)
        accounts[:] = [stored.restore(each, accounts[0].mount, now) for each in data]
        self._watches.remove(charger)
        self.add_connectors(charger, count)

    def restore_distrust(self, circuit: str | None, fault: str, stuck_a: dict[int, float]) -> None:
        self._watches.by_circuit[circuit].distrust(Misreading[fault], stuck_a)
        self._take_meters()

    def _indices(self, charger: str, connector: int) -> range:
        return range(connector - 1, connector) if connector else range(len(self._accounts[charger]))

    def _covered(self, limit: Proposal) -> range:
        return self._indices(limit.charger, 0 if limit.whole_charger else limit.connector)

    def _take_meters(self) -> None:
        if (meters := self._watches.meters) != self._supply.meters:
            self._supply = self._supply._replace(meters=meters)
            self._ledger = None
