"""Whether frozen ground yields right through a wall.

The middle of a wall is where the nearest face changes from one side to the other. A wall yields
through if yielding ground leads from some point of its middle to a face on both sides.
"""

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Mask
from fem_heave.fem.grid import connected
from fem_heave.mesh.stage import Stage
from fem_heave.results.snapshot import GroundSnapshot

# Directions more than 120° apart lead to opposite faces. At a square corner they are 90° apart.
_OPPOSITE = np.cos(np.radians(120))
# In elements. The outermost row has only just frozen, and has had no time to be stressed.
_SKIN = 1.5


def yielded_through(stage: Stage, ground: GroundSnapshot) -> Array | None:
    """A point in the middle of a wall that does, if there is one."""
    grid = stage.grid
    yielding = ground.frozen & ground.yielded.any(axis=1)
    if not yielding.any():
        return None
    face_points = _face_points(stage, ground.frozen)
    if not len(face_points):
        return None
    depth, nearest = KDTree(face_points).query(grid.centroids[yielding])
    to_face = np.zeros_like(grid.centroids)
    to_face[yielding] = (face_points[nearest] - grid.centroids[yielding]) / depth[:, None]
    in_skin = np.zeros_like(yielding)
    in_skin[yielding] = depth <= _SKIN * np.maximum(grid.sizes[yielding], stage.mesh.size or 0)

    joints = grid.faces_between(yielding, yielding)
    on_middle = (to_face[joints.elements] * to_face[joints.neighbours]).sum(axis=1) < _OPPOSITE
    pairs = np.column_stack([joints.elements, joints.neighbours])
    zones = connected(len(yielding), pairs[~on_middle])
    # A wall that is all skin is too thin for its mesh to tell.
    leads_to_face = np.isin(zones, zones[in_skin]) & ~in_skin
    crossings = pairs[on_middle & leads_to_face[pairs].all(axis=1), 0].tolist()

    # A wall that lies along a mirror has its middle there.
    for edge in stage.edges:
        if edge.given.symmetry:
            faces = edge.faces[leads_to_face[edge.faces.elements]]
            toward_mirror = (to_face[faces.elements] * faces.normals).sum(axis=1)
            alignment_with_image = 1 - 2 * toward_mirror**2
            crossings += faces.elements[alignment_with_image < _OPPOSITE].tolist()
    if not crossings:
        return None
    return np.asarray(grid.centroids[crossings[len(crossings) // 2]])


def _face_points(stage: Stage, frozen: Mask) -> Array:
    """Along the wall's faces: against unfrozen soil, or open to the air."""
    fronts = stage.grid.faces_between(frozen, stage.soil & ~frozen)
    points = [fronts.middles]
    for edge in stage.edges:
        if edge.is_free:
            points.append(edge.faces.middles[frozen[edge.faces.elements]])
    return np.vstack(points)
