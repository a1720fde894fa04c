"""A user's own policy runs in a process of its own, so that it can hang or crash alone."""

import contextlib
import json
import os
import pickle
import select
import subprocess
import sys
from typing import Any

from csms import policy
from csms.config.errors import InputError
from csms.config.text import printable
from csms.runtime.solvers import policy_worker

LONGEST_MESSAGE = 600  # in characters


class PolicyProcess:
    """Every method blocks. Each failure is an `InputError` that names the policy and the cause."""

    def __init__(self, name: str) -> None:
        """`name` is like "mine:share"."""
        self.name = name
        self._process: subprocess.Popen[bytes] | None = None
        self._answers = -1  # a pipe apart from its standard output, which is the policy's to use

    def load(self) -> None:
        if self._process is None:
            self._answers, theirs = os.pipe()
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", policy_worker.__name__, self.name, str(theirs)],
                stdin=subprocess.PIPE,
                stdout=sys.__stderr__,  # what it prints must not spoil `--json`
                pass_fds=[theirs],
            )
            os.close(theirs)
            try:
                self._answer(policy_worker.LOAD_SECONDS)
            except InputError:
                self.close()
                raise

    def ask(self, site: policy.Site) -> dict[int, float]:
        self.load()
        assert self._process
        assert self._process.stdin
        with contextlib.suppress(BrokenPipeError):  # then no answer comes
            pickle.dump(site, self._process.stdin)
            self._process.stdin.flush()
        return dict(self._answer(policy_worker.ANSWER_SECONDS))

    def close(self) -> None:
        process = self._process
        self._process = None
        if process:
            process.kill()
            with contextlib.suppress(BrokenPipeError):
                process.communicate()
            os.close(self._answers)

    def interrupt(self) -> None:
        """From another thread, so that a question that is open ends at once."""
        if process := self._process:
            process.kill()

    def _answer(self, seconds: float) -> Any:
        data = b""
        waiting = select.poll()
        waiting.register(self._answers, select.POLLIN)
        while not data.endswith(b"\n"):
            in_time = waiting.poll(1000 * seconds)
            if not (in_time and (more := os.read(self._answers, 2**16))):
                self.close()
                why = "ended its process" if in_time else f"gave no answer within {seconds:g} s"
                raise InputError(f"The policy {self.name} {why}.")
            data += more
        answer = json.loads(data)
        if isinstance(answer, str):
            why = printable(" ".join(answer.split()), LONGEST_MESSAGE).rstrip(".")
            raise InputError(f"The policy {self.name} {why}{'' if why.endswith('?') else '.'}")
        return answer
