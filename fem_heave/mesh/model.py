"""A mesh, with what each element and edge stands for."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fem_heave.arrays import NONE as NONE
from fem_heave.arrays import Array, Index, Mask
from fem_heave.case.schema import SIDE_PLACES
from fem_heave.fem.grid import SIDE_ENDS, Faces, Grid, signed_areas
from fem_heave.fem.quadratic import Quadratic

# As a share of the model's size: what a mesher, or a file in single precision, may be out by.
_ROUNDING = 1e-7
# Those of a `Mesh` that have a row for each element.
ELEMENT_ARRAYS = ("ground", "structure", "hollow", "dug_by", "pipes", "drain")


@dataclass(frozen=True, eq=False)
class Mesh:
    """Element arrays hold positions in the case's lists, or NONE."""

    grid: Grid
    ground: Index  # the material there before anything is built
    structure: Index
    hollow: Index  # the structure whose inside is emptied when it is installed
    dug_by: Index  # the region that is excavated first
    pipes: Index  # the group of the pipe that the element fills
    drain: Index
    curves: dict[str, Index]  # edges, by the name of their boundary
    pipe_curves: dict[str, Index]  # edges of walls, and of pipes that a user's mesh draws as lines
    swept: Mask | None = None  # whether a front passed in a rough run, if one was made
    size: float | None = None  # of the elements where the ground freezes; None in a user's mesh
    # The deepest frost that is expected under each cold edge. It stays when constants are varied.
    frost_depths: dict[str, float] = field(default_factory=dict)

    @cached_property
    def quadratic(self) -> Quadratic:
        return Quadratic(self.grid)

    @cached_property
    def bounds(self) -> Array:
        return np.array([self.grid.points.min(axis=0), self.grid.points.max(axis=0)])

    @cached_property
    def outer_faces(self) -> Faces:
        return self.grid.faces_between(np.ones(len(self.grid.triangles), bool))

    def lies_on(self, side: str, points: Array) -> Mask:
        """Which points lie on that side of the bounding box."""
        end, axis = SIDE_PLACES[side]
        distance = np.abs(points[..., axis] - self.bounds[end, axis])
        return np.asarray(distance <= _ROUNDING * np.ptp(self.bounds, axis=0).max())

    def on_side(self, side: str, edges: Index) -> Mask:
        """Which edges do."""
        ends = self.grid.points[self.grid.edges[edges]]
        return np.asarray(self.lies_on(side, ends).all(axis=1))


def mirrored(points: Array, side: str, bounds: Array) -> Array:
    """The mirror images of points in one side of the bounding box."""
    end, axis = SIDE_PLACES[side]
    return np.where(np.arange(2) == axis, 2 * bounds[end, axis] - points, points)


def tidy_grid(points: Array, triangles: Index, axisymmetric: bool) -> tuple[Grid, Index, Index]:
    """The triangles turned anticlockwise, with no unused node, and neighbours numbered close together.

    Also gives each old node's new number (NONE if unused), and each new element's old number.
    """
    is_clockwise = signed_areas(points, triangles) < 0
    triangles = np.where(is_clockwise[:, None], triangles[:, ::-1], triangles)
    ends = triangles[:, SIDE_ENDS].reshape(-1, 2)
    graph = csr_array(
        (np.ones(len(ends), bool), (ends[:, 0], ends[:, 1])), shape=(len(points),) * 2
    )
    order = reverse_cuthill_mckee(graph)
    order = order[np.isin(order, triangles)]
    renumber = np.full(len(points), NONE)
    renumber[order] = np.arange(len(order))
    elements = np.argsort(renumber[triangles].min(axis=1), kind="stable")
    points = np.array(points[order], dtype=float, order="C")
    if axisymmetric:
        points[np.abs(points[:, 0]) < 1e-9 * np.ptp(points), 0] = 0.0
    grid = Grid(points, np.ascontiguousarray(renumber[triangles[elements]]), axisymmetric)
    return grid, renumber, elements
