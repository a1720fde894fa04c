"""From targets to limits on the wire: lower first, and raise only what the ledger lets through."""

import itertools
import math

from csms.config.site import MIN_A
from csms.control import forms, readings
from csms.control.actions import SendLimit, Trigger
from csms.control.charger import GRACE_SECONDS, Channel, Charger, Connector
from csms.control.events import LimitAnswered, Outcome
from csms.control.forms import Form
from csms.control.ledger import EPS, Ledger
from csms.control.state import SiteState

SMALLEST_RAISE_A = 0.5
TRIES_OF_A_PROVEN_FORM = 3
LONGEST_RETRY_SECONDS = 300
NO_PAUSE_SECONDS = 300
REMEMBERED = 8  # unanswered limits, in case the answer is only late


class Dispatcher:
    def __init__(self, state: SiteState) -> None:
        self._state = state
        self._serials = itertools.count(1)
        self._ledger: Ledger | None = None
        self.due_at = math.inf  # when there may be something to send for the same targets
        self.grace_ends = math.inf  # when a charger that has not answered becomes pinned

    def send(self, default_a: float, now: float) -> None:
        state = self._state
        self._ledger, self.due_at, self.grace_ends = None, math.inf, math.inf
        valid_until = state.supply.valid_until(now)
        start = len(state.actions)
        for connector in state.connectors:
            charger, channel = connector.charger, connector.default_channel
            if charger.online and charger.configuration_read:
                hold = connector.account.default
                if channel.stale or hold.unsure or hold.accepted_a != default_a:
                    self._send_default(connector, min(default_a, charger.table.max_a), now)
                if connector.session and charger.others_cleared:
                    self._send_limit(connector, connector.session.id, valid_until, now)
            if now < connector.waiting_since + GRACE_SECONDS < self.grace_ends:
                self.grace_ends = connector.waiting_since + GRACE_SECONDS
        state.actions[start:] = sorted(
            state.actions[start:], key=lambda each: isinstance(each, SendLimit) and each.raises
        )

    def answered(self, event: LimitAnswered, now: float) -> None:
        state = self._state
        charger = state.chargers[event.charger]
        connector = charger.connectors[event.connector - 1]
        if (sent := connector.unanswered.get(event.serial)) is None:
            return
        if event.outcome is not Outcome.UNKNOWN:
            del connector.unanswered[event.serial]
        state.changed_chargers.add(charger)
        self.due_at = now
        routine = sent.session and event.outcome is Outcome.ACCEPTED and state.writable
        state.reallocate |= not routine or connector.pinned(now)
        session, account = connector.session, connector.account
        if session:
            readings.accrue(state, connector, session, now)
        before_a = connector.limit_a

        channel = connector.default_channel if sent.session is None else connector.limit_channel
        current = sent.session is None or (session is not None and session.id == sent.session)
        hold = account.default if sent.form.outlasts else account.transaction
        accepted = event.outcome is Outcome.ACCEPTED
        if accepted and sent.serial < hold.accepted_serial and (current or sent.form.outlasts):
            # Answered out of order, so there is no telling which of the two is in force.
            hold.unsure[sent.serial] = sent.limit_a
            connector.default_channel.stale = connector.limit_channel.stale = True
        elif accepted and not charger.others_cleared:
            # A stranger's profile may still overrule this one.
            hold.unsure = {s: a for s, a in hold.unsure.items() if s > sent.serial}
        else:
            account.answer(sent.serial, event.outcome, now, state.site.settle_seconds)
        if channel.flying is sent:
            channel.flying = None
            self._advance(connector, channel, sent, event.outcome, now)

        if session and (limit_a := connector.limit_a) != before_a:
            session.before_a, session.limit_since = before_a, now
            session.car.limit_changed()
            if session.distrusted:
                account.seen_a = max(account.seen_a, limit_a, before_a)
            if (limit_a > 0) != (before_a > 0) and (limit_a or session.switched_at):
                session.switched_at, state.reallocate = now, True
            if state.config.meter and not limit_a:
                state.actions.append(Trigger(charger.id, connector.number, "MeterValues"))

    def _send_default(self, connector: Connector, amps: float, now: float) -> None:
        channel, charger, hold = (
            connector.default_channel,
            connector.charger,
            connector.account.default,
        )
        moved = connector.session and charger.limit_form and charger.limit_form.outlasts
        if moved and charger.others_cleared:
            channel.stale = False  # the session's own limit stands in the default's place
            return
        held = hold.accepted_a == amps and not hold.unsure
        if channel.flying or (not channel.stale and (held or not charger.others_cleared)):
            return
        self._enter(connector, channel, amps, None, math.inf, now)

    def _send_limit(
        self, connector: Connector, session: int, valid_until: float, now: float
    ) -> None:
        channel, amps, account = connector.limit_channel, connector.target_a, connector.account
        if not amps and account.transaction.accepted_a:
            tries_minimum = channel.refusals == TRIES_OF_A_PROVEN_FORM - 1
            if tries_minimum or now < connector.no_pause_until:
                amps = MIN_A  # it may only be refusing to pause
        if channel.flying:
            if amps >= channel.flying.limit_a:
                return
        elif not channel.stale and account.told_a == connector.limit_a:
            held_a = connector.limit_a
            unchanged = amps == held_a or (held_a and 0 < amps - held_a < SMALLEST_RAISE_A)
            renew_at = self._renewal(channel, valid_until, now) if amps else math.inf
            if unchanged and now < renew_at:
                self.due_at = min(self.due_at, renew_at)
                return
        if not self._enter(connector, channel, amps, session, valid_until, now):
            # A raise that must wait must not let the present limit lapse or stay in doubt.
            held_a = connector.limit_a
            due = channel.stale or now >= self._renewal(channel, valid_until, now)
            # A connector that owes an answer gets no share until it has accepted something.
            owes = math.isfinite(connector.waiting_since)
            if (owes or (due and held_a)) and not channel.flying and held_a < amps:
                self._enter(connector, channel, held_a, session, valid_until, now)

    def _renewal(self, channel: Channel, valid_until: float, now: float) -> float:
        if math.isinf(channel.expires):
            return math.inf
        meter = self._state.config.meter
        if meter and valid_until >= now + meter.profile_seconds:
            return channel.expires - meter.profile_seconds / 2
        return now if valid_until > channel.expires + 1 else math.inf

    def _enter(
        self,
        connector: Connector,
        channel: Channel,
        amps: float,
        session: int | None,
        valid_until: float,
        now: float,
    ) -> bool:
        state, charger, account = self._state, connector.charger, connector.account
        if now < channel.retry_at and not (channel.failures <= 1 and amps < connector.limit_a):
            self.due_at = min(self.due_at, channel.retry_at)
            return False
        choices = _choices(connector, channel)
        form = choices[channel.refusals % len(choices)]
        hold = account.default if form.outlasts else account.transaction
        raises = amps > (account.next_car_a if form.outlasts else account.told_a) + EPS
        serial = next(self._serials)
        if raises and not state.writable:
            return False
        ledger = self._ledger = self._ledger or state.ledger(now)
        if not ledger.enter(account, hold, serial, amps):
            self.due_at = min(self.due_at, ledger.settles_at)
            return False
        # An expired default or maximum would leave the charger with no limit at all.
        lapses = amps > 0 and not form.outlasts and math.isfinite(valid_until)
        channel.flying = connector.unanswered[serial] = SendLimit(
            charger=charger.id,
            connector=connector.number,
            serial=serial,
            limit_a=amps,
            form=form,
            session=session,
            raises=raises,
            phases=len(charger.phase_rows),
            charger_now=now - max(charger.lag.seconds, 0.0),
            start_before=min(now, charger.lag.earliest),
            valid_seconds=valid_until - now if lapses else None,
        )
        channel.expires = valid_until if lapses else math.inf
        if len(connector.unanswered) > REMEMBERED:
            del connector.unanswered[next(iter(connector.unanswered))]
        if session is not None or not connector.unguarded:
            connector.waiting_since = min(connector.waiting_since, now)
        state.actions.append(channel.flying)
        state.changed_chargers.add(charger)
        return True

    def _advance(
        self, connector: Connector, channel: Channel, sent: SendLimit, outcome: Outcome, now: float
    ) -> None:
        state, charger = self._state, connector.charger
        channel.stale = outcome is not Outcome.ACCEPTED
        if outcome is Outcome.ACCEPTED:
            if (
                channel.refusals
                and sent.limit_a == MIN_A
                and sent.session
                and not connector.target_a
            ):
                connector.no_pause_until = now + NO_PAUSE_SECONDS
                text = "It refuses a limit of 0 A, so its car keeps 6 A when it should wait."
                state.note(charger, "no-pause", f"{text} Update its firmware.")
            channel.refusals = channel.failures = 0
            channel.retry_at = channel.wait_seconds = 0.0
            self._remember(connector, sent)
            other = connector.default_channel if sent.session else connector.limit_channel
            waits = other.failures and (sent.session is None or not connector.unguarded)
            if charger.others_cleared and not waits:
                state.replan |= connector.pinned(now)
                connector.waiting_since = math.inf
            return
        if outcome is Outcome.UNSENT:
            channel.retry_at = now + 1
            return
        channel.failures += 1
        proven = charger.default_form if sent.session is None else charger.limit_form
        # Some chargers ignore a form that they don't know, so silence too moves the search on.
        channel.refusals += outcome is not Outcome.UNKNOWN or not (proven or channel.failures % 3)
        exhausted = channel.refusals >= len(_choices(connector, channel))
        if outcome is Outcome.UNKNOWN:
            text = "It does not confirm limits, so the highest that it may hold is counted. "
            state.note(charger, "silent", text + "Check its network connection.")
        elif exhausted:
            self._give_up(charger, sent)
            if sent.session is None and not connector.limit_channel.failures:
                connector.waiting_since = math.inf
        elif proven is None or channel.refusals >= TRIES_OF_A_PROVEN_FORM:
            return  # straight on to the next form
        channel.wait_seconds = min(2 * channel.wait_seconds or 0.5, LONGEST_RETRY_SECONDS)
        channel.retry_at = now + channel.wait_seconds

    def _remember(self, connector: Connector, sent: SendLimit) -> None:
        state, charger = self._state, connector.charger
        state.resolve(charger, "silent")
        if sent.session is None:
            charger.default_form, charger.takes_no_default = sent.form, False
            state.resolve(charger, "no-default")
            return
        charger.limit_form = sent.form
        state.resolve(charger, "no-limits")
        if sent.form.outlasts and (state.config.meter or state.config.limits):
            state.note(
                charger,
                "no-expiry",
                "It takes no TxProfile, so its limit cannot be made to lapse if the server dies. "
                "Leave room for it at times when the building needs the connection.",
            )

    def _give_up(self, charger: Charger, sent: SendLimit) -> None:
        if sent.session is None:
            charger.takes_no_default = True
            kind, text = "no-default", (
                "It rejects every default profile, so it is counted at its full "
                f"{self._state.bare_a(charger):g} A at all times. Switch on smart charging in its "
                "settings, or limit new cars there and say so with own_default_a."
            )  # fmt: skip
        else:
            kind, text = "no-limits", (
                "It rejects every form of charging profile for this car, so what it last held, or "
                "its full current, is counted. Switch on smart charging or update its firmware."
            )  # fmt: skip
        self._state.note(charger, kind, text)


def _choices(connector: Connector, channel: Channel) -> list[Form]:
    """A form that has worked gets a few tries before the search starts again."""
    charger = connector.charger
    shape = charger.table, len(charger.connectors), charger.watts_only
    default = channel is connector.default_channel
    proven = charger.default_form if default else charger.limit_form
    if proven and not channel.refusals:
        return [proven]
    if default:
        choices = forms.default_forms(*shape)
    else:
        choices = forms.limit_forms(*shape, charger.default_form)
        if connector.account.transaction.highest_a(-1.0) >= 0:  # it would overrule a default
            choices = [form for form in choices if not form.outlasts] or choices
    return [proven] * TRIES_OF_A_PROVEN_FORM + choices if proven in choices and proven else choices
