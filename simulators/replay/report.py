"""A report in one HTML file."""

import base64
import io

import jinja2
import numpy as np
from matplotlib.figure import Figure

from simulators import plots
from simulators.replay import comparison
from simulators.replay.sizing import Sized
from simulators.study import Result

_templates = jinja2.Environment(
    loader=jinja2.PackageLoader("simulators.replay", "."), autoescape=True
)


def replay_report(source: str, results: list[Result]) -> str:
    study, figures = results[0].study, []
    if study.parked:
        figures = [
            plots.draw_loads(results, study.start, study.end, "Load"),
            plots.draw_shortfalls(results),
        ]
        if study.end - study.start > 2 * 86400:
            figures.insert(1, _busiest_day(results))
    return _render(f"Replay of {source}", results[0], comparison.of_replays(results), figures)


def size_report(source: str, sized: list[Sized], percent: float) -> str:
    results = [result for result, enough in sized if enough]
    figures = [plots.draw_sizes(results), _busiest_day(results)] if results else []
    title = f"The connection that delivers {percent:g}% of {source}"
    return _render(title, sized[0][0], comparison.of_sizes(sized), figures)


def _busiest_day(results: list[Result]) -> Figure:
    study = results[0].study
    hourly = results[0].load_kw(edges := np.arange(study.start, study.end + 7200, 3600))
    middle = edges[int(np.argmax(np.convolve(hourly, np.hanning(25))[12 : 12 + len(hourly)]))]
    return plots.draw_loads(results, middle - 43200, middle + 43200, "The busiest day")


def _render(title: str, result: Result, grid: comparison.Grid, figures: list[Figure]) -> str:
    images = []
    for figure in figures:
        figure.savefig(data := io.BytesIO(), format="png")
        images.append((figure.get_suptitle(), base64.b64encode(data.getvalue()).decode()))
    return _templates.get_template("report.html").render(
        title=title,
        heading=comparison.heading(result.study),
        headers=grid[0],
        rows=grid[1],
        images=images,
    )
