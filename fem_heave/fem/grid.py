"""Straight-sided triangles, and linear fields on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Index, Mask, Sparse
from fem_heave.fem.jit import kernel

# Side k of a triangle runs from its corner k to the next.
SIDE_ENDS = np.array([[0, 1], [1, 2], [2, 0]])
# Faces that turn by more than this meet at a corner. A haunch of 45° is one; a curve is not.
CORNER_ANGLE = np.radians(40)


def signed_areas(points: Array, triangles: Index) -> Array:
    a, b = (points[triangles[:, corner]] - points[triangles[:, 0]] for corner in (1, 2))
    return np.asarray((a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2)


def mean_of_three(values: Array) -> Array:
    """Over each element's corners or integration points. NumPy's mean is slow on so short an axis."""
    return np.asarray((values[:, 0] + values[:, 1] + values[:, 2]) / 3)


def connected(count: int, pairs: Index) -> Index:
    """A label for each of `count` items, equal for those that `pairs` link."""
    return _labels(count, np.ascontiguousarray(pairs, np.int64))


@kernel
def _labels(count: int, pairs: Index) -> Index:
    """Union and find. Each step of the heat asks, and SciPy takes longer to build its graph."""
    parent = np.arange(count)
    for pair in range(len(pairs)):
        first, second = pairs[pair, 0], pairs[pair, 1]
        while parent[first] != first:
            parent[first] = parent[parent[first]]
            first = parent[first]
        while parent[second] != second:
            parent[second] = parent[parent[second]]
            second = parent[second]
        parent[max(first, second)] = min(first, second)
    # An item's parent comes before it, and so is labelled already.
    labels, used = np.empty(count, np.int64), 0
    for item in range(count):
        is_first = parent[item] == item
        labels[item] = used if is_first else labels[parent[item]]
        used += is_first
    return labels


@dataclass(frozen=True, eq=False)
class Faces:
    """Edges, each seen from one triangle."""

    grid: "Grid"
    elements: Index
    sides: Index

    def __len__(self) -> int:
        return len(self.elements)

    def __getitem__(self, which: Index | Mask | slice) -> "Faces":
        return Faces(self.grid, self.elements[which], self.sides[which])

    @cached_property
    def edges(self) -> Index:
        return np.asarray(self.grid.element_edges[self.elements, self.sides])

    @cached_property
    def nodes(self) -> Index:
        """The two ends, with the triangle on the left."""
        return np.asarray(self.grid.triangles[self.elements[:, None], SIDE_ENDS[self.sides]])

    @cached_property
    def neighbours(self) -> Index:
        return np.asarray(self.grid.neighbours[self.elements, self.sides])

    @cached_property
    def middles(self) -> Array:
        return np.asarray(self.grid.points[self.nodes].mean(axis=1))

    @cached_property
    def tangents(self) -> Array:
        ends = self.grid.points[self.nodes]
        return np.asarray((ends[:, 1] - ends[:, 0]) / self.lengths[:, None])

    @cached_property
    def lengths(self) -> Array:
        return np.asarray(
            np.linalg.norm(np.diff(self.grid.points[self.nodes], axis=1)[:, 0], axis=1)
        )

    @cached_property
    def normals(self) -> Array:
        """Out of the triangle."""
        return np.asarray(self.tangents[:, ::-1] * [1, -1])

    @cached_property
    def end_areas(self) -> Array:
        """The share of the edge's area that belongs to each end, shape (faces, 2)."""
        depth = self.grid.depth(self.grid.points[self.nodes])
        return np.asarray(self.lengths[:, None] * (depth + depth.sum(axis=1, keepdims=True)) / 6)


@dataclass(frozen=True, eq=False)
class Grid:
    """Anticlockwise triangles. Volumes are per metre out of the section, or of the whole ring when axisymmetric."""

    points: Array
    triangles: Index
    axisymmetric: bool = False

    def depth(self, points: Array) -> Array:
        """The extent out of the section."""
        return 2 * np.pi * points[..., 0] if self.axisymmetric else np.ones(points.shape[:-1])

    @cached_property
    def areas(self) -> Array:
        return signed_areas(self.points, self.triangles)

    @cached_property
    def sizes(self) -> Array:
        """The side of an equilateral triangle of the same area."""
        return np.asarray(np.sqrt(self.areas * 4 / np.sqrt(3)))

    @cached_property
    def centroids(self) -> Array:
        return np.asarray(self.points[self.triangles].mean(axis=1))

    @cached_property
    def volumes(self) -> Array:
        return np.asarray(self.areas * self.depth(self.centroids))

    @cached_property
    def corner_volumes(self) -> Array:
        """The integral of each corner's shape function, shape (elements, 3)."""
        depth = self.depth(self.points[self.triangles])
        return np.asarray(self.areas[:, None] * (depth + depth.sum(axis=1, keepdims=True)) / 12)

    @cached_property
    def gradients(self) -> Array:
        """Of each corner's shape function, shape (elements, 3, 2)."""
        corners = self.points[self.triangles]
        opposite = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
        return np.ascontiguousarray(opposite[..., ::-1] * [-1, 1] / (2 * self.areas[:, None, None]))

    def gradient(self, nodal: Array) -> Array:
        return np.asarray(np.einsum("eac,ea->ec", self.gradients, nodal[self.triangles]))

    @cached_property
    def laplacians(self) -> Array:
        """∫∇Na·∇Nb over each element, shape (elements, 3, 3)."""
        return np.asarray(
            self.gradients @ self.gradients.transpose(0, 2, 1) * self.volumes[:, None, None]
        )

    def assemble(self, blocks: Array, among: Mask | None = None) -> Sparse:
        """The nodal matrix of blocks of shape (elements, 3, 3), for all elements or those `among`."""
        triangles = self.triangles if among is None else self.triangles[among]
        rows, columns = np.repeat(triangles, 3, axis=1).ravel(), np.tile(triangles, 3).ravel()
        return csr_array((blocks.ravel(), (rows, columns)), shape=(len(self.points),) * 2)

    def to_corners(self, amounts: Array) -> Array:
        """Shares out amounts that lie evenly in the elements."""
        return np.asarray(self.corner_volumes * (amounts / self.volumes)[:, None])

    def to_nodes(self, corner_amounts: Array) -> Array:
        """Sums amounts of shape (elements, 3) at the nodes."""
        return np.bincount(self.triangles.ravel(), corner_amounts.ravel(), len(self.points))

    def nodes_of(self, elements: Mask) -> Mask:
        touched = np.zeros(len(self.points), bool)
        touched[self.triangles[elements]] = True
        return touched

    @cached_property
    def elements_at(self) -> Sparse:
        """A row for each node, with an entry for each element that meets there."""
        entries = self.triangles.ravel(), np.repeat(np.arange(len(self.triangles)), 3)
        shape = len(self.points), len(self.triangles)
        return csr_array((np.ones(self.triangles.size, bool), entries), shape=shape)

    @cached_property
    def _edge_table(self) -> tuple[Index, Index]:
        keys, element_edges = np.unique(
            self._edge_keys(self.triangles[:, SIDE_ENDS]), return_inverse=True
        )
        return keys, element_edges.reshape(-1, 3)

    def _edge_keys(self, ends: Index) -> Index:
        return np.asarray(ends.min(axis=-1).astype(np.int64) * len(self.points) + ends.max(axis=-1))

    @cached_property
    def edges(self) -> Index:
        return np.column_stack(np.divmod(self._edge_table[0], len(self.points)))

    @property
    def element_edges(self) -> Index:
        return self._edge_table[1]

    def find_edges(self, ends: Index) -> Index:
        """The edges between pairs of nodes; −1 where there is none."""
        keys, wanted = self._edge_table[0], self._edge_keys(ends)
        found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.where(keys[found] == wanted, found, -1)

    @cached_property
    def neighbours(self) -> Index:
        """The element across each side, or −1."""
        own = np.repeat(np.arange(len(self.triangles)), 3).reshape(-1, 3)
        sums = np.bincount(self.element_edges.ravel(), own.ravel() + 1).astype(np.int64)
        return np.asarray(sums[self.element_edges] - (own + 1) - 1)

    def faces_between(self, inside: Mask, outside: Mask | None = None) -> Faces:
        """The sides of `inside` elements that face `outside` ones; by default, that face anything else or nothing."""
        facing = ~np.append(inside, False) if outside is None else np.append(outside, False)
        return Faces(self, *np.nonzero(inside[:, None] & facing[self.neighbours]))

    def faces_on(self, edges: Index, among: Mask) -> Faces:
        """One face for each of `edges` that belongs to an element of `among`."""
        faces = Faces(self, *np.nonzero(np.isin(self.element_edges, edges) & among[:, None]))
        return faces[np.unique(faces.edges, return_index=True)[1]]

    def barycentric(self, elements: Index, points: Array) -> Array:
        offsets = points - self.centroids[elements]
        return np.asarray(1 / 3 + np.einsum("...ac,...c->...a", self.gradients[elements], offsets))

    def locate(self, points: Array, among: Mask, slack: float = 1e-6) -> tuple[Index, Array]:
        """The element of `among` that holds each point, or −1, and the point's barycentric coordinates.

        A point counts as inside when it is less than `slack` of the element's height outside.
        """
        candidates = np.flatnonzero(among)
        found, inwardness = np.full(len(points), -1), np.full(len(points), -np.inf)
        tree = KDTree(self.centroids[candidates])
        # Beside a much larger element, the nearest centroids may all belong to small ones.
        for count in (8, 200) if len(candidates) else ():
            lost = np.flatnonzero(inwardness < -1e-6)
            near = candidates[
                tree.query(points[lost], np.arange(min(count, len(candidates))) + 1)[1]
            ]
            depths = self.barycentric(near, points[lost, None]).min(axis=2)
            found[lost], inwardness[lost] = (
                near[np.arange(len(lost)), depths.argmax(axis=1)],
                depths.max(axis=1),
            )
        return np.where(inwardness >= -slack, found, -1), self.barycentric(found, points)
