"""A controller and one simulated charger, joined by a driver and nothing else: no socket."""

import asyncio
import dataclasses
import itertools
import json

from csms.control import actions, events
from csms.control.commands import StartRemotely
from csms.control.controller import Controller
from csms.control.driver import reports, wire
from csms.control.records.session import Session
from csms.control.records.trail import Trail
from csms.control.timekeeping import Instant
from csms.gateway.v16 import schemas
from csms.gateway.v16.driver import Ocpp16
from csms.gateway.v201 import schemas as schemas201
from csms.gateway.v201.driver import Ocpp201
from simulators.charger.models import make_station
from testbed.sites import MONDAY

ACCEPTED = reports.Admission(reports.TagStatus.ACCEPTED)


class Ocpp16Charger:
    """All that the contract must know of a protocol."""

    make_driver = Ocpp16
    violation = staticmethod(schemas.violation)

    def __init__(self, config, now, quirks):
        newer = self.make_driver is Ocpp201
        self.station = make_station(config.chargers[0], config.site, now, quirks, ocpp201=newer)
        self.station.uplink.socket = True  # so that it queues all that it has to say
        self.station.uplink.send(self.station.boot_message())

    def check(self, call):
        assert self.violation(call.action, call.payload) is None

    def answer(self, call):
        self.check(call)
        try:
            reply = self.station.firmware.answer(call.action, call.payload)
        except NotImplementedError:
            raise wire.RefusedError("NotImplemented", call.action) from None
        self.station.update()
        return reply

    def speak(self, hear):
        """`hear` gets each call that it has to make, and gives the reply."""
        while queue := self.station.uplink.queue:
            message = queue.popleft()
            named = {"transactionId": message.transaction.id} if message.transaction else {}
            reply = hear(message.action, message.payload | named)
            if message.then:
                message.then(reply)


class Ocpp201Charger(Ocpp16Charger):
    make_driver = Ocpp201
    violation = staticmethod(schemas201.violation)


PROTOCOLS = [Ocpp16Charger, Ocpp201Charger]


class Pair:
    def __init__(self, protocol, config, quirks=()):
        self.time = MONDAY
        self.charger = protocol(config, lambda: self.time, quirks)
        self.station = self.charger.station
        self.controller = Controller(config, protocol.make_driver)
        self.driver = self.controller.driver("CP-1")
        self.heard = []  # each event that its calls have led to
        self._named = {}
        self.calls = []  # every one that the charger has made
        self._sessions = itertools.count(1)
        self.tell(events.Connected("CP-1"))

    @property
    def now(self):
        return Instant(self.time - MONDAY, self.time)

    @property
    def status(self):
        return self.controller.status(self.now).charger("CP-1")

    def tell(self, event):
        self.controller.handle(event, self.now)

    def converse(self, conversation):
        return wire.converse(conversation, self.charger.answer)

    def last(self, kind):
        return next(each for each in reversed(self.heard) if isinstance(each, kind))

    async def run(self, seconds):
        for _ in range(seconds):
            self.time += 1
            await asyncio.sleep(0)  # a charger does some things only after its reply
            self.station.tick()
            self.charger.speak(self.hear)
            self.act()

    def act(self):
        while todo := self.controller.decide(self.now):
            for action in todo:
                self._do(action)

    def hear(self, action, payload):
        self.calls.append((action, payload))
        understood = self.driver.understand(action, payload)
        answer = reports.Answer(time=self.time, admission=ACCEPTED)
        named = {}  # what the reports after a transaction's news leave out
        for report in understood.reports:
            match report:
                case events.TransactionNews():
                    session = self._take_news(report)
                    named = {"session": session.id, "connector": session.connector}
                case reports.StartReported(start):
                    answer.session = next(self._sessions)
                    self._take(dataclasses.replace(start, session=answer.session))
                case reports.StopReported(stop):
                    self._take(
                        dataclasses.replace(stop, session=named.get("session", stop.session))
                    )
                case reports.Readings(values, past):
                    for value in values:
                        self._take(dataclasses.replace(value.reading, past=past, **named))
                case events.StatusChanged():
                    self._take(dataclasses.replace(report, **named))
                case events.Booted() | events.Noticed() | events.SetUpDone():
                    self._take(report)
        return json.loads(json.dumps(understood.reply(answer), allow_nan=False))

    def _take(self, event):
        self.heard.append(event)
        self.tell(event)

    def _take_news(self, news):
        """As if all came once and in order."""
        is_new = news.name not in self._named
        if is_new:
            number = next(self._sessions)
            self._named[news.name] = Session(
                number, "CP-1", 0, "", self.time, trail=Trail(news.name)
            )
        session = self._named[news.name]
        bearer = events.Bearer(news.tag or "", True, 1.0, "") if is_new else None
        self.controller.amend(session, news, bearer, self.now)
        if is_new:
            self.controller.take_up(session, self.now)
            self.heard.append(session.as_start())
        return session

    def _do(self, action):
        match action:
            case actions.SendLimit():
                outcome = self.converse(self.driver.send_limit(action, late=lambda _: None))
                self.tell(events.LimitAnswered("CP-1", action.connector, action.serial, outcome))
            case actions.SetUpStep():
                result = self.converse(self.driver.set_up.converse(action))
                self.tell(events.SetUpDone("CP-1", result))
            case actions.SendCommand(command=StartRemotely() as command):
                self.converse(self.driver.command(command))
