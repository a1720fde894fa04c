"""What follows from a charger's answer to a limit: for safety, and for its dialect."""

import math

from csms.control.actions import Form, SendLimit
from csms.control.chargers import search
from csms.control.chargers.charger import Charger, Connector
from csms.control.chargers.delivery import Delivery, Stage
from csms.control.chargers.installation import Installation
from csms.control.chargers.phasing import Switch
from csms.control.commands import AskForReading, AskForStatus
from csms.control.events import LimitAnswered
from csms.control.safety.evidence import Answered, Fact, Outcome
from csms.control.timekeeping import LONG_AGO, NEVER, Instant

NO_PAUSE_SECONDS = 300  # after which a charger that has refused 0 A is asked again
LONGEST_NO_PAUSE_SECONDS = 3600  # each refusal doubles that, as a try may interrupt the car
UNSENT_RETRY_SECONDS = 1  # so that a full queue is not asked in a loop
LONGEST_BUSY_SECONDS = 8  # between two tries, for a charger that takes only so many profiles
MOST_TIMES_PUT_OFF = 10  # about a minute, for which room is kept for a raise
LATENCY_SECONDS = 1  # for a car that has followed to show in a reading
UNCONFIRMED = (
    "It does not confirm limits, so the highest that it may hold is counted. "
    "Check its network connection, and its own log for errors."
)
NO_DEFAULT = (
    "It rejects every default profile, so it is counted at its full {amps:g} A at all times. "
    "Switch on smart charging in its settings, or limit new cars there and say so with "
    "own_default_a."
)
NO_LIMITS = (
    "It rejects every form of charging profile for this car, so what it last held, or its full "
    "current, is counted. Switch on smart charging or update its firmware."
)
NO_PAUSE = (
    "It refuses a limit of 0 A, so its car keeps the minimum when it should wait. "
    "Update its firmware."
)
NO_EXPIRY = (
    "It takes no TxProfile, so its limit cannot be made to lapse if the server dies. "
    "Leave room for it at times when the building needs the connection."
)


def take(
    installation: Installation, connector: Connector, event: LimitAnswered, now: Instant
) -> None:
    if (sent := connector.unanswered.get(event.serial)) is None:
        return
    charger = connector.charger
    outcome = event.outcome
    if outcome is not Outcome.UNKNOWN:
        del connector.unanswered[event.serial]
    installation.changed.add(charger)
    accepted = outcome is Outcome.ACCEPTED
    if not accepted:
        charger.checks_wait_until = LONG_AGO
    was_pinned = connector.pinned(now.elapsed)
    if (
        was_pinned
        or sent.form.in_watts
        or not (sent.session and accepted and installation.writable)
    ):
        installation.agenda.reallocate()
    lingered = connector.lingering is not None

    if sent.session is None and not outcome.not_taken:
        known = charger.dialect.default_form
        if known and known.place != sent.form.place:
            charger.set_up.see_default_moved(now)
    _attest(installation, connector, sent, outcome, now)
    delivery = connector.limit_delivery if sent.session else connector.default_delivery
    if delivery.in_flight is sent:
        delivery.in_flight = None
        if outcome is Outcome.UNSENT:
            delivery.due = True
            delivery.backoff.until = now.elapsed + UNSENT_RETRY_SECONDS
        elif outcome is Outcome.BUSY:
            _put_off(connector, delivery, sent, now)
        elif lingered and sent.session:
            _answer_lingering(installation, connector, outcome, now)
        elif accepted:
            _accept(installation, connector, delivery, sent, now)
        else:
            _fail(installation, connector, delivery, sent, outcome, now)
    if was_pinned and not connector.pinned(now.elapsed):
        installation.agenda.replan()


def _attest(
    installation: Installation,
    connector: Connector,
    sent: SendLimit,
    outcome: Outcome,
    now: Instant,
) -> None:
    charger = connector.charger
    outlasts = sent.form.outlasts
    for each in charger.connectors if sent.form.whole_charger else [connector]:
        overtaken = sent.serial < each.account.hold(outlasts=outlasts).accepted_serial
        current = outlasts or sent.session == each.account.session
        if outcome is Outcome.ACCEPTED and overtaken and current:  # either may be in force
            each.default_delivery.due = True
            each.limit_delivery.due = True
        installation.attest(each, Answered(sent.permit, outcome), now)


def _put_off(connector: Connector, delivery: Delivery, sent: SendLimit, now: Instant) -> None:
    """If a raise were given up at once, the limit that it falls back to would take its turn."""
    delivery.put_off(sent.limit_a, now.elapsed, LONGEST_BUSY_SECONDS)
    hold = connector.account.transaction
    held = hold.accepted_a is not None or connector.account.guarded
    can_wait = sent.session and held and not hold.unsure and connector.limit_a <= sent.limit_a
    if can_wait and delivery.times_put_off < MOST_TIMES_PUT_OFF:
        delivery.owed_since = NEVER


def _answer_lingering(
    installation: Installation, connector: Connector, outcome: Outcome, now: Instant
) -> None:
    if connector.lingering is None:
        connector.end_transaction()
        installation.agenda.replan()
    elif outcome in (Outcome.UNKNOWN, Outcome.FAILED):
        connector.limit_delivery.backoff.extend(now.elapsed)


def _accept(
    installation: Installation,
    connector: Connector,
    delivery: Delivery,
    sent: SendLimit,
    now: Instant,
) -> None:
    charger = connector.charger
    instead_of_pause = (
        sent.session and sent.limit_a == charger.hookup.min_a and not connector.target_a
    )
    if instead_of_pause and delivery.forms_passed and not sent.starts_at:
        connector.no_pause_until = now.elapsed + _no_pause_seconds(connector)
        installation.note(charger, "no-pause", NO_PAUSE)
    # The forms before it may have failed only because the charger was busy. Now that it answers,
    # they are tried once more, so that a bad moment does not fix a worse dialect.
    best = search.forms(connector, delivery)[0]
    found_anew = sent.form not in (best, search.proven(connector, delivery))
    moved = sent.session is not None and sent.form.outlasts
    postponed = moved and delivery.rechecking and not _conclusive(connector, delivery, sent, now)
    outdated = delivery.due  # by something that happened while it was on its way
    delivery.succeed(now.elapsed)
    delivery.due = outdated or found_anew
    delivery.rechecking = found_anew or postponed
    installation.resolve(charger, "silent")
    if sent.session is None and connector is charger.connectors[-1]:
        _learn_default(installation, charger, sent.form, now)
        return
    if sent.session is None:  # only the last connector searches, and it may have moved on
        delivery.due = outdated or sent.form != charger.dialect.default_form
        delivery.rechecking = False
        return
    charger.dialect.see_limit_accepted(sent.form)
    if connector.transaction and not sent.pauses:  # so it has outlived any pause
        connector.transaction.paused_at = LONG_AGO
    installation.resolve(charger, "no-limits")
    if sent.valid_seconds is not None and charger.clock.zone_in_doubt:
        check_at = (
            now.elapsed + installation.site.settle_seconds + LATENCY_SECONDS
        )  # is it in force?
        charger.clock.check_at = min(charger.clock.check_at, check_at)
    if not sent.form.outlasts:
        installation.resolve(charger, "no-expiry")
        return
    if not outdated:  # it is the default too
        connector.default_delivery.due = False
        connector.default_delivery.owed_since = NEVER
    must_lapse = math.isfinite(charger.metered_seconds) or installation.config.limits
    if must_lapse and not delivery.rechecking:
        installation.note(charger, "no-expiry", NO_EXPIRY)


def _no_pause_seconds(connector: Connector) -> float:
    if (transaction := connector.transaction) is None:
        return NO_PAUSE_SECONDS
    doubled = min(2 * transaction.no_pause_seconds, LONGEST_NO_PAUSE_SECONDS)
    transaction.no_pause_seconds = max(doubled, NO_PAUSE_SECONDS)
    return transaction.no_pause_seconds


def _conclusive(connector: Connector, delivery: Delivery, sent: SendLimit, now: Instant) -> bool:
    """A refusal proves nothing if the limit is 0 A, or if the transaction may have ended.
    But a slow search can itself cost the car its share, and must not then go round for ever."""
    tried_a = delivery.refused_a or {sent.limit_a}
    if not (connector.running(now.elapsed) and max(tried_a)):
        return False
    if not min(tried_a):
        delivery.rounds_cut_short += 1
    return min(tried_a) > 0 or delivery.rounds_cut_short > 1


def _learn_default(installation: Installation, charger: Charger, form: Form, now: Instant) -> None:
    dialect = charger.dialect
    if dialect.takes_no_default:
        charger.set_up.clear_again(now)
    if form != dialect.default_form:
        for other in charger.connectors[:-1]:
            other.default_delivery.restart(owed_since=NEVER if form.whole_charger else now.elapsed)
        for each in charger.connectors:
            each.limit_delivery.restart()
    dialect.see_default_accepted(form)
    installation.resolve(charger, "no-default")


def _fail(
    installation: Installation,
    connector: Connector,
    delivery: Delivery,
    sent: SendLimit,
    outcome: Outcome,
    now: Instant,
) -> None:
    charger = connector.charger
    transaction = connector.transaction
    delivery.due = True
    refused = outcome in (Outcome.REJECTED, Outcome.MALFORMED)
    if sent.starts_at and transaction and refused:
        transaction.no_standby = True  # it may take only one period
        return
    if refused and sent.session and sent.limit_a and connector.phasing.switch is Switch.TRYING:
        connector.phasing.refused = True  # which says nothing of the form
        delivery.backoff.extend(now.elapsed)
        return
    delivery.refused_a.add(sent.limit_a)
    is_proven = sent.form == search.proven(connector, delivery)
    if sent.session and refused and not connector.running(now.elapsed):
        if not delivery.failures:
            installation.agenda.command(charger.id, AskForStatus(connector.number))
            installation.agenda.command(charger.id, AskForReading(connector.number))
        if is_proven:
            delivery.failures += 1
            delivery.backoff.extend(now.elapsed)
            return
    names_fewer = sent.form.in_watts and (sent.phases or 3) < charger.hookup.phases
    if transaction and sent.session and refused and names_fewer and is_proven:
        transaction.names_all_phases |= delivery.failures > 0
    if sent.session and refused and _tries_all_phases(connector, sent, now, fewer=names_fewer):
        delivery.restart()
        return
    if transaction and sent.session and refused and not sent.limit_a:
        transaction.avoids_zero = True
        if connector.waits_under_default:
            return
    match delivery.fail(
        outcome, is_proven, len(search.choices(connector, delivery, now.elapsed)), now.elapsed
    ):
        case Stage.UNCONFIRMED:
            installation.note(charger, "silent", UNCONFIRMED, standing=True)
        case Stage.EXHAUSTED if sent.session is None:
            _give_up_default(installation, charger, now)
        case Stage.EXHAUSTED if connector.running(now.elapsed):
            _give_up_limit(installation, charger)


def _tries_all_phases(connector: Connector, sent: SendLimit, now: Instant, *, fewer: bool) -> bool:
    """Before a limit goes into the default, where it cannot lapse, the search is made once more:
    what it refuses may be only the number of phases."""
    delivery = connector.limit_delivery
    transaction = connector.transaction
    if transaction is None or connector.charger.dialect.limit_form or sent.form.outlasts:
        return False
    transaction.fewer_phases_refused |= fewer
    later = search.choices(connector, delivery, now.elapsed)[delivery.forms_passed + 1 :]
    if not transaction.fewer_phases_refused or any(not form.outlasts for form in later):
        return False
    transaction.names_all_phases = not transaction.all_phases_tried
    transaction.all_phases_tried = True
    return transaction.names_all_phases


def _give_up_default(installation: Installation, charger: Charger, now: Instant) -> None:
    if not charger.dialect.takes_no_default and charger.dialect.default_form is None:
        # Its own settings are all that limits it.
        installation.attest(charger, Fact.OTHERS_RULED_OUT, now)
    if any(connector.account.default.accepted_a is None for connector in charger.connectors):
        charger.dialect.see_every_default_refused()
        text = NO_DEFAULT.format(amps=charger.mount.bare_a)
        installation.note(charger, "no-default", text, standing=charger.table.own_default_a is None)


def _give_up_limit(installation: Installation, charger: Charger) -> None:
    if charger.dialect.see_every_limit_refused():
        delivery = charger.connectors[-1].default_delivery
        delivery.restart()
        delivery.rechecking = True
    else:
        installation.note(charger, "no-limits", NO_LIMITS, standing=True)
