"""What a visit has shown of a car, and what is guessed of it when its driver comes again.

A guess guides the plan and the promises. It never reaches the ledger: it may be another car.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from csms.config.hookup import Hookup

RECENT_VISITS = 5  # so that a driver's new car is known within a week
SAME_A = 0.5  # two readings of one current differ by less
UNUSED_A = 1.5  # cars stay up to an amp below their limit of their own accord


@dataclass(frozen=True, slots=True)
class Traits:
    """Each is zero, or None, where nothing has been seen."""

    phases: int = 0
    highest_a: float = 0.0  # on AC
    limits_itself: bool = False  # it took no more than `highest_a` when it was offered more
    share: float = 0.0  # of any offer, that it draws
    dc_peak_kw: float = 0.0
    sleeps: bool | None = None  # whether it ignored the offer that ended a long pause
    left_asleep: bool = False  # nothing that was tried on this visit woke it
    tapered_off: bool = False  # on this visit


def as_rated(max_kw: float | None, phases: int | None, hookup: Hookup) -> Traits:
    """What readings on such a charger would show of a car with those ratings."""
    if hookup.dc:
        return Traits(dc_peak_kw=max_kw or 0.0)
    phases = min(phases or hookup.phases, hookup.phases)
    own_a = (max_kw or math.inf) / hookup.kw_per_a(phases)
    return Traits(
        phases=phases if hookup.phases == 3 else 0,
        highest_a=min(own_a, hookup.max_a),
        limits_itself=own_a < hookup.max_a - UNUSED_A,
    )


def recall(visits: Sequence[Traits]) -> Traits:
    """From a driver's visits, oldest first. A car that has slept is not paused again, so nothing
    renews that, and it is remembered for as long as the visit is."""
    recent = visits[-RECENT_VISITS:]
    highest_a = max((each.highest_a for each in recent), default=0.0)
    return Traits(
        phases=next((each.phases for each in reversed(recent) if each.phases), 0),
        highest_a=highest_a,
        limits_itself=any(
            each.limits_itself and each.highest_a >= highest_a - SAME_A for each in recent
        ),
        share=next((each.share for each in reversed(recent) if each.share), 0.0),
        dc_peak_kw=max((each.dc_peak_kw for each in recent), default=0.0),
        sleeps=next((each.sleeps for each in reversed(visits) if each.sleeps is not None), None),
    )
