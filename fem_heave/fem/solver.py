"""The sparse direct solver. Every factorisation goes through `factorise`."""

from collections.abc import Callable

import numpy as np
import pymetis
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from fem_heave.arrays import Array, Index, Mask, Sparse

Solve = Callable[[Array], Array]


class SingularError(ArithmeticError):
    """The matrix has no inverse."""


def dissection_order(count: int, cells: Index) -> Index:
    """The nodes in an order that keeps the factors sparse, when the nodes of each cell are coupled."""
    size = cells.shape[1]
    rows, columns = np.repeat(cells, size, axis=1).ravel(), np.tile(cells, size).ravel()
    apart = rows != columns
    graph = csr_array((np.ones(apart.sum(), bool), (rows[apart], columns[apart])), shape=(count, count))
    return np.asarray(pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))[0])


def factorise(matrix: Sparse, ordered: bool = False) -> Solve:
    """Factors of a matrix of symmetric pattern that needs no pivoting: diagonally dominant, or quasi-definite.

    `ordered` says that its unknowns already stand in a good order.
    """
    try:
        order = "NATURAL" if ordered else "MMD_AT_PLUS_A"
        factors = splu(csc_array(matrix), permc_spec=order, diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise SingularError(str(error)) from None
    solve: Solve = factors.solve
    return solve


def factorise_part(matrix: Sparse, free: Mask) -> Solve:
    """Solves for the `free` unknowns alone; the others come out as zero."""
    chosen = np.flatnonzero(free)
    solve_part = factorise(matrix[chosen][:, chosen]) if len(chosen) else np.copy

    def solve(load: Array) -> Array:
        solution = np.zeros(len(free))
        solution[chosen] = solve_part(load[chosen])
        return solution

    return solve
