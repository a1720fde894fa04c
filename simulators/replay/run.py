"""Replay one policy, and search for the smallest connection that is enough for it."""

import math
from collections.abc import Callable
from dataclasses import replace

from csms.control.allocation import Policy
from csms.control.series import Series
from simulators.replay.study import Result, Study
from simulators.replay.world import World
from simulators.stay import Knows

UNLIMITED_KW = 1e6
PRECISION = 0.01


def replay(
    study: Study,
    policy: str,
    knows: Knows = "truth",
    budget_seconds: float = 0.0,
    progress: Callable[[float], None] = lambda share: None,
) -> Result:
    if policy == "hindsight":
        from simulators.replay.hindsight import hindsight

        return hindsight(study)
    if policy != "uncontrolled":
        return World(study, Policy(policy), knows, budget_seconds).run(progress)
    return replace(_at_once(study), knows=knows)


def smallest(study: Study, policy: str, knows: Knows, percent: float) -> tuple[Result, bool]:
    """The replay at the smallest limit that delivers `percent`, to within 1%, and whether any does.

    A connection that is larger can now and then deliver a little less, so this is a limit that is
    enough next to one that is not.
    """
    free = replay(study, "uncontrolled")
    ceiling_kw = free.peak_kw + max(study.base_kw.values, default=0.0)
    if policy == "uncontrolled" or free.percent < percent - 1e-6 or not free.peak_kw:
        at_peak = replace(free, study=study.with_limit(ceiling_kw), policy=policy, knows=knows)
        return at_peak, free.percent >= percent - 1e-6

    low_kw, high_kw, best = 0.0, math.inf, None
    limit_kw, tried = ceiling_kw * 0.45, []
    while high_kw - low_kw > max(PRECISION * low_kw, 0.1):
        limit_kw = math.ceil(limit_kw * 10) / 10
        result = replay(study.with_limit(limit_kw), policy, knows)
        tried.append((limit_kw, math.sqrt(max(100 - result.percent, 0.0))))
        if result.percent >= percent - 1e-6:
            high_kw, best = limit_kw, result
        elif limit_kw > 4 * ceiling_kw + 10:
            return result, False
        else:
            low_kw = limit_kw
        limit_kw = _next_limit(tried, math.sqrt(100 - percent), low_kw, high_kw)
        if math.ceil(limit_kw * 10) / 10 >= high_kw:
            break
    return (best, True) if best else (free, False)


def _next_limit(tried: list[tuple[float, float]], goal: float, low: float, high: float) -> float:
    """The root of the shortfall is close to linear in the limit, so a secant finds it quickly."""
    guess = (low + high) / 2 if math.isfinite(high) else low * 1.4
    if 2 <= len(tried) <= 6:
        (x0, y0), (x1, y1) = sorted(tried, key=lambda point: abs(point[1] - goal))[:2]
        if y0 != y1 and min(y0, y1) > 0:
            secant = x0 + (goal - y0) * (x1 - x0) / (y1 - y0)
            margin = 0.7 * PRECISION * max(low, secant)
            if low - margin < secant < min(high, 3 * x0) + margin:
                guess = min(max(secant, low + margin), high - margin)
    return max(guess, low + 0.1)


def _at_once(study: Study) -> Result:
    """Every car takes all that it can from the moment that it arrives."""
    unlimited = [c.model_copy(update={"limit_a": UNLIMITED_KW}) for c in study.config.circuits]
    config = study.with_limit(UNLIMITED_KW).config.model_copy(
        update={"circuits": unlimited, "limits": []}
    )
    free = replace(study, config=config, base_kw=Series())
    result = World(free, Policy.FCFS, "nothing", 0.0, watched=study.config).run(lambda share: None)
    return replace(result, study=study, policy="uncontrolled")
