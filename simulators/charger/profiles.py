"""Charging profiles as a charger keeps and applies them (sections 3.13, 5.5 and 5.16)."""

import math
from dataclasses import dataclass
from datetime import datetime

from csms.gateway.schemas import Payload

TX, DEFAULT, MAXIMUM = "TxProfile", "TxDefaultProfile", "ChargePointMaxProfile"


@dataclass(frozen=True)
class Installed:
    connector: int
    profile: Payload

    @property
    def purpose(self) -> str:
        return str(self.profile["chargingProfilePurpose"])

    @property
    def level(self) -> int:
        return int(self.profile["stackLevel"])

    def limit_a(self, now: float, began: float, voltage: float) -> float | None:
        """None where the profile says nothing. `began` is the start of the transaction."""
        profile, schedule = self.profile, self.profile["chargingSchedule"]
        if (
            not _time(profile.get("validFrom"), -math.inf)
            <= now
            < _time(profile.get("validTo"), math.inf)
        ):
            return None
        kind = profile["chargingProfileKind"]
        elapsed = now - (
            began if kind == "Relative" else _time(schedule.get("startSchedule"), began)
        )
        if kind == "Recurring" and elapsed > 0:
            elapsed %= 86400 * (7 if profile.get("recurrencyKind") == "Weekly" else 1)
        periods = [p for p in schedule["chargingSchedulePeriod"] if p["startPeriod"] <= elapsed]
        if not periods or elapsed >= schedule.get("duration", math.inf):
            return None
        period = max(periods, key=lambda period: period["startPeriod"])
        in_watts = schedule["chargingRateUnit"] == "W"
        return float(period["limit"] / (voltage * period.get("numberPhases", 3) if in_watts else 1))


class Profiles:
    def __init__(self, voltage: float) -> None:
        self._voltage = voltage
        self.installed: list[Installed] = []

    def set(self, connector: int, profile: Payload) -> None:
        new = Installed(connector, profile)
        self.installed = [
            old
            for old in self.installed
            if old.profile["chargingProfileId"] != profile["chargingProfileId"]
            and (old.connector, old.purpose, old.level) != (connector, new.purpose, new.level)
        ]
        self.installed.append(new)

    def clear(self, criteria: Payload) -> bool:
        def matches(each: Installed) -> bool:
            if "id" in criteria:
                return bool(each.profile["chargingProfileId"] == criteria["id"])
            own = {
                "connectorId": each.connector,
                "chargingProfilePurpose": each.purpose,
                "stackLevel": each.level,
            }
            return all(own[key] == value for key, value in criteria.items())

        before = len(self.installed)
        self.installed = [each for each in self.installed if not matches(each)]
        return len(self.installed) < before

    def connector_a(self, connector: int, now: float, began: float) -> float:
        """The TxProfile, else the connector's default, else the charger's."""
        for purpose, place in (TX, connector), (DEFAULT, connector), (DEFAULT, 0):
            if (amps := self._prevailing(purpose, place, now, began)) is not None:
                return amps
        return math.inf

    def charger_a(self, now: float) -> float:
        """For all connectors together."""
        amps = self._prevailing(MAXIMUM, 0, now, now)
        return math.inf if amps is None else amps

    def _prevailing(self, purpose: str, connector: int, now: float, began: float) -> float | None:
        stack = [p for p in self.installed if p.connector == connector and p.purpose == purpose]
        for each in sorted(stack, key=lambda each: -each.level):
            if (amps := each.limit_a(now, began, self._voltage)) is not None:
                return amps
        return None


def _time(text: str | None, otherwise: float) -> float:
    return datetime.fromisoformat(text).timestamp() if text else otherwise
