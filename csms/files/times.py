"""Times in the spellings that exports and spreadsheets use."""

import re
import warnings
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path

from dateutil import parser

from csms.config.errors import InputError

SHORT_DATE = re.compile(r"(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
CLOCK = re.compile(r"\d:\d\d|\d ?[ap]\.?m|T\d{4}", re.IGNORECASE)
FLAGS = "Say --dates day-first or --dates month-first."
MANY_DATES = 3  # whose meaning a single other one may not decide
EXCEL_DAY_ZERO = datetime.fromisoformat("1899-12-30")


class TimeReader:
    """The order of day and month is decided for the file as a whole."""

    def __init__(
        self,
        path: Path,
        cells: Iterable[str],
        zone: tzinfo,
        order: str | None,
        advice: str = FLAGS,
        *,
        typed: bool = False,
    ) -> None:
        """Dates that somebody has `typed` may have slips, so it takes more to decide the order."""
        self._zone = zone
        self.repeated_hours = 0
        dates = [found for cell in cells if (found := SHORT_DATE.match(cell))]
        try:
            self._month_first = _marks_with_month_first(dates, order, typed)
        except ValueError as error:
            raise InputError(f"{path}: {error}. {advice}") from None

    def read(self, cell: str, after: float | None = None, utc: bool = False) -> float:
        """Raises ValueError. In the hour that repeats each autumn, a local time is the first one,
        unless that is not `after` the given time."""
        moment = self._parse(cell[:80])
        if not 1971 <= moment.year <= 2200:
            raise ValueError("is not a time between 1971 and 2200")
        if moment.tzinfo:
            return moment.timestamp()
        moment = moment.replace(tzinfo=UTC if utc else self._zone)
        first = moment.timestamp()
        second = moment.replace(fold=1).timestamp()
        if second <= first:
            return first
        self.repeated_hours += 1
        return second if after is not None and first <= after else first

    def _parse(self, cell: str) -> datetime:
        try:
            if re.fullmatch(r"\d{5}([.,]\d+)?", cell):
                days = float(cell.replace(",", "."))
                return EXCEL_DAY_ZERO + timedelta(seconds=round(days * 86400))
            if re.fullmatch(r"\d{9,10}(\.\d+)?|\d{13}", cell):
                return datetime.fromtimestamp(
                    float(cell) / (1000 if float(cell) > 1e11 else 1), UTC
                )
            if date := SHORT_DATE.match(cell):
                month, day = (
                    (date[1], date[3]) if date[2] in self._month_first else (date[3], date[1])
                )
                rest = re.sub(r"^[ ,T]*(\d\d?)\.(\d\d)\b\.?", r"\1:\2:", cell[date.end() :])
                year = date[4] if len(date[4]) == 4 else f"20{date[4]}"
                cell = f"{year}-{month:0>2}-{day:0>2} {rest.strip(' ,T:')}"
            cell = re.sub(r"^00(?=\d\d-)", "20", cell)  # a short year, as R pads it
            if not CLOCK.search(cell):
                raise ValueError
            try:
                return datetime.fromisoformat(cell)
            except ValueError:
                return _parse_words(cell)
        except (ValueError, ArithmeticError, parser.UnknownTimezoneWarning):
            raise ValueError("is not a date with a time of day") from None


def _marks_with_month_first(dates: list[re.Match[str]], order: str | None, typed: bool) -> str:
    """Of the marks between a date's numbers. Raises ValueError if the dates do not show it."""
    if order:
        return "" if order == "day-first" else "./-"
    day_first = [d for d in dates if int(d[1]) > 12 >= int(d[3])]
    month_first = [d for d in dates if int(d[3]) > 12 >= int(d[1])]
    either = [d for d in dates if int(d[1]) != int(d[3]) and max(int(d[1]), int(d[3])) <= 12]
    # With dots the day is first, and a slip in a month must not turn the whole file round.
    few = len(month_first) <= (len(dates) / 2 if typed else max(1, len(dates) / 10))
    if few and (day_first or either) and all(d[2] == "." for d in month_first):
        month_first = []
    if day_first and month_first:
        raise ValueError(
            f"{day_first[0][0]!r} and {month_first[0][0]!r} put the day in different places"
        )
    doubtful = [d[0] for d in either if d[2] != "."]
    proofs = day_first + month_first
    if doubtful and not proofs:
        raise ValueError(f"{doubtful[0]!r} could have the day or the month first")
    if len(proofs) == 1 and len(doubtful) >= (1 if typed else MANY_DATES):
        raise ValueError(f"only {proofs[0][0]!r} shows where the day is, and it may be a slip")
    if not month_first:
        return ""
    return "./-" if any(d[2] == "." for d in month_first) else "/-"


def _parse_words(cell: str) -> datetime:
    # dateutil reads "UTC+2" as POSIX does, two hours west, which is not what people mean.
    cell = re.sub(r"(UTC|GMT)(?=[+-])", "", cell)
    with warnings.catch_warnings(action="error", category=parser.UnknownTimezoneWarning):
        first, second = (
            parser.parse(cell, default=datetime.fromisoformat(day))
            for day in ("2000-01-01", "2004-03-02")
        )
    if first != second:  # part of the date came from the default
        raise ValueError
    return first
