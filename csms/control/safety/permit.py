"""A limit can be sent only with a permit, and only `SiteSafety.permit` makes one."""

from dataclasses import InitVar, dataclass
from typing import NamedTuple

from csms.control.timekeeping import Elapsed

SEAL = object()  # import-linter keeps this module from all but the safety package


class Proposal(NamedTuple):
    """A limit that the controller would like to send."""

    charger: str
    connector: int
    limit_a: float
    session: int | None = None  # None for a default
    outlasts: bool = True  # it stays for the next car
    whole_charger: bool = False  # it applies to every connector
    starts_at: float | None = None  # by the calendar; until then it is 0 A
    hopeless: bool = False  # its charger has shown that it cannot be made to guard the next car
    in_watts: bool = False  # so it allows more amps when the voltage is low
    lapse_seconds: float = float("inf")  # if it is to lapse sooner than the rule needs


@dataclass(frozen=True, slots=True)
class Permit:
    """The proposal is counted from now on. It may be sent, once, and must be `Answered`."""

    proposal: Proposal
    serial: int
    raises: bool
    needs_commit: bool  # of the accounts, before it is sent
    lapses_at: Elapsed
    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        if seal is not SEAL:
            raise PermissionError("only SiteSafety.permit makes a permit")
