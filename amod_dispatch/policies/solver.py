"""Wraps the HiGHS solver: the few calls that the `regional` policy needs, on numpy arrays."""

import highspy
import numpy as np
from scipy import sparse

from amod_dispatch.arrays import Bools, Floats, Ints

_PRIMAL_SIMPLEX = 4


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

    def require_integers(self) -> None:
        count = self._highs.getNumCol()
        kinds = np.full(count, highspy.HighsVarType.kInteger)
        self._highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), kinds)
        self._highs.setOptionValue("mip_rel_gap", 0.0)
        self._highs.setOptionValue("mip_abs_gap", 0.0)

    def solve(self) -> None:
        self._highs.run()
        if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS stopped with: {self._highs.modelStatusToString(status)}")

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value, dtype=float)

    def duals(self) -> Floats:
        """The dual value of each row: how much the optimum rises with the row's bound."""
        return np.array(self._highs.getSolution().row_dual, dtype=float)
