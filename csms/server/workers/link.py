"""Questions and answers between the front and one worker, either way and many at a time."""

import asyncio
import itertools
import logging
import pickle
import socket
from collections.abc import Awaitable, Callable
from typing import Any

from sqlalchemy.exc import SQLAlchemyError

from csms.config.errors import InputError, StartError
from csms.operations.errors import OperationError, UnavailableError
from csms.store.database import cause

logger = logging.getLogger("csms")

SIZE_BYTES = 8
QUESTION, ANSWER, FAILURE = range(3)
STOPPING = "the server is stopping"


class Link:
    """Only the server's own processes have an end of it, so what comes may be unpickled."""

    def __init__(
        self,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
        answer: Callable[[Any], Awaitable[object]],
    ) -> None:
        self._writer = writer
        self._answer = answer
        self._serials = itertools.count()
        self._asked: dict[int, asyncio.Future[Any]] = {}
        self._answering: set[asyncio.Task[None]] = set()
        self.ended = asyncio.create_task(self._read(reader))  # once the other process has

    @staticmethod
    async def over(end: socket.socket, answer: Callable[[Any], Awaitable[object]]) -> "Link":
        return Link(*await asyncio.open_unix_connection(sock=end), answer)

    async def ask(self, question: object) -> Any:
        """Raises what answering it has raised."""
        if self.ended.done():
            raise UnavailableError(STOPPING)
        serial = next(self._serials)
        self._asked[serial] = answered = asyncio.get_running_loop().create_future()
        try:
            self._send(QUESTION, serial, question)
            return await answered
        finally:
            del self._asked[serial]

    def close(self) -> None:
        self._writer.close()

    def _send(self, kind: int, serial: int, value: object) -> None:
        data = pickle.dumps((kind, serial, value))
        if not self._writer.is_closing():
            self._writer.write(len(data).to_bytes(SIZE_BYTES) + data)

    async def _read(self, reader: asyncio.StreamReader) -> None:
        try:
            while data := await _next(reader):
                self._take(*pickle.loads(data))
        except Exception:
            logger.exception("A message from another of the server's processes cannot be read")
        finally:
            for serial in self._asked:
                self._take(FAILURE, serial, UnavailableError(STOPPING))

    def _take(self, kind: int, serial: int, value: Any) -> None:
        if kind == QUESTION:
            task = asyncio.create_task(self._reply(serial, value))
            self._answering.add(task)
            task.add_done_callback(self._answering.discard)
        elif (answered := self._asked.get(serial)) and not answered.done():
            (answered.set_result if kind == ANSWER else answered.set_exception)(value)

    async def _reply(self, serial: int, question: object) -> None:
        try:
            self._send(ANSWER, serial, await self._answer(question))
        except (OperationError, InputError, StartError) as error:
            self._send(FAILURE, serial, error)
        except SQLAlchemyError as error:
            self._send(FAILURE, serial, SQLAlchemyError(cause(error)))
        except asyncio.CancelledError:
            self._send(FAILURE, serial, UnavailableError("the site has been given up"))
            raise
        except Exception as error:
            logger.exception("A request has failed")
            self._send(FAILURE, serial, RuntimeError(f"in another process: {error!r}"))


async def _next(reader: asyncio.StreamReader) -> bytes:
    """Empty at the end."""
    try:
        return await reader.readexactly(int.from_bytes(await reader.readexactly(SIZE_BYTES)))
    except (asyncio.IncompleteReadError, OSError):
        return b""
