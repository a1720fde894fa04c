"""The one function that lowers what is counted."""

from typing import NamedTuple, assert_never

from csms.control.safety.account import (
    Account,
    Accusation,
    CarPhases,
    Compliance,
    Hold,
    Overshoot,
    Sent,
    Settling,
)
from csms.control.safety.evidence import Answered, Outcome
from csms.control.safety.wiring import Mount
from csms.control.timekeeping import LONG_AGO, Elapsed


class Cleared(NamedTuple):
    """The charger has confirmed that it holds no profile but ours."""


class Ended(NamedTuple):
    """The session can no longer be allowed anything."""

    car_has_stopped: bool  # otherwise it has only been told to, and may still be slowing down


class Measured(NamedTuple):
    """What the latest reading shows of a charger's obedience."""

    compliance: Compliance
    seen_a: float


class Voltage(NamedTuple):
    """The lowest that has been read in the present session, as a share of the nominal."""

    share: float


class Declared(NamedTuple):
    """What the site file says of the charger, and whether it has been seen."""

    mount: Mount
    seen: bool


Proof = Answered | Cleared | Ended | Measured | Overshoot | Voltage | CarPhases | Declared


def free(account: Account, proof: Proof, now: Elapsed) -> Account:
    match proof:
        case Answered(permit, Outcome.ACCEPTED):  # it replaces all that were sent before it
            outlasts = permit.proposal.outlasts
            old = account.hold(outlasts=outlasts)
            new = Hold(
                accepted_a=permit.proposal.limit_a,
                accepted_serial=permit.serial,
                accepted_in_watts=permit.proposal.in_watts,
                in_flight=tuple(sent for sent in old.in_flight if sent.serial > permit.serial),
                doubted=_if_later(old.doubted, permit.serial),
                doubted_before=_if_later(old.doubted_before, permit.serial),
            )
            after = account.holding(new, outlasts=outlasts)
            if not (outlasts or new.unsure):
                after = after._replace(lapses_at=permit.lapses_at if new.accepted_a else LONG_AGO)
            return _settling(account, after, account.expected_a(now), now, new_cars_too=outlasts)
        case Answered(permit):  # rejected, or never sent
            hold = account.hold(outlasts=permit.proposal.outlasts)
            others = tuple(sent for sent in hold.in_flight if sent.serial != permit.serial)
            withdrawn = hold.doubted and hold.doubted.serial == permit.serial
            hold = hold._replace(in_flight=others, doubted=None if withdrawn else hold.doubted)
            return account.holding(hold, outlasts=permit.proposal.outlasts)
        case Cleared():  # that may have removed the present car's own limit for a moment
            car_a = max(account.expected_a(now), account.foreign_a)
            after = account._replace(foreign_a=0.0)
            return _settling(account, after, car_a, now, new_cars_too=True)
        case Ended(car_has_stopped):
            return account._replace(
                session=None,
                lingering=None,
                transaction=Hold(),
                moves_default=False,
                paused_until=None,
                lapses_at=LONG_AGO,
                voltage_share=None,
                settling=account.default_settling if car_has_stopped else account.settling,
                phases=CarPhases(),
                compliance=Compliance.TRUSTED,
                seen_a=0.0,
                accusation=Accusation(),
            )
        case Measured(compliance, seen_a):
            return account._replace(compliance=compliance, seen_a=seen_a)
        case Overshoot():
            return account._replace(overshoot=proof)
        case Voltage(share):
            return account._replace(voltage_share=share)
        case CarPhases():
            return account._replace(phases=proof)
        case Declared(mount, seen):
            at_its_rating = account.foreign_a >= account.mount.hookup.max_a
            foreign_a = mount.hookup.max_a if at_its_rating else account.foreign_a
            phases = account.phases if mount.wired_like(account.mount) else CarPhases()
            return account._replace(mount=mount, seen=seen, foreign_a=foreign_a, phases=phases)
        case _:
            assert_never(proof)


def _if_later(sent: Sent | None, serial: int) -> Sent | None:
    return sent if sent and sent.serial > serial else None


def _settling(
    before: Account, after: Account, car_a: float, now: Elapsed, *, new_cars_too: bool
) -> Account:
    """A car takes time to follow, so the limit that it had stays counted for that long."""
    until = now + before.mount.settle_seconds
    refused = after.if_refused()
    if refused.told_a < car_a:
        after = after._replace(settling=Settling(car_a, until))
    next_car_a = max(before.next_car_a, before.default_settling.at(now))
    if new_cars_too and refused.next_car_a < next_car_a:
        after = after._replace(default_settling=Settling(next_car_a, until))
    return after
