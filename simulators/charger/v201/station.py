"""The station's own messages: transaction events, statuses and what its cars say."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Protocol

from csms.config.site import ChargerTable, SiteTable
from simulators.charger import Payload, metering, station
from simulators.charger.outlet import Outlet, Transaction
from simulators.charger.profiles import TX
from simulators.charger.quirks import Quirk
from simulators.charger.uplink import Message
from simulators.charger.v201 import samples
from simulators.charger.v201.quirks import Quirk201

EMPTY = "Available", "Reserved", "Unavailable"  # every other status of 1.6 is Occupied
TRIGGERS = {
    "EVDisconnected": "EVCommunicationLost",
    "Remote": "RemoteStop",
    "Reboot": "ResetCommand",
}
REPEAT_EVERY, SWAP_EVERY = 4, 3  # events


class Firmware(station.Firmware, Protocol):
    def value(self, name: str) -> str: ...


@dataclass(slots=True)
class Progress:
    """What has been said of one transaction."""

    began_at: str
    sequence: int = 0
    state: str = ""
    released: bool = False
    readings: list[Payload] = field(default_factory=list)


class Station201(station.Station):
    subprotocol = "ocpp2.0.1"
    firmware: Firmware

    def __init__(
        self,
        table: ChargerTable,
        site: SiteTable,
        now: Callable[[], float],
        firmware: "Callable[[Station201], Firmware]",
        quirks: Iterable[Quirk | Quirk201] = (),
    ) -> None:
        given = list(quirks)
        self.own_quirks = {each for each in given if isinstance(each, Quirk201)}
        self.plug_number = 2 if Quirk201.TWO_PLUGS in self.own_quirks else 1  # that cars use
        self._progress: dict[Transaction, Progress] = {}
        self._told: dict[int, str] = {}  # each EVSE's last status
        self._waiting: dict[Outlet, str] = {}  # tags, for current to begin a transaction
        self._transactions, self._events = 0, 0
        common = [each for each in given if isinstance(each, Quirk)]
        super().__init__(table, site, now, lambda _: firmware(self), common)

    def begin(self, outlet: Outlet, tag: str) -> None:
        """With no tag, it is not authorised yet."""
        running = outlet.transaction
        if running and not (running.authorized or self._progress[running].released):
            running.tag, running.authorized = tag, True
            self.event(outlet, running, "Authorized", self._token(tag))
            self._state_needs(outlet)
            self.update()
        elif self.firmware.value("TxCtrlr.TxStartPoint") == "EnergyTransfer" and not self.allowed_a(
            outlet, new_car=True
        ):
            self._waiting[outlet] = tag
        else:
            super().begin(outlet, tag)

    def stop_remotely(self, outlet: Outlet) -> None:
        if Quirk201.ENDS_AT_UNPLUG not in self.own_quirks or not outlet.transaction:
            self.end(outlet, "Remote")
            return
        self.update()
        progress = self._progress[outlet.transaction]
        outlet.transaction.authorized, progress.released, progress.state = (
            False,
            True,
            "EVConnected",
        )
        self.event(outlet, outlet.transaction, "RemoteStop")
        self.update()

    def unplug(self, connector: int = 1) -> None:
        self._waiting.pop(self.outlets[connector - 1], None)
        super().unplug(connector)

    def reboot(self) -> None:
        if Quirk201.REUSES_IDS in self.own_quirks:
            self._transactions = 0
        super().reboot()

    def tick(self) -> None:
        for outlet in list(self._waiting):
            self.begin(outlet, self._waiting.pop(outlet))
        super().tick()

    def update(self) -> None:
        super().update()
        for outlet in self.outlets:
            if transaction := outlet.transaction:
                state = outlet.present_status() if transaction.authorized else "EVConnected"
                if state != (progress := self._progress[transaction]).state:
                    progress.state = state
                    self.event(outlet, transaction, "ChargingStateChanged")

    def report(
        self, outlet: Outlet, transaction: Transaction | None, why: str = "MeterValuePeriodic"
    ) -> None:
        if transaction is None:
            self.uplink.send(self._unnamed_reading(outlet))
            return
        transaction.readings += 1
        readings = self._readings(outlet, transaction)
        progress = self._progress[transaction]
        progress.readings = [*progress.readings[-2:], *readings]
        self.event(outlet, transaction, why, {"meterValue": readings} if readings else {})

    def event(
        self,
        outlet: Outlet,
        transaction: Transaction,
        why: str,
        more: Payload | None = None,
        kind: str = "Updated",
        **info: str,
    ) -> None:
        progress, own = self._progress[transaction], self.own_quirks
        state = {"chargingState": progress.state} if progress.state and kind != "Ended" else {}
        payload = {
            "eventType": kind,
            "timestamp": self.timestamp(),
            "triggerReason": why,
            "seqNo": 0 if Quirk201.SEQUENCE_ZERO in own else progress.sequence,
            "offline": self.uplink.socket is None,
            "transactionInfo": {"transactionId": transaction.name} | state | info,
        } | (more or {})
        progress.sequence += 1
        self._events += 1
        queue = self.uplink.queue
        self.uplink.send(Message("TransactionEvent", payload))
        swaps = Quirk201.SWAPS_EVENTS in own and self._events % SWAP_EVERY == 0
        if swaps and len(queue) > 2 and queue[-2].action == "TransactionEvent":
            queue[-1], queue[-2] = queue[-2], queue[-1]
        if Quirk201.REPEATS_EVENTS in own and self._events % REPEAT_EVERY == 0:
            self.uplink.send(Message("TransactionEvent", payload))

    def status_message(self, outlet: Outlet, plug: int | None = None) -> Message:
        plug = plug or self.plug_number
        status = self._status(outlet) if plug == self.plug_number else "Available"
        status = status if outlet.operative or status != "Available" else "Unavailable"
        action, time = "StatusNotification", self.timestamp()
        payload: Payload = {
            "timestamp": time,
            "connectorStatus": status,
            "evseId": outlet.number,
            "connectorId": plug,
        }
        if Quirk201.STATUS_BY_EVENT in self.own_quirks:
            event = {
                "eventId": 1,
                "timestamp": time,
                "trigger": "Delta",
                "actualValue": status,
                "eventNotificationType": "HardWiredNotification",
                "component": {
                    "name": "Connector",
                    "evse": {"id": outlet.number, "connectorId": plug},
                },
                "variable": {"name": "AvailabilityState"},
            }
            action, payload = "NotifyEvent", {"generatedAt": time, "seqNo": 0, "eventData": [event]}
        overtakes, kept = Quirk.STATUS_OVERTAKES in self.quirks, Quirk.STATUS_QUEUED in self.quirks
        return Message(action, payload, overtakes=overtakes, kept=kept)

    def _status(self, outlet: Outlet) -> str:
        status = outlet.false_status or outlet.status or outlet.present_status()
        return status if status in EMPTY else "Occupied"

    def _statuses(self, outlet: Outlet) -> list[Message]:
        self._told[outlet.number] = self._status(outlet)
        return [self.status_message(outlet, plug) for plug in range(self.plug_number, 0, -1)]

    def _announce_status(self, outlet: Outlet) -> None:
        if self._status(outlet) in EMPTY or self._told.get(outlet.number) != "Occupied":
            for message in self._statuses(outlet):
                self.uplink.send(message)

    def _identity(self) -> Payload:
        return {
            "reason": "PowerUp",
            "chargingStation": {"vendorName": self.vendor, "model": "CP-CV"},
        }

    def _see_cable(self, outlet: Outlet) -> None:
        if Quirk201.STARTS_AT_PLUG_IN in self.own_quirks:
            self.begin(outlet, "")

    def _token(self, tag: str) -> Payload:
        return {"idToken": {"idToken": tag, "type": "ISO14443"}}

    def _admits(self, reply: Payload) -> bool:
        return bool(reply["idTokenInfo"]["status"] == "Accepted")

    def _announce_start(self, outlet: Outlet, transaction: Transaction) -> None:
        running = {each.transaction.name for each in self.outlets if each.transaction}
        while transaction.name in running:
            self._transactions += 1
            transaction.name = f"tx-{self._transactions}"
        transaction.authorized = bool(transaction.tag)
        outlet.reservation = None
        self._progress[transaction] = Progress(self.timestamp())
        for kept in self.profiles.installed:
            if kept.connector == -outlet.number and kept.profile["name"] == transaction.name:
                kept.connector = outlet.number
        token = self._token(transaction.tag) if transaction.tag else {}
        place: Payload = {"evse": {"id": outlet.number, "connectorId": self.plug_number}}
        if metering.ENERGY in self.firmware.value("SampledDataCtrlr.TxStartedMeasurands"):
            place["meterValue"] = [self._edge(transaction.start_wh, "Begin", self.timestamp())]
        if Quirk201.STARTS_AT_AUTHORIZATION in self.own_quirks:
            self.event(outlet, transaction, "Authorized", token, "Started")
            self.event(outlet, transaction, "CablePluggedIn", place)
        else:
            why = "Authorized" if token else "CablePluggedIn"
            self.event(outlet, transaction, why, token | place, "Started")
        if token:
            self._state_needs(outlet)

    def _announce_end(self, outlet: Outlet, transaction: Transaction, reason: str) -> None:
        progress, values = self._progress[transaction], []
        if Quirk201.OLD_SAMPLES_AT_END in self.own_quirks:
            values = [
                self._edge(transaction.start_wh, "Begin", progress.began_at),
                *progress.readings,
            ]
        if metering.ENERGY in self.firmware.value("SampledDataCtrlr.TxEndedMeasurands"):
            values.append(self._edge(outlet.register_wh, "End", self.timestamp()))
        transaction.stop_sent = True
        why = TRIGGERS.get(reason, "AbnormalCondition")
        more = {"meterValue": values} if values else {}
        self.event(outlet, transaction, why, more, "Ended", stoppedReason=reason)

    def _drop_own_profiles(self, outlet: Outlet, reason: str | None) -> None:
        """One that is kept lies aside, until a transaction has its id again."""
        if Quirk201.KEEPS_TX_PROFILES in self.own_quirks and reason in (None, "Reboot"):
            for each in self.profiles.installed:
                if (each.purpose, each.connector) == (TX, outlet.number):
                    each.connector = -outlet.number
        super()._drop_own_profiles(outlet, reason)

    def _state_needs(self, outlet: Outlet) -> None:
        if Quirk201.CAR_STATES_NEEDS not in self.own_quirks or (car := outlet.car) is None:
            return
        wh = round(1000 * max(car.need_kwh - car.drawn_kwh, 0))
        needs: Payload = {
            "requestedEnergyTransfer": "AC_three_phase" if car.phases > 1 else "AC_single_phase",
            "acChargingParameters": {
                "energyAmount": wh,
                "evMinCurrent": 6,
                "evMaxCurrent": math.ceil(
                    min(car.max_kw * 1000 / self.feed.watts_per_a(car.phases), 80)
                ),
                "evMaxVoltage": 400,
            },
        }
        if self.feed.dc:
            dc = {"energyAmount": wh, "evMaxCurrent": 500, "evMaxVoltage": 500}
            needs = {"requestedEnergyTransfer": "DC", "dcChargingParameters": dc}
        if math.isfinite(car.leaves_at):
            leaves_at = car.leaves_at + self.clock.ahead_seconds
            needs["departureTime"] = metering.timestamp(leaves_at, self.quirks)
        payload = {"evseId": outlet.number, "chargingNeeds": needs}
        self.uplink.send(Message("NotifyEVChargingNeeds", payload))

    def _unnamed_reading(self, outlet: Outlet) -> Message:
        payload = {"evseId": outlet.number, "meterValue": self._readings(outlet, None)}
        return Message("MeterValues", payload, overtakes=True)

    def _readings(self, outlet: Outlet, transaction: Transaction | None) -> list[Payload]:
        wanted, time = self.firmware.measurands, self.timestamp()
        return samples.periodic(outlet, transaction, wanted, time, self.quirks, self.own_quirks)

    def _edge(self, wh: float, context: str, time: str) -> Payload:
        return samples.edge(wh, context, time, self.quirks, self.own_quirks)
