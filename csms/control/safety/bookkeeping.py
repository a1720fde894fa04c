"""What each piece of evidence does to an account. Whatever could lower a count goes to `free`."""

import math
from typing import assert_never

from csms.control.safety import freeing
from csms.control.safety.account import (
    Account,
    Accusation,
    CarPhases,
    Compliance,
    Hold,
    Lingering,
    Overshoot,
    Probe,
    Sent,
)
from csms.control.safety.evidence import (
    Answered,
    Draw,
    Evidence,
    Fact,
    Outcome,
    SeemsStopped,
    Started,
    StillRunning,
    Switched,
)
from csms.control.safety.freeing import Cleared, Declared, Ended, Measured, Voltage
from csms.control.safety.supply import Supply
from csms.control.timekeeping import Elapsed, Instant

# A charger that rounds its limit to whole amps is not disobeying, nor one that is a little off.
# But what it takes is counted.
TOLERANCE_A = 1.0
TOLERANCE_SHARE = 0.05
UNNOTICED_A = 0.05  # readings come in tenths of an amp
NEAR_ITS_LIMIT = 0.8  # the share of it from which a car shows what the charger offers
OVERSHOOT_READINGS = 8  # of those, with less, after which an overshoot is no longer counted
OBEDIENT_READINGS = 3  # for each offence, after which a charger is trusted again
MOST_OFFENCES = 10  # that are held against it
PHASE_READINGS = 2  # a car may bring its phases up one after the other
ANSWER_SECONDS = 3  # for a reading that was asked for to come
FIRST_PHASE = frozenset({0})


def after(account: Account, evidence: Evidence, supply: Supply, now: Instant) -> Account:
    match evidence:
        case Draw():
            account = _learn_voltage(account, evidence, now.elapsed)
            account = _check_compliance(account, evidence, now.elapsed)
            account = _learn_overshoot(account, evidence, now.elapsed)
            return _learn_phases(account, evidence, now.elapsed)
        case Answered():
            return _follow_probe(
                _take_answer(account, evidence, now.elapsed), evidence, now.elapsed
            )
        case Fact():
            return _take_fact(account, evidence, now.elapsed)
        case Started(session, earlier):
            account = freeing.free(account, Ended(car_has_stopped=True), now.elapsed)
            phases = CarPhases(seen=earlier.seen, steady=earlier.steady)
            return account._replace(session=session, phases=phases)
        case SeemsStopped() if not account.transaction.highest_a(0.0):
            return freeing.free(account, Ended(car_has_stopped=False), now.elapsed)
        case SeemsStopped(reading_seconds):
            silent_at = now.elapsed + max(account.mount.silence_seconds, 2 * reading_seconds)
            return account._replace(lingering=Lingering(now.elapsed + ANSWER_SECONDS, silent_at))
        case StillRunning(session, earlier):
            phases = CarPhases(seen=earlier.seen, steady=earlier.steady)
            return account._replace(session=session, lingering=None, phases=phases)
        case Switched(to_one_phase, trial_a):
            account = account._replace(phases=CarPhases(steady=account.phases.steady))
            paused = not account.car_a(now.elapsed)
            if to_one_phase and paused and not supply.could_carry(account.rows, trial_a, now):
                # It could never be tried otherwise. docs/background/safety.md lists this exception.
                return _take_fact(account, Fact.ONE_PHASE_SHOWN, now.elapsed)
            return account


def _take_fact(account: Account, fact: Fact, now: Elapsed) -> Account:
    lingering = account.lingering
    match fact:
        case Fact.CONNECTED:
            if lingering:  # it could report nothing while it was away
                silent_at = max(lingering.silent_at, now + account.mount.silence_seconds)
                account = account._replace(lingering=lingering._replace(silent_at=silent_at))
            return freeing.free(account, Declared(account.mount, seen=True), now)
        case Fact.REBOOTED:
            return account._replace(
                default=_perhaps_gone(account.default),
                transaction=_perhaps_gone(account.transaction),
                paused_until=None,
            )
        case Fact.SERVER_RESTARTED if account.session is not None and not account.moves_default:
            # A first limit is no raise if it is within the default, so it may not have been stored.
            unstored = Sent(0, account.given_a(outlasts=False))
            covered = account.transaction.given_a(0.0) >= unstored.limit_a
            hold = account.transaction if covered else account.transaction.doubting(unstored)
            return account._replace(transaction=hold)
        case Fact.NEW_FIRMWARE:
            account = freeing.free(account, account.overshoot._replace(rounds_up=False), now)
            return account._replace(ignores_limits=False)
        case Fact.OTHERS_SUSPECTED:
            return account._replace(foreign_a=max(account.foreign_a, account.mount.hookup.max_a))
        case Fact.DEFAULT_MOVED:
            return account._replace(
                foreign_a=max(account.foreign_a, account.default.highest_a(0.0))
            )
        case Fact.LIMIT_MAY_STAY:
            own_a = account.transaction.highest_a(0.0)
            return account._replace(foreign_a=max(account.foreign_a, own_a))
        case Fact.OTHERS_RULED_OUT:
            return freeing.free(account, Cleared(), now)
        case Fact.LAPSE_IN_DOUBT | Fact.LAPSE_TRUSTED:
            return account._replace(lapse_in_doubt=fact is Fact.LAPSE_IN_DOUBT)
        case Fact.STOPPED:
            return freeing.free(account, Ended(car_has_stopped=True), now)
        case Fact.NO_CURRENT if lingering:
            return account._replace(lingering=lingering._replace(probe_at=now, silent_at=now))
        case Fact.STAYED_SILENT if lingering and lingering.probe is Probe.GONE:
            return account if now < lingering.silent_at else _take_fact(account, Fact.STOPPED, now)
        case Fact.NO_CURRENT | Fact.STAYED_SILENT | Fact.SERVER_RESTARTED:
            return account
        case Fact.CAR_PAUSED | Fact.CAR_RESUMED:  # which only a meter needs to know
            return account
        case Fact.PAUSE_OVER:
            return account._replace(paused_until=None)
        case Fact.PHASES_IN_DOUBT:
            return account._replace(phases=account.phases._replace(known=frozenset(), readings=0))
        case Fact.ONE_PHASE_SHOWN:
            used = account.phases.seen or FIRST_PHASE
            return freeing.free(account, account.phases._replace(known=used, seen=used), now)
        case _:
            assert_never(fact)


def _perhaps_gone(hold: Hold) -> Hold:
    if hold.accepted_a is None:
        return hold
    return hold.doubting(Sent(hold.accepted_serial, hold.accepted_a))._replace(accepted_a=None)


def _take_answer(account: Account, answer: Answered, now: Elapsed) -> Account:
    limit = answer.permit.proposal
    if not limit.outlasts and limit.session != account.session:
        return account
    hold = account.hold(outlasts=limit.outlasts)
    sent = Sent(answer.permit.serial, limit.limit_a, limit.in_watts)
    if answer.outcome.not_taken:
        return freeing.free(account, answer, now)
    if answer.outcome is not Outcome.ACCEPTED:  # that is no news if a later one has been accepted
        hold = hold.doubting(sent) if sent in hold.in_flight else hold
        return account.holding(hold, outlasts=limit.outlasts)
    if sent.serial < hold.accepted_serial:
        hold = hold._replace(
            overtaken_a=max(hold.overtaken_a, sent.limit_a),
            accepted_in_watts=hold.accepted_in_watts or sent.in_watts,
        )
        return account.holding(hold, outlasts=limit.outlasts)
    before_a = account.limit_a
    account = freeing.free(account, answer, now)
    if not limit.outlasts:
        account = account._replace(paused_until=limit.starts_at)
    if account.running and limit.session == account.session:
        account = account._replace(moves_default=limit.outlasts)
    distrusted = account.running and account.compliance is not Compliance.TRUSTED
    if distrusted and account.limit_a != before_a:
        account = account._replace(seen_a=max(account.seen_a, account.limit_a, before_a))
    return account


def _follow_probe(account: Account, answer: Answered, now: Elapsed) -> Account:
    """Only a running transaction can take a limit of its own."""
    lingering = account.lingering
    if lingering is None or lingering.probe_serial != answer.permit.serial:
        return account
    probe = lingering.probe
    if answer.outcome is Outcome.ACCEPTED and not answer.permit.proposal.limit_a:
        return freeing.free(account, Ended(car_has_stopped=False), now)
    if answer.outcome is Outcome.ACCEPTED:
        probe = Probe.RUNNING
    elif answer.outcome in (Outcome.REJECTED, Outcome.MALFORMED):
        probe = Probe.REPEATING if probe is Probe.PAUSING else Probe.GONE
    return account._replace(lingering=lingering._replace(probe=probe, probe_serial=None))


def _learn_voltage(account: Account, draw: Draw, now: Elapsed) -> Account:
    share = draw.voltage_share
    if share is None or not account.running or share >= (account.voltage_share or math.inf):
        return account
    return freeing.free(account, Voltage(share), now)


def _allowed_a(account: Account, draw: Draw, now: Elapsed) -> float:
    """What such a reading would show at the limit."""
    return account.expected_a(now) * (account.voltage_excess if draw.amps_read else 1.0)


def _learn_overshoot(account: Account, draw: Draw, now: Elapsed) -> Account:
    allowed_a = _allowed_a(account, draw, now)
    old = account.overshoot
    if account.disobeys or not 0 < NEAR_ITS_LIMIT * allowed_a <= draw.least_a:
        return account
    factor = 1.0
    if draw.least_a > allowed_a + UNNOTICED_A:
        rounded = abs(draw.least_a - math.ceil(allowed_a)) <= UNNOTICED_A
        if rounded and not (old.rounds_up or account.mount.hookup.dc or account.voltage_excess > 1):
            return account._replace(overshoot=old._replace(rounds_up=True))
        factor = math.ceil(1000 * draw.least_a / allowed_a - 1e-6) / 1000
    if factor >= old.factor or old.readings_below + 1 >= OVERSHOOT_READINGS:
        new = Overshoot(old.rounds_up, factor)
    else:
        new = old._replace(readings_below=old.readings_below + 1)
    return account if new == old else freeing.free(account, new, now)


def _check_compliance(account: Account, draw: Draw, now: Elapsed) -> Account:
    limit_a = account.expected_a(now)
    allowed_a = _allowed_a(account, draw, now)
    if draw.least_a > allowed_a + max(TOLERANCE_A, TOLERANCE_SHARE * allowed_a):
        compliance = Compliance.EXCEEDING if account.disobeys else Compliance.EXCEEDED_ONCE
        measured = Measured(compliance, seen_a=math.ceil(draw.most_a * 10) / 10)
        drawn_a, offences, _ = account.accusation
        accusation = Accusation(min(drawn_a or math.inf, draw.least_a), offences + 1)
        account = account._replace(ignores_limits=True, accusation=accusation)
        return freeing.free(account, measured, now)
    if account.compliance is not Compliance.TRUSTED and account.running:
        account = account._replace(accusation=_after_obedience(account.accusation, draw, allowed_a))
        _, offences, obedient_readings = account.accusation
        if obedient_readings < OBEDIENT_READINGS * min(max(offences, 1), MOST_OFFENCES):
            return freeing.free(account, Measured(Compliance.ON_PROBATION, seen_a=limit_a), now)
        account = account._replace(accusation=account.accusation._replace(obedient_readings=0))
    if account.compliance is not Compliance.TRUSTED or account.seen_a:
        account = freeing.free(account, Measured(Compliance.TRUSTED, seen_a=0.0), now)
    if account.ignores_limits and account.limit_a and draw.least_a >= TOLERANCE_A:
        return account._replace(ignores_limits=False)
    return account


def _after_obedience(accusation: Accusation, draw: Draw, allowed_a: float) -> Accusation:
    """A reading counts only under a limit that would have stopped the offence. After several, the
    car must also be at that limit: one that is merely getting full shows nothing."""
    least_a = NEAR_ITS_LIMIT * allowed_a if accusation.offences > 1 else 0.0
    binds = allowed_a + TOLERANCE_A < accusation.drawn_a
    if binds and draw.least_a >= max(least_a, TOLERANCE_A):
        return accusation._replace(obedient_readings=accusation.obedient_readings + 1)
    return accusation


def _learn_phases(account: Account, draw: Draw, now: Elapsed) -> Account:
    """A phase once used counts until the car is switched."""
    old = account.phases
    if draw.may_use_fewer and old.steady and len(old.known) > 1:
        return account._replace(phases=old._replace(steady=False))
    if draw.phases is None or draw.phases == old.known or not account.running:
        return account
    seen = old.seen | draw.phases
    readings = min(old.readings + 1, PHASE_READINGS)
    known = seen if old.known or readings == PHASE_READINGS else frozenset()
    steady = old.steady and draw.phases >= old.known
    return freeing.free(account, CarPhases(known, seen, readings, steady), now)
