"""The fast path: relax, bound, round, improve, tidy. docs/planner.md explains the method."""

from optimizer.fast.stages import finish, solve, warm_up

__all__ = ["finish", "solve", "warm_up"]
