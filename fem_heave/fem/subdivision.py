"""Local refinement of a grid by red–green subdivision (Bank, Sherman and Weiser, 1983).

A triangle that is too large is divided into four like itself. Its neighbours are divided too until
each has at most one hanging node, and are then bisected through that node. No triangle is bisected
twice, so the angles stay close to those of the coarse grid.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem_heave.arrays import NONE, Array, Index, Sparse
from fem_heave.fem.grid import SIDE_ENDS, Grid

# The four children, by their parent's corners (0 to 2) and the middles of its sides (3 to 5).
_QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])
# The two children when side k is bisected, likewise.
_HALVES = np.array([[[k, 3 + k, (k + 2) % 3], [3 + k, (k + 1) % 3, (k + 2) % 3]] for k in range(3)])
# Row a is the centroid of the part of a triangle that is lumped at corner a.
_LUMP_CENTROIDS = (7 + 15 * np.eye(3)) / 36
# Two node numbers share one integer key.
_KEY_BASE = 2**31


class TooManyElements(Exception):
    """The wanted sizes would take more than is allowed."""


@dataclass(frozen=True, eq=False)
class Subdivision:
    """The coarse grid's nodes keep their numbers in the fine one."""

    coarse: Grid
    fine: Grid
    parent: Index  # the coarse element of each fine one
    barycentric: Array  # of each fine element's corners in its parent, shape (elements, 3, 3)

    @cached_property
    def parent_edge(self) -> Index:
        """The coarse edge on which each fine edge lies, or NONE."""
        edges = np.full(len(self.fine.edges), NONE)
        edges[self.fine.element_edges] = _coarse_edges(self.coarse, self.parent, self.barycentric)
        return edges

    def edges_on(self, coarse_edges: Index) -> Index:
        return np.flatnonzero(np.isin(self.parent_edge, coarse_edges))

    @cached_property
    def overlaps(self) -> Sparse:
        """The volume that each coarse corner's control volume shares with each fine corner's.

        Corners are numbered 3 × element + corner. A fine control volume goes to the coarse one
        that holds its centroid, and is shared evenly where that lies on their border.
        """
        centroids = (_LUMP_CENTROIDS @ self.barycentric).round(12)
        holds = centroids == centroids.max(axis=2, keepdims=True)
        shares = holds / holds.sum(axis=2, keepdims=True)
        element, corner, coarse_corner = np.nonzero(holds)
        volumes = shares[holds] * self.fine.corner_volumes[element, corner]
        rows, columns = 3 * self.parent[element] + coarse_corner, 3 * element + corner
        shape = self.coarse.triangles.size, self.fine.triangles.size
        return csr_array((volumes, (rows, columns)), shape=shape)


def subdivide(
    grid: Grid, wanted: Callable[[Array, Index], Array], centres: Array, most: float = np.inf
) -> Subdivision:
    """`wanted` gives the greatest element size at points within the given coarse elements.

    `centres` has a row for each edge of the grid: the centre of the circle of which it is a chord,
    or NaN. New nodes on a chord are put on its arc. Raises `TooManyElements` above `most`.
    """
    leaves = _Leaves(grid, centres)
    is_new = np.ones(len(grid.triangles), bool)
    while True:
        middles = leaves.middles()
        divided = ((middles != NONE).sum(axis=1) > 1) | leaves.has_much_finer_neighbour(middles)
        corners, parent = leaves.points[leaves.triangles[is_new]], leaves.parent[is_new]
        sizes = grid.sizes[parent] / 2.0 ** leaves.level[is_new]
        divided[is_new] |= sizes > wanted(corners.mean(axis=1), parent)
        if not divided.any():
            return leaves.closed(middles)
        if len(divided) + 3 * divided.sum() > most:
            raise TooManyElements
        leaves.divide(divided)
        is_new = np.arange(len(leaves.parent)) >= (~divided).sum()


def _coarse_edges(coarse: Grid, parent: Index, barycentric: Array) -> Index:
    """That on which each side of each element lies, or NONE."""
    is_zero = (barycentric[:, SIDE_ENDS] == 0).all(axis=2)
    # Side k is opposite to corner k + 2.
    parent_side = (is_zero.argmax(axis=2) + 1) % 3
    return np.where(is_zero.any(axis=2), coarse.element_edges[parent[:, None], parent_side], NONE)


def _keys(first: Index, second: Index) -> Index:
    low, high = np.minimum(first, second), np.maximum(first, second)
    return np.asarray(low.astype(np.int64) * _KEY_BASE + high)


def _with_middles(corners: Array) -> Array:
    return np.concatenate([corners, (corners + np.roll(corners, -1, axis=1)) / 2], axis=1)


class _Leaves:
    """The triangles that are not divided, with hanging nodes between them."""

    def __init__(self, grid: Grid, centres: Array) -> None:
        self._coarse, self._centres = grid, np.vstack([centres, [np.nan, np.nan]])
        self.points, self.triangles = grid.points, grid.triangles
        self.parent = np.arange(len(grid.triangles))
        self.level = np.zeros(len(self.parent), int)
        self._barycentric = np.tile(np.eye(3), (len(self.parent), 1, 1))
        # The bisected edges in order of their keys, and their middle nodes. The last is a sentinel.
        self._bisected, self._middle = np.array([np.iinfo(np.int64).max]), np.array([NONE])

    def _middle_of(self, keys: Index) -> Index:
        found = np.searchsorted(self._bisected, keys)
        return np.where(self._bisected[found] == keys, self._middle[found], NONE)

    def middles(self) -> Index:
        """The hanging node on each side, or NONE."""
        return self._middle_of(_keys(self.triangles, np.roll(self.triangles, -1, axis=1)))

    def has_much_finer_neighbour(self, middles: Index) -> Array:
        """Whether half of a side is itself bisected."""
        element, side = np.nonzero(middles != NONE)
        ends = self.triangles[element[:, None], SIDE_ENDS[side]]
        is_bisected = self._middle_of(_keys(ends, middles[element, side, None])) != NONE
        return np.bincount(element, is_bisected.any(axis=1), len(middles)) > 0

    def divide(self, which: Array) -> None:
        """The children come last."""
        triangles, parent = self.triangles[which], self.parent[which]
        keys = _keys(triangles, np.roll(triangles, -1, axis=1))
        on_edges = _coarse_edges(self._coarse, parent, self._barycentric[which])
        self._bisect(keys.ravel(), on_edges.ravel())
        nodes = np.hstack([triangles, self._middle_of(keys)])
        inner = _with_middles(self._barycentric[which])[:, _QUARTERS].reshape(-1, 3, 3)
        self.triangles = np.vstack([self.triangles[~which], nodes[:, _QUARTERS].reshape(-1, 3)])
        self._barycentric = np.concatenate([self._barycentric[~which], inner])
        self.parent = np.append(self.parent[~which], np.repeat(parent, 4))
        self.level = np.append(self.level[~which], np.repeat(self.level[which] + 1, 4))

    def _bisect(self, keys: Index, coarse_edges: Index) -> None:
        keys, first = np.unique(keys, return_index=True)
        is_new = self._middle_of(keys) == NONE
        keys, centres = keys[is_new], self._centres[coarse_edges[first[is_new]]]
        start, end = (self.points[each] for each in np.divmod(keys, _KEY_BASE))
        points = (start + end) / 2
        radii = np.linalg.norm(start - centres, axis=1, keepdims=True)
        outward = (points - centres) / np.linalg.norm(points - centres, axis=1, keepdims=True)
        points = np.where(np.isnan(centres), points, centres + radii * outward)

        bisected = np.append(self._bisected, keys)
        order = np.argsort(bisected)
        middle = np.append(self._middle, len(self.points) + np.arange(len(keys)))
        self._bisected, self._middle = bisected[order], middle[order]
        self.points = np.vstack([self.points, points])

    def closed(self, middles: Index) -> Subdivision:
        """With each triangle bisected through its hanging node."""
        element, side = np.nonzero(middles != NONE)
        whole = (middles == NONE).all(axis=1)
        rows, halves = np.arange(len(element))[:, None, None], _HALVES[side]
        nodes = np.hstack([self.triangles[element], middles[element]])[rows, halves]
        inner = _with_middles(self._barycentric[element])[rows, halves]
        triangles = np.vstack([self.triangles[whole], nodes.reshape(-1, 3)])
        barycentric = np.concatenate([self._barycentric[whole], inner.reshape(-1, 3, 3)])
        parent = np.append(self.parent[whole], np.repeat(self.parent[element], 2))
        order = np.argsort(parent, kind="stable")
        fine = Grid(self.points, triangles[order], self._coarse.axisymmetric)
        return Subdivision(self._coarse, fine, parent[order], barycentric[order])
