"""Charging schedules after Qian et al. (2023): arrays in, arrays out.

The names in `__all__` are the public interface. Solvers are imported when first used.
"""

from optimizer.battery import Battery
from optimizer.models import plan, realistic
from optimizer.problem import Costs, Plan, Problem, ProblemError

__all__ = ["Battery", "Costs", "Plan", "Problem", "ProblemError", "plan", "realistic"]
