"""A simulated charger of either protocol."""

import math
from collections.abc import Callable, Iterable, Sequence

from csms.config.site import ChargerTable, SiteTable
from simulators.charger.firmware import Firmware
from simulators.charger.quirks import Quirk
from simulators.charger.station import Station
from simulators.charger.v201.firmware import Firmware201
from simulators.charger.v201.quirks import Quirk201
from simulators.charger.v201.station import Station201

AnyQuirk = Quirk | Quirk201
QUIRKS: dict[str, AnyQuirk] = {str(each): each for each in Quirk}
QUIRKS |= {str(each): each for each in Quirk201}


def make_station(
    table: ChargerTable,
    site: SiteTable,
    now: Callable[[], float],
    quirks: Iterable[AnyQuirk] = (),
    *,
    ocpp201: bool = False,
) -> Station:
    if ocpp201:
        return Station201(table, site, now, Firmware201, quirks)
    return Station(table, site, now, Firmware, [q for q in quirks if isinstance(q, Quirk)])


def share_of(tables: Sequence[ChargerTable], share: float) -> set[str]:
    """So many of their ids, spread evenly, from the first on."""
    return {
        table.id
        for count, table in enumerate(tables)
        if math.ceil((count + 1) * share - 1e-9) > math.ceil(count * share - 1e-9)
    }
