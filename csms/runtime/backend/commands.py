"""The back end's calls. Most go on to the charger; none may get round Taper."""

import re
from collections.abc import Callable

from csms.config.errors import InputError
from csms.config.text import printable
from csms.control.driver.wire import NoReplyError, NotSentError, Payload, RefusedError
from csms.control.status.charger import ChargerStatus
from csms.gateway import fields
from csms.gateway.security.secrets import SECRET_KEY, redact
from csms.gateway.v16 import configuration, handlers, raw
from csms.runtime.backend.memory import Memory
from csms.runtime.backend.verdicts import Verdicts
from csms.runtime.raw import capping
from csms.runtime.raw.commands import relay
from csms.runtime.site.site import Site

ACCEPTED = {"status": "Accepted"}
# Makers name these as they like: where a charger connects to, as whom, and whether it obeys.
GUARDED_KEY = re.compile(
    r"url|uri$|endpoint|host|server|address|(?<!sup)(?<!re)(?<!im)(?<!ex)port|back.?(end|office)"
    r"|central.?(system|station)|csms|identity|charge.?(box|point|r).?id|apn|ssid|wi.?fi|wlan|dns"
    r"|proxy|gateway|securityprofile|cponame|smart.?charg|load.?(manag|balanc)|preboot|ocpp.?(version|mode|enable)",
    re.IGNORECASE,
)
ADDRESS = re.compile(r"wss?:\\?/\\?/", re.IGNORECASE)
ITS_OWN_TRUST = "the charger's certificates are for its connection to Taper"


class Commands:
    """Answers the back end in one charger's name."""

    def __init__(
        self, site: Site, memory: Memory, verdicts: Verdicts, beat: Callable[[float | None], None]
    ) -> None:
        """`beat` sends a Heartbeat, and may set a new interval."""
        self._verdicts = verdicts
        self._site = site
        self._memory = memory
        self._beat = beat

    async def answer(self, charger: ChargerStatus, action: str, payload: Payload) -> Payload:
        if action not in raw.COMMANDS and action != "CertificateSigned":
            raise handlers.unknown_action(action, "a back end")
        try:
            if reply := self._answer_here(charger, action, payload):
                await self._site.journal.committed()
                return reply
            reply = await relay(self._site, charger, "backend", action, payload)
        except InputError as error:
            self._site.log("warning", f"The back end's {action} was refused: {error}.", charger.id)
            return {"status": "Failed" if action == "DeleteCertificate" else "Rejected"}
        except (NotSentError, NoReplyError) as error:
            raise RefusedError("InternalError", str(error)) from None
        shown: Payload = redact(reply) if action == "GetConfiguration" else reply
        return shown

    def _answer_here(self, charger: ChargerStatus, action: str, payload: Payload) -> Payload | None:
        """Or else make the payload fit for the charger."""
        site = self._site
        wanted = payload.get("requestedMessage")
        match action:
            case "SetChargingProfile":
                for profile in fields.objects(payload.get("csChargingProfiles")):
                    self._translate(charger, profile)
                return capping.set_profile(site, charger, "backend", payload)
            case "ClearChargingProfile":
                return capping.clear_profiles(site, charger, "backend", payload)
            case "GetCompositeSchedule":
                return capping.composite_schedule(site, charger, "backend", payload)
            case "ChangeConfiguration":
                return self._configure(charger, payload)
            case "RemoteStopTransaction":
                self._translate(charger, payload)
            case "RemoteStartTransaction" | "ReserveNow":  # this is now its last word on the tag
                self._verdicts.forget(fields.text(payload.get("idTag")))
                for key in [key for key in payload if key.lower() == "chargingprofile"]:
                    payload["chargingProfile"] = payload.pop(key)
            case "TriggerMessage" | "ExtendedTriggerMessage" if wanted == "Heartbeat":
                self._beat(None)
                return ACCEPTED
            case "ExtendedTriggerMessage" if wanted == "SignChargePointCertificate":
                raise InputError(ITS_OWN_TRUST)
            case "InstallCertificate" if (
                payload.get("certificateType") != "ManufacturerRootCertificate"
            ):
                raise InputError(ITS_OWN_TRUST)
            case "CertificateSigned" | "DeleteCertificate":
                raise InputError(ITS_OWN_TRUST)
            case "DataTransfer" if ADDRESS.search(str(payload)):
                raise InputError("it holds a WebSocket address")
        return None

    def _translate(self, charger: ChargerStatus, payload: Payload) -> None:
        if (given := fields.get(payload, "transactionId")) is None:
            return
        number = fields.integer(given)
        if (session := self._memory.session_of(number)) is not None:
            payload["transactionId"] = session
        elif any(connector.session_id == number for connector in charger.connectors):
            raise InputError("it has no transaction with that id")
        # Otherwise the transaction may have begun before Taper stood in between.

    def _configure(self, charger: ChargerStatus, payload: Payload) -> Payload | None:
        key = fields.text(payload.get("key"), 100)
        value = fields.text(payload.get("value"), 500)
        payload.clear()
        payload |= {"key": key, "value": value}
        seconds = fields.integer(value) or 0
        most_seconds = self._site.config.site.reading_seconds
        match key.lower():
            case "authorizationkey" if value:  # it is the key between Taper and the back end
                self._memory.set_key(charger.table, value)
                return ACCEPTED
            case "heartbeatinterval" if seconds > 0:
                self._beat(seconds)
                return ACCEPTED
            case "metervaluessampleddata":
                payload["value"] = ",".join(configuration.with_needed(value, charger.table))
            case "metervaluesampleinterval" if not 0 < seconds <= most_seconds:
                raise InputError(f"Taper needs a reading every {most_seconds} s")
            case _ if GUARDED_KEY.search(key) or SECRET_KEY.search(key) or ADDRESS.search(value):
                raise InputError(f"{printable(key, 50)} could take the charger away from Taper")
        return None
