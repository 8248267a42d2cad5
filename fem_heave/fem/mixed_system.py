"""The linear system of quadratic displacement and, if wanted, linear pressure (Taylor–Hood).

    [  K  −Q ] [ displacement ]   [ forces  ]
    [ −Qᵀ −P ] [ pressure     ] = [ volumes ]

A node's unknowns are consecutive: its two directions, and then its pressure if it has one. The
middle node of a linear edge has none: it follows the two ends. Springs add Bᵀ·k·B to K, where B
gives their lengthening from the displacements.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, eye_array, kron, tril, triu

from fem_heave.arrays import Array, Index, Mask, Sparse
from fem_heave.fem.jit import kernel
from fem_heave.fem.quadratic import GAUSS, Quadratic
from fem_heave.fem.solver import Factors, Pattern

# From nodal forces and volumes to displacements and pressures.
MixedSolve = Callable[[Array, Array], tuple[Array, Array]]


@dataclass(frozen=True)
class Medium:
    """At integration points, unless noted. Elements of zero weight are left out."""

    weights: Array
    lam: Array
    shear: Array
    porous: Mask  # for each element
    pressure_blocks: Array  # P of each element, (elements, 3, 3)


class MixedSystem:
    """Numbers the unknowns and lays out the matrix once; each factorisation then only fills it."""

    def __init__(
        self,
        quadratic: Quadratic,
        linear_edges: Mask,
        with_pressure: bool,
        plane_stress: bool,
        springs: Sparse,
    ) -> None:
        """`springs` is B, with a column for each node's x and then its y."""
        self._quadratic, self._plane_stress = quadratic, plane_stress
        cells, node_count = quadratic.cells, len(quadratic.points)
        self._corners = len(quadratic.grid.points)
        self._followers = self._corners + np.flatnonzero(linear_edges)
        self._leaders = quadratic.grid.edges[linear_edges]
        counts = 2 + (with_pressure & (np.arange(node_count) < self._corners))
        counts[self._followers] = 0
        self._first = np.append(0, np.cumsum(counts))
        self.unknowns = int(self._first[-1])
        self._pressures = self._first[: self._corners * with_pressure] + 2

        in_cell = csr_array(
            (np.ones(cells.size, bool), cells.ravel(), 6 * np.arange(len(cells) + 1)),
            shape=(len(cells), node_count),
        )
        joined = in_cell.T @ in_cell
        self._springs = springs
        if springs.shape[0] or len(quadratic.twins):
            self._springs = springs @ kron(self._following(), eye_array(2))
            in_spring = abs(self._springs) @ kron(eye_array(node_count), np.ones((2, 1)))
            joined = joined + in_spring.T @ in_spring + eye_array(node_count)
        later_neighbours = csr_array(triu(joined))
        later_neighbours.sort_indices()
        starts, neighbours = later_neighbours.indptr, later_neighbours.indices
        self._pattern = Pattern(*_lower_pattern(starts, neighbours, self._first))

    def _following(self) -> Sparse:
        """The displacement of every node, from that of the nodes which have unknowns."""
        is_own = np.diff(self._first) > 0
        places = np.repeat(self._followers, 2), self._leaders.ravel()
        halves = coo_array((np.full(self._leaders.size, 0.5), places), shape=(len(is_own),) * 2)
        return csr_array(halves + diags_array(1.0 * is_own))

    def _add_springs(self, values: Array, stiffness: Array, basis: Array) -> None:
        terms = coo_array(self._springs)
        nodes, axes = np.divmod(terms.col, 2)
        # Each term acts along both of its node's directions.
        places = np.repeat(terms.row, 2), (self._first[nodes, None] + np.arange(2)).ravel()
        entries = (terms.data[:, None] * basis[nodes, :, axes]).ravel()
        of_unknowns = csr_array((entries, places), shape=(len(stiffness), self.unknowns))
        lower = coo_array(tril(of_unknowns.T @ diags_array(stiffness) @ of_unknowns))
        _add_entries(
            values, self._pattern.starts, self._pattern.rows, lower.row, lower.col, lower.data
        )

    def free_forces(self, forces: Array, basis: Array) -> Array:
        """Nodal forces as they act on the unknowns."""
        return _along_basis(forces, basis, self._first, self._followers, self._leaders)

    def at_unknowns(self, at_nodes: Array) -> Array:
        return np.repeat(at_nodes, np.diff(self._first))

    def assemble(self, medium: Medium, basis: Array, pressure_free: Mask) -> Array:
        """The matrix's values, without the springs. `basis` has each node's two directions."""
        quadratic, pattern, first = self._quadratic, self._pattern, self._first
        return _assemble(
            quadratic.cells, quadratic.derivatives, GAUSS, self._plane_stress,
            medium.weights, medium.lam, medium.shear, medium.porous, medium.pressure_blocks,
            basis, pressure_free, first, pattern.starts, pattern.rows,
        )  # fmt: skip

    def factorise(
        self, values: Array, springs: Array, basis: Array, pressure_free: Mask
    ) -> MixedSolve:
        """With the k of each spring. Held directions and pressures come out as zero."""
        pattern, first = self._pattern, self._first
        if len(springs):
            values = values.copy()
            self._add_springs(values, springs, basis)
        diagonal, pressures = pattern.starts, self._pressures
        held_nodes, held_directions = np.nonzero(~basis.any(axis=2) & (np.diff(first) > 0)[:, None])
        values[diagonal[first[held_nodes] + held_directions]] = 1.0
        values[diagonal[pressures[~pressure_free[: len(pressures)]]]] = 1.0
        factors = Factors(pattern, values)

        def solve(forces: Array, volumes: Array) -> tuple[Array, Array]:
            load = self.free_forces(forces, basis)
            load[pressures] = (volumes * pressure_free)[: len(pressures)]
            solution = factors.solve(load)
            pressure = np.zeros(self._corners)
            pressure[: len(pressures)] = solution[pressures]
            displacement = _along_axes(solution, basis, first, self._followers, self._leaders)
            return displacement, pressure

        return solve


@kernel
def _along_basis(
    forces: Array, basis: Array, first: Index, followers: Index, leaders: Index
) -> Array:
    """Each follower hands half its force to each of its leaders."""
    gathered = forces.copy()
    for edge in range(len(followers)):
        for end in range(2):
            for axis in range(2):
                gathered[leaders[edge, end], axis] += forces[followers[edge], axis] / 2
    load = np.zeros(first[-1])
    for node in range(len(forces)):
        for i in range(min(first[node + 1] - first[node], 2)):
            for axis in range(2):
                load[first[node] + i] += basis[node, i, axis] * gathered[node, axis]
    return load


@kernel
def _along_axes(
    solution: Array, basis: Array, first: Index, followers: Index, leaders: Index
) -> Array:
    displacement = np.zeros((len(basis), 2))
    for node in range(len(basis)):
        for i in range(min(first[node + 1] - first[node], 2)):
            for axis in range(2):
                displacement[node, axis] += basis[node, i, axis] * solution[first[node] + i]
    for edge in range(len(followers)):
        for end in range(2):
            for axis in range(2):
                displacement[followers[edge], axis] += displacement[leaders[edge, end], axis] / 2
    return displacement


@kernel
def _lower_pattern(node_starts: Index, neighbours: Index, first: Index) -> tuple[Index, Index]:
    """The starts of the columns and their rows, from each node's own and later neighbours."""
    starts = np.zeros(first[-1] + 1, np.int32)
    for node in range(len(first) - 1):
        length = 0
        for entry in range(node_starts[node], node_starts[node + 1]):
            length += first[neighbours[entry] + 1] - first[neighbours[entry]]
        for column in range(first[node], first[node + 1]):
            starts[column + 1] = starts[column] + length - (column - first[node])
    rows = np.empty(starts[-1], np.int32)
    for node in range(len(first) - 1):
        for column in range(first[node], first[node + 1]):
            place = starts[column]
            for entry in range(node_starts[node], node_starts[node + 1]):
                for row in range(
                    max(first[neighbours[entry]], column), first[neighbours[entry] + 1]
                ):
                    rows[place] = row
                    place += 1
    return starts, rows


@kernel
def _assemble(
    cells: Index, derivatives: Array, gauss: Array, plane_stress: bool,
    weights: Array, lam: Array, shear: Array, porous: Mask, pressure_blocks: Array,
    basis: Array, pressure_free: Mask, first: Index, starts: Index, rows: Index,
) -> Array:  # fmt: skip
    """The values of the matrix's lower half.

    K = ∫ λ·div u·div v + 2G·ε(u):ε(v), and Q = ∫ α·p·div v. In plane stress the strain out of the
    section is condensed, so that the total stress there does not change: λ and α fall, and P gains.
    """
    values = np.zeros(len(rows))
    # For each node and direction, at each point: div, the strains, and their stresses times volume.
    strain, stress = np.empty((6, 2, 3, 5)), np.empty((6, 2, 3, 5))
    coupling, storage = np.empty(3), np.empty(3)
    slopes, is_unknown = np.empty((6, 3)), np.empty(6, np.bool_)
    for e in range(len(cells)):
        if weights[e, 0] == 0.0:
            continue
        for a in range(6):
            is_unknown[a] = first[cells[e, a] + 1] > first[cells[e, a]]
        for q in range(3):
            volume, modulus = weights[e, q], shear[e, q]
            softness = 1 / (lam[e, q] + 2 * modulus) if plane_stress else 0.0
            alpha = 1 - lam[e, q] * softness
            coupling[q], storage[q] = volume * alpha, volume * softness
            for a in range(6):
                for k in range(3):
                    slopes[a, k] = derivatives[e, q, a, k]
            for side in range(3):
                for k in range(0 if is_unknown[3 + side] else 3):
                    slopes[side, k] += slopes[3 + side, k] / 2
                    slopes[(side + 1) % 3, k] += slopes[3 + side, k] / 2
            for a in range(6):
                dx, dy, over_radius = slopes[a, 0], slopes[a, 1], slopes[a, 2]
                for i in range(2):
                    x, y = basis[cells[e, a], i, 0], basis[cells[e, a], i, 1]
                    strain[a, i, q, 0] = (dx + over_radius) * x + dy * y
                    strain[a, i, q, 1] = dx * x
                    strain[a, i, q, 2] = dy * y
                    strain[a, i, q, 3] = over_radius * x
                    strain[a, i, q, 4] = dy * x + dx * y
                    stress[a, i, q, 0] = volume * alpha * lam[e, q] * strain[a, i, q, 0]
                    for k in range(1, 4):
                        stress[a, i, q, k] = volume * 2 * modulus * strain[a, i, q, k]
                    stress[a, i, q, 4] = volume * modulus * strain[a, i, q, 4]

        for c in range(6):
            column = first[cells[e, c]]
            column_has_pressure = c < 3 and porous[e] and pressure_free[cells[e, c]]
            for a in range(6):
                row = first[cells[e, a]]
                if row < column or not (is_unknown[a] and is_unknown[c]):
                    continue
                row_has_pressure = a < 3 and porous[e] and pressure_free[cells[e, a]]
                offset = _place_in_column(rows, starts[column], starts[column + 1], row)
                for j in range(3 if column_has_pressure else 2):
                    for i in range(j if a == c else 0, 3 if row_has_pressure else 2):
                        entry = -pressure_blocks[e, a, c] if i == 2 and j == 2 else 0.0
                        for q in range(3):
                            if i == 2 and j == 2:
                                entry -= storage[q] * gauss[q, a] * gauss[q, c]
                            elif i == 2:
                                entry -= coupling[q] * gauss[q, a] * strain[c, j, q, 0]
                            elif j == 2:
                                entry -= coupling[q] * gauss[q, c] * strain[a, i, q, 0]
                            else:
                                for k in range(5):
                                    entry += strain[a, i, q, k] * stress[c, j, q, k]
                        # Each further column of a node starts one row lower.
                        values[starts[column + j] + offset + i - j] += entry
    return values


@kernel
def _add_entries(
    values: Array, starts: Index, rows: Index, at_rows: Index, at_columns: Index, entries: Array
) -> None:
    for entry in range(len(entries)):
        start, end = starts[at_columns[entry]], starts[at_columns[entry] + 1]
        values[start + _place_in_column(rows, start, end, at_rows[entry])] += entries[entry]


@kernel
def _place_in_column(rows: Index, start: int, end: int, row: int) -> int:
    low, high = start, end
    while high - low > 1:
        middle = (low + high) // 2
        if rows[middle] > row:
            high = middle
        else:
            low = middle
    return low - start
