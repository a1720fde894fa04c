import asyncio
import contextlib
import inspect
import os
import random
import socket
import time

PATIENCE_SECONDS = 90  # only ever reached by a failing test


async def until(condition, seconds=PATIENCE_SECONDS):
    deadline = time.monotonic() + seconds
    while True:
        result = condition()
        if result := (await result if inspect.isawaitable(result) else result):
            return result
        if time.monotonic() > deadline:
            raise AssertionError(f"never true: {inspect.getsource(condition).strip()}")
        await asyncio.sleep(0.02)


_given = set()


def free_port():
    """Below the range that outgoing connections use, and apart from other workers' ports."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
    first = 12000 + worker % 40 * 500
    for port in random.SystemRandom().sample(range(first, first + 500), 500):
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            if port not in _given:
                _given.add(port)
                return port
    raise OSError("no free port")


def wait_for_port(port):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
            return
        time.sleep(0.05)
    raise AssertionError(f"nothing listens on port {port}")
