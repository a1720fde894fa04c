"""Moving a car between three phases and one.

The car is paused, and then tried at its minimum current. Until readings confirm the new
arrangement, the ledger counts it on all the charger's phases, which covers the old one too.
"""

from csms.control.chargers.charger import Connector
from csms.control.chargers.installation import Installation
from csms.control.chargers.phasing import Switch
from csms.control.safety.evidence import Draw, Fact, Switched
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.appetite import READINGS
from csms.control.sessions.draw import FLOWING_A
from csms.control.timekeeping import LONG_AGO, NEVER, Instant

FIRST_PHASE = frozenset({0})
REST_SECONDS = 900  # between two switches of one car
PAUSE_SECONDS = 30  # with no current; cars expect their phases to stay as they are within a charge
COME_BACK_SECONDS = 120  # on top of three readings
LONGEST_SECONDS = 600  # for a pause to be accepted, or for room to try
IGNORES = (
    "It says that it can switch to one phase, but its car went on using more. Taper no longer "
    "switches it. Update its firmware, or remove phase_switching from the site file."
)


def may_begin(session: ActiveSession, now: Instant) -> bool:
    connector = session.connector
    phasing = session.connector.phasing
    if phasing.switch is not Switch.NONE or now.elapsed < phasing.since + REST_SECONDS:
        return False
    return (
        possible(session)
        and connector.running(now.elapsed)
        and not (session.car.rests or connector.trial)
    )


def possible(session: ActiveSession) -> bool:
    charger = session.connector.charger
    phasing = session.connector.phasing
    if not (charger.table.phase_switching and charger.dialect.switches_phases):
        return False
    if phasing.given_up or charger.ignores_switching or charger.dialect.moves_default:
        return False
    account = session.connector.account
    # Under a limit that has lapsed, the default would bring the other phases back with no pause.
    lapses = charger.mount.metered or LONG_AGO < account.lapses_at < NEVER
    return phasing.single or not (len(session.phases.known) == 1 or (lapses and account.next_car_a))


def begin(installation: Installation, session: ActiveSession, now: Instant) -> None:
    session.connector.phasing.enter(Switch.PAUSING, now.elapsed)
    installation.agenda.reallocate()


def advance(installation: Installation, session: ActiveSession, now: Instant) -> None:
    connector = session.connector
    phasing = session.connector.phasing
    site = installation.site
    changed_at = session.switching.limit_since
    ends_at = phasing.since + LONGEST_SECONDS
    if phasing.switch is Switch.PAUSING and not connector.account.told_a:
        rested_at = changed_at + site.settle_seconds + PAUSE_SECONDS
        ends_at = rested_at if session.car.has_charged else now.elapsed
        if connector.account.car_a(now.elapsed):
            ends_at = max(ends_at, connector.account.settling.until, now.elapsed + 1)
        if now.elapsed >= ends_at:
            change_phases(installation, session, now)
            return
    elif phasing.switch is Switch.TRYING and connector.limit_a:
        ends_at = changed_at + site.settle_seconds + COME_BACK_SECONDS + 3 * site.reading_seconds
    if phasing.refused:
        _give_up(installation, session, "The charger refused to change phases", now)
    elif now.elapsed < ends_at:
        installation.agenda.wake(ends_at, now.elapsed)
    elif phasing.switch is Switch.TRYING and connector.limit_a:
        _give_up(installation, session, "The car did not come back after a change of phases", now)
    else:
        if phasing.switch is Switch.TRYING and phasing.single:  # or a refusal would come too late
            change_phases(installation, session, now)
        phasing.enter(Switch.NONE, now.elapsed)
        installation.agenda.replan()


def see_reading(
    installation: Installation, session: ActiveSession, draw: Draw, now: Instant
) -> bool:
    """Under a settled limit. Returns whether a switch leaves nothing to learn of the car."""
    connector = session.connector
    phasing = session.connector.phasing
    if phasing.single and _uses_several(connector, draw):
        installation.note(connector.charger, "phase-switching", IGNORES, standing=True)
        connector.charger.ignores_switching = True
        installation.attest(connector, Fact.PHASES_IN_DOUBT, now)
        phasing.single = False
        phasing.given_up = True
        phasing.enter(Switch.NONE, now.elapsed)
        installation.changed.add(connector.charger)
        installation.agenda.replan()
    if phasing.switch is Switch.TRYING and draw.most_a >= FLOWING_A:
        phasing.readings += 1
        if phasing.readings >= READINGS:
            phasing.enter(Switch.NONE, now.elapsed)
            if phasing.single:
                installation.attest(connector, Fact.ONE_PHASE_SHOWN, now)
            installation.agenda.replan()
    return phasing.switch is not Switch.NONE


def change_phases(installation: Installation, session: ActiveSession, now: Instant) -> None:
    """Only at 0 A, so that the ledger sees whatever follows as a raise."""
    connector = session.connector
    phasing = session.connector.phasing
    phasing.single = not phasing.single
    phasing.enter(Switch.NONE if phasing.given_up else Switch.TRYING, now.elapsed)
    session.car.appetite.see_other_phases()
    installation.attest(connector, Switched(phasing.single, trial_a=session.car.min_a), now)
    if connector.transaction:
        connector.transaction.least_phases = 1
        connector.transaction.known_phases = 0
    installation.changed.add(connector.charger)
    text = f"Session {session.id} moves to {'one phase' if phasing.single else 'three phases'}."
    installation.agenda.log("info", text, connector.charger.id)
    installation.agenda.replan()


def three_could_fit(installation: Installation, session: ActiveSession, now: Instant) -> bool:
    """With no other car charging."""
    return installation.supply.could_carry(session.connector.account.rows, session.car.min_a, now)


def _give_up(installation: Installation, session: ActiveSession, why: str, now: Instant) -> None:
    charger = session.connector.charger
    session.connector.phasing.given_up = True
    installation.changed.add(charger)
    text = f"{why}. Session {session.id} goes back, and is not switched again."
    installation.agenda.log("warning", text, charger.id)
    begin(installation, session, now)


def _uses_several(connector: Connector, draw: Draw) -> bool:
    if draw.phases is not None:
        return len(draw.phases) > 1
    return draw.kw > 1.5 * connector.limit_a * connector.charger.hookup.kw_per_a(1)
