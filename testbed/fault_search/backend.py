"""A back end with faults of its own, and the check that it hears every transaction in order."""

import asyncio
import contextlib
import contextvars
import itertools
import json
import math
from collections import defaultdict
from functools import partial

import orjson
from websockets.exceptions import ConnectionClosed

from csms.gateway.transport.client import DialError
from simulators.charger.quirks import Quirk
from testbed.fault_search.network import MOODS, Link
from testbed.fault_search.rule import ViolationError

REFUSED_TAG = "TAG-4"
OF_TRANSACTIONS = ("StartTransaction", "MeterValues", "StopTransaction")
CANNOT_PAUSE = {Quirk.REJECTS_PROFILES, Quirk.REJECTS_ZERO}
GREEDY = {
    "connectorId": 0,
    "csChargingProfiles": {
        "chargingProfileId": 1, "stackLevel": 3, "chargingProfilePurpose": "TxDefaultProfile",
        "chargingProfileKind": "Relative",
        "chargingSchedule": {
            "chargingRateUnit": "A", "chargingSchedulePeriod": [{"startPeriod": 0, "limit": 200}],
        },
    },
}  # fmt: skip


class Backend:
    def __init__(self, world, trace):
        self._world, self._loop = world, world.loop
        self._links = {
            s.table.id: Link(f"{s.table.id} (back end)", 0.03, trace) for s in world.stations
        }
        self._heard, self._said = defaultdict(list), defaultdict(list)
        self._ids, self._tasks = itertools.count(3), []  # which overlap with Taper's
        self._begun = {}  # by our id: the charger, and the start
        self._starts = {}  # by the charger and Taper's id
        self._last = {}
        self.troubled_until = -math.inf  # until then, an answer may have been lost
        for station in world.stations:
            station.uplink.on_answered = partial(self._see_said, station.table.id)

    async def dial(self, table, identity, password):
        link = self._links[identity]
        await asyncio.sleep(0.1)
        if self._loop.time() < link.down_until:
            raise DialError("it is down")
        link.connect()
        work = self._serve(identity, link.charger)
        self._tasks.append(contextvars.Context().run(self._loop.create_task, work))
        return link.server  # a link's moods spoil the calls from this end

    def strike(self, until, kind=None):
        kind = kind or self._world.chance.choice(["down", "slow", *MOODS[:4]])
        for link in self._links.values():
            if kind == "down":
                link.down_until = until
                if link.charger and link.charger.open:
                    link.charger.abort()
            elif kind == "slow":
                link.slow_seconds, link.slow_until = 20, until
            else:
                link.mood, link.moody_until = kind, min(until, self._loop.time() + 60)
        self.see_trouble(until + 40)
        return kind, until

    def see_trouble(self, until):
        self.troubled_until = max(self.troubled_until, until)

    def check_refused(self):
        for station in self._world.stations:
            for outlet in station.outlets:
                if (
                    outlet.kw
                    and outlet.transaction.tag == REFUSED_TAG
                    and not station.quirks & CANNOT_PAUSE
                ):
                    raise ViolationError(f"a refused car still charges on {station.table.id}")

    async def settle(self):
        """Once every car has left."""

    def check(self):
        for name, said in self._said.items():
            heard = self._heard[name]
            # It also hears what a charger gave up on after Taper had stored it.
            theirs = iter(message for message, _ in heard)
            for message, _ in said:
                if message not in theirs:
                    raise ViolationError(f"the back end missed, or heard out of order: {message}")
            named = {(message, self._begun.get(number)) for message, number in heard}
            for message, start in said:
                if start and (message, (name, start)) not in named:
                    raise ViolationError(f"the back end has another transaction's id on {message}")

    def _see_said(self, name, message, reply):
        if message.action == "StartTransaction":
            self._starts[name, reply["transactionId"]] = plain(message.action, message.payload)
        if message.action in OF_TRANSACTIONS and not message.overtakes:
            words, said = plain(message.action, message.payload), self._said[name]
            named = not (message.action == "MeterValues" and _loses_ids(self._world, name))
            start = named and self._starts.get((name, message.payload.get("transactionId")))
            # After a step of its clock, a later reading may be the same in every byte.
            earlier = said if message.action == "MeterValues" else said[-8:]
            if words not in (each for each, _ in earlier):
                said.append((words, start))

    async def _serve(self, name, end):
        with contextlib.suppress(ConnectionClosed):
            await end.send(orjson.dumps([2, "cap", "SetChargingProfile", GREEDY]))
            while True:
                if (frame := orjson.loads(await end.recv()))[0] == 2:
                    await end.send(orjson.dumps([3, frame[1], self._answer(name, *frame[2:])]))

    def _answer(self, name, action, payload):
        info = {
            "idTagInfo": {
                "status": "Invalid" if payload.get("idTag") == REFUSED_TAG else "Accepted"
            }
        }
        if action in OF_TRANSACTIONS:
            self._hear(name, plain(action, payload), payload.get("transactionId"))
        if action == "StartTransaction":
            self._begun[number := next(self._ids)] = name, plain(action, payload)
            return info | {"transactionId": number}
        if action == "BootNotification":
            return {"status": "Accepted", "interval": 900, "currentTime": "2026-03-02T08:00:00Z"}
        return info if action == "Authorize" else {}

    def _hear(self, name, message, number):
        last, at = self._last.get(name, (None, 0.0))
        self._last[name] = (message, number), self._loop.time()
        if (
            last == (message, number)
            and at > self.troubled_until + 1
            and not self._world.failed.done()
        ):
            self._world.failed.set_exception(ViolationError(f"the back end heard twice: {message}"))
        self._heard[name].append((message, number))


def plain(action, payload):
    rest = {key: value for key, value in payload.items() if key != "transactionId"}
    return f"{action} {json.dumps(rest, sort_keys=True)}"


def _loses_ids(world, name):
    return Quirk.EMPTY_TRANSACTION_ID in world.scenario.quirks[name]
