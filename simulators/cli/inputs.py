"""From the command line's flags and files to a study."""

import math
import re
from argparse import Namespace
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, time, timedelta

from csms.config.errors import InputError
from csms.config.load import load_site, parse_site
from csms.config.prices import question
from csms.config.site import SiteFile, TariffTable
from csms.control.series import Series
from csms.control.timekeeping import iso
from csms.files.columns import taken_for
from csms.files.sessions import Skipped
from simulators.cli.output import warn
from simulators.files.series import read_base_load, read_prices
from simulators.files.sessions import Dialect, read_sessions
from simulators.stay import Stay, park
from simulators.study import Study

DEFAULT_SITE = {"name": "demo", "limit_kw": 22, "authorize": "anyone"}


def site_of(arguments: Namespace) -> SiteFile:
    flags = {
        name: value
        for name in ("limit_kw", "supply", "voltage", "phases", "slot_minutes", "timezone")
        if (value := getattr(arguments, name)) is not None
    }
    if arguments.config is None:
        return parse_site({"site": DEFAULT_SITE | flags}, "the site's flags")
    config = load_site(arguments.config)
    site = (
        config.site.model_dump(exclude_unset=True)
        | flags
        | ({"limit_a": None} if "limit_kw" in flags else {})
    )
    chargers = config.chargers
    if arguments.max_a:
        chargers = [
            table if table.kind == "dc" else table.model_copy(update={"max_a": arguments.max_a})
            for table in chargers
        ]
    return parse_site(dict(config) | {"site": site, "chargers": chargers}, str(arguments.config))


def study_of(
    arguments: Namespace,
    config: SiteFile,
    stays: Sequence[Stay] | None = None,
    strict: bool = False,
) -> Study:
    """The file is read unless `stays` are given. If `strict`, a wrong value is an error."""
    dialect = Dialect(
        config.site.zone,
        arguments.dates,
        {"point": ".", "comma": ",", None: None}[arguments.decimal],
        dict(arguments.column),
        dict(arguments.where),
    )
    history: list[Stay] = []
    skipped = 0
    if stays is None:
        stays, history, skipped = _read(arguments, dialect, strict)
    config, parked, turned_away = park(config, stays, arguments.max_a or 16)
    if turned_away:
        warn(
            f"{len(turned_away)} sessions are skipped: every connector in {arguments.config} was "
            f"taken when they arrived (the first is {turned_away[0].id!r})."
        )
    prices, base_load = getattr(arguments, "prices", None), getattr(arguments, "base_load", None)
    study = Study(
        config,
        parked,
        history,
        skipped + len(turned_away),
        read_prices(prices, dialect) if prices else Series(),
        read_base_load(base_load, dialect) if base_load else Series(),
    )
    tariff = config.tariff or TariffTable()
    if doubt := question(study.day_ahead.values, tariff.currency):
        warn(f"{prices}: {doubt} If it is for a MWh, write the header like price_per_mwh.")
    if tariff.doubt:
        warn(f"{arguments.config}: {tariff.doubt}")
    for path, series in (prices, study.day_ahead), (base_load, study.base_kw):
        if path and parked and not series.edges[0] <= study.start <= study.end <= series.edges[-1]:
            first, last = (iso(edge, dialect.zone) for edge in (series.edges[0], series.edges[-1]))
            if series.edges[-1] <= study.start or study.end <= series.edges[0]:
                raise InputError(
                    f"{path}: it runs from {first} to {last}, when there are no sessions"
                )
            warn(f"{path} runs from {first} to {last}; outside that, its nearest day is repeated.")
    return study


def _read(
    arguments: Namespace, dialect: Dialect, strict: bool
) -> tuple[list[Stay], list[Stay], int]:
    path, sessions = arguments.file, read_sessions(arguments.file, dialect)
    if sessions.recognised:
        warn(
            f"{path}: took {taken_for(sessions.recognised)}. --column FIELD=HEADER overrules that."
        )
    arrivals = [stay.arrival for stay in sessions.stays]
    start, end = -math.inf, math.inf
    if arrivals and (arguments.first_day or arguments.days):
        day = arguments.first_day or datetime.fromtimestamp(min(arrivals), dialect.zone).date()
        midnight = datetime.combine(day, time(), dialect.zone)
        start = midnight.timestamp()
        end = (midnight + timedelta(arguments.days)).timestamp() if arguments.days else math.inf
    stays = [stay for stay in sessions.stays if start <= stay.arrival < end]
    skipped = [row for row in sessions.skipped if row.arrival is None or start <= row.arrival < end]
    if fatal := [row for row in skipped if not arrivals or (strict and row.wrong)]:
        more = f" ({len(fatal) - 1} more rows cannot be used)" if len(fatal) > 1 else ""
        raise InputError(f"{path}, row {fatal[0].line}: {fatal[0].cause}{more}")
    if arrivals and not stays:
        first, last = (iso(t, dialect.zone)[:10] for t in (min(arrivals), max(arrivals)))
        raise InputError(
            f"{path}: no session arrives on those days; it runs from {first} to {last}"
        )
    _explain(str(path), skipped)
    if sessions.repeated_hours:
        warn(
            f"{path}: {sessions.repeated_hours} times fall in the hour that repeats when daylight "
            "saving ends; the first is taken wherever it can be right."
        )
    return stays, [stay for stay in sessions.stays if stay.arrival < start], len(skipped)


def _explain(path: str, skipped: list[Skipped]) -> None:
    kinds: dict[str, list[Skipped]] = defaultdict(list)
    for row in skipped:
        kinds[re.sub(r"""['"].*['"]""", "", row.cause)].append(row)
    for rows in kinds.values():
        lines = ", ".join(str(row.line) for row in rows[:5]) + (", …" if len(rows) > 5 else "")
        count = f"{len(rows)} rows are skipped (rows" if len(rows) > 1 else "1 row is skipped (row"
        warn(f"{path}: {count} {lines}): {rows[0].cause}.")
