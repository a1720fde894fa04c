"""How a car's highest power falls as it fills: the least of a few straight lines.

The paper's battery has one line. A car on DC follows a concave curve, which takes several.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.battery import Battery

# The share of its peak power that a car takes on DC, by state of charge. Fitted to the median of
# the 113 measured curves in Open EV Data (Niklas Hösl, MIT), as is the peak for a battery's size.
DC_CURVE = ((0.0, 1.0), (0.38, 1.0), (0.8, 0.48), (1.0, 0.12))
DC_PEAK_KW_PER_KWH = 1.7


class Line(NamedTuple):
    """At most `kw`, less `slope` for each further kWh: the paper's α and β."""

    kw: float
    slope: float


Taper = tuple[Line, ...]  # empty for a car that does not taper
NO_LINE = Line(kw=math.inf, slope=0.0)


def of_battery(battery: Battery, soc: float) -> Taper:
    return (Line(battery.cap_kw(soc), battery.taper_kw_per_kwh),)


def on_dc(peak_kw: float, capacity_kwh: float, soc: float) -> Taper:
    return through(dc_curve(peak_kw, capacity_kwh, soc))


def dc_curve(peak_kw: float, capacity_kwh: float, soc: float) -> list[tuple[float, float]]:
    """Points of the kWh from now, and the highest kW."""
    return [((at - soc) * capacity_kwh, share * peak_kw) for at, share in DC_CURVE]


def dc_share(soc: float) -> float:
    """Of its peak power."""
    return cap_kw(through(DC_CURVE), after_kwh=soc)


def through(points: Sequence[Sequence[float]]) -> Taper:
    """The lines between points of kWh and kW."""
    lines = []
    for (kwh, kw), (next_kwh, next_kw) in pairwise(points):
        slope = (kw - next_kw) / (next_kwh - kwh)
        lines.append(Line(kw + slope * kwh, slope))
    return tuple(lines)


def cap_kw(taper: Taper, after_kwh: float = 0.0) -> float:
    return min((line.kw - line.slope * after_kwh for line in taper), default=math.inf)


def as_arrays(tapers: Sequence[Taper]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The kW and the slopes, each as cars × lines."""
    width = max([1, *map(len, tapers)])
    padded = [(*taper, *[NO_LINE] * (width - len(taper))) for taper in tapers]
    lines = np.array(padded, np.float64).reshape(len(tapers), width, 2)
    return lines[:, :, 0].copy(), lines[:, :, 1].copy()
