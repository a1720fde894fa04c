"""A meter's numbers as the current on each line, however they reached Taper."""

from collections.abc import Sequence

from csms.config.errors import InputError
from csms.config.meter import MeterTable
from csms.config.site import SiteTable
from csms.control.events import MeterKind, MeterRead

HIGHEST_A = 1e5  # more than any site's connection carries
LEAST_EXPORT_SHARE = 0.1  # a current with less of itself in its power is not being exported


def meter_read(
    site: SiteTable,
    circuit: str | None,
    meter: MeterTable,
    values: Sequence[float | None],
    unit: str | None = None,
) -> MeterRead:
    """One value in amps stands for the busiest line, and one in watts for all lines together."""
    unit = unit or meter.unit
    per_a = {"A": 1.0, "W": site.line_volts, "kW": site.line_volts / 1000}[unit]
    scaled = zip(values[: site.lines], meter.scales, strict=False)
    amps = [value and value * scale / per_a for value, scale in scaled]
    if not all(abs(each or 0.0) <= HIGHEST_A for each in amps):  # so too for NaN
        raise InputError("its value is not a possible current")
    if len(amps) == site.lines:
        by_line = tuple(amps[meter.wired_lines.index(line)] for line in range(site.lines))
        return MeterRead(by_line, circuit, MeterKind.CURRENT if unit == "A" else MeterKind.POWER)
    if unit == "A":
        return MeterRead((amps[0],) * site.lines, circuit, MeterKind.BUSIEST_CURRENT)
    mean_a = amps[0] and amps[0] / site.lines
    return MeterRead((mean_a,) * site.lines, circuit, MeterKind.TOTAL_POWER)


def signed_a(amps: float, power: float, full_power: float | None = None) -> float:
    """A current with the sign of its power. `full_power` is that at a power factor of 1."""
    exports = power < -LEAST_EXPORT_SHARE * (full_power or 0.0)
    return -abs(amps) if exports else abs(amps)
