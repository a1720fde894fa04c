"""What phase switching gains on a day whose solar surplus stays under 4 kW."""

import math

from csms.control.series import Series
from simulators.replay.run import replay
from simulators.stay import Stay, park
from simulators.study import Study
from testbed.sites import MONDAY, make_site

MIDNIGHT = MONDAY - 8 * 3600
TARIFF = {"price": 0.30, "export_price": 0.08}


def sunny_day(switching, peak_kw=3.8, need_kwh=18.0):
    """The surplus is half a sine wave from 06:00 to 20:00. One car stays from 08:00 to 18:00."""
    edges = tuple(MIDNIGHT + 300.0 * step for step in range(289))
    hours = [(edge + 150 - MIDNIGHT) / 3600 for edge in edges[:-1]]
    base_kw = tuple(-peak_kw * max(math.sin(math.pi * (hour - 6) / 14), 0) for hour in hours)
    config = make_site(1, each={"phase_switching": switching}, tariff=TARIFF)
    config, parked, _ = park(config, [Stay("car", MONDAY, MONDAY + 10 * 3600, need_kwh)], 16)
    result = replay(Study(config, parked, base_kw=Series(edges, base_kw)), "planned")
    summary = result.summary()
    sun_kwh = (TARIFF["price"] * summary["delivered_kwh"] - summary["cost"]) / (
        TARIFF["price"] - TARIFF["export_price"]
    )
    return summary | {"sun_percent": 100 * sun_kwh / summary["delivered_kwh"]}


if __name__ == "__main__":
    for peak_kw in 2.5, 3.8:
        for switching in False, True:
            day = sunny_day(switching, peak_kw)
            print(
                f"Surplus up to {peak_kw} kW, {'with' if switching else 'without'} switching: "
                f"{day['delivered_kwh']:.1f} kWh, {day['sun_percent']:.0f}% from the sun, "
                f"at a cost of {day['cost']:.2f}, with {day['pauses']} pauses"
            )
