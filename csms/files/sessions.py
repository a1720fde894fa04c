"""A sessions file. docs/reference/sessions-files.md lists what is understood."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from pathlib import Path
from typing import NamedTuple

from csms.config.errors import InputError, suggest
from csms.config.text import printable
from csms.files import acn, columns
from csms.files.numbers import ENERGY, POWER, SHARE, number_reader
from csms.files.table import NoColumnError, Table, first_cells, read_table
from csms.files.times import TimeReader

MAX_KWH, MAX_DAYS = 2000, 366
REQUIRED = "arrival", "departure", "energy_kwh"
REGISTER = ENERGY | {"": 0.001}  # OCPP counts in Wh
HEADERS = {
    field: names.split()
    for field, names in {
        "arrival": "arrival arrivaltime arrived started start starttime startdate startdatetime "
        "startplugin plugin plugintime pluggedin connectiontime connecttime connected sessionstart "
        "chargingstart transactionstart begin",
        "departure": "stopped departure departuretime departed end endtime enddate enddatetime "
        "endplugout plugout plugouttime unplugged unplugtime disconnecttime disconnectiontime "
        "disconnected sessionend chargingend transactionstop stop stoptime",
        "stated_departure": "stateddeparture estimateddeparture requesteddeparture",
        "stated_kwh": "stated statedenergy requestedenergy energyrequested kwhrequested requested",
        "capacity_kwh": "capacity batterycapacity battery",
        "energy_kwh": "energy deliveredenergy energydelivered kwhdelivered delivered el "
        "totalenergy chargedenergy energycharged energyconsumed consumption charged kwh wh",
        "id": "id sessionid session transactionid transactionpk",
        "driver": "driver driverid userid user idtag tag rfid",
        "charger": "charger chargerid stationid station chargepoint chargepointid evseid "
        "chargeboxid",
        "max_kw": "max maxpower",
        "phases": "phases",
        "soc": "soc stateofcharge initialsoc startsoc arrivalsoc",
        "claimed": "claimed",
        "habit": "habit",
        "arrival_date": "startdate arrivaldate",
        "departure_date": "enddate stopdate departuredate",
        "meter_start": "",
        "meter_stop": "",
    }.items()
}
# The units that a column may have, and the range of its values.
NUMBERS: dict[str, tuple[Mapping[str, float], float, float]] = {
    "energy_kwh": (ENERGY, 0, MAX_KWH),
    "stated_kwh": (ENERGY, 0, MAX_KWH),
    "capacity_kwh": (ENERGY, 1, MAX_KWH),
    "max_kw": (POWER, 0.1, 2000),
    "phases": ({"": 1}, 1, 3),
    "soc": (SHARE, 0, 1),
    "meter_start": (REGISTER, 0, 10**10),
    "meter_stop": (REGISTER, 0, 10**10),
}


@dataclass(frozen=True)
class Dialect:
    """What the user has said about how to read files."""

    zone: tzinfo = UTC
    dates: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, str] = field(default_factory=dict)


class Row(NamedTuple):
    """One session. Each figure is None, and each text empty, where the file does not have it."""

    id: str
    row: int  # from 0
    arrival: float
    departure: float
    energy_kwh: float
    driver: str
    charger: str
    max_kw: float | None
    phases: int | None
    soc: float | None
    capacity_kwh: float | None
    stated_departure: float | None
    stated_kwh: float | None
    habit: str


@dataclass(frozen=True)
class Skipped:
    """A row that cannot be used."""

    line: int
    cause: str
    arrival: float | None
    wrong: bool  # a value is there but cannot be right, as opposed to missing


@dataclass
class SessionsFile:
    """What a file says, and what of it was not understood."""

    rows: list[Row] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    repeated_hours: int = 0
    recognised: dict[str, str] = field(default_factory=dict)  # titles that were not known, by field


class MissingError(ValueError):
    """A cell that is needed is empty."""


def read_rows(
    path: Path, data: bytes, dialect: Dialect, habits: Collection[str] | None = None
) -> SessionsFile:
    """The path is only a name. A row's habit must be one of `habits`, if they are given."""
    for name in dialect.columns:
        if name not in HEADERS:
            raise InputError(f"--column: there is no field {name!r}{suggest(name, HEADERS)}")
    filters = {f"where {title}": title for title in dialect.where}
    # A column that is filtered on may be a field as well, so it is matched apart.
    data = acn.as_csv(path, data)
    kept = read_table(path, {}, [], filters, data) if filters else None
    table, recognised = _table(path, data, dialect.columns)
    wanted = set(table.lines)
    if kept:
        for name, title in filters.items():
            cells, value = kept.columns[name].cells, dialect.where[title]
            wanted &= {
                n for n, c in zip(kept.lines, cells, strict=True) if c.lower() == value.lower()
            }
            if not wanted:
                raise InputError(
                    f"{path}: no row has {title} = {value!r}{suggest(value, set(cells))}"
                )

    reader = _RowReader(table, dialect, habits)
    sessions = SessionsFile(recognised=recognised)
    ids = Counter[str]()
    for index, line in enumerate(table.lines):
        if line not in wanted:
            continue
        name = printable(reader.text("id", index), 100) or str(index + 1)
        ids[name] += 1
        arrival = None
        try:
            arrival = reader.needed("arrival", index, reader.time)
            sessions.rows.append(
                reader.row(index, name if ids[name] == 1 else f"{name}#{ids[name]}", arrival)
            )
        except ValueError as error:
            wrong = not isinstance(error, MissingError)
            sessions.skipped.append(Skipped(line, str(error), arrival, wrong))
    sessions.repeated_hours = reader.times.repeated_hours
    return sessions


def _table(path: Path, data: bytes, chosen: Mapping[str, str]) -> tuple[Table, dict[str, str]]:
    """A known header is believed if its values fit. The other columns are recognised."""

    def read(
        required: Sequence[str], named: Mapping[str, str], titles: Sequence[str] = ()
    ) -> Table:
        table = read_table(path, HEADERS, required, named, data, titles)
        for name in columns.TIMES:
            if name in table.columns and f"{name}_date" in table.columns:
                columns.join_day_and_time(table.columns[f"{name}_date"], table.columns[name])
        return table

    def believed(table: Table) -> dict[str, str]:
        return {
            name: column.title
            for name, column in table.columns.items()
            if name in chosen or name not in REQUIRED or columns.holds(name, column.cells)
        }

    try:
        exact = read(REQUIRED, chosen)
        if believed(exact).keys() >= set(REQUIRED):
            return exact, {}
        failure = None
    except NoColumnError as error:
        exact, failure = None, error
    sample = first_cells(path, data)
    try:
        if not sample:
            raise failure or InputError(path)
        known = believed(exact or read([], chosen, titles=list(sample)))
        recognised = columns.recognise(path, sample, known)
    except InputError:
        if exact is None:
            raise
        return exact, {}  # its rows will say what is wrong with them
    settled = {name: title for name, title in known.items() if name in (*REQUIRED, *chosen)}
    table = read([], settled | recognised)
    for name, title in recognised.items():
        if "wh" in columns.words_of(title).split():
            table.columns[name] = replace(table.columns[name], unit="wh")
    if "energy_kwh" not in settled | recognised:
        table.columns.pop("energy_kwh", None)
    return table, recognised


class _RowReader:
    def __init__(self, table: Table, dialect: Dialect, habits: Collection[str] | None) -> None:
        self._table = table
        self._habits = habits
        columns = table.columns
        timed = [columns[f] for f in ("arrival", "departure", "stated_departure") if f in columns]
        cells = (cell for column in timed for cell in column.cells)
        self.times = TimeReader(table.path, cells, dialect.zone, dialect.dates)
        self._numbers = {
            name: number_reader(table.path, columns[name], units, dialect.decimal)
            for name, (units, _, _) in NUMBERS.items()
            if name in columns
        }

    def text(self, name: str, index: int) -> str:
        column = self._table.columns.get(name)
        return column.cells[index] if column else ""

    def time(self, name: str, cell: str, after: float | None = None) -> float:
        return self.times.read(cell, after, utc=self._table.columns[name].unit == "utc")

    def number(self, name: str, cell: str) -> float:
        value, (_, least, most) = self._numbers[name](cell), NUMBERS[name]
        if not least <= value <= most:
            hint = "; if it is in Wh, say so in the header" if value > most == MAX_KWH else ""
            raise ValueError("is negative" if value < 0 else f"is not from {least} to {most}{hint}")
        return value

    def optional(self, name: str, index: int, read: Callable[[str, str], float]) -> float | None:
        if not (cell := self.text(name, index)):
            return None
        try:
            return read(name, cell)
        except ValueError as error:
            raise ValueError(f"{name} {cell[:40]!r} {error}") from None

    def needed(self, name: str, index: int, read: Callable[[str, str], float]) -> float:
        if (value := self.optional(name, index, read)) is None:
            raise MissingError(f"{name} is missing")
        return value

    def energy_kwh(self, index: int) -> float:
        if "energy_kwh" in self._table.columns:
            return self.needed("energy_kwh", index, self.number)
        start, stop = (self.needed(f"meter_{end}", index, self.number) for end in ("start", "stop"))
        if not 0 <= stop - start <= MAX_KWH:
            raise ValueError(f"the meter did not advance by 0 to {MAX_KWH} kWh")
        return round(stop - start, 6)

    def habit(self, index: int) -> str:
        cell = self.text("habit", index)
        name = "-".join(cell.lower().replace("_", " ").split())
        if name and self._habits is not None and name not in self._habits:
            raise ValueError(f"habit {cell[:40]!r} is not one of {', '.join(self._habits)}")
        return name

    def row(self, index: int, name: str, arrival: float) -> Row:
        if index in self._table.overlong:
            raise ValueError("it has more cells than the header; is a decimal comma unquoted?")
        departure = self.needed("departure", index, lambda f, c: self.time(f, c, arrival - 1))
        if departure < arrival:
            raise ValueError("the departure is before the arrival")
        if departure > arrival + MAX_DAYS * 86400:
            raise ValueError(f"the stay is longer than {MAX_DAYS} days")
        stated = self.text("claimed", index).lower() not in ("false", "0", "no", "n")
        return Row(
            id=name,
            row=index,
            arrival=arrival,
            departure=departure,
            energy_kwh=self.energy_kwh(index),
            driver=printable(self.text("driver", index), 64),
            charger=self.text("charger", index),
            max_kw=self.optional("max_kw", index, self.number),
            phases=round(self.optional("phases", index, self.number) or 0) or None,
            soc=self.optional("soc", index, self.number),
            capacity_kwh=self.optional("capacity_kwh", index, self.number),
            stated_departure=self.optional("stated_departure", index, self.time)
            if stated
            else None,
            stated_kwh=self.optional("stated_kwh", index, self.number) if stated else None,
            habit=self.habit(index),
        )
