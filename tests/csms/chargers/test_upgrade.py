"""Chargers that hold the profiles of version 1.0.0, on a database with the dialects it stored."""

import pytest

from csms.store import tables
from csms.store.database import open_database
from simulators.charger.profiles import DEFAULT, MAXIMUM, TX
from simulators.charger.quirks import Quirk as Q
from testbed.sites import make_site


def form(purpose, whole):
    names = "purpose", "whole_charger", "unit", "kind", "stack_level"
    return dict(zip(names, (purpose, whole, "A", "Relative", 0), strict=True))


def stored_state(connectors, default, limit):
    account = {"default": [0.0, 0.0], "transaction": [None, -1], "settling": [0.0, 0.0]}
    return {
        "seen": True, "vendor": "", "model": "", "firmware": "", "configuration_read": True,
        "watts_only": False, "max_stack_level": 3, "others_cleared": True, "metering_attempts": 1,
        "metering_set": True, "takes_no_default": False, "problems": {},
        "default_form": default, "limit_form": limit,
        "connectors": [account | {"seen_a": 0.0, "phases": []}] * connectors,
    }  # fmt: skip


def install(station, number, connector, purpose, level=0, amps=0):
    schedule = {
        "chargingRateUnit": "A",
        "chargingSchedulePeriod": [{"startPeriod": 0, "limit": amps}],
    }
    profile = {"chargingProfileId": number, "stackLevel": level, "chargingSchedule": schedule}
    station.profiles.set(
        connector, profile | {"chargingProfilePurpose": purpose, "chargingProfileKind": "Relative"}
    )


USUAL = form(DEFAULT, True), form(TX, False)
CASES = {
    "usual": (1, USUAL, [(100, 0, DEFAULT)]),
    "two connectors": (2, (form(DEFAULT, False), USUAL[1]), [(101, 1, DEFAULT), (102, 2, DEFAULT)]),
    "moved its default": (1, (USUAL[0], USUAL[0]), [(100, 0, DEFAULT)]),
    "left a maximum": (1, (form(MAXIMUM, True), USUAL[1]), [(100, 0, DEFAULT), (300, 0, MAXIMUM)]),
    "never cleared": (1, USUAL, [(100, 0, DEFAULT), (7, 0, DEFAULT, 2, 16)]),
}


@pytest.mark.parametrize("quirks", [[Q.NO_COMPOSITE], [Q.REPLACES_BY_LEVEL, Q.HIDES_STACK_LEVEL]])
@pytest.mark.parametrize("case", CASES)
async def test_they_move_over_with_no_gap_and_no_leftovers(start, tmp_path, case, quirks):
    connectors, forms, held = CASES[case]
    with open_database(f"sqlite:///{tmp_path}/taper.db").begin() as connection:
        row = {"site": "depot", "id": "CP-1", "state": stored_state(connectors, *forms)}
        connection.execute(tables.chargers.insert(), row)

    def prepare(station):
        def watch(*_):
            allowed.append(sum(station.allowed_a(each, new_car=True) for each in station.outlets))

        for profile in held:
            install(station, *profile)
        station.uplink.on_called = watch

    allowed, config = [], make_site(1, each={"connectors": connectors})
    world = await start(config, quirks=quirks, prepare=prepare)
    assert allowed == sorted(allowed, reverse=True) and allowed[-1] == 0
    world.plug(1)
    await world.run(20)
    assert sorted(each.id for each in world[1].profiles.installed) == [99, 100, 201]
    assert world.amps()[0] == 16 and not await world.problems(1)
