"""The process in which a user's policy runs. It answers with pairs, or with what has gone wrong."""

import importlib
import json
import math
import os
import pickle
import reprlib
import signal
import sys
import traceback
from collections.abc import Mapping
from numbers import Real
from pathlib import Path

from csms import policy
from csms.config.errors import suggest

LOAD_SECONDS = 120
ANSWER_SECONDS = 10
ROUNDING_A = 1e-3  # by which a solver's 0 may be negative


class NonsenseError(Exception):
    """Its text follows the policy's name."""


def main(name: str, pipe: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends it
    sys.path.insert(0, str(Path.cwd()))
    questions = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    share = None
    with os.fdopen(pipe, "w", buffering=1) as answers:
        while share is None or questions.peek(1):
            # Should the parent be killed, a policy that hangs must not be left running.
            signal.alarm(2 * (LOAD_SECONDS if share is None else ANSWER_SECONDS))
            answer: object = []
            try:
                if share is None:
                    share = _load(name)
                else:
                    site = pickle.load(questions)
                    answer = _checked(share(site), site)
            except NonsenseError as error:
                answer = str(error)
            except (Exception, SystemExit) as error:
                answer = f"raised {_described(error)}"
            signal.alarm(0)
            sys.stdout.flush()
            answers.write(json.dumps(answer) + "\n")
            if share is None:
                return


def _load(name: str) -> policy.Share:
    module_name, _, function_name = name.partition(":")
    try:
        module = importlib.import_module(module_name)
    except ModuleNotFoundError as error:
        if not f"{module_name}.".startswith(f"{error.name}."):
            raise
        hint = "; leave out .py" if module_name.endswith(".py") else ""
        raise NonsenseError(
            f"cannot be loaded: there is no module {module_name!r} in the working folder or on "
            f"PYTHONPATH{hint}"
        ) from None
    share: policy.Share | None = getattr(module, function_name, None)
    if not callable(share):
        known = [key for key, value in vars(module).items() if callable(value)]
        raise NonsenseError(
            f"cannot be loaded: {module.__file__ or module_name} has no function "
            f"{function_name!r}{suggest(function_name, known)}"
        )
    return share


def _checked(answer: object, site: policy.Site) -> list[tuple[int, float]]:
    if not isinstance(answer, Mapping):
        raise NonsenseError(f"returned {reprlib.repr(answer)}, not a dict of amps by car.id")
    ids = {car.id: car.id for car in site.cars}
    pairs = []
    for key, amps in answer.items():
        if key not in ids:
            raise NonsenseError(f"returned the key {reprlib.repr(key)}, which is no car.id")
        number = float(amps) if isinstance(amps, Real) and not isinstance(amps, bool) else math.nan
        if not -ROUNDING_A <= number < math.inf:
            raise NonsenseError(f"returned {reprlib.repr(amps)} for car {key}, not amps from 0 up")
        pairs.append((ids[key], max(number, 0.0)))
    return pairs


def _described(error: BaseException) -> str:
    """With the last place in the user's own folder, if there is one."""
    frames = [each for each in traceback.extract_tb(error.__traceback__)[1:] if each.lineno]
    own = [each for each in frames if Path(each.filename).is_file() and each.filename != __file__]
    own = [
        each for each in own if not each.filename.startswith((sys.prefix, sys.base_prefix))
    ] or own
    place = f" at {Path(own[-1].filename).name}, line {own[-1].lineno}" if own else ""
    if isinstance(error, SyntaxError):
        place = ""  # its own text has it
    return f"{type(error).__name__}{place}: {error}".removesuffix(": ")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
