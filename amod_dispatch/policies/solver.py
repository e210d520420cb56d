"""The few calls to HiGHS that the planners need, on numpy arrays."""

import highspy
import numpy as np
from scipy import sparse

from amod_dispatch.arrays import Floats, Ints

_PRIMAL_SIMPLEX = 4
_DEVEX_PRICING = 1


class LinearProgram:
    """Minimises cost @ x, for x >= 0 and lower <= A @ x <= upper.

    After a change, HiGHS starts from the last basis.
    """

    def __init__(self, lower: Floats, upper: Floats) -> None:
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        none = np.zeros(0, dtype=np.int32)
        self._highs.addRows(len(lower), lower, upper, 0, none, none, np.zeros(0))

    def use_primal_simplex(self) -> None:
        """Suits column generation, where the last basis stays feasible."""
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        self._highs.setOptionValue("presolve", "off")

    def tune_for_networks(self) -> None:
        """Halves the time to solve a flow again after its supplies have changed."""
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX_PRICING)
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        # A presolved program that is stopped early leaves no basis to go on from.
        self._highs.setOptionValue("presolve", "off")

    def add_columns(self, cost: Floats, matrix: sparse.spmatrix) -> Ints:
        """Returns their indices."""
        first = self._highs.getNumCol()
        columns = sparse.csc_matrix(matrix)
        self._highs.addCols(
            len(cost),
            cost,
            np.zeros(len(cost)),
            np.full(len(cost), np.inf),
            columns.nnz,
            columns.indptr[:-1].astype(np.int32),
            columns.indices.astype(np.int32),
            columns.data.astype(float),
        )
        return first + np.arange(len(cost))

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def require_integers(self) -> None:
        count = self._highs.getNumCol()
        kinds = np.full(count, highspy.HighsVarType.kInteger)
        self._highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), kinds)
        self._highs.setOptionValue("mip_rel_gap", 0.0)
        self._highs.setOptionValue("mip_abs_gap", 0.0)

    def solve_within(self, iterations: int) -> bool:
        """Returns whether it has finished. If not, the next call goes on from where it got to.

        Other Python threads run meanwhile.
        """
        self._highs.setOptionValue("simplex_iteration_limit", iterations)
        self._highs.run()
        if self._highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit:
            return False
        self._require_optimum()
        return True

    def solve(self) -> None:
        self._highs.run()
        self._require_optimum()

    def _require_optimum(self) -> None:
        status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS stopped with: {self._highs.modelStatusToString(status)}")

    def solution(self, columns: Ints) -> tuple[Floats, Floats]:
        """The values of these columns, and all duals. It is quicker than asking for each."""
        solution = self._highs.getSolution()
        values = solution.col_value
        wanted = [values[column] for column in columns.tolist()]
        return np.array(wanted, dtype=float), np.array(solution.row_dual, dtype=float)

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value, dtype=float)

    def duals(self) -> Floats:
        """How much the optimum rises with each row's bound."""
        return np.array(self._highs.getSolution().row_dual, dtype=float)
