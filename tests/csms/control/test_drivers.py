import pytest

from csms.control.planning.forecast import History, Visit
from csms.control.sessions.session import Session
from testbed.sites import MONDAY, make_site

HOUR, DAY = 3600, 86400


def history(*habits):
    """Each habit is a tag, its stay in hours and its kWh, then maybe what it states of both."""
    made = History(make_site().site)
    for day in range(1, 13):
        for tag, hours, kwh, *stated in habits:
            arrival = MONDAY - day * DAY
            said = (arrival + stated[0] * HOUR, stated[1]) if stated else ()
            made.add(Visit(tag, arrival, arrival + hours * HOUR, kwh, True, *said))
    return made


def expect(known, tag, stated=None, after_hours=0):
    session = Session(1, "CP-1", 1, tag, MONDAY, stated_at=MONDAY)
    if stated:
        session.stated_departure, session.stated_kwh = MONDAY + stated[0] * HOUR, stated[1]
    found = known.outlook(session).expect(0, 11, MONDAY + after_hours * HOUR)
    return pytest.approx(((found.departure - MONDAY) / HOUR, found.target_kwh), rel=0.06)


def test_with_no_history_the_sites_defaults_or_the_drivers_word_hold():
    assert expect(history(), "new") == (8, 20)
    assert expect(history(), "new", stated=(2, 7)) == (2, 7)


def test_a_tags_own_habits_come_before_the_sites():
    known = history(("early", 3, 8), ("late", 7, 30), ("also late", 7, 30))
    assert expect(known, "EARLY") == (3, 8)
    assert expect(known, "late") == (7, 30)
    assert expect(history(("a", 5, 12), ("b", 5, 12)), "new") == (5, 12)


def test_overstating_stops_paying():
    known = history(("greedy", 8, 10, 2, 40), ("honest", 2, 15, 2, 15))
    hours, kwh = expect(known, "greedy", stated=(2, 40)).expected
    assert hours > 5 and kwh < 12
    assert expect(known, "honest", stated=(2, 15)) == (2, 15)


def test_strangers_habits_never_make_a_new_driver_wait():
    known = history(("a", 9, 10, 3, 10), ("b", 9, 10, 3, 10))
    assert expect(known, "new", stated=(1, 10)) == (1, 10)


def test_a_car_that_outstays_every_guess_is_expected_to_leave_soon():
    hours, _ = expect(history(("a", 3, 8)), "a", after_hours=12).expected
    assert 12 < hours < 14
