"""Solves run in another process, which is replaced if it hangs or dies."""

import asyncio
import contextlib
import os
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from typing import Protocol

from optimizer import Plan, Problem

START_SECONDS = 300  # the first start compiles the planner
HUNG_SECONDS = 15
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class SolverError(Exception):
    pass


class Solves(Protocol):
    async def start(self) -> None: ...
    async def solve(self, problem: Problem, budget_seconds: float) -> Plan: ...
    async def close(self) -> None: ...


class Solver:
    def __init__(self) -> None:
        self._process: Process | None = None
        self._turn = asyncio.Lock()

    async def start(self) -> None:
        """Optional: the first solve would start the process too."""
        async with self._turn:
            with contextlib.suppress(SolverError):
                await self._ready()

    async def solve(self, problem: Problem, budget_seconds: float) -> Plan:
        async with self._turn:
            process = await self._ready()
            assert process.stdin
            process.stdin.write(pickle.dumps((problem, budget_seconds)))
            reply = await self._reply(process, budget_seconds + HUNG_SECONDS)
        if not isinstance(reply, Plan):
            raise SolverError(reply)
        return reply

    async def close(self) -> None:
        if process := self._kill():
            await process.wait()

    async def _ready(self) -> Process:
        if self._process is None or self._process.returncode is not None:
            try:
                self._process = await asyncio.create_subprocess_exec(
                    sys.executable, "-P", "-m", "csms.runtime.solver_worker",
                    stdin=PIPE, stdout=PIPE, env=os.environ | ONE_THREAD,
                    start_new_session=True,  # Ctrl-C is for the server to handle
                )  # fmt: skip
            except OSError as error:
                raise SolverError(f"its process cannot start: {error}") from None
            await self._reply(self._process, START_SECONDS)
        return self._process

    async def _reply(self, process: Process, seconds: float) -> object:
        assert process.stdout
        try:
            async with asyncio.timeout(seconds):
                size = int.from_bytes(await process.stdout.readexactly(8))
                return pickle.loads(await process.stdout.readexactly(size))
        except (TimeoutError, asyncio.IncompleteReadError, OSError) as error:
            await self.close()
            hung = isinstance(error, TimeoutError)
            raise SolverError("its process hung" if hung else "its process died") from None
        except asyncio.CancelledError:
            self._kill()  # or its reply would be taken for the next problem's
            raise

    def _kill(self) -> Process | None:
        process, self._process = self._process, None
        if process and process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                process.kill()
        return process
