"""`csms demo`: the real server and a simulated fleet, over real sockets."""

import asyncio
import contextlib
import logging
import os
import secrets
import socket
import sys
import tempfile
import threading
import time
import webbrowser
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from rich.live import Live
from sqlalchemy import Connection

from csms import loop
from csms.config.errors import InputError
from csms.config.site import SiteFile
from csms.control.records.register import Register
from csms.control.records.session import Session
from csms.runtime.clock import ManualClock
from csms.runtime.site.site import Site
from csms.server import Settings, running
from csms.store import queries, records, tables
from simulators import showcase
from simulators.charger.models import share_of
from simulators.cli import flags, inputs, output
from simulators.cli.live import live_view
from simulators.cli.replay import print_results
from simulators.fleet import Fleet, Present
from simulators.lockstep import Lockstep
from simulators.paper import scenarios
from simulators.replay import comparison
from simulators.replay.run import replay
from simulators.stay import Knows, Stay
from simulators.study import Result, Study

CARS, SEED = 25, 3
SITE_FLAGS = "file", "config", "limit_kw", "supply", "voltage", "phases", "max_a", "slot_minutes"
PLAY_SECONDS = 115
LONGEST_STEP_SECONDS = 10.0


def demo_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--sessions",
        dest="file",
        type=Path,
        metavar="FILE",
        help="play these instead of the built-in day",
    )
    parser.add_argument(
        "--paper",
        action="store_true",
        help="play the paper's workplace day, as any flag for the site also does",
    )
    parser.add_argument(
        "--speed",
        type=flags.number(0.01),
        metavar="X",
        help="times real time (default: two minutes in all)",
    )
    parser.add_argument(
        "--headless", action="store_true", help="no live view, and as fast as it goes"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open the dashboard")
    parser.add_argument("--http-port", type=int, help="default: 8080 if it is free")
    parser.add_argument("--db", metavar="URL", help="keep the day in this new database")
    flags.add_knows(parser, None, "stated for the built-in day, else truth")
    flags.add_ocpp201(parser)
    flags.add_study(parser, money=False)


def demo(arguments: Namespace) -> None:
    logging.getLogger("csms").setLevel(logging.ERROR)  # the rest is in the dashboard's log
    chosen = arguments.paper or any(getattr(arguments, name) is not None for name in SITE_FLAGS)
    arguments.knows = arguments.knows or ("truth" if chosen else "stated")
    study = _chosen_study(arguments) if chosen else _showcase(arguments)
    with tempfile.TemporaryDirectory() as folder:
        database = arguments.db or f"sqlite:///{folder}/demo.db"
        result, stored_kwh, whole = loop.run(_play(study, database, arguments, staged=not chosen))
    compared = whole and not (chosen and arguments.json)
    equal = replay(study, "equal", arguments.knows) if compared else None
    if arguments.json:
        more = {"stored_kwh": round(stored_kwh, 3)} | ({"equal": equal.summary()} if equal else {})
        output.print_json(result.summary() | more)
        return
    print_results([result, *filter(None, [equal])])
    print(f"Taper's row is by the chargers' own meters. The database holds {stored_kwh:.1f} kWh.")
    if equal:
        print(comparison.of_shortfalls(result, equal))


def _chosen_study(arguments: Namespace) -> Study:
    config = inputs.site_of(arguments)
    return inputs.study_of(arguments, config, None if arguments.file else _workplace_day(config))


def _showcase(arguments: Namespace) -> Study:
    config = showcase.site(inputs.site_of(arguments).site.timezone)
    study = inputs.study_of(arguments, config, showcase.today(_midnight(config)))
    return replace(study, history=showcase.history(_midnight(config)))


def _midnight(config: SiteFile) -> float:
    now = datetime.now(config.site.zone)
    return now.replace(hour=0, minute=0, second=0, microsecond=0).timestamp()


def _store_history(site: Site, study: Study, database: Connection) -> None:
    """So that the pages for history and months have something to show."""
    for stay in study.history:
        register = Register(0.0, 1000 * stay.energy_kwh, 1000 * stay.energy_kwh)
        session = Session(
            0, stay.charger, 1, stay.driver, stay.arrival, charger_started=stay.arrival,
            stopped=stay.departure, stop_reason="EVDisconnected", filled=True, register=register,
            cost=stay.energy_kwh * study.prices.mean(stay.arrival, stay.departure),
        )  # fmt: skip
        records.open_session(database, site.name, session)


def _workplace_day(config: SiteFile) -> list[Stay]:
    return scenarios.workplace_day(CARS, SEED, _midnight(config))


def _contained(config: SiteFile) -> SiteFile:
    """The demo speaks to no real broker, and its chargers need no credentials."""
    site = config.site.model_copy(update={"authorize": "anyone", "tags": [], "reading_seconds": 60})
    open_door = {"password": None, "password_hash": None, "security_profile": None}
    chargers = [table.model_copy(update=open_door) for table in config.chargers]
    unmetered = config.with_meters(lambda meter: None)
    return unmetered.model_copy(update={"site": site, "chargers": chargers, "mqtt": None})


async def _play(
    study: Study, database: str, arguments: Namespace, staged: bool
) -> tuple[Result, float, bool]:
    """Returns the result, the kWh in the database, and whether the day was played to its end."""
    stop, config = loop.stop_signal(), _contained(study.config)
    clock = ManualClock(config.site.slot_start(study.start - 120))
    token = os.environ.get("CSMS_API_TOKEN") or secrets.token_urlsafe(12)
    port = (
        _free_or_any(8080)
        if arguments.http_port is None and not arguments.headless
        else arguments.http_port
    )
    settings = Settings(database, http_port=port or 0, token=token)
    fleet = Fleet(
        config, clock.now, study.parked, ocpp201=share_of(config.chargers, arguments.ocpp201)
    )
    async with running([config], settings, clock) as server:
        site = server.node.sites.get(config.site.name)
        if site is None or queries.page(site.services.engine, tables.sessions, site.name, None, 1):
            raise InputError("that database already has this site; give the demo a new one")
        url = f"http://localhost:{server.http_port}/login#{token}"
        if not arguments.headless:
            output.warn(f"Dashboard: {url}")
        text = "Preparing the planner, once. That takes about half a minute."
        notice = asyncio.get_running_loop().call_later(4, output.warn, text)
        await asyncio.gather(site.services.planner.start(), site.services.scip.start())
        notice.cancel()
        if not (arguments.headless or arguments.no_browser) and _has_desktop():
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        for visit in study.past_visits(arguments.knows):
            site.controller.recall(visit)
        if staged:
            for parked in study.parked:
                site.tags.put(parked.stay.driver, driver=showcase.driver_of(parked.stay.driver))
            await site.journal.run(partial(_store_history, site, study))
            name, *hours = showcase.DROPOUT
            fleet.outages[name] = [_midnight(config) + 3600 * hour for hour in hours]
        async with fleet.connected(f"ws://127.0.0.1:{server.port}/ocpp"):
            await _run(study, Lockstep(clock, server.node, fleet), site, stop, url, arguments)
        rows = queries.page(site.services.engine, tables.sessions, site.name, None, 10**9)
    meters = fleet.meters
    result = Result(
        study,
        "planned",
        arguments.knows,
        fleet.trace,
        meters.peak_kw,
        meters.overload_a,
        fleet.pauses,
        counted_slots=(site.solving.slots_decided, site.solving.slots_bettered),
    )
    today = (row["energy_kwh"] for row in rows if row["started"] >= study.start)
    return result, sum(today), not stop.is_set()


async def _run(
    study: Study,
    lockstep: Lockstep,
    site: Site,
    stop: asyncio.Event,
    url: str,
    arguments: Namespace,
) -> None:
    start, began, drawn_at = lockstep.clock.time, time.monotonic(), 0.0
    span = max(study.end - start, 1)
    speed = arguments.speed or (float("inf") if arguments.headless else span / PLAY_SECONDS)
    step = min(LONGEST_STEP_SECONDS, speed / 4)
    told: set[Present] = set()
    with contextlib.ExitStack() as stack:
        screen, advance = None, None
        if arguments.headless or not sys.stderr.isatty():
            advance = stack.enter_context(output.progress("Playing"))
        else:
            screen = stack.enter_context(
                Live(console=output.console(stderr=True), auto_refresh=False, transient=True)
            )
        await lockstep.rest()
        while not (lockstep.fleet.finished or stop.is_set()):
            await lockstep.step(step)
            _tell_drivers_input(lockstep.fleet, site, arguments.knows, told)
            await lockstep.rest()
            if advance:
                advance((lockstep.clock.time - start) / span)
            elif screen and time.monotonic() > drawn_at + 0.25:
                drawn_at = time.monotonic()
                screen.update(live_view(site, url, screen.console.height), refresh=True)
            await asyncio.sleep(
                max(began + (lockstep.clock.time - start) / speed - time.monotonic(), 0)
            )
    lockstep.fleet.finish()
    await lockstep.rest()


def _tell_drivers_input(fleet: Fleet, site: Site, knows: Knows, told: set[Present]) -> None:
    for present in fleet.present:
        if present in told or (transaction := present.outlet.transaction) is None:
            continue
        connector = (
            site.status().charger(present.parked.charger.id).connector(present.parked.connector)
        )
        session = connector.session if connector else None
        if session and session.record.transaction_id in (transaction.id, transaction.name):
            told.add(present)
            if event := present.parked.stay.told(knows, session.record.id):
                site.tell(event)


def _free_or_any(port: int) -> int:
    with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
        return port
    return 0


def _has_desktop() -> bool:
    """Without one, `webbrowser` would start a text browser in this terminal."""
    return sys.platform == "darwin" or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    )
