"""From targets to limits on the wire: lower first, and raise only what safety permits."""

import math

from csms.control.actions import ChargerTimes, Form, SendLimit
from csms.control.chargers import search, watts
from csms.control.chargers.charger import GRACE_SECONDS, Connector, Transaction
from csms.control.chargers.clock import EARLY_SECONDS
from csms.control.chargers.delivery import TRIES_OF_A_PROVEN_FORM, Delivery
from csms.control.chargers.installation import Installation
from csms.control.safety.account import Lingering, Probe
from csms.control.safety.evidence import Fact, Permit, Proposal
from csms.control.safety.supply import LATE_SECONDS
from csms.control.timekeeping import DAY, NEVER, Elapsed, Instant

# Every reduction is sent, so raises that are held back add up. But a meter's noise is not followed.
SMALLEST_RAISE_A = 0.15
SMALLEST_METERED_RAISE_A = 0.5
LAPSED_SECONDS = -3.0  # in the past, also on a clock that is a little behind
REMEMBERED = 8  # unanswered limits, in case the answer is only late


class Dispatcher:
    """The only part that asks for permits, and so the only one that sends limits."""

    def __init__(self, installation: Installation) -> None:
        self._installation = installation
        self._agenda = installation.agenda
        self._settles_at: Elapsed | None = None  # found once in each round
        self._next_drop = NEVER
        self.due_at = NEVER  # when there may be something to send for the same targets
        self.grace_ends = NEVER  # when a charger that has not answered becomes pinned

    def send(self, default_a: float, now: Instant) -> None:
        installation = self._installation
        actions = self._agenda.actions
        self._settles_at = None
        self.due_at = NEVER
        self.grace_ends = NEVER
        self._next_drop = installation.supply.valid_until(now)
        start = len(actions)
        for connector in installation.connectors:
            charger = connector.charger
            account = connector.account
            if (
                charger.at_rest
                and account.default.accepted_a == charger.default_a(default_a)
                and (account.transaction.accepted_a or 0.0) == connector.target_a
                and not connector.standby
            ):
                continue
            charger.at_rest = False
            if charger.online and charger.listens and charger.set_up.ready_for_limits:
                if charger.default_sender(connector) is connector:
                    self._send_default(connector, charger.default_a(default_a), now)
                if connector.lingering:
                    self._end_lingering(connector, connector.lingering, now)
                elif connector.transaction and search.default_is_found(charger):
                    self._send_limit(connector, connector.transaction, now)
            if (
                now.elapsed
                < (grace_ends := connector.waiting_since + GRACE_SECONDS)
                < self.grace_ends
            ):
                self.grace_ends = grace_ends
            if charger.online and connector is charger.connectors[-1]:
                charger.at_rest = all(each.holds_its_target for each in charger.connectors)
        actions[start:] = sorted(
            actions[start:],
            key=lambda each: isinstance(each, SendLimit) and each.permit.needs_commit,
        )

    def _send_default(self, connector: Connector, amps: float, now: Instant) -> None:
        delivery = connector.default_delivery
        hold = connector.account.default
        held = hold.accepted_a == amps and not hold.unsure
        if delivery.in_flight or (held and not delivery.due):
            return
        if search.limit_replaces_default(connector):
            return
        if not self._enter(connector, delivery, amps, now) and delivery.due:
            # A raise that must wait must not leave the default in doubt.
            given_a = min(
                each.account.given_a(outlasts=True) for each in connector.charger.connectors
            )
            if given_a < amps:
                self._enter(connector, delivery, given_a, now)

    def _send_limit(self, connector: Connector, transaction: Transaction, now: Instant) -> None:
        delivery = connector.limit_delivery
        account = connector.account
        amps, starts_at = self._wanted(connector, transaction, now)
        if amps >= connector.limit_a > delivery.put_off_a:  # or this would take its turn each time
            amps = delivery.put_off_a
        if delivery.in_flight:
            if amps >= delivery.in_flight.limit_a:
                return
        elif not self._outdated(connector, transaction, amps, starts_at, now):
            return
        if self._enter(connector, delivery, amps, now, session=transaction.id, starts_at=starts_at):
            return
        # A raise that must wait must not let the present limit lapse or stay in doubt.
        held_a = min(connector.limit_a, account.given_a(outlasts=False))
        owed = math.isfinite(delivery.owed_since) or not account.guarded
        stale = held_a and now.elapsed >= self._renewal(connector, now)
        wanted = stale or (delivery.due and (held_a or owed))
        if not held_a and connector.waits_under_default:
            delivery.owed_since = NEVER
        elif wanted and not delivery.in_flight and held_a < amps:
            self._enter(connector, delivery, held_a, now, session=transaction.id)

    def _wanted(
        self, connector: Connector, transaction: Transaction, now: Instant
    ) -> tuple[float, float | None]:
        """The limit, and when it begins if that is not now."""
        delivery = connector.limit_delivery
        standby = connector.standby
        if connector.target_a:
            return connector.target_a, None
        if connector.limit_a:
            tries_minimum = delivery.forms_passed == TRIES_OF_A_PROVEN_FORM - 1
            refuses_pause = tries_minimum or now.elapsed < connector.no_pause_until
            if refuses_pause and connector.account.transaction.accepted_a:
                return connector.charger.hookup.min_a, None
        elif (
            standby
            and now.calendar < standby.starts_at
            and math.isinf(self._valid_until(connector, now))
        ):
            form = connector.charger.dialect.limit_form
            in_order = connector.account.transaction.accepted_a is not None
            if in_order and form and not (form.outlasts or transaction.no_standby):
                return standby
        return 0.0, None

    def _outdated(
        self,
        connector: Connector,
        transaction: Transaction,
        amps: float,
        starts_at: float | None,
        now: Instant,
    ) -> bool:
        if not amps and connector.waits_under_default:
            connector.limit_delivery.owed_since = NEVER
            return False
        account = connector.account
        hold = account.default if connector.charger.dialect.moves_default else account.transaction
        held_a = hold.accepted_a
        if connector.limit_delivery.due or held_a is None or hold.highest_a(0.0) > held_a:
            return True
        if connector.target_a and transaction.paused_by_lapse:
            return True
        must_lapse_at = min(self._next_drop, now.elapsed + connector.charger.metered_seconds)
        if account.lapses_at > must_lapse_at + LATE_SECONDS and not account.moves_default:
            return True  # it was written for another site file
        metered = math.isfinite(connector.charger.metered_seconds)
        smallest_a = SMALLEST_METERED_RAISE_A if metered else SMALLEST_RAISE_A
        small_raise = held_a > 0 and 0 < amps - held_a < smallest_a
        if starts_at != connector.paused_until or not (amps == held_a or small_raise):
            return True
        renew_at = self._renewal(connector, now) if amps else NEVER
        if now.elapsed < renew_at:
            self.due_at = min(self.due_at, renew_at)
        return now.elapsed >= renew_at

    def _renewal(self, connector: Connector, now: Instant) -> Elapsed:
        delivery = connector.limit_delivery
        clock = connector.charger.clock
        if math.isinf(delivery.expires) and connector.paused_until is None:
            return NEVER
        if connector.trial and not connector.trial.renewed:
            return NEVER
        moved_seconds = clock.origin(now) - delivery.clock_origin
        if moved_seconds > EARLY_SECONDS or (moved_seconds < -EARLY_SECONDS and not clock.in_doubt):
            return now.elapsed
        seconds = connector.charger.metered_seconds
        if math.isfinite(seconds) and self._next_drop >= now.elapsed + seconds:
            return delivery.expires - seconds / 2
        return now.elapsed if self._next_drop > delivery.expires + 1 else NEVER

    def _valid_until(self, connector: Connector, now: Instant) -> Elapsed:
        trial_seconds = connector.trial.lapse_seconds if connector.trial else math.inf
        return min(
            self._next_drop,
            now.elapsed + connector.charger.metered_seconds,
            now.elapsed + trial_seconds,
        )

    def _end_lingering(self, connector: Connector, lingering: Lingering, now: Instant) -> None:
        due_at = lingering.silent_at if lingering.probe is Probe.GONE else lingering.probe_at
        if now.elapsed < due_at:
            self.due_at = min(self.due_at, due_at)
        elif lingering.probe is Probe.GONE:
            self._installation.attest(connector, Fact.STAYED_SILENT, now)
            connector.end_transaction()
            self._agenda.replan()
        elif not connector.limit_delivery.in_flight:
            held_a = connector.account.transaction.highest_a(0.0)
            amps = 0.0 if lingering.probe is Probe.PAUSING else held_a
            self._enter(
                connector, connector.limit_delivery, amps, now, session=connector.account.session
            )

    def _may_move(self, connector: Connector, now: Instant) -> bool:
        """Whether the default may be raised for the present car."""
        if connector.transaction and now.elapsed < connector.transaction.running_from:
            self.due_at = min(self.due_at, connector.transaction.running_from)
        # If the car has left, the next one would inherit the limit.
        return connector.running(now.elapsed) and not search.default_unsettled(connector)

    def _enter(
        self,
        connector: Connector,
        delivery: Delivery,
        amps: float,
        now: Instant,
        *,
        session: int | None = None,
        starts_at: float | None = None,
    ) -> bool:
        """Ask safety for a permit. Returns whether the limit has been sent."""
        safety = self._installation.safety
        tries = delivery.failures + delivery.times_put_off
        first_reduction = tries <= 1 and amps < connector.limit_a and session
        if now.elapsed < delivery.backoff.until and not first_reduction:
            self.due_at = min(self.due_at, delivery.backoff.until)
            return False
        form = search.next_form(connector, delivery, now.elapsed)
        moves_default = session is not None and form.outlasts
        if moves_default and not connector.charger.dialect.moves_default:
            # The first move is a trial: better forms are tried again before the default is raised.
            amps = min(amps, connector.account.given_a(outlasts=True))
        proposal = Proposal(
            charger=connector.charger.id,
            connector=connector.number,
            limit_a=amps,
            session=session,
            outlasts=form.outlasts,
            whole_charger=form.whole_charger,
            starts_at=starts_at,
            hopeless=connector.unguarded,
            in_watts=form.in_watts,
            lapse_seconds=self._lapse_seconds(connector, now),
        )
        if moves_default and safety.needs_commit(proposal) and not self._may_move(connector, now):
            return False
        permit = safety.permit(proposal, now)
        hookup = connector.charger.hookup
        if not permit and form.in_watts and not (hookup.dc or connector.account.in_watts):
            # The allocation has kept no room for a low voltage, as it was made for amps.
            lower_a = math.floor(10 * amps * (1 - hookup.voltage_tolerance)) / 10
            permit = safety.permit(proposal._replace(limit_a=lower_a), now)
        if permit:
            self._send(connector, delivery, permit, form, now)
        elif safety.writable:
            if self._settles_at is None:
                self._settles_at = safety.ledger(now).settles_at
            self.due_at = min(self.due_at, self._settles_at)
        return permit is not None

    def _lapse_seconds(self, connector: Connector, now: Instant) -> float:
        should_pause = connector.transaction is not None and not connector.target_a
        if should_pause and self._valid_until(connector, now) < NEVER:
            # It refuses to pause, and the minimum must not outlast the room. A lapse pauses it.
            return LAPSED_SECONDS
        return connector.trial.lapse_seconds if connector.trial else math.inf

    def _send(
        self, connector: Connector, delivery: Delivery, permit: Permit, form: Form, now: Instant
    ) -> None:
        charger = connector.charger
        proposal = permit.proposal
        if proposal.session is None and form.shares_place and len(charger.connectors) > 1:
            self._installation.attest(charger, Fact.OTHERS_SUSPECTED, now)
        limit_w, phases = watts.written(connector, form, proposal.limit_a)
        limit = SendLimit(
            permit=permit,
            form=form,
            watts=limit_w,
            phases=phases,
            times=_times(connector, now.calendar),
            valid_seconds=permit.lapses_at - now.elapsed if permit.lapses_at < NEVER else None,
            pause_seconds=proposal.starts_at - now.calendar if proposal.starts_at else 0.0,
        )
        delivery.in_flight = limit
        delivery.due = False
        delivery.owed_since = min(delivery.owed_since, now.elapsed)
        delivery.expires = NEVER if proposal.lapse_seconds == LAPSED_SECONDS else permit.lapses_at
        delivery.clock_origin = charger.clock.origin(now)
        connector.unanswered[permit.serial] = limit
        if len(connector.unanswered) > REMEMBERED:
            del connector.unanswered[next(iter(connector.unanswered))]
        for each in charger.connectors if form.whole_charger else [connector]:
            charger.set_up.see_limit_sent(each.number, proposal.limit_a)
        if proposal.session and connector.transaction and limit.pauses:
            connector.transaction.paused_at = now.elapsed
        elif proposal.session and connector.transaction:
            connector.transaction.paused_by_lapse = proposal.lapse_seconds == LAPSED_SECONDS
        self._agenda.actions.append(limit)
        self._installation.changed.add(charger)


def _times(connector: Connector, now: float) -> ChargerTimes:
    clock = connector.charger.clock
    started = connector.transaction.charger_started if connector.transaction else None
    seconds = 0.0 if started is None else now + clock.shown_seconds - started
    if seconds < -DAY:  # a reset clock; after a small step back, the start does lie ahead
        seconds = 0.0
    return ChargerTimes(
        now=now + clock.profile_seconds,
        earliest=min(now, clock.earliest),
        transaction_seconds=seconds,
    )
