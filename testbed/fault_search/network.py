"""One charger's link: frames arrive in order, late or never, as over TCP."""

import asyncio
import math
from collections import deque

import orjson
from websockets.exceptions import ConnectionClosed

# What a charger that is having a bad moment does with the server's calls.
MOODS = ("errors", "errors after obeying", "silence", "silence after obeying", "refusals")


class End:
    """As much of a WebSocket connection as the gateway and the simulated charger use."""

    def __init__(self, link):
        self.link, self.transport, self.peer = link, self, None
        self._frames, self._ready = deque(), asyncio.Event()
        self._on_the_way, self._last_at = deque(), 0.0
        self.open, self.subprotocol = True, link.subprotocol

    async def recv(self, decode=None):
        while self.open and not self._frames:
            self._ready.clear()
            await self._ready.wait()
        if not self.open:
            raise ConnectionClosed(None, None)
        return self._frames.popleft()

    async def send(self, frame, text=None):
        if not self.open:
            raise ConnectionClosed(None, None)
        self.link.carry(self, frame)

    async def close(self, code=1000, reason=""):
        self.abort()

    def abort(self, noticed_in=0.01):
        self.shut()
        asyncio.get_running_loop().call_later(noticed_in, self.peer.shut)

    def shut(self):
        self.open = False
        self._ready.set()

    def deliver(self, frame, seconds):
        loop = asyncio.get_running_loop()
        self._last_at = max(self._last_at, loop.time() + seconds)
        self._on_the_way.append(frame)
        loop.call_at(self._last_at, self._arrive)

    def _arrive(self):
        self._frames.append(self._on_the_way.popleft())
        self._ready.set()


class Link:
    def __init__(self, name, seconds, trace, subprotocol=None):
        self.subprotocol = subprotocol
        self.name, self.seconds, self._trace = name, seconds, trace
        self.charger = self.server = None
        self.down_until = self.slow_until = self.moody_until = 0.0
        self.connected_at = math.inf
        self.slow_seconds, self.mood = 0.0, ""
        self._spoiled = {}  # by a call's id, what is sent in place of its reply

    @property
    def good_since(self):
        if not (self.charger and self.charger.open and self.server.open):
            return math.inf
        return max(self.connected_at, self.slow_until + self.slow_seconds, self.moody_until)

    def connect(self):
        self.charger, self.server = End(self), End(self)
        self.charger.peer, self.server.peer = self.server, self.charger
        self.connected_at, self._spoiled = asyncio.get_running_loop().time(), {}

    def carry(self, sender, frame):
        now = asyncio.get_running_loop().time()
        seconds = self.slow_seconds if now < self.slow_until else self.seconds
        self._trace(self.name, "<-" if sender is self.server else "->", frame)
        if sender is self.server and now < self.moody_until and frame.startswith(b"[2"):
            _, call, action, _ = orjson.loads(frame)
            if (self.mood != "refusals" or action == "SetChargingProfile") and not self._spoil(
                call
            ):
                if reply := self._spoiled.pop(call):
                    self._trace(self.name, "->", reply)
                    sender.deliver(reply, 2 * seconds)
                return
        elif sender is self.charger and self._spoiled and not frame.startswith(b"[2"):
            frame = self._spoiled.pop(orjson.loads(frame)[1], frame)
        if frame:
            sender.peer.deliver(frame, seconds)

    def _spoil(self, call):
        """Returns whether the charger acts on the call all the same."""
        replies = {
            "errors": orjson.dumps([4, call, "InternalError", "", {}]),
            "silence": None,
            "refusals": orjson.dumps([3, call, {"status": "Rejected"}]),
        }
        self._spoiled[call] = replies[self.mood.split()[0]]
        return self.mood.endswith("obeying")
