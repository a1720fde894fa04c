"""The link's state machine, with no socket and no clock."""

import math
import random

import pytest

from csms.control.driver.wire import RefusedError
from csms.runtime.backend.machine import Dial, Facts, GiveUp, HangUp, LinkMachine, Send, Stage
from csms.runtime.backend.message import READING, START, STOP, Message
from csms.runtime.backend.order import BillOrder

REPLY, RETRY = 60, 3
EVENT = "SecurityEventNotification"


class Bench:
    """`back_end` gets each call's action, and says "ok", "error", "silence" or "hang up"."""

    def __init__(self, actions, back_end):
        self.queue = [Message(n, 0.0, action, "{}", 1) for n, action in enumerate(actions, 1)]
        self.machine, self.now, self.back_end = LinkMachine(), 0.0, back_end
        self.sent, self.delivered, self.set_aside, self.dials = [], {}, [], []
        self.address, self.boot_due, self.reachable = "a", False, True

    def facts(self):
        head, *behind = self.queue or [None]
        return Facts(
            self.address, True, self.boot_due, REPLY, RETRY,
            bills_wait=any(each.is_bill for each in self.queue), head=head,
            bill_behind=any(each.is_bill for each in behind),
        )  # fmt: skip

    def next(self):
        return self.machine.next_action(self.facts(), self.now)

    def run(self, until=math.inf):
        while self.queue and self.now < until:
            assert self.now < 1e6, "it is stuck"
            match self.next():
                case None:
                    self.now = min(self.machine.wake_at, until)
                case Dial():
                    self.dials.append(self.now)
                    if self.reachable:
                        self.machine.see_connection(self.now)
                    else:
                        self.machine.see_loss("it is down", self.now)
                case GiveUp(message):
                    self.set_aside.append(self.queue.pop(0))
                    assert message == self.set_aside[-1]
                case Send() as send:
                    self.call(send)
        return self

    def call(self, send):
        self.sent.append(action := send.message.action if send.message else "Heartbeat")
        match self.back_end(action):
            case "ok":
                self.machine.see_reply(send)
                if send.message:
                    self.delivered[self.queue.pop(0)] = self.now
            case "error":
                self.machine.see_refusal(send, RefusedError("InternalError", ""), self.now)
            case "silence":
                self.now += REPLY
                self.machine.see_silence(send, self.now)
            case "hang up":
                self.machine.see_loss("it closed the connection", self.now)

    @property
    def bills(self):
        return [at for message, at in self.delivered.items() if message.is_bill]


@pytest.mark.parametrize("failure", ["error", "silence", "hang up"])
@pytest.mark.parametrize("poison", [[EVENT], [READING], [READING] * 2000, [READING, EVENT] * 500])
def test_no_message_nor_run_of_them_holds_a_bill_for_long(failure, poison):
    bench = Bench(
        [START, *poison, STOP], lambda action: failure if action in poison else "ok"
    ).run()
    assert len(bench.bills) == 2 and bench.bills[-1] < 8 * 60
    assert [each.action for each in bench.set_aside] == poison


def test_nor_do_the_waits_of_many_bills_add_up():
    queue = [START, *[READING] * 30, STOP] * 20
    bench = Bench(queue, lambda action: "silence" if action == READING else "ok").run()
    assert len(bench.bills) == 40 and bench.bills[-1] < 8 * 60


def test_nor_do_readings_of_which_some_fail():
    bench = Bench([READING] * 1000 + [STOP], None)
    bench.back_end = lambda action: (
        "silence" if action == READING and bench.queue[0].serial % 2 else "ok"
    )
    assert bench.run().bills[0] < 8 * 60


@pytest.mark.parametrize("failure", ["error", "silence", "hang up"])
def test_nothing_is_set_aside_while_the_whole_back_end_fails(failure):
    bench = Bench([EVENT, START, READING, READING, STOP], lambda _: failure).run(until=86400)
    assert bench.machine.problem
    bench.back_end = lambda _: "ok"
    assert len(bench.run().delivered) == 5 and bench.now < 86400 + 600


def test_a_reading_that_keeps_no_bill_waiting_is_tried_ten_times():
    bench = Bench([READING], lambda action: "error" if action == READING else "ok").run()
    assert bench.sent.count(READING) == 10 and 600 < bench.now < 1200


def test_its_wait_is_over_when_a_bill_comes():
    bench = Bench([READING], lambda action: "error" if action == READING else "ok").run(until=500)
    bench.queue.append(Message(2, 0.0, STOP, "{}", 1))
    assert bench.run().bills == [500]


@pytest.mark.parametrize(("failure", "times"), [("error", 10), ("silence", 5)])
def test_a_bill_that_fails_is_set_aside_in_the_end(failure, times):
    bench = Bench([STOP], lambda action: failure if action == STOP else "ok").run()
    assert bench.sent.count(STOP) == times and len(bench.set_aside) == 1


def test_a_bill_that_fails_holds_the_next_for_minutes_only():
    bench = Bench([STOP, START], lambda action: "error" if action == STOP else "ok").run()
    assert bench.bills[0] < 6 * 60


@pytest.mark.parametrize("beats", ["ok", "silence"])
def test_a_slow_answer_to_a_bill_is_waited_for(beats):
    bench = Bench([START], lambda action: "silence" if action == START else beats)
    bench.run(until=3.9 * REPLY)
    assert bench.sent.count(START) == 1 and bench.machine.connected and len(bench.dials) == 1


def test_another_address_waits_for_the_answer_that_is_on_its_way():
    bench = Bench([START], None)
    bench.next(), bench.machine.see_connection(0.0)
    send, bench.address = bench.next(), "b"
    assert bench.next() is None and bench.machine.stage is Stage.LEAVING
    bench.machine.see_reply(send)
    assert [type(bench.next()), type(bench.next())] == [HangUp, Dial]


@pytest.mark.parametrize("reason", ["a driver", "another address"])
def test_a_long_wait_to_dial_ends_with_its_reason(reason):
    bench = Bench([START], lambda _: "ok")
    bench.reachable = False
    bench.run(until=3000)
    assert bench.dials[-1] - bench.dials[-2] == 300 and bench.machine.is_away
    bench.reachable = True
    if reason == "a driver":
        bench.machine.see_reason_to_dial()
        assert not bench.machine.is_away
    else:
        bench.address = "b"
    assert bench.run().bills == [3000]


@pytest.mark.parametrize(("status", "again_at"), [("pending", 3), ("rejected", 600)])
def test_only_a_rejection_outlasts_its_connection(status, again_at):
    bench = Bench([START], lambda _: "ok")
    bench.boot_due = True
    bench.next(), bench.machine.see_connection(0.0)
    bench.machine.see_reply(bench.next())
    bench.machine.see_registration(status, 600, 0.0)
    assert bench.next() is None and bench.machine.wake_at == 600
    bench.machine.see_loss("it closed the connection", 0.0)
    assert bench.next() is None and bench.machine.wake_at == again_at


@pytest.mark.parametrize("seed", range(200))
def test_whatever_it_answers_each_message_ends_once_and_in_order(seed):
    chance = random.Random(seed)
    actions = chance.choices([START, READING, EVENT, STOP], [1, 6, 1, 1], k=40)
    odds = {each: [chance.choice([1, 10]), *chance.choices([0, 1, 5], k=3)] for each in {*actions}}
    odds["Heartbeat"] = [5, 1, 1, 1]
    bench = Bench(
        actions, lambda a: chance.choices(["ok", "error", "silence", "hang up"], odds[a])[0]
    )
    serials = [each.serial for each in bench.run().delivered]
    assert serials == sorted(serials)
    assert sorted(serials + [each.serial for each in bench.set_aside]) == list(range(1, 41))


def test_a_tags_bill_waits_for_an_earlier_one_only_while_that_may_come():
    order = BillOrder()
    stop = Message(9, order.stamp(100.0), STOP, "", 1, "CARD")
    start = Message(1, order.stamp(50.0), START, "", 2, "CARD")  # the clock was set back
    order.add("A", stop), order.add("B", start)
    assert order.ahead_of("A", stop, 0.0) == {} and order.ahead_of("B", start, 0.0) == {"A": 60}
    assert order.ahead_of("B", start._replace(tag="OTHER"), 0.0) == {}
    order.see_progress("A", 50.0)
    assert order.ahead_of("B", start, 100.0) == {"A": 110}
    assert order.ahead_of("B", start, 110.0) == {} and order.owes_stop("CARD")
    order.remove("A", stop)
    assert not order.owes_stop("CARD")
