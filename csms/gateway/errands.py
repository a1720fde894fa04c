"""The conversations of first contact, and other small requests."""

import contextlib
from collections.abc import Callable, Iterator

from csms.config.site import ChargerTable, SiteTable
from csms.control import actions, events, forms
from csms.gateway import fields
from csms.gateway.calls import Caller, CallFailedError, RefusedError, Urgency
from csms.gateway.schemas import Payload

ENERGY, POWER, CURRENT = "Energy.Active.Import.Register", "Power.Active.Import", "Current.Import"
MEASURANDS = ([ENERGY, POWER, CURRENT], [ENERGY, POWER], [ENERGY, CURRENT], [ENERGY])
SAMPLED, INTERVAL = "MeterValuesSampledData", "MeterValueSampleInterval"
KEYS = [
    "ChargingScheduleAllowedChargingRateUnit",
    "ChargeProfileMaxStackLevel",
    "NumberOfConnectors",
    SAMPLED,
    INTERVAL,
]
ASSUMED_STACK_LEVEL, HIGHEST_CLEARED = 10, 32
CONFIGURATION_SECONDS = 5  # the default profile waits for this


class Errands:
    def __init__(
        self,
        caller: Caller,
        site: SiteTable,
        table: ChargerTable,
        tell: Callable[[events.Event], None],
    ) -> None:
        self._caller, self._site, self._table, self._tell = caller, site, table, tell
        self._known: dict[str, tuple[str, bool]] | None = None  # value and whether read-only

    @property
    def cut_short(self) -> bool:
        return self._caller.closed

    async def run(self, errand: actions.Errand) -> events.Event | None:
        """A charger's refusal never holds up the next step."""
        match errand:
            case actions.ReadConfiguration():
                return await self._read_configuration()
            case actions.ClearOthers():
                await self._clear_others(errand)
                return events.OthersCleared(errand.charger)
            case actions.SetMetering():
                await self._set_metering(errand.attempt)
                return events.MeteringSet(errand.charger)
            case actions.Trigger():
                payload: Payload = {
                    "requestedMessage": errand.message,
                    "connectorId": errand.connector,
                }
                await self._try("TriggerMessage", payload, errand)
            case actions.StartRemotely():
                payload = {"connectorId": errand.connector, "idTag": errand.id_tag}
                await self._try("RemoteStartTransaction", payload, errand)
        return None

    async def _configuration(self) -> dict[str, tuple[str, bool]]:
        if self._known is None:
            self._known = {}
            seconds = min(CONFIGURATION_SECONDS, self._site.reply_seconds)
            for payload in {}, {"key": KEYS}:  # some refuse to list everything
                try:
                    reply = await self._caller.call("GetConfiguration", payload, seconds)
                except RefusedError:
                    continue
                except CallFailedError:
                    break
                for entry in fields.objects(fields.get(reply, "configurationKey")):
                    if (key := fields.text(fields.get(entry, "key")).lower()) in map(
                        str.lower, KEYS
                    ):
                        value = fields.text(fields.get(entry, "value"), 500)
                        self._known[key] = value, fields.flag(fields.get(entry, "readonly"))
                if self._known:
                    break
        return self._known

    async def _read_configuration(self) -> events.ConfigurationRead:
        self._known = None
        known = await self._configuration()
        units, level, connectors = (known.get(key.lower(), ("", False))[0] for key in KEYS[:3])
        allowed = {unit.strip() for unit in units.lower().split(",")}
        watts_only = bool(allowed & {"power", "w"}) and not allowed & {"current", "a"}
        return events.ConfigurationRead(
            self._table.id, watts_only, fields.integer(level), fields.integer(connectors)
        )

    async def _clear_others(self, errand: actions.ClearOthers) -> None:
        for criteria in _strangers(errand):
            try:
                await self._caller.call(
                    "ClearChargingProfile", criteria, self._site.reply_seconds, Urgency.RAISE
                )
            except RefusedError as error:
                if error.code in ("NotImplemented", "NotSupported"):
                    return
            except CallFailedError:
                return

    async def _set_metering(self, attempt: int) -> None:
        known = await self._configuration()
        present, fixed = known.get(SAMPLED.lower(), ("", False))
        interval, interval_fixed = known.get(INTERVAL.lower(), ("", False))
        wanted = str(self._site.reading_seconds)
        if interval != wanted and not interval_fixed and not await self._change(INTERVAL, wanted):
            self._notice("interval", f"It would not set {INTERVAL} to {wanted}; set it by hand.")

        listed = {name.strip() for name in present.split(",")}
        choices = [[*MEASURANDS[0], "SoC"]] if "SoC" in listed and not attempt else []
        choices += MEASURANDS[-1:] if attempt else MEASURANDS
        if (own := self._table.measurands) is not None:
            choices = [own] if own else []
        for choice in [] if fixed else choices:
            if listed >= set(choice) and len(listed) <= 10:
                return
            if await self._change(SAMPLED, ",".join(choice)):
                return
        if choices and not listed & {POWER, CURRENT}:
            self._notice(
                "measurands",
                f"It would not report power or current, so unused current is noticed late. "
                f"Add {CURRENT} to its {SAMPLED} by hand.",
            )

    async def _change(self, key: str, value: str) -> bool:
        reply = await self._try("ChangeConfiguration", {"key": key, "value": value[:500]})
        status = fields.text(fields.get(reply, "status")).lower()
        if status == "rebootrequired":
            self._notice(
                "reboot", f"Its new {key} applies after a reboot; reset it when it is idle."
            )
        return status in ("accepted", "rebootrequired")

    async def _try(self, action: str, payload: Payload, replaces: object = None) -> Payload:
        with contextlib.suppress(CallFailedError):
            return await self._caller.call(
                action, payload, self._site.reply_seconds, replaces=replaces
            )
        return {}

    def _notice(self, kind: str, text: str) -> None:
        if not self.cut_short:
            self._tell(events.Noticed(self._table.id, kind, text))


def _strangers(errand: actions.ClearOthers) -> Iterator[Payload]:
    """Criteria that together match every profile but our default, so that no gap opens (5.5)."""
    ours = errand.default
    if ours is None:
        return  # whatever limits it now is better than nothing
    highest = ASSUMED_STACK_LEVEL if errand.max_stack_level is None else errand.max_stack_level
    own = {"chargingProfilePurpose": ours.purpose}
    for level in range(min(highest, HIGHEST_CLEARED), -1, -1):
        if level != ours.stack_level:
            yield own | {"stackLevel": level}
    if highest > HIGHEST_CLEARED:
        yield own | {"stackLevel": highest}
    if ours.purpose == forms.DEFAULT and ours.whole_charger:
        for connector in range(1, errand.connectors + 1):
            yield own | {"connectorId": connector}
    for purpose in forms.TX, forms.DEFAULT, forms.MAXIMUM:
        if purpose != ours.purpose:
            yield {"chargingProfilePurpose": purpose}
