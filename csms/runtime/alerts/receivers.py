"""Where alerts go. Each has a thread of its own, so that a dead one holds nothing else up."""

import asyncio
import contextlib
import logging
import threading
from collections import deque
from typing import Literal, NamedTuple

from pydantic import SecretStr

MOST_WAITING = 20  # messages, for one receiver
RETRY_SECONDS = (10, 60, 300, 1800)  # after each failure


class Message(NamedTuple):
    """As Apprise takes it."""

    title: str
    body: str
    kind: Literal["info", "success", "failure"]


class Receiver:
    """One address, and the messages that wait for it."""

    def __init__(self, number: int, url: SecretStr) -> None:
        self.url = url
        # Only the scheme is shown: a service's token may be in any other part.
        self.name = f"Receiver {number} ({url.get_secret_value().partition('://')[0][:20]})"
        self.works: bool | None = None
        self._waiting: deque[Message] = deque(maxlen=MOST_WAITING)
        self._work = asyncio.Event()

    def post(self, message: Message) -> None:
        self._waiting.append(message)
        self._work.set()

    async def run(self) -> None:
        while await self._work.wait():
            while self._waiting:
                message = self._waiting.popleft()
                for seconds in RETRY_SECONDS:
                    if await self.send(message):
                        break
                    await asyncio.sleep(seconds)
            self._work.clear()

    async def send(self, message: Message) -> bool:
        loop = asyncio.get_running_loop()
        sent: asyncio.Future[bool] = loop.create_future()

        def settle(result: bool) -> None:
            if not sent.done():
                sent.set_result(result)

        def deliver() -> None:
            result = _notify(self.url.get_secret_value(), message)
            with contextlib.suppress(RuntimeError):  # the server has stopped meanwhile
                loop.call_soon_threadsafe(settle, result)

        threading.Thread(target=deliver, daemon=True).start()
        self.works = await sent
        return self.works


def _notify(url: str, message: Message) -> bool:
    import apprise

    logging.getLogger("urllib3").setLevel(logging.CRITICAL)  # it too would quote the URL
    try:
        asset = apprise.AppriseAsset(app_id="Taper", async_mode=False, interpret_emojis=False)
        return bool(
            apprise.Apprise(url, asset=asset).notify(
                message.body,
                message.title,
                apprise.NotifyType(message.kind),
                apprise.NotifyFormat.TEXT,
            )
        )
    except Exception:  # each service's plug-in fails in its own way
        return False
