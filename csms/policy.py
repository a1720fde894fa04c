"""What a policy of one's own sees. docs/how-to/own-policy.md shows how to write one.

A policy is a function from a `Site` to the amps for each of its cars, by their ids. These names are
public: later releases may add fields, and take none away.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime

__all__ = ["Car", "Share", "Site"]


@dataclass(frozen=True, slots=True)
class Car:
    """One that can take current now. Departure and need are its driver's word, or a forecast."""

    id: int
    tag: str
    charger: str
    hours_left: float  # until it leaves
    need_kwh: float  # that it still wants
    delivered_kwh: float
    priority: float
    min_a: float  # less than this is a pause
    max_a: float  # the most that it would take
    amps: float  # its present limit
    kw_per_a: float


@dataclass(frozen=True, slots=True)
class Site:
    """One moment."""

    name: str
    now: datetime  # in the site's time zone
    slot_hours: float
    limit_a: float  # that these cars may share on each phase of the connection
    limit_kw: float  # the same, if they load all phases alike
    prices: tuple[float, ...]  # of a kWh, in this slot and those of the next 24 h; empty if unknown
    cars: tuple[Car, ...]  # in the order of their arrival


Share = Callable[[Site], Mapping[int, float]]
