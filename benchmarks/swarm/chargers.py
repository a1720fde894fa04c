"""Chargers that are cheap enough for one process to run ten thousand."""

import asyncio
import contextlib
import itertools
import random
import time
import uuid
from datetime import UTC, datetime

import orjson
from picows import WSError, WSListener, WSMsgType, ws_connect
from websockets.headers import build_authorization_basic

CONFIGURATION = {
    "configurationKey": [
        {"key": "ChargeProfileMaxStackLevel", "readonly": True, "value": "3"},
        {"key": "NumberOfConnectors", "readonly": True, "value": "1"},
    ]
}


def now():
    return datetime.now(UTC).isoformat()


class Charger(WSListener):
    """Accepts every call. Its car draws whatever it is allowed."""

    subprotocol = "ocpp1.6"
    identity = {"chargePointVendor": "Swarm", "chargePointModel": "1"}  # noqa: RUF012

    def __init__(self, url, charging, tls=None, password=None):
        super().__init__()
        self.url, self.charging, self._tls = url, charging, tls
        self.transaction, self.limit_a, self.energy_wh = None, 0.0, 0.0
        self.socket, self.reply_seconds, self._reply = None, [], None
        self._ids = itertools.count()
        self._headers = {"Sec-WebSocket-Protocol": self.subprotocol}
        if password:
            name = url.rpartition("/")[2]
            self._headers["Authorization"] = build_authorization_basic(name, password)

    async def connect(self):
        self.purposes, self.set_up = set(), False
        await self._open()
        await self.call("BootNotification", self.identity)
        await self._send_status()

    async def arrive(self, within_seconds, then_seconds, beat):
        await asyncio.sleep(wait := random.uniform(0, within_seconds))
        await self.plug()
        await self.live(within_seconds - wait + then_seconds, beat)

    async def plug(self):
        if self.charging:
            start = {"connectorId": 1, "idTag": "TAG", "meterStart": 0, "timestamp": now()}
            self.transaction = (await self.call("StartTransaction", start))["transactionId"]

    def drop(self):
        self.socket.underlying_transport.abort()

    @property
    def controlled(self):
        """Whether it has been sent its profiles since it last connected."""
        return len(self.purposes) == 1 + bool(self.transaction)

    async def call(self, action, payload):
        self._reply, began = asyncio.get_running_loop().create_future(), time.perf_counter()
        self.socket.send(WSMsgType.TEXT, orjson.dumps([2, str(next(self._ids)), action, payload]))
        frame = await self._reply
        self.reply_seconds.append(time.perf_counter() - began)
        assert frame[0] == 3, frame
        return frame[2]

    async def report(self, seconds):
        """MeterValues of eight samples."""
        values = [
            {"value": f"{value:.1f}", "context": "Sample.Periodic", "measurand": name, "unit": unit}
            | phase
            for name, value, unit, phase in self._samples(seconds)
        ]
        entry = {"timestamp": now(), "sampledValue": values}
        payload = {"connectorId": 1, "transactionId": self.transaction, "meterValue": [entry]}
        await self.call("MeterValues", payload)

    def _samples(self, seconds):
        self.energy_wh += 690 * self.limit_a * seconds / 3600
        return [
            ("Energy.Active.Import.Register", self.energy_wh, "Wh", {}),
            ("Power.Active.Import", 690 * self.limit_a, "W", {}),
            *(("Current.Import", self.limit_a, "A", {"phase": f"L{n}"}) for n in (1, 2, 3)),
            *(("Voltage", 230, "V", {"phase": f"L{n}-N"}) for n in (1, 2, 3)),
        ]

    async def live(self, seconds, beat):
        """Readings at each beat while charging, and otherwise a heartbeat each minute."""
        end, beat = time.monotonic() + seconds, beat if self.transaction else 60
        due = time.monotonic() + random.uniform(0, beat)
        while due < end:
            await asyncio.sleep(due - time.monotonic())
            await (self.report(beat) if self.transaction else self.call("Heartbeat", {}))
            due += beat

    def on_ws_connected(self, transport):
        self.socket = transport

    def on_ws_frame(self, transport, frame):
        if frame.msg_type != WSMsgType.TEXT:
            return
        if (message := orjson.loads(frame.get_payload_as_bytes()))[0] == 2:
            reply = self._answer(*message[2:])
            transport.send(WSMsgType.TEXT, orjson.dumps([3, message[1], reply]))
        else:
            self._reply.set_result(message)

    def on_ws_disconnected(self, transport):
        if transport is self.socket and self._reply and not self._reply.done():
            self._reply.set_exception(ConnectionError(f"{self.url} was disconnected"))

    async def _open(self):
        for attempt in range(1, 30):
            with contextlib.suppress(OSError, WSError):
                # With its own timeout: if it is cancelled instead, it leaves the connection open.
                transport, listener = await ws_connect(
                    lambda: self,
                    self.url,
                    ssl_context=self._tls,
                    extra_headers=self._headers,
                    websocket_handshake_timeout=30,
                    read_buffer_init_size=2048,
                )
                if listener and not transport.is_disconnected:
                    return
            await asyncio.sleep(random.uniform(1, 5 * min(attempt, 6)))
        raise ConnectionError(self.url)

    async def _send_status(self):
        status = "Charging" if self.transaction else "Available"
        payload = {"connectorId": 1, "errorCode": "NoError", "status": status}
        await self.call("StatusNotification", payload)

    def _answer(self, action, payload):
        if action == "SetChargingProfile":
            profile = payload["csChargingProfiles"]
            self._take_profile(profile, profile["chargingSchedule"])
        self.set_up |= payload.get("key") == "MeterValuesSampledData"
        return CONFIGURATION if action == "GetConfiguration" else {"status": "Accepted"}

    def _take_profile(self, profile, schedule):
        self.purposes.add(profile["chargingProfilePurpose"])
        if "transactionId" in profile:
            self.limit_a = schedule["chargingSchedulePeriod"][0]["limit"]


class Station(Charger):
    """The same in OCPP 2.0.1."""

    subprotocol = "ocpp2.0.1"
    identity = {"reason": "PowerUp", "chargingStation": {"vendorName": "Swarm", "model": "1"}}  # noqa: RUF012

    async def plug(self):
        if self.charging:
            self.transaction, self._sequence = str(uuid.uuid4()), itertools.count()
            first = {"timestamp": now(), "sampledValue": [{"value": 0}]}
            token = {"idToken": "TAG", "type": "ISO14443"}
            await self._event("Started", "Authorized", first, evse={"id": 1}, idToken=token)

    async def report(self, seconds):
        """A TransactionEvent with the same eight samples."""
        values = [
            {"value": round(value, 1), "context": "Sample.Periodic", "measurand": name}
            | {"unitOfMeasure": {"unit": unit}}
            | phase
            for name, value, unit, phase in self._samples(seconds)
        ]
        await self._event(
            "Updated", "MeterValuePeriodic", {"timestamp": now(), "sampledValue": values}
        )

    async def _event(self, kind, why, entry, **more):
        payload = {
            "eventType": kind,
            "timestamp": entry["timestamp"],
            "triggerReason": why,
            "seqNo": next(self._sequence),
            "transactionInfo": {"transactionId": self.transaction, "chargingState": "Charging"},
            "meterValue": [entry],
        }
        await self.call("TransactionEvent", payload | more)

    async def _send_status(self):
        status = {"connectorStatus": "Occupied" if self.transaction else "Available"}
        place = {"evseId": 1, "connectorId": 1, "timestamp": now()}
        await self.call("StatusNotification", status | place)

    def _answer(self, action, payload):
        if action == "SetChargingProfile":
            profile = payload["chargingProfile"]
            self._take_profile(profile, profile["chargingSchedule"][0])
        if action == "SetVariables":
            self.set_up |= (
                payload["setVariableData"][0]["variable"]["name"] == "TxUpdatedMeasurands"
            )
            return {"setVariableResult": [{"attributeStatus": "Accepted"}]}
        return {"status": "NoProfiles" if action == "GetChargingProfiles" else "Accepted"}


class Swarm(list):
    async def all(self, method, *arguments):
        await asyncio.gather(*(getattr(charger, method)(*arguments) for charger in self))

    async def until_all(self, attribute):
        async with asyncio.timeout(600):
            while not all(getattr(charger, attribute) for charger in self):
                await asyncio.sleep(0.2)

    async def start(self):
        await self.meet()
        await self.all("plug")
        await self.until_all("controlled")

    async def meet(self):
        await self.all("connect")
        await self.until_all("set_up")

    async def come_back(self):
        await self.all("connect")
        await self.until_all("controlled")

    def take_reply_seconds(self):
        seconds = [each for charger in self for each in charger.reply_seconds]
        for charger in self:
            charger.reply_seconds.clear()
        return seconds

    def drop(self):
        for charger in self:
            if charger.socket:
                charger.drop()
