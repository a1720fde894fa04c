"""A solver process: problems in on standard input, answers out. It ends when its server does."""

import os
import pickle
import sys
from collections.abc import Callable

NICENESS = 5  # where the CPU is short, chargers are answered first


def load(job: str) -> Callable[..., object]:
    if job == "decide":
        from optimizer.live.slot_scip import decide

        return decide
    from optimizer.live.planner import plan, warm_up

    warm_up()
    return plan


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not end up among the replies

    def reply(value: object) -> None:
        data = pickle.dumps(value)
        replies.write(len(data).to_bytes(8) + data)
        replies.flush()

    solve = load(sys.argv[1])
    os.nice(NICENESS)
    reply("ready")
    while True:
        arguments = pickle.load(sys.stdin.buffer)
        try:
            reply(solve(*arguments))
        except Exception as error:
            reply(f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    try:
        main()
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):  # the server has gone
        os._exit(0)
