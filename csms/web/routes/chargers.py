"""Routes for chargers: their state, their records, and adopting, removing and testing them."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Response

from csms.operations.catalogue import chargers
from csms.operations.views import View
from csms.web.routes.common import Paging, TheActor, TheCharger, TheDoor, TheSite, as_json

router = APIRouter(prefix="/api/sites/{site}", tags=["Chargers"])


@router.get("/chargers")
async def list_chargers(door: TheDoor, actor: TheActor, site: TheSite, pager: Paging) -> Response:
    return pager.reply(await door.perform(chargers.ListChargers(actor, site, pager.window)))


@router.post("/chargers", status_code=201)
async def adopt_charger(
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    table: Annotated[dict[str, Any], Body(examples=[{"id": "CP-07", "max_a": 16}])],
) -> View:
    """The keys are those of `[[chargers]]`. It is kept in the database, its password as a hash."""
    return await door.perform(chargers.AdoptCharger(actor, site, table))


@router.get("/unknown-chargers")
async def list_unknown_chargers(
    door: TheDoor, actor: TheActor, site: TheSite, pager: Paging
) -> Response:
    """The last ones that tried to connect."""
    return pager.reply(await door.perform(chargers.ListUnknownChargers(actor, site, pager.window)))


@router.get("/chargers/{charger}")
async def read_charger(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger
) -> Response:
    return as_json(await door.perform(chargers.ReadCharger(actor, site, charger)))


@router.patch("/chargers/{charger}")
async def edit_charger(
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    charger: TheCharger,
    changes: Annotated[dict[str, Any], Body(examples=[{"max_a": 32}])],
) -> View:
    """An adopted one. Only the keys that are given change, and null gives one its default."""
    return await door.perform(chargers.EditCharger(actor, site, charger, changes))


@router.delete("/chargers/{charger}", status_code=204)
async def remove_charger(
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    charger: TheCharger,
    switched_off: bool = False,
    abandon_bills: bool = False,
) -> None:
    """An adopted or retired one. It counts while it may be drawing, unless `switched_off`."""
    await door.perform(
        chargers.RemoveCharger(
            actor, site, charger, switched_off=switched_off, abandon_bills=abandon_bills
        )
    )


@router.post("/chargers/{charger}/test", status_code=202)
async def begin_test(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger, connector: int | None = None
) -> View:
    """With a car plugged in. It takes a few minutes; GET shows how far it has come."""
    return await door.perform(chargers.BeginTest(actor, site, charger, connector))


@router.get("/chargers/{charger}/test")
async def read_test(door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger) -> Response:
    """The latest report, or null. It holds no secret, and names neither the site nor a driver."""
    return as_json(await door.perform(chargers.ReadTest(actor, site, charger)))


@router.post("/chargers/{charger}/meter-test", status_code=202)
async def begin_meter_test(
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    charger: TheCharger,
    connector: int | None = None,
    circuit: str | None = None,
) -> View:
    """Steps the current of the car on this charger, to test the nearest meter above it. `circuit`
    names another, and is empty for the grid connection's."""
    return await door.perform(chargers.BeginMeterTest(actor, site, charger, connector, circuit))


@router.get("/chargers/{charger}/meter-test")
async def read_meter_test(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger
) -> Response:
    """The latest report, or null. `keys` are the lines to write into the meter's table."""
    return as_json(await door.perform(chargers.ReadTest(actor, site, charger, of_meter=True)))


@router.delete("/chargers/{charger}/test", status_code=204)
async def cancel_test(door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger) -> None:
    await door.perform(chargers.CancelTest(actor, site, charger))


@router.delete("/chargers/{charger}/meter-test", status_code=204)
async def cancel_meter_test(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger
) -> None:
    await door.perform(chargers.CancelTest(actor, site, charger, of_meter=True))


@router.delete("/chargers/{charger}/problems", status_code=204)
async def dismiss_problems(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger
) -> None:
    """Those that still stand, such as a fault, stay. It changes no limit, nor `safe`."""
    await door.perform(chargers.DismissProblems(actor, site, charger))


@router.get("/chargers/{charger}/messages")
async def list_messages(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger, pager: Paging
) -> Response:
    """MeterValues and Heartbeat are included for a minute after each call of this route."""
    wanted = chargers.ListRecords(actor, site, charger, "messages", pager.window)
    return pager.reply(await door.perform(wanted))


@router.get("/chargers/{charger}/readings")
async def list_readings(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger, pager: Paging
) -> Response:
    wanted = chargers.ListRecords(actor, site, charger, "readings", pager.window)
    return pager.reply(await door.perform(wanted))


@router.get("/chargers/{charger}/limits")
async def list_limits_sent(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger, pager: Paging
) -> Response:
    wanted = chargers.ListRecords(actor, site, charger, "limits", pager.window)
    return pager.reply(await door.perform(wanted))


@router.get("/chargers/{charger}/set-aside")
async def list_set_aside(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger, pager: Paging
) -> Response:
    """Messages that the back end would not take, oldest first."""
    wanted = chargers.ListSetAside(actor, site, charger, pager.window)
    return pager.reply(await door.perform(wanted))


@router.post("/chargers/{charger}/set-aside")
async def send_set_aside_again(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger
) -> Response:
    return as_json(await door.perform(chargers.EndSetAside(actor, site, charger, send=True)))


@router.delete("/chargers/{charger}/set-aside")
async def discard_set_aside(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger
) -> Response:
    """The back end will never hear of them. Taper's own records stay."""
    return as_json(await door.perform(chargers.EndSetAside(actor, site, charger, send=False)))


@router.delete("/chargers/{charger}/security", status_code=204)
async def reset_security(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger
) -> None:
    """Forget the password and the profile that it has had over OCPP, and void its certificates."""
    await door.perform(chargers.ResetSecurity(actor, site, charger))
