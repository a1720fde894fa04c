"""The calls that Taper makes to one charger (section 5)."""

from collections.abc import Callable

from csms.config.site import ChargerTable, SiteTable
from csms.control import actions, events
from csms.control.safety.ledger import Outcome
from csms.gateway import fields, profiles
from csms.gateway.calls import (
    CallFailedError,
    CallQueue,
    NoReplyError,
    NotSentError,
    RefusedError,
    Urgency,
)
from csms.gateway.configuration import Configuration
from csms.gateway.schemas import Payload


class Requests:
    def __init__(
        self,
        calls: CallQueue,
        site: SiteTable,
        table: ChargerTable,
        tell: Callable[[events.Event], None],
    ) -> None:
        self._calls, self._site = calls, site
        self._configuration = Configuration(calls, site, table, tell)

    async def run(self, request: actions.Request) -> events.Event | None:
        """A charger's refusal never holds up the next step. If the connection ends, there is no
        result, and the request is made again on the next one."""
        event = await self._run(request)
        return None if self._calls.closed else event

    async def set_limit(self, limit: actions.SendLimit, late: Callable[[Outcome], None]) -> Outcome:
        """`late` gets the outcome of a reply that comes after the timeout."""
        try:
            reply = await self._calls.call(
                "SetChargingProfile",
                profiles.set_charging_profile(limit, self._site.voltage),
                self._site.reply_seconds,
                Urgency.RAISE if limit.raises else Urgency.REDUCTION,
                replaces=limit.place,
                late=lambda reply: late(_outcome(reply)),
            )
        except NotSentError:
            return Outcome.UNSENT
        except NoReplyError:
            return Outcome.UNKNOWN
        except RefusedError as error:
            return Outcome.REJECTED if error.unsupported else Outcome.FAILED
        return _outcome(reply)

    async def _run(self, request: actions.Request) -> events.Event | None:
        seconds = self._site.reply_seconds
        payload: Payload
        match request:
            case actions.ReadConfiguration():
                return await self._configuration.read()
            case actions.ClearOthers():
                await self._clear_others(request)
                return events.OthersCleared(request.charger)
            case actions.SetMetering():
                await self._configuration.set_metering(request.attempt)
                return events.MeteringSet(request.charger)
            case actions.Trigger():
                payload = {"requestedMessage": request.message, "connectorId": request.connector}
                await self._calls.attempt("TriggerMessage", payload, seconds, request)
            case actions.StartRemotely():
                payload = {"connectorId": request.connector, "idTag": request.id_tag}
                await self._calls.attempt("RemoteStartTransaction", payload, seconds, request)
        return None

    async def _clear_others(self, request: actions.ClearOthers) -> None:
        for criteria in profiles.other_profiles(request):
            try:
                await self._calls.call(
                    "ClearChargingProfile", criteria, self._site.reply_seconds, Urgency.RAISE
                )
            except RefusedError as error:
                if error.unsupported:
                    return
            except CallFailedError:
                return


def _outcome(reply: Payload) -> Outcome:
    status = fields.text(fields.get(reply, "status")).lower()
    if status == "accepted":
        return Outcome.ACCEPTED
    return Outcome.REJECTED if status in ("rejected", "notsupported") else Outcome.FAILED
