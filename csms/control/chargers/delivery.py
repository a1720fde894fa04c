"""Getting one profile accepted on one connector: which form to send next, and when."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from csms.control.actions import ProfileForm, SendLimit
from csms.control.safety.ledger import Outcome

TRIES_OF_A_PROVEN_FORM = 3
SILENCES_PER_FORM = 3
FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS = 0.5, 300


class Stage(Enum):
    """Where a delivery stands after a failure."""

    RETRYING = auto()  # the same form again, after a wait
    SEARCHING = auto()  # straight on to the next form
    SILENT = auto()  # there was no reply
    EXHAUSTED = auto()  # every form has been refused; the search goes round again, slowly


@dataclass(slots=True)
class Delivery:
    in_flight: SendLimit | None = None
    due: bool = True  # to be sent even if unchanged
    expires: float = math.inf
    forms_passed: int = 0  # since the last acceptance
    failures: int = 0  # refusals and silences since then
    retry_at: float = -math.inf
    wait_seconds: float = 0.0

    def next_form(self, choices: list[ProfileForm]) -> ProfileForm:
        return choices[self.forms_passed % len(choices)]

    def succeed(self) -> None:
        self.forms_passed = self.failures = 0
        self.retry_at, self.wait_seconds = -math.inf, 0.0

    def fail(self, outcome: Outcome, proven: bool) -> None:
        """`proven` is whether the charger has ever accepted a form for this profile."""
        self.failures += 1
        if outcome is not Outcome.UNKNOWN:
            self.forms_passed += 1
        elif not proven and self.failures % SILENCES_PER_FORM == 0:
            self.forms_passed += 1  # some chargers ignore a form that they don't know

    def stage(self, outcome: Outcome, proven: bool, choices: int) -> Stage:
        if outcome is Outcome.UNKNOWN:
            return Stage.SILENT
        if self.forms_passed >= choices:
            return Stage.EXHAUSTED
        if proven and self.forms_passed < TRIES_OF_A_PROVEN_FORM:
            return Stage.RETRYING
        return Stage.SEARCHING

    def back_off(self, now: float) -> None:
        doubled = max(2 * self.wait_seconds, FIRST_RETRY_SECONDS)
        self.wait_seconds = min(doubled, LONGEST_RETRY_SECONDS)
        self.retry_at = now + self.wait_seconds
