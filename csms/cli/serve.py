"""`csms serve`."""

import asyncio
import gc
import logging
import re
import signal
import sys
from argparse import Namespace
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from csms import loop
from csms.config.errors import InputError
from csms.config.load import load_site
from csms.config.site import SiteFile

if TYPE_CHECKING:
    from csms.server import Settings
    from csms.server.whole import Listening


def serve(arguments: Namespace) -> None:
    configs, paths = _load(arguments.config)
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
    from csms.operations.actors import OPERATOR
    from csms.operations.catalogue.sites import ReloadEverySiteFile
    from csms.server import Settings, process

    process.prepare()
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
        proof_key=arguments.proof_key,
        public_url=_public_url(arguments.public_url),
        policy=arguments.policy,
        site_files=paths,
    )
    async with _running(configs, settings, arguments.workers) as server:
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


def _running(
    configs: list[SiteFile], settings: "Settings", workers: int | None
) -> AbstractAsyncContextManager["Listening"]:
    from csms.gateway.transport import open_files
    from csms.server import running
    from csms.server.workers import front, shares

    tls = settings.tls_cert is not None
    most_files = open_files.most()
    count = workers or shares.usual_count(configs, shares.usable_cores(), most_files, tls=tls)
    count = min(count, len(configs))
    if (needed := shares.files_needed(configs, count, tls=tls)) > most_files:
        text = "A process may open %d files, and with all chargers one needs %d. Raise `ulimit -n`."
        logging.getLogger("csms").warning(text, most_files, needed)
    if count == 1:
        return running(configs, settings)
    return front.running_workers(configs, settings, count)


async def _reload_on(hung_up: asyncio.Event, reload: Callable[[], Awaitable[None]]) -> None:
    while await hung_up.wait():
        hung_up.clear()
        await reload()
