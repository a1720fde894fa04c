"""From targets to limits on the wire: lower first, and raise only what the ledger lets through."""

import itertools
import math
from collections.abc import Callable

from csms.config.site import MIN_A
from csms.control.actions import ProfileForm, SendLimit
from csms.control.chargers.charger import GRACE_SECONDS, Charger, Compliance, Connector
from csms.control.chargers.delivery import TRIES_OF_A_PROVEN_FORM, Delivery, Stage
from csms.control.chargers.installation import Installation
from csms.control.events import LimitAnswered
from csms.control.safety.ledger import EPS, Ledger, Outcome

SMALLEST_RAISE_A = 0.5
NO_PAUSE_SECONDS = 300
REMEMBERED = 8  # unanswered limits, in case the answer is only late


class Dispatcher:
    def __init__(
        self, installation: Installation, on_answer: Callable[[Connector, float, float], None]
    ) -> None:
        """`on_answer` gets the connector, the limit that it had before, and the time."""
        self._installation, self._agenda = installation, installation.agenda
        self._on_answer = on_answer
        self._serials = itertools.count(1)
        self._ledger: Ledger | None = None
        self.due_at = math.inf  # when there may be something to send for the same targets
        self.grace_ends = math.inf  # when a charger that has not answered becomes pinned

    def send(self, default_a: float, now: float) -> None:
        installation, actions = self._installation, self._agenda.actions
        self._ledger, self.due_at, self.grace_ends = None, math.inf, math.inf
        valid_until = installation.supply.valid_until(now)
        start = len(actions)
        for connector in installation.connectors:
            charger, hold = connector.charger, connector.account.default
            if charger.online and charger.commissioning.configuration_read:
                if connector.default_delivery.due or hold.unsure or hold.accepted_a != default_a:
                    self._send_default(connector, min(default_a, charger.table.max_a), now)
                if connector.transaction and charger.commissioning.others_cleared:
                    self._send_limit(connector, connector.transaction, valid_until, now)
            if now < connector.waiting_since + GRACE_SECONDS < self.grace_ends:
                self.grace_ends = connector.waiting_since + GRACE_SECONDS
        actions[start:] = sorted(
            actions[start:], key=lambda each: isinstance(each, SendLimit) and each.raises
        )

    def answered(self, event: LimitAnswered, now: float) -> None:
        installation = self._installation
        charger = installation.chargers[event.charger]
        connector = charger.connectors[event.connector - 1]
        if (sent := connector.unanswered.get(event.serial)) is None:
            return
        if event.outcome is not Outcome.UNKNOWN:
            del connector.unanswered[event.serial]
        installation.changed.add(charger)
        self.due_at = now
        accepted = event.outcome is Outcome.ACCEPTED
        if connector.pinned(now) or not (sent.session and accepted and installation.writable):
            self._agenda.reallocate()
        account, before_a = connector.account, connector.limit_a

        current = sent.session in (None, connector.transaction)
        hold = account.default if sent.form.outlasts else account.transaction
        if accepted and sent.serial < hold.accepted_serial and (current or sent.form.outlasts):
            # Answered out of order, so there is no telling which of the two is in force.
            hold.unsure[sent.serial] = sent.limit_a
            connector.default_delivery.due = connector.limit_delivery.due = True
        elif accepted and not charger.commissioning.others_cleared:
            # A stranger's profile may still overrule this one.
            hold.unsure = {s: a for s, a in hold.unsure.items() if s > sent.serial}
        else:
            account.answer(sent.serial, event.outcome, now, installation.site.settle_seconds)
        delivery = connector.limit_delivery if sent.session else connector.default_delivery
        if delivery.in_flight is sent:
            delivery.in_flight, delivery.due = None, not accepted
            if accepted:
                self._accept(connector, delivery, sent, now)
            elif event.outcome is Outcome.UNSENT:
                delivery.retry_at = now + 1
            else:
                self._fail(connector, delivery, sent, event.outcome, now)

        distrusted = connector.transaction and connector.compliance is not Compliance.TRUSTED
        if distrusted and connector.limit_a != before_a:
            account.seen_a = max(account.seen_a, connector.limit_a, before_a)
        self._on_answer(connector, before_a, now)

    def _send_default(self, connector: Connector, amps: float, now: float) -> None:
        delivery, hold = connector.default_delivery, connector.account.default
        cleared = connector.charger.commissioning.others_cleared
        limit_form = connector.charger.dialect.limit_form
        if connector.transaction and limit_form and limit_form.outlasts and cleared:
            delivery.due = False  # the session's own limit stands in the default's place
            return
        held = hold.accepted_a == amps and not hold.unsure
        if not delivery.in_flight and (delivery.due or (cleared and not held)):
            self._enter(connector, delivery, amps, None, math.inf, now)

    def _send_limit(
        self, connector: Connector, session: int, valid_until: float, now: float
    ) -> None:
        delivery, amps, account = connector.limit_delivery, connector.target_a, connector.account
        if not amps and account.transaction.accepted_a:
            tries_minimum = delivery.forms_passed == TRIES_OF_A_PROVEN_FORM - 1
            if tries_minimum or now < connector.no_pause_until:
                amps = MIN_A  # it may only be refusing to pause
        if delivery.in_flight:
            if amps >= delivery.in_flight.limit_a:
                return
        elif not delivery.due and account.told_a == connector.limit_a:
            held_a = connector.limit_a
            unchanged = amps == held_a or (held_a and 0 < amps - held_a < SMALLEST_RAISE_A)
            renew_at = self._renewal(delivery, valid_until, now) if amps else math.inf
            if unchanged and now < renew_at:
                self.due_at = min(self.due_at, renew_at)
                return
        if not self._enter(connector, delivery, amps, session, valid_until, now):
            # A raise that must wait must not let the present limit lapse or stay in doubt.
            held_a = connector.limit_a
            due = delivery.due or now >= self._renewal(delivery, valid_until, now)
            # A connector that owes an answer gets no share until it has accepted something.
            owes = math.isfinite(connector.waiting_since)
            if (owes or (due and held_a)) and not delivery.in_flight and held_a < amps:
                self._enter(connector, delivery, held_a, session, valid_until, now)

    def _renewal(self, delivery: Delivery, valid_until: float, now: float) -> float:
        if math.isinf(delivery.expires):
            return math.inf
        meter = self._installation.config.meter
        if meter and valid_until >= now + meter.profile_seconds:
            return delivery.expires - meter.profile_seconds / 2
        return now if valid_until > delivery.expires + 1 else math.inf

    def _enter(
        self,
        connector: Connector,
        delivery: Delivery,
        amps: float,
        session: int | None,
        valid_until: float,
        now: float,
    ) -> bool:
        installation, charger, account = self._installation, connector.charger, connector.account
        if now < delivery.retry_at and not (delivery.failures <= 1 and amps < connector.limit_a):
            self.due_at = min(self.due_at, delivery.retry_at)
            return False
        form = delivery.next_form(_choices(connector, delivery))
        hold = account.default if form.outlasts else account.transaction
        raises = amps > (account.next_car_a if form.outlasts else account.told_a) + EPS
        serial = next(self._serials)
        if raises and not installation.writable:
            return False
        ledger = self._ledger = self._ledger or installation.ledger(now)
        if not ledger.enter(account, hold, serial, amps):
            self.due_at = min(self.due_at, ledger.settles_at)
            return False
        # An expired default or maximum would leave the charger with no limit at all.
        lapses = amps > 0 and not form.outlasts and math.isfinite(valid_until)
        delivery.in_flight = connector.unanswered[serial] = SendLimit(
            charger=charger.id,
            connector=connector.number,
            serial=serial,
            limit_a=amps,
            form=form,
            session=session,
            raises=raises,
            phases=len(charger.phase_rows),
            charger_now=now - max(charger.clock.lag_seconds, 0.0),
            start_before=min(now, charger.clock.earliest),
            valid_seconds=valid_until - now if lapses else None,
        )
        delivery.expires = valid_until if lapses else math.inf
        if len(connector.unanswered) > REMEMBERED:
            del connector.unanswered[next(iter(connector.unanswered))]
        if session is not None or not connector.unguarded:
            connector.waiting_since = min(connector.waiting_since, now)
        self._agenda.actions.append(delivery.in_flight)
        installation.changed.add(charger)
        return True

    def _accept(
        self, connector: Connector, delivery: Delivery, sent: SendLimit, now: float
    ) -> None:
        charger = connector.charger
        instead_of_pause = sent.session and sent.limit_a == MIN_A and not connector.target_a
        if instead_of_pause and delivery.forms_passed:
            connector.no_pause_until = now + NO_PAUSE_SECONDS
            text = "It refuses a limit of 0 A, so its car keeps 6 A when it should wait."
            self._installation.note(charger, "no-pause", f"{text} Update its firmware.")
        delivery.succeed()
        self._remember(charger, sent)
        other = connector.default_delivery if sent.session else connector.limit_delivery
        waits = other.failures and (sent.session is None or not connector.unguarded)
        if charger.commissioning.others_cleared and not waits:
            if connector.pinned(now):
                self._agenda.replan()
            connector.waiting_since = math.inf

    def _fail(
        self,
        connector: Connector,
        delivery: Delivery,
        sent: SendLimit,
        outcome: Outcome,
        now: float,
    ) -> None:
        charger, proven = connector.charger, _proven(connector, delivery) is not None
        delivery.fail(outcome, proven)
        match delivery.stage(outcome, proven, len(_choices(connector, delivery))):
            case Stage.SEARCHING:
                return
            case Stage.SILENT:
                text = "It does not confirm limits, so the highest that it may hold is counted. "
                self._installation.note(charger, "silent", text + "Check its network connection.")
            case Stage.EXHAUSTED:
                self._give_up(charger, sent)
                if sent.session is None and not connector.limit_delivery.failures:
                    connector.waiting_since = math.inf
        delivery.back_off(now)

    def _remember(self, charger: Charger, sent: SendLimit) -> None:
        installation, dialect = self._installation, charger.dialect
        installation.resolve(charger, "silent")
        if sent.session is None:
            dialect.default_form, dialect.takes_no_default = sent.form, False
            installation.resolve(charger, "no-default")
            return
        dialect.limit_form = sent.form
        installation.resolve(charger, "no-limits")
        if sent.form.outlasts and (installation.config.meter or installation.config.limits):
            installation.note(
                charger,
                "no-expiry",
                "It takes no TxProfile, so its limit cannot be made to lapse if the server dies. "
                "Leave room for it at times when the building needs the connection.",
            )

    def _give_up(self, charger: Charger, sent: SendLimit) -> None:
        if sent.session is None:
            charger.dialect.takes_no_default = True
            kind, text = "no-default", (
                "It rejects every default profile, so it is counted at its full "
                f"{self._installation.bare_a(charger):g} A at all times. Switch on smart charging "
                "in its settings, or limit new cars there and say so with own_default_a."
            )  # fmt: skip
        else:
            kind, text = "no-limits", (
                "It rejects every form of charging profile for this car, so what it last held, or "
                "its full current, is counted. Switch on smart charging or update its firmware."
            )  # fmt: skip
        self._installation.note(charger, kind, text)


def _proven(connector: Connector, delivery: Delivery) -> ProfileForm | None:
    dialect = connector.charger.dialect
    return dialect.default_form if delivery is connector.default_delivery else dialect.limit_form


def _choices(connector: Connector, delivery: Delivery) -> list[ProfileForm]:
    """A form that has worked gets a few tries before the search starts again."""
    charger, proven = connector.charger, _proven(connector, delivery)
    if proven and not delivery.forms_passed:
        return [proven]
    if delivery is connector.default_delivery:
        choices = charger.dialect.default_forms(charger.table, len(charger.connectors))
    else:
        choices = charger.dialect.limit_forms(charger.table, len(charger.connectors))
        if connector.account.transaction.highest_a(-1.0) >= 0:  # it would overrule a default
            choices = [form for form in choices if not form.outlasts] or choices
    return [proven] * TRIES_OF_A_PROVEN_FORM + choices if proven and proven in choices else choices
