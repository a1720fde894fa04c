"""The whole server: the database, a node, and its two ports."""

import asyncio
import contextlib
import os
import socket
import ssl
from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import uvicorn
from sqlalchemy.exc import SQLAlchemyError

from csms.config.errors import InputError, StartError
from csms.config.site import SiteFile
from csms.gateway.drivers import SUBPROTOCOLS
from csms.gateway.security.holders import Holder, Signed
from csms.gateway.transport.server import OcppServer
from csms.mqtt.bridge import run_bridge
from csms.operations.door import Door, SiteDoor
from csms.runtime.clock import Clock
from csms.runtime.node.node import Node
from csms.runtime.node.site_files import SiteFiles, check_security
from csms.runtime.services import Security
from csms.runtime.solvers.chosen_policy import ChosenPolicy
from csms.store.database import cause, open_database
from csms.web.access import Access
from csms.web.app import create_app


@dataclass(frozen=True)
class Settings:
    """The flags of `csms serve`."""

    database: str
    host: str = "127.0.0.1"
    port: int = 0  # any free one
    http_port: int = 0
    token: str | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_second_cert: Path | None = None  # with its key, which is of the other kind
    tls_client_ca: Path | None = None
    plain_port: int | None = None  # with TLS on the other, for chargers that have not moved to it
    signing_ca: Path | None = None
    signing_key: Path | None = None
    public_url: str | None = None  # by which drivers' phones reach the pages
    policy: str = "planned"
    site_files: Mapping[str, Path] = field(default_factory=dict)  # by site, for reloading


@dataclass(frozen=True)
class Running:
    """A server that has started."""

    node: Node
    door: Door
    port: int
    http_port: int
    new_token: str | None  # if one was made at this start


class _Http(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # the command handles them


@contextlib.asynccontextmanager
async def running(
    configs: list[SiteFile], settings: Settings, clock: Clock | None = None
) -> AsyncIterator[Running]:
    tls = _tls(settings)
    security = Security(
        tls=bool(tls), client_ca=bool(settings.tls_client_ca), sign=_signer(settings)
    )
    for config in configs:
        check_security(config, security)
    async with contextlib.AsyncExitStack() as stack:
        policy = ChosenPolicy(settings.policy)
        stack.push_async_callback(policy.close)
        await policy.start()
        ocpp_socket = stack.enter_context(_bind(settings.host, settings.port, "--port"))
        http_socket = stack.enter_context(_bind(settings.host, settings.http_port, "--http-port"))
        port = ocpp_socket.getsockname()[1]
        http_port = http_socket.getsockname()[1]
        listeners = [(ocpp_socket, tls)]
        if settings.plain_port is not None:
            plain = stack.enter_context(_bind(settings.host, settings.plain_port, "--plain-port"))
            listeners.append((plain, None))
        engine = open_database(settings.database)
        stack.callback(engine.dispose)
        try:
            node = Node(
                files=SiteFiles(configs, settings.site_files),
                engine=engine,
                clock=clock or Clock(),
                companion=lambda site: _run_bridges(SiteDoor(door, site)),
                security=security,
                policy=policy,
            )
            door = Door(node)
            stack.push_async_callback(node.close)
            access, new_token = Access.load(engine, settings.token)
            await node.claim()
        except SQLAlchemyError as error:
            raise StartError(f"cannot use the database: {cause(error)}") from None

        ocpp = OcppServer(node, SUBPROTOCOLS)
        for listener in listeners:
            stack.callback((await ocpp.open(*listener)).close, close_connections=False)
        http = _Http(
            uvicorn.Config(
                create_app(door, access, "wss" if tls else "ws", port, settings.public_url),
                ssl_certfile=settings.tls_cert,
                ssl_keyfile=settings.tls_key,
                lifespan="off",
                ws="none",
                log_config=None,
                log_level="error",
                access_log=False,  # a driver's link is a key
                server_header=False,
                timeout_graceful_shutdown=1,
            )
        )
        serving = asyncio.create_task(http.serve([http_socket]))
        chores = asyncio.create_task(node.run())
        chores.add_done_callback(_interrupt(asyncio.current_task()))
        try:
            yield Running(node, door, port=port, http_port=http_port, new_token=new_token)
        finally:
            http.should_exit = True
            await serving
            chores.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await chores


async def _run_bridges(site: SiteDoor) -> None:
    work = [run_bridge(site)]
    if any(table and table.modbus for table in (*site.config.meters.values(), site.config.dimming)):
        from csms.modbus.polling import run_polls

        work.append(run_polls(site))
    await asyncio.gather(*work)


def _interrupt(owner: asyncio.Task[object] | None) -> Callable[[asyncio.Task[None]], None]:
    def on_done(chores: asyncio.Task[None]) -> None:
        if owner and not chores.cancelled():
            owner.cancel()  # and the failure is raised as the server closes

    return on_done


def _bind(host: str, port: int, flag: str) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        number = getattr(error, "errno", None)
        why = os.strerror(number) if number and number > 0 else error
        raise StartError(
            f"cannot listen on {host}:{port}: {why}. Choose another with {flag} or --host."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _signer(settings: Settings) -> Callable[[str, Holder], Signed] | None:
    if not (settings.signing_ca or settings.signing_key):
        return None
    if not (settings.signing_ca and settings.signing_key):
        raise InputError("give both --signing-ca and --signing-key")
    from csms.gateway.security.certificates import Authority

    return Authority(settings.signing_ca, settings.signing_key).sign


def _tls(settings: Settings) -> ssl.SSLContext | None:
    if settings.tls_cert is None:
        if settings.tls_key or settings.tls_second_cert or settings.tls_client_ca:
            raise InputError("TLS, which security profiles 2 and 3 use, needs --tls-cert")
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    # The security white paper also requires these two, which Python leaves out.
    ciphers = [cipher["name"] for cipher in context.get_ciphers()]
    context.set_ciphers(":".join([*ciphers, "AES128-GCM-SHA256", "AES256-GCM-SHA384"]))
    path = settings.tls_cert
    try:
        context.load_cert_chain(path, settings.tls_key)
        if settings.tls_second_cert:
            context.load_cert_chain(path := settings.tls_second_cert)
        if settings.tls_client_ca:
            context.load_verify_locations(path := settings.tls_client_ca)
            context.verify_mode = ssl.CERT_OPTIONAL  # each charger's profile says if it is needed
    except OSError as error:
        raise InputError(f"{path}: cannot load the certificate or its key: {error}") from None
    return context
