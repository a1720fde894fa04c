import numpy as np
import pytest

from csms.control.forecast import outlook
from csms.control.forecast.history import History
from csms.control.records.session import Session
from csms.control.records.visit import SITE_VISITS, Visit
from optimizer.live.problem import LEVELS
from testbed.sites import MONDAY, make_site

HOUR, DAY = 3600, 86400
SITE = make_site().site


def history(*habits, filled=True):
    """Each habit is a tag, its stay in hours and its kWh, then maybe what it states of both."""
    made = History(SITE)
    for day in range(12, 0, -1):
        for tag, hours, kwh, *stated in habits:
            arrival = MONDAY - day * DAY
            said = (arrival + stated[0] * HOUR, stated[1]) if stated else ()
            made.add(Visit(tag, arrival, arrival + hours * HOUR, kwh, filled, *said))
    return made


def look(known, tag, stated=None):
    session = Session(1, "CP-1", 1, tag, MONDAY, stated_at=MONDAY)
    if stated:
        session.stated_departure, session.stated_kwh = MONDAY + stated[0] * HOUR, stated[1]
    return outlook.make(known, SITE, session)


def expect(*given, level=0.5, **more):
    found = look(*given, **more)
    hours = np.interp(level, LEVELS, found.departures - MONDAY) / HOUR
    return pytest.approx((hours, np.interp(level, LEVELS, found.needs_kwh)), rel=0.07)


def test_with_no_history_the_sites_defaults_or_the_drivers_word_hold():
    assert expect(history(), "new") == (8, 20)
    assert expect(history(), "new", stated=(2, 7), level=0.01) == (2, 7)


def test_a_tags_own_habits_come_before_the_sites():
    known = history(("early", 3, 8), ("late", 7, 30), ("also late", 7, 30))
    assert expect(known, "EARLY") == (3, 8)
    assert expect(known, "late") == (7, 30)
    assert expect(history(("a", 5, 12), ("b", 5, 12)), "new") == (5, 12)


def test_a_regular_may_still_leave_as_early_as_others_do():
    known = history(("early", 3, 8), ("late", 7, 30))
    assert expect(known, "late", level=0.01) == (3, 8)


def test_overstating_stops_paying():
    known = history(("greedy", 8, 10, 2, 40), ("honest", 2, 15, 2, 15))
    assert expect(known, "greedy", stated=(2, 40)) == (8, 10)
    assert expect(known, "honest", stated=(2, 15)) == (2, 15)
    assert look(known, "honest", (2, 15)).hurried and not look(known, "greedy", (2, 40)).hurried


def test_a_regular_who_is_in_a_hurry_for_once_is_believed():
    known = history(("a", 9, 10, 6, 20), ("b", 9, 10, 6, 20))
    assert look(known, "a", (1, 6)).departures.max() == MONDAY + HOUR


def test_strangers_habits_never_make_a_new_driver_wait():
    known = history(("a", 9, 10, 3, 10), ("b", 9, 10, 3, 10))
    assert expect(known, "new", stated=(4, 10), level=0.99) == (4, 10)


def test_a_driver_is_remembered_however_many_others_have_come_since():
    known = history(("rare", 3, 8))
    for number in range(SITE_VISITS):
        known.add(Visit(f"T{number % 99}", MONDAY - DAY, MONDAY - DAY + 9 * HOUR, 30, True))
    assert expect(known, "rare", level=0.4) == (3, 8)


def test_a_car_that_left_unfilled_wanted_more_than_it_got():
    assert expect(history(("a", 3, 8), ("b", 3, 8), filled=False), "a") == (3, 10.2)


def test_a_driver_who_is_usually_about_right_is_believed_on_a_short_day():
    assert expect(history(("a", 8.5, 19, 8, 20)), "a", stated=(4, 10), level=0.7) == (4.5, 9.5)
