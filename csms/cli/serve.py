"""`csms serve`."""

import asyncio
import gc
import logging
import re
import signal
import sys
from argparse import Namespace
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

from csms.cli import loop
from csms.config.errors import InputError
from csms.config.load import load_site
from csms.config.site import SiteFile


def serve(arguments: Namespace) -> None:
    configs, paths = _load(arguments.config)
    logging.basicConfig(format="%(asctime)s %(levelname)-7s %(message)s")
    logging.getLogger("csms").setLevel(logging.INFO)
    loop.run(_serve(configs, paths, arguments))


def _load(paths: list[Path]) -> tuple[list[SiteFile], dict[str, Path]]:
    configs: dict[str, SiteFile] = {}
    sources = {}
    for given in paths:
        for path in (sorted(given.glob("*.toml")) or [given]) if given.is_dir() else [given]:
            config = load_site(path)
            if configs.setdefault(config.site.name, config) is not config:
                raise InputError(f"{path}: another file already has the site {config.site.name!r}")
            sources[config.site.name] = path
    return list(configs.values()), sources


def _public_url(text: str | None) -> str | None:
    if text and not re.fullmatch(r"https?://[^\s/?#@]+/?", text):
        raise InputError("--public-url: write it like https://charging.example.org, with no path")
    return text.rstrip("/") if text else None


async def _serve(configs: list[SiteFile], paths: dict[str, Path], arguments: Namespace) -> None:
    stop = loop.stop_signal()
    hung_up = asyncio.Event()
    asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, hung_up.set)
    # Full collections walk every connection's objects, and hold up all replies meanwhile.
    gc.set_threshold(20_000, 20, 100)
    # The database's thread gives up the interpreter for each row, and waits this long to get it
    # back from a busy event loop. With the usual 5 ms, a large commit takes many seconds.
    sys.setswitchinterval(0.0005)
    from csms.operations.actors import OPERATOR
    from csms.operations.catalogue.sites import ReloadEverySiteFile
    from csms.server import Settings, running

    settings = Settings(
        database=arguments.db,
        host=arguments.host,
        port=arguments.port,
        http_port=arguments.http_port,
        tls_cert=arguments.tls_cert,
        tls_key=arguments.tls_key,
        tls_second_cert=arguments.tls_second_cert,
        tls_client_ca=arguments.tls_client_ca,
        plain_port=arguments.plain_port,
        signing_ca=arguments.signing_ca,
        signing_key=arguments.signing_key,
        public_url=_public_url(arguments.public_url),
        policy=arguments.policy,
        site_files=paths,
    )
    async with running(configs, settings) as server:
        gc.freeze()
        host = "localhost" if settings.host in ("0.0.0.0", "::") else settings.host
        secure = "s" if settings.tls_cert else ""
        site = configs[0].site.name if len(configs) == 1 else "<site>"
        print(f"Chargers:  ws{secure}://{host}:{server.port}/ocpp/{site}/<charger id>")
        print(f"Dashboard: http{secure}://{host}:{server.http_port}/")
        if server.new_token:
            print(f"API token: {server.new_token}")
            print("Keep it: it is shown only once. `csms new-token` replaces it.")
        sys.stdout.flush()
        reload = partial(server.door.perform, ReloadEverySiteFile(OPERATOR.by("command line")))
        reloading = asyncio.create_task(_reload_on(hung_up, reload))
        await stop.wait()
        reloading.cancel()
    logging.getLogger("csms").info("Stopped. The chargers keep their limits.")


async def _reload_on(hung_up: asyncio.Event, reload: Callable[[], Awaitable[None]]) -> None:
    while await hung_up.wait():
        hung_up.clear()
        await reload()
