"""A 2.0.1 station that sends exactly what a test tells it to, and accepts every call."""

import contextlib

from csms.control.timekeeping import iso
from testbed.waiting import until
from tests.support.raw import raw_charger


def register(wh, context="Sample.Periodic"):
    return {"value": wh, "context": context}


class RawStation:
    def __init__(self, world, charger):
        self._world, self.raw, self.call, self.calls = world, charger, charger.call, charger.calls
        self.variables = {"ItemsPerMessage": "20"}
        self.answer = lambda action, payload: None  # it may give another reply
        charger.answer = lambda *call: self.answer(*call) or self._usual_answer(*call)

    def _usual_answer(self, action, payload):
        if action == "GetVariables":
            found = (each for each in payload["getVariableData"] if self._value(each) is not None)
            status = {"attributeStatus": "Accepted"}
            return {
                "getVariableResult": [
                    e | status | {"attributeValue": self._value(e)} for e in found
                ]
            }
        if action == "SetVariables":
            return {"setVariableResult": [{"attributeStatus": "Accepted"}]}
        return {"status": "NoProfiles"} if action == "GetChargingProfiles" else None

    def _value(self, item):
        return self.variables.get(item["variable"]["name"])

    def time(self, seconds_ago=0):
        return iso(self._world.clock.time - seconds_ago)

    async def boot(self):
        station = {"vendorName": "Maker", "model": "Two"}
        return await self.call(
            "BootNotification", {"reason": "PowerUp", "chargingStation": station}
        )

    async def status(self, word, evse=1, plug=1):
        place = {"evseId": evse, "connectorId": plug, "timestamp": self.time()}
        await self.call("StatusNotification", place | {"connectorStatus": word})

    async def event(self, kind, name, number, *samples, ago=0, why="Trigger", info=None, **more):
        """`evse` and `tag` are written out as 2.0.1 has them."""
        payload = {
            "eventType": kind,
            "timestamp": self.time(ago),
            "triggerReason": why,
            "seqNo": number,
            "transactionInfo": {"transactionId": name} | (info or {}),
        }
        if samples:
            payload["meterValue"] = [{"timestamp": self.time(ago), "sampledValue": list(samples)}]
        if evse := more.pop("evse", None):
            payload["evse"] = {"id": evse, "connectorId": 1}
        if (tag := more.pop("tag", None)) is not None:
            payload["idToken"] = {"idToken": tag, "type": more.pop("token_type", "ISO14443")}
        return await self.call("TransactionEvent", payload | more)

    async def start(self, name="a", wh=1000, **more):
        usual = {
            "evse": 1,
            "tag": "TAG",
            "why": "Authorized",
            "info": {"chargingState": "Charging"},
        }
        return await self.event(
            "Started", name, 0, register(wh, "Transaction.Begin"), **usual | more
        )

    async def end(self, name, number, wh, **more):
        usual = {"why": "EVCommunicationLost", "info": {"stoppedReason": "EVDisconnected"}}
        return await self.event(
            "Ended", name, number, register(wh, "Transaction.End"), **usual | more
        )

    def sent(self, wanted):
        return [payload for action, payload in self.calls if action == wanted]

    def periods(self, name):
        """The first of each profile that was sent for that transaction."""
        profiles = (each["chargingProfile"] for each in self.sent("SetChargingProfile"))
        own = (each for each in profiles if each.get("transactionId") == name)
        return [each["chargingSchedule"][0]["chargingSchedulePeriod"][0] for each in own]

    def limit(self, name="a"):
        return (self.periods(name) or [{}])[-1].get("limit")


@contextlib.asynccontextmanager
async def raw_station(world, charger="CP-1", evses=1, variables=None):
    """It has booted, and is commissioned."""
    async with raw_charger(f"{world.url}/{charger}", subprotocols=["ocpp2.0.1"]) as raw:
        station = RawStation(world, raw)
        station.variables |= variables or {}
        await station.boot()
        for evse in range(1, evses + 1):
            await station.status("Available", evse)
        await until(lambda: world.site.status().charger(charger).commissioned)
        await world.run(15)
        yield station
