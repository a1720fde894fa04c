"""Keep this node's leases, and know when it may no longer speak for its sites."""

import asyncio
import logging
import time
from concurrent.futures import ThreadPoolExecutor

from sqlalchemy.exc import SQLAlchemyError

from csms.store.database import cause
from csms.store.leases import LEASE_SECONDS, Leases

logger = logging.getLogger("csms")

RENEW_SECONDS = 1.0  # a tenth of a lease
ATTEMPT_SECONDS = 3.0  # for the database to answer


class Ownership:
    """A node whose lease may have run out is silent until it has asked the database.

    If the database cannot be asked, it goes on speaking to the chargers that are still connected.
    That is safe: with no commit it can neither raise a limit nor acknowledge a transaction, and a
    new owner counts those chargers at the most that they were ever recorded to hold.
    """

    def __init__(self, leases: Leases) -> None:
        self._leases = leases
        self._thread = ThreadPoolExecutor(1, "leases")
        self._attempt: tuple[float, asyncio.Future[dict[str, int]]] | None = None
        self._speak_until = 0.0 if leases.expire else float("inf")
        self.cut_off = False

    async def may_speak(self) -> None:
        while time.monotonic() >= self._speak_until:
            await asyncio.sleep(0.05)

    async def claim(self) -> dict[str, int] | None:
        """The tokens of the sites that are ours, or None if that cannot be found out.

        The caller must drop the sites that it has lost before it next awaits.
        """
        began = time.monotonic()
        if self._attempt is None:
            loop = asyncio.get_running_loop()
            self._attempt = began, loop.run_in_executor(self._thread, self._leases.claim)
        asked, attempt = self._attempt
        await asyncio.wait([attempt], timeout=ATTEMPT_SECONDS)
        why = "it does not answer"
        if attempt.done():
            self._attempt = None
            try:
                tokens = attempt.result()
            except SQLAlchemyError as error:
                if asked < began:  # an old failure says nothing of the database now
                    return await self.claim()
                why = cause(error)
            else:
                self._speak_until = max(self._speak_until, asked + LEASE_SECONDS - 1)
                self.cut_off = False
                return tokens
        if not self.cut_off:
            logger.error("The leases cannot be renewed: %s", why)
        self.cut_off = True
        # A failure that took too long says only that this process was frozen.
        self._speak_until = max(self._speak_until, began + 2 * ATTEMPT_SECONDS + 2 * RENEW_SECONDS)
        return None

    async def release(self) -> None:
        released = asyncio.get_running_loop().run_in_executor(self._thread, self._leases.release)
        try:
            await asyncio.wait_for(released, ATTEMPT_SECONDS)
        except (SQLAlchemyError, TimeoutError):
            logger.warning("The leases could not be released; they will run out.")
        self._thread.shutdown(wait=False)
