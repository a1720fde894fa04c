"""How a vehicle stands, in the words that the readiness page and the alerts share."""

from csms.control.status.readiness import Standing, Vehicle
from csms.control.timekeeping import clock_words
from csms.runtime.site.site import Site
from optimizer.live.problem import SHORT_KWH


class VehicleWords:
    """Of one vehicle, as it stands now."""

    def __init__(self, site: Site, vehicle: Vehicle) -> None:
        self._site = site
        self._vehicle = vehicle
        session = vehicle.session
        self._car = site.status().present_car(session.id) if session else None
        driver = site.tags.get(vehicle.tag).driver
        # A stranger's tag is a key, and says nothing to whoever reads the alert.
        by_place = f"The car on {session.charger}" if session and vehicle.shares_tag else None
        self.name = driver or by_place or vehicle.tag
        self._leaves = self._clock(vehicle.departure)

    def standing(self) -> str:
        vehicle = self._vehicle
        name = self.name
        match vehicle.standing:
            case Standing.MISSING:
                needs = f", and needs {vehicle.target_kwh:g} kWh" if vehicle.target_kwh else ""
                since = f" since {self._clock(left)}" if (left := vehicle.unplugged_at) else ""
                return f"{name} has not been plugged in{since}. It leaves at {self._leaves}{needs}."
            case Standing.DUE:
                by = self._clock(vehicle.missed_at or vehicle.departure)
                return f"{name} has not come yet, and is missed from {by}."
            case Standing.IDLE:
                return (
                    f"{name} is plugged in{self._place} but takes nothing. It has {self._had}, and "
                    f"leaves at {self._leaves}. {self._reason}"
                ).strip()
            case Standing.SHORT if self._car:
                return (
                    f"{name} will leave short. It will have about {vehicle.expected_kwh:.0f} of "
                    f"{vehicle.target_kwh:.0f} kWh{self._place} by {self._leaves}. {self._reason}"
                ).strip()
            case Standing.SHORT | Standing.UNKNOWN if not self._car:
                return f"{name} was unplugged with {self._had}. It leaves at {self._leaves}."
            case Standing.ON_TIME if vehicle.expected_kwh != vehicle.target_kwh:
                return f"{name} seems nearly full: its power has begun to fall, with {self._had}."
            case Standing.ON_TIME:
                return f"{name} should have its {vehicle.target_kwh:.0f} kWh by {self._leaves}."
            case Standing.READY:
                lacking_kwh = (vehicle.target_kwh or 0.0) - (vehicle.had_kwh or 0.0)
                if vehicle.target_kwh is None or lacking_kwh >= SHORT_KWH:
                    return f"{name} seems full: it stopped by itself with {self._had}."
                return f"{name} is ready, with {vehicle.had_kwh:.0f} kWh."
        why = "Nobody has said what it needs." if vehicle.target_kwh is None else self._reason
        return f"It is not known whether {name} will be ready by {self._leaves}. {why}".strip()

    @property
    def _had(self) -> str:
        vehicle = self._vehicle
        target = f" of {vehicle.target_kwh:.0f}" if vehicle.target_kwh else ""
        return f"{vehicle.had_kwh or 0.0:.0f}{target} kWh"

    @property
    def _place(self) -> str:
        return f" at {self._car.record.charger}" if self._car else ""

    @property
    def _reason(self) -> str:
        return self._car.reason if self._car else ""

    def _clock(self, time: float) -> str:
        return clock_words(time, self._site.clock.now(), self._site.config.site.zone)
