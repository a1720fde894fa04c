"""The ports that the server listens on."""

import contextlib
import os
import socket
from collections.abc import Iterator
from typing import NamedTuple

from csms.config.errors import StartError
from csms.server.settings import Settings


class Ports(NamedTuple):
    """The first of the chargers' is the main one."""

    for_chargers: list[tuple[socket.socket, bool]]  # each with whether it has TLS
    for_people: socket.socket

    @property
    def numbers(self) -> tuple[int, int]:
        return self.for_chargers[0][0].getsockname()[1], self.for_people.getsockname()[1]


@contextlib.contextmanager
def bound(settings: Settings) -> Iterator[Ports]:
    with contextlib.ExitStack() as stack:
        main = stack.enter_context(_bind(settings.host, settings.port, "--port"))
        http = stack.enter_context(_bind(settings.host, settings.http_port, "--http-port"))
        listeners = [(main, settings.tls_cert is not None)]
        if settings.plain_port is not None:
            plain = stack.enter_context(_bind(settings.host, settings.plain_port, "--plain-port"))
            listeners.append((plain, False))
        yield Ports(listeners, http)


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
