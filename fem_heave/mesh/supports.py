"""The directions in which each node may move."""

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.mesh.outline import body_labels
from fem_heave.mesh.stage import Stage

# Rollers that meet at more than about 25° make a corner, which cannot slide.
_CORNER = 0.05
# A support resists a unit motion by about 1, and rounding errors by far less than this.
_UNRESISTED = 1e-6


def freedoms(stage: Stage) -> Array:
    """Two unit vectors for each quadratic node, shape (nodes, 2, 2). A direction that is held is zero."""
    quadratic = stage.quadratic
    held = np.zeros((len(quadratic.points), 2, 2))
    for edge in stage.edges:
        if edge.support != "free":
            normals = edge.faces.normals
            along_normal = normals[:, None, :, None] * normals[:, None, None, :]
            block = along_normal if edge.support == "roller" else np.eye(2)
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


def rigid_motions(stage: Stage, nodes: Index) -> Array:
    """The shifts and turns of some quadratic nodes that their supports allow: (nodes, 2, motions)."""
    if not len(nodes):
        return np.zeros((0, 2, 0))
    points = stage.quadratic.points[nodes]
    offsets = points - points.mean(axis=0)
    motions = np.zeros((len(nodes), 2, 3))
    motions[:, 1, 0] = motions[:, 0, 1] = 1
    motions[:, :, 2] = offsets[:, ::-1] * [-1, 1] / np.abs(offsets).max()
    if stage.grid.axisymmetric:
        motions = motions[..., :1]  # a ring moves unstrained only along its axis

    basis = freedoms(stage)[nodes]
    resisted = motions - basis.transpose(0, 2, 1) @ basis @ motions
    _, resistance, mixes = np.linalg.svd(resisted.reshape(2 * len(nodes), -1), full_matrices=False)
    return np.asarray(motions @ mixes[resistance < _UNRESISTED].T)


def loose_point(stage: Stage) -> Array | None:
    """A point of some part that its supports leave free to shift or turn, if there is one."""
    grid, cells = stage.grid, stage.quadratic.cells
    labels = body_labels(grid, stage.present)
    for label in np.unique(labels[stage.present]):
        if rigid_motions(stage, np.unique(cells[labels == label])).size:
            return np.asarray(grid.centroids[labels == label][0])
    return None
