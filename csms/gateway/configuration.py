"""Reading and changing a charger's configuration keys (sections 5.3, 5.8 and 9)."""

from collections.abc import Callable

from csms.config.site import ChargerTable, SiteTable
from csms.control import events
from csms.gateway import fields
from csms.gateway.calls import CallFailedError, CallQueue, RefusedError

ENERGY, POWER, CURRENT = "Energy.Active.Import.Register", "Power.Active.Import", "Current.Import"
MEASURANDS = ([ENERGY, POWER, CURRENT], [ENERGY, POWER], [ENERGY, CURRENT], [ENERGY])
SAMPLED, INTERVAL = "MeterValuesSampledData", "MeterValueSampleInterval"
PRE_BOOT = "Cst_PreBootTransactions"  # MicroOcpp's
KEYS = [
    "ChargingScheduleAllowedChargingRateUnit",
    "ChargeProfileMaxStackLevel",
    "NumberOfConnectors",
    "MaxChargingProfilesInstalled",
    PRE_BOOT,
    "ConnectorSwitch3to1PhaseSupported",
    SAMPLED,
    INTERVAL,
]
CONFIGURATION_SECONDS = 5  # the default profile waits for this


def with_needed(measurands: str, table: ChargerTable) -> list[str]:
    """That list, and whatever else Taper reads."""
    needed = MEASURANDS[0] + (["SoC"] if table.kind == "dc" else [])
    given = [name for name in map(str.strip, measurands.split(",")) if name]
    return list(dict.fromkeys(given + (needed if table.measurands is None else table.measurands)))


class Configuration:
    def __init__(
        self,
        calls: CallQueue,
        site: SiteTable,
        table: ChargerTable,
        tell: Callable[[events.Event], None],
        shared: bool,
    ) -> None:
        """If the readings are `shared` with a back end, none that it gets is switched off."""
        self._shared = shared
        self._calls, self._site, self._table, self._tell = calls, site, table, tell
        self._known: dict[str, tuple[str, bool]] | None = None  # value and whether read-only

    async def _keys(self) -> dict[str, tuple[str, bool]]:
        if self._known is None:
            self._known = {}
            seconds = min(CONFIGURATION_SECONDS, self._site.reply_seconds)
            for payload in {}, {"key": KEYS}:  # some refuse to list everything
                try:
                    reply = await self._calls.call("GetConfiguration", payload, seconds)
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

    async def read(self) -> events.ConfigurationRead:
        self._known = None
        known = await self._keys()
        values = (known.get(key.lower(), ("", False))[0] for key in KEYS[:6])
        units, level, connectors, most_profiles, pre_boot, switches = values
        allowed = {unit.strip() for unit in units.lower().split(",")}
        return events.ConfigurationRead(
            self._table.id,
            watts_only=bool(allowed & {"power", "w"}) and not allowed & {"current", "a"},
            max_stack_level=fields.integer(level),
            connectors=fields.integer(connectors),
            max_profiles=fields.integer(most_profiles),
            charges_before_boot=PRE_BOOT if fields.flag(pre_boot) else "",
            answered=bool(known),
            switches_phases=fields.flag(switches),
        )

    async def set_metering(self, attempt: int) -> None:
        known = await self._keys()
        present, fixed = known.get(SAMPLED.lower(), ("", False))
        interval, interval_fixed = known.get(INTERVAL.lower(), ("", False))
        wanted = str(self._site.reading_seconds)
        if interval != wanted and not interval_fixed and not await self._change(INTERVAL, wanted):
            self._notice("interval", f"It would not set {INTERVAL} to {wanted}; set it by hand.")

        listed = {name.strip() for name in present.split(",")}
        with_soc = "SoC" in listed or self._table.kind == "dc"
        choices = [[*MEASURANDS[0], "SoC"]] if with_soc and not attempt else []
        if self._shared and not attempt:
            choices.insert(0, with_needed(present, self._table))
        choices += MEASURANDS[-1:] if attempt else MEASURANDS
        if (own := self._table.measurands) is not None:
            choices = [own] if own else []
        for choice in [] if fixed else choices:
            if listed >= set(choice) and (self._shared or len(listed) <= 10):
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
        payload = {"key": key, "value": value[:500]}
        reply = await self._calls.attempt("ChangeConfiguration", payload, self._site.reply_seconds)
        status = fields.text(fields.get(reply, "status")).lower()
        if status == "rebootrequired":
            self._notice(
                "reboot", f"Its new {key} applies after a reboot; reset it when it is idle."
            )
        return status in ("accepted", "rebootrequired")

    def _notice(self, kind: str, text: str) -> None:
        if not self._calls.closed:
            self._tell(events.Noticed(self._table.id, kind, text))
