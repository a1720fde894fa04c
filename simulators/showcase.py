"""The demo's site and its drivers: an office whose connection is too small for equal shares."""

import random
from collections.abc import Iterator
from typing import NamedTuple

from csms.config.load import parse_site
from csms.config.site import SiteFile
from simulators.stay import Stay

WEEKS = 3
HURRIED = "GUEST"
DROPOUT = "A-3", 10.25, 10.9  # the charger, and the hours between which it is offline


class Habit(NamedTuple):
    charger: str
    comes: float  # hours since midnight
    leaves: float
    kwh: float
    phases: int = 3


# Those who leave at noon need much, and those who stay all day have time to wait.
HABITS = [
    Habit("A-1", 7.1, 16.6, 22),
    Habit("A-2", 7.3, 11.9, 26),
    Habit("A-3", 7.5, 17.0, 19),
    Habit("B-1", 7.6, 16.8, 12, phases=1),
    Habit("A-4", 7.8, 12.4, 28),
    Habit("A-5", 7.9, 17.3, 22),
    Habit("B-2", 8.0, 17.5, 14, phases=1),
    Habit("A-6", 8.2, 12.7, 24),
    Habit("A-7", 8.3, 17.2, 20),
    Habit("B-3", 8.5, 17.6, 11, phases=1),
    Habit("A-8", 8.6, 17.8, 21),
    Habit("B-4", 8.8, 18.0, 17),
]


def site(timezone: str = "UTC") -> SiteFile:
    chargers: list[dict[str, object]] = [
        {"id": f"A-{n + 1}", "circuit": "garage", "wiring": ("L1L2L3", "L2L3L1", "L3L1L2")[n % 3]}
        for n in range(8)
    ]
    chargers += [{"id": f"B-{n}", "circuit": "yard", "wiring": f"L{n}"} for n in (1, 2, 3)]
    chargers += [{"id": "B-4", "circuit": "yard"}, {"id": "DC-1", "kind": "dc", "max_kw": 24}]
    cheap = {"from": "11:00", "to": "16:00", "price": 0.16}
    return parse_site(
        {
            "site": {"name": "demo", "limit_a": 50, "authorize": "anyone", "timezone": timezone},
            "circuits": [{"name": "garage", "limit_a": 40}, {"name": "yard", "limit_a": 20}],
            "chargers": chargers,
            "tariff": {"currency": "EUR", "price": 0.32, "periods": [cheap]},
        }
    )


def driver_of(tag: str) -> str:
    return "A guest in a hurry" if tag == HURRIED else f"Driver {tag.removeprefix('TAG-')}"


def today(midnight: float) -> list[Stay]:
    """The regulars tell Taper nothing. The guest says when they leave and what they need."""
    comes, leaves = midnight + 9.5 * 3600, midnight + 10.5 * 3600
    guest = Stay(
        "guest", comes, leaves, 15, HURRIED, "DC-1", stated_departure=leaves, stated_kwh=15
    )
    return [*_regulars(midnight, 0), guest]


def history(midnight: float) -> list[Stay]:
    days = range(7 * WEEKS, 0, -1)
    return [stay for ago in days for stay in _regulars(midnight - ago * 86400, ago)]


def _regulars(midnight: float, seed: int) -> Iterator[Stay]:
    chance = random.Random(seed)
    for number, habit in enumerate(HABITS, 1):
        comes, leaves = (
            midnight + 60 * round(60 * chance.gauss(hour, 0.15))
            for hour in (habit.comes, habit.leaves)
        )
        kwh = round(habit.kwh * chance.gauss(1, 0.06), 1)
        yield Stay(
            f"{seed}-{number}",
            comes,
            leaves,
            kwh,
            f"TAG-{number:02}",
            habit.charger,
            phases=habit.phases,
        )
