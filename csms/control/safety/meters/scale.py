"""Whether a meter that moves with the cars moves by the right amount.

A building that switches can give one step any size, and a reactive one flattens every step. But the
first does not repeat itself, and the second fades as the cars take more. A wrong scale stays.
"""

from enum import Enum, auto
from typing import NamedTuple

from csms.control.safety.meters import steps
from csms.control.safety.meters.cars import Step
from csms.control.safety.meters.steps import Swing

WHOLE_SHARE = 0.88  # of a step. Less than that needs an explanation
MEASURED_SHARE = 0.94  # of what is due, as a charger's own meter has an error too
SAME_SHARE = 0.12  # by which two steps' scales may differ, and agree
STEPS_TO_AGREE = 3
WIDEST_DOUBT = 1.25  # over a step that the cars have reported, if only in watts


class Verdict(Enum):
    """On one line's scale."""

    RIGHT = auto()  # as far as any step can show
    IN_DOUBT = auto()
    WRONG = auto()


class Run(NamedTuple):
    """Steps in a row that a line has shown at one wrong scale."""

    share: float
    share_error: float
    reactive_a: float  # that would explain the first of them
    steps: int = 1


class Scale:
    """Of each of one meter's lines."""

    def __init__(self) -> None:
        self._runs: dict[int, Run] = {}
        self._flattened: set[int] = set()  # by what has proven to be a reactive current

    @property
    def in_doubt(self) -> bool:
        return bool(self._runs)

    def is_plain(
        self, line: int, step: Step, swing: Swing, reactive_a: float, *, at_rest: bool
    ) -> bool:
        """Whether the line has shown enough of the step. `reactive_a` is the most that may flatten
        it. Until the cars are `at_rest`, more of it may still be proven."""
        if step.slanted or (reactive_a and swing.lowest_a < 0):
            return True
        if not at_rest:
            size_a = max(step.sure_a, step.largest_a / WIDEST_DOUBT)
            step = Step(size_a, size_a) if step.rises else Step(-size_a, -size_a)
        shown_a = swing.with_a(step) + swing.resolution_a
        if line in self._flattened and line not in self._runs:
            return shown_a >= min(WHOLE_SHARE * step.sure_a, _due_a(step, swing, reactive_a))
        return shown_a >= WHOLE_SHARE * step.sure_a

    def see_right(self, line: int) -> None:
        self._runs.pop(line, None)

    def see_distrust(self) -> None:
        """No later step at the same scale is put down to a reactive current."""
        self._runs = {line: run._replace(steps=STEPS_TO_AGREE) for line, run in self._runs.items()}

    def see_little(
        self, line: int, step: Step, swing: Swing, reactive_a: float, *, checking: bool
    ) -> Verdict:
        """The meter has had its time. A step that was made for `checking` counts twice."""
        share = swing.net_with_a(step) / step.sure_a
        if (run := self._runs.get(line)) and run.steps < STEPS_TO_AGREE:
            if _agrees(run, share, step, swing):
                reactive_a = min(reactive_a, run.reactive_a)
            if swing.net_with_a(step) + swing.resolution_a >= _due_a(step, swing, reactive_a):
                self._flattened.add(line)
                self.see_right(line)
                return Verdict.RIGHT
        return self._count(line, share, step, swing, weight=2 if checking else 1)

    def see_much(self, line: int, step: Step, swing: Swing) -> Verdict:
        return self._count(line, abs(swing.net_a) / step.largest_a, step, swing, weight=1)

    def _count(self, line: int, share: float, step: Step, swing: Swing, weight: int) -> Verdict:
        run = self._runs.get(line)
        if run and _agrees(run, share, step, swing):
            run = run._replace(steps=run.steps + weight)
        else:
            run = Run(share, _share_error(step, swing), steps.reactive_behind_a(step, swing))
        self._runs[line] = run
        return Verdict.WRONG if run.steps >= STEPS_TO_AGREE else Verdict.IN_DOUBT


def _due_a(step: Step, swing: Swing, reactive_a: float) -> float:
    return MEASURED_SHARE * steps.flattened_a(step, swing, reactive_a)


def _agrees(run: Run, share: float, step: Step, swing: Swing) -> bool:
    error = run.share_error + _share_error(step, swing)
    return abs(share - run.share) <= SAME_SHARE * run.share + error


def _share_error(step: Step, swing: Swing) -> float:
    doubt = (step.largest_a - step.sure_a) / step.largest_a
    return swing.resolution_a / step.sure_a + doubt
