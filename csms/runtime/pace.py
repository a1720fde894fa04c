"""Sites that share a node take turns to decide, and to plan."""

import asyncio
import math
import time
from collections.abc import Callable
from typing import Any

TURN_SECONDS = 0.004  # of decisions, before messages get their turn
REST_RATIO = 2  # so decisions that are not urgent take at most a third of the time
URGENT_SECONDS = 2.0  # for which urgent decisions may keep all others waiting
BEHIND_SECONDS = 0.03  # a turn that begins so late shows that messages are waiting
TIME_EVERY_SECONDS = 0.5  # one site is given time so often, however much else waits
LONGEST_WAIT_SECONDS = 300  # for a plan's turn. Then it is asked for, and is given up if it is late

Step = Callable[[bool], None]  # one site's decision, and whether it has time for what can wait


class Pace:
    """A decision goes through all of a site's chargers, whatever caused it. If hundreds of sites
    decided after every message, replies would be read late, chargers would seem silent, and that
    would call for yet more decisions. So a busy node decides once for many messages.

    What may lower a supply goes first. Plans, and the checks after a boot, go last: one site at a
    time, when the planner is free. Until its turn, a site follows the plan that it has.
    """

    def __init__(self) -> None:
        self._steps: set[Step] = set()  # of all sites
        # Each queue has when its sites joined it.
        self._urgent: dict[Step, float] = {}
        self._deciding: dict[Step, float] = {}
        self._put_off: dict[Step, float] = {}
        self._plans: set[asyncio.Future[Any]] = set()  # under way
        self._time_given_at = 0.0
        self._turn: asyncio.Handle | None = None
        self._resting = False
        self._turn_at = 0.0
        self._behind = False
        self._urgent_was_last = False

    @property
    def has_time(self) -> bool:
        waiting = self._plans or self._put_off or self._deciding or self._urgent
        return len(self._steps) < 2 or not (waiting or self._behind)

    def join(self, step: Step) -> None:
        self._steps.add(step)

    def leave(self, step: Step) -> None:
        self._steps.discard(step)
        for queue in self._urgent, self._deciding, self._put_off:
            queue.pop(step, None)

    def holds(self, step: Step) -> bool:
        return step in self._urgent or step in self._deciding or step in self._put_off

    def queue(self, step: Step, *, urgent: bool = False) -> None:
        """A site that is waiting already keeps its place."""
        if urgent:
            self._deciding.pop(step, None)
            self._urgent.setdefault(step, time.monotonic())
            self._wake(at_once=True)
        elif step not in self._deciding and step not in self._urgent:
            self._deciding[step] = time.monotonic()
            self._wake()

    def queue_for_time(self, step: Step) -> None:
        self._put_off.setdefault(step, time.monotonic())
        self._wake()

    def see_plan(self, plan: asyncio.Future[Any]) -> None:
        """One has been asked for."""
        self._plans.add(plan)
        plan.add_done_callback(self._see_planned)

    def _see_planned(self, plan: asyncio.Future[Any]) -> None:
        self._plans.discard(plan)
        if self._put_off:
            self._wake()

    def _wake(self, *, at_once: bool = False) -> None:
        if self._turn and at_once and self._resting:
            self._turn.cancel()
        elif self._turn:
            return
        self._resting = False
        self._turn_at = time.monotonic()
        self._turn = asyncio.get_running_loop().call_soon(self._take_turn)

    def _take_turn(self) -> None:
        began = time.monotonic()
        self._behind = began > self._turn_at + BEHIND_SECONDS
        worked = True
        self._resting = False
        try:
            worked = self._step_next()
            while worked and time.monotonic() <= began + TURN_SECONDS and self._step_next():
                pass
        finally:  # one site's failure must not stop the others
            self._turn = None
            if self._urgent or (self._deciding and len(self._steps) < 2):
                self._wake()
            elif worked and (len(self._steps) > 1 or self._put_off):
                self._rest(REST_RATIO * (time.monotonic() - began))
            elif self._put_off and not self._plans:
                self._rest(BEHIND_SECONDS)

    def _rest(self, seconds: float) -> None:
        self._resting = True
        self._turn_at = time.monotonic() + seconds
        self._turn = asyncio.get_running_loop().call_later(seconds, self._take_turn)

    def _step_next(self) -> bool:
        """Returns whether a site's turn had come."""
        now = time.monotonic()
        # However much is urgent, the rest has every other step once it has waited too long.
        its_turn = self._urgent_was_last and any(
            _has_waited(queue, URGENT_SECONDS, now) for queue in (self._deciding, self._put_off)
        )
        self._urgent_was_last = False
        if self._put_off and (its_turn or not self._urgent) and self._time_is_due(now):
            self._time_given_at = now
            self._deciding.pop(step := _first(self._put_off), None)
            step(True)
        elif self._deciding and (its_turn or not self._urgent):
            _first(self._deciding)(self.has_time)
        elif self._urgent:
            self._urgent_was_last = True
            _first(self._urgent)(self.has_time)
        else:
            return False
        return True

    def _time_is_due(self, now: float) -> bool:
        if _has_waited(self._put_off, LONGEST_WAIT_SECONDS, now):
            return True
        overdue = now > self._time_given_at + TIME_EVERY_SECONDS
        return not self._plans and (overdue or not (self._deciding or self._behind))


def _first(queue: dict[Step, float]) -> Step:
    del queue[step := next(iter(queue))]
    return step


def _has_waited(queue: dict[Step, float], seconds: float, now: float) -> bool:
    return now > next(iter(queue.values()), math.inf) + seconds
