"""A linear programme over cars and blocks of slots, solved by HiGHS."""

import highspy
import numpy as np

from optimizer.problem import Floats, Ints


class UnsolvedError(RuntimeError):
    """HiGHS has found no best answer."""


class Programme:
    """The least cost of variables between zero and their bounds, under rows of `sum <= limit`."""

    def __init__(self) -> None:
        self._costs, self._bounds, self._limits = [np.zeros(0)], [np.zeros(0)], [np.zeros(0)]
        self._terms: list[tuple[Ints, Ints, Floats]] = []

    def variables(self, costs: Floats, bounds: Floats | float = np.inf) -> Ints:
        first = sum(map(len, self._costs))
        self._costs.append(costs)
        self._bounds.append(np.broadcast_to(bounds, len(costs)))
        return first + np.arange(len(costs))

    def rows(self, limits: Floats) -> Ints:
        first = sum(map(len, self._limits))
        self._limits.append(limits)
        return first + np.arange(len(limits))

    def add(self, rows: Ints, variables: Ints, factors: Floats | float) -> None:
        self._terms.append(tuple(np.broadcast_arrays(rows, variables, factors)))  # type: ignore[arg-type]

    def solve(self) -> tuple[Floats, Floats]:
        """The variables, and what one more of each row's limit would save."""
        if not any(map(len, self._costs)):
            return np.zeros(0), np.zeros(sum(map(len, self._limits)))
        rows, variables, factors = map(np.concatenate, zip(*self._terms, strict=True))
        order, model = np.argsort(variables, kind="stable"), highspy.HighsLp()
        costs, limits = np.concatenate(self._costs), np.concatenate(self._limits)
        model.num_col_, model.num_row_ = len(costs), len(limits)
        model.col_cost_, model.col_lower_ = costs, np.zeros(len(costs))
        model.col_upper_ = np.concatenate(self._bounds)
        model.row_lower_, model.row_upper_ = np.full(len(limits), -np.inf), limits
        model.a_matrix_.start_ = np.searchsorted(variables[order], np.arange(len(costs) + 1))
        model.a_matrix_.index_, model.a_matrix_.value_ = rows[order], factors[order]
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("presolve", "off")
        solver.setOptionValue("threads", 1)
        solver.passModel(model)
        solver.run()
        if (status := solver.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise UnsolvedError(f"HiGHS ended with: {solver.modelStatusToString(status)}")
        solution = solver.getSolution()
        return np.array(solution.col_value), -np.array(solution.row_dual)


def add_circuits(lp: Programme, usages: Floats, limit: Floats, max_kw: Floats, kw: Ints) -> None:
    """Only rows that could be passed, and of rows that the cars load alike only the tightest."""
    car, block = np.nonzero(max_kw)
    tightest: dict[bytes, tuple[Floats, Floats]] = {}
    for usage, own in zip(usages, limit, strict=True):
        _, other = tightest.get(key := usage.tobytes(), (usage, own))
        tightest[key] = usage, np.minimum(own, other)
    for usage, own in tightest.values():
        binds = usage @ max_kw > own
        if binds.any():
            rows = np.zeros(len(own), np.int64)
            rows[binds] = lp.rows(own[binds])
            cells = binds[block] & (usage[car] > 0)
            lp.add(rows[block[cells]], kw[cells], usage[car[cells]])
