"""A back end that is cheap enough to share two cores with the server that is measured."""

import asyncio
import contextlib
import itertools
import sys

import orjson
from websockets.asyncio.server import serve
from websockets.exceptions import ConnectionClosed

from csms import loop

ACCEPTED = {"status": "Accepted"}
ids = itertools.count(1)


async def answer(socket):
    with contextlib.suppress(ConnectionClosed):
        async for text in socket:
            _, call, action, _ = orjson.loads(text)
            reply = {}
            if action == "BootNotification":
                reply = ACCEPTED | {"interval": 300, "currentTime": "2026-01-01T00:00:00Z"}
            elif action == "StartTransaction":
                reply = {"transactionId": next(ids), "idTagInfo": ACCEPTED}
            await socket.send(orjson.dumps([3, call, reply]), text=True)


async def main(port):
    async with serve(
        answer, "127.0.0.1", port, subprotocols=["ocpp1.6"], ping_interval=None, backlog=4096
    ):
        await asyncio.Future()


if __name__ == "__main__":
    loop.run(main(int(sys.argv[1])))
