"""The charger itself. It moves only when `tick` is called, so it can run on any clock."""

from collections.abc import Callable, Iterable
from typing import Protocol
from urllib.parse import quote

from csms.config.site import ChargerTable, SiteTable
from csms.gateway.schemas import Payload
from simulators.car import Car
from simulators.charger import metering
from simulators.charger.outlet import Outlet, Transaction
from simulators.charger.profiles import TX, Profiles
from simulators.charger.quirks import Quirk
from simulators.charger.uplink import Address, Message, Uplink


class Firmware(Protocol):
    """It keeps the configuration and answers the central system's calls."""

    @property
    def sample_seconds(self) -> float: ...
    @property
    def measurands(self) -> str: ...
    def answer(self, action: str, payload: Payload) -> Payload: ...


class Station:
    def __init__(
        self,
        table: ChargerTable,
        site: SiteTable,
        now: Callable[[], float],
        firmware: "Callable[[Station], Firmware]",
        quirks: Iterable[Quirk] = (),
    ) -> None:
        self.table, self.quirks, voltage = table, set(quirks), site.voltage
        self.phases = len(table.site_phases(site))
        self.vendor, self.lag_seconds, self.boots = "Taper simulator", 0.0, 0
        self.on_change: Callable[[], None] = lambda: None
        self._now, self._epoch = now, now() if Quirk.CLOCK_1970 in self.quirks else 0.0
        self.outlets = [Outlet(n + 1, voltage, self.clock()) for n in range(table.connectors)]
        self.profiles = Profiles(voltage)
        self.firmware = firmware(self)
        self.uplink = Uplink(self.quirks, self._answer, self._greet)
        self.heartbeat_seconds = 300.0
        self._booted = Quirk.NO_BOOT in self.quirks
        self._ticked = self.clock()

    def clock(self) -> float:
        return self._now() - self._epoch

    async def run(self, base_url: str) -> None:
        """Stay connected until cancelled."""
        password = self.table.password.get_secret_value().encode() if self.table.password else None
        url = f"{base_url.rstrip('/')}/{quote(self.table.id, safe='')}"
        await self.uplink.run(Address(url, self.table.id, password))

    def plug(self, car: Car, tag: str, connector: int = 1) -> None:
        outlet = self.outlets[connector - 1]
        outlet.car, outlet.tag, outlet.own_pause_until, outlet.was_paused = car, tag, None, False
        idle = self.uplink.socket and not self.uplink.queue
        self.update()

        def begin(reply: Payload | None = None) -> None:
            """With no reply, as with AllowOfflineTxForUnknownId."""
            if outlet.car is car and (not reply or reply["idTagInfo"]["status"] == "Accepted"):
                self.begin(outlet, tag)

        if Quirk.WAITS_FOR_REMOTE_START in self.quirks:
            return
        if idle:
            self.uplink.send(Message("Authorize", {"idTag": tag}, then=begin, otherwise=begin))
        else:  # as with LocalPreAuthorize
            self.begin(outlet, tag)

    def unplug(self, connector: int = 1) -> None:
        outlet = self.outlets[connector - 1]
        self.end(outlet, "EVDisconnected")
        outlet.car = None
        self.update()

    def begin(self, outlet: Outlet, tag: str) -> None:
        if outlet.transaction or not outlet.car or not outlet.operative:
            return
        transaction = outlet.transaction = Transaction(tag, self.clock(), outlet.register_wh)
        start_wh = (
            0
            if Quirk.METER_START_ZERO in self.quirks
            else metering.register_wh(outlet, self.quirks)
        )
        payload = {
            "connectorId": outlet.number,
            "idTag": tag,
            "meterStart": start_wh,
            "timestamp": self.timestamp(),
        }
        if outlet.reservation:
            payload["reservationId"], outlet.reservation = outlet.reservation[0], None

        def started(reply: Payload) -> None:
            transaction.id = reply["transactionId"]

        self.uplink.send(Message("StartTransaction", payload, then=started))
        self.update()

    def end(self, outlet: Outlet, reason: str) -> None:
        self.update()
        transaction, outlet.transaction = outlet.transaction, None
        if transaction is None:
            return
        self.profiles.clear({"connectorId": outlet.number, "chargingProfilePurpose": TX})
        stop_wh = metering.register_wh(outlet, self.quirks)
        payload = {
            "transactionId": -1,
            "meterStop": stop_wh,
            "timestamp": self.timestamp(),
            "reason": reason,
        }
        if Quirk.NEVER_STOPS not in self.quirks:
            known = None if Quirk.STOPS_WITH_MINUS_ONE in self.quirks else transaction
            self.uplink.send(Message("StopTransaction", payload, known))
        if Quirk.READS_AFTER_STOP in self.quirks:
            self.report(outlet, transaction)
        self.update()

    def reboot(self) -> None:
        """A car that stays plugged in starts a new transaction."""
        charging = [outlet for outlet in self.outlets if outlet.transaction]
        for outlet in charging:
            self.end(outlet, "Reboot")
        if Quirk.FORGETS_PROFILES in self.quirks:
            self.profiles.clear({})
        self._booted = False
        self.uplink.drop()
        for outlet in charging:
            self.begin(outlet, outlet.tag)

    def tick(self) -> None:
        before, self._ticked = self._ticked, self.clock()
        if any(outlet.car for outlet in self.outlets):
            self.update()
        interval = self.firmware.sample_seconds
        if (
            interval
            and before // interval != self._ticked // interval
            and Quirk.NO_METER_VALUES not in self.quirks
        ):
            for outlet in self.outlets:
                if outlet.transaction:
                    self.report(outlet, outlet.transaction)
        beat = self.heartbeat_seconds
        if before // beat != self._ticked // beat and not self.uplink.queue:
            self.uplink.send(Message("Heartbeat", {}))

    def allowed_a(self, outlet: Outlet) -> float:
        """What the profiles allow the present car, or a car that arrived now."""
        now, quirks = self.clock(), self.quirks
        if Quirk.IGNORES_LIMITS in quirks:
            return self.table.max_a
        began = outlet.transaction.began if outlet.transaction else now
        shared_a = min(self.profiles.charger_a(now), self.table.shared_a or float("inf"))
        others_a = sum(other.allowed_a for other in self.outlets[: outlet.number - 1])
        own_a = self.profiles.connector_a(outlet.number, now, began)
        return max(min(own_a, shared_a - others_a, self.table.max_a), 0.0)

    def update(self) -> None:
        """Charge up to the present, then apply the profiles as they now stand."""
        changed = False
        for outlet in self.outlets:
            before = outlet.kw, outlet.allowed_a
            outlet.advance(self.clock())
            amps = self.allowed_a(outlet)
            if outlet.was_paused and amps:  # until the next profile comes
                amps = self.table.max_a
            outlet.allow(amps, self.lag_seconds, self.quirks)
            changed |= outlet.kw > before[0] or outlet.allowed_a != before[1]
            if (status := outlet.present_status()) != outlet.status:
                outlet.status = status
                self.uplink.send(self.status_message(outlet))
        if changed:
            self.on_change()

    def report(self, outlet: Outlet, transaction: Transaction | None) -> None:
        if transaction:
            transaction.readings += 1
        payload = metering.meter_values(
            outlet,
            transaction,
            self.phases,
            self.firmware.measurands,
            self.timestamp(),
            self.quirks,
        )
        named = None if Quirk.NO_TRANSACTION_ID in self.quirks else transaction
        self.uplink.send(Message("MeterValues", payload, named))

    def timestamp(self) -> str:
        return metering.timestamp(self.clock(), self.quirks)

    def status_message(self, outlet: Outlet) -> Message:
        payload = {"connectorId": outlet.number, "errorCode": "NoError", "status": outlet.status}
        return Message("StatusNotification", payload | {"timestamp": self.timestamp()})

    def boot_message(self) -> Message:
        def accepted(reply: Payload) -> None:
            self._booted = reply["status"] == "Accepted"
            self.heartbeat_seconds = reply["interval"] or self.heartbeat_seconds
            self.boots += 1

        payload = {"chargePointVendor": self.vendor, "chargePointModel": "CP-CV"}
        return Message("BootNotification", payload, then=accepted)

    def _greet(self) -> list[Message]:
        for outlet in self.outlets:
            outlet.status = outlet.present_status()
        boots = not self._booted or Quirk.BOOTS_ON_RECONNECT in self.quirks
        statuses = [self.status_message(each) for each in self.outlets]
        return [self.boot_message(), *statuses] if boots else statuses

    def _answer(self, action: str, payload: Payload) -> Payload:
        self.update()
        reply = self.firmware.answer(action, payload)
        self.update()
        return reply
