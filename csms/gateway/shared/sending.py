"""Sending one limit, with its backstop if it has one, and saying no more of it than is known."""

from collections.abc import Callable

from csms.control.actions import SendLimit
from csms.control.driver.wire import (
    Call,
    Conversation,
    NoReplyError,
    NotSentError,
    Payload,
    RefusedError,
    Urgency,
)
from csms.control.events import Outcome

BACKSTOP_TRIES = 3  # a charger that fails at it this often, and takes the default, cannot hold it
# If the backstop may have been taken, the limit may be held whatever became of the default.
IN_DOUBT = {
    Outcome.REJECTED: Outcome.MALFORMED,
    Outcome.UNSENT: Outcome.UNKNOWN,
    Outcome.BUSY: Outcome.FAILED,
}


class Sender:
    """One charger's."""

    def __init__(self, outcome_of: Callable[[SendLimit, Payload, Payload], Outcome]) -> None:
        """`outcome_of` reads a request's reply."""
        self.unimplemented = False  # by its last answer, it has no such call at all
        self._outcome_of = outcome_of
        self._backstop_failures = 0
        self._backstop_alone: Payload | None = None  # it was too busy for the default after it

    def start_afresh(self) -> None:
        """It may have lost what it held."""
        self._backstop_alone = None

    def send(
        self, limit: SendLimit, call: Call, backstop: Call | None, late: Callable[[Outcome], None]
    ) -> Conversation[Outcome]:
        # The backstop goes first: a charger that keeps only one default then keeps the other.
        under = None
        if backstop and backstop.payload != self._backstop_alone:
            self._backstop_alone = None
            if (under := (yield from self._set_profile(limit, backstop))) is Outcome.BUSY:
                return under
        request = call.payload
        call = call._replace(late=lambda reply: late(self._outcome_of(limit, request, reply)))
        outcome = yield from self._set_profile(limit, call)
        if backstop and outcome is not Outcome.BUSY:
            self._backstop_alone = None
        elif backstop and under in (Outcome.ACCEPTED, Outcome.REJECTED):
            self._backstop_alone = backstop.payload  # or it would take the default's turn again
        if under and outcome is Outcome.ACCEPTED:
            return self._with_backstop(under)
        if under in (None, Outcome.UNSENT, Outcome.REJECTED):
            return outcome
        return IN_DOUBT.get(outcome, outcome)

    def _with_backstop(self, under: Outcome) -> Outcome:
        """A default whose backstop has gone astray would not hold on a clock that is reset."""
        if under in (Outcome.ACCEPTED, Outcome.REJECTED, Outcome.MALFORMED):
            self._backstop_failures = 0
            return Outcome.ACCEPTED
        self._backstop_failures += 1
        return Outcome.FAILED if self._backstop_failures < BACKSTOP_TRIES else Outcome.ACCEPTED

    def _set_profile(self, limit: SendLimit, call: Call) -> Conversation[Outcome]:
        urgency = Urgency.RAISE if limit.raises else Urgency.REDUCTION
        try:
            reply = yield call._replace(urgency=urgency, replaces=limit.place)
        except NotSentError:
            return Outcome.UNSENT
        except NoReplyError:
            return Outcome.UNKNOWN
        except RefusedError as error:
            self.unimplemented = error.code == "NotImplemented"
            if error.unsupported:
                return Outcome.REJECTED
            return Outcome.MALFORMED if error.blames_payload else Outcome.FAILED
        self.unimplemented = False
        return self._outcome_of(limit, call.payload, reply)
