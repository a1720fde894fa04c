"""Search for the smallest connection that is enough for a policy."""

import math
from collections.abc import Callable
from dataclasses import replace

from simulators.replay.run import replay
from simulators.stay import Knows
from simulators.study import Result

PRECISION = 0.01
STEPS_PER_KW = 10
GUESSES = 7  # after which the search bisects, so that a rough curve cannot hold it up

Sized = tuple[Result, bool]  # the replay at the limit found, and whether that is enough


def first_guess_kw(hindsight_kw: float, policy: str, knows: Knows) -> float:
    """The less a policy knows, the more it usually needs."""
    if policy in ("equal", "fcfs"):
        return 1.35 * hindsight_kw
    return (1.01 if (policy, knows) == ("planned", "truth") else 1.15) * hindsight_kw


def smallest(free: Result, policy: str, knows: Knows, percent: float, guess_kw: float = 0) -> Sized:
    """Size the study of `free`, which is its uncontrolled replay."""
    study, peak_kw = free.study, _peak_kw(free)
    if policy == "uncontrolled" or not _enough(free.percent, percent) or not free.peak_kw:
        at_peak = replace(free, study=study.with_limit(peak_kw), policy=policy, knows=knows)
        return at_peak, _enough(free.percent, percent)

    replays: dict[float, Result] = {}

    def percent_at(limit_kw: float) -> float:
        replays[limit_kw] = replay(study.with_limit(limit_kw), policy, knows)
        return replays[limit_kw].percent

    found_kw = search(percent_at, percent, guess_kw or 0.35 * peak_kw, most_kw=4 * peak_kw + 10)
    return replays[found_kw or max(replays)], found_kw is not None


def search(
    percent_at: Callable[[float], float], percent: float, guess_kw: float, most_kw: float
) -> float | None:
    """A limit that delivers `percent`, within 1% of one that does not; None if `most_kw` is short.

    A larger connection can now and then deliver a little less, so there may be several answers.
    """
    low, high = 0.0, math.inf  # in steps: the largest known to be short, the smallest enough
    goal, guess = _shortfall(percent), guess_kw * STEPS_PER_KW
    tried: list[tuple[float, float]] = []
    while high > (above_low := max(math.floor(low * (1 + PRECISION)), low + 1)):
        # A try nearer than this to a known limit teaches little; one just here can end the search.
        below_high = high if math.isinf(high) else min(math.ceil(high / (1 + PRECISION)), high - 1)
        limit = min(max(math.ceil(guess), above_low), below_high)
        delivered = percent_at(limit / STEPS_PER_KW)
        if _enough(delivered, percent):
            high = limit
        elif limit > most_kw * STEPS_PER_KW:
            return None
        else:
            low = limit
        tried.append((limit, _shortfall(delivered)))
        guess = _next_guess(tried, goal, low, high)
    return high / STEPS_PER_KW


def _next_guess(tried: list[tuple[float, float]], goal: float, low: float, high: float) -> float:
    """The shortfall is close to a power of the limit, so a secant of their logarithms finds it."""
    short = sorted((p for p in tried if p[1] > 0), key=lambda p: abs(p[1] ** 0.5 - goal**0.5))
    if short and len(tried) < GUESSES:
        x0, y0 = short[0]
        guess = x0 * (1 + 0.12 * (math.sqrt(y0) - math.sqrt(goal)))  # a typical slope
        if len(short) > 1 and goal and (y1 := short[1][1]) != y0:
            share = math.log(goal / y0) / math.log(y1 / y0)
            guess = x0 * math.exp(min(share * math.log(short[1][0] / x0), 2))
        if low * (1 - PRECISION) < guess < min(high * (1 + PRECISION), 3 * x0):
            return guess
    return (low + high) / 2 if math.isfinite(high) else low * 1.4


def _shortfall(percent: float) -> float:
    return max(100 - percent - 1e-6, 0.0)


def _enough(delivered: float, percent: float) -> bool:
    return delivered >= percent - 1e-6


def _peak_kw(free: Result) -> float:
    return free.peak_kw + max(free.study.base_kw.values, default=0.0)
