"""The connectors behind one meter, taken together."""

from collections.abc import Iterator

from csms.control.safety.evidence import MeterKind
from csms.control.safety.meters.cars import Cars, Place
from csms.control.safety.meters.flow import Flow
from csms.control.safety.meters.meter import FIRST_STEP_A, TRIAL_A
from csms.control.safety.wiring import PHASORS
from csms.control.timekeeping import Elapsed


class Behind:
    """`flows` is kept up to date by the site's `Watches`."""

    def __init__(self, lines: int) -> None:
        self.flows: dict[Place, Flow] = {}
        self.lines = lines

    def cars(self, start: Elapsed, end: Elapsed, kind: MeterKind, *, as_sent: bool = False) -> Cars:
        """See `Flow.between`."""
        ranges = {
            place: flow.between(start, end, active=kind.in_watts, as_sent=as_sent)
            for place, flow in self.flows.items()
            if not flow.idle_since(start)
        }
        return Cars.of(ranges, self.flows, kind, self.lines)

    def sent_a(self) -> list[float]:
        """The sum of their present limits on each line."""
        sent_a = [0.0] * self.lines
        for flow in self.flows.values():
            for line in flow.account.mount.hookup.lines:
                sent_a[line] += flow.sent_a
        return sent_a

    def reserved_a(self) -> list[float]:
        """What the rule counts on each line for the next cars at free connectors."""
        reserved_a = [0.0] * self.lines
        for account in (flow.account for flow in self.flows.values()):
            for line in account.mount.hookup.lines if account.session is None else ():
                reserved_a[line] += account.next_car_a * account.excess
        return reserved_a

    def first_step_a(self, now: Elapsed) -> float:
        """That would start each of their cars."""
        step_a = FIRST_STEP_A
        for flow in self.flows.values():
            if flow.account.running:
                hookup = flow.account.mount.hookup
                step_a = max(step_a, hookup.min_a / (1 - hookup.voltage_tolerance))
                step_a = max(step_a, TRIAL_A if flow.ignored_an_offer(now) else 0.0)
        return step_a

    def are_steady(self, start: Elapsed, end: Elapsed) -> bool:
        return all(flow.is_steady(start, end) for flow in self.flows.values())

    def kept_their_limits(self, start: Elapsed, end: Elapsed) -> bool:
        return all(flow.kept_its_limit(start, end) for flow in self.flows.values())

    def may_slant(self, line: int) -> bool:
        """Whether a car may draw between that line and another."""
        return any(self.shifts(line))

    def lead(self, line: int, cars: Cars) -> float:
        """Over the car that could take their room and would lag most. It matters only in amps."""
        if cars.kind.in_watts:
            return 0.0
        return cars.lead(line, over=PHASORS[min(self.shifts(line), default=0)])

    def voltage_shares(self, lowest: float, now: Elapsed) -> tuple[float, ...]:
        """A charger is further from the transformer than the meter, so its voltage is lower."""
        measured: list[list[float]] = [[] for _ in range(self.lines)]
        for flow in self.flows.values():
            if share := flow.voltage_share(now):
                for line in flow.account.mount.hookup.lines:
                    measured[line].append(share)
        return tuple(min(each, default=lowest) for each in measured)

    def shifts(self, line: int) -> Iterator[int]:
        """Of each connector on that line; see `Hookup.shift`."""
        hookups = (flow.account.mount.hookup for flow in self.flows.values())
        return (each.shift(line, self.lines) for each in hookups if line in each.lines)
