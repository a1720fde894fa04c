"""A solver process: problems in on standard input, plans out. It ends when its server does."""

import os
import pickle
import sys

import optimizer
from optimizer.models import load_solver

INTEGER_SLOTS = 4  # later ones are planned again before they come


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not end up among the replies

    def reply(value: object) -> None:
        data = pickle.dumps(value)
        replies.write(len(data).to_bytes(8) + data)
        replies.flush()

    load_solver("auto")
    reply("ready")
    while True:
        problem, budget_seconds = pickle.load(sys.stdin.buffer)
        try:
            reply(
                optimizer.plan(problem, budget_seconds=budget_seconds, integer_slots=INTEGER_SLOTS)
            )
        except Exception as error:
            reply(f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    try:
        main()
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):  # the server has gone
        os._exit(0)
