"""Each of the simulator's faults, on CP-1, beside a sound CP-2 on a site too small for both."""

import pytest

from simulators.charger.quirks import Quirk
from testbed.sites import make_site
from testbed.waiting import until
from tests.support.world import spoil

SITE = {"limit_a": 24}
# The site must work just as if the charger were sound; the value is part of the problem shown.
HARMLESS = {
    Quirk.WRONG_TYPES: "does not follow OCPP",
    Quirk.UNREADABLE_VALUES: "cannot be read",
    Quirk.CLOCK_NO_ZONE: "does not follow OCPP",
    Quirk.CLOCK_LOCAL: "2.0 hours off",
    Quirk.CLOCK_1970: "hours off",
    Quirk.NO_METER_VALUES: None,
    Quirk.READ_ONLY_CONFIGURATION: "by hand",
    Quirk.REJECTS_CONFIGURATION: "by hand",
    Quirk.REBOOTS_ON_MEASURANDS: "rebooted",
} | dict.fromkeys(
    [
        Quirk.KILO_UNITS, Quirk.PER_PHASE_ONLY, Quirk.NO_TRANSACTION_ID, Quirk.REGISTER_DROPS,
        Quirk.REGISTER_PER_SESSION, Quirk.CURRENT_ON_NEUTRAL, Quirk.CURRENT_IN_TENTHS,
        Quirk.WATTS_CALLED_KW, Quirk.STACK_LEVEL_ZERO, Quirk.RELATIVE_ONLY, Quirk.ABSOLUTE_ONLY,
        Quirk.WATTS_ONLY, Quirk.DEFAULT_PROFILE_ONLY, Quirk.MAX_PROFILE_ONLY, Quirk.OLD_PROFILES,
        Quirk.REJECTS_TRIGGERS, Quirk.NO_SUBPROTOCOL, Quirk.NO_UPGRADE_HEADER, Quirk.NO_BOOT,
        Quirk.DEAF_BEFORE_BOOT, Quirk.READS_AFTER_STOP, Quirk.PASSWORD_IN_CONFIGURATION,
        Quirk.POWER_ONLY, Quirk.SIGNED_VALUES, Quirk.CLOCK_FAST, Quirk.CLOCK_SLOW,
        Quirk.HIDES_STACK_LEVEL, Quirk.CLEARS_WHOLE_PURPOSE, Quirk.NO_COMPOSITE,
        Quirk.COMPOSITE_ZERO, Quirk.IDLE_COMPOSITE_UNKNOWN, Quirk.READING_OVERTAKES,
    ],
    "",
)  # fmt: skip


def metered_kwh(world):
    return (world[1].outlets[0].register_wh - 1_000_000) / 1000


@pytest.mark.parametrize("quirk", HARMLESS)
async def test_the_site_works_as_usual(start, quirk):
    world = await start(make_site(2, SITE), quirks=[quirk])
    assert world[1].allowed_a(world[1].outlets[0]) == 0
    world.plug(1)
    await world.run(20)
    assert world.amps() == [16, 0]
    world.plug(2)
    await world.run(620, step=10)
    assert world.amps() == [12, 12]
    session = await world.session(1)
    assert session["power_kw"] == pytest.approx(8.28, abs=0.05)
    assert session["energy_kwh"] == pytest.approx(metered_kwh(world), abs=0.25)

    world[1].unplug()
    await world.run(30)
    assert world.amps() == [0, 16] and world[1].allowed_a(world[1].outlets[0]) == 0
    assert (await world.session(1))["energy_kwh"] == pytest.approx(metered_kwh(world), abs=0.002)
    problems = await world.problems(1)
    assert (
        HARMLESS[quirk] in problems if HARMLESS[quirk] else HARMLESS[quirk] is None or not problems
    )
    assert world[1].boots <= 3
    world.assert_safe()


async def test_an_absolute_profile_starts_before_a_clock_that_was_never_set(start):
    world = await start(
        make_site(1, {"limit_a": 10}), quirks=[Quirk.ABSOLUTE_ONLY, Quirk.CLOCK_1970]
    )
    world.plug(1)
    await world.run(120)
    assert world.amps() == [10]
    world.assert_safe()


async def test_the_site_file_can_name_the_form(start):
    form = {
        "profile_unit": "W",
        "profile_kind": "Absolute",
        "stack_level": 2,
        "divides_watts": True,
    }
    world = await start(make_site(1, {"limit_a": 10}, form))
    world.plug(1)
    await world.run(20)
    profile = world[1].profiles.installed[-1].profile
    assert (profile["stackLevel"], profile["chargingProfileKind"]) == (2, "Absolute")
    assert profile["chargingSchedule"]["chargingSchedulePeriod"][0]["limit"] == 6900


@pytest.mark.parametrize("quirk", [Quirk.REGISTER_IN_KWH, Quirk.METER_START_ZERO])
async def test_a_misleading_register_still_gives_the_energy(start, quirk):
    world = await start(make_site(1), quirks=[quirk])
    world.plug(1)
    await world.run(1800, step=30)
    world[1].unplug()
    await world.run(0)
    assert (await world.session(1))["energy_kwh"] == pytest.approx(metered_kwh(world), rel=0.05)


async def test_an_oddity_is_logged_once(start):
    world = await start(make_site(1), quirks=[Quirk.WRONG_TYPES])
    world.plug(1)
    await world.run(300)
    assert (await world.log()).count("does not follow OCPP") == 1


async def test_with_no_readings_at_all_the_limit_is_assumed(start):
    world = await start(make_site(2, SITE), quirks=[Quirk.NO_METER_VALUES, Quirk.REJECTS_TRIGGERS])
    world.plug(1, 2)
    await world.run(900, step=10)
    assert world.amps() == [12, 12] and "no readings" in await world.problems(1)
    session = world.insides.transactions.active[(await world.session(1))["id"]]
    assert session.delivered_kwh == pytest.approx(metered_kwh(world), rel=0.15)


@pytest.mark.parametrize(
    ("quirk", "problem"),
    [
        (Quirk.REJECTS_PROFILES, "rejects every"),
        (Quirk.TX_PROFILE_ONLY, "rejects every default"),
        (Quirk.ANSWERS_ERROR, "does not confirm"),
        (Quirk.ANSWERS_NEVER, "does not confirm"),
    ],
)
async def test_a_charger_with_no_default_is_counted_in_full(start, quirk, problem):
    site = SITE | {"reply_seconds": 0.3} if quirk is Quirk.ANSWERS_NEVER else SITE
    world = await start(make_site(2, site), quirks=[quirk])
    world.plug(2)
    await world.run(30)
    assert world.amps() == [0, 8]
    world.plug(1)
    await world.run(60)
    assert world.amps() == [16, 8] and problem in await world.problems(1)
    world.assert_safe()


async def test_chargers_that_limit_new_cars_themselves_need_no_default(start):
    world = await start(make_site(2, SITE, {"own_default_a": 0}), quirks=[Quirk.TX_PROFILE_ONLY])
    world.plug(2)
    await world.run(30)
    assert world.amps() == [0, 16]


async def test_a_charger_that_ignores_limits_is_noticed_and_made_room_for(start):
    world = await start(make_site(2, SITE), quirks=[Quirk.IGNORES_LIMITS, Quirk.NO_COMPOSITE])
    world.plug(1, 2)
    await world.run(60)
    for _ in range(30):
        await world.run(30, step=10)
        assert world.amps() == [16, 8]
    assert "under a limit" in await world.problems(1)


async def test_a_limit_that_is_ignored_after_a_pause_is_sent_again(start):
    world = await start(make_site(1), quirks=[Quirk.IGNORES_AFTER_PAUSE])
    world.plug(1)
    for limit_a, drawn in (16, 16), (0, 0), (8, 16):
        await world.api.put("limit", json={"limit_a": limit_a})
        await world.run(15)
        assert world.amps() == [drawn]
    await world.run(120)
    assert world.amps() == [8]


async def test_one_excess_does_not_spare_a_charger_whose_limit_no_longer_fits(start):
    world = await start(make_site(1, {"reading_seconds": 60}), quirks=[Quirk.IGNORES_AFTER_PAUSE])
    world.plug(1)
    for limit_a in 16, 0, 8:
        await world.api.put("limit", json={"limit_a": limit_a})
        await world.run(15)
    assert world.amps() == [16]
    await world.api.put("limit", json={"limit_a": 6})
    await world.run(10)
    assert world.amps()[0] <= 6


async def test_a_charger_that_clears_nothing_and_stops_at_zero_needs_no_pause_first(start):
    quirks = [Quirk.NO_CLEARING, Quirk.NO_COMPOSITE, Quirk.STOPS_AT_ZERO]
    world = await start(make_site(1, {"limit_a": 10}), quirks=quirks)
    await world.run(600, step=10)
    world.plug(1)
    await world.run(60)
    assert world.amps() == [10] and len(await world.items("sessions")) == 1


async def test_a_charger_that_refuses_to_pause_is_asked_less_and_less_often(start):
    world = await start(make_site(2, {"limit_a": 10}), quirks=[Quirk.REJECTS_ZERO])
    world.plug(1)
    await world.run(60)
    asked_at = set()

    def note(payload):
        schedule = payload["csChargingProfiles"]["chargingSchedule"]
        if not schedule["chargingSchedulePeriod"][0]["limit"]:
            asked_at.add(world.clock.time // 120)

    spoil(world[1], "SetChargingProfile", note)
    await world.api.put("limit", json={"limit_a": 0})
    await world.run(7200, step=30)
    assert 4 <= len(asked_at) <= 7


async def test_a_charger_that_will_not_pause_is_held_at_the_minimum(start):
    world = await start(make_site(1), quirks=[Quirk.REJECTS_ZERO])
    world.plug(1)
    await world.run(15)
    await world.api.put("limit", json={"limit_a": 0})
    await world.run(60)
    assert world.amps() == [6]
    await world.api.delete("limit")
    await world.run(700, step=10)
    assert world.amps() == [16]


@pytest.mark.parametrize("quirk", [Quirk.BOOTS_ON_RECONNECT, Quirk.NO_BOOT])
async def test_reconnecting_changes_nothing(start, quirk):
    world = await start(make_site(2, SITE), quirks=[quirk])
    world.plug(1, 2)
    await world.run(60)
    world[1].uplink.drop()
    for _ in range(10):
        await world.run(5)
        assert world.amps() == [12, 12]
    assert len(await world.items("sessions")) == 2


async def test_a_charger_that_forgets_its_profiles_gets_them_back(start):
    world = await start(make_site(2, SITE), quirks=[Quirk.FORGETS_PROFILES])
    world.plug(2)
    await world.run(30)
    world[1].reboot()
    await world.run(15)
    assert world[1].allowed_a(world[1].outlets[0]) == 0 and world.amps() == [0, 16]


async def test_traffic_counts_as_life_for_a_charger_that_never_answers_pings(start, monkeypatch):
    world = await start(make_site(1), quirks=[Quirk.NO_PONG])
    monkeypatch.setattr("csms.gateway.transport.connection.HEARTBEAT_SECONDS", 0)
    connection = world.site.connections["CP-1"]
    connection.check_life()
    await world.run(120)
    connection.check_life()
    await world.run(120)
    assert world.site.connections["CP-1"] is connection
    monkeypatch.setattr("csms.gateway.transport.connection.SILENT_SECONDS", 0)
    connection.check_life()
    await until(lambda: world.site.connections.get("CP-1") is not connection)


@pytest.mark.parametrize("quirk", [Quirk.STOPS_WITH_MINUS_ONE, Quirk.NEVER_STOPS])
async def test_a_session_with_no_usable_stop_is_closed_as_estimated(start, quirk):
    world = await start(make_site(2, SITE), quirks=[quirk])
    world.plug(1, 2)
    await world.run(300)
    world[1].unplug()
    await world.run(15)
    session = await world.session(1)
    assert session["stopped"] and session["estimated"] and world.amps() == [0, 16]
    assert session["energy_kwh"] == pytest.approx(metered_kwh(world), abs=0.1)
    assert len(await world.items("stray-stops")) == (quirk is Quirk.STOPS_WITH_MINUS_ONE)


async def test_a_new_start_closes_the_session_that_a_power_cut_left_open(start):
    world = await start(make_site(1), quirks=[Quirk.NEVER_STOPS])
    world.plug(1)
    await world.run(100)
    world[1].reboot()
    await world.run(15)
    second, first = await world.items("sessions")
    assert first["estimated"] and not second["stopped"] and world.amps() == [16]


async def test_autostart(start):
    config = make_site(1, {"authorize": "listed"}, {"autostart": True})
    world = await start(config, quirks=[Quirk.WAITS_FOR_REMOTE_START])
    world.plug(1)
    await world.run(15)
    assert world.amps() == [16]


async def test_a_cars_own_minimum_is_learned(start):
    world = await start(make_site(3, {"limit_a": 20}), quirks=[Quirk.CAR_NEEDS_8_A])
    world.plug(1, 2, 3)
    await world.run(180)
    assert world.amps() == [8, 6, 6]


async def test_a_new_car_charges_before_it_can_fall_asleep(start):
    world = await start(make_site(2, {"limit_a": 10}), quirks=[Quirk.CAR_SLEEPS])
    world.plug(2)
    await world.run(120)
    await world.state(2, hours=0.5, kwh=10)
    world.plug(1)
    await world.run(290)
    assert world[1].outlets[0].car.drawn_kwh > 0 and world.amps() == [0, 10]


async def test_a_car_that_pauses_itself_gets_current_again(start):
    world = await start(make_site(2, {"limit_a": 16}), quirks=[Quirk.CAR_PAUSES])
    world.plug(1, 2)
    await world.run(900)
    assert world.amps() == [8, 8]
    world.assert_safe()


async def test_passwords_in_the_configuration_are_hidden(start):
    world = await start(make_site(1), quirks=[Quirk.PASSWORD_IN_CONFIGURATION])
    reply = await world.api.post("chargers/CP-1/commands/GetConfiguration", json={})
    change = {"key": "AuthorizationKey", "value": "open-sesame"}
    await world.api.post("chargers/CP-1/commands/ChangeConfiguration", json=change)
    await world.api.post(
        "chargers/CP-1/commands/GetDiagnostics",
        json={"location": "ftp://u:open-sesame@logs.example/"},
    )
    await world.run(0)
    shown = reply.text + (await world.api.get("chargers/CP-1/messages")).text
    assert "StationPassword" in shown and "AuthorizationKey" in shown and "sesame" not in shown
