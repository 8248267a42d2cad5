"""The base of the model, where the case has left it on its default rollers.

Those rollers let the ground spread as it heaves. They stand for more ground below, and not for a
frictionless surface, so the base is held wherever stability is at stake.
"""

import numpy as np

from fem_heave.arrays import NONE, Index
from fem_heave.mesh.stage import Stage


def default_base_nodes(stage: Stage) -> Index:
    """Its quadratic nodes. A stated support and a plane of symmetry have none."""
    nodes = [np.zeros(0, int)]
    for edge in stage.edges if _has_base(stage) else ():
        if edge.support == "roller" and not (edge.given.support or edge.given.symmetry):
            is_base = stage.mesh.on_side("bottom", edge.faces.edges) | (edge.whole == "bottom")
            nodes.append(stage.quadratic.face_nodes(edge.faces[is_base]).ravel())
    return np.unique(np.concatenate(nodes))


def _has_base(stage: Stage) -> bool:
    """Whether the bottom of the model rests on more ground.

    Without gravity it does so only under a layer with a free surface. In a plan section, a specimen,
    a slice of a shaft or a quarter of a tunnel it is a mirror, as the sides are, and to hold it
    would overstate the factor of safety.
    """
    case, mesh, grid = stage.case, stage.mesh, stage.grid
    if case.has_weight:
        return True
    on_bottom = mesh.lies_on("bottom", grid.points)
    free = [edge.faces for edge in stage.edges if edge.is_free]
    has_surface = any(mesh.on_side("top", faces.edges).any() for faces in free)
    is_opened = (mesh.dug_by != NONE) | (mesh.hollow != NONE)
    has_open_side = on_bottom[grid.triangles[is_opened]].any() or any(
        on_bottom[faces.nodes].any() for faces in free
    )
    return has_surface and not (case.is_plan or has_open_side)
