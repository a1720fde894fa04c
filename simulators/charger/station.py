"""The charger itself. It moves only when `tick` is called, so it can run on any clock."""

import math
from collections.abc import Callable, Iterable
from typing import Protocol
from urllib.parse import quote

from csms.config.site import ChargerTable, SiteTable
from simulators.car import Car
from simulators.charger import Payload, metering
from simulators.charger.clock import Clock
from simulators.charger.outlet import Outlet, Transaction
from simulators.charger.profiles import TX, Profiles
from simulators.charger.quirks import Quirk
from simulators.charger.uplink import Address, BusyError, Message, Uplink
from simulators.clamp_meters import Load
from simulators.mains import Feed

BUSY_SECONDS = 4
OVERSHOOT = 1.04


class Firmware(Protocol):
    """It keeps the configuration and answers the central system's calls."""

    @property
    def sample_seconds(self) -> float: ...
    @property
    def measurands(self) -> str: ...
    @property
    def ignores_profiles_offline(self) -> bool: ...
    def answer(self, action: str, payload: Payload) -> Payload: ...


class Station:
    """It speaks 1.6. The methods that write its messages are overridden for 2.0.1."""

    subprotocol = "ocpp1.6"

    def __init__(
        self,
        table: ChargerTable,
        site: SiteTable,
        now: Callable[[], float],
        firmware: "Callable[[Station], Firmware]",
        quirks: Iterable[Quirk] = (),
    ) -> None:
        self.table, self.quirks, self.feed = table, set(quirks), Feed(table, site)
        self.phases = self.feed.phases
        self.vendor, self.lag_seconds, self.boots = "Taper simulator", 0.0, 0
        self.on_change: Callable[[], None] = lambda: None
        self._now, self.clock = now, Clock(now, self.quirks)
        self.outlets = [Outlet(n + 1, self.feed, now()) for n in range(table.connectors)]
        self.profiles = Profiles(self.feed, self.quirks)
        self.firmware = firmware(self)
        self.uplink = Uplink(self.quirks, self._answer, self._greet, self.subprotocol)
        self.heartbeat_seconds = 300.0
        self._booted = Quirk.NO_BOOT in self.quirks
        self._ticked, self._busy_until = now(), -math.inf
        self.unrestrained = False  # it charges with no regard to its profiles, until it has booted

    async def run(self, base_url: str) -> None:
        """Stay connected until cancelled."""
        password = self.table.password.get_secret_value().encode() if self.table.password else None
        url = f"{base_url.rstrip('/')}/{quote(self.table.id, safe='')}"
        await self.uplink.run(Address(url, self.table.id, password))

    def plug(self, car: Car, tag: str, connector: int = 1) -> None:
        outlet = self.outlets[connector - 1]
        outlet.car, outlet.tag, outlet.own_pause_until, outlet.was_paused = car, tag, None, False
        outlet.first_phases = 0
        idle = self.uplink.socket and not self.uplink.queue
        self.update()
        self._see_cable(outlet)

        def begin(reply: Payload | None = None) -> None:
            """With no reply, as with AllowOfflineTxForUnknownId."""
            if outlet.car is car and (not reply or self._admits(reply)):
                self.begin(outlet, tag)

        if Quirk.WAITS_FOR_REMOTE_START in self.quirks:
            return
        if idle:
            self.uplink.send(Message("Authorize", self._token(tag), then=begin, otherwise=begin))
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
        self.update()
        transaction = Transaction(tag, self._now(), self.clock(), outlet.register_wh)
        outlet.transaction = transaction
        outlet.car.see_new_transaction()
        outlet.transactions.append(transaction)
        self._announce_start(outlet, transaction)
        self.update()

    def end(self, outlet: Outlet, reason: str | None) -> None:
        """With no reason, the transaction is simply lost."""
        self.update()
        transaction, outlet.transaction = outlet.transaction, None
        if transaction is None:
            return
        transaction.stop_wh = outlet.register_wh
        self._drop_own_profiles(outlet, reason)
        if reason and Quirk.NEVER_STOPS not in self.quirks:
            self._announce_end(outlet, transaction, reason)
        if reason and Quirk.READS_AFTER_STOP in self.quirks:
            self.report(outlet, transaction)
        self.update()

    def reboot(self) -> None:
        """Unless a quirk says otherwise, a car that stays plugged in starts a new transaction."""
        quirks, charging = self.quirks, [outlet for outlet in self.outlets if outlet.transaction]
        self.uplink.drop()
        self._booted = False
        self.unrestrained = Quirk.PRE_BOOT_TRANSACTIONS in quirks
        if Quirk.AVAILABLE_AFTER_BOOT in quirks:  # only its OCPP stack has restarted
            for outlet in charging:
                outlet.false_status = "Available"
            return
        resumes = quirks & {Quirk.RESUMES_TRANSACTION, Quirk.PRE_BOOT_TRANSACTIONS}
        for outlet in [] if resumes else charging:
            self.end(outlet, None if Quirk.LOSES_TRANSACTION in quirks else "Reboot")
            outlet.status = "Preparing"
        self.update()
        self.clock.lose_power()
        if Quirk.FORGETS_PROFILES in quirks:
            self.profiles.clear({})
        if not quirks & {Quirk.LOSES_TRANSACTION, Quirk.WAITS_FOR_REMOTE_START}:
            for outlet in charging:
                self.begin(outlet, outlet.tag)
        self.update()

    def tick(self) -> None:
        before, self._ticked = self._ticked, self._now()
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
            self.uplink.send(Message("Heartbeat", {}, then=self._hear_time))

    def allowed_a(self, outlet: Outlet, in_seconds: float = 0.0, new_car: bool = False) -> float:
        """What the profiles allow the present car, or else a one-phase car that arrived then."""
        now, transaction = self.clock() + in_seconds, None if new_car else outlet.transaction
        dropped = self.uplink.socket is None and self.firmware.ignores_profiles_offline
        if Quirk.IGNORES_LIMITS in self.quirks or self.unrestrained or dropped:
            return self.feed.max_a
        began = transaction.began_by_clock if transaction else now
        phases = self.used_phases(outlet, in_seconds) if outlet.car and not new_car else 1
        shared_a = min(self.profiles.charger_a(now, phases), self.feed.shared_a or math.inf)
        others_a = sum(other.allowed_a for other in self.outlets[: outlet.number - 1])
        own_a = self.profiles.connector_a(outlet.number, now, began, phases, new_car)
        return max(min(own_a, shared_a - others_a, self.feed.max_a), 0.0)

    def offered_a(self, allowed_a: float) -> float:
        """What it signals to a car under that limit."""
        if allowed_a < self.feed.min_a - 1e-9:
            return allowed_a
        if Quirk.ROUNDS_UP in self.quirks:
            return math.ceil(allowed_a - 1e-6)
        if Quirk.ROUNDS_TO_NEAREST_AMP in self.quirks:
            return math.floor(allowed_a + 0.5)
        return allowed_a * OVERSHOOT if Quirk.OVERSHOOTS in self.quirks else allowed_a

    def used_phases(self, outlet: Outlet, in_seconds: float = 0.0) -> int:
        return min(outlet.car.phases, self._allowed_phases(outlet, in_seconds)) if outlet.car else 0

    def loads(self) -> list[Load]:
        return [
            Load(self.table, outlet.phases, outlet.amps, outlet.car.power_factor)
            for outlet in self.outlets
            if outlet.car and outlet.kw
        ]

    def update(self) -> None:
        """Charge up to the present, then apply the profiles as they now stand."""
        changed = False
        for outlet in self.outlets:
            before = outlet.kw, outlet.allowed_a, outlet.phases
            outlet.advance(self._now())
            amps = self.offered_a(self.allowed_a(outlet))
            if outlet.was_paused and amps:  # until the next profile comes
                amps = self.feed.max_a
            if outlet.transaction and not outlet.transaction.authorized:
                amps = 0.0
            outlet.allow(amps, self._allowed_phases(outlet), self.lag_seconds, self.quirks)
            changed |= outlet.kw > before[0] or (outlet.allowed_a, outlet.phases) != before[1:]
            if (status := outlet.present_status()) != outlet.status:
                outlet.status, outlet.false_status = status, ""
                self._announce_status(outlet)
        if changed:
            self.on_change()

    def report(self, outlet: Outlet, transaction: Transaction | None) -> None:
        if transaction:
            transaction.readings += 1
        payload = metering.meter_values(
            outlet,
            transaction,
            self.firmware.measurands,
            self.timestamp(),
            self.quirks,
        )
        named = None if Quirk.NO_TRANSACTION_ID in self.quirks else transaction
        self.uplink.send(Message("MeterValues", payload, named))

    def report_now(self, outlet: Outlet) -> None:
        """When asked."""
        if Quirk.READING_OVERTAKES in self.quirks:
            self.uplink.send(self._unnamed_reading(outlet))
        else:
            self.report(outlet, outlet.transaction)

    def timestamp(self) -> str:
        return metering.timestamp(self.clock(), self.quirks)

    def status_message(self, outlet: Outlet) -> Message:
        status, quirks = outlet.false_status or outlet.status, self.quirks
        payload = {"connectorId": outlet.number, "errorCode": "NoError", "status": status}
        if Quirk.STATUS_WITHOUT_TIME not in quirks:
            payload["timestamp"] = self.timestamp()
        overtakes, kept = Quirk.STATUS_OVERTAKES in quirks, Quirk.STATUS_QUEUED in quirks
        return Message("StatusNotification", payload, overtakes=overtakes, kept=kept)

    def boot_message(self) -> Message:
        def accepted(reply: Payload) -> None:
            self._booted = reply["status"] == "Accepted"
            self.heartbeat_seconds = reply["interval"] or self.heartbeat_seconds
            self.boots += 1
            self.unrestrained = False
            if Quirk.BUSY_AFTER_BOOT in self.quirks:
                self._busy_until = self._now() + BUSY_SECONDS
            self._hear_time(reply)

        return Message("BootNotification", self._identity(), then=accepted)

    def _identity(self) -> Payload:
        return {"chargePointVendor": self.vendor, "chargePointModel": "CP-CV"}

    def _see_cable(self, outlet: Outlet) -> None:
        """Before any tag is shown."""

    def _token(self, tag: str) -> Payload:
        return {"idTag": tag}

    def _admits(self, reply: Payload) -> bool:
        return bool(reply["idTagInfo"]["status"] == "Accepted")

    def _announce_start(self, outlet: Outlet, transaction: Transaction) -> None:
        start_wh = (
            0
            if Quirk.METER_START_ZERO in self.quirks
            else metering.register_wh(outlet, self.quirks)
        )
        payload = {
            "connectorId": outlet.number,
            "idTag": transaction.tag,
            "meterStart": start_wh,
            "timestamp": self.timestamp(),
        }
        if outlet.reservation:
            payload["reservationId"], outlet.reservation = outlet.reservation[0], None

        def started(reply: Payload) -> None:
            transaction.id = reply["transactionId"]

        self.uplink.send(Message("StartTransaction", payload, then=started))

    def _announce_end(self, outlet: Outlet, transaction: Transaction, reason: str) -> None:
        stop_wh = metering.register_wh(outlet, self.quirks)
        payload: Payload = {
            "transactionId": -1,
            "meterStop": stop_wh,
            "timestamp": self.timestamp(),
            "reason": reason,
        }
        if Quirk.SIGNED_VALUES in self.quirks:
            payload["transactionData"] = metering.signed_values(transaction, self.timestamp())
        known = None if Quirk.STOPS_WITH_MINUS_ONE in self.quirks else transaction
        transaction.stop_sent = known is not None
        self.uplink.send(Message("StopTransaction", payload, known))

    def _announce_status(self, outlet: Outlet) -> None:
        self.uplink.send(self.status_message(outlet))

    def _statuses(self, outlet: Outlet) -> list[Message]:
        return [self.status_message(outlet)]

    def _drop_own_profiles(self, outlet: Outlet, reason: str | None) -> None:
        self.profiles.clear({"connectorId": outlet.number, "chargingProfilePurpose": TX})

    def _allowed_phases(self, outlet: Outlet, in_seconds: float = 0.0) -> int:
        switches = self.table.phase_switching and Quirk.IGNORES_NUMBER_PHASES not in self.quirks
        if not (switches and outlet.transaction) or self.unrestrained:
            return 3
        now, began = self.clock() + in_seconds, outlet.transaction.began_by_clock
        return self.profiles.number_phases(outlet.number, now, began)

    def _greet(self) -> list[Message]:
        for outlet in self.outlets:
            outlet.status = outlet.present_status()
        boots = not self._booted or Quirk.BOOTS_ON_RECONNECT in self.quirks
        statuses = [each for outlet in self.outlets for each in self._statuses(outlet)]
        if Quirk.READING_OVERTAKES in self.quirks:
            statuses += map(self._unnamed_reading, self.outlets)
        return [self.boot_message(), *statuses] if boots else statuses

    def _unnamed_reading(self, outlet: Outlet) -> Message:
        wanted, time = self.firmware.measurands, self.timestamp()
        payload = metering.meter_values(outlet, None, wanted, time, self.quirks)
        return Message("MeterValues", payload, overtakes=True)

    def _hear_time(self, reply: Payload) -> None:
        self.update()
        self.clock.hear(reply["currentTime"])
        self.update()

    def _answer(self, action: str, payload: Payload) -> Payload:
        if self._now() < self._busy_until:
            raise BusyError
        self.update()
        reply = self.firmware.answer(action, payload)
        self.update()
        return reply
