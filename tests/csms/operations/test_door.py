"""Every request is an operation with an actor, and the door alone decides on it."""

import dataclasses
import importlib
import inspect
import pkgutil

import pytest

from csms.config.errors import InputError
from csms.control import commands
from csms.operations import actors, catalogue, errors, inputs
from csms.operations.catalogue import signals, sites
from csms.operations.catalogue.commands import GiveOrder
from csms.operations.operation import Change, Operation
from csms.store.users import User
from simulators.charger.quirks import Quirk
from testbed.sites import make_site

OPERATIONS = {
    name: kind
    for module in pkgutil.iter_modules(catalogue.__path__, f"{catalogue.__name__}.")
    for name, kind in vars(importlib.import_module(module.name)).items()
    if inspect.isclass(kind) and issubclass(kind, Operation) and not inspect.isabstract(kind)
}
PUBLIC = {"CheckHealth", "FindSite", "CheckLink", "ReadOwnSession", "ChangeOwnSession"}
PUBLIC |= {"ReadOwnPage", "ReadOwnMonth", "ChangeOwnCar", "SetOwnUsual"}
SIGNALS = {
    "SetGridLimit", "SetPrices", "SetSolarForecast", "GiveMeterReading", "GiveMeterValues",
    "PassOnWish", "SetDimming", "PassOnContact", "SeeContactLink",
}  # fmt: skip
CHANGES = {name for name, kind in OPERATIONS.items() if issubclass(kind, Change)}
OWN_ACCOUNT = {"ChangePassword", "ListTokens", "MakeToken", "RevokeToken"}
OF_ADMINS = {"ListUsers", "SetUser", "RemoveUser", "ListUserChanges"}
OF_OPERATORS = CHANGES | {"ReloadEverySiteFile", "PreviewTags", "GetTagLink"}
READS = OPERATIONS.keys() - OF_OPERATORS - PUBLIC - OWN_ACCOUNT - OF_ADMINS


@pytest.mark.parametrize(
    ("actor", "allowed"),
    [
        (actors.ANYBODY, PUBLIC),
        (actors.VIEWER, PUBLIC | READS),
        (actors.BROKER, READS | SIGNALS),
        (actors.METER, SIGNALS),
        (actors.OPERATOR, OPERATIONS.keys()),
        (actors.Actor.of(User("u", "viewer")), PUBLIC | READS | OWN_ACCOUNT),
        (actors.Actor.of(User("u", "operator")), OPERATIONS.keys() - OF_ADMINS),
        (actors.Actor.of(User("u", "admin")), OPERATIONS.keys()),
    ],
)
async def test_each_actor_gets_through_with_these_and_no_others(start, monkeypatch, actor, allowed):
    world = await start(make_site(1))
    ran = set()

    async def run(operation, _):
        ran.add(type(operation).__name__)

    assert len(OPERATIONS) > 40
    for kind in OPERATIONS.values():
        monkeypatch.setattr(kind, "run_at" if issubclass(kind, Change) else "run", run)
        blank = {field.name: None for field in dataclasses.fields(kind)} | {"actor": actor}
        operation = kind(**blank | ({"site": "depot"} if "site" in blank else {}))
        try:
            await world.server.door.perform(operation)
        except errors.ForbiddenError:
            assert kind.__name__ not in ran
    assert ran == allowed


async def test_a_change_needs_no_web_server_and_is_stored_when_it_returns(start):
    world = await start(make_site(1))
    door = world.server.door
    await door.perform(signals.SetLimit(actors.OPERATOR, "depot", inputs.Limit(limit_a=7)))
    assert not world.site.journal.pending.documents
    await world.restart()
    assert (await door.perform(sites.ReadSite(actors.VIEWER, "depot")))["operator_limit_a"] == 7
    with pytest.raises(errors.NotFoundError):
        await door.perform(signals.LiftLimit(actors.OPERATOR, "elsewhere"))


async def test_the_live_view_shows_a_change_at_once_but_is_shared_between_meter_readings(
    start, monkeypatch
):
    monkeypatch.setattr(sites, "SHARED_SECONDS", 1e9)
    world = await start(make_site(1, meter={}))
    before = (await world.api.get("live")).json()
    (await world.api.put("meter", json={"l1_a": 1, "l2_a": 1, "l3_a": 1})).raise_for_status()
    assert (await world.api.get("live")).json() == before
    await world.api.put("limit", json={"limit_a": 7})
    after = (await world.api.get("live")).json()
    assert (after["operator_limit_a"], after["meter"], before["meter"]) == (7, "reading", "silent")


async def test_an_order_is_checked_logged_and_carried_out(start):
    world = await start(make_site(2), quirks=[Quirk.WAITS_FOR_REMOTE_START])
    world.plug(1, 2)
    await world.run(10)

    def give(order):
        return world.server.door.perform(GiveOrder(actors.OPERATOR, "depot", "CP-1", order))

    with pytest.raises(InputError, match="at most 20 characters"):
        await give(commands.StartRemotely(1, "x" * 21))
    with pytest.raises(errors.NotFoundError, match="no such connector"):
        await give(commands.Unlock(2))
    with pytest.raises(errors.ConflictError, match="not running on this charger"):
        await give(commands.StopRemotely((await world.session(2))["id"]))
    assert (await give(commands.StartRemotely(1, "guest"))).accepted
    await world.run(30)
    assert world.amps()[0] > 0
    assert (await world.log()).count("It was told by the operator to") == 1

    world.cut_off(1)
    await world.run(5)
    response = await world.api.post("chargers/CP-1/orders", json={"order": "reset"})
    assert (response.status_code, response.json()["detail"]) == (409, "the charger is offline")
    assert (await world.api.post("chargers/CP-1/orders", json={"order": "tea"})).status_code == 422
