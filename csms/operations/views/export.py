"""Finished sessions as rows. There may be hundreds of thousands, so they are plain lists."""

from collections.abc import Iterable, Iterator
from datetime import tzinfo
from typing import Any, Protocol

from csms.control.timekeeping import iso
from csms.operations.views import View
from csms.operations.views.months import PLACES
from csms.store.records import earlier_meter_stop_wh

COLUMNS = (
    "id", "charger", "connector", "driver", "arrival", "departure", "energy_kwh",
    "stated_departure", "stated_kwh", "cost", "estimated", "driver_name", "meter_start_wh",
    "meter_stop_wh", "currency",
)  # fmt: skip
ExportedRow = list[Any]


class Adding(Protocol):
    """A total."""

    def add(self, kwh: float, cost: float | None, currency: str | None) -> None: ...


def rows(
    found: Iterable[Any], zone: tzinfo, currency: str, total: Adding | None
) -> Iterator[ExportedRow]:
    """From the columns of `store.queries.EXPORTED`."""
    for (
        number, charger, connector, tag, started, stopped, kwh, departure, stated_kwh, cost,
        estimated, start_wh, state,
    ) in found:  # fmt: skip
        if total:
            total.add(kwh, cost, state.get("currency"))
        stop_wh = state.get("meter_stop_wh")
        if "meter_stop_wh" not in state and not estimated:
            stop_wh = earlier_meter_stop_wh(state, start_wh, kwh)
        yield [
            number, charger, connector, tag, started and iso(started, zone),
            stopped and iso(stopped, zone), round(kwh, PLACES), departure and iso(departure, zone),
            stated_kwh, cost and round(cost, PLACES), estimated, state.get("driver") or "",
            start_wh, stop_wh, state.get("currency") or currency,
        ]  # fmt: skip


def total_row(total: View) -> ExportedRow:
    return ["Total", *(total.get(name) for name in COLUMNS[1:])]
