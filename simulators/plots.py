"""Plots of schedules and replays."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from csms.control.timekeeping import iso
from optimizer.problem import Floats
from simulators.study import Result, Study

MOST_LAYERS = 60
matplotlib.rcParams.update(
    {
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "text.parse_math": False,
    }
)


def new_figure(title: str, height: float = 4) -> Figure:
    figure = Figure((10, height), dpi=110, layout="constrained")
    figure.suptitle(title, x=0.01, horizontalalignment="left", fontweight="bold")
    return figure


def draw_schedule(study: Study, edges: Floats, kw: Floats) -> Figure:
    figure = new_figure("The schedule", 7)
    load, cars = figure.subplots(2, sharex=True)
    if kw.size:
        layers = [group.sum(axis=0) for group in np.array_split(kw, min(len(kw), MOST_LAYERS))]
        load.stackplot(
            edges / 86400, [np.append(layer, 0) for layer in layers], step="post", alpha=0.85
        )
        extent = edges[0] / 86400, edges[-1] / 86400, len(kw) + 0.5, 0.5
        image = cars.imshow(
            np.where(kw > 0, kw, np.nan),
            aspect="auto",
            extent=extent,
            vmin=0,
            cmap="YlGnBu",
            interpolation="none",
        )
        times = np.array([(p.stay.arrival, p.stay.departure) for p in study.parked]).T / 86400
        cars.hlines(np.arange(len(kw)) + 1, *times, color="grey", linewidth=0.5, zorder=-1)
        figure.colorbar(image, label="kW")
    load.axhline(study.limit_kw, color="black", linestyle="--", label="limit")
    load.set(ylabel="kW, stacked by car", ylim=(0, 1.15 * study.limit_kw or 1))
    load.legend(loc="upper right")
    cars.set_ylabel("Session, in the file's order")
    _time_axis(cars, study, edges[0], edges[-1])
    return figure


def draw_loads(results: Sequence[Result], start: float, end: float, title: str) -> Figure:
    figure = new_figure(title, 3.4)
    axes, study = figure.subplots(), results[0].study
    edges = np.linspace(
        start, max(end, start + 900), int(min(max((end - start) / 900, 1), 3000)) + 1
    )
    for place, result in enumerate(results):
        axes.stairs(result.load_kw(edges), edges / 86400, label=result.label, **_emphasis(place))
    if len({result.study.limit_kw for result in results}) == 1:
        axes.axhline(study.limit_kw, color="black", linestyle="--", linewidth=1, label="limit")
    axes.set_ylabel("kW")
    figure.legend(loc="outside right upper")
    _time_axis(axes, study, start, end)
    return figure


def draw_shortfalls(results: Sequence[Result]) -> Figure:
    figure = new_figure("Who leaves short, worst first", 3.4)
    axes = figure.subplots()
    for place, result in enumerate(results):
        short = sorted((kwh for kwh in result.shortfalls_kwh() if kwh > 0.05), reverse=True)
        axes.plot(range(1, len(short) + 2), [*short, 0], label=result.label, **_emphasis(place))
    axes.set(xlabel="Sessions", ylabel="kWh short")
    figure.legend(loc="outside right upper")
    return figure


def draw_sizes(results: Sequence[Result]) -> Figure:
    figure = new_figure("The connection that each policy needs", 3.4)
    axes = figure.subplots()
    ordered = sorted(results, key=lambda result: -result.study.limit_kw)
    colours = ["C0" if result.policy == "planned" else "silver" for result in ordered]
    bars = axes.barh([r.label for r in ordered], [r.study.limit_kw for r in ordered], color=colours)
    axes.bar_label(bars, fmt="%.1f", padding=3)
    axes.set_xlabel("kW")
    return figure


def _emphasis(place: int) -> dict[str, Any]:
    """The first result is the one asked for, so the others must not cover it."""
    return {"linewidth": 1.0} if place else {"linewidth": 1.6, "zorder": 3}


def _time_axis(axes: Axes, study: Study, start: float, end: float) -> None:
    untyped: Any = dates
    zone = study.config.site.zone
    locator = untyped.AutoDateLocator(tz=zone)
    axes.xaxis.set_major_locator(locator)
    # Matplotlib's own caption names the last tick's day, which is often the day after.
    axes.xaxis.set_major_formatter(untyped.ConciseDateFormatter(locator, zone, show_offset=False))
    days = dict.fromkeys(iso(time, zone)[:10] for time in (start, end))
    axes.set_xlabel(f"{' to '.join(days)}, {zone} time")
