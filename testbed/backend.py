"""A back end on the `ocpp` library's own ChargePoint class, which checks every schema."""

import asyncio
import base64
import contextlib
import itertools
import json
import logging
from datetime import UTC, datetime
from http import HTTPStatus
from urllib.parse import unquote

from ocpp.charge_point import camel_to_snake_case, snake_to_camel_case
from ocpp.routing import on
from ocpp.v16 import ChargePoint, call, call_result
from websockets.asyncio.server import serve
from websockets.exceptions import ConnectionClosed

from testbed.waiting import free_port, until

logging.getLogger("ocpp").setLevel(logging.CRITICAL)


class Backend:
    def __init__(self, tls=None):
        self.port, self._tls = free_port(), tls
        self.url = f"{'wss://localhost' if tls else 'ws://127.0.0.1'}:{self.port}/billing"
        self.tags, self.passwords, self.chargers = {}, {}, {}
        self.heard, self.knocks = [], []
        self.boot_status, self.refusing = "Accepted", False
        self.bend = lambda action: None  # it may raise, or return something to wait for
        self.ignores = lambda action: False  # it never answers those
        self.after = lambda charger, action: None  # it may return something to do straight after
        self.handshake_seconds, self.boot_seconds = 0, 1
        self.refused = set()  # the ids of chargers that it does not let in
        self.strict = False  # as SteVe: a tag that has an open transaction gets ConcurrentTx
        self.open_tags = {}  # by transaction
        self.ids = itertools.count(7001)

    async def __aenter__(self):
        self._server = await serve(
            self._serve, "127.0.0.1", self.port, ssl=self._tls, subprotocols=["ocpp1.6"],
            process_request=self._check,
        )  # fmt: skip
        return self

    async def __aexit__(self, *_):
        self._server.close()
        await self._server.wait_closed()

    def of(self, action, charger=None):
        return [p for name, kind, p in self.heard if kind == action and charger in (None, name)]

    async def send(self, charger, action, **payload):
        point = await until(lambda: self.chargers.get(charger))
        request = getattr(call, action)(**camel_to_snake_case(payload))
        reply = await point.call(request, suppress=False)
        return snake_to_camel_case({k: v for k, v in vars(reply).items() if v is not None})

    def info(self, tag):
        return self.tags.get(tag, {"status": "Accepted"})

    async def _check(self, connection, request):
        self.knocks.append(asyncio.get_running_loop().time())
        await asyncio.sleep(self.handshake_seconds)
        if self.refusing or request.path.rpartition("/")[2] in self.refused:
            return connection.respond(HTTPStatus.UNAUTHORIZED, "")
        if header := request.headers.get("Authorization"):
            user, _, password = base64.b64decode(header.split()[1]).partition(b":")
            self.passwords[user.decode()] = password
        return None

    async def _serve(self, socket):
        name = unquote(socket.request.path.removeprefix("/billing/"))
        point = self.chargers[name] = _Point(name, socket, self)
        reading = asyncio.create_task(point.start())
        await socket.wait_closed()
        reading.cancel()
        with contextlib.suppress(ConnectionClosed, asyncio.CancelledError):
            await reading
        if self.chargers.get(name) is point:
            del self.chargers[name]


class _Point(ChargePoint):
    def __init__(self, name, socket, backend):
        super().__init__(name, socket)
        self._backend = backend

    async def route_message(self, raw):
        if (frame := json.loads(raw))[0] == 2:
            self._backend.heard.append((self.id, *frame[2:]))
            if self._backend.ignores(frame[2]):
                return
        await super().route_message(raw)
        if frame[0] == 2 and (waiting := self._backend.after(self, frame[2])):
            await waiting

    async def _bend(self, action):
        if waiting := self._backend.bend(action):
            await waiting

    @on("BootNotification")
    def boot(self, **_):
        return call_result.BootNotification(
            datetime.now(UTC).isoformat(), self._backend.boot_seconds, self._backend.boot_status
        )

    @on("Heartbeat")
    async def heartbeat(self):
        await self._bend("Heartbeat")
        return call_result.Heartbeat(datetime.now(UTC).isoformat())

    @on("StatusNotification")
    def status(self, **_):
        return call_result.StatusNotification()

    @on("DataTransfer")
    def transfer(self, **_):
        return call_result.DataTransfer("Accepted", "from the back end")

    @on("Authorize")
    async def authorize(self, id_tag):
        await self._bend("Authorize")
        return call_result.Authorize(self._backend.info(id_tag))

    @on("StartTransaction")
    async def start_transaction(self, id_tag, **_):
        await self._bend("StartTransaction")
        backend = self._backend
        in_use = backend.strict and id_tag in backend.open_tags.values()
        backend.open_tags[number := next(backend.ids)] = id_tag
        info = {"status": "ConcurrentTx"} if in_use else backend.info(id_tag)
        return call_result.StartTransaction(number, info)

    @on("MeterValues")
    async def meter_values(self, **_):
        await self._bend("MeterValues")
        return call_result.MeterValues()

    @on("StopTransaction")
    async def stop_transaction(self, transaction_id, **_):
        await self._bend("StopTransaction")
        self._backend.open_tags.pop(transaction_id, None)
        return call_result.StopTransaction()
