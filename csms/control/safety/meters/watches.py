"""All of a site's meters, and the connectors behind each."""

from collections.abc import Iterator, Mapping

from csms.config.site import SiteFile
from csms.control.safety.account import Account
from csms.control.safety.evidence import Draw, Evidence, Fact, Flowing, Started, StillRunning
from csms.control.safety.meters.cars import Place
from csms.control.safety.meters.flow import Flow
from csms.control.safety.meters.meter import Meter
from csms.control.safety.meters.watch import Watch
from csms.control.timekeeping import Elapsed


class Watches:
    """Tells each meter's watch what happens behind that meter."""

    def __init__(self, config: SiteFile) -> None:
        self.by_circuit: Mapping[str | None, Watch] = {}
        self._flows: dict[Place, Flow] = {}
        self.configure(config)

    @property
    def meters(self) -> dict[str | None, Meter]:
        return {circuit: watch.for_the_rule() for circuit, watch in self.by_circuit.items()}

    def in_handover(self, now: Elapsed) -> Iterator[tuple[str | None, int, int, float]]:
        """See `Watch.in_handover`, with the circuit first."""
        for circuit, watch in self.by_circuit.items():
            for each in watch.in_handover(now):
                yield circuit, *each

    def configure(self, config: SiteFile) -> None:
        """A meter that is now read in another way is like a new one."""
        watches = {}
        site = config.site
        wired_a = {None: site.amps(site)} | {each.name: each.amps(site) for each in config.circuits}
        for circuit, table in config.meters.items():
            old = self.by_circuit.get(circuit)
            if old and old.meter.table.source == table.source:
                old.configure(table, site, wired_a[circuit])
                watches[circuit] = old
            else:
                watches[circuit] = Watch(table, site, wired_a[circuit])
        self.by_circuit = watches

    def mount(self, place: Place, account: Account) -> None:
        """A connector is new, or may have been moved."""
        old = self._flows.pop(place, None)
        same_lines = old is not None and old.account.mount.wired_like(account.mount)
        flow = old if old and same_lines else Flow(account)
        flow.account = account
        if account.mount.metered:
            self._flows[place] = flow
        for circuit, watch in self.by_circuit.items():
            before = watch.flows.pop(place, None)
            if circuit in account.mount.metered:
                watch.flows[place] = flow
            if before is not watch.flows.get(place) and (before or account.session is not None):
                watch.see_moved(drawing=account.session is not None)

    def remove(self, charger: str) -> None:
        for place in [place for place in self._flows if place[0] == charger]:
            flow = self._flows.pop(place)
            for watch in self.by_circuit.values():
                if watch.flows.pop(place, None):
                    watch.see_moved(drawing=flow.account.session is not None)

    def follow(
        self, place: Place, account: Account, evidence: Evidence | None, now: Elapsed
    ) -> None:
        """That connector's account, as the evidence or a permit has left it."""
        if (flow := self._flows.get(place)) is None:
            return
        stopped = flow.account.session is not None and account.session is None
        flow.follow(account, now)
        watches = [self.by_circuit[circuit] for circuit in account.mount.metered]
        for watch in watches if stopped else ():
            watch.see_stop(now)
        nothing = (0.0,) * account.mount.hookup.phases
        if evidence in (Fact.CAR_PAUSED, Fact.CAR_RESUMED, Fact.STOPPED):
            flow.paused = evidence is Fact.CAR_PAUSED
        match evidence:
            case Draw(flowing=Flowing() as flowing) if account.running:
                flow.report(flowing, now)
            case Fact.CAR_PAUSED | Fact.STOPPED | Started(late=False):
                flow.report(Flowing(nothing, nothing), now)
            case Fact.CAR_RESUMED | Fact.CONNECTED | Fact.REBOOTED:
                flow.report(None, now)
            case Started() | StillRunning():  # it has been taken for the building until now
                flow.report(None, now)
                for watch in watches:
                    watch.forget_baseline()
            case _:
                return
        for watch in watches:
            watch.see_report(place, now)
