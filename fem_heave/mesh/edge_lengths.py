"""How long an edge is, and the length over which its slope is taken."""

import numpy as np

from fem_heave.fem.grid import Faces
from fem_heave.mesh.outline import on_mirror
from fem_heave.mesh.stage import Stage

# m. About a bay of a building, and the straightedge with which a pavement is checked.
USUAL_SLOPE_LENGTH = 3.0
# Of a shorter edge. A trough or a dome that spans it keeps 94 % of its steepest slope.
_SHARE_OF_EDGE = 0.2
# Planes of symmetry whose normals agree to so many decimals are one.
_DECIMALS = 3


def mirror_faces(stage: Stage) -> Faces:
    outer = stage.mesh.outer_faces
    return outer[on_mirror(stage.case, stage.mesh, outer)]


def whole_length(stage: Stage, name: str) -> float:
    """With its images in the planes of symmetry that it reaches, and with what is dug out of it."""
    faces, mirrors = stage.faces_of(name), mirror_faces(stage)
    if name in stage.mesh.curves:
        outer = stage.mesh.outer_faces
        on_curve = outer[np.isin(outer.edges, stage.mesh.curves[name])]
        faces = on_curve if len(on_curve) else faces
    reached = mirrors.normals[np.isin(mirrors.nodes, faces.nodes).any(axis=1)]
    planes = len(np.unique(reached.round(_DECIMALS) + 0.0, axis=0))
    return float(faces.lengths.sum() * 2**planes)


def slope_length(stage: Stage, name: str) -> float:
    """The same on any mesh, and for half an edge as for the whole."""
    if given := stage.case.boundary(name).slope_length:
        return given
    return float(f"{min(USUAL_SLOPE_LENGTH, _SHARE_OF_EDGE * whole_length(stage, name)):.2g}")
