"""Solves run in another process, which is replaced if it hangs or dies."""

import asyncio
import contextlib
import os
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from typing import Literal, Protocol, TypeVar

from optimizer.live.problem import LivePlan, LiveProblem
from optimizer.live.slot import Decision, SlotProblem

START_SECONDS = 300  # the first start compiles the planner
HUNG_SECONDS = 15  # beyond its budget, after which the process is replaced
Answer = TypeVar("Answer")
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class SolverError(Exception):
    """Its text completes "The solver failed (…)"."""


class Solves(Protocol):
    """A solver, in another process or in this one."""

    preparing: bool  # until its first process has started, or has failed to

    async def start(self) -> None: ...
    async def plan(self, problem: LiveProblem) -> LivePlan: ...
    async def decide(self, problem: SlotProblem, seconds: float) -> Decision: ...
    async def close(self) -> None: ...


class Solver:
    """One process, which takes one problem at a time."""

    def __init__(self, job: Literal["plan", "decide"]) -> None:
        """Its process loads only what that job needs."""
        self._job = job
        self._process: Process | None = None
        self._turn = asyncio.Lock()
        self.preparing = True

    async def start(self) -> None:
        """Optional: the first solve would start the process too."""
        async with self._turn:
            with contextlib.suppress(SolverError):
                await self._ready()

    async def plan(self, problem: LiveProblem) -> LivePlan:
        return await self._solve(LivePlan, HUNG_SECONDS, problem)

    async def decide(self, problem: SlotProblem, seconds: float) -> Decision:
        return await self._solve(Decision, seconds + HUNG_SECONDS, problem, seconds)

    async def close(self) -> None:
        if process := self._kill():
            await process.wait()

    async def _solve(self, kind: type[Answer], seconds: float, *arguments: object) -> Answer:
        async with self._turn:
            process = await self._ready()
            assert process.stdin
            process.stdin.write(pickle.dumps(arguments))
            reply = await self._reply(process, seconds)
        if not isinstance(reply, kind):
            raise SolverError(reply)
        return reply

    async def _ready(self) -> Process:
        if self._process is None or self._process.returncode is not None:
            try:
                self._process = await asyncio.create_subprocess_exec(
                    sys.executable, "-P", "-m", "csms.runtime.solvers.worker", self._job,
                    stdin=PIPE, stdout=PIPE, env=os.environ | ONE_THREAD,
                    start_new_session=True,  # Ctrl-C is for the server to handle
                )  # fmt: skip
                await self._reply(self._process, START_SECONDS)
            except OSError as error:
                raise SolverError(f"its process cannot start: {error}") from None
            finally:
                self.preparing = False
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
        process = self._process
        self._process = None
        if process and process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                process.kill()
        return process
