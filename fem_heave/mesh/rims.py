"""The small elements round freeze pipes, which the heat needs and the ground does not."""

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import Mask
from fem_heave.case import Case
from fem_heave.mesh.model import NONE, Mesh

# Linear elements half as large as `mesh.size` follow the ground as well as quadratic ones of that
# size. In diameters: how long they may be, and how far from a pipe the rim's grading keeps them so.
_SHARE_OF_SIZE = 0.5
_LONGEST = 4
_REACH = 10


def linear_edges(case: Case, mesh: Mesh) -> Mask:
    """Those along which displacement is linear. None of them is near a structure."""
    grid, in_pipes = mesh.grid, mesh.pipes != NONE
    if not mesh.size or not in_pipes.any():
        return np.zeros(len(grid.edges), bool)
    ends = grid.points[grid.edges]
    distance, nearest = KDTree(grid.centroids[in_pipes]).query(ends.mean(axis=1))
    diameter = np.array([pipes.diameter for pipes in case.pipes])[mesh.pipes[in_pipes][nearest]]
    longest = np.minimum(_SHARE_OF_SIZE * mesh.size, _LONGEST * diameter)
    is_short = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) < longest
    at_structure = grid.nodes_of(mesh.structure != NONE)[grid.edges].any(axis=1)
    return np.asarray(is_short & (distance < _REACH * diameter) & ~at_structure)
