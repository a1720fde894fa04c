"""A server and a fleet on one simulated clock, over real sockets.

The clock moves only when both sides have nothing left to do, so a slow machine takes longer but
gets the same result.
"""

import asyncio
from dataclasses import dataclass

from csms.runtime.clock import ManualClock
from csms.runtime.node.node import Node
from simulators.fleet import Fleet


@dataclass
class Lockstep:
    clock: ManualClock
    node: Node
    fleet: Fleet

    async def step(self, seconds: float) -> None:
        self.clock.time += seconds
        self.fleet.tick()  # cars follow their limits before the server counts on it
        await self.rest()
        self.node.tick()
        await self.rest()

    async def rest(self) -> None:
        turns = 0
        while self.node.busy or self.fleet.busy:
            turns += 1
            await asyncio.sleep(0 if turns < 10 else 0.001)
