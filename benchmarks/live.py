"""The live planner's time for a large site, and what SCIP gains over the greedy answer."""

import math
import random
import time
from dataclasses import replace
from statistics import mean, median

from csms.control import actions, events
from csms.control.controller import Controller
from csms.control.records.visit import Visit
from csms.control.safety.evidence import Answered, Proposal
from csms.control.timekeeping import DAY, Instant
from csms.gateway.v16.driver import Ocpp16
from optimizer.live import planner, slot_scip
from simulators.paper.scenarios import workplace_day
from simulators.replay.run import replay
from simulators.stay import park
from simulators.study import Study
from testbed.fault_search.scenario import WIRINGS
from testbed.report import table, target
from testbed.sites import MONDAY, make_site

DAYS = 10
MIDDAY = {"price": 0.3, "periods": [{"from": "10:00", "to": "14:00", "price": 0.15}]}
START = Instant(0.0, MONDAY)


def wired_site(cars, amps_a_car, **tables):
    """Halls of 20 chargers, each with two bays, on rotated phases."""
    circuits = []
    for hall in range(cars // 20):
        circuits.append({"name": f"h{hall}", "limit_a": 24 * amps_a_car})
        circuits += [{"name": f"h{hall}{bay}", "limit_a": 25, "parent": f"h{hall}"} for bay in "ab"]
    chargers = [
        {"id": f"CP-{n}", "circuit": f"h{n // 20}{'ab'[n % 2]}", "wiring": WIRINGS[1 + n % 3]}
        for n in range(cars)
    ]
    return make_site(chargers, {"limit_a": cars * amps_a_car}, circuits=circuits, **tables)


def gain():
    """Half of the cars have one phase."""
    results = {0.0: [], math.inf: []}
    for seed in range(DAYS):
        chance = random.Random(seed)
        stays = [
            replace(stay, phases=chance.choice([1, 3]), charger=f"CP-{n}")
            for n, stay in enumerate(workplace_day(40, seed, MONDAY))
        ]
        study = Study(*park(wired_site(40, 1.4), stays, 16)[:2])
        for budget, found in results.items():
            found.append(replay(study, "planned", "truth", budget))
    rows = [
        [
            name,
            f"{mean(result.percent for result in found):.2f}",
            f"{mean(result.summary()['rms_shortfall_kwh'] for result in found):.2f}",
            f"{mean(result.pauses for result in found) / 40:.2f}",
        ]
        for name, found in zip(("Greedy alone", "SCIP"), results.values(), strict=True)
    ]
    table(["40 cars", "Delivered, %", "RMS short, kWh", "Pauses a session"], rows)
    decisions = [decision for result in results[math.inf] for decision in result.decisions]
    gains = [decision.gain for decision in decisions if decision.gain]
    print(
        f"SCIP bettered {len(gains)} of {len(decisions)} slots, by {mean(gains):.1%} on average, "
        f"proved {mean(each.status == 'optimal' for each in decisions):.0%} optimal, and took "
        f"{1000 * median(each.seconds for each in decisions):.0f} ms in the median."
    )


def thousand(amps_a_car=1.4, **tables):
    """1,000 known drivers arrive at once, with two weeks of history and no earlier prices."""
    controller = Controller(wired_site(1000, amps_a_car, **tables), Ocpp16)
    chance = random.Random(0)
    for day in range(14, 0, -1):
        for n in range(1000):
            arrival = MONDAY - day * DAY - chance.uniform(0, 3600)
            stay = 3600 * (4 + n % 6 + chance.gauss(0, 1))
            visit = Visit(
                f"T{n}", arrival, arrival + stay, (5 + n % 11) * chance.uniform(0.7, 1.3), True
            )
            controller.recall(visit)
    # No events lead to 1,000 cars that have all charged and all wait, so that state is set by hand.
    parts = controller._parts
    for n, connector in enumerate(parts.installation.connectors):
        connector.charger.online = connector.charger.at_rest = True
        nothing = Proposal(connector.charger.id, 1, session=None, limit_a=0.0, outlasts=True)
        permit = parts.installation.safety.permit(nothing, START)
        parts.installation.attest(connector, Answered(permit, events.Outcome.ACCEPTED), START)
        parts.transactions.start(events.Started(connector.charger.id, 1, n + 1, f"T{n}"), START)
        session = parts.transactions.active[n + 1]
        session.car.has_charged, session.switching.switched_at = True, -3600

    def timed(name, work):
        began = time.perf_counter()
        result = work()
        rows.append([name, time.perf_counter() - began])
        return result

    def asked(kind):
        return next(action for action in controller.decide(START) if isinstance(action, kind))

    rows = []
    planner.warm_up()
    parts.forecasts.refresh(parts.transactions.active.values(), MONDAY)  # done as each arrives
    solve = timed("Asking", lambda: asked(actions.Solve))
    plan = timed("The plan", lambda: planner.plan(solve.problem))
    controller.handle(events.Solved(solve.serial, plan), START)
    slot = timed("The greedy answer", lambda: asked(actions.DecideSlot))
    decision = timed("SCIP", lambda: slot_scip.decide(slot.problem, slot.budget_seconds))
    table(["1,000 cars", "ms"], [(name, f"{1000 * seconds:.0f}") for name, seconds in rows])
    total = sum(seconds for _, seconds in rows)
    target(f"a decision in under a second: {total:.2f} s, SCIP {decision.status}", total < 1)


if __name__ == "__main__":
    thousand()
    thousand(6, tariff=MIDDAY | {"peak_per_kw": 8})
    gain()
