"""The calls that Taper makes to one charger (section 5)."""

from collections.abc import Callable

from csms.config.site import ChargerTable, SiteFile
from csms.control import actions, events
from csms.control.safety.evidence import Outcome
from csms.gateway import commands, profiles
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

READ_BACK_SECONDS = 3  # reductions wait behind it, and some chargers never answer it
READ_BACK_AHEAD_SECONDS = 3600


class Requests:
    def __init__(
        self,
        calls: CallQueue,
        config: SiteFile,
        table: ChargerTable,
        tell: Callable[[events.Event], None],
    ) -> None:
        self._calls, self._site = calls, config.site
        self._configuration = Configuration(calls, config.site, table, tell, bool(config.backend))

    async def run(self, request: actions.Request) -> events.Event | None:
        """A charger's refusal never holds up the next step. If the connection ends, there is no
        result, and the request is made again on the next one."""
        event = await self._run(request)
        return None if self._calls.closed else event

    async def set_limit(self, limit: actions.SendLimit, late: Callable[[Outcome], None]) -> Outcome:
        """`late` gets the outcome of a reply that comes after the timeout."""
        # The backstop goes first: a charger that keeps only one default then keeps the other.
        under = Outcome.UNSENT
        if limit.backstop:
            under = await self._set_profile(limit, profiles.backstop(limit), None)
        payload = profiles.set_charging_profile(limit)
        outcome = await self._set_profile(limit, payload, lambda reply: late(_outcome(reply)))
        if under not in (Outcome.UNSENT, Outcome.REJECTED):  # the limit may be held all the same
            doubts = {Outcome.REJECTED: Outcome.MALFORMED, Outcome.UNSENT: Outcome.UNKNOWN}
            return doubts.get(outcome, outcome)
        return outcome

    async def _set_profile(
        self, limit: actions.SendLimit, payload: Payload, late: Callable[[Payload], None] | None
    ) -> Outcome:
        urgency = Urgency.RAISE if limit.raises else Urgency.REDUCTION
        try:
            reply = await self._calls.call(
                "SetChargingProfile", payload, self._site.reply_seconds, urgency, limit.place, late
            )
        except NotSentError:
            return Outcome.UNSENT
        except NoReplyError:
            return Outcome.UNKNOWN
        except RefusedError as error:
            if error.unsupported:
                return Outcome.REJECTED
            return Outcome.MALFORMED if error.blames_payload else Outcome.FAILED
        return _outcome(reply)

    async def _run(self, request: actions.Request) -> events.Event | None:
        seconds = self._site.reply_seconds
        payload: Payload
        match request:
            case actions.ReadConfiguration():
                return await self._configuration.read()
            case actions.ClearOthers():
                steps = list(profiles.other_profiles(request))
                return await self._clear(request.charger, steps, request.steps_done)
            case actions.ClearDefaults():
                steps = [{"chargingProfilePurpose": actions.DEFAULT}]
                return await self._clear(request.charger, steps, 0)
            case actions.ReadBack():
                return await self._read_back(request)
            case actions.SetMetering():
                await self._configuration.set_metering(request.attempt)
                return events.MeteringSet(request.charger)
            case actions.Trigger():
                payload = {"requestedMessage": request.message, "connectorId": request.connector}
                await self._calls.attempt("TriggerMessage", payload, seconds, request)
            case actions.StartRemotely():
                payload = {"connectorId": request.connector, "idTag": request.id_tag}
                await self._calls.attempt("RemoteStartTransaction", payload, seconds, request)
            case actions.StopRemotely():
                payload = {"transactionId": request.session}
                await self._calls.attempt("RemoteStopTransaction", payload, seconds, request)
        return None

    async def _clear(self, charger: str, steps: list[Payload], done: int) -> events.OthersCleared:
        """Only Accepted and Unknown say that no such profile is left (7.21)."""
        for criteria in steps[done:]:
            try:
                reply = await self._calls.call(
                    "ClearChargingProfile", criteria, self._site.reply_seconds, Urgency.RAISE
                )
            except CallFailedError:
                reply = {}
            if commands.status(reply) not in ("accepted", "unknown"):
                return events.OthersCleared(charger, confirmed=False, steps_done=done)
            done += 1
        return events.OthersCleared(charger)

    async def _read_back(self, request: actions.ReadBack) -> events.ScheduleRead:
        place = request.charger, request.connector
        payload = {
            "connectorId": request.connector,
            "duration": READ_BACK_AHEAD_SECONDS,
            "chargingRateUnit": request.unit,
        }
        seconds = min(READ_BACK_SECONDS, self._site.reply_seconds)
        try:
            reply = await self._calls.call("GetCompositeSchedule", payload, seconds)
        except RefusedError as error:
            return events.ScheduleRead(*place, supported=not error.unsupported)
        except CallFailedError:
            return events.ScheduleRead(*place, supported=False)
        limit, unit = profiles.highest_limit(reply)
        if (unit or request.unit) == "W":
            return events.ScheduleRead(*place, watts=limit)
        return events.ScheduleRead(*place, amps=limit)


def _outcome(reply: Payload) -> Outcome:
    if (status := commands.status(reply)) == "accepted":
        return Outcome.ACCEPTED
    return Outcome.REJECTED if status in ("rejected", "notsupported") else Outcome.FAILED
