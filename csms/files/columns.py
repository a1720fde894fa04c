"""Which column is which in somebody else's export, by the words in its name and by its values."""

import re
import shlex
from collections.abc import Mapping
from datetime import UTC
from functools import partial
from pathlib import Path

from csms.config.errors import InputError
from csms.config.text import printable
from csms.files.table import Column
from csms.files.times import TimeReader

START, END = "start(ed)?|begin|began|beginn|from|in", "end(ed|e)?|stop(ped)?|finish(ed)?|to|out"
ENERGY = r"energ\w*|k?wh|consumption|volume|verbrauch"
NOT_WHAT_HAPPENED = "requested|estimated|planned|expected|stated|modified|updated|done|paid"
NOT_ENERGY = f"{NOT_WHAT_HAPPENED}|{START}|{END}|price|cost|fee|per|rate|capacity|battery|meter"
METER = "value|meter|reading|register"
# For each field, the patterns that must all be among a title's words: the surest first.
WORDS = {
    "arrival": [[r"arriv\w*|plugin|plug(ged)? in|connect(ed|ion)?"], [START], ["created|opened"]],
    "departure": [[r"depart\w*|plugout|plug(ged)? out|unplug\w*|disconnect\w*"], [END], ["closed"]],
    "energy_kwh": [[ENERGY, "delivered|charged|consumed|session|total"], [ENERGY]],
    "meter_start": [[METER, START]],
    "meter_stop": [[METER, END]],
    "driver": [["user|driver|customer|rfid|tag|card", "id|number|uid|name"]],
    "charger": [["station|charger|evse|charge ?point|cp", "id|number|name"]],
}
TIMES, NAMES = ("arrival", "departure"), ("driver", "charger")
NUMBER = re.compile(r"[-+]?[\d.,\s'’]+(e[-+]?\d+)?\s*([km]?wh)?", re.IGNORECASE)
CLOCK_ONLY = re.compile(r"\d\d?:\d\d(:\d\d)?\s*([ap]\.?m\.?)?", re.IGNORECASE)
Sample = Mapping[str, list[str]]  # the first cells under each title


def words_of(title: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", re.sub(r"(?i)kwh", " kwh ", title[:100]))
    return " ".join(spaced.lower().split())


def holds(field: str, cells: list[str]) -> bool:
    """Whether any of the first values is of the field's kind."""
    fits = _time if field in TIMES else NUMBER.fullmatch
    return not cells or field in NAMES or any(cell and fits(cell[:80]) for cell in cells[:200])


def recognise(path: Path, sample: Sample, known: Mapping[str, str]) -> dict[str, str]:
    """A title for each field that is needed and not `known`. One error names all that are not
    clear."""
    found: dict[str, list[str]] = {}
    for field in WORDS:
        taken = {*known.values(), *(titles[0] for titles in found.values() if len(titles) == 1)}
        free = [title for title in sample if title not in taken]
        if field not in known:
            found[field] = _named_like(field, free, sample)
    timed = [title for title in sample if title not in known.values() and _all_times(sample[title])]
    if len(timed) == 2 and found.get("arrival") == found.get("departure") == []:
        found |= _by_order(timed, sample)
    clear = {field: titles[0] for field, titles in found.items() if len(titles) == 1}
    settled, meters = {**known, **clear}, {"meter_start", "meter_stop"}
    by_meters = meters <= settled.keys() and "energy_kwh" not in settled
    missing = [f for f in (*TIMES, *["energy_kwh"] * (not by_meters)) if f not in settled]
    if missing:
        free = [title for title in sample if title not in settled.values()]
        options = {f: found[f] or [t for t in free if holds(f, sample[t])] for f in missing}
        raise InputError(_question(path, sample, clear, options))
    return {field: title for field, title in clear.items() if by_meters or field not in meters}


def join_day_and_time(days: Column, times: Column) -> None:
    for index, (day, time) in enumerate(zip(days.cells, times.cells, strict=True)):
        if day and CLOCK_ONLY.fullmatch(time):
            times.cells[index] = f"{day.removesuffix('00:00:00').strip()} {time}"


def _named_like(field: str, titles: list[str], sample: Sample) -> list[str]:
    against = NOT_ENERGY if field == "energy_kwh" else NOT_WHAT_HAPPENED
    for patterns in WORDS[field]:
        named = [t for t in titles if all(map(partial(_has, t), patterns)) and not _has(t, against)]
        if fitting := [title for title in named if holds(field, sample[title])]:
            return fitting
    return []


def _has(title: str, pattern: str) -> bool:
    return re.search(rf"\b({pattern})\b", words_of(title)) is not None


def _time(cell: str) -> float | None:
    for order in "day-first", "month-first":
        try:
            return TimeReader(Path(), [], UTC, order).read(cell)
        except ValueError:
            continue
    return None


def _all_times(cells: list[str]) -> bool:
    """A bare number may be a time only under a title that says so."""
    written = list(filter(None, cells[:20]))
    return bool(written) and all(not NUMBER.fullmatch(c) and _time(c[:80]) for c in written)


def _by_order(titles: list[str], sample: Sample) -> dict[str, list[str]]:
    pairs = zip(*(map(_time, sample[title]) for title in titles), strict=True)
    orders = {first < second for first, second in pairs if first and second and first != second}
    if len(orders) != 1:
        return {}
    arrival, departure = titles if orders.pop() else reversed(titles)
    return {"arrival": [arrival], "departure": [departure]}


def _question(
    path: Path, sample: Sample, clear: dict[str, str], options: dict[str, list[str]]
) -> str:
    def listed(titles: list[str], joint: str) -> str:
        return joint.join(printable(title, 40) for title in titles[:25])

    lines = [f"{path}: no column for {' or '.join(options)} among {listed(list(sample), ', ')}."]
    if clear:
        lines.append(f"Recognised: {taken_for(clear)}.")
    flags: dict[str, str] = {}
    for field, titles in options.items():
        flags[field] = next((title for title in titles if title not in flags.values()), "HEADER")
        lines += [f"{field} could be {listed(titles, ' or ')}."] * bool(titles)
    pasted = (f"--column {shlex.quote(f'{f}={printable(t, 100)}')}" for f, t in flags.items())
    return "\n".join([*lines, f"Say which, for example: {' '.join(pasted)}"])


def taken_for(titles: Mapping[str, str]) -> str:
    return ", ".join(f"{printable(title, 40)!r} for {field}" for field, title in titles.items())
