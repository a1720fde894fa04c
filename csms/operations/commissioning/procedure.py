"""What the installer's tests share: one car whose limit is set, and a report.

The steps are a generator that yields whenever it must wait, and the site's tick moves it on.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Mapping
from importlib.metadata import version
from typing import Any, ClassVar, Literal

from csms.config.checks import circuits_above
from csms.config.errors import InputError
from csms.control import events
from csms.control.commands import AskForReading
from csms.control.status.charger import ChargerStatus, ConnectorStatus
from csms.control.timekeeping import LONG_AGO, NEVER, Elapsed, iso
from csms.runtime.site.site import Site

Result = Literal["passed", "failed", "not tested"]
Waiting = Generator[None, None, bool]
LOW_A = 6.0  # the least that IEC 61851 can signal
SAME_A = 0.2  # limits are rounded to tenths
ASK_SECONDS = 2  # between requests for a reading
ACCEPT_SECONDS = 45  # for room to be made, and a charger to answer
FOLLOW_SECONDS = 30  # for a car to follow a limit; IEC 61851 gives it 5
GONE = "The session ended, or the charger went offline."


class Procedure(ABC):
    """It keeps its `report` up to date. Call `advance` until that returns False."""

    titles: ClassVar[Mapping[str, str]]  # by step
    name: ClassVar[str]
    step_a: ClassVar[float]  # from the low limit to the high one

    def __init__(self, site: Site, charger: ChargerStatus, connector: ConnectorStatus) -> None:
        session = connector.session
        if not (session and session.record.may_charge and charger.online):
            raise InputError("plug in a car that wants energy, and start a session, first")
        if connector.occupied_with_a_trial:
            raise InputError("this connector is being tested or switched just now")
        self._site = site
        self._charger = charger
        self._connector = connector
        self._session = session
        self._low_a = max(LOW_A, session.min_a)
        self._high_a = min(self._low_a + self.step_a, charger.hookup.max_a)
        self._kw_per_a = session.kw_per_a
        self._asked_at = LONG_AGO
        above = circuits_above(site.config, charger.table.circuit)
        self._metered_circuits = [name for name in above if name in site.config.meters]
        steps = [
            {"step": name, "title": title, "result": None, "text": None, "time": None}
            for name, title in self.titles.items()
        ]
        self.report: dict[str, Any] = _about(site, charger, connector) | {
            "running": True,
            "steps": steps,
        }
        self._kept_running = False
        self._script = self._run()

    @classmethod
    def key(cls, charger: str) -> str:
        """Under which its latest report is kept. No charger's id has a slash in it."""
        return charger if cls.name == "test" else f"{cls.name}/{charger}"

    def advance(self) -> bool:
        """Returns whether there is more to do."""
        next(self._script, None)
        self._keep()
        return bool(self.report["running"])

    def cancel(self) -> None:
        self._script.close()
        for step in self.report["steps"]:
            if step["result"] is None:
                step.update(result="not tested", text="The test was cancelled.")
        self._end()
        self._keep()

    def _keep(self) -> None:
        """From its first moment, so that no earlier report can be taken for it after a restart."""
        site = self._site
        new = [step for step in self.report["steps"] if step["result"] and not step["time"]]
        for step in new:
            step["time"] = iso(site.clock.now(), site.config.site.zone)
        if new or self._kept_running != self.report["running"]:
            self._kept_running = self.report["running"]
            site.journal.put("test", self.key(self._charger.id), copy.deepcopy(self.report))

    @abstractmethod
    def _steps(self) -> Generator[None, None, None]:
        """Fill in each of the report's steps."""

    def _run(self) -> Generator[None, None, None]:
        for circuit in self._metered_circuits:  # a fault in the wiring must not end the test
            self._site.tell(events.MeterTried(circuit, until=NEVER))
        yield from self._steps()
        self._end()

    def _end(self) -> None:
        for circuit in self._metered_circuits:
            self._site.tell(events.MeterTried(circuit, until=LONG_AGO))
        self._set(None)
        self.report["running"] = False
        self.report["problems"] = self._charger.problems
        results = [step["result"] for step in self.report["steps"]]
        passed = results.count("passed")
        failed = results.count("failed")
        text = f"Its {self.name} has ended: {passed} of {len(results)} steps passed"
        text += f", and {failed} failed."
        if untested := results.count("not tested"):
            text += f" {untested} could not be tested."
        self._site.log("warning" if failed else "info", text, self._charger.id)

    @property
    def _gone(self) -> bool:
        return self._session.record.stopped is not None or not self._charger.online

    @property
    def _amps(self) -> float:
        """From the power, which every kind of reading shows."""
        return self._session.power_kw / self._kw_per_a

    def _set(self, trial: events.Trial | None, resend: bool = True) -> None:
        self._site.tell(events.TrialSet(self._charger.id, self._session.record.id, trial, resend))

    def _limit(self, amps: float) -> Waiting:
        """Returns whether the charger holds it."""
        self._set(events.Trial(amps, self._high_a))
        seconds = ACCEPT_SECONDS + self._site.config.site.settle_seconds

        def holds() -> bool:
            self._ask_for_a_reading()
            delivery = self._connector.delivering
            settled = not (delivery.in_flight or (delivery.due and amps))
            return settled and abs(self._session.limit_a - amps) < SAME_A

        return (yield from self._until(holds, seconds))

    def _reads(
        self, wanted: Callable[[float], bool], seconds: float, since: Elapsed | None = None
    ) -> Waiting:
        """Returns whether a reading after `since`, or from now on, shows that in time."""
        session = self._session
        seen_at = session.read_at
        if since is not None and (seen_at or since) > since:
            seen_at = None

        def shown() -> bool:
            nonlocal seen_at
            self._ask_for_a_reading()
            fresh = session.read_at != seen_at
            seen_at = session.read_at
            return fresh and wanted(self._amps)

        table = self._site.config.site
        return (
            yield from self._until(shown, seconds + table.settle_seconds + table.reading_seconds)
        )

    def _ask_for_a_reading(self) -> None:
        if self._site.clock.elapsed() >= self._asked_at + ASK_SECONDS:
            self._asked_at = self._site.clock.elapsed()
            ask = AskForReading(self._connector.number)
            self._site.spawn(self._site.attempt(self._charger.id, ask))

    def _until(self, condition: Callable[[], bool], seconds: float) -> Waiting:
        deadline = self._site.clock.elapsed() + seconds
        while True:
            yield
            if self._gone or (met := condition()) or self._site.clock.elapsed() > deadline:
                return not self._gone and met


def as_shown(report: dict[str, Any], *, running: bool) -> dict[str, Any]:
    """With its verdict. One that was stored as running, and is not, was cut off by a restart."""
    cut_off = {"result": "not tested", "text": "The server stopped during the test."}
    steps = [step if running or step["result"] else step | cut_off for step in report["steps"]]
    results = {step["result"] for step in steps}
    if running:
        result = None
    elif "failed" in results:
        result = "failed"
    else:
        result = results.pop() if len(results) == 1 else "partly tested"
    return report | {"running": running, "result": result, "steps": steps}


def _about(site: Site, charger: ChargerStatus, connector: ConnectorStatus) -> dict[str, Any]:
    """Nothing in it is secret, or names the site or a driver."""
    return {
        "taper": version("taper-csms"),
        "time": iso(site.clock.now(), site.config.site.zone),
        "connector": connector.number,
        **charger.identity._asdict(),
        "kind": charger.table.kind,
        "supply": site.config.site.supply,
        "wiring": charger.hookup.name,
        "max_a": charger.hookup.max_a,
        "dialect": dict(charger.dialect),
        "problems": [],
    }


def line_names(lines: set[int]) -> str:
    return ", ".join(f"L{line + 1}" for line in sorted(lines))
