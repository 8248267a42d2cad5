"""The directions in which each node may move."""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.fem.grid import connected
from fem_heave.mesh.stage import Stage

# Rollers that meet at more than about 25° make a corner, which cannot slide.
_CORNER = 0.05


def freedoms(stage: Stage) -> Array:
    """Two unit vectors for each quadratic node, shape (nodes, 2, 2). A direction that is held is zero."""
    quadratic = stage.mesh.quadratic
    held = np.zeros((len(quadratic.points), 2, 2))
    for edge in stage.edges:
        if edge.support != "free":
            normals = edge.faces.normals
            block = normals[:, None, :, None] * normals[:, None, None, :] if edge.support == "roller" else np.eye(2)
            np.add.at(held, quadratic.face_nodes(edge.faces), block)
    if stage.grid.axisymmetric:
        held[quadratic.points[:, 0] == 0, 0, 0] += 1
    basis = np.zeros_like(held)
    basis[quadratic.cells[stage.present]] = np.eye(2)
    supported = np.flatnonzero(held.any(axis=(1, 2)) & basis.any(axis=(1, 2)))
    strengths, directions = np.linalg.eigh(held[supported])
    basis[supported] = 0
    slides = strengths[:, 0] < _CORNER * strengths[:, 1]
    basis[supported[slides], 0] = directions[slides, :, 0]
    return basis


def loose_point(stage: Stage) -> Array | None:
    """A point of some part that its supports leave free to shift or turn, if there is one."""
    grid, quadratic, basis = stage.grid, stage.mesh.quadratic, freedoms(stage)
    joints = grid.faces_between(stage.present, stage.present)
    labels = connected(len(grid.triangles), np.column_stack([joints.elements, joints.neighbours]))
    for label in np.unique(labels[stage.present]):
        nodes = np.unique(quadratic.cells[labels == label])
        offsets = quadratic.points[nodes] - quadratic.points[nodes].mean(axis=0)
        motions = np.zeros((len(nodes), 2, 3))
        motions[:, 1, 0] = motions[:, 0, 1] = 1
        motions[:, :, 2] = offsets[:, ::-1] * [-1, 1] / np.abs(offsets).max()
        motions = motions[..., :1] if grid.axisymmetric else motions
        resisted = motions - basis[nodes].transpose(0, 2, 1) @ basis[nodes] @ motions
        if np.linalg.svd(resisted.reshape(2 * len(nodes), -1), compute_uv=False).min() < 1e-6:
            return np.asarray(grid.centroids[labels == label][0])
    return None
