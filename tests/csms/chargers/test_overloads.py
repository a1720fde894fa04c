"""Ways in which a charger that follows the specification, or nearly, could overload a circuit."""

import asyncio

import pytest

from simulators.charger import smart_charging
from simulators.charger.quirks import Quirk as Q
from simulators.charger.uplink import BusyError
from testbed.sites import make_site
from tests.support.world import spoil

METER = {"profile_seconds": 60, "stale_seconds": 600, "margin_a": 0}
WINDOW = [{"from": "08:10", "to": "09:00", "limit_a": 0}]


def fail(_):
    raise BusyError


async def read_meter(world):
    await world.api.put("meter", json=dict.fromkeys(("l1_a", "l2_a", "l3_a"), 0))


@pytest.mark.parametrize("answer", [fail, lambda _: {"status": "Rejected"}])
@pytest.mark.parametrize("levels", [[], [Q.HIDES_STACK_LEVEL]])
async def test_a_charger_is_counted_in_full_until_its_clearing_is_confirmed(start, answer, levels):
    faulty = [True]
    world = await start(
        make_site(2, {"limit_a": 16}),
        quirks=[Q.OLD_PROFILES, Q.NO_COMPOSITE, *levels],
        prepare=lambda odd, _: spoil(odd, "ClearChargingProfile", lambda p: faulty and answer(p)),
    )
    world.plug(2)
    await world.run(60)
    assert world.amps() == [0, 0] and "ClearChargingProfile" in await world.problems(1)
    faulty.clear()
    await world.run(120)
    assert world.amps() == [0, 16] and world.next_car_a(1) == [0] and not await world.problems(1)
    world.assert_safe()


@pytest.mark.parametrize(("failures", "after_a_reset_a"), [(0, 0), (2, 0), (1000, 16)])
async def test_the_default_for_a_reset_clock_is_sent_again_after_an_error(
    start, failures, after_a_reset_a
):
    errors = [fail] * failures

    def answer(payload):
        from_1970 = "1970" in str(payload) and payload["csChargingProfiles"]["stackLevel"] == 0
        return from_1970 and errors and errors.pop()(payload)

    world = await start(make_site(1), prepare=lambda odd: spoil(odd, "SetChargingProfile", answer))
    world.plug(1)
    await world.run(120)
    assert world.amps() == [16] and not await world.problems(1)  # even if it never takes it
    world.cut_off(1)
    world[1].clock.ahead_seconds = 60 - world.clock.time
    assert world.next_car_a(1) == [after_a_reset_a]


async def test_a_clearing_that_is_answered_too_late_is_tried_again(start):
    def slow_once(odd, _):
        def on_called(action, _):
            late = action == "ClearChargingProfile" and not cleared
            (odd.quirks.add if late else odd.quirks.discard)(Q.ANSWERS_LATE)
            cleared.extend([action] * late)

        odd.uplink.on_called, odd.uplink.late_seconds = on_called, 1.0

    cleared, quirks = [], [Q.OLD_PROFILES, Q.NO_COMPOSITE]
    config = make_site(2, {"limit_a": 16, "reply_seconds": 0.5})
    world = await start(config, quirks=quirks, prepare=slow_once)
    await asyncio.sleep(0.6)
    world.plug(1, 2)
    await world.run(60)
    assert cleared and world.next_car_a(1) == [0] and world.amps() == [8, 8]
    world.assert_safe()


@pytest.mark.parametrize(("trusted", "amps"), [(False, 0), (True, 16)])
async def test_only_the_operator_can_vouch_for_a_charger_that_cannot_clear(start, trusted, amps):
    config = make_site(2, {"limit_a": 16}, {"no_other_profiles": trusted})
    world = await start(config, quirks=[Q.NO_CLEARING])
    world.plug(2)
    await world.run(60)
    assert world.amps() == [0, amps]


async def test_reading_back_shows_a_clearing_that_did_nothing(start):
    world = await start(
        make_site(2, {"limit_a": 16}),
        quirks=[Q.OLD_PROFILES],
        prepare=lambda odd, _: spoil(odd, "ClearChargingProfile", lambda _: {"status": "Accepted"}),
    )
    world.plug(2)
    await world.run(60)
    assert world.amps() == [0, 0] and "composite schedule" in await world.problems(1)


async def test_reading_back_finds_and_removes_a_profile_that_came_later(start):
    world = await start(make_site(2, {"limit_a": 16}))
    smart_charging.install_old_profiles(world[1])
    await world.run(2800, step=100)
    assert world.next_car_a(1) == [0] and "Repairing" in await world.log()
    world.plug(2)
    await world.run(30)
    assert world.amps() == [0, 16]


async def test_a_wrong_composite_schedule_is_belied_by_a_waiting_car(start):
    world = await start(make_site(2, {"limit_a": 16}), quirks=[Q.IDLE_COMPOSITE_RATING])
    assert "read_back = false" in await world.problems(1)
    await world.api.put("limit", json={"limit_a": 0})
    spoil(world[1], "SetChargingProfile", lambda p: p["connectorId"] and held and fail(p))
    held = [True]
    world.plug(1)
    await world.run(10)
    held.clear()
    world[1].unplug()
    await world.api.delete("limit")
    world.plug(2)
    await world.run(60)
    assert world.amps() == [0, 16] and "composite" not in await world.problems(1)


@pytest.mark.parametrize("more", [[], [Q.DEFAULT_PROFILE_ONLY], [Q.RELATIVE_ONLY]])
async def test_no_profile_erases_another_connectors(start, more):
    config = make_site(1, {"limit_a": 16}, {"connectors": 2})
    world = await start(config, quirks=[Q.REPLACES_BY_LEVEL, *more])
    assert world.next_car_a(1) == [0, 0]
    for connector in 1, 2:
        world.plug(1, connector=connector)
    await world.run(90)
    assert world.amps() == [8, 8] and (await world.view())["safe"]
    world.assert_safe()


async def test_defaults_that_must_share_a_level_are_counted_in_full(start):
    each = {"connectors": 2, "profile_purpose": "TxDefaultProfile", "stack_level": 0}
    world = await start(make_site(1, {"limit_a": 16}, each), quirks=[Q.REPLACES_BY_LEVEL])
    assert not (await world.view())["safe"] and "share a stack level" in await world.problems(1)


@pytest.mark.parametrize("reading", [[], [Q.WATTS_ON_PHASES_IN_USE], [Q.WATTS_ON_ALL_PHASES]])
@pytest.mark.parametrize("phases", [1, 3])
async def test_watts_are_never_more_amps_than_are_counted(start, reading, phases):
    quirks = [Q.WATTS_ONLY, Q.POWER_ONLY, *reading]
    world = await start(make_site(2, {"limit_a": 16}), quirks={1: quirks, 2: quirks})
    world.plug(1, 2, phases=phases)
    await world.run(600, step=10)
    # A third of 8 A starts no car, so there they take turns.
    in_turns = phases == 1 and reading == [Q.WATTS_ON_ALL_PHASES]
    assert sorted(world.amps()) == ([0, 16] if in_turns else [8, 8])
    assert all(world[n].outlets[0].car.drawn_kwh > 0 for n in (1, 2))
    world.assert_safe()


@pytest.mark.parametrize("kind", [[], [Q.RELATIVE_ONLY]])
@pytest.mark.parametrize("deaf_to", [Q.IGNORES_VALID_TO, Q.IGNORES_DURATION])
@pytest.mark.parametrize(("tables", "seconds"), [({"meter": METER}, 75), ({"limits": WINDOW}, 520)])
async def test_limits_lapse_by_either_means(start, kind, deaf_to, tables, seconds):
    world = await start(make_site(3, **tables), quirks={n: [deaf_to, *kind] for n in (1, 2, 3)})
    await read_meter(world)
    world.plug(1, 2, 3)
    await world.run(60)
    assert sum(world.amps()) > 31
    world.cut_off(1, 2, 3)
    await world.run(seconds)
    assert world.amps() == [0, 0, 0]


async def test_safe_is_not_shown_while_a_limit_cannot_lapse(start):
    world = await start(make_site(1, meter=METER), quirks=[Q.DEFAULT_PROFILE_ONLY])
    await read_meter(world)
    assert (await world.view())["safe"]
    world.plug(1)
    await world.run(20)
    view = await world.view()
    assert world.amps() == [16] and not view["safe"] and "may not lapse" in view["doubt"]


@pytest.mark.parametrize("proven", [False, True])
async def test_refusals_for_a_finished_transaction_teach_nothing(start, proven):
    world = await start(make_site(1, meter=METER))
    await read_meter(world)
    if proven:
        world.plug(1)
        await world.run(20)
        world[1].unplug()
        await world.run(5)
    world.cut_off(1)
    world.plug(1)
    await world.run(90)
    world[1].unplug()
    stop = world[1].uplink.queue.pop()
    world[1].uplink.restore()
    await world.run(20, step=0.5)
    assert world.next_car_a(1) == [0]
    world[1].uplink.send(stop)
    await world.run(5)
    world.plug(1)
    await world.run(20)
    assert world.amps() == [16] and world.next_car_a(1) == [0]


@pytest.mark.parametrize("back_seconds", [1.5, 86400 * 365 * 56])
async def test_the_default_holds_when_the_clock_steps_back(start, back_seconds):
    world = await start(make_site(3))
    world.plug(2, 3)
    await world.run(30)
    world.cut_off(1)
    world.plug(1)
    world[1].clock.ahead_seconds -= back_seconds
    await world.run(3, step=0.5)
    assert world.amps() == [0, 16, 16]
    world.assert_safe()


@pytest.mark.parametrize("more", [[], [Q.REJECTS_TRIGGERS], [Q.NO_TRANSACTION_ID]])
async def test_boot_and_available_free_no_share(start, more):
    world = await start(make_site(2, {"limit_a": 20}), quirks=[Q.AVAILABLE_AFTER_BOOT, *more])
    world.plug(1, 2)
    await world.run(65)
    world[1].reboot()
    await world.run(120, step=1)
    assert world.amps() == [10, 10]
    assert [session["stopped"] for session in await world.items("sessions")] == [None, None]
    world.assert_safe()


async def test_charging_before_the_boot_is_named_among_the_problems(start):
    world = await start(make_site(1), quirks=[Q.PRE_BOOT_TRANSACTIONS])
    assert "Cst_PreBootTransactions" in await world.problems(1)
    change = {"key": "Cst_PreBootTransactions", "value": "false"}
    await world.api.post("chargers/CP-1/commands/ChangeConfiguration", json=change)
    await world.run(5)
    assert not await world.problems(1)
