"""Charging profiles as a charger keeps and applies them (sections 3.13, 5.5 and 5.16)."""

import math
from collections.abc import Iterator, Set
from datetime import datetime

from simulators.charger import Payload
from simulators.charger.quirks import Quirk
from simulators.mains import BATTERY_V, Feed

TX, DEFAULT, MAXIMUM = "TxProfile", "TxDefaultProfile", "ChargePointMaxProfile"


class Installed:
    def __init__(self, connector: int, profile: Payload, quirks: Set[Quirk]) -> None:
        self.connector, self.profile = connector, profile
        self.id: int = profile["chargingProfileId"]
        self.purpose: str = profile["chargingProfilePurpose"]
        self.level: int = profile["stackLevel"]
        schedule, relative = (
            profile["chargingSchedule"],
            profile["chargingProfileKind"] == "Relative",
        )
        self.in_watts: bool = schedule["chargingRateUnit"] == "W"
        self._periods = sorted(schedule["chargingSchedulePeriod"], key=lambda p: -p["startPeriod"])
        self._start = None if relative else _time(schedule.get("startSchedule"))
        self._valid_from = _time(profile.get("validFrom"))
        self._valid_to = None if Quirk.IGNORES_VALID_TO in quirks else _time(profile.get("validTo"))
        self._duration = None if Quirk.IGNORES_DURATION in quirks else schedule.get("duration")

    def period(self, now: float, began: float) -> Payload | None:
        """None where the profile says nothing. `began` is the start of the transaction."""
        if self._valid_from is not None and now < self._valid_from:
            return None
        if self._valid_to is not None and now >= self._valid_to:
            return None
        elapsed = now - (began if self._start is None else self._start)
        if self.profile["chargingProfileKind"] == "Recurring" and elapsed > 0:
            elapsed %= 86400 * (7 if self.profile.get("recurrencyKind") == "Weekly" else 1)
        if self._duration is not None and elapsed >= self._duration:
            return None
        return next((each for each in self._periods if each["startPeriod"] <= elapsed), None)

    def edges(self, began: float) -> Iterator[float]:
        """The times at which it may change, unless it recurs."""
        start = began if self._start is None else self._start
        yield from (start + each["startPeriod"] for each in self._periods)
        yield from (time for time in (self._valid_from, self._valid_to) if time is not None)
        if self._duration is not None:
            yield start + self._duration


InForce = tuple[Installed, Payload]  # a profile and its present period


class Profiles:
    def __init__(self, feed: Feed, quirks: Set[Quirk] = frozenset()) -> None:
        self._feed, self._quirks = feed, quirks
        self.installed: list[Installed] = []

    def set(self, connector: int, profile: Payload) -> None:
        new, anywhere = (
            Installed(connector, profile, self._quirks),
            Quirk.REPLACES_BY_LEVEL in self._quirks,
        )

        def replaced(old: Installed) -> bool:
            same_level = (old.purpose, old.level) == (new.purpose, new.level)
            return old.id == new.id or (same_level and (anywhere or old.connector == connector))

        self.installed = [*(old for old in self.installed if not replaced(old)), new]

    def clear(self, criteria: Payload) -> bool:
        def matches(each: Installed) -> bool:
            if "id" in criteria:
                return bool(each.id == criteria["id"])
            own = {
                "connectorId": each.connector,
                "chargingProfilePurpose": each.purpose,
                "stackLevel": each.level,
            }
            return all(own[key] == value for key, value in criteria.items())

        before = len(self.installed)
        self.installed = [each for each in self.installed if not matches(each)]
        return len(self.installed) < before

    def connector_a(
        self, connector: int, now: float, began: float, car_phases: int = 1, new_car: bool = False
    ) -> float:
        return self._amps(self._for_connector(connector, now, began, new_car), car_phases)

    def number_phases(self, connector: int, now: float, began: float) -> int:
        found = self._for_connector(connector, now, began, False)
        return int(found[1].get("numberPhases", 3)) if found else 3

    def charger_a(self, now: float, car_phases: int = 1) -> float:
        """For all connectors together."""
        return self._amps(self._prevailing([(MAXIMUM, 0)], now, now), car_phases)

    def _for_connector(
        self, connector: int, now: float, began: float, new_car: bool
    ) -> InForce | None:
        """The TxProfile, else the connector's default, else the charger's."""
        stacks = [[(DEFAULT, connector)], [(DEFAULT, 0)]]
        if Quirk.ONE_STACK_OF_DEFAULTS in self._quirks:
            stacks = [[(DEFAULT, connector), (DEFAULT, 0)]]
        for places in stacks if new_car else [[(TX, connector)], *stacks]:
            if found := self._prevailing(places, now, began):
                return found
        return None

    def _prevailing(
        self, places: list[tuple[str, int]], now: float, began: float
    ) -> InForce | None:
        stack = [each for each in self.installed if (each.purpose, each.connector) in places]
        for each in sorted(stack, key=lambda each: (-each.level, -each.connector)):
            if (period := each.period(now, began)) is not None:
                return each, period
        return None

    def _amps(self, found: InForce | None, car_phases: int) -> float:
        if found is None:
            return math.inf
        (profile, period), feed = found, self._feed
        limit, phases = float(period["limit"]), period.get("numberPhases", 3)
        if feed.dc:
            return limit * (1 if profile.in_watts else BATTERY_V) / feed.watts_per_a(feed.phases)
        if Quirk.WATTS_ON_PHASES_IN_USE in self._quirks:
            phases = car_phases
        elif Quirk.WATTS_ON_ALL_PHASES in self._quirks:
            phases = feed.phases
        return limit / feed.watts_per_a(phases) if profile.in_watts else limit


def _time(text: str | None) -> float | None:
    return datetime.fromisoformat(text).timestamp() if text else None
