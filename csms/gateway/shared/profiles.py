"""A limit as a charging profile (3.13 and 5.16), and how to name all other profiles (5.5)."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from csms.control.actions import SendLimit
from csms.control.driver.wire import Payload
from csms.control.timekeeping import DAY
from csms.gateway import fields
from csms.gateway.shared.dialect import DEFAULT, MAXIMUM, TX, ProfileForm
from csms.gateway.shared.words import wire_time

# A profile replaces an earlier one with its id, whatever form that had.
FIRST_ID = {DEFAULT: 100, TX: 200, MAXIMUM: 300}
BACKSTOP_ID = 99
# Before any clock that has been set, and after 2010, which MicroOcpp takes for no time at all.
EARLY_START = datetime(2013, 1, 1, tzinfo=UTC).timestamp()
ZONES_SECONDS = 2 * DAY  # more than any two time zones differ by
# Short for a profile that ends: some chargers count `duration` from when they got it.
BACKDATE_SECONDS = 5
ASSUMED_STACK_LEVEL = 10  # for a charger that names no highest; a wipe follows
ROUNDING = 1e-6  # of floats, which must not cost a tenth of an amp


class Place(NamedTuple):
    """Where a charger keeps a profile."""

    id: int
    connector: int  # 0 for the whole charger
    purpose: str
    level: int


BACKSTOP = Place(BACKSTOP_ID, connector=0, purpose=DEFAULT, level=0)


class Profile(NamedTuple):
    """One of ours. Its schedule's fields have the same names in both versions."""

    place: Place
    kind: str
    schedule: Payload
    valid_to: str | None = None


class Criteria(NamedTuple):
    """Which profiles to clear. None matches any."""

    id: int | None = None
    purpose: str | None = None
    connector: int | None = None
    level: int | None = None


def place(form: ProfileForm, connector: int) -> Place:
    number = 0 if form.whole_charger else connector
    return Place(FIRST_ID[form.purpose] + number, number, form.purpose, form.level(connector))


def of_limit(limit: SendLimit, form: ProfileForm, *, alone: bool) -> Profile:
    """One that stands `alone` must hold on a clock that has been reset to 1970."""
    times = limit.times
    period = _period(limit, form)
    schedule: Payload = {"chargingRateUnit": form.unit, "chargingSchedulePeriod": [period]}
    running_seconds = times.transaction_seconds  # since the schedule's start
    if form.kind == "Absolute":
        start = 0.0 if alone else min(EARLY_START, times.earliest - ZONES_SECONDS)
        if limit.valid_seconds is not None or limit.pause_seconds:
            start = math.floor(times.now - BACKDATE_SECONDS)
        schedule["startSchedule"] = wire_time(start)
        running_seconds = times.now - start
    valid_to = None
    if limit.valid_seconds is not None:  # some chargers heed only one of the two
        valid_to = wire_time(times.now + limit.valid_seconds)
        schedule["duration"] = max(math.floor(running_seconds + limit.valid_seconds), 1)
    if limit.pause_seconds:
        begins = max(math.ceil(running_seconds + limit.pause_seconds), 1)
        schedule["chargingSchedulePeriod"] = [
            period | {"limit": 0},
            period | {"startPeriod": begins},
        ]
    return Profile(place(form, limit.connector), form.kind, schedule, valid_to)


def backstop(limit: SendLimit, form: ProfileForm) -> Profile:
    """The same default, under it and from the beginning of time."""
    schedule = {
        "chargingRateUnit": form.unit,
        "chargingSchedulePeriod": [_period(limit, form)],
        "startSchedule": wire_time(0),
    }
    return Profile(BACKSTOP, "Absolute", schedule)


def others(
    ours: ProfileForm,
    *,
    connectors: Sequence[int],
    with_backstop: bool,
    highest_level: int | None,
    spared: Sequence[int],
) -> Iterator[Criteria]:
    """Criteria that together match every profile but our default, so that no gap opens.
    Connectors that are `spared` keep their TxProfile."""
    levels = {ours.level(number) for number in connectors} | ({0} if with_backstop else set())
    for level in range(ASSUMED_STACK_LEVEL if highest_level is None else highest_level, -1, -1):
        if level not in levels:
            yield Criteria(purpose=ours.purpose, level=level)
    if ours.purpose == DEFAULT and ours.whole_charger:
        for number in connectors:
            yield Criteria(purpose=DEFAULT, connector=number)
    elif ours.purpose == DEFAULT:
        yield Criteria(id=FIRST_ID[DEFAULT])
        for number in connectors:
            for level in sorted(levels - {ours.level(number)}):
                yield Criteria(purpose=DEFAULT, connector=number, level=level)
    if ours.purpose == DEFAULT and not with_backstop and 0 in levels:
        yield Criteria(id=BACKSTOP_ID)
    yield Criteria(purpose=MAXIMUM if ours.purpose == DEFAULT else DEFAULT)
    if not spared:
        yield Criteria(purpose=TX)
        return
    for number in connectors:
        if number not in spared:
            yield Criteria(purpose=TX, connector=number)


def highest_limit(schedule: object) -> tuple[float | None, str]:
    """With its unit. Some chargers write -1 for what they do not know."""
    given = next(iter(fields.objects(schedule)), {})
    periods = fields.objects(fields.get(given, "chargingSchedulePeriod"))
    limits = [fields.number(fields.get(period, "limit")) for period in periods]
    highest = max((each for each in limits if each is not None and each >= 0), default=None)
    return highest, fields.text(fields.get(given, "chargingRateUnit")).upper()


def _period(limit: SendLimit, form: ProfileForm) -> Payload:
    """A limit has one decimal at most (7.14)."""
    value: float = math.floor(limit.limit_a * 10 + ROUNDING) / 10
    if form.in_watts:
        value = math.floor(limit.watts + ROUNDING)
    period = {"startPeriod": 0, "limit": value}
    return period | {"numberPhases": limit.phases} if limit.phases else period
