"""An operator's charging profiles cap the cars, with OCPP's stacking and schedules."""

import asyncio
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from csms.control.caps import Capped, Caps
from csms.control.timekeeping import iso
from csms.gateway.v16 import foreign_profiles
from csms.runtime.site.site import Site
from csms.runtime.solvers.solver import SolverError
from simulators.charger.profiles import Profiles
from simulators.charger.quirks import Quirk
from simulators.mains import Feed
from testbed.backend import Backend
from testbed.fault_search.server import InlineSolver
from testbed.sites import MONDAY, make_site
from tests.support.profiles import profile


async def cap(world, connector, given, charger=1):
    body = {"connectorId": connector, "csChargingProfiles": given}
    return await world.api.post(f"chargers/CP-{charger}/commands/SetChargingProfile", json=body)


PROFILES = st.builds(
    lambda purpose, kind, limits, start, lasts, ends, **more: (
        profile(
            purpose,
            list(zip((0, 600, 4000), limits, strict=False)),
            kind=kind,
            startSchedule=iso(MONDAY + start),
            **more,
            **lasts,
        )
        | {"recurrencyKind": "Daily"}
        | ends
    ),
    st.sampled_from(["TxDefaultProfile", "TxProfile"]),
    st.sampled_from(["Absolute", "Relative", "Recurring"]),
    st.lists(st.sampled_from([0, 8, 6900]), min_size=1, max_size=3),
    st.sampled_from([-86000, 0, 1000]),
    st.sampled_from([{}, {"duration": 3000}]),
    st.sampled_from([{}, {"validTo": iso(MONDAY + 2000)}, {"validFrom": iso(MONDAY + 500)}]),
    number=st.integers(1, 4),
    level=st.integers(0, 2),
    unit=st.sampled_from("AW"),
)


@given(st.lists(st.tuples(st.integers(0, 1), PROFILES), max_size=5), st.integers(0, 90_000))
def test_caps_stack_as_the_simulated_chargers_profiles_do(given_profiles, seconds):
    config, caps = make_site(1), Caps()
    charger = Profiles(Feed(config.chargers[0], config.site))
    for connector, each in given_profiles:
        connector = 1 if each["chargingProfilePurpose"] == "TxProfile" else connector
        charger.set(connector, each)
        new = foreign_profiles.cap("operator", connector, each, MONDAY)
        caps.held = [*caps.kept_beside(new), new]
    caps.see_start(1, 5, MONDAY)
    now, place = MONDAY + seconds, Capped(1, 5, MONDAY, 690)
    assert caps.connector_a("operator", place, now) == pytest.approx(
        charger.connector_a(1, now, MONDAY)
    )
    before_edge = min(caps.next_edge(now, MONDAY), now + 1e6) - 0.01
    assert caps.connector_a("operator", place, before_edge) == caps.connector_a(
        "operator", place, now
    )
    assert caps.connector_a("backend", place, now) == math.inf


async def test_a_schedule_is_followed_in_time_and_outlives_the_server(start):
    world = await start(make_site(2, {"limit_a": 24}))
    world.plug(1, 2)
    await world.run(30)
    steps = profile(
        "TxDefaultProfile",
        [(0, 5520), (120, 0)],
        unit="W",
        kind="Absolute",
        duration=240,
        startSchedule=iso(world.clock.time),
    )
    assert (await cap(world, 0, steps)).json() == {"status": "Accepted"}
    await world.restart()
    await world.run(60)
    assert (
        world.amps() == [8, 16]
        and "held back by a charging profile" in (await world.session(1))["reason"]
    )
    await world.run(60)
    assert world.amps() == [0, 16]
    await world.run(150)
    assert world.amps()[0] >= 8 and sum(world.amps()) == 24
    world.assert_safe()


async def test_a_maximum_is_shared_between_connectors(start):
    world = await start(make_site(1, each={"connectors": 2}))
    await cap(world, 0, profile("ChargePointMaxProfile", [(0, 14)]))
    world.plug(1)
    await world.run(30)
    assert world.amps() == [14, 0]
    world.plug(1, connector=2)
    await world.run(30)
    assert world.amps() == [7, 7]


async def test_the_plan_knows_that_a_cap_is_coming(start):
    tariff = {"price": 0.4, "periods": [{"from": "10:00", "to": "20:00", "price": 0.1}]}
    world = await start(make_site(2, tariff=tariff))
    await cap(world, 1, profile("TxDefaultProfile", [(0, 16), (3600, 0)]))
    world.plug(1, 2)
    await world.run(5)
    for number in 1, 2:
        await world.state(number, hours=8, kwh=9)
    await world.run(3600, step=20)
    assert (await world.session(1))["energy_kwh"] > 8.5 and (await world.session(2))[
        "energy_kwh"
    ] < 1


@pytest.mark.parametrize(
    ("connector", "given", "cause"),
    [
        (1, profile("TxProfile", [(0, 8)]), "needs that transaction"),
        (1, profile("ChargePointMaxProfile", [(0, 8)]), "for connector 0"),
        (3, profile("TxDefaultProfile", [(0, 8)]), "no such connector"),
        (0, profile("TxDefaultProfile", [(0, -8)]), "limit is missing, negative"),
        (0, profile("TxDefaultProfile", [(0, 8)], kind="Recurring"), "needs recurrencyKind"),
    ],
)
async def test_what_a_charger_would_reject(start, connector, given, cause):
    response = await cap(await start(make_site(1)), connector, given)
    assert response.status_code == 422 and cause in response.json()["detail"]


@pytest.mark.parametrize("how", ["equal shares", "solvers fail", "solvers hang", "no SCIP"])
@pytest.mark.parametrize("quirks", [[], [Quirk.TX_PROFILE_ONLY], [Quirk.WATTS_ONLY]])
async def test_a_back_ends_caps_hold_with_no_planner(start, monkeypatch, how, quirks):
    async def dead(*_):
        if how == "solvers hang":
            await asyncio.Event().wait()
        raise SolverError("it is dead")

    if how.startswith("solvers"):
        monkeypatch.setattr(InlineSolver, "plan", dead)
        monkeypatch.setattr(InlineSolver, "decide", dead)
        monkeypatch.setattr(Site, "busy", property(_busy_but_for_solvers))
    policy = "equal" if how == "equal shares" else "planned"
    site = {"limit_a": 80, "budget_seconds": 0 if how == "no SCIP" else 2}
    async with Backend() as backend:
        config = make_site(2, site, {"connectors": 2}, backend={"url": backend.url})
        world = await start(config, quirks=quirks, policy=policy)
        falling = profile("TxDefaultProfile", [(0, 9), (300, 7), (600, 0), (900, 12)])
        shared = profile(
            "ChargePointMaxProfile", [(0, 14)], kind="Absolute", startSchedule=iso(MONDAY)
        )
        await backend.send("CP-1", "SetChargingProfile", connectorId=0, csChargingProfiles=falling)
        await backend.send("CP-2", "SetChargingProfile", connectorId=0, csChargingProfiles=shared)
        world.plug(1, 2)
        world.plug(2, connector=2)
        for capped_a in 9, 7, 0, 12:
            await world.run(150)
            assert world.amps() == pytest.approx([capped_a, 0, 7, 7], abs=0.3)
            await world.run(150)
            assert world.amps()[0] <= (12 if capped_a == 0 else capped_a)


def _busy_but_for_solvers(site):
    tasks = [task for task in site._tasks if "Solving" not in task.get_coro().__qualname__]
    return site.services.pace.holds(site._step) or bool(tasks)
