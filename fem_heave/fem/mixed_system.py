"""The linear system of quadratic displacement and, if wanted, linear pressure (Taylor–Hood)."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csc_array, csr_array

from fem_heave.arrays import Array, Mask
from fem_heave.fem.elasticity import assemble
from fem_heave.fem.quadratic import GAUSS, Quadratic
from fem_heave.fem.solver import dissection_order, factorise

# From nodal forces and volumes to displacements and pressures.
MixedSolve = Callable[[Array, Array], tuple[Array, Array]]


class MixedSystem:
    """Numbers the unknowns and lays out the matrix once; each factorisation then only fills it."""

    def __init__(self, quadratic: Quadratic, with_pressure: bool, plane_stress: bool) -> None:
        self._quadratic, self._plane_stress = quadratic, plane_stress
        cells, nodes, self._corners = quadratic.cells, len(quadratic.points), len(quadratic.grid.points)
        counts = 2 + (with_pressure & (np.arange(nodes) < self._corners))
        order = dissection_order(nodes, cells)
        self._first = np.empty(nodes, np.int64)
        self._first[order] = np.cumsum(counts[order]) - counts[order]
        self.unknowns = int(counts.sum())
        self._moves = self._first[:, None] + [0, 1]
        self._pressures = self._first[: self._corners * with_pressure] + 2

        in_cell = csr_array((np.ones(cells.size, bool), cells.ravel(), 6 * np.arange(len(cells) + 1)))
        of_node = csr_array(
            (np.ones(self.unknowns, bool), np.repeat(order, counts[order]), np.arange(self.unknowns + 1))
        )
        touches = of_node @ in_cell.T
        pattern = (touches @ touches.T).tocsc()
        pattern.sort_indices()
        self._starts, self._rows = pattern.indptr.astype(np.int32), pattern.indices.astype(np.int32)
        self._diagonal = np.flatnonzero(self._rows == np.repeat(np.arange(self.unknowns), np.diff(self._starts)))

    def factorise(
        self, weights: Array, tangent: Array, basis: Array, porous: Mask, pressure_free: Mask, pressure_blocks: Array
    ) -> MixedSolve:
        """Elements of zero weight are left out. Held directions and pressures come out as zero."""
        quadratic = self._quadratic
        values = assemble(
            quadratic.cells, quadratic.derivatives, weights, GAUSS, tangent, self._plane_stress,
            basis, porous, pressure_free, pressure_blocks, self._first, self._starts, self._rows,
        )  # fmt: skip
        values[self._diagonal[self._moves[~basis.any(axis=2)]]] = 1.0
        values[self._diagonal[self._pressures[~pressure_free[: len(self._pressures)]]]] = 1.0
        matrix = csc_array((values, self._rows.copy(), self._starts.copy()), shape=(self.unknowns,) * 2)
        matrix.eliminate_zeros()
        solve_ordered = factorise(matrix, ordered=True)

        def solve(forces: Array, volumes: Array) -> tuple[Array, Array]:
            load, pressure = np.empty(self.unknowns), np.zeros(self._corners)
            load[self._moves] = basis[..., 0] * forces[:, :1] + basis[..., 1] * forces[:, 1:]
            load[self._pressures] = (volumes * pressure_free)[: len(self._pressures)]
            solution = solve_ordered(load)
            moves, pressure[: len(self._pressures)] = solution[self._moves], solution[self._pressures]
            return basis[:, 0] * moves[:, :1] + basis[:, 1] * moves[:, 1:], pressure

        return solve
