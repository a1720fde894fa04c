"""Finished sessions as rows. There may be hundreds of thousands, so they are plain lists."""

from collections.abc import Iterable, Iterator
from datetime import tzinfo
from typing import Any, Protocol

import msgspec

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


class _Register(msgspec.Struct):
    last_wh: float | None


class _State(msgspec.Struct):
    """All that is read of a session's state. To skip the rest is far quicker."""

    register: _Register
    driver: str | None = None
    currency: str | None = None
    meter_stop_wh: float | msgspec.UnsetType | None = msgspec.UNSET


_read_state = msgspec.json.Decoder(_State).decode


class Adding(Protocol):
    """A total."""

    def add(self, kwh: float, cost: float | None, currency: str | None) -> None: ...


def rows(
    found: Iterable[Any], zone: tzinfo, currency: str, total: Adding | None
) -> Iterator[ExportedRow]:
    """From those of `store.queries.export_page`."""
    for (
        number, charger, connector, tag, started, stopped, kwh, departure, stated_kwh, cost,
        estimated, start_wh, text,
    ) in found:  # fmt: skip
        state = _read_state(text)
        if total:
            total.add(kwh, cost, state.currency)
        if (stop_wh := state.meter_stop_wh) is msgspec.UNSET:
            last_wh = None if estimated else state.register.last_wh
            stop_wh = earlier_meter_stop_wh(start_wh, last_wh, kwh)
        yield [
            number, charger, connector, tag, started and iso(started, zone),
            stopped and iso(stopped, zone), round(kwh, PLACES), departure and iso(departure, zone),
            stated_kwh, cost and round(cost, PLACES), estimated, state.driver or "",
            start_wh, stop_wh, state.currency or currency,
        ]  # fmt: skip


def total_row(total: View) -> ExportedRow:
    return ["Total", *(total.get(name) for name in COLUMNS[1:])]
