"""The station's device model, and its answers to a central system's calls."""

import math

from simulators.charger import Payload, metering
from simulators.charger.firmware import Answering
from simulators.charger.outlet import Outlet
from simulators.charger.quirks import Quirk
from simulators.charger.smart_charging import ACCEPTED, HIGHEST_STACK_LEVEL, REJECTED
from simulators.charger.uplink import Message, ViolationError
from simulators.charger.v201 import smart_charging
from simulators.charger.v201.quirks import Quirk201
from simulators.charger.v201.station import Station201

SAMPLED, INTERVAL = "SampledDataCtrlr.TxUpdatedMeasurands", "SampledDataCtrlr.TxUpdatedInterval"
IGNORED_OFFLINE = "SmartChargingCtrlr.IgnoredProfilePurposesOffline"
SMART_CHARGING, PASSWORD = "SmartChargingCtrlr.Enabled", "SecurityCtrlr.BasicAuthPassword"
AT_ONCE = "DeviceDataCtrlr.ItemsPerMessage[GetVariables]"
RATE_SECONDS = 3  # between two profiles, with that quirk


class Firmware201(Answering):
    """Of OCPP 2.0.1."""

    _station: Station201

    def __init__(self, station: Station201) -> None:
        self._station, self._quirks, own = station, station.quirks, station.own_quirks
        at_ends = "" if Quirk201.NO_SAMPLES_AT_ENDS in own else metering.ENERGY
        start_points = {
            Quirk201.STARTS_AT_PLUG_IN: "EVConnected",
            Quirk201.STARTS_AT_AUTHORIZATION: "Authorized",
            Quirk201.STARTS_AT_ENERGY: "EnergyTransfer",
        }
        self.settings = {
            SAMPLED: metering.ENERGY,
            INTERVAL: "60",
            "SampledDataCtrlr.TxStartedMeasurands": at_ends,
            "SampledDataCtrlr.TxEndedMeasurands": at_ends,
            "TxCtrlr.TxStartPoint": next(
                (point for quirk, point in start_points.items() if quirk in own), "PowerPathClosed"
            ),
            "TxCtrlr.TxStopPoint": "EVConnected"
            if Quirk201.ENDS_AT_UNPLUG in own
            else "EVConnected,Authorized",
            SMART_CHARGING: "false" if Quirk201.SMART_CHARGING_OFF in own else "true",
            "LocalAuthListCtrlr.Enabled": "false",
            "AuthCtrlr.LocalAuthorizeOffline": "false",
            PASSWORD: "",
        }
        self._facts = {
            AT_ONCE: "1" if Quirk201.ONE_ITEM_AT_ONCE in own else "5",
            "SmartChargingCtrlr.RateUnit": "W" if Quirk.WATTS_ONLY in self._quirks else "A,W",
            "LocalAuthListCtrlr.ItemsPerMessage": "20",
        }
        if Quirk.HIDES_STACK_LEVEL not in self._quirks:
            self._facts["SmartChargingCtrlr.ProfileStackLevel"] = str(HIGHEST_STACK_LEVEL)
        if station.table.phase_switching:
            self._facts["SmartChargingCtrlr.ACPhaseSwitchingSupported"] = "true"
        if Quirk.IGNORES_PROFILES_OFFLINE in self._quirks:
            self.settings[IGNORED_OFFLINE] = "ChargingStationMaxProfile,TxDefaultProfile,TxProfile"
        if Quirk.OLD_PROFILES in self._quirks:
            smart_charging.install_old_profiles(station)
        self.local_list: dict[str, Payload] = {}
        self._list_version = 0
        self._profile_at = -math.inf

    @property
    def sample_seconds(self) -> float:
        return float(self.settings[INTERVAL])

    @property
    def measurands(self) -> str:
        return self.settings[SAMPLED]

    @property
    def ignores_profiles_offline(self) -> bool:
        return bool(self.settings.get(IGNORED_OFFLINE))

    def value(self, name: str) -> str:
        return self.settings[name]

    def _outlets(self, payload: Payload) -> list[Outlet]:
        """The EVSE that is named, or all of them."""
        evse = payload.get("evseId", payload.get("evse", {}).get("id", 0))
        return [each for each in self._station.outlets if evse in (0, each.number)]

    def _on_set_charging_profile(self, payload: Payload) -> Payload:
        station = self._station
        if self.settings[SMART_CHARGING] != "true":
            return smart_charging.rejected(station, "NotEnabled")
        now = station.outlets[0].time
        if Quirk201.RATE_LIMIT in station.own_quirks and now < self._profile_at + RATE_SECONDS:
            return REJECTED | {"statusInfo": {"reasonCode": "RateLimitExceeded"}}
        reply = smart_charging.set_profile(station, self._outlets(payload), payload)
        self._profile_at = now if reply == ACCEPTED else self._profile_at
        return reply

    def _on_clear_charging_profile(self, payload: Payload) -> Payload:
        return smart_charging.clear_profiles(self._station, payload)

    def _on_get_composite_schedule(self, payload: Payload) -> Payload:
        return smart_charging.composite_schedule(self._station, self._outlets(payload), payload)

    def _on_get_charging_profiles(self, payload: Payload) -> Payload:
        return smart_charging.list_profiles(self._station, payload)

    def _on_get_variables(self, payload: Payload) -> Payload:
        if len(items := payload["getVariableData"]) > int(self._facts[AT_ONCE]):
            raise ViolationError("it asks for more variables at once than the station takes")
        known = self.settings | self._facts
        results = []
        for item in items:
            result = {"attributeStatus": "UnknownVariable"}
            if (name := _name(item)) == PASSWORD:  # it is write-only
                result = {"attributeStatus": "Rejected"}
            elif name in known:
                result = {"attributeStatus": "Accepted", "attributeValue": known[name]}
            results.append(_address(item) | result)
        return {"getVariableResult": results}

    def _on_set_variables(self, payload: Payload) -> Payload:
        results = [
            _address(item) | {"attributeStatus": self._set(_name(item), item["attributeValue"])}
            for item in payload["setVariableData"]
        ]
        return {"setVariableResult": results}

    def _set(self, name: str, value: str) -> str:
        refuses = self._quirks & {Quirk.READ_ONLY_CONFIGURATION, Quirk.REJECTS_CONFIGURATION}
        if refuses or name in self._facts or (name == INTERVAL and not value.isdecimal()):
            return "Rejected"
        if name not in self.settings:
            return "UnknownVariable"
        if name == SAMPLED and Quirk.REBOOTS_ON_MEASURANDS in self._quirks:
            self._station.reboot()
        else:
            self.settings[name] = value
        if name == PASSWORD:
            self._station.uplink.password = value.encode()
        return "Accepted"

    def _on_trigger_message(self, payload: Payload) -> Payload:
        station, wanted, outlets = (
            self._station,
            payload["requestedMessage"],
            self._outlets(payload),
        )
        running = [each for each in outlets if each.transaction]
        if Quirk.REJECTS_TRIGGERS in self._quirks or not outlets:
            return REJECTED
        if wanted == "TransactionEvent":
            for outlet in running:
                station.report(outlet, outlet.transaction, "Trigger")
            return ACCEPTED if running else REJECTED
        if wanted == "MeterValues":
            for outlet in outlets:
                station.report(outlet, None)
        elif wanted == "StatusNotification":
            if (plug := payload.get("evse", {}).get("connectorId")) is None:
                return REJECTED
            station.uplink.send(station.status_message(outlets[0], plug))
        elif wanted == "BootNotification":
            station.uplink.send(station.boot_message())
        elif wanted == "Heartbeat":
            station.uplink.send(Message(wanted, {}))
        else:
            return {"status": "NotImplemented"}
        return ACCEPTED

    def _on_request_start_transaction(self, payload: Payload) -> Payload:
        for outlet in self._outlets(payload):
            if outlet.car and not (outlet.transaction and outlet.transaction.tag):
                self._station.begin(outlet, payload["idToken"]["idToken"])
                return ACCEPTED
        return REJECTED

    def _on_request_stop_transaction(self, payload: Payload) -> Payload:
        for outlet in self._station.outlets:
            if outlet.transaction and outlet.transaction.name == payload["transactionId"]:
                self._station.stop_remotely(outlet)
                return ACCEPTED
        return REJECTED

    def _on_unlock_connector(self, payload: Payload) -> Payload:
        outlets = self._outlets(payload) if payload["evseId"] else []
        if not outlets or payload["connectorId"] > self._station.plug_number:
            return {"status": "UnknownConnector"}
        locked = outlets[0].transaction and outlets[0].transaction.authorized
        return {"status": "OngoingAuthorizedTransaction" if locked else "Unlocked"}

    def _on_change_availability(self, payload: Payload) -> Payload:
        for outlet in (outlets := self._outlets(payload)):
            outlet.operative = payload["operationalStatus"] == "Operative"
        busy = any(outlet.transaction and not outlet.operative for outlet in outlets)
        return {"status": "Scheduled"} if busy else ACCEPTED if outlets else REJECTED

    def _on_reserve_now(self, payload: Payload) -> Payload:
        for outlet in self._outlets(payload):
            if not outlet.car and not outlet.reservation:
                outlet.reservation = payload["id"], payload["idToken"]["idToken"]
                return ACCEPTED
        return {"status": "Occupied"}

    def _on_get_local_list_version(self, _: Payload) -> Payload:
        return {"versionNumber": self._list_version}

    def _on_send_local_list(self, payload: Payload) -> Payload:
        if self.settings["LocalAuthListCtrlr.Enabled"] != "true":
            return {"status": "Failed"}
        if (
            payload["updateType"] == "Differential"
            and payload["versionNumber"] <= self._list_version
        ):
            return {"status": "VersionMismatch"}
        self._list_version = payload["versionNumber"]
        if payload["updateType"] == "Full":
            self.local_list = {}
        for entry in payload.get("localAuthorizationList", ()):
            self.local_list[entry["idToken"]["idToken"]] = entry
        return ACCEPTED


def _name(item: Payload) -> str:
    instance = item["variable"].get("instance")
    return f"{item['component']['name']}.{item['variable']['name']}" + f"[{instance}]" * bool(
        instance
    )


def _address(item: Payload) -> Payload:
    return {"component": item["component"], "variable": item["variable"]}
