"""The safety rule, under random sites, cars and faults.

The chargers here are a model of their own. After every step, what they really allow, to the
present cars or to the next ones, must fit every circuit. The operator's limit cannot hold at the
instant that it drops, so no raise may go out until it does, and it must hold once faults end.
"""

import copy
import random
from collections import deque
from dataclasses import dataclass, field

import pytest

from csms.control import actions, events
from csms.control.controller import Controller
from csms.control.records.saved import SavedState
from csms.control.records.session import Session
from csms.control.safety import bookkeeping, freeing, ledger
from csms.control.safety.account import Settling
from csms.control.safety.evidence import Answered, Outcome
from csms.control.timekeeping import Instant
from csms.gateway.v16.driver import Ocpp16
from optimizer.live import planner, slot_scip
from simulators.mains import Feed
from simulators.replay import obliging
from testbed.sites import MONDAY
from tests.support.random_sites import limits_above, random_site

SETTLE = 10


@dataclass
class Socket:
    table: object
    number: int
    default: float
    session: object = None
    phases: int = 3
    wants: float = 0
    limit: float | None = None
    earlier: list = field(default_factory=list)  # limits that the car may follow until a time

    def car_a(self, now):
        held = self.default if self.limit is None else self.limit
        return max([held, *(amps for amps, until in self.earlier if now < until)])


class Model:
    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.config, self.now = random_site(self.chance), MONDAY
        self.controller = Controller(self.config, Ocpp16)
        self.sockets = [
            Socket(table, number, table.max_a)
            for table in self.config.chargers
            for number in range(1, table.connectors + 1)
        ]
        self.wires = {table.id: deque() for table in self.config.chargers}
        self.online, self.late, self.solves, self.disk = set(self.wires), [], [], {}
        self.operator_a, self.sessions, self.wrong_raise = None, 0, None
        for name in self.wires:
            self.tell(events.Connected(name))
        self.calm()

    @property
    def instant(self):
        return Instant(self.now - MONDAY, self.now)

    def tell(self, event=None):
        if event:
            self.controller.handle(event, self.instant)
        for action in self.controller.decide(self.instant):
            if isinstance(action, actions.SendLimit):
                assert action.limit_a == 0 or action.limit_a >= 6
                self.wires[action.charger].append(action)
                if action.permit.needs_commit:  # only now must the ledger be on disk
                    self.commit()
                if action.raises:
                    self.check_raise(action)
            elif isinstance(action, actions.Solve | actions.DecideSlot):
                self.solves.append(action)
            elif isinstance(action, actions.SetUpStep):
                if action.needs_commit:
                    self.commit()
                self.tell(obliging.set_up(self.controller, action))

    def check_raise(self, sent):
        table = self.controller.status(self.instant).charger(sent.charger).table
        load, limit = self.loads()["site", Feed(table, self.config.site).lines[0]]
        if load > limit + 1e-6:
            self.wrong_raise = f"{sent} while the site carries {load} A on {limit} A"

    def commit(self):
        """As the journal does: all that has changed, in one transaction."""
        if changes := self.controller.take_changes():
            for name, dump in changes.chargers.items():
                self.disk[name] = copy.deepcopy(dump(self.instant))

    def apply(self, sent):
        own = [s for s in self.sockets if s.table.id == sent.charger]
        for socket in own if sent.form.whole_charger else [own[sent.connector - 1]]:
            if not sent.form.outlasts and (not socket.session or socket.session.id != sent.session):
                return Outcome.REJECTED
            if socket.session:
                held = socket.default if socket.limit is None else socket.limit
                socket.earlier.append((held, self.now + SETTLE))
            setattr(socket, "default" if sent.form.outlasts else "limit", sent.limit_a)
        return Outcome.ACCEPTED

    def deliver(self, name, fate="arrives"):
        if not self.wires[name]:
            return
        sent = self.wires[name].popleft()
        outcome = self.apply(sent) if fate in ("arrives", "reply lost", "late", "error") else None
        if fate == "late":
            self.late.append(events.LimitAnswered(name, sent.connector, sent.serial, outcome))
        reported = {"arrives": outcome, "rejected": Outcome.REJECTED, "error": Outcome.FAILED}
        reported["unsent"] = Outcome.UNSENT
        self.tell(
            events.LimitAnswered(
                name, sent.connector, sent.serial, reported.get(fate, Outcome.UNKNOWN)
            )
        )

    def solve(self, fails=False):
        if self.solves:
            asked = self.solves.pop(0)
            event, solve = events.SlotDecided, slot_scip.decide
            if isinstance(asked, actions.Solve):
                event, solve = events.Solved, planner.plan
            self.tell(event(asked.serial, None if fails else solve(asked.problem)))

    def come_or_go(self, socket):
        name = socket.table.id
        if socket.session:
            ended, socket.session, socket.limit, socket.earlier = socket.session, None, None, []
            self.tell(events.Stopped(name, ended.id))
        else:
            self.sessions += 1
            started = events.Started(name, socket.number, self.sessions)
            socket.session = Session.of(started, self.now)
            socket.phases, socket.wants = (
                self.chance.choice([1, 3]),
                self.chance.choice([0, 8, 32, 32]),
            )
            self.tell(started)
        self.commit()

    def read(self, socket):
        if socket.session:
            amps = min(socket.car_a(self.now), socket.wants)
            used = min(socket.phases, len(socket.table.wiring) // 2)
            phase_a = (amps,) * used + (0.0,) * (3 - used)
            self.tell(
                events.Reading(socket.table.id, socket.number, socket.session.id, phase_a=phase_a)
            )

    def toggle(self, name):
        if name not in self.online:
            self.online.add(name)
            self.tell(events.Connected(name))
            return
        self.online.remove(name)
        self.tell(events.Disconnected(name))
        while self.wires[name]:
            self.deliver(name, self.chance.choice(["lost", "reply lost"]))

    def crash(self):
        for wire in self.wires.values():
            for _ in range(self.chance.randint(0, len(wire))):
                self.apply(wire.popleft())
            wire.clear()
        self.controller = Controller(self.config, Ocpp16)
        self.online, self.late, self.solves = set(), [], []
        running = {
            name: [s.session for s in self.sockets if s.table.id == name and s.session]
            for name in self.wires
        }
        self.controller.restore(copy.deepcopy(SavedState(self.disk, running)), self.instant)
        self.controller.handle(events.OperatorLimit(self.operator_a), self.instant)

    def step(self):
        chance = self.chance
        socket = chance.choice(self.sockets)
        name, online = socket.table.id, socket.table.id in self.online
        kinds = {
            "deliver": 40,
            "time": 15,
            "car": 8,
            "read": 14,
            "solve": 10,
            "link": 1 if online else 12,
        }
        kinds |= {"late": 2, "limit": 2, "wish": 2, "crash": 0.5, "save": 3}
        match chance.choices(list(kinds), list(kinds.values()))[0]:
            case "deliver":
                fates = ["arrives", "lost", "reply lost", "late", "rejected", "error", "unsent"]
                self.deliver(name, chance.choices(fates, [14, 1, 1, 1, 2, 1, 1])[0])
            case "time":
                self.now += chance.choice([0.5, 2, 6, 11, 60, 900])
                self.tell()
            case "car" if online:
                self.come_or_go(socket)
            case "read" if online:
                self.read(socket)
            case "solve":
                self.solve(fails=chance.random() < 0.2)
            case "link":
                self.toggle(name)
            case "late" if self.late:
                self.tell(self.late.pop())
            case "limit":
                self.operator_a = chance.choice([None, None, 0, 7, 12.5, 20])
                self.tell(events.OperatorLimit(self.operator_a))
            case "wish" if socket.session:
                departure = self.now + chance.uniform(0, 20000)
                self.tell(events.DriverInput(socket.session.id, departure, chance.uniform(0, 30)))
            case "crash":
                self.crash()
            case "save":
                self.commit()

    def calm(self):
        """No more faults, for long enough that every retry has come."""
        for name in set(self.wires) - self.online:
            self.toggle(name)
        for seconds in [300] * 3 + [SETTLE] * 5:
            self.now += seconds
            self.tell()
            for _ in range(1000):
                self.solve()
                for name in self.wires:
                    self.deliver(name)
                if not (self.solves or any(self.wires.values())):
                    break
            else:
                raise AssertionError("the controller never comes to rest")
        self.now += SETTLE
        self.commit()

    def loads(self):
        """The amps that may flow, and the limit, for each circuit and phase."""
        site, loads = self.config.site, {}
        for socket in self.sockets:
            table = socket.table
            limits = limits_above(self.config, table)
            if self.operator_a is not None:
                limits["site"] = [min(site.limit_a, self.operator_a)] * 3
            for own, phase in enumerate(Feed(table, site).lines):
                present = socket.car_a(self.now) if socket.session and own < socket.phases else 0
                for name, amps in limits.items():
                    load, _ = loads.get((name, phase), (0, 0))
                    loads[name, phase] = load + max(present, socket.default), amps[phase]
        return loads


def left_behind(model):
    """Once faults end, every connector is back in the sharing and has what it is meant to."""
    for connector in model.controller._parts.installation.connectors:
        name = f"{connector.charger.id}/{connector.number}"
        if connector.pinned(model.instant.elapsed) and not connector.disobeys:
            yield f"{name} is still set aside"
        if connector.transaction and connector.limit_a < connector.target_a - 0.5:
            yield f"{name} has {connector.limit_a} A of {connector.target_a} A"


def violations(seed):
    model = Model(seed)
    for _ in range(500):
        model.step()
        for place, (load, limit) in model.loads().items():
            wired = model.config.site.limit_a if place[0] == "site" else limit
            if load > wired + 1e-6:
                return f"{place} carries {load} A on a limit of {wired} A"
    model.calm()
    over = (place for place, (load, limit) in model.loads().items() if load > limit + 1e-6)
    return next(over, None) or model.wrong_raise or next(left_behind(model), None)


@pytest.mark.parametrize("block", range(4))
def test_no_circuit_is_ever_overloaded(block):
    for seed in range(50 * block, 50 * block + 50):
        assert violations(seed) is None, f"seed {seed}"


@pytest.mark.parametrize("fault", ["no check", "no settle", "trusts silence"])
def test_the_model_catches_a_broken_ledger(fault, monkeypatch):
    after, free = bookkeeping.after, freeing.free

    def trusting(account, evidence, *given):
        if isinstance(evidence, Answered) and evidence.outcome is Outcome.UNKNOWN:
            evidence = evidence._replace(outcome=Outcome.ACCEPTED)
        return after(account, evidence, *given)

    patches = {
        "no check": (ledger, "is_raise", lambda *_: False),
        "no settle": (freeing, "free", lambda *given: free(*given)._replace(settling=Settling())),
        "trusts silence": (bookkeeping, "after", trusting),
    }
    monkeypatch.setattr(*patches[fault])
    assert any(violations(seed) for seed in range(100))
