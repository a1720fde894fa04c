import math

import pytest

from csms.control.timekeeping import iso
from optimizer import Battery
from simulators.car import Car
from simulators.charger.profiles import DEFAULT, MAXIMUM, TX, Profiles
from simulators.mains import Feed
from testbed.sites import make_site

FEED = Feed((config := make_site()).chargers[0], config.site)


def test_one_long_step_equals_many_short_ones():
    whole, stepped = (Car(99, battery=Battery(), arrival_soc=0.7) for _ in range(2))
    whole.charge(11.04, 1.3)
    for _ in range(4680):
        stepped.drawn_kwh += stepped.power_kw(11.04) / 3600
    assert 0.9 < whole.soc < 1 and whole.drawn_kwh == pytest.approx(stepped.drawn_kwh, abs=0.005)


def profile(number, purpose, level, limit, unit="A", schedule=None, **more):
    periods = limit if isinstance(limit, list) else [{"startPeriod": 0, "limit": limit}]
    return {
        "chargingProfileId": number,
        "stackLevel": level,
        "chargingProfilePurpose": purpose,
        "chargingProfileKind": "Relative",
        "chargingSchedule": {"chargingRateUnit": unit, "chargingSchedulePeriod": periods}
        | (schedule or {}),
    } | more


def test_purposes_stack_levels_and_replacing():
    profiles = Profiles(FEED)
    for connector, new, amps in [
        (0, profile(1, MAXIMUM, 0, 20), math.inf),
        (0, profile(2, DEFAULT, 1, 10), 10),
        (0, profile(3, DEFAULT, 0, 6), 10),
        (1, profile(4, DEFAULT, 0, 7), 7),
        (1, profile(5, TX, 0, 8280, "W"), 12),
        (1, profile(6, TX, 0, 9), 9),
        (2, profile(6, TX, 0, 15), 7),
    ]:
        profiles.set(connector, new)
        assert profiles.connector_a(1, 0, 0) == amps
    assert profiles.charger_a(0) == 20
    assert (
        profiles.clear({"chargingProfilePurpose": DEFAULT})
        and profiles.connector_a(1, 0, 0) == math.inf
    )


def test_validity_start_duration_and_periods():
    profiles = Profiles(FEED)
    periods = [{"startPeriod": 0, "limit": 8}, {"startPeriod": 50, "limit": 9}]
    timed = {"startSchedule": iso(100), "duration": 100}
    profiles.set(1, profile(1, TX, 0, periods, schedule=timed, chargingProfileKind="Absolute"))
    profiles.set(1, profile(2, TX, 1, 16, validFrom=iso(170), validTo=iso(180)))
    assert [profiles.connector_a(1, now, 0) for now in (99, 100, 150, 175, 180, 200)] == [
        math.inf,
        8,
        9,
        16,
        9,
        math.inf,
    ]
