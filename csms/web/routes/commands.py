"""Routes that have a charger do something."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Response
from pydantic import Field

from csms.control.commands import Reset, SetInService, StartRemotely, StopRemotely, Unlock
from csms.operations import inputs
from csms.operations.catalogue import commands, raw_commands
from csms.web.routes.common import Paging, TheActor, TheCharger, TheDoor, TheSite, as_json

router = APIRouter(prefix="/api", tags=["Chargers"])
CHARGER = "/sites/{site}/chargers/{charger}"


class _Start(inputs.Body):
    order: Literal["start"]
    connector: int
    tag: str = Field(min_length=1, pattern=inputs.TEXT)


class _Stop(inputs.Body):
    order: Literal["stop"]
    session: int


class _ForConnector(inputs.Body):
    order: Literal["unlock", "put in service", "take out of service"]
    connector: int


class _Reset(inputs.Body):
    order: Literal["reset"]


_Order = _Start | _Stop | _ForConnector | _Reset


@router.get("/commands")
async def list_commands(
    door: TheDoor,
    actor: TheActor,
    pager: Paging,
    protocol: Literal["ocpp1.6", "ocpp2.0.1"] = "ocpp1.6",
) -> Response:
    listing = raw_commands.ListRawCommands(actor, pager.window, protocol)
    return pager.reply(await door.perform(listing))


@router.post(f"{CHARGER}/commands/{{action}}")
async def send_command(
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    charger: TheCharger,
    action: str,
    payload: Annotated[dict[str, Any] | None, Body()] = None,
) -> Response:
    """The body is the request's payload in the charger's own OCPP. The result is its reply."""
    command = raw_commands.SendRawCommand(actor, site, charger, action, payload or {})
    return as_json(await door.perform(command))


@router.post(f"{CHARGER}/password")
async def rotate_password(
    door: TheDoor, actor: TheActor, site: TheSite, charger: TheCharger
) -> Response:
    """Give the charger a new random password. It is shown this once, and only its hash is kept."""
    return as_json(await door.perform(commands.RotatePassword(actor, site, charger)))


@router.post(f"{CHARGER}/orders", include_in_schema=False)
async def give_order(
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    charger: TheCharger,
    body: Annotated[_Order, Body(discriminator="order")],
) -> Response:
    """For the dashboard's buttons alone, which know no protocol."""
    response = await door.perform(commands.GiveOrder(actor, site, charger, _command(body)))
    return as_json(response._asdict())


def _command(body: _Order) -> commands.Order:
    match body:
        case _Start():
            return StartRemotely(body.connector, body.tag)
        case _Stop():
            return StopRemotely(body.session)
        case _ForConnector(order="unlock"):
            return Unlock(body.connector)
        case _ForConnector():
            return SetInService(body.connector, in_service=body.order == "put in service")
        case _Reset():
            return Reset()
