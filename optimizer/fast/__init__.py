"""The fast path: relax, bound, round, improve, tidy. See docs/background/planner.md."""

from optimizer.fast.stages import finish, solve, warm_up

__all__ = ["finish", "solve", "warm_up"]
