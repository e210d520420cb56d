"""Wraps the HiGHS solver: the few calls that the policies need, on numpy arrays."""

import highspy
import numpy as np
from scipy import sparse

from amod_dispatch.arrays import Bools, Floats, Ints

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
        """Chooses the method that suits column generation, where the last basis stays feasible."""
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        self._highs.setOptionValue("presolve", "off")

    def tune_for_networks(self) -> None:
        """Sets options that halve the time to solve a flow again after its supplies change."""
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX_PRICING)
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        # A presolved program that is stopped early leaves no basis to go on from.
        self._highs.setOptionValue("presolve", "off")

    def add_columns(self, cost: Floats, matrix: sparse.spmatrix) -> Ints:
        """Adds variables with these costs and coefficients, and returns their indices."""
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

    def start_from(self, is_basic_column: Bools, is_basic_row: Bools) -> None:
        """Sets the basis to start from. Whatever is not in it stands at its lower bound."""
        basis, status = highspy.HighsBasis(), highspy.HighsBasisStatus
        statuses = status.kLower, status.kBasic
        basis.col_status = [statuses[is_basic] for is_basic in is_basic_column.tolist()]
        basis.row_status = [statuses[is_basic] for is_basic in is_basic_row.tolist()]
        self._highs.setBasis(basis)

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

    def solve(self, most_iterations: int = highspy.kHighsIInf) -> bool:
        """Runs the solver, and returns whether it has finished. If not, the next call goes on.

        Other Python threads run meanwhile.
        """
        self._highs.setOptionValue("simplex_iteration_limit", most_iterations)
        self._highs.run()
        status, statuses = self._highs.getModelStatus(), highspy.HighsModelStatus
        if status not in (statuses.kOptimal, statuses.kIterationLimit):
            raise RuntimeError(f"HiGHS stopped with: {self._highs.modelStatusToString(status)}")
        return status == statuses.kOptimal

    def values(self, columns: Ints | None = None) -> Floats:
        """The solution's value of every variable, or only of `columns`, which is quicker."""
        values = self._highs.getSolution().col_value
        return np.array(values if columns is None else [values[k] for k in columns.tolist()], float)

    def duals(self) -> Floats:
        """The dual value of each row: how much the optimum rises with the row's bound."""
        return np.array(self._highs.getSolution().row_dual, dtype=float)
