"""The sparse direct solvers. Every factorisation goes through this module."""

import os
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import rslab
from scipy.sparse import csc_array, csc_matrix, diags_array

from fem_heave.arrays import Array, Index, Mask, Sparse
from fem_heave.fem.jit import kernel

Solve = Callable[[Array], Array]

# Of the load, with each row scaled by the root of its diagonal. Sound factors leave 1e-10 or less,
# and water that rigid edges shut in leaves up to 1e-7.
_RESIDUAL_TOLERANCE = 1e-5
# Unknowns. Nested dissection is slow to find, and pays on larger meshes.
_DISSECT_ABOVE = 30_000
# At rslab's default of 1e8, the second thread is idle for most of a 2D mesh.
_LEAST_FLOPS_FOR_THREAD = 2_000_000
# More gain little in two dimensions.
_MOST_THREADS = 2
# rslab cuts each update into 16 tiles of 32 to 256 columns, to feed many threads. With two, fewer
# and wider ones factorise a million unknowns a sixth sooner.
_TILES = {"cmod_tiles": 2 * _MOST_THREADS, "cmod_tile_min": 128, "cmod_tile_max": 1024}


class SingularError(ArithmeticError):
    """The matrix has no inverse, or none that can be trusted."""

    def __str__(self) -> str:
        return (
            "the equations had no single solution. Check the supports, and look for extreme "
            "moduli or permeabilities."
        )


def thread_count() -> int:
    """OMP_NUM_THREADS=1 asks for one."""
    if os.environ.get("OMP_NUM_THREADS") == "1":
        return 1
    return min(os.cpu_count() or 1, _MOST_THREADS)


class Pattern:
    """The lower half of a symmetric matrix in compressed columns, each starting on the diagonal.

    It is analysed once, and then factorised with many sets of values.
    """

    def __init__(self, starts: Index, rows: Index) -> None:
        self.starts, self.rows = starts, rows
        shape = csc_matrix((np.ones(len(rows)), rows, starts))
        ordering = "metis" if len(starts) > _DISSECT_ABOVE else "amf"
        # The matrices are quasi-definite, so their own diagonal serves as pivots.
        self.analysis = rslab.analyze(
            shape,
            path="ldlt",
            ordering=ordering,
            threads=thread_count(),
            fork_min_flops=_LEAST_FLOPS_FOR_THREAD,
            **_TILES,
        )


class Factors:
    """rslab is quick, but pivots only within a block, and can be wrong without a word.

    So each solution is checked, and SciPy's SuperLU takes over if one fails.
    """

    def __init__(self, pattern: Pattern, values: Array) -> None:
        self._pattern, self._values = pattern, values
        diagonal = np.abs(values[pattern.starts[:-1]])
        self._scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))
        self._quick: Solve | None = None
        self._careful: Solve | None = None
        with suppress(RuntimeError):
            self._quick = pattern.analysis.factor(values).solve

    def solve(self, load: Array) -> Array:
        if self._quick:
            solution = self._quick(load)
            if self._solves(solution, load):
                return solution
            self._quick = None
        self._careful = self._careful or self._superlu()
        solution = self._careful(load)
        if not self._solves(solution, load):
            raise SingularError
        return solution

    def _solves(self, solution: Array, load: Array) -> bool:
        pattern = self._pattern
        starts, rows = pattern.starts.view(np.uint32), pattern.rows.view(np.uint32)
        residual = (load - _symmetric_product(starts, rows, self._values, solution)) * self._scale
        return bool(
            np.abs(residual).max() <= _RESIDUAL_TOLERANCE * np.abs(load * self._scale).max()
        )

    def _superlu(self) -> Solve:
        lower = csc_array((self._values, self._pattern.rows, self._pattern.starts))
        whole = lower + lower.T - diags_array(lower.diagonal())
        scale = diags_array(self._scale)
        solve = _factorised(scale @ whole @ scale, pivot=True)
        return lambda load: self._scale * solve(self._scale * load)


class RepeatedSystem:
    """A symmetric system for its `free` unknowns, which is solved with many values of its entries."""

    def __init__(self, rows: Index, columns: Index, free: Mask) -> None:
        """Entries at the same place are summed. Each free unknown must have one on the diagonal."""
        self._free, count = free, int(free.sum())
        number = np.cumsum(free) - 1
        self._kept = free[rows] & free[columns] & (rows >= columns)
        keys = number[columns[self._kept]] * count + number[rows[self._kept]]
        keys, self._places = np.unique(keys, return_inverse=True)
        starts = np.searchsorted(keys, np.arange(count + 1) * count).astype(np.int32)
        self._pattern = Pattern(starts, (keys % count).astype(np.int32)) if count else None

    def solve(self, entries: Array, load: Array) -> Array:
        """The unknowns that are not free come out as zero."""
        solution = np.zeros(len(load))
        if self._pattern and load[self._free].any():
            values = np.bincount(self._places, entries[self._kept])
            solution[self._free] = Factors(self._pattern, values).solve(load[self._free])
        return solution


def factorise_part(matrix: Sparse, free: Mask) -> Solve:
    """Solves a diagonally dominant system for its `free` unknowns; the others come out as zero."""
    chosen = np.flatnonzero(free)
    part = matrix[chosen][:, chosen]
    solve_part = _factorised(part, pivot=False)
    scale = 1 / np.sqrt(np.abs(part.diagonal()))

    def solve(load: Array) -> Array:
        solution = np.zeros(len(free))
        solution[chosen] = solve_part(load[chosen])
        residual = np.abs(scale * (load[chosen] - part @ solution[chosen])).max(initial=0)
        if not residual <= _RESIDUAL_TOLERANCE * np.abs(scale * load[chosen]).max(initial=0):
            raise SingularError
        return solution

    return solve


def _factorised(matrix: Sparse, pivot: bool) -> Solve:
    from scipy.sparse.linalg import splu

    on_diagonal = {
        "permc_spec": "MMD_AT_PLUS_A",
        "diag_pivot_thresh": 0.0,
        "options": {"SymmetricMode": True},
    }
    try:
        solve: Solve = splu(csc_array(matrix), **({} if pivot else on_diagonal)).solve
    except RuntimeError:
        raise SingularError from None
    return solve


@kernel
def _symmetric_product(starts: Index, rows: Index, values: Array, vector: Array) -> Array:
    """A·x, from the lower half of A."""
    product = np.zeros(len(vector))
    for column in range(len(vector)):
        own = vector[column]
        total = values[starts[column]] * own
        for entry in range(starts[column] + np.uint32(1), starts[column + 1]):
            product[rows[entry]] += values[entry] * own
            total += values[entry] * vector[rows[entry]]
        product[column] += total
    return product
