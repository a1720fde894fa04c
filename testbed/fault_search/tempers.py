"""A back end that is also slow, deaf, Pending or replaced, and as strict as SteVe."""

import asyncio
import contextlib
import copy
import itertools
import math

import orjson
from websockets.exceptions import ConnectionClosed

from csms.config.load import parse_site
from testbed.fault_search.backend import OF_TRANSACTIONS, Backend, plain
from testbed.fault_search.rule import ViolationError

BILLS = "StartTransaction", "StopTransaction"
BILL_SECONDS = 900  # for the last bills to arrive, past whatever it is deaf to
TEMPERS = "as any", "down", "late", "pending", "replaced", "reload"
TRIGGER_BOOT = [2, "boot", "TriggerMessage", {"requestedMessage": "BootNotification"}]


class Temperamental(Backend):
    """Each URL is a back end of its own. One seed's may never take one kind of message."""

    def __init__(self, world, trace):
        super().__init__(world, trace)
        chance = world.chance
        self._deaf_to = chance.choice([None, "MeterValues", "MeterValues", "StatusNotification"])
        self._tempers = chance.choice([TEMPERS, TEMPERS, ["down", "reload"], ["late", "reload"]])
        self._deaf_to = self._deaf_to if self._tempers is TEMPERS else None
        self._deafness = chance.choice(["silence", "errors"])
        self._urls = (f"ws://backend-{n}.invalid" for n in itertools.count(2))
        self._late_until = self._pending_until = -math.inf
        self._muddled_until = -math.inf  # until then, a link may stand still while others move
        self._booted, self._pending, self._ends = set(), set(), {}
        self._givers, self._starts_heard, self._stops_owed = {}, {}, {}
        self._url, self._late_for = None, ()

    async def dial(self, table, identity, password):
        self._url = table.url
        return await super().dial(table, identity, password)

    def strike(self, until):
        world = self._world
        kind = world.chance.choice(self._tempers)
        if kind in ("as any", "down"):
            kind, _ = super().strike(until, *[kind] * (kind == "down"))
        elif kind == "late":
            self._late_until = until
            self._late_for = world.chance.choice(
                [BILLS, (*OF_TRANSACTIONS, "Heartbeat", "Authorize")]
            )
        elif kind == "pending":
            self._pending_until = until
            self._loop.call_at(until, self._end_pending)
        else:
            self._reload(kind)
        if kind not in ("down", "reload"):
            self._muddled_until = max(self._muddled_until, until + 600)
        return kind, until

    async def settle(self):
        """Then the operator mends it, and has what was set aside sent again."""
        world = self._world
        await asyncio.sleep(BILL_SECONDS)
        links = world.server.site.backend_links
        for name, said in self._said.items():
            heard = {message for message, _ in self._heard[name]}
            missing = [each for each, _ in said if each.startswith(BILLS) and each not in heard]
            if len(missing) > links[name].set_aside_bills:
                raise ViolationError(f"a bill is held up, or has gone in silence: {missing[-1]}")
            if links[name].set_aside_bills and world.config.backend.url == "ws://backend.invalid":
                raise ViolationError(f"a bill of {name} is set aside, but the back end takes bills")
        self._deaf_to, self._muddled_until = None, math.inf
        await world.server.send_set_aside_again()
        await asyncio.sleep(BILL_SECONDS)

    def check(self):
        for name, said in self._said.items():
            named = {(message, self._begun.get(number)) for message, number in self._heard[name]}
            heard = {message for message, _ in named}
            for message, start in said:
                if message not in heard:
                    raise ViolationError(f"no back end has heard {message}")
                own = (other and _same(other[1], start) for m, other in named if m == message)
                if start and not any(own):
                    raise ViolationError(f"the back end has another transaction's id on {message}")

    def _reload(self, kind):
        data = copy.deepcopy(self._world.data)
        if kind == "replaced":
            data["backend"]["url"] = next(self._urls)
        else:
            table = self._world.chance.choice(data["chargers"])
            table["backend_password"] = f"{self._loop.time()}"
        self._world.reload(data, parse_site(data))

    def _end_pending(self):
        if self._loop.time() >= self._pending_until - 1e-3:
            for _, name in sorted(self._pending):
                if self._ends[name].open:
                    self._links[name].carry(self._ends[name], orjson.dumps(TRIGGER_BOOT))

    async def _serve(self, name, end):
        url, self._ends[name] = self._url, end
        with contextlib.suppress(ConnectionClosed):
            while True:
                kind, call, *rest = orjson.loads(await end.recv())
                if kind == 2 and (reply := self._reply(url, name, *rest)):
                    if self._loop.time() < self._late_until and rest[0] in self._late_for:
                        await asyncio.sleep(1.2 * self._world.config.backend.reply_seconds)
                    await end.send(orjson.dumps([reply[0], call, *reply[1:]]))

    def _reply(self, url, name, action, payload):
        if action == "BootNotification":
            self._booted.add((url, name))
            if self._loop.time() < self._pending_until - 1e-3:
                self._pending.add((url, name))
                return 3, {"status": "Pending", "interval": 3600}
            self._pending.discard((url, name))
        elif (url, name) in self._pending:
            self._fail(f"{action} was sent while the boot was pending")
        elif (url, name) not in self._booted and any(name == each for _, each in self._booted):
            self._fail(f"{action} was sent to a new back end before a boot")
        if action == self._deaf_to:
            return self._deafness == "errors" and (4, "InternalError", "", {})
        number = payload.get("transactionId")
        if action in OF_TRANSACTIONS and number and number > 0 and self._givers.get(number) != url:
            self._fail(f"{url} has not given the id of {plain(action, payload)}")
        if action in BILLS:
            self._check_bill(url, name, action, payload)
        reply = self._answer(name, action, payload)
        if action == "StartTransaction":
            self._givers[reply["transactionId"]] = url
        return 3, reply

    def _check_bill(self, url, name, action, payload):
        now, message = self._loop.time(), plain(action, payload)
        self._stops_owed.pop((name, message), None)
        if action == "StopTransaction":
            _, start = self._begun.get(payload["transactionId"], (None, ""))
            if '"1970-' in start:  # the next may be the same, and come here before it is answered
                self._starts_heard.pop((url, name, start), None)
            return
        first_at = self._starts_heard.get((url, name, message))
        self._starts_heard[url, name, message] = now
        # After two resets of a clock, two starts may be the same in every field.
        alike = sum(start == message for (of, _), start in self._starts.items() if of == name)
        if alike < 2 and first_at is not None and first_at > self.troubled_until + 1:
            self._fail(f"the back end has two transactions for {message}")
        for (other, stop), (tag, before) in self._stops_owed.items():
            overtaken = tag == payload["idTag"] and other != name and (name, message) in before
            if overtaken and now > self._muddled_until and not self._deaf_to:
                self._fail(f"SteVe would answer ConcurrentTx: {message} has overtaken {stop}")

    def _see_said(self, name, message, reply):
        """A stop that Taper has answered comes before each start that it has yet to be sent."""
        super()._see_said(name, message, reply)
        said = plain(message.action, message.payload)
        owed = message.action == "StopTransaction" and message.transaction
        if owed and all(said != each for each, _ in self._heard[name]):
            self._stops_owed[name, said] = message.transaction.tag, _Later(self._world)

    def _hear(self, name, message, number):
        self._heard[name].append((message, number))

    def _fail(self, text):
        if not self._world.failed.done():
            self._world.failed.set_exception(ViolationError(text))


class _Later:
    """Holds the starts of transactions that began after it was made."""

    def __init__(self, world):
        self._world, self._time = world, world.now()

    def __contains__(self, place):
        name, start = place
        sent = orjson.loads(start.partition(" ")[2])
        station = next(each for each in self._world.stations if each.table.id == name)
        begun = station.outlets[sent["connectorId"] - 1].transactions
        alike = [each for each in begun if round(each.start_wh) == float(sent["meterStart"])]
        return bool(alike) and all(each.began > self._time for each in alike)


def _same(heard, said):
    """One that is made up from a session's record has its time in another form."""
    first, second = (orjson.loads(each.partition(" ")[2]) for each in (heard, said))
    return all(
        str(first[key]) == str(second[key]) for key in ("connectorId", "idTag", "meterStart")
    )
