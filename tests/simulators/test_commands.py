import asyncio
import csv
import itertools
import json
from collections import defaultdict
from datetime import datetime

import pytest

from csms.cli.main import main
from simulators.cli.replay import POLICIES
from testbed.processes import Server, csms
from testbed.sites import site_data, write_site
from testbed.waiting import free_port

SESSIONS = """id,arrival,departure,energy_kwh,soc
long,2026-03-02T06:05Z,2026-03-02T14:00Z,30,
short,2026-03-02T06:10Z,2026-03-02T07:30Z,13,
tapers,2026-03-02T06:00Z,2026-03-02T12:10Z,12,0.7
blink,2026-03-02T09:01Z,2026-03-02T09:01Z,0,
"""
JPL = [
    "--timezone=America/Los_Angeles",
    "--limit-kw=90",
    "--voltage=208",
    "--phases=1",
    "--max-a=32",
]


@pytest.fixture
def sessions(tmp_path):
    (path := tmp_path / "sessions.csv").write_text(SESSIONS)
    return path


@pytest.fixture
def run(capsys):
    def runner(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return runner


def test_plan(run, sessions, tmp_path, capsys):
    plan = run("plan", sessions, "--limit-kw", 14, "--plot", tmp_path / "plan.png")
    assert (plan["start"], plan["model"]) == ("2026-03-02T06:00:00+00:00", "soc-dependent")
    kw = {session["id"]: session["kw"] for session in plan["sessions"]}
    assert list(kw) == ["long", "short", "tapers", "blink"] and {
        len(each) for each in kw.values()
    } == {32}
    assert (
        kw["short"][0] == 0
        and not any(kw["short"][6:])
        and sum(kw["short"]) / 4 == pytest.approx(13, abs=0.1)
    )
    assert max(map(sum, zip(*kw.values(), strict=True))) <= 14 + 1e-6
    assert plan["bound_kwh"] <= plan["rms_shortfall_kwh"] < 0.1
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
    assert (
        main(["plan", str(sessions)]) == 0
        and "Delivers 55.0 of 55.0 kWh" in capsys.readouterr().out
    )


@pytest.mark.parametrize("command", [["plan"], ["replay"], ["demo", "--headless", "--sessions"]])
def test_no_cars(sessions, command):
    sessions.write_text("arrival,departure,energy_kwh\n")
    assert json.loads(csms(*command, sessions, "--json").stdout)["delivered_kwh"] == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",30,", ",-30,", "row 2: energy_kwh '-30' is negative"),
        (",13,", ",x,", "row 3: energy_kwh 'x' is not a number"),
        ("T14:00", "T05:00", "row 2: the departure is before"),
        ("2026-03-02T09:01Z", "2090-03-02T09:01Z", "too large"),
    ],
)
def test_plan_refuses_bad_input(sessions, capsys, old, new, message):
    sessions.write_text(SESSIONS.replace(old, new))
    assert main(["plan", str(sessions)]) == 2 and message in capsys.readouterr().err


@pytest.mark.parametrize("policy", POLICIES)
def test_the_trace_bears_out_the_summary(run, sessions, tmp_path, policy):
    summary = run(
        "replay", sessions, "--limit-kw", 14, "--policy", policy, "--trace", tmp_path / "trace.csv"
    )
    steps, kwh = defaultdict(float), 0
    for row in csv.DictReader((tmp_path / "trace.csv").read_text().splitlines()):
        start, end = (datetime.fromisoformat(row[key]).timestamp() for key in ("start", "end"))
        steps[start] += float(row["kw"])
        steps[end] -= float(row["kw"])
        kwh += float(row["kw"]) * (end - start) / 3600
    peak_kw = max(itertools.accumulate(steps[time] for time in sorted(steps)))
    assert kwh == pytest.approx(summary["delivered_kwh"], abs=0.01) and summary["needed_kwh"] == 55
    assert (peak_kw > 14.001) == (summary["overload_a"] > 0) == (policy == "uncontrolled")
    assert (kwh > 54.8) == (policy not in ("equal", "fcfs"))


def test_the_controller_is_told_only_what_it_knows(run, sessions):
    delivered = {
        k: run("replay", sessions, "--limit-kw", 14, "--knows", k)["delivered_kwh"]
        for k in ("truth", "nothing")
    }
    assert delivered["nothing"] < delivered["truth"] - 4


def test_equal_takes_turns_where_6_a_each_does_not_fit(run, sessions):
    sessions.write_text(
        "arrival,departure,energy_kwh\n" + "2026-03-02T06:00Z,2026-03-02T12:00Z,10\n" * 3
    )
    summary = run("replay", sessions, "--limit-kw", 4.14, "--policy", "equal")
    assert summary["rms_shortfall_kwh"] == pytest.approx(10 - 4.14 * 2, abs=0.2)


def test_size_and_the_reports(run, sessions, tmp_path):
    sizes = run("size", sessions, "--deliver", 99, "--report", tmp_path / "size.html")["items"]
    kw = {(item["policy"], item["knows"]): item["limit_kw"] for item in sizes}
    assert (
        len(kw) == 8 and kw["hindsight", "truth"] <= kw["planned", "truth"] < kw["equal", "truth"]
    )
    for share, enough in (1, True), (0.97, False):
        limit_kw = kw["planned", "truth"] * share
        summary = run(
            "replay", sessions, "--limit-kw", limit_kw, "--report", tmp_path / "replay.html"
        )
        assert (summary["delivered_percent"] >= 99) == enough
    for name in "size", "replay":
        html = (tmp_path / f"{name}.html").read_text()
        assert "hindsight" in html and html.count("data:image/png") == 2 and "http:" not in html


@pytest.mark.parametrize("command", ["plan", "replay"])
def test_prices_and_the_buildings_load(run, sessions, tmp_path, command):
    sessions.write_text("arrival,departure,energy_kwh\n2026-03-02T06:00Z,2026-03-02T14:00Z,12\n")
    hours = [f"2026-03-02T{hour:02}:00Z" for hour in range(6, 14)]
    (tmp_path / "prices.csv").write_text(
        "start,price\n"
        + "".join(f"{t},{0.1 if 3 <= n < 5 else 0.5}\n" for n, t in enumerate(hours))
    )
    (tmp_path / "load.csv").write_text("start,kw\n" + "".join(f"{t},15\n" for t in hours))
    summary = run(
        command, sessions, "--prices", tmp_path / "prices.csv", "--base-load", tmp_path / "load.csv"
    )
    assert (
        summary["delivered_kwh"] == pytest.approx(12, abs=0.01)
        and summary["site_peak_kw"] <= 22.001
    )
    assert summary["cost"] == pytest.approx(1.2, abs=0.1)


def test_a_peak_charge_and_the_sun_in_the_live_controller(run, sessions, tmp_path):
    sessions.write_text(
        "arrival,departure,energy_kwh\n" + "2026-03-02T06:00Z,2026-03-02T16:00Z,20\n" * 2
    )
    site = write_site(
        tmp_path / "site.toml", site_data(2, tariff={"price": 0.3, "peak_per_kw": 10})
    )
    flat = run("replay", sessions, "--config", site)
    assert flat["delivered_kwh"] == pytest.approx(40) and flat["site_peak_kw"] < 6
    write_site(site, site_data(2, tariff={"price": 0.3}))
    (tmp_path / "sun.csv").write_text(
        "start,kw\n"
        + "".join(f"2026-03-02T{h:02}:00Z,{-12 * (10 <= h < 14)}\n" for h in range(6, 16))
    )
    sunny = run("replay", sessions, "--config", site, "--base-load", tmp_path / "sun.csv")
    assert sunny["delivered_kwh"] == pytest.approx(40) and sunny["cost"] < 0.1 * 40 * 0.3


def test_paper(run, tmp_path):
    points = run("paper", "--out", tmp_path, "--draws", 1)["items"]
    assert len(points) == 26 == len((tmp_path / "results.csv").read_text().splitlines()) - 1
    assert all(0.5 < point["realistic_soc"] <= point["ideal_soc"] <= 0.96 for point in points)
    assert len(list(tmp_path.glob("*.png"))) == 5


async def test_fleet_against_a_server(tmp_path):
    chargers = [{"id": f"CP-0{n}", "password": "secret"} for n in (1, 2, 3)]
    async with Server(
        tmp_path, site_data(chargers, {"settle_seconds": 0}), f"sqlite:///{tmp_path}/a.db"
    ) as server:
        await server.start()
        (path := tmp_path / "s.csv").write_text(
            "arrival,departure,kwh\n" + "2026-03-02T06:00Z,2026-03-02T07:00Z,99\n" * 3
        )
        url = f"ws://127.0.0.1:{server.port}/ocpp"
        ran = await asyncio.to_thread(
            csms,
            "fleet",
            "--url",
            url,
            "--sessions",
            path,
            "--password",
            "secret",
            "--ocpp201",
            0.5,
            "--speed",
            600,
            "--json",
        )
        assert ran.returncode == 0, ran.stderr
        assert json.loads(ran.stdout)["sessions"] == server.output.count("ended with") == 3
    ran = csms("fleet", "--url", f"ws://127.0.0.1:{free_port()}/ocpp")
    assert ran.returncode == 1 and "no charger could connect" in ran.stderr


@pytest.mark.parametrize("ocpp201", [0, 0.5])
def test_the_demo_agrees_with_its_meters(sessions, ocpp201):
    site = "--limit-kw", 14, "--ocpp201", ocpp201
    summary = json.loads(csms("demo", "--headless", "--json", "--sessions", sessions, *site).stdout)
    assert (
        summary["delivered_kwh"] > 54.8 and summary["peak_kw"] <= 14 and summary["overload_a"] == 0
    )
    assert summary["stored_kwh"] == pytest.approx(summary["delivered_kwh"], abs=0.01)


def test_the_demo_shows_what_planning_is_worth():
    summary = json.loads(csms("demo", "--headless", "--json").stdout)
    assert summary["rms_shortfall_kwh"] < 0.1 and summary["overload_a"] == 0
    assert summary["scip_slots"] > 10
    equal = summary["equal"]
    assert equal["delivered_percent"] < 90
    assert (
        summary["cost"] / summary["delivered_kwh"] < 0.92 * equal["cost"] / equal["delivered_kwh"]
    )
    assert summary["stored_kwh"] == pytest.approx(summary["delivered_kwh"], abs=0.05)


def test_the_demo_plays_a_real_day(data_dir):
    day = "--sessions", data_dir / "jpl-2019-autumn.csv", "--from", "2019-10-08", "--days", 1
    summary = json.loads(csms("demo", "--headless", "--json", *day, *JPL).stdout)
    assert summary["delivered_percent"] >= 97 and summary["overload_a"] == 0
    assert 85 < summary["peak_kw"] <= 90
    assert summary["stored_kwh"] == pytest.approx(summary["delivered_kwh"], abs=0.05)


def test_knowing_more_delivers_more_on_real_days(run, data_dir):
    days = data_dir / "jpl-2019-autumn.csv", "--from", "2019-10-08", "--days", 2, *JPL
    equal, best = (
        run("replay", *days, "--policy", p)["delivered_kwh"] for p in ("equal", "hindsight")
    )
    truth, stated, nothing = (
        run("replay", *days, "--knows", k)["delivered_kwh"] for k in ("truth", "stated", "nothing")
    )
    assert 0.997 * equal <= nothing < stated < truth <= best + 0.01 and truth >= 0.99 * best
