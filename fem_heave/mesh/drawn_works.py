"""What a case says of its works in a generated mesh, and only the mesh says in a user's own."""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.mesh.model import Mesh
from fem_heave.mesh.outline import runs_of


def first_digging(case: Case, mesh: Mesh) -> float | None:
    """After day 0. To build a lining is to dig its inside."""
    times = [case.first_digging]
    times += [each.install for n, each in enumerate(case.structures) if (mesh.hollow == n).any()]
    return min(filter(None, times), default=None)


def drawn_pipes(case: Case, mesh: Mesh, group: int) -> Array:
    """A point in each pipe of a user's mesh, or points along a group that it draws as a line."""
    grid = mesh.grid
    if (line := mesh.pipe_curves.get(case.pipes[group].name)) is not None:
        return np.asarray(grid.points[grid.edges[line]].mean(axis=1))
    rims = grid.faces_between(mesh.pipes == group)
    return np.array([rims.middles[run].mean(axis=0) for run in runs_of(rims)]).reshape(-1, 2)
