"""The baseline: `ocpp` and `websockets` with their default settings, storing nothing."""

import asyncio
import contextlib
import sys
from datetime import UTC, datetime

from ocpp.routing import on
from ocpp.v16 import ChargePoint, call_result
from websockets.asyncio.server import serve
from websockets.exceptions import ConnectionClosed


class Bare(ChargePoint):
    @on("BootNotification")
    def boot(self, **_):
        return call_result.BootNotification(datetime.now(UTC).isoformat(), 60, "Accepted")

    @on("StatusNotification")
    def status(self, **_):
        return call_result.StatusNotification()

    @on("StartTransaction")
    def start_transaction(self, **_):
        return call_result.StartTransaction(1, {"status": "Accepted"})

    @on("MeterValues")
    def meter_values(self, **_):
        return call_result.MeterValues()


async def handle(socket):
    with contextlib.suppress(ConnectionClosed):
        await Bare(socket.request.path, socket).start()


async def main(port):
    async with serve(handle, "127.0.0.1", port, subprotocols=["ocpp1.6"], backlog=1024) as server:
        await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1])))
