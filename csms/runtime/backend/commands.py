"""The back end's calls. Most go on to the charger; none may get round Taper."""

import re
from typing import Protocol

from csms.config.errors import InputError
from csms.config.text import printable
from csms.control import events
from csms.control.caps import Criteria
from csms.control.driver.wire import NoReplyError, NotSentError, Payload, RefusedError
from csms.control.status.charger import ChargerStatus
from csms.gateway import fields
from csms.gateway.security.secrets import SECRET_KEY, redact
from csms.gateway.shared import configuration
from csms.gateway.v16 import handlers, raw
from csms.runtime.backend.memory import Memory
from csms.runtime.raw import capping
from csms.runtime.raw.commands import relay
from csms.runtime.site.site import Site

ACCEPTED = {"status": "Accepted"}
OF_A_TRANSACTION = "SetChargingProfile", "RemoteStopTransaction", "GetCompositeSchedule"
TRIGGERS = "TriggerMessage", "ExtendedTriggerMessage"
TRIGGERED_WHILE_PENDING = (
    "BootNotification", "StatusNotification", "MeterValues", "DiagnosticsStatusNotification",
    "FirmwareStatusNotification", "LogStatusNotification",
)  # fmt: skip
# Makers name these as they like: where a charger connects to, as whom, and whether it obeys.
GUARDED_KEY = re.compile(
    r"url|uri$|endpoint|host|server|address|(?<!sup)(?<!re)(?<!im)(?<!ex)port|back.?(end|office)"
    r"|central.?(system|station)|csms|identity|charge.?(box|point|r).?id|apn|ssid|wi.?fi|wlan|dns"
    r"|proxy|gateway|securityprofile|cponame|smart.?charg|load.?(manag|balanc)|preboot|ocpp.?(version|mode|enable)",
    re.IGNORECASE,
)
ADDRESS = re.compile(r"wss?:\\?/\\?/", re.IGNORECASE)
ITS_OWN_TRUST = "the charger's certificates are for its connection to Taper"


class OwnLink(Protocol):
    """What the back end's calls ask of the link that they have come on."""

    @property
    def pending(self) -> bool:
        """Whether its boot has yet to be accepted."""

    def trigger(self, action: str) -> None: ...
    def set_heartbeat(self, seconds: float) -> None: ...
    async def starts_told(self) -> None: ...


class Commands:
    """Answers the back end in one charger's name."""

    def __init__(self, site: Site, memory: Memory, link: OwnLink) -> None:
        self._site = site
        self._memory = memory
        self._link = link

    async def answer(self, charger: ChargerStatus, action: str, payload: Payload) -> Payload:
        if action not in raw.COMMANDS and action != "CertificateSigned":
            raise handlers.unknown_action(action, "a back end")
        if action in OF_A_TRANSACTION:
            await self._link.starts_told()
        try:
            if action in TRIGGERS and self._trigger(payload):
                return ACCEPTED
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

    def end_other_caps(self, charger: str) -> None:
        """Those of the back end before this one, which could neither see nor clear them."""
        if self._memory.take_over_caps():
            self._site.tell(events.CapsCleared(charger, Criteria("backend")))

    def _trigger(self, payload: Payload) -> bool:
        """Returns whether it is for the link itself. The charger's boot has long been accepted."""
        wanted = fields.text(payload.get("requestedMessage"))
        if wanted == "Heartbeat" or (self._link.pending and wanted in TRIGGERED_WHILE_PENDING):
            self._link.trigger(wanted)
            return wanted in ("Heartbeat", "BootNotification")
        return False

    def _answer_here(self, charger: ChargerStatus, action: str, payload: Payload) -> Payload | None:
        """Or else make the payload fit for the charger."""
        site = self._site
        wanted = payload.get("requestedMessage")
        match action:
            case "SetChargingProfile":
                self.end_other_caps(charger.id)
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
            case "RemoteStartTransaction" | "ReserveNow":
                site.backend_tags.see_invitation(fields.text(payload.get("idTag")))
                for key in [key for key in payload if key.lower() == "chargingprofile"]:
                    payload["chargingProfile"] = payload.pop(key)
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
        elif any(each.session_id == number == each.transaction_id for each in charger.connectors):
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
                self._link.set_heartbeat(seconds)
                return ACCEPTED
            case "metervaluessampleddata":
                payload["value"] = ",".join(configuration.with_needed(value, charger.table))
            case "metervaluesampleinterval" if not 0 < seconds <= most_seconds:
                raise InputError(f"Taper needs a reading every {most_seconds} s")
            case _ if GUARDED_KEY.search(key) or SECRET_KEY.search(key) or ADDRESS.search(value):
                raise InputError(f"{printable(key, 50)} could take the charger away from Taper")
        return None
