"""Ruling out profiles that might overrule our default: clear them, then read back.

Until both are done, every connector of the charger is counted at its full rating.
"""

from csms.control import events
from csms.control.actions import ClearDefaults, ClearOthers, ReadBack, Request
from csms.control.chargers.charger import Charger, Clearing, Connector
from csms.control.chargers.delivery import Backoff
from csms.control.chargers.installation import Installation
from csms.control.safety.evidence import Fact
from csms.control.timekeeping import LONG_AGO, NEVER, Instant

READ_BACK_SECONDS = 1800
MOST_LEVELS = 100  # that are cleared one by one
TOLERANCE_A = 1.0
NOT_CLEARED = (
    "It does not confirm ClearChargingProfile, so an older profile may overrule Taper's, and it is "
    "counted at its full {amps:g} A. Taper keeps trying. If it cannot clear, remove its profiles "
    "by a factory reset and set no_other_profiles = true for it."
)
CONTRADICTED = (
    "Its composite schedule allows more than Taper's profiles do, even after clearing, so it is "
    "counted at its full {amps:g} A. Remove schedules in its own settings and reset it. If a test "
    "with a car shows that it does keep to its limits, set read_back = false for it."
)
SHARED_LEVEL = (
    "Its connectors' defaults must share a stack level, so one may erase another, and each is "
    "counted at its full {amps:g} A. Update its firmware, or remove stack_level from the site file."
)


def suspect(installation: Installation, charger: Charger, state: Clearing, now: Instant) -> None:
    """Count the worst, and start again from that state."""
    installation.attest(charger, Fact.OTHERS_SUSPECTED, now)
    charger.commissioning.unsure_since = min(charger.commissioning.unsure_since, now.elapsed)
    _enter(installation, charger, state)


def tidy(installation: Installation, charger: Charger, now: Instant) -> None:
    """Our default may be in another place than before. Call this before the ledger is told."""
    if charger.commissioning.clearing not in (Clearing.CONFIRMED, Clearing.TIDYING):
        suspect(installation, charger, Clearing.DUE, now)
        return
    installation.attest(charger, Fact.DEFAULT_MOVED, now)
    _enter(installation, charger, Clearing.TIDYING)


def next_request(installation: Installation, charger: Charger, now: Instant) -> Request | None:
    """Call it only while the charger holds our default."""
    done, dialect = charger.commissioning, charger.dialect
    if (form := dialect.default_form) is None or dialect.takes_no_default:
        return None
    if done.clearing in (Clearing.DUE, Clearing.TIDYING, Clearing.WIPE_DUE):
        if now.elapsed < done.backoff.until:
            installation.agenda.wake(done.backoff.until, now.elapsed)
            return None
        if done.clearing is Clearing.WIPE_DUE:
            return _wipe(installation, charger, now)
        count = len(charger.connectors)
        busy = tuple(c.number for c in charger.connectors if c.transaction or c.lingering)
        return ClearOthers(
            charger.id,
            form,
            dialect.has_backstop(form, charger.table, count),
            dialect.max_stack_level if _levels_known(charger) else None,
            count,
            spared=busy if done.clearing is Clearing.TIDYING else (),
            steps_done=done.clearing_steps,
        )
    useful = not (done.reads_back_wrongly or dialect.shares_level(len(charger.connectors)))
    if charger.table.read_back and done.reads_back and useful:
        for connector in charger.connectors:
            if now.elapsed >= connector.read_back_at:
                connector.read_back_at = now.elapsed + READ_BACK_SECONDS
                connector.explained_a = _explained_a(connector)
                return ReadBack(charger.id, connector.number, form.unit)
        if done.clearing is Clearing.CONTRADICTED:
            return None
    elif done.clearing is Clearing.CONTRADICTED and not done.reads_back:
        return None  # falling silent does not take back what it said
    if done.clearing is not Clearing.CONFIRMED:
        _confirm(installation, charger, now)
    return None


def take_result(
    installation: Installation, charger: Charger, event: events.OthersCleared, now: Instant
) -> None:
    done, table = charger.commissioning, charger.table
    charger.send_again()  # a charger may have cleared more than it was asked to
    if not (event.confirmed or table.no_other_profiles):
        steps = event.steps_done
        if done.clearing is Clearing.TIDYING:
            suspect(installation, charger, Clearing.DUE, now)
            steps = 0
        done.clearing_steps, done.clearing_failed = steps, True
        done.backoff.extend(now.elapsed)
        installation.note(
            charger, "not-cleared", NOT_CLEARED.format(amps=charger.hookup.max_a), standing=True
        )
        installation.agenda.replan()
        return
    done.backoff = Backoff()
    if done.clearing is Clearing.WIPE_DUE:
        state = Clearing.WIPED
    elif event.confirmed and not (done.was_confirmed or _levels_known(charger)):
        state = Clearing.WIPE_DUE
    else:
        state = Clearing.CLEARED
    _enter(installation, charger, state)


def take_schedule(
    installation: Installation, charger: Charger, event: events.ScheduleRead, now: Instant
) -> None:
    """It may raise what is counted and start a repair. Only a repair frees current."""
    done, connector = charger.commissioning, charger.connectors[event.connector - 1]
    done.reads_back = event.supported
    amps = None if charger.hookup.dc else event.amps  # those would be the battery's
    if event.watts is not None:
        amps = event.watts / charger.hookup.watts_per_a[-1]
    if amps is None:
        return
    explained_a = max(connector.explained_a, _explained_a(connector))
    if min(amps, charger.hookup.max_a) <= explained_a + TOLERANCE_A:
        idle = connector.transaction is None and explained_a < charger.hookup.max_a
        same = done.contradicted_on in (None, connector.number)
        if done.clearing is Clearing.CONTRADICTED and idle and same:  # a TxProfile would hide it
            suspect(installation, charger, Clearing.DUE, now)
        return
    done.contradicted_on = connector.number
    match done.clearing:
        case Clearing.CLEARED:
            suspect(installation, charger, Clearing.WIPE_DUE, now)
        case Clearing.WIPED:
            suspect(installation, charger, Clearing.CONTRADICTED, now)
            text = CONTRADICTED.format(amps=charger.hookup.max_a)
            installation.note(charger, "contradicted", text, standing=True)
        case Clearing.CONFIRMED:
            text = f"It would allow {amps:g} A where Taper set {explained_a:g} A. Repairing."
            installation.agenda.log("warning", text, charger.id)
            suspect(installation, charger, Clearing.DUE, now)
            charger.send_again()


def see_car_held_back(installation: Installation, connector: Connector) -> None:
    """The charger offers nothing to a car that has only our default of 0 A. Some leave the default
    out of the composite schedule while there is no car; this one has shown that it does."""
    account, done = connector.account, connector.charger.commissioning
    only_default = account.default.accepted_a == 0 and account.transaction.accepted_a is None
    doubted = done.was_confirmed and done.clearing is Clearing.WIPE_DUE
    if only_default and (doubted or done.clearing is Clearing.CONTRADICTED):
        done.reads_back_wrongly = True
        _enter(installation, connector.charger, Clearing.WIPED)


def _wipe(installation: Installation, charger: Charger, now: Instant) -> Request | None:
    """It leaves the charger with no default for a moment. Once it has had one, that must fit."""
    done = charger.commissioning
    if not done.was_confirmed or installation.safety.doubt(now) is None:
        return ClearDefaults(charger.id)
    installation.agenda.wake(installation.safety.ledger(now).settles_at, now.elapsed)
    if not done.clearing_failed:
        done.clearing_failed = True
        installation.note(
            charger, "contradicted", CONTRADICTED.format(amps=charger.hookup.max_a), standing=True
        )
        installation.agenda.replan()
    return None


def _enter(installation: Installation, charger: Charger, state: Clearing) -> None:
    done, charger.at_rest = charger.commissioning, False
    done.clearing, done.clearing_steps, done.idle_until = state, 0, LONG_AGO
    if isinstance(done.request, ClearOthers | ClearDefaults):
        done.request = None  # its result would be for the state before
    if state in (Clearing.CLEARED, Clearing.WIPED):
        for connector in charger.connectors:
            charger.read_back_soon(connector)
    installation.changed.add(charger)
    installation.agenda.reallocate()


def _confirm(installation: Installation, charger: Charger, now: Instant) -> None:
    done, amps = charger.commissioning, charger.hookup.max_a
    if done.stuck or now.elapsed >= done.unsure_since + 1:
        installation.agenda.replan()
    _enter(installation, charger, Clearing.CONFIRMED)
    done.unsure_since, done.clearing_failed, done.was_confirmed = NEVER, False, True
    for kind in "not-cleared", "contradicted":
        installation.resolve(charger, kind)
    shared = charger.dialect.shares_level(len(charger.connectors))
    installation.attest(charger, Fact.OTHERS_SUSPECTED if shared else Fact.OTHERS_RULED_OUT, now)
    if shared:
        installation.note(charger, "shared-level", SHARED_LEVEL.format(amps=amps), standing=True)
    else:
        installation.resolve(charger, "shared-level")


def _levels_known(charger: Charger) -> bool:
    highest = charger.dialect.max_stack_level
    return highest is not None and 0 <= highest <= MOST_LEVELS


def _explained_a(connector: Connector) -> float:
    return max(connector.account.given_a(outlasts=True), connector.account.given_a(outlasts=False))
