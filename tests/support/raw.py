"""A charger that sends exactly what a test tells it to, and accepts every call."""

import asyncio
import contextlib
import itertools
import json

from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

NOW = "2026-03-02T08:00:00Z"


class RawCharger:
    def __init__(self, socket):
        self.socket, self.calls, self.replies = socket, [], asyncio.Queue()
        self._ids = itertools.count()
        self.answer = lambda action, payload: None  # it may give another reply

    async def listen(self):
        with contextlib.suppress(ConnectionClosed):
            async for text in self.socket:
                if (frame := json.loads(text))[0] == 2:
                    self.calls.append(frame[2:])
                    reply = {} if frame[2] == "GetConfiguration" else {"status": "Accepted"}
                    reply = self.answer(*frame[2:]) or reply
                    await self.socket.send(json.dumps([3, frame[1], reply]))
                else:
                    self.replies.put_nowait(frame)

    async def send(self, action, payload):
        await self.socket.send(json.dumps([2, str(next(self._ids)), action, payload]))

    async def call(self, action, payload):
        await self.send(action, payload)
        frame = await self.replies.get()
        assert frame[0] == 3, frame
        return frame[2]

    async def start(self, meter_wh=1000, tag="TAG", connector=1, time=NOW):
        payload = {
            "connectorId": connector,
            "idTag": tag,
            "meterStart": meter_wh,
            "timestamp": time,
        }
        return (await self.call("StartTransaction", payload))["transactionId"]

    async def statuses(self, *tags):
        replies = [await self.call("Authorize", {"idTag": tag}) for tag in tags]
        return [reply["idTagInfo"]["status"] for reply in replies]

    async def report(self, status, connector=1):
        payload = {"connectorId": connector, "status": status, "errorCode": "NoError"}
        await self.call("StatusNotification", payload)

    async def stop(self, transaction, meter_wh, time=NOW):
        payload = {"transactionId": transaction, "meterStop": meter_wh, "timestamp": time}
        return await self.call("StopTransaction", payload)

    def limits(self, purpose="TxProfile"):
        profiles = [
            p["csChargingProfiles"] for action, p in self.calls if action == "SetChargingProfile"
        ]
        return [
            profile["chargingSchedule"]["chargingSchedulePeriod"][0]["limit"]
            for profile in profiles
            if profile["chargingProfilePurpose"] == purpose
        ]


def meter_values(transaction, *samples, time=NOW, connector=1):
    entry = {"timestamp": time, "sampledValue": list(samples)}
    return {"connectorId": connector, "transactionId": transaction, "meterValue": [entry]}


@contextlib.asynccontextmanager
async def raw_charger(url, **options):
    async with connect(url, proxy=None, **{"subprotocols": ["ocpp1.6"]} | options) as socket:
        listening = asyncio.create_task((charger := RawCharger(socket)).listen())
        try:
            yield charger
        finally:
            listening.cancel()
