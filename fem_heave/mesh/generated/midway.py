"""Puts a node midway between neighbouring pipes, where a wall closes last.

Without one, the day of closure scatters by 5 % with where the mesher happens to put its nodes.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Mask
from fem_heave.case import Case
from fem_heave.case.schema import SIDES
from fem_heave.fem.grid import Grid, signed_areas
from fem_heave.mesh.edge_lines import stretch_ends
from fem_heave.mesh.model import ELEMENT_ARRAYS, Mesh

# A node stays where it is if moving it would leave an element less than this share of its area.
_LEAST_AREA_KEPT = 0.4


def with_nodes_midway(case: Case, mesh: Mesh) -> Mesh:
    middles = _middles(case)
    if not len(middles):
        return mesh
    grid, movable = mesh.grid, _is_movable(mesh)
    movable[KDTree(grid.points).query(stretch_ends(case))[1]] = False
    points = grid.points.copy()
    for middle, node in zip(middles, KDTree(grid.points).query(middles)[1], strict=True):
        own = (grid.triangles == node).any(axis=1)
        on_same_sides = all(
            mesh.lies_on(side, middle) == mesh.lies_on(side, points[node]) for side in SIDES
        )
        if not (movable[node] and on_same_sides):
            continue
        points[node] = middle
        if (signed_areas(points, grid.triangles[own]) < _LEAST_AREA_KEPT * grid.areas[own]).any():
            points[node] = grid.points[node]
        movable[node] = False
    return replace(mesh, grid=Grid(points, grid.triangles, grid.axisymmetric))


def _middles(case: Case) -> Array:
    """Between each pipe and its two nearest."""
    centres = np.vstack([np.empty((0, 2)), *(pipes.centres for pipes in case.pipes)])
    if len(centres) < 2:
        return centres[:0]
    _, nearest = KDTree(centres).query(centres, min(3, len(centres)))
    pairs = {tuple(sorted((pipe, other))) for pipe, *others in nearest.tolist() for other in others}
    return np.asarray(centres[sorted(pairs)].mean(axis=1))


def _is_movable(mesh: Mesh) -> Mask:
    """Nodes that lie on no outline, but perhaps on a side of the domain."""
    grid = mesh.grid
    marks = np.column_stack([getattr(mesh, name) for name in ELEMENT_ARRAYS])
    differs = (marks[:, None] != marks[grid.neighbours]).any(axis=2)
    outlines, outer = grid.element_edges[differs & (grid.neighbours >= 0)], mesh.outer_faces.edges
    off_sides = outer[~np.any([mesh.on_side(side, outer) for side in SIDES], axis=0)]
    movable = np.ones(len(grid.points), bool)
    for edges in (outlines, off_sides, *mesh.pipe_curves.values()):
        movable[grid.edges[edges]] = False
    return movable
