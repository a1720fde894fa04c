"""A reading that stays exactly the same may have frozen, and the building may have risen since."""

from csms.control.safety.meters.behind import Behind
from csms.control.safety.meters.checks import LONGEST_NUDGE_WAIT_SECONDS, STILL_SECONDS
from csms.control.safety.meters.meter import FIRST_STEP_A
from csms.control.timekeeping import LONG_AGO, Elapsed

LIFELESS_SECONDS = LONGEST_NUDGE_WAIT_SECONDS + 300  # so no car could be nudged


class Stillness:
    """Of all of one meter's lines."""

    def __init__(self, lines: int) -> None:
        self._judged_a = [0.0] * lines  # the cars' limits, as far as their step has had its time
        self._allowed_a = [0.0] * lines
        self._raised_at = LONG_AGO

    def most_a(
        self, behind: Behind, moved_at: Elapsed, patience_seconds: float, now: Elapsed
    ) -> tuple[float, ...]:
        """For the cars on each line: one small step at a time. Empty if the reading has moved."""
        if now < moved_at + STILL_SECONDS:
            self._raised_at = LONG_AGO
            self._allowed_a = []
            return ()
        allowed_a = behind.sent_a()
        hookups = (flow.account.mount.hookup for flow in behind.flows.values())
        step_a = max([FIRST_STEP_A, *(h.min_a * (1 + h.voltage_tolerance) for h in hookups)])
        if any(new > old for new, old in zip(allowed_a, self._allowed_a, strict=False)):
            self._raised_at = now
        self._allowed_a = allowed_a
        if now >= self._raised_at + patience_seconds:
            self._judged_a = allowed_a
        return tuple(amps + step_a for amps in self._judged_a)


def is_lifeless(behind: Behind, moved_at: Elapsed, patience_seconds: float, now: Elapsed) -> bool:
    """No step is proven on a charger that reports nothing, but its car should move the reading."""
    return now >= moved_at + patience_seconds and any(
        now >= moved_at + LIFELESS_SECONDS
        or moved_at + flow.account.mount.settle_seconds < flow.begun_at < now - patience_seconds
        for flow in behind.flows.values()
        if flow.charges_unseen(now)
    )
