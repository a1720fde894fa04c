"""What holds for every sequence of evidence. No controller is involved, and limits are proposed
at random, so that nothing but safety itself keeps the circuits within their limits."""

import random
from collections import defaultdict, deque
from dataclasses import dataclass, field

import pytest

from csms.control.safety import freeing, stored
from csms.control.safety.account import Account
from csms.control.safety.evidence import (
    Draw,
    Fact,
    Outcome,
    SeemsStopped,
    Started,
    StillRunning,
    StoreChanged,
    Switched,
)
from simulators.mains import Feed
from tests.support.random_sites import limits_above, random_site
from tests.support.safety import SETTLE, Bench

AMPS = 0, 0, 6, 8, 10, 16, 32
WAITS = 0.5, 2, 6, 11, 100


@dataclass
class Socket:
    """A connector as it really is."""

    place: tuple
    table: object
    default_a: float
    session: int | None = None
    phases: int = 3
    own_a: float | None = None
    earlier: list = field(default_factory=list)  # limits that the car may follow until a time

    @property
    def limit_a(self):
        return self.default_a if self.own_a is None else self.own_a

    def car_a(self, now):
        return max([self.limit_a, *(amps for amps, until in self.earlier if now < until)])


class World:
    """Chargers that obey, on links that lose, delay and garble. Their statuses may lie."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        config = random_site(self.chance)
        self.bench, self.sessions = Bench(config), 0
        self.sockets = [
            Socket((number, connector), table, config.site.fallback_a)
            for number, table in enumerate(config.chargers, 1)
            for connector in range(1, table.connectors + 1)
        ]
        self.outgoing = defaultdict(deque)  # permits, by charger
        self.incoming = defaultdict(deque)  # starts and stops, which may wait in a queue
        self.late, self.raises = [], 0
        self.unstored = set()  # raises, which are not sent before the next commit
        self.disk = self.bench.dump()

    def step(self):
        socket = self.chance.choice(self.sockets)
        kinds = {
            self.propose: 30, self.deliver: 30, self.wait: 10, self.come_or_go: 6, self.hear: 10,
            self.read: 10, self.lie: 2, self.stay_silent: 2, self.answer_late: 4, self.reboot: 0.5,
            self.restart: 1, self.commit: 2, self.fail_store: 1,
        }  # fmt: skip
        self.chance.choices(list(kinds), list(kinds.values()))[0](socket)

    def propose(self, socket):
        default = self.bench.account(socket.place).session is None or self.chance.random() < 0.2
        whole = default and self.chance.random() < 0.5
        amps = min(self.chance.choice(AMPS), socket.table.max_a)
        if permit := self.bench.ask(socket.place, amps, default, whole_charger=whole):
            self.outgoing[socket.table.id].append(permit)
            if permit.needs_commit:
                assert self.bench.safety.writable
                self.raises += 1
                self.unstored.add(permit)

    def deliver(self, socket):
        if not (wire := self.outgoing[socket.table.id]):
            return
        permit = wire.popleft()
        fate = self.chance.choice(["heard"] * 6 + ["late", "late", "lost", "garbled", "unsent"])
        if permit in self.unstored and fate != "unsent":
            self.commit(socket)
        obeys = fate != "unsent" and self.chance.random() < 0.75
        outcome = self.apply(permit) if obeys else Outcome.REJECTED
        if fate == "late":
            self.late.append((permit, outcome))
        garbled = self.chance.choice([Outcome.FAILED, Outcome.MALFORMED])
        reported = {"heard": outcome, "garbled": garbled, "unsent": Outcome.UNSENT}
        self.bench.answer(permit, reported.get(fate, Outcome.UNKNOWN))

    def apply(self, permit):
        limit = permit.proposal
        own = [each for each in self.sockets if each.table.id == limit.charger]
        for socket in own if limit.whole_charger else [own[limit.connector - 1]]:
            if not limit.outlasts and socket.session != limit.session:
                return Outcome.REJECTED
            socket.earlier.append((socket.limit_a, self.bench.now.calendar + SETTLE))
            setattr(socket, "default_a" if limit.outlasts else "own_a", limit.limit_a)
        return Outcome.ACCEPTED

    def answer_late(self, _):
        if self.late:
            self.bench.answer(*self.late.pop(self.chance.randrange(len(self.late))))

    def wait(self, _):
        self.bench.wait(self.chance.choice(WAITS))

    def come_or_go(self, socket):
        socket.own_a, socket.earlier = None, []
        if socket.session:
            socket.session = None
            if self.chance.random() < 0.8:  # or its stop is lost
                self.incoming[socket.place].append(Fact.STOPPED)
        else:
            socket.session = self.sessions = self.sessions + 1
            socket.phases = self.chance.choice([1, 3])
            self.incoming[socket.place].append(Started(socket.session))

    def hear(self, socket):
        if queue := self.incoming[socket.place]:
            self.bench.tell(socket.place, queue.popleft())
            self.commit(socket)  # it is answered only then

    def read(self, socket):
        if self.incoming[socket.place] or not socket.session:
            return
        if not self.bench.account(socket.place).running:
            self.bench.tell(socket.place, StillRunning(socket.session))
            self.commit(socket)  # with the reading that showed it
        amps = socket.car_a(self.bench.now.calendar)
        used = range(min(socket.phases, len(socket.table.wired_lines)))
        self.bench.read(socket.place, amps, set(used) if amps else None)

    def lie(self, socket):
        if self.bench.account(socket.place).running:
            self.bench.tell(socket.place, SeemsStopped())

    def stay_silent(self, socket):
        if not socket.session:
            self.bench.tell(socket.place, self.chance.choice([Fact.NO_CURRENT, Fact.STAYED_SILENT]))

    def reboot(self, socket):
        self.bench.tell((socket.place[0], 0), Fact.REBOOTED)

    def commit(self, _):
        self.disk, self.unstored = self.bench.dump(), set()

    def fail_store(self, _):
        self.bench.tell_site(StoreChanged(writable=self.chance.random() < 0.7))

    def restart(self, _):
        for wire in self.outgoing.values():
            for _ in range(self.chance.randint(0, len(wire))):
                if (permit := wire.popleft()) not in self.unstored:
                    self.apply(permit)
            wire.clear()
        self.late, self.unstored = [], set()
        self.bench.restart(self.disk, elapsed=self.chance.uniform(0, 2000))

    def overload(self):
        config, loads = self.bench.config, defaultdict(float)
        for socket in self.sockets:
            car_a = socket.car_a(self.bench.now.calendar) if socket.session else 0
            for own, line in enumerate(Feed(socket.table, config.site).lines):
                amps = max(socket.default_a, car_a if own < socket.phases else 0)
                for name, limits_a in limits_above(config, socket.table).items():
                    loads[name, line, limits_a[line]] += amps
        counted_a = self.bench.counted_a()
        for (name, line, _), amps in loads.items():
            if name == "site" and amps > counted_a[line] + 1e-6:
                return f"L{line + 1} may carry {amps} A, and {counted_a[line]} A is counted"
        return next(((place, a) for place, a in loads.items() if a > place[2] + 1e-6), None)


def first_overload(seed):
    world = World(seed)
    for _ in range(600):
        world.step()
        if found := world.overload():
            return found, world.raises
    return None, world.raises


@pytest.mark.parametrize("seed", [513, 833, 1020, 1829, 2006, 2059, 3555])
def test_further_seeds_that_have_found_a_fault(seed):
    assert first_overload(seed)[0] is None


@pytest.mark.parametrize("block", range(4))
def test_no_sequence_of_evidence_breaks_the_rule(block):
    raises = 0
    for seed in range(100 * block, 100 * block + 100):
        overload, count = first_overload(seed)
        assert overload is None, f"seed {seed}"
        raises += count
    assert raises > 1000  # refusing everything would be safe too


def any_evidence(bench, chance, permits):
    """One step, whether or not a charger could have caused it."""
    number = chance.randrange(len(bench.config.chargers)) + 1
    place = number, chance.randint(1, bench.config.chargers[number - 1].connectors)
    amps, phases = chance.choice(AMPS), len(bench.config.chargers[number - 1].wired_lines)
    used = chance.choice([None, frozenset({0}), frozenset(range(phases))])
    session = chance.randint(1, 3)
    match chance.choice(["propose", "answer", "tell", "tell"]):
        case "propose":
            default = bench.account(place).session is None or chance.random() < 0.3
            starts_at = None if default else chance.choice([None, bench.now.calendar + 60])
            permits += filter(None, [bench.ask(place, amps, default, starts_at=starts_at)])
        case "answer" if permits:
            bench.answer(chance.choice(permits[-4:]), chance.choice([*Outcome, Outcome.ACCEPTED]))
        case "tell":
            evidence = [
                chance.choice(list(Fact)), chance.choice(list(Fact)), Started(session),
                SeemsStopped(), StillRunning(session), Switched(chance.random() < 0.5, 6),
                *[Draw(0.0, amps, amps, used)] * 3,
            ]  # fmt: skip
            bench.tell(place, chance.choice(evidence))


def no_lower(after_a, before_a):
    return all(after >= before for after, before in zip(after_a, before_a, strict=True))


@pytest.mark.parametrize("block", range(4))
def test_storing_and_restoring_never_lowers_what_is_counted(block):
    for seed in range(25 * block, 25 * block + 25):
        chance, permits = random.Random(seed), []
        bench = Bench(random_site(chance), commissioned=seed % 4 > 0)
        for _ in range(150):
            any_evidence(bench, chance, permits)
            bench.wait(chance.choice([0, 0, 1, 4]))
            successor = Bench(bench.config, commissioned=False)
            successor.now = bench.now
            successor.restart(bench.dump(), elapsed=chance.randrange(5000))
            assert no_lower(successor.counted_a(), bench.counted_a()), f"seed {seed}"
            assert successor.doubt() or not bench.doubt(), f"seed {seed}"
            for charger, accounts in bench.dump().items():
                mount, now = bench.safety.accounts(charger)[0].mount, successor.now
                assert [
                    stored.dump(stored.restore(a, mount, now), now) for a in accounts
                ] == accounts


def test_every_field_of_an_account_is_stored():
    bench = Bench(random_site(random.Random(0)))
    assert set(bench.dump()["CP-1"][0]) == {*Account._fields, "version"} - {"mount"}


def test_nothing_but_one_function_lowers_a_count(monkeypatch):
    benches = [Bench(random_site(random.Random(seed))) for seed in range(100)]
    free, frees = freeing.free, []
    monkeypatch.setattr(freeing, "free", lambda *given: frees.append(1) or free(*given))
    lowered = 0
    for seed, bench in enumerate(benches):
        chance, permits = random.Random(seed), []
        for _ in range(200):
            before_a = bench.counted_a()
            frees.clear()
            any_evidence(bench, chance, permits)
            if not no_lower(bench.counted_a(), before_a):
                assert frees, f"seed {seed}"
                lowered += 1
            bench.wait(chance.choice([0, 0, 1, 4]))
    assert lowered > 200
