"""The tables that the terminal and the report both show."""

from typing import Any

from csms.control.timekeeping import iso
from optimizer.live.problem import SHORT_KWH
from simulators.replay.sizing import Sized
from simulators.study import Result, Study

Grid = tuple[list[str], list[list[str]]]
COLUMNS = {
    "delivered_kwh": ("kWh", ",.1f"),
    "delivered_percent": ("Of need, %", ".2f"),
    "rms_shortfall_kwh": ("RMS short", ".2f"),
    "peak_kw": ("Peak kW", ".1f"),
    "overload_a": ("Overload A", ".1f"),
    "pauses": ("Pauses", ","),
    "cost": ("Cost", ",.2f"),
    "site_peak_kw": ("Site peak", ".1f"),
}


def heading(study: Study) -> str:
    if not study.parked:
        return "No sessions."
    needed_kwh = sum(parked.stay.energy_kwh for parked in study.parked)
    first, last = (iso(time, study.config.site.zone)[:10] for time in (study.start, study.end))
    days = f"on {first}" if first == last else f"from {first} to {last}"
    skipped = f" {study.skipped} rows were skipped." if study.skipped else ""
    return f"{len(study.parked):,} sessions {days} need {needed_kwh:,.1f} kWh.{skipped}"


def of_replays(results: list[Result]) -> Grid:
    summaries: list[Any] = [result.summary() for result in results]
    keys = [key for key in COLUMNS if key in summaries[0]]
    rows = [
        [result.label, *(_cell(summary, key) for key in keys)]
        for result, summary in zip(results, summaries, strict=True)
    ]
    return [f"At {results[0].study.limit_kw:.4g} kW", *(COLUMNS[key][0] for key in keys)], rows


def of_promises(result: Result) -> str:
    if not (promises := result.promises):
        return ""
    margin = promises["median_margin_minutes"]
    spare = "" if margin is None else f", with a median of {margin:.0f} minutes to spare"
    return (
        f'Of {promises["shown"]:,} first "Ready by" times, {promises["kept"]:,} were kept{spare}. '
        f"{promises['broken']:,} were broken, and {promises['left_early']:,} cars left sooner."
    )


def of_shortfalls(planned: Result, equal: Result) -> str:
    def told(result: Result) -> str:
        short = [kwh for kwh in result.shortfalls_kwh() if kwh >= SHORT_KWH]
        cars = f"{len(short)} car{'s' if len(short) > 1 else ''}"
        return f"{cars} short, by {sum(short):.1f} kWh in all" if short else "no car short"

    return (
        f"Taper left {told(planned)}. Equal shares, replayed on the same day, leave {told(equal)}."
    )


def of_sizes(sized: list[Sized]) -> Grid:
    rows = []
    for result, enough in sized:
        limit_kw, site = result.study.limit_kw, result.study.config.site
        size = (
            [f"{limit_kw:.1f}", f"{limit_kw / site.kw_per_a:.0f}"]
            if enough
            else ["no limit will do", ""]
        )
        rows.append([result.label, *size, f"{result.percent:.2f}"])
    return ["Policy", "kW", "A per phase", "Delivers, %"], rows


def _cell(summary: dict[str, Any], key: str) -> str:
    uncounted = key == "pauses" and summary["policy"] == "hindsight"
    return "-" if uncounted else format(summary[key], COLUMNS[key][1])
