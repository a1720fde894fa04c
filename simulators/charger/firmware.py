"""The charger's answers to a central system's calls."""

import asyncio
import re

from simulators.charger import Payload, metering, smart_charging
from simulators.charger.outlet import Outlet
from simulators.charger.quirks import Quirk
from simulators.charger.smart_charging import ACCEPTED, REJECTED
from simulators.charger.station import Station
from simulators.charger.uplink import Message

SAMPLED, INTERVAL = "MeterValuesSampledData", "MeterValueSampleInterval"
IGNORED_OFFLINE = "IgnoredProfilePurposesOffline"


class Answering:
    """A method `_on_some_action` answers SomeAction. These are alike in both versions."""

    _station: Station

    def answer(self, action: str, payload: Payload) -> Payload:
        handler = getattr(self, "_on" + re.sub("[A-Z]", r"_\g<0>", action).lower(), None)
        if handler is None:
            raise NotImplementedError(action)
        reply: Payload = handler(payload)
        return reply

    def _on_reset(self, _: Payload) -> Payload:
        asyncio.get_running_loop().call_later(0.05, self._station.reboot)  # after the reply
        return ACCEPTED

    def _on_clear_cache(self, _: Payload) -> Payload:
        return ACCEPTED

    def _on_data_transfer(self, _: Payload) -> Payload:
        return {"status": "UnknownVendorId"}

    def _on_cancel_reservation(self, payload: Payload) -> Payload:
        for outlet in self._station.outlets:
            if outlet.reservation and outlet.reservation[0] == payload["reservationId"]:
                outlet.reservation = None
                return ACCEPTED
        return REJECTED


class Firmware(Answering):
    """Of OCPP 1.6."""

    def __init__(self, station: Station) -> None:
        self._station, self._quirks = station, station.quirks
        self.settings = {SAMPLED: metering.ENERGY, INTERVAL: "60", "AuthorizationKey": ""}
        self.settings |= {"LocalAuthorizeOffline": "false", "SecurityProfile": "0"}
        self._facts = {
            "NumberOfConnectors": str(len(station.outlets)),
            "ChargeProfileMaxStackLevel": str(smart_charging.HIGHEST_STACK_LEVEL),
            "ChargingScheduleAllowedChargingRateUnit": "W"
            if Quirk.WATTS_ONLY in self._quirks
            else "Current,Power",
            "SendLocalListMaxLength": "20",
            "SupportedFeatureProfiles": "Core,FirmwareManagement,LocalAuthListManagement,"
            "Reservation,SmartCharging,RemoteTrigger",
        }
        if station.table.phase_switching:
            self._facts["ConnectorSwitch3to1PhaseSupported"] = "true"
        self._list_version = 0
        self.local_list: dict[str, Payload | None] = {}
        if Quirk.PASSWORD_IN_CONFIGURATION in self._quirks:
            self.settings["StationPassword"] = "open-sesame"
        if Quirk.OLD_PROFILES in self._quirks:
            smart_charging.install_old_profiles(station)
        if Quirk.HIDES_STACK_LEVEL in self._quirks:
            del self._facts["ChargeProfileMaxStackLevel"]
        if Quirk.PRE_BOOT_TRANSACTIONS in self._quirks:
            self.settings["Cst_PreBootTransactions"] = "true"
        if Quirk.IGNORES_PROFILES_OFFLINE in self._quirks:
            self.settings[IGNORED_OFFLINE] = "ChargePointMaxProfile,TxDefaultProfile,TxProfile"

    @property
    def sample_seconds(self) -> float:
        return float(self.settings[INTERVAL])

    @property
    def measurands(self) -> str:
        return self.settings[SAMPLED]

    @property
    def ignores_profiles_offline(self) -> bool:
        return bool(self.settings.get(IGNORED_OFFLINE))

    def _outlets(self, payload: Payload) -> list[Outlet]:
        """The connector that is named, or all of them for 0."""
        return [o for o in self._station.outlets if payload.get("connectorId", 0) in (0, o.number)]

    def _on_set_charging_profile(self, payload: Payload) -> Payload:
        return smart_charging.set_profile(self._station, self._outlets(payload), payload)

    def _on_clear_charging_profile(self, payload: Payload) -> Payload:
        return smart_charging.clear_profiles(self._station, payload)

    def _on_get_composite_schedule(self, payload: Payload) -> Payload:
        return smart_charging.composite_schedule(self._station, self._outlets(payload), payload)

    def _on_get_configuration(self, payload: Payload) -> Payload:
        known = self.settings | self._facts
        del known["AuthorizationKey"]  # it is write-only
        keys, fixed = (
            payload.get("key") or list(known),
            Quirk.READ_ONLY_CONFIGURATION in self._quirks,
        )
        return {
            "configurationKey": [
                {"key": key, "readonly": fixed or key in self._facts, "value": known[key]}
                for key in keys
                if key in known
            ],
            "unknownKey": [key for key in keys if key not in known],
        }

    def _on_change_configuration(self, payload: Payload) -> Payload:
        key, value = payload["key"], payload["value"]
        refuses = self._quirks & {Quirk.READ_ONLY_CONFIGURATION, Quirk.REJECTS_CONFIGURATION}
        if refuses or key in self._facts or (key == INTERVAL and not value.isdecimal()):
            return REJECTED
        if key not in self.settings:
            return {"status": "NotSupported"}
        if key == SAMPLED and Quirk.REBOOTS_ON_MEASURANDS in self._quirks:
            self._station.reboot()
        else:
            self.settings[key] = value
        if key == "AuthorizationKey":
            self._station.uplink.password = value.encode()
        return ACCEPTED

    def _on_trigger_message(self, payload: Payload) -> Payload:
        station, wanted = self._station, payload["requestedMessage"]
        if Quirk.REJECTS_TRIGGERS in self._quirks:
            return REJECTED
        for outlet in self._outlets(payload):
            if wanted == "MeterValues":
                station.report_now(outlet)
            elif wanted == "StatusNotification":
                station.uplink.send(station.status_message(outlet))
        if wanted == "BootNotification":
            station.uplink.send(station.boot_message())
        elif wanted not in ("MeterValues", "StatusNotification"):
            station.uplink.send(
                Message(wanted, {} if wanted == "Heartbeat" else {"status": "Idle"})
            )
        return ACCEPTED

    def _on_remote_start_transaction(self, payload: Payload) -> Payload:
        for outlet in self._outlets(payload):
            if outlet.car and not outlet.transaction:
                self._station.begin(outlet, payload["idTag"])
                if "chargingProfile" in payload:
                    self._station.profiles.set(outlet.number, payload["chargingProfile"])
                return ACCEPTED
        return REJECTED

    def _on_remote_stop_transaction(self, payload: Payload) -> Payload:
        for outlet in self._station.outlets:
            if outlet.transaction and outlet.transaction.id == payload["transactionId"]:
                self._station.end(outlet, "Remote")
                return ACCEPTED
        return REJECTED

    def _on_unlock_connector(self, payload: Payload) -> Payload:
        outlets = self._outlets(payload) if payload["connectorId"] else []
        for outlet in outlets:
            self._station.end(outlet, "UnlockCommand")
        return {"status": "Unlocked" if outlets else "NotSupported"}

    def _on_change_availability(self, payload: Payload) -> Payload:
        for outlet in (outlets := self._outlets(payload)):
            outlet.operative = payload["type"] == "Operative"
        busy = any(outlet.transaction and not outlet.operative for outlet in outlets)
        return {"status": "Scheduled"} if busy else ACCEPTED if outlets else REJECTED

    def _on_reserve_now(self, payload: Payload) -> Payload:
        for outlet in self._outlets(payload):
            if not outlet.car and not outlet.reservation:
                outlet.reservation = payload["reservationId"], payload["idTag"]
                return ACCEPTED
        return {"status": "Occupied"}

    def _on_get_local_list_version(self, _: Payload) -> Payload:
        return {"listVersion": self._list_version}

    def _on_send_local_list(self, payload: Payload) -> Payload:
        if payload["updateType"] == "Differential" and payload["listVersion"] <= self._list_version:
            return {"status": "VersionMismatch"}
        self._list_version = payload["listVersion"]
        if payload["updateType"] == "Full":
            self.local_list = {}
        for entry in payload.get("localAuthorizationList", ()):
            self.local_list[entry["idTag"]] = entry.get("idTagInfo")
        return ACCEPTED

    # These two only report the steps: the simulator fetches and uploads nothing.
    def _on_get_diagnostics(self, _: Payload) -> Payload:
        for status in "Uploading", "Uploaded":
            self._station.uplink.send(Message("DiagnosticsStatusNotification", {"status": status}))
        return {"fileName": "diagnostics.log"}

    def _on_update_firmware(self, _: Payload) -> Payload:
        for status in "Downloading", "Downloaded", "Installing", "Installed":
            self._station.uplink.send(Message("FirmwareStatusNotification", {"status": status}))
        return {}
