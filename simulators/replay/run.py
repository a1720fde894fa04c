"""Replay one policy."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

from csms.control.policy import Policy
from csms.control.series import Series
from csms.runtime.solvers.policy_process import PolicyProcess
from simulators.replay.car_park import CarPark
from simulators.stay import Knows
from simulators.study import Result, Study

UNLIMITED_KW = 1e6


def replay(
    study: Study,
    policy: str,
    knows: Knows = "truth",
    budget_seconds: float = math.inf,
    progress: Callable[[float], None] = lambda share: None,
) -> Result:
    if policy == "hindsight":
        from simulators.replay.hindsight import hindsight

        return hindsight(study)
    if policy != "uncontrolled":
        with own_policy(policy) as own:
            car_park = CarPark(study, Policy.named(policy), knows, budget_seconds, own=own)
            return replace(car_park.run(progress), policy=policy)
    return replace(_at_once(study), knows=knows)


@contextmanager
def own_policy(name: str) -> Iterator[PolicyProcess | None]:
    """None for one that is built in."""
    with closing(PolicyProcess(name)) as process:
        if is_own := ":" in name:
            process.load()
        yield process if is_own else None


def _at_once(study: Study) -> Result:
    """Every car takes all that it can from the moment that it arrives."""
    unlimited = [c.model_copy(update={"limit_a": UNLIMITED_KW}) for c in study.config.circuits]
    config = study.with_limit(UNLIMITED_KW).config
    site = config.site.model_copy(update={"max_imbalance_a": None})
    config = config.model_copy(update={"site": site, "circuits": unlimited, "limits": []})
    free = replace(study, config=config, base_kw=Series())
    result = CarPark(free, Policy.FCFS, "nothing", 0.0, metered=study.config).run(
        lambda share: None
    )
    return replace(result, study=study, policy="uncontrolled")
