"""A swarm in several processes, as one can hold only so many sockets."""

import asyncio
import contextlib
import gc
import inspect
import math
import multiprocessing

from csms import loop

MOST_IN_A_PROCESS = 12_500


class SpreadSwarm:
    """`await swarm.do("meet")` calls that method of `Swarm` in each process."""

    def __init__(self, pipes):
        self._pipes = pipes

    async def do(self, method, *arguments):
        for pipe in self._pipes:
            pipe.send((method, arguments))
        return [await asyncio.to_thread(pipe.recv) for pipe in self._pipes]


@contextlib.contextmanager
def spread(car_parks, processes=None):
    count = processes or math.ceil(car_parks.size / MOST_IN_A_PROCESS)
    context, pipes = multiprocessing.get_context("spawn"), []
    with contextlib.ExitStack() as stack:
        for share in range(count):
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs, car_parks, share, count))
            process.start()
            theirs.close()
            stack.callback(process.kill)
            pipes.append(ours)
        yield SpreadSwarm(pipes)


def _serve(pipe, car_parks, share, shares):
    async def obey():
        swarm = car_parks.swarm(share, shares)
        while True:
            gc.collect()  # only here: a pause in the swarm would count against the server
            method, arguments = await asyncio.to_thread(pipe.recv)
            result = getattr(swarm, method)(*arguments)
            pipe.send(await result if inspect.isawaitable(result) else result)

    gc.disable()
    with contextlib.suppress(EOFError):
        loop.run(obey())
