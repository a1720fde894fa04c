"""How often a message that fails is tried, before it is set aside so that the rest can go (3.7.1).

Only a failure of its own counts: one after which the back end has answered something else.
"""

from csms.runtime.backend.message import Message

ATTEMPTS = 10  # over about a quarter of an hour
UNANSWERED_ATTEMPTS = 5  # for a bill, as each may have been taken
HURRIED_ATTEMPTS = 3  # as in the specification's example
HOLD_REPLIES = 5  # a bill's wait behind failures, in `reply_seconds`, after which they get fewer


class Patience:
    """One charger's. It has less for what keeps a bill waiting, and for a run of failures."""

    def __init__(self) -> None:
        self._serial: int | None = None
        self._failures = 0
        self._unanswered = 0
        self._why = ""
        self._failing: dict[str, str] = {}  # actions whose last message was set aside, and why
        self._held_seconds = 0.0  # that failures have cost the bills that wait

    def see_failure(self, message: Message, why: str, *, answered: bool) -> None:
        if message.serial != self._serial:
            self._serial = message.serial
            self._failures = 0
            self._unanswered = 0
        self._failures += 1
        self._unanswered += not answered
        self._why = why

    def see_bill_held(self, seconds: float) -> None:
        self._held_seconds += seconds

    def see_no_bill(self) -> None:
        self._held_seconds = 0.0

    def see_end(self, message: Message, *, delivered: bool) -> None:
        if delivered:
            self._failing.pop(message.action, None)
        elif message.serial == self._serial:
            self._failing[message.action] = self._why
        self._serial = None

    def lost_with(self, message: Message, bill_behind: bool, reply_seconds: float) -> str | None:
        """Why it must be set aside, if it must."""
        overdue = bill_behind and self._held_seconds >= HOLD_REPLIES * reply_seconds
        in_a_run = self._failing.get(message.action)
        if message.serial != self._serial:
            untried = overdue and in_a_run and not message.is_bill
            return f"a bill was waiting, and on the one before it {in_a_run}" if untried else None
        if message.is_bill:
            attempts = HURRIED_ATTEMPTS if overdue or (in_a_run and bill_behind) else ATTEMPTS
        elif overdue or in_a_run:
            attempts = 1
        else:
            attempts = (
                ATTEMPTS if message.of_a_transaction and not bill_behind else HURRIED_ATTEMPTS
            )
        spent = self._failures >= attempts or self._unanswered >= UNANSWERED_ATTEMPTS
        return self._why if spent else None
