"""What the controller does about its meters: it follows their room, and asks for what they need."""

from csms.control.chargers.installation import Installation
from csms.control.commands import AskForReading
from csms.control.sessions.transactions import Transactions
from csms.control.timekeeping import LONG_AGO, Elapsed, Instant

# Cars are asked for readings ahead of their time only if that could free this much,
WORTH_ASKING_A = 2.0
WORTH_ASKING_SHARE = 0.03  # and this share of the limit,
ASK_SECONDS = 3.0  # and no more often than this,
ASK_SECONDS_A_CAR = 0.2  # or than this for each of them
QUICK_ASKS = 4  # in a row, after which each waits longer


class Meters:
    """Call `look` after every event."""

    def __init__(self, installation: Installation, transactions: Transactions) -> None:
        self._installation = installation
        self._transactions = transactions
        self._agenda = installation.agenda
        self._seen: object = None
        self._room: object = None
        self._states: dict[str | None, str] = {}  # what was last logged of each
        self._stuck: dict[str | None, object] = {}
        self._asked: dict[str | None, tuple[Elapsed, int]] = {}  # when next, and how often so far

    def look(self, now: Instant) -> None:
        safety = self._installation.safety
        meters = safety.supply.meters
        checks = [safety.check(circuit) for circuit in meters]
        if (meters, checks) == self._seen:
            return
        self._seen = meters, checks
        states = [(meter.trust.fault, meter.silent(now.elapsed)) for meter in meters.values()]
        if (room := (safety.supply.capacity_a(now), checks, states)) != self._room:
            self._room = room
            self._agenda.reallocate()

    def ask_for_readings(self, circuit: str | None, now: Elapsed) -> None:
        installation = self._installation
        ask_at, times = self._asked.get(circuit, (LONG_AGO, 0))
        if circuit not in installation.supply.meters or now < ask_at:
            return
        wiring = installation.supply.wiring
        limit_a = wiring.rows[wiring.line_rows[circuit][0][0]].limit_a
        awaited = installation.safety.awaited(
            circuit, max(WORTH_ASKING_A, WORTH_ASKING_SHARE * limit_a)
        )
        if not awaited:
            return
        times = times + 1 if now < ask_at + installation.site.reading_seconds else 1
        seconds = max(ASK_SECONDS, ASK_SECONDS_A_CAR * len(awaited)) * max(times - QUICK_ASKS, 1)
        if installation.site.reading_seconds <= 2 * seconds:
            self._asked[circuit] = now + installation.site.reading_seconds, 0
            return
        self._asked[circuit] = now + seconds, times
        for name, index in sorted(awaited):
            connector = installation.chargers[name].connectors[index]
            if connector.charger.online and (session := self._transactions.on(connector)):
                session.metering.triggered = True
                self._agenda.command(name, AskForReading(connector.number))

    def tell_changes(self, now: Elapsed) -> bool:
        """Log them. Returns whether a meter has lost or regained trust, or shown life."""
        trust_changed = False
        for circuit, meter in self._installation.supply.meters.items():
            trust_changed |= meter.trust.stuck != self._stuck.get(circuit, ())
            self._stuck[circuit] = meter.trust.stuck
            fault = meter.trust.fault
            state = "distrusted" if fault else "silent" if meter.silent(now) else "read"
            if state == (before := self._states.get(circuit, "read")):
                continue
            self._states[circuit] = state
            self._agenda.plan_due = True
            self._room = None
            trust_changed |= "distrusted" in (state, before)
            place = f" on {circuit}" if circuit else ""
            if fault:
                text = f"The meter{place} is distrusted: the chargers share blind_limit_a. {fault}"
                self._agenda.log("warning", text)
            elif state == "silent":
                text = f"No reading from the meter{place}: the chargers share blind_limit_a."
                self._agenda.log("warning", text)
            elif before == "distrusted":
                self._agenda.log("info", f"The meter{place} is trusted again.")
            else:
                self._agenda.log("info", f"The meter{place} is being read.")
        return trust_changed
