"""An installer's test of one charger, with a car plugged in. Every limit passes the ledger."""

import math
from collections.abc import Generator

from csms.control import events
from csms.control.commands import DropLimit
from csms.control.status.session import FLOWING_A
from csms.operations.commissioning.procedure import (
    ACCEPT_SECONDS,
    FOLLOW_SECONDS,
    GONE,
    Procedure,
    Result,
    Waiting,
    line_names,
)

Step = Generator[None, None, tuple[Result, str]]
TITLES = {
    "charges": "It charges, and reports what it draws",
    "lower": "It follows a lower limit",
    "pause": "It pauses",
    "resume": "It resumes within its limit",
    "phases": "It is on the phases that the site file says",
    "lapse": "A limit lapses by itself",
    "default": "It holds the default",
}
STEP_A = 6.0  # from the low limit to the high one
CLEAR_A = 3.0  # the least difference that shows beyond doubt
RESUME_SECONDS = 60  # for a car to wake from a pause
FALL_SECONDS = 15  # for a car to be back on the default
LAPSE_SECONDS = 20  # of the limit that is left to lapse


class ChargerTest(Procedure):
    """Takes one car through the steps."""

    titles = TITLES
    name = "test"
    step_a = STEP_A
    _metered_at_rest: list[float] | None = None

    def _steps(self) -> Generator[None, None, None]:
        blocked = ""
        for step in self.report["steps"]:
            if self._gone:
                blocked = blocked or GONE
            outcome = (
                ("not tested", blocked)
                if blocked
                else (yield from getattr(self, f"_{step['step']}")())
            )
            if self._gone and step["step"] != "pause" and outcome[0] == "failed":
                outcome = "not tested", GONE
            step["result"], step["text"] = outcome
            if step["step"] in ("charges", "lower") and outcome[0] != "passed":
                blocked = blocked or "An earlier step did not pass."

    def _charges(self) -> Step:
        session = self._session
        enough_a = self._low_a + CLEAR_A
        if not (yield from self._limit(self._high_a)) and session.limit_a < enough_a:
            if self._connector.delivering.failures:
                return "failed", "It does not accept a limit."
            return "not tested", f"There is no room for {enough_a:g} A just now."
        began = self._site.clock.elapsed()
        if not (
            yield from self._reads(lambda _: (session.draw_a or 0) >= enough_a, FOLLOW_SECONDS)
        ):
            if session.read_at is None or session.read_at < began:
                return "failed", "It reports neither power nor current."
            return "not tested", "The car takes too little. Try one whose battery is emptier."
        self._kw_per_a = session.power_kw / (session.draw_a or 1.0)
        return "passed", f"The car drew {session.draw_a:.1f} A, {session.power_kw:.1f} kW."

    def _lower(self) -> Step:
        settle_seconds = self._site.config.site.settle_seconds
        # A car that is still following the last reduction would seem quicker than it is.
        yield from self._reads(lambda amps: amps <= self._high_a + FLOWING_A, FOLLOW_SECONDS)
        if not (yield from self._limit(self._low_a)):
            return "failed", f"It did not accept {self._low_a:g} A. {self._drew}"
        # Both times are those of messages. When this code gets to look at them is chance.
        session = self._session
        began = session.limit_since
        too_high_at = began

        def follows(amps: float) -> bool:
            nonlocal too_high_at
            if amps > self._low_a + FLOWING_A:
                too_high_at = session.read_at or began
            return amps <= self._low_a + FLOWING_A

        if not (yield from self._reads(follows, FOLLOW_SECONDS, since=began)):
            return "failed", f"It accepted {self._low_a:g} A. {self._drew}"
        seconds = math.ceil((session.read_at or began) - began)
        text = f"The car was down to {self._low_a:g} A within {seconds} s."
        if too_high_at > began + settle_seconds + 1:
            return "failed", f"{text} Taper allows {settle_seconds:g} s; raise settle_seconds."
        return "passed", text

    def _pause(self) -> Step:
        accepted = yield from self._limit(0.0)
        stopped = accepted and (
            yield from self._reads(lambda amps: amps < FLOWING_A, FOLLOW_SECONDS)
        )
        if self._session.record.stopped:
            return "failed", "The session ended at 0 A. If the car is still there, set autostart."
        if not stopped:
            return "failed", f"It {'accepted' if accepted else 'did not accept'} 0 A. {self._drew}"
        self._metered_at_rest = yield from self._metered()
        return "passed", "No current flowed, and the session went on."

    def _resume(self) -> Step:
        if not (yield from self._limit(self._low_a)):
            return "failed", f"It did not accept {self._low_a:g} A. {self._drew}"
        if not (yield from self._reads(lambda amps: amps >= FLOWING_A, RESUME_SECONDS)):
            return "failed", "The car did not start again. Some cars fall asleep; try another."
        within = self._amps <= self._low_a + FLOWING_A
        return "passed" if within else "failed", f"{self._drew} Its limit was {self._low_a:g} A."

    def _phases(self) -> Step:
        if (before := self._metered_at_rest) is None:
            return "not tested", "It needs a meter on its circuit or above, and a car that pauses."
        flows = (yield from self._high()) and (yield from self._metered())
        if not flows:
            return "not tested", "The car or the meter did not answer."
        hookup = self._charger.hookup
        used = self._session.phases_seen
        seen = {line for line, amps in enumerate(flows) if amps - before[line] > self._amps / 2}
        text = f"The meter saw the car on {line_names(seen) or 'no line'}"
        if len(seen) == len(hookup.lines) == len(set(hookup.lines) & seen) == 3:
            return "passed", f"{text}. Only a one-phase car can show their order."
        if not (used or hookup.phases == 1):
            return "not tested", f"{text}, but the charger does not say which phases it uses."
        expected = {hookup.lines[phase] for phase in used or [0]} | set(
            hookup.lines if hookup.across else ()
        )
        if seen == expected or (hookup.no_neutral and expected < seen <= set(hookup.lines)):
            return "passed", f"{text}."
        return "failed", f"{text}, but the site file puts it on {line_names(expected)}."

    def _lapse(self) -> Step:
        if self._charger.moves_default:
            return "failed", "It takes no limit for one session, and no other kind can lapse."
        if self._connector.default_a is None:
            return "not tested", "With no default under the limit, a lapse would not be safe."
        if not (yield from self._high()) or self._amps < self._default_a + CLEAR_A:
            return "not tested", "The car does not take clearly more than the default."
        self._set(events.Trial(self._high_a, self._high_a, LAPSE_SECONDS, renewed=False))
        began = self._site.clock.elapsed()
        before_a = self._amps
        if not (
            yield from self._reads(
                lambda amps: abs(amps - before_a) >= CLEAR_A - 0.5, LAPSE_SECONDS + FALL_SECONDS
            )
        ):
            return "failed", f"A limit for {LAPSE_SECONDS} s was still in force later. {self._drew}"
        seconds = math.ceil(self._site.clock.elapsed() - began)
        return "passed", f"A limit for {LAPSE_SECONDS} s had ended within {seconds} s."

    def _default(self) -> Step:
        if self._connector.default_a is None:
            return "failed", "It takes no default, or does not clear other profiles."
        if self._charger.moves_default:
            return "passed", "Its limits are defaults, and it followed them."
        if not (yield from self._high()):
            return "not tested", "The car did not start again."
        self._set(events.Trial(self._high_a, self._high_a, renewed=False), resend=False)
        drop = DropLimit(self._connector.number)
        clearing = self._site.spawn(self._site.attempt(self._charger.id, drop))
        yield from self._until(clearing.done, ACCEPT_SECONDS)
        if not (clearing.done() and clearing.result()):
            return "not tested", "It did not clear the session's own limit."
        held = yield from self._reads(
            lambda amps: amps <= self._default_a + FLOWING_A, FALL_SECONDS
        )
        return "passed" if held else "failed", f"{self._drew} The default is {self._default_a:g} A."

    @property
    def _drew(self) -> str:
        return f"The car drew {self._amps:.1f} A."

    @property
    def _default_a(self) -> float:
        return self._connector.default_a or 0.0

    def _high(self) -> Waiting:
        yield from self._limit(self._high_a)
        return (yield from self._reads(lambda amps: amps >= self._low_a + CLEAR_A, FOLLOW_SECONDS))

    def _metered(self) -> Generator[None, None, list[float] | None]:
        """The nearest meter's next reading, less the other cars."""
        site = self._site
        began = site.clock.elapsed()
        if not self._metered_circuits:
            return None
        circuit = self._metered_circuits[0]

        def has_been_read() -> bool:
            meter = site.status().meters.get(circuit)
            return meter is not None and meter.read_at > began + 1

        if not (yield from self._until(has_been_read, site.config.meters[circuit].stale_seconds)):
            return None
        status = site.status()
        amps = status.meters[circuit].read_a
        for other in status.sessions:
            if other.record is not self._session.record:
                for line, phasor in other.phasors(circuit).items():
                    amps[line] -= phasor.real * (other.draw_a or 0.0)
        return amps
