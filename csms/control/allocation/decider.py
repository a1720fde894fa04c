"""Who solves the slot's problem: SCIP at each boundary, and a greedy rule in between."""

from enum import Enum, auto

from csms.control.actions import DecideSlot
from csms.control.agenda import Agenda
from csms.control.events import SlotDecided
from csms.control.sessions.active import ActiveSession
from csms.control.timekeeping import LONG_AGO, NEVER, Elapsed
from optimizer.live import slot
from optimizer.live.slot import Decision, SlotProblem

LATE_SECONDS = 3  # beyond its budget
SWITCH_SECONDS = 60  # how often SCIP is asked within a slot, for a car that would fit if switched


class Stage(Enum):
    """Whose answer the cars follow in the present slot."""

    GREEDY = auto()
    DUE = auto()  # the boundary's plan has come
    ASKED = auto()  # the cars keep what they have, so that no limit is sent twice
    BETTER = auto()  # SCIP's answer stands for as long as it beats the greedy one


class Decider:
    """Asks SCIP at each slot's boundary, and keeps its answer while that is the better one."""

    def __init__(self, agenda: Agenda, budget_seconds: float) -> None:
        self._agenda = agenda
        self.budget_seconds = budget_seconds
        self._stage = Stage.GREEDY
        self._serial = 0
        self._late_at = NEVER
        self._asked_of: list[int] = []  # session ids
        self._answer_a: dict[int, float] = {}
        self._to_switch: set[int] = set()
        self._switches_at = LONG_AGO
        self._failure_logged = False
        self.last: Decision | None = None  # at the last boundary, if SCIP made it

    def begin_slot(self) -> None:
        self._stage = Stage.DUE if self.budget_seconds else Stage.GREEDY

    def choose(
        self, problem: SlotProblem, sessions: list[ActiveSession], now: Elapsed
    ) -> list[float]:
        idle = self._stage in (Stage.GREEDY, Stage.BETTER)
        if idle and problem.others and self.budget_seconds and slot.one_waits_in_vain(problem):
            if now >= self._switches_at:
                self._stage = Stage.DUE
                self._switches_at = now + SWITCH_SECONDS
            self._agenda.wake(self._switches_at, now)
        if self._stage is Stage.DUE and problem.bids:
            self._stage = Stage.ASKED
            self._serial = self._serial + 1
            self._late_at = now + self.budget_seconds + LATE_SECONDS
            self._asked_of = [session.id for session in sessions]
            self._agenda.actions.append(DecideSlot(self._serial, problem, self.budget_seconds))
        if self._stage is Stage.ASKED and now < self._late_at:
            if self._asked_of == [session.id for session in sessions]:
                self._agenda.wake(self._late_at, now)
                return slot.fill(problem, [session.connector.target_a for session in sessions])[0]
        elif self._stage is Stage.ASKED:
            self._stage = Stage.GREEDY
            self.last = None
        amps = slot.greedy(problem)
        if self._stage is Stage.BETTER:
            standing, _ = slot.fill(problem, [self._answer_a.get(s.id, 0.0) for s in sessions])
            if problem.worth(standing) > problem.worth(amps) + 1e-9:
                return standing
            self._stage = Stage.GREEDY
        return amps

    def take_switches(self, sessions: list[ActiveSession]) -> list[ActiveSession]:
        """Those that SCIP has just chosen to move to their other phases."""
        chosen = self._to_switch
        self._to_switch = set()
        return [session for session in sessions if session.id in chosen] if chosen else []

    def take(self, event: SlotDecided) -> None:
        if event.serial != self._serial:
            return
        self._stage = Stage.GREEDY
        self.last = event.decision
        self._agenda.reallocate()
        if event.decision is None and not self._failure_logged:
            self._agenda.log("warning", f"SCIP failed ({event.error}). The greedy answer serves.")
        self._failure_logged = event.decision is None
        if event.decision:
            self._to_switch = {self._asked_of[place] for place in event.decision.switched}
        if event.decision and event.decision.gain:
            self._stage = Stage.BETTER
            self._answer_a = dict(zip(self._asked_of, event.decision.amps, strict=True))
