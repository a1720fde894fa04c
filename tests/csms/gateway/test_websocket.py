"""Frames as RFC 6455 allows them, written by the `websockets` library and cut up at will."""

import asyncio
import contextlib
import json
import random

import pytest
from websockets import ClientProtocol, Frame, Opcode
from websockets.extensions.permessage_deflate import enable_client_permessage_deflate
from websockets.uri import parse_uri

from csms.gateway.transport.frames import MAX_BYTES
from csms.gateway.transport.websocket import LONGEST_REQUEST
from testbed.sites import make_site
from testbed.waiting import until


class Wire:
    def __init__(self, reader, writer, protocol):
        self.reader, self.writer, self.protocol, self._events = reader, writer, protocol, []

    def written(self):
        return b"".join(self.protocol.data_to_send())

    async def next(self):
        """Other than a call of Taper's."""
        while True:
            while not self._events:
                data = await self.reader.read(2**16)
                assert data, "it has hung up"
                self.protocol.receive_data(data)
                self._events = self.protocol.events_received()
            if not getattr(event := self._events.pop(0), "data", b"").startswith(b"[2"):
                return event


@contextlib.asynccontextmanager
async def wire(world, subprotocol="ocpp1.6", behind=b"", **options):
    protocol = ClientProtocol(parse_uri(f"{world.url}/CP-1"), subprotocols=[subprotocol], **options)
    made = Wire(*await asyncio.open_connection("127.0.0.1", world.server.port), protocol)
    protocol.send_request(protocol.connect())
    made.writer.write(made.written() + behind)
    assert (await made.next()).status_code == 101
    with contextlib.closing(made.writer):
        yield made


def call(number, size=0):
    """Of exactly that size, if it can be."""
    head = f'[2,"{number}","DataTransfer",{{"vendorId":"v","data":"'
    return f'{head}{"x" * (size - len(head) - 3)}"}}]'.encode()


@pytest.fixture
async def world(start):
    return await start(make_site(1), simulated=False)


@pytest.mark.parametrize("compressed", [False, True])
async def test_every_form_of_frame_cut_up_anyhow(world, compressed):
    chance = random.Random(1)
    options = {"extensions": enable_client_permessage_deflate(None)} if compressed else {}
    async with wire(world, "ocpp2.0.1", **options) as charger:
        protocol, sizes = charger.protocol, [0, 125, 126, 127, 65535, 65536, 200_000] * 6
        assert bool(protocol.extensions) == compressed
        for number, size in enumerate(sizes):
            data = call(number, size)
            if number % 3 == 0:
                protocol.send_text(data[:5], fin=False)
                protocol.send_ping(b"between")
                protocol.send_continuation(b"", fin=False)
                protocol.send_continuation(data[5:], fin=True)
            else:
                (protocol.send_text if number % 3 == 1 else protocol.send_binary)(data)
        stream = memoryview(charger.written())
        while stream:
            size = chance.choice([1, 1, 2, 3, 7, 300, 40_000])
            charger.writer.write(stream[:size])
            stream = stream[size:]
            await asyncio.sleep(0.001)
        frames = [await charger.next() for _ in range(len(sizes) + len(sizes) // 3)]
        pongs = [frame.data for frame in frames if frame.opcode is Opcode.PONG]
        replies = [json.loads(frame.data)[:2] for frame in frames if frame.opcode is Opcode.TEXT]
        assert pongs == [b"between"] * (len(sizes) // 3)
        assert replies == [[3, str(number)] for number in range(len(sizes))]


async def test_messages_of_every_length_are_written_as_the_library_reads_them(world):
    async with wire(world) as charger:
        connection = await until(lambda: world.site.connections.get("CP-1"))
        for size in 0, 125, 126, 65535, 65536, 900_000:
            sending = asyncio.create_task(connection._socket.send(b"x" * size))
            assert await charger.next() == Frame(Opcode.TEXT, b"x" * size)
            await sending


async def test_a_call_that_comes_with_the_request_is_answered(world):
    async with wire(world, behind=Frame(Opcode.TEXT, call(7)).serialize(mask=True)) as charger:
        assert json.loads((await charger.next()).data)[:2] == [3, "7"]


def masked(opcode, data, fin=True):
    return Frame(opcode, data, fin).serialize(mask=True)


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (Frame(Opcode.TEXT, call(1)).serialize(mask=False), 1002),
        (b"\xc1" + masked(Opcode.TEXT, call(1))[1:], 1002),  # compressed, though that is not agreed
        (masked(Opcode.TEXT, b"[", fin=False) + masked(Opcode.TEXT, call(1)), 1002),
        (masked(Opcode.CONT, call(1)), 1002),
        (b"\x81\xff" + (MAX_BYTES + 1).to_bytes(8) + bytes(4), 1009),  # with none of it sent
        (masked(Opcode.TEXT, bytes(MAX_BYTES), fin=False) + masked(Opcode.CONT, b"x"), 1009),
        (masked(Opcode.CLOSE, (1001).to_bytes(2)), 1001),
    ],
    ids=["unmasked", "reserved", "interleaved", "stray", "large", "large in parts", "closed"],
)
async def test_what_ends_a_connection(world, data, code):
    async with wire(world) as charger:
        charger.writer.write(data)
        assert (await charger.next()).opcode is Opcode.CLOSE
        assert charger.protocol.close_rcvd.code == code
        assert await charger.reader.read() == b""
    await until(lambda: not world.site.connections)


@pytest.mark.parametrize(
    "data",
    [b"\x16\x03\x01\x02", b"GET /CP-1 HTTP/1.1\n\n", b"GET /" + b"a" * LONGEST_REQUEST],
    ids=["TLS", "bare line feeds", "endless"],
)
async def test_what_is_no_request_is_ended_at_once(world, data, monkeypatch):
    monkeypatch.setattr("csms.gateway.transport.server.OPEN_SECONDS", 1e6)
    reader, writer = await asyncio.open_connection("127.0.0.1", world.server.port)
    writer.write(data)
    assert b" 101 " not in await reader.read()
    writer.close()


async def test_a_request_that_never_ends_is_given_up(world, monkeypatch):
    monkeypatch.setattr("csms.gateway.transport.server.OPEN_SECONDS", 0.05)
    reader, writer = await asyncio.open_connection("127.0.0.1", world.server.port)
    writer.write(b"GET /CP-1 HTTP/1.1\r\n")
    assert await reader.read() == b""
    writer.close()
