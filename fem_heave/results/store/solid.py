"""The displacement in three dimensions, for ParaView: the section drawn out along z."""

from pathlib import Path

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case.site.ground import BEFORE
from fem_heave.mesh.stage import Stage
from fem_heave.results.snapshot import Snapshot

# Planes on each side of the middle, within the body and beyond it. Each is as large as the mesh.
_WITHIN, _BEYOND = 3, 6
# Of a prism whose corners are numbered in rising order, so that neighbours split a face alike.
# VTK 9.7 reversed the order of a prism's corners, but all versions agree on a tetrahedron's.
_TETRAHEDRA = ((0, 1, 2, 3), (1, 2, 3, 4), (2, 3, 4, 5))


def write_solid(path: Path, snapshot: Snapshot) -> None:
    import meshio

    assert snapshot.ground and snapshot.ground.in_3d
    moves, stage = snapshot.ground.in_3d, snapshot.stage
    grid, half = stage.grid, moves.space.spectrum.half_length
    z = _planes(half, moves.space.stations[-1])
    nodes = stage.quadratic.one_at_each_node(np.arange(len(stage.quadratic.points)))
    displacement = moves.at(nodes[: len(grid.points)], np.abs(z))
    displacement[..., 2] *= np.sign(z)[:, None]

    before = Stage(stage.case, stage.mesh, BEFORE)
    cells, material, frozen = [], [], []
    for layer, middle in enumerate((z[1:] + z[:-1]) / 2):
        own = stage if abs(middle) < half else before
        corners = np.sort(grid.triangles[own.present]) + layer * len(grid.points)
        prisms = np.hstack([corners, corners + len(grid.points)])
        cells.append(prisms[:, _TETRAHEDRA].reshape(-1, 4))
        material.append(own.material[own.present])
        frozen.append((snapshot.ground.frozen & (own is stage))[own.present])
    points = np.column_stack([np.tile(grid.points, (len(z), 1)), np.repeat(z, len(grid.points))])
    tetrahedra = np.vstack(cells)
    is_inverted = np.linalg.det(points[tetrahedra[:, 1:]] - points[tetrahedra[:, :1]]) < 0
    tetrahedra[is_inverted] = tetrahedra[is_inverted][:, [1, 0, 2, 3]]
    in_cells = {"material": material, "frozen": frozen}
    mesh = meshio.Mesh(
        points.astype(np.float32),
        [("tetra", tetrahedra.astype(np.int32))],
        point_data={"displacement": displacement.reshape(-1, 3).astype(np.float32)},
        cell_data={
            name: [np.concatenate(each).repeat(len(_TETRAHEDRA)).astype(np.int16)]
            for name, each in in_cells.items()
        },
    )
    meshio.vtu.write(path, mesh, compression=None)


def _planes(half_length: float, reach: float) -> Array:
    """Closer together near the ends of the body."""
    within = half_length * np.sin(np.linspace(0, np.pi / 2, _WITHIN + 1))
    beyond = half_length + (reach - half_length) * np.linspace(0, 1, _BEYOND + 1)[1:] ** 2
    one_side = np.append(within, beyond)
    return np.append(-one_side[:0:-1], one_side)
