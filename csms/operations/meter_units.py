"""A meter's numbers as the current on each line, however they reached Taper."""

from csms.config.errors import InputError
from csms.config.meter import MeterTable
from csms.config.site import SiteTable
from csms.control.events import MeterRead

HIGHEST_A = 1e5  # more than any site's connection carries


def meter_read(
    site: SiteTable, circuit: str | None, meter: MeterTable, values: list[float | None]
) -> MeterRead:
    """One value in amps stands for the busiest line, and one in watts for all lines together."""
    per_a = {"A": 1.0, "W": site.line_volts, "kW": site.line_volts / 1000}[meter.unit]
    amps = [value and value / per_a for value in values]
    if not all(abs(each or 0.0) <= HIGHEST_A for each in amps):  # so too for NaN
        raise InputError("its value is not a possible current")
    if len(amps) > 1:
        return MeterRead(
            tuple(amps[: site.lines]), circuit, "current" if meter.unit == "A" else "power"
        )
    if meter.unit == "A":
        return MeterRead((amps[0],) * site.lines, circuit)
    return MeterRead((amps[0] and amps[0] / site.lines,) * site.lines, circuit, "total")
