"""`csms fleet`."""

import asyncio
import math
import random
import time
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from pydantic import SecretStr
from websockets.exceptions import InvalidURI
from websockets.uri import parse_uri

from csms import loop
from csms.config.errors import InputError, StartError, suggest
from csms.config.site import ChargerTable, SiteFile
from optimizer import Battery
from simulators.charger.models import QUIRKS, AnyQuirk, share_of
from simulators.charger.v201.quirks import Quirk201
from simulators.cli import flags, inputs, output
from simulators.fleet import Fleet
from simulators.stay import Stay
from simulators.study import Result, Study

CONNECT_SECONDS = 5
STATUS_SECONDS = 5


def fleet_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--url", required=True, help="each charger adds its id to this")
    parser.add_argument(
        "--chargers",
        type=flags.number(1, 2000, int),
        default=5,
        metavar="N",
        help="CP-01 and on, unless --config lists them (default: 5)",
    )
    parser.add_argument(
        "--sessions",
        dest="file",
        type=Path,
        metavar="FILE",
        help="played from now (default: a car for each connector)",
    )
    parser.add_argument("--password", help="for chargers that have none in --config")
    parser.add_argument("--tag", help="the tag that every car shows")
    parser.add_argument(
        "--quirk",
        action="append",
        default=[],
        help="a fault for every charger; a wrong name lists them",
    )
    parser.add_argument(
        "--speed", type=flags.number(0.01), default=1.0, metavar="X", help="times real time"
    )
    parser.add_argument(
        "--seconds", type=flags.number(0), metavar="S", help="stop after this much real time"
    )
    flags.add_ocpp201(parser)
    flags.add_study(parser, money=False)


def fleet(arguments: Namespace) -> None:
    try:
        parse_uri(arguments.url)
    except (InvalidURI, ValueError):
        raise InputError("--url must be like ws://localhost:9000/ocpp/depot") from None
    names = [name.replace("-", "_").lower() for name in arguments.quirk]
    for name in names:
        if name not in QUIRKS:
            hint = suggest(name, QUIRKS)
            raise InputError(
                f"no quirk {name!r}{hint if 'did you' in hint else '; known: ' + ', '.join(QUIRKS)}"
            )
        if isinstance(QUIRKS[name], Quirk201) and not arguments.ocpp201:
            raise InputError(f"only a 2.0.1 station has the quirk {name}; add --ocpp201 1")
    config = inputs.site_of(arguments)
    if not (config.chargers or arguments.file):
        tables = [
            ChargerTable(id=f"CP-{n + 1:02}", max_a=arguments.max_a or 16)
            for n in range(arguments.chargers)
        ]
        config = config.model_copy(update={"chargers": tables})
    study = inputs.study_of(arguments, config, None if arguments.file else _one_car_each(config))
    summary = loop.run(
        _run(_from_now(study, arguments), [QUIRKS[name] for name in names], arguments)
    ).summary()
    kept = "sessions", "needed_kwh", "delivered_kwh", "peak_kw"
    if arguments.json:
        output.print_json({name: summary[name] for name in kept})
    else:
        print(
            f"The cars drew {summary['delivered_kwh']} kWh, with a peak of {summary['peak_kw']} kW."
        )


def _one_car_each(config: SiteFile) -> list[Stay]:
    chance = random.Random(0)
    socs = [chance.uniform(0.3, 0.8) for table in config.chargers for _ in range(table.connectors)]
    return [
        Stay(str(n), n, chance.uniform(4, 9) * 3600, Battery().room_kwh(soc, 0.96), soc=soc)
        for n, soc in enumerate(socs, 1)
    ]


def _from_now(study: Study, arguments: Namespace) -> Study:
    shift, config = time.time() - study.start, study.config
    parked = [
        replace(
            p,
            stay=replace(
                p.stay, arrival=p.stay.arrival + shift, departure=p.stay.departure + shift
            ),
        )
        for p in study.parked
    ]
    password = SecretStr(arguments.password) if arguments.password else None
    chargers = [t.model_copy(update={"password": t.password or password}) for t in config.chargers]
    site = config.site.model_copy(
        update={"tags": [arguments.tag] if arguments.tag else config.site.tags}
    )
    return replace(
        study, parked=parked, config=config.model_copy(update={"chargers": chargers, "site": site})
    )


async def _run(study: Study, quirks: list[AnyQuirk], arguments: Namespace) -> Result:
    stop, began = loop.stop_signal(), time.monotonic()
    cars = Fleet(
        study.config,
        lambda: study.start + (time.monotonic() - began) * arguments.speed,
        study.parked,
        quirks,
        share_of(study.config.chargers, arguments.ocpp201),
    )
    stations = list(cars.stations.values())
    async with cars.connected(arguments.url):
        await _while_busy(cars)
        failures = {
            s.table.id: s.uplink.failure or "no answer" for s in stations if not s.uplink.socket
        }
        if failures and len(failures) == len(stations):
            raise StartError(f"no charger could connect: {next(iter(failures.values()))}")
        for name, failure in failures.items():
            output.warn(f"{name} cannot connect, and keeps trying: {failure}")
        await asyncio.sleep(0.5)  # for the central system to set them up
        end, shown = (
            time.monotonic() + (math.inf if arguments.seconds is None else arguments.seconds),
            0.0,
        )
        while not (cars.finished or stop.is_set() or time.monotonic() > end):
            cars.tick()
            if time.monotonic() > shown + STATUS_SECONDS:
                shown, powers = time.monotonic(), [each.outlet.kw for each in cars.present]
                output.warn(
                    f"{sum(bool(s.uplink.socket) for s in stations)} of {len(stations)} online, "
                    f"{sum(map(bool, powers))} of {len(powers)} cars charging, {sum(powers):.1f} kW"
                )
            await asyncio.sleep(0.1)
        cars.finish()
        await _while_busy(cars)
    for cause in {cause for station in stations for cause in station.uplink.invalid}:
        output.warn(f"The central system sent an invalid {cause}")
    return Result(study, "fleet", "nothing", cars.trace, cars.meters.peak_kw)


async def _while_busy(cars: Fleet) -> None:
    deadline = time.monotonic() + CONNECT_SECONDS
    while cars.busy and time.monotonic() < deadline:
        await asyncio.sleep(0.05)
