"""The mesh of the heat: a subdivision of the ground's mesh.

Heat is cheap to solve, and decides when a wall closes and when it is thick enough.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from fem_heave.arrays import NONE, Array, Sparse
from fem_heave.case import Case
from fem_heave.case.limits import MOST_ELEMENTS
from fem_heave.fem.grid import Grid
from fem_heave.fem.subdivision import TooManyElements, subdivide
from fem_heave.mesh.heat.sizing import Gaps, HeatSizes
from fem_heave.mesh.model import ELEMENT_ARRAYS, Mesh
from fem_heave.mesh.stage import Stage

# Of a pipe's diameter. A longer side is no chord of a circle that the user meant to draw.
_LONGEST_CHORD = 0.75
# Of `mesh.heat_scale`. From here on, elements are larger than the place where a gap closes.
_UNRESOLVED_SCALE = 3


class HeatMesh:
    def __init__(self, case: Case, ground: Mesh) -> None:
        sizes = HeatSizes(Stage(case, ground, 0.0))
        try:
            subdivision = subdivide(ground.grid, sizes.at, _rims(case, ground), MOST_ELEMENTS)
        except TooManyElements:
            raise case.refusal(
                f"mesh.heat_scale: at {case.mesh.heat_scale:g}, the heat needs more than the limit of "
                f"{MOST_ELEMENTS:,} elements. Use symmetry, or a smeared wall for a long row of pipes; or "
                "raise it, which makes closure and the excavation day less accurate."
            ) from None
        self.subdivision = subdivision
        self.is_finer = len(subdivision.parent) > len(ground.grid.triangles)
        self.mesh = ground
        if self.is_finer:
            self.mesh = replace(
                ground,
                grid=subdivision.fine,
                swept=None,
                curves={name: subdivision.edges_on(each) for name, each in ground.curves.items()},
                pipe_curves={
                    name: subdivision.edges_on(each) for name, each in ground.pipe_curves.items()
                },
                **{name: getattr(ground, name)[subdivision.parent] for name in ELEMENT_ARRAYS},
            )
        self.gaps = _nodes_in_gaps(case, sizes.gaps, self.mesh.grid)
        self._stages: dict[float, Stage] = {}

    def stage(self, of_ground: Stage) -> Stage:
        """The same stage of construction, on this mesh."""
        if not self.is_finer:
            return of_ground
        if of_ground.time not in self._stages:
            self._stages[of_ground.time] = replace(of_ground, mesh=self.mesh)
        return self._stages[of_ground.time]


def _nodes_in_gaps(case: Case, gaps: Gaps, grid: Grid) -> Sparse:
    """A row for each gap between pipes, which takes the mean over the nodes where it closes."""
    is_resolved = case.mesh.heat_scale < _UNRESOLVED_SCALE
    zones = KDTree(grid.points).query_ball_point(gaps.middles, gaps.radii) if is_resolved else []
    counts = np.array([len(each) for each in zones], int)
    entries = np.repeat(1 / counts.clip(1), counts), np.concatenate([[], *zones]).astype(int)
    return csr_array(
        (*entries, np.append(0, np.cumsum(counts))), shape=(len(counts), len(grid.points))
    )


def _rims(case: Case, mesh: Mesh) -> Array:
    """For each edge, the centre of the pipe on whose rim it lies; else NaN."""
    grid = mesh.grid
    centres = np.full((len(grid.edges), 2), np.nan)
    for group, pipes in enumerate(case.pipes):
        faces = grid.faces_between(mesh.pipes == group, mesh.pipes == NONE)
        chords = faces[faces.lengths < _LONGEST_CHORD * pipes.diameter]
        to_centre = np.sqrt(pipes.diameter**2 - chords.lengths**2) / 2
        centres[chords.edges] = chords.middles - to_centre[:, None] * chords.normals
    return centres
