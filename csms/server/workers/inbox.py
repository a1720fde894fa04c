"""Passing a charger's connection to a worker. Any of the server's processes may do so."""

import asyncio
import contextlib
import errno
import os
import pickle
import socket
from collections.abc import AsyncIterator
from typing import NamedTuple

from csms.gateway.transport.server import Arrival
from csms.gateway.transport.stream import Stream
from csms.gateway.transport.websocket import LONGEST_REQUEST, Socket

LARGEST_BYTES = 4 * LONGEST_REQUEST  # of what goes with a connection
AT_ONCE = 16  # connections that are taken before others have their turn
RETRY_SECONDS = 0.005
FULL = errno.EAGAIN, errno.ENOBUFS, errno.ETOOMANYREFS


class Delivery(NamedTuple):
    """What goes with a connection."""

    begins_tls: bool = False
    arrival: Arrival = Arrival()


def make() -> tuple[socket.socket, socket.socket]:
    """The end that its worker reads, and the one that everybody writes to."""
    reading, writing = socket.socketpair(type=socket.SOCK_DGRAM)
    reading.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2 * LARGEST_BYTES)
    writing.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2 * LARGEST_BYTES)
    return reading, writing


class Slot:
    """The writing end of a worker's inbox."""

    def __init__(self, end: socket.socket) -> None:
        end.setblocking(False)
        self._end = end
        self._turn = asyncio.Lock()

    async def post(self, connection: socket.socket, delivery: Delivery) -> None:
        """It is closed here. If it cannot be passed on, its charger will try again."""
        with connection:
            if len(data := pickle.dumps(delivery)) > LARGEST_BYTES:
                return
            async with self._turn:
                while True:
                    try:
                        socket.send_fds(self._end, [data], [connection.fileno()])
                    except OSError as error:
                        if error.errno in FULL:
                            await asyncio.sleep(RETRY_SECONDS)
                            continue
                    return

    async def hand_over(self, connection: Socket, arrival: Arrival) -> None:
        """One whose request has been read. The state of TLS cannot be passed on, so then this
        process goes on decrypting, and the other worker gets one end of a pipe."""
        if connection.gone:
            return
        delivery = Delivery(arrival=arrival._replace(received=bytes(connection.received)))
        connection.received.clear()
        with contextlib.suppress(OSError):  # there are too many open files
            if arrival.tls is None:
                accepted = connection.transport.get_extra_info("socket").dup()
                connection.transport.abort()
                await self.post(accepted, delivery)
                return
            ours, theirs = socket.socketpair()
            await self.post(theirs, delivery)
            await _carry(connection, ours)


async def _carry(outside: Socket, end: socket.socket) -> None:
    """Both ways, until one side ends."""
    inside = Stream()
    await asyncio.get_running_loop().create_unix_connection(lambda: inside, sock=end)
    ways = [asyncio.create_task(a.pour_into(b)) for a, b in ((outside, inside), (inside, outside))]
    try:
        await asyncio.wait(ways, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for way in ways:
            way.cancel()
        inside.transport.close()
        outside.transport.close()


async def deliveries(end: socket.socket) -> AsyncIterator[tuple[socket.socket, Delivery]]:
    end.setblocking(False)
    loop = asyncio.get_running_loop()
    readable = asyncio.Event()
    loop.add_reader(end, readable.set)
    try:
        while await readable.wait():
            readable.clear()
            with contextlib.suppress(BlockingIOError):
                for _ in range(AT_ONCE):
                    data, files = socket.recv_fds(end, LARGEST_BYTES, 1)[:2]
                    for file in files:  # there is none if this process has too many
                        os.set_inheritable(file, False)
                        yield socket.socket(fileno=file), pickle.loads(data)
    finally:
        loop.remove_reader(end)
