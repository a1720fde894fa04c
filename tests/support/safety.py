"""The safety package by itself: no controller, and time is what a test says."""

import json

from csms.control.safety import stored
from csms.control.safety.evidence import Answered, Draw, Fact, Flowing, Outcome, Proposal, Started
from csms.control.safety.site import SiteSafety
from csms.control.timekeeping import Instant
from testbed.sites import MONDAY

SETTLE = 10  # the site file's default


class Bench:
    """Chargers are given by number, and connectors as `(charger, connector)` or by that number."""

    def __init__(self, config, commissioned=True):
        self.config, self.now = config, Instant(1000.0, MONDAY)
        self.safety = self._fresh()
        for number in range(1, len(config.chargers) + 1) if commissioned else ():
            self.tell((number, 0), Fact.CONNECTED)
            self.accept(self.ask(number, config.site.fallback_a, default=True))
        self.wait(SETTLE)

    def _fresh(self):
        safety = SiteSafety(self.config)
        for table in self.config.chargers:
            safety.mount(table)
        return safety

    def wait(self, seconds):
        self.now = Instant(self.now.elapsed + seconds, self.now.calendar + seconds)

    def account(self, place):
        charger, connector = _named(place)
        return self.safety.accounts(charger)[connector - 1]

    def tell(self, place, evidence):
        return self.safety.take(*_named(place), evidence, self.now)

    def tell_site(self, evidence):
        self.safety.take_for_site(evidence, self.now)

    def ask(self, place, amps, default=False, **more):
        session = None if default else self.account(place).session
        shape = {"outlasts": default, "whole_charger": default} | more
        return self.safety.permit(Proposal(*_named(place), amps, session, **shape), self.now)

    def answer(self, permit, outcome):
        limit = permit.proposal
        connector = 0 if limit.whole_charger else limit.connector
        return self.safety.take(limit.charger, connector, Answered(permit, outcome), self.now)

    def accept(self, permit):
        return self.answer(permit, Outcome.ACCEPTED)

    def charge(self, place, amps, session=1):
        """A new car, under a settled limit."""
        self.tell(place, Started(session))
        self.accept(self.ask(place, amps))
        self.wait(SETTLE)

    def read(self, place, amps, phases=None):
        count = self.account(place).mount.hookup.phases
        by_phase = tuple(amps if n in (phases or range(3)) else 0.0 for n in range(count))
        flowing = Flowing(by_phase, by_phase)
        return self.tell(
            place, Draw(0.0, amps, amps, phases and frozenset(phases), flowing=flowing)
        )

    def counted_a(self):
        return [round(amps, 6) for amps in self.safety.ledger(self.now).load_a]

    def capacity_a(self):
        return [round(amps, 6) for amps in self.safety.supply.capacity_a(self.now)]

    def doubt(self):
        return self.safety.doubt(self.now)

    def dump(self):
        data = {
            table.id: [stored.dump(each, self.now) for each in self.safety.accounts(table.id)]
            for table in self.config.chargers
        }
        return json.loads(json.dumps(data, allow_nan=False))

    def restart(self, data=None, elapsed=0.0):
        """The new process has an elapsed time of its own."""
        data = data or self.dump()
        self.safety, self.now = self._fresh(), Instant(elapsed, self.now.calendar)
        for charger, accounts in data.items():
            self.safety.restore(charger, accounts, self.now)
            self.safety.take(charger, 0, Fact.SERVER_RESTARTED, self.now)


def _named(place):
    charger, connector = place if isinstance(place, tuple) else (place, 1)
    return f"CP-{charger}", connector
