"""Getting one profile accepted on one connector: which form to send next, and when."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto

from csms.control.actions import Form, SendLimit
from csms.control.safety.evidence import Outcome
from csms.control.timekeeping import LONG_AGO, LONGEST_RETRY_SECONDS, NEVER, Backoff, Elapsed

TRIES_OF_A_PROVEN_FORM = 3  # a charger may refuse anything for a moment
ERRORS_PER_FORM = 3  # after which the search moves on
SEARCH_RETRY_SECONDS = 2.0  # at most, so that a long list of forms is got through


class Stage(Enum):
    """Where a delivery stands after a failure."""

    RETRYING = auto()  # a proven form was refused, and is sent again after a wait
    SEARCHING = auto()  # straight on to the next form
    UNCONFIRMED = auto()  # an error or no reply
    EXHAUSTED = auto()  # no form has been taken; the search goes round again, slowly


@dataclass(slots=True)
class Delivery:
    """The attempts to get either the default or a session's limit accepted."""

    in_flight: SendLimit | None = None
    due: bool = True  # to be sent even if unchanged
    owed_since: Elapsed = NEVER  # when it was first sent, with no acceptance since
    rechecking: bool = False  # forms that are better than the proven one are tried first
    forms_passed: int = 0  # since the last acceptance
    failures: int = 0
    times_put_off: int = 0  # by a charger that was busy
    put_off_a: float = math.inf  # the limit that it was last too busy for
    refused_a: set[float] = field(default_factory=set)  # since the last acceptance
    rounds_cut_short: int = 0  # rechecks in which the limit fell to 0 A on the way
    backoff: Backoff = field(default_factory=Backoff)
    accepted_at: Elapsed = LONG_AGO
    expires: Elapsed = NEVER
    clock_origin: float = 0.0  # the charger's, as it was when `expires` was written

    def choices(self, forms: list[Form], proven: Form | None) -> list[Form]:
        """The order of the search. A form that has worked gets a few tries."""
        if proven is None or proven not in forms:
            return forms
        better = forms[: forms.index(proven)] if self.rechecking else []
        rest = [form for form in forms if form != proven and form not in better]
        return better + [proven] * TRIES_OF_A_PROVEN_FORM + rest

    def restart(self, owed_since: Elapsed = NEVER) -> None:
        """Send it again now, from the first choice."""
        self.due = True
        self.owed_since = min(self.owed_since, owed_since)
        self.forms_passed = 0
        self.failures = 0
        self.times_put_off = 0
        self.put_off_a = math.inf
        self.refused_a = set()
        self.backoff = Backoff()

    def succeed(self, now: Elapsed) -> None:
        self.restart()
        self.accepted_at = now
        self.due = False
        self.owed_since = NEVER
        self.rechecking = False

    def put_off(self, limit_a: float, now: Elapsed, longest_seconds: float) -> None:
        """The same form is tried again."""
        self.due = True
        self.times_put_off += 1
        self.put_off_a = limit_a
        self.backoff.extend(now, longest_seconds)

    def fail(self, outcome: Outcome, proven: bool, choices: int, now: Elapsed) -> Stage:
        """`proven` is whether the charger has accepted this very form before."""
        self.failures += 1
        refused = outcome in (Outcome.REJECTED, Outcome.MALFORMED)
        # Errors never displace a proven form. But some chargers fail at a form that they don't
        # know, so the search moves on; what it then finds is rechecked.
        if refused or (not proven and self.failures % ERRORS_PER_FORM == 0):
            self.forms_passed += 1
        if self.forms_passed >= choices:
            self.backoff.extend(now)
            return Stage.EXHAUSTED
        if refused and not proven:
            return Stage.SEARCHING
        self.backoff.extend(now, LONGEST_RETRY_SECONDS if proven else SEARCH_RETRY_SECONDS)
        return Stage.RETRYING if refused else Stage.UNCONFIRMED
