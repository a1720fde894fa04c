from datetime import datetime

from simulators import plots
from simulators.replay import comparison
from simulators.study import Result, Study
from testbed.sites import make_site

STUDY = Study(make_site(site={"timezone": "America/Los_Angeles"}), [])


def test_a_plot_names_the_local_day_that_it_shows():
    start = datetime.fromisoformat("2019-10-07T00:10-07:00").timestamp()
    results = [Result(STUDY, "planned", "truth", [(start, start + 3600, "a", 7)], 7)]
    figure = plots.draw_loads(results, start, start + 23.5 * 3600, "Load")
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert axes.get_xlabel() == "2019-10-07, America/Los_Angeles time"
    assert axes.xaxis.get_offset_text().get_text() == ""


def test_the_table_claims_no_count_of_pauses_for_hindsight():
    results = [Result(STUDY, policy, "truth", [], 0) for policy in ("equal", "hindsight")]
    headers, rows = comparison.of_replays(results)
    assert [row[headers.index("Pauses")] for row in rows] == ["0", "-"]
