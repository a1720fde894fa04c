"""Smart charging in 2.0.1: what differs from 1.6, and what cars and others have to say."""

import pytest

from csms.control.timekeeping import iso
from simulators.charger.quirks import Quirk as Q
from simulators.charger.uplink import Message
from simulators.charger.v201.quirks import Quirk201 as Q2
from testbed.sites import make_site
from tests.support.raw201 import raw_station, register
from tests.support.world import spoil


async def counted(world, number=1):
    connectors = (await world.api.get(f"chargers/CP-{number}")).json()["connectors"]
    return [each["counted_a"] for each in connectors]


def schedule(limit, unit="A"):
    return {
        "id": 1,
        "chargingRateUnit": unit,
        "chargingSchedulePeriod": [{"startPeriod": 0, "limit": limit}],
    }


@pytest.mark.parametrize("more", [[], [Q2.NO_PROFILE_LIST], [Q2.LISTS_IN_PIECES], [Q2.NO_REASONS]])
async def test_what_another_server_has_left_is_cleared_and_ours_takes_its_place(start, more):
    config = make_site(1, {"fallback_a": 6}, {"connectors": 2})
    world = await start(config, quirks=[Q.OLD_PROFILES, Q.NO_COMPOSITE, *more], ocpp201=[1])
    await world.run(30)
    held = {(each.id, each.level) for each in world[1].profiles.installed}
    assert held == {(99, 0), (100, 1)} and world.next_car_a(1) == [6, 6] == await counted(world)
    assert await world.problems(1) == ""


async def test_a_clean_station_is_never_told_to_clear(start):
    calls = []

    def listen(station):
        station.uplink.on_called = lambda action, payload: calls.append(action)

    world = await start(make_site(1), ocpp201=[1], prepare=listen)
    assert "GetChargingProfiles" in calls and "ClearChargingProfile" not in calls
    assert await counted(world) == [0]


async def test_a_profile_that_has_taken_our_defaults_place_is_found_and_cleared(start):
    world = await start(make_site(1), quirks=[Q.NO_COMPOSITE], ocpp201=[1])
    world.cut_off(1)
    ours = next(each for each in world[1].profiles.installed if each.id == 100)
    theirs = {"chargingProfileId": 7, "chargingSchedule": schedule(32) | {"startSchedule": iso(0)}}
    world[1].profiles.set(0, ours.profile | theirs)
    world[1].uplink.restore()
    await world.run(5, step=1)
    assert await counted(world) == [16]
    await world.run(60)
    assert world.next_car_a(1) == [0] == await counted(world)


async def test_a_rate_limit_changes_no_dialect(start):
    world = await start(
        make_site(1, {"limit_a": 20}, {"connectors": 2}), quirks=[Q2.RATE_LIMIT], ocpp201=[1]
    )
    await world.run(60, step=1)
    world.plug(1)
    world.plug(1, connector=2)
    await world.run(120, step=1)
    dialect = world.site.status().charger("CP-1").dialect
    assert world.amps() == [10, 10] and await world.problems(1) == ""
    assert (dialect["default_form"]["stack_level"], dialect["limit_form"]["stack_level"]) == (1, 2)


@pytest.mark.parametrize(
    ("reason", "left_a"), [("RateLimitExceeded", 16), ("InvalidValue", 16), ("TxNotFound", 0)]
)
async def test_only_word_that_the_transaction_is_gone_frees_its_share(start, reason, left_a):
    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        await station.start()
        await world.run(20)
        refusal = {"status": "Rejected", "statusInfo": {"reasonCode": reason}}
        station.answer = lambda action, payload: action == "SetChargingProfile" and refusal
        await station.status("Available")
        await world.run(600)
        assert await counted(world) == [left_a]


async def test_a_limit_that_outlives_a_reboot_is_counted_until_it_is_cleared(start):
    quirks = [Q2.KEEPS_TX_PROFILES, Q2.REUSES_IDS]
    world = await start(make_site(2, {"limit_a": 16}), quirks=quirks, ocpp201=[1])
    world.plug(1)
    await world.run(60)
    pause = "'limit': 0.0"
    spoil(
        world[1],
        "SetChargingProfile",
        lambda given: (given["evseId"] or pause not in str(given)) and {"status": "Rejected"},
    )
    world[1].reboot()
    world.plug(2)
    assert world.amps() == [16, 0]  # under the limit of the transaction before
    await world.run(120)
    assert world.amps()[0] == 0 < world.amps()[1]
    world.assert_safe()


async def test_under_a_meter_a_limit_lapses_when_the_server_is_gone(start):
    config = make_site(1, meter={"blind_limit_a": 0, "profile_seconds": 120, "stale_seconds": 60})
    world = await start(config, ocpp201=[1])
    world.plug(1)
    for _ in range(6):
        amps = 5 + world.amps()[0]
        await world.api.put("meter", json={"l1_a": amps, "l2_a": amps, "l3_a": amps})
        await world.run(5)
    assert world.amps() == [16]
    world.cut_off(1)
    await world.run(125)
    assert world.amps() == [0]


async def test_one_plug_that_is_free_does_not_make_an_evse_idle(start):
    world = await start(make_site(1), quirks=[Q2.TWO_PLUGS], ocpp201=[1])
    world.plug(1)
    await world.run(60)
    await world.restart()
    world[1].uplink.send(world[1].status_message(world[1].outlets[0], plug=1))
    await world.run(60)
    assert world.amps() == [16] and "closed without a stop" not in await world.log()


async def test_a_cars_needs_become_its_sessions_and_it_is_sent_a_profile(start):
    world = await start(make_site(1, each={"max_a": 32}), simulated=False)
    async with raw_station(world) as station:
        ac = {"energyAmount": 20000.0, "evMinCurrent": 6, "evMaxCurrent": 13.0, "evMaxVoltage": 400}
        needs = {"requestedEnergyTransfer": "AC_three_phase", "acChargingParameters": ac}
        said = {"evseId": 1, "chargingNeeds": needs | {"departureTime": station.time(-7200)}}
        leaves = iso(world.clock.time + 7200)
        assert await station.call("NotifyEVChargingNeeds", said) == {"status": "Processing"}
        await station.start()
        await world.run(10)
        session = await world.session(1)
        assert (session["departure"], session["target_kwh"], station.limit()) == (leaves, 20, 13)
        before = len(station.periods("a"))
        assert await station.call("NotifyEVChargingNeeds", said) == {"status": "Accepted"}
        await world.run(1, step=1)
        assert len(station.periods("a")) == before + 1 and await world.problems(1) == ""

        for watts, status in (8970, "Accepted"), (11000, "Rejected"):
            own = {
                "evseId": 1,
                "timeBase": station.time(),
                "chargingSchedule": schedule(watts, "W"),
            }
            assert await station.call("NotifyEVChargingSchedule", own) == {"status": status}
        await world.run(1, step=1)
        assert len(station.periods("a")) == before + 2
        assert await station.call("NotifyEVChargingNeeds", said | {"evseId": 9}) == {
            "status": "Rejected"
        }


async def test_a_car_that_says_it_is_in_a_hurry_goes_first(start):
    config = make_site(2, {"limit_a": 24})
    world = await start(config, quirks=[Q2.CAR_STATES_NEEDS], ocpp201=[1])
    world.plug(2)
    world.plug(1, kwh=20, leaves_at=world.clock.time + 3600)
    await world.run(180)
    assert world.amps() == [16, 8]


async def test_an_external_limit_informs_the_plan_and_frees_nothing_by_itself(start):
    world = await start(make_site(2, {"limit_a": 24}), ocpp201=[1])
    world.plug(1, 2)
    await world.run(120)
    refusing = [True]
    spoil(world[1], "SetChargingProfile", lambda _: refusing and {"status": "Rejected"})
    limit = {"chargingLimit": {"chargingLimitSource": "EMS"}, "chargingSchedule": [schedule(8)]}
    world[1].uplink.send(Message("NotifyChargingLimit", limit))
    await world.run(20)
    assert world.amps() == [12, 12]
    refusing.clear()
    await world.run(120)
    assert world.amps() == [8, 16] and "from elsewhere" in (await world.session(1))["reason"]
    world[1].uplink.send(Message("ClearedChargingLimit", {"chargingLimitSource": "EMS"}))
    await world.run(120)
    assert world.amps()[0] > 8
    world.assert_safe()


@pytest.mark.parametrize(
    ("variable", "phase"), [("ACPhaseSwitchingSupported", 1), ("Phases3to1", None)]
)
async def test_a_station_that_could_pick_a_phase_is_told_which(start, variable, phase):
    config = make_site(1, {"limit_a": [16, 0, 0]}, {"phase_switching": True})
    world = await start(config, simulated=False)
    async with raw_station(world, variables={variable: "true"}) as station:
        await station.start()
        for count in range(1, 4):
            await world.run(20)
            await station.event("Updated", "a", count, register(1000))
        period = station.periods("a")[-1]
        assert (period["limit"], period["numberPhases"], period.get("phaseToUse")) == (6, 1, phase)


async def test_a_start_point_that_needs_current_is_changed_or_named(start):
    quirks = [Q2.STARTS_AT_ENERGY, Q.REJECTS_CONFIGURATION]
    world = await start(make_site(1), quirks=quirks, ocpp201=[1])
    assert "TxCtrlr.TxStartPoint to PowerPathClosed" in await world.problems(1)
    world.reload(make_site(1, {"fallback_a": 6}))
    world.plug(1)
    await world.run(60)
    assert world.amps() == [16] and "TxStartPoint" not in await world.problems(1)


async def test_a_station_with_no_smart_charging_is_not_asked_in_every_form(start):
    asked = []

    def unimplemented(payload):
        asked.append(payload)
        raise NotImplementedError

    world = await start(
        make_site(1), ocpp201=[1], prepare=lambda s: spoil(s, "SetChargingProfile", unimplemented)
    )
    world.plug(1)
    await world.run(60)
    assert (
        len(
            {
                str(each["chargingProfile"]["id"]) + each["chargingProfile"]["chargingProfileKind"]
                for each in asked
            }
        )
        <= 3
    )
    assert await counted(world) == [16] and "rejects every default" in await world.problems(1)


async def test_a_profile_that_is_still_listed_after_its_clearing_is_counted(start):
    def keep_them(station):
        spoil(station, "ClearChargingProfile", lambda _: refuses and {"status": "Unknown"})

    refuses = True
    quirks = [Q.OLD_PROFILES, Q.NO_COMPOSITE]
    world = await start(make_site(1), quirks=quirks, ocpp201=[1], prepare=keep_them)
    await world.run(120)
    assert await counted(world) == [16] and "ClearChargingProfile" in await world.problems(1)
    refuses = False
    await world.run(600)
    assert await counted(world) == [0] == world.next_car_a(1)


async def test_one_that_keeps_every_form_of_our_default_out_is_wiped(start):
    def fail_at_first(station):
        errors = [{"status": "Error"}]
        spoil(station, "ClearChargingProfile", lambda _: errors and errors.pop())

    quirks = [Q.OLD_PROFILES, Q.STACK_LEVEL_ZERO, Q2.LISTS_IN_PIECES]
    world = await start(make_site(1), quirks=quirks, ocpp201=[1], prepare=fail_at_first)
    await world.run(120)
    assert await counted(world) == [0] == world.next_car_a(1)


@pytest.mark.parametrize("answer", ["Rejected", "RebootRequired"])
async def test_a_station_whose_smart_charging_stays_off_is_counted_in_full(start, answer):
    def reply(action, payload):
        if action == "SetVariables" and "SmartChargingCtrlr" in str(payload):
            station.variables["Enabled"] = str(answer == "RebootRequired").lower()
            return {"setVariableResult": [{"attributeStatus": answer}]}
        return None

    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        station.variables["Enabled"] = "false"
        station.answer = reply
        await station.boot()
        await world.run(600, step=20)
        assert await counted(world) == [16] and "SmartChargingCtrlr" in await world.problems(1)
        station.variables["Enabled"] = "true"
        await station.boot()
        await world.run(30)
        assert await counted(world) == [0]


async def test_refusals_alone_free_nothing_and_the_transactions_word_reopens_it(start):
    world = await start(make_site(1, {"reading_seconds": 5}), simulated=False)
    async with raw_station(world) as station:
        await station.start()
        await world.run(20)
        refused = "SetChargingProfile", "ClearChargingProfile", "TriggerMessage"
        station.answer = lambda action, _: action in refused and {"status": "Rejected"}
        await world.api.put("limit", json={"limit_a": 10})
        await world.run(600)
        assert (await world.session(1))["estimated"] and await counted(world) == [16]
        station.answer = lambda *_: None
        await station.event("Updated", "a", 1, info={"chargingState": "SuspendedEV"})
        assert (await world.session(1))["stopped"] is None


async def test_a_limit_that_outlives_its_ended_transaction_is_counted_until_it_is_cleared(start):
    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        await station.start("1")
        await world.run(20)
        station.answer = lambda action, _: action == "ClearChargingProfile" and {"status": "Error"}
        await station.end("1", 1, 2000)
        await world.run(60)
        assert await counted(world) == [16]
        station.answer = lambda *_: None
        await world.run(120)
        assert await counted(world) == [0]


async def test_a_station_that_has_dropped_an_ended_limit_is_not_asked_again(start):
    world = await start(make_site(1), ocpp201=[1])
    calls = []
    world[1].uplink.on_called = lambda action, payload: calls.append(action)
    for _ in range(3):
        world.plug(1)
        await world.run(60)
        world[1].unplug()
        await world.run(60)
    assert calls.count("GetChargingProfiles") == 1 and await counted(world) == [0]


@pytest.mark.parametrize("reason", [{}, {"statusInfo": {"reasonCode": "RateLimitExceeded"}}])
@pytest.mark.parametrize("seconds", [3, 5, 15])
async def test_a_station_that_takes_few_profiles_is_not_flooded(start, seconds, reason):
    def ration(station):
        def answer(_):
            asked.append(now := station.clock())
            if now < taken[-1] + seconds:
                return {"status": "Rejected"} | reason
            return taken.append(now)

        spoil(station, "SetChargingProfile", answer)

    asked, taken = [], [0]
    world = await start(make_site(1), ocpp201=[1], prepare=ration)
    world.plug(1)
    await world.run(180, step=1)
    assert world.amps() == [16] and len(asked) < 100 and await world.problems(1) == ""
