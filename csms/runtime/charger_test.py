"""An installer's test of one charger, with a car plugged in. Every limit passes the ledger.

The steps are a generator that yields whenever it must wait, and the site's tick moves it on.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import asdict
from importlib.metadata import version
from typing import Any, Literal

from csms.config.checks import circuits_above
from csms.config.errors import InputError
from csms.control import events
from csms.control.actions import TX, Trigger
from csms.control.chargers.charger import Connector
from csms.control.chargers.phasing import Switch
from csms.control.sessions.draw import FLOWING_A
from csms.control.timekeeping import LONG_AGO, Elapsed, iso
from csms.gateway import commands
from csms.runtime.site.site import Site

Result = Literal["passed", "failed", "not tested"]
Waiting = Generator[None, None, bool]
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
STEP_A, CLEAR_A = 6.0, 3.0  # from the low limit to the high one, and the least that shows
ASK_SECONDS, ACCEPT_SECONDS, LAPSE_SECONDS = 2, 45, 20


class ChargerTest:
    def __init__(self, site: Site, connector: Connector) -> None:
        session = site.controller.transactions.on(connector)
        if not (session and session.record.authorized and connector.charger.online):
            raise InputError("plug in a car that wants energy, and start a session, first")
        if connector.trial or connector.phasing.switch is not Switch.NONE:
            raise InputError("this connector is being tested or switched just now")
        self._site, self._connector, self._session = site, connector, session
        self._low_a = max(6.0, session.car.min_a)
        self._high_a = min(self._low_a + STEP_A, connector.charger.hookup.max_a)
        self._kw_per_a, self._asked_at = session.kw_per_a, LONG_AGO
        self._metered_at_rest: list[float] | None = None
        steps = [
            {"step": name, "title": title, "result": None, "text": None}
            for name, title in TITLES.items()
        ]
        self.report: dict[str, Any] = _about(site, connector) | {"running": True, "steps": steps}
        self._script = self._run()
        self.tick()

    def tick(self) -> None:
        if self.report["running"]:
            next(self._script, None)

    def _run(self) -> Generator[None, None, None]:
        blocked = ""
        for step in self.report["steps"]:
            if self._gone:
                blocked = blocked or "The session ended, or the charger went offline."
            outcome = (
                ("not tested", blocked)
                if blocked
                else (yield from getattr(self, f"_{step['step']}")())
            )
            if self._gone and step["step"] != "pause" and outcome[0] == "failed":
                outcome = "not tested", "The session ended, or the charger went offline."
            step["result"], step["text"] = outcome
            if step["step"] in ("charges", "lower") and outcome[0] != "passed":
                blocked = blocked or "An earlier step did not pass."
        self._set(None)
        self.report["running"] = False
        self.report["problems"] = [p.text for p in self._connector.charger.problems.shown.values()]
        results = [step["result"] for step in self.report["steps"]]
        passed, failed = results.count("passed"), results.count("failed")
        text = f"Its test has ended: {passed} steps passed, and {failed} failed."
        self._site.log(
            "warning" if "failed" in results else "info", text, self._connector.charger.id
        )
        self._site.journal.put("test", self._connector.charger.id, self.report)

    def _charges(self) -> Step:
        if (
            not (yield from self._limit(self._high_a))
            and self._connector.limit_a < self._low_a + CLEAR_A
        ):
            if self._connector.limit_delivery.failures:
                return "failed", "It does not accept a limit."
            return "not tested", f"There is no room for {self._low_a + CLEAR_A:g} A just now."
        metering, began = self._session.metering, self._site.elapsed()
        if not (
            yield from self._reads(lambda _: (metering.draw_a or 0) >= self._low_a + CLEAR_A, 30)
        ):
            if metering.read_at is None or metering.read_at < began:
                return "failed", "It reports neither power nor current."
            return "not tested", "The car takes too little. Try one whose battery is emptier."
        self._kw_per_a = metering.power_kw / (metering.draw_a or 1.0)
        return "passed", f"The car drew {metering.draw_a:.1f} A, {metering.power_kw:.1f} kW."

    def _lower(self) -> Step:
        settle_seconds = self._site.config.site.settle_seconds
        # A car that is still following the last reduction would seem quicker than it is.
        yield from self._reads(lambda amps: amps <= self._high_a + FLOWING_A, 30)
        if not (yield from self._limit(self._low_a)):
            return "failed", f"It did not accept {self._low_a:g} A. {self._drew}"
        # Both times are those of messages. When this code gets to look at them is chance.
        metering = self._session.metering
        began = too_high_at = self._session.switching.limit_since

        def follows(amps: float) -> bool:
            nonlocal too_high_at
            if amps > self._low_a + FLOWING_A:
                too_high_at = metering.read_at or began
            return amps <= self._low_a + FLOWING_A

        if not (yield from self._reads(follows, 30, since=began)):
            return "failed", f"It accepted {self._low_a:g} A. {self._drew}"
        seconds = math.ceil((metering.read_at or began) - began)
        text = f"The car was down to {self._low_a:g} A within {seconds} s."
        if too_high_at > began + settle_seconds + 1:
            return "failed", f"{text} Taper allows {settle_seconds:g} s; raise settle_seconds."
        return "passed", text

    def _pause(self) -> Step:
        accepted = yield from self._limit(0.0)
        stopped = accepted and (yield from self._reads(lambda amps: amps < FLOWING_A, 30))
        if self._session.record.stopped:
            return "failed", "The session ended at 0 A. If the car is still there, set autostart."
        if not stopped:
            return "failed", f"It {'accepted' if accepted else 'did not accept'} 0 A. {self._drew}"
        self._metered_at_rest = yield from self._metered()
        return "passed", "No current flowed, and the session went on."

    def _resume(self) -> Step:
        if not (yield from self._limit(self._low_a)):
            return "failed", f"It did not accept {self._low_a:g} A. {self._drew}"
        if not (yield from self._reads(lambda amps: amps >= FLOWING_A, 60)):
            return "failed", "The car did not start again. Some cars fall asleep; try another."
        within = self._amps <= self._low_a + FLOWING_A
        return "passed" if within else "failed", f"{self._drew} Its limit was {self._low_a:g} A."

    def _phases(self) -> Step:
        if (before := self._metered_at_rest) is None:
            return "not tested", "It needs a meter on its circuit or above, and a car that pauses."
        flows = (yield from self._high()) and (yield from self._metered())
        if not flows:
            return "not tested", "The car or the meter did not answer."
        hookup, used = self._connector.charger.hookup, self._session.phases.seen
        seen = {line for line, amps in enumerate(flows) if amps - before[line] > self._amps / 2}
        text = f"The meter saw the car on {_names(seen) or 'no line'}"
        if len(seen) == len(hookup.lines) == len(set(hookup.lines) & seen) == 3:
            return "passed", f"{text}. Only a one-phase car can show their order."
        if not (used or hookup.phases == 1):
            return "not tested", f"{text}, but the charger does not say which phases it uses."
        expected = {hookup.lines[phase] for phase in used or [0]} | set(
            hookup.lines if hookup.across else ()
        )
        if seen == expected or (hookup.no_neutral and expected < seen <= set(hookup.lines)):
            return "passed", f"{text}."
        return "failed", f"{text}, but the site file puts it on {_names(expected)}."

    def _lapse(self) -> Step:
        if self._connector.charger.dialect.moves_default:
            return "failed", "It takes no TxProfile, and no other kind can lapse."
        if not self._connector.account.guarded:
            return "not tested", "With no default under the limit, a lapse would not be safe."
        if not (yield from self._high()) or self._amps < self._default_a + CLEAR_A:
            return "not tested", "The car does not take clearly more than the default."
        self._set(events.Trial(self._high_a, self._high_a, LAPSE_SECONDS, renewed=False))
        began, before_a = self._site.elapsed(), self._amps
        if not (
            yield from self._reads(
                lambda amps: abs(amps - before_a) >= CLEAR_A - 0.5, LAPSE_SECONDS + 15
            )
        ):
            return "failed", f"A limit for {LAPSE_SECONDS} s was still in force later. {self._drew}"
        seconds = math.ceil(self._site.elapsed() - began)
        return "passed", f"A limit for {LAPSE_SECONDS} s had ended within {seconds} s."

    def _default(self) -> Step:
        connector, site = self._connector, self._site
        if not connector.account.guarded:
            return "failed", "It takes no default, or does not clear other profiles."
        if connector.charger.dialect.moves_default:
            return "passed", "Its limits are defaults, and it followed them."
        if not (yield from self._high()):
            return "not tested", "The car did not start again."
        self._set(events.Trial(self._high_a, self._high_a, renewed=False), resend=False)
        criteria = {"connectorId": connector.number, "chargingProfilePurpose": TX}
        calls = site.connections[connector.charger.id].calls
        clearing = site.spawn(
            calls.attempt("ClearChargingProfile", criteria, site.config.site.reply_seconds)
        )
        yield from self._until(clearing.done, ACCEPT_SECONDS)
        if not clearing.done() or commands.status(clearing.result()) != "accepted":
            return "not tested", "It did not clear the session's own limit."
        held = yield from self._reads(lambda amps: amps <= self._default_a + FLOWING_A, 15)
        return "passed" if held else "failed", f"{self._drew} The default is {self._default_a:g} A."

    @property
    def _gone(self) -> bool:
        return self._session.record.stopped is not None or not self._connector.charger.online

    @property
    def _amps(self) -> float:
        """From the power, which every kind of reading shows."""
        return self._session.metering.power_kw / self._kw_per_a

    @property
    def _drew(self) -> str:
        return f"The car drew {self._amps:.1f} A."

    @property
    def _default_a(self) -> float:
        return self._connector.account.default.accepted_a or 0.0

    def _set(self, trial: events.Trial | None, resend: bool = True) -> None:
        self._site.tell(
            events.TrialSet(self._connector.charger.id, self._session.id, trial, resend)
        )

    def _limit(self, amps: float) -> Waiting:
        """Returns whether the charger holds it."""
        self._set(events.Trial(amps, self._high_a))
        connector, seconds = self._connector, ACCEPT_SECONDS + self._site.config.site.settle_seconds

        def holds() -> bool:
            self._ask_for_a_reading()
            delivery = connector.limit_delivery
            settled = not (delivery.in_flight or (delivery.due and amps))
            return settled and abs(connector.limit_a - amps) < 0.2

        return (yield from self._until(holds, seconds))

    def _high(self) -> Waiting:
        yield from self._limit(self._high_a)
        return (yield from self._reads(lambda amps: amps >= self._low_a + CLEAR_A, 30))

    def _reads(
        self, wanted: Callable[[float], bool], seconds: float, since: Elapsed | None = None
    ) -> Waiting:
        """Returns whether a reading after `since`, or from now on, shows that in time."""
        site, metering = self._site, self._session.metering
        seen_at = metering.read_at
        if since is not None and (seen_at or since) > since:
            seen_at = None

        def shown() -> bool:
            nonlocal seen_at
            self._ask_for_a_reading()
            fresh, seen_at = metering.read_at != seen_at, metering.read_at
            return fresh and wanted(self._amps)

        table = site.config.site
        return (
            yield from self._until(shown, seconds + table.settle_seconds + table.reading_seconds)
        )

    def _ask_for_a_reading(self) -> None:
        if self._site.elapsed() >= self._asked_at + ASK_SECONDS:
            self._asked_at = self._site.elapsed()
            connector = self._connector
            self._site.request(Trigger(connector.charger.id, connector.number, "MeterValues"))

    def _metered(self) -> Generator[None, None, list[float] | None]:
        """The nearest meter's next reading, less the other cars."""
        installation, began = self._site.controller.installation, self._site.elapsed()
        above = circuits_above(installation.config, self._connector.charger.table.circuit)
        metered = [name for name in above if name in installation.supply.meters]
        meter = installation.supply.meters[metered[0]] if metered else None
        if meter is None or not (
            yield from self._until(
                lambda: (
                    min(line.read_at for line in installation.supply.meters[metered[0]].lines)
                    > began + 1
                ),
                meter.table.stale_seconds,
            )
        ):
            return None
        amps = [line.read_a for line in installation.supply.meters[metered[0]].lines]
        for other in self._site.controller.sessions.values():
            if other is not self._session:
                for line, turn in other.connector.charger.mount.phasors(
                    metered[0], other.connector.account.car_rows
                ).items():
                    amps[line] -= turn.real * (other.metering.draw_a or 0.0)
        return amps

    def _until(self, condition: Callable[[], bool], seconds: float) -> Waiting:
        deadline = self._site.elapsed() + seconds
        while True:
            yield
            if self._gone or (met := condition()) or self._site.elapsed() > deadline:
                return not self._gone and met


def _about(site: Site, connector: Connector) -> dict[str, Any]:
    """Nothing in it is secret, or names the site or a driver."""
    charger = connector.charger
    return {
        "taper": version("taper-csms"),
        "time": iso(site.now(), site.config.site.zone),
        "connector": connector.number,
        **{name: getattr(charger, name) for name in ("vendor", "model", "firmware")},
        "kind": charger.table.kind,
        "supply": site.config.site.supply,
        "wiring": charger.hookup.name,
        "max_a": charger.hookup.max_a,
        "dialect": asdict(charger.dialect),
        "problems": [],
    }


def _names(lines: set[int]) -> str:
    return ", ".join(f"L{line + 1}" for line in sorted(lines))
