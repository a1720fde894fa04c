"""A controller and one simulated charger, joined by a driver and nothing else: no socket."""

import asyncio
import dataclasses
import itertools
import json

from csms.control import actions, events
from csms.control.commands import StartRemotely
from csms.control.controller import Controller
from csms.control.driver import reports, wire
from csms.control.timekeeping import Instant
from csms.gateway.v16 import schemas
from csms.gateway.v16.driver import Ocpp16
from simulators.charger.firmware import Firmware
from simulators.charger.station import Station
from testbed.sites import MONDAY

ACCEPTED = reports.Admission(reports.TagStatus.ACCEPTED)


class Ocpp16Charger:
    """All that the contract must know of a protocol. A second driver needs a second such class."""

    make_driver = Ocpp16

    def __init__(self, config, now, quirks):
        self.station = Station(config.chargers[0], config.site, now, Firmware, quirks)
        self.station.uplink.socket = True  # so that it queues all that it has to say
        self.station.uplink.send(self.station.boot_message())

    def check(self, call):
        assert schemas.violation(call.action, call.payload) is None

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


PROTOCOLS = [Ocpp16Charger]


class Pair:
    def __init__(self, protocol, config, quirks=()):
        self.time = MONDAY
        self.charger = protocol(config, lambda: self.time, quirks)
        self.station = self.charger.station
        self.controller = Controller(config, protocol.make_driver)
        self.driver = self.controller.driver("CP-1")
        self.heard = []  # every report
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
        for report in understood.reports:
            if isinstance(report, reports.Readings):
                report = report._replace(values=list(report.values))
            self.heard.append(report)
            match report:
                case reports.StartReported(start):
                    answer.session = next(self._sessions)
                    self.tell(dataclasses.replace(start, session=answer.session))
                case reports.StopReported(stop):
                    self.tell(stop)
                case reports.Readings(values, past):
                    for value in values:
                        self.tell(dataclasses.replace(value.reading, past=past))
                case events.Booted() | events.StatusChanged() | events.Noticed():
                    self.tell(report)
        return json.loads(json.dumps(understood.reply(answer), allow_nan=False))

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
