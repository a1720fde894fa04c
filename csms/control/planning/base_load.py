"""The building's own load, less its solar panels."""

from csms.control.chargers.installation import Installation
from csms.control.series import Series


class BaseLoad:
    def __init__(self, installation: Installation) -> None:
        self._installation = installation
        self.solar_kw = Series()

    def kw(self, time: float, now: float) -> float:
        """As it is now, but for the change in the sun."""
        sun_kw = self.solar_kw.at(time) or 0.0
        meter = self._installation.supply.meters.get(None)
        if meter is None or meter.blind(now):
            return -sun_kw
        building_kw = sum(meter.building_a) * self._installation.site.line_volts / 1000
        return building_kw + (self.solar_kw.at(now) or 0.0) - sun_kw
