"""The policy that a server has been started with."""

import asyncio
from typing import Self

from csms import policy
from csms.control.policy import Policy
from csms.runtime.solvers.policy_process import PolicyProcess


class ChosenPolicy:
    """If it is the user's own, the node's sites take turns to ask it."""

    def __init__(self, name: str = Policy.PLANNED) -> None:
        self.name = name
        self.kind = Policy.named(name)
        self._process = PolicyProcess(name)
        self._turn = asyncio.Lock()

    async def __aenter__(self) -> Self:
        """Raises `InputError`."""
        try:
            if self.kind is Policy.OWN:
                await asyncio.to_thread(self._process.load)
        except BaseException:
            await self.__aexit__()
            raise
        return self

    async def ask(self, site: policy.Site) -> dict[int, float]:
        """Raises `InputError`. A site that is given up must not leave its question half asked."""
        asking = asyncio.ensure_future(self._ask(site))
        asking.add_done_callback(lambda done: done.cancelled() or done.exception())
        return await asyncio.shield(asking)

    async def __aexit__(self, *_: object) -> None:
        self._process.interrupt()
        async with self._turn:
            self._process.close()

    async def _ask(self, site: policy.Site) -> dict[int, float]:
        async with self._turn:
            return await asyncio.to_thread(self._process.ask, site)
