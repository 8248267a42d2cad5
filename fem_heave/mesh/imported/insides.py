"""What the structures of a user's mesh enclose.

A `ring` or a `box` says that it is hollow. A surface of a mesh does not, so that is read from its
shape: a structure is hollow where it is concave round some ground, or round a hole in the mesh.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Mask
from fem_heave.case import Case
from fem_heave.fem.grid import Faces
from fem_heave.mesh.model import NONE, Mesh
from fem_heave.mesh.outline import (
    LEAST_TURN,
    body_labels,
    ends_of,
    on_mirror,
    on_support,
    round_cavity,
    runs_of,
    turn_of,
)

# rad. A trough turns through 180° between its rims, and an L-shaped wall through only 90°.
_LEAST_TURN_OF_TROUGH = np.radians(135)
# The least component toward the axis of the normal of a shaft's inner face, which may be a cone.
_LEAST_INWARD = 0.5


@dataclass(frozen=True, eq=False)
class Inside:
    """One space within a structure, or within several together."""

    faces: Faces  # of the structure, that look into it
    elements: Mask  # that fill it; none if it is a hole in the mesh
    is_closed: bool  # if not, it is a trough or a shaft that is open at an edge of the model

    def ground(self, mesh: Mesh) -> Mask:
        """The elements that fill it, less those of any structure."""
        return np.asarray(self.elements & (mesh.structure == NONE))


def insides(case: Case, mesh: Mesh, walls: Mask) -> list[Inside]:
    """The spaces that the elements `walls` enclose."""
    return [*_meshed(case, mesh, walls), *_unmeshed(case, mesh, walls)]


def empty_insides(case: Case, mesh: Mesh, number: int) -> list[Inside]:
    """Those of a structure that hold no ground once it stands. A solid structure has none."""
    if case.structures[number].inside == "ground":
        return []

    found = insides(case, mesh, mesh.structure == number)
    return [each for each in found if (mesh.hollow[each.ground(mesh)] != NONE).all()]


def _meshed(case: Case, mesh: Mesh, walls: Mask) -> Iterator[Inside]:
    grid, outer = mesh.grid, mesh.outer_faces
    mirrored, is_held = on_mirror(case, mesh, outer), on_support(case, mesh, outer)
    in_cavity = round_cavity(case, mesh, outer)
    labels = body_labels(grid, ~walls)
    against = grid.faces_between(walls, ~walls)
    for label in np.unique(labels[against.neighbours]):
        elements, faces = labels == label, against[labels[against.neighbours] == label]
        on_outline, is_shaft = elements[outer.elements] & ~in_cavity, _is_shaft(faces, elements)
        # Rollers often stand for a plane of symmetry. They also bound the ground under a raft.
        is_cut_off = mirrored[on_outline].all() or (
            is_held[on_outline].all() and _lies_within(faces, elements)
        )
        if is_cut_off and (_is_concave(faces) or is_shaft):
            yield Inside(faces, elements, is_closed=True)
        elif is_shaft or (_is_trough(faces, outer[is_held]) and _lies_within(faces, elements, 1)):
            yield Inside(faces, elements, is_closed=False)


def _unmeshed(case: Case, mesh: Mesh, walls: Mask) -> Iterator[Inside]:
    grid, outer, nothing = mesh.grid, mesh.outer_faces, np.zeros(len(walls), bool)
    is_held, in_cavity = on_support(case, mesh, outer), round_cavity(case, mesh, outer)
    cavities = outer[in_cavity]
    for run in runs_of(cavities):
        faces = cavities[run]
        # A slab or a pipe beside a bore in the ground is no lining of it.
        is_lined = (mesh.structure[faces.elements] != NONE).all()
        own = faces[walls[faces.elements]]
        if turn_of(own) < -_LEAST_TURN_OF_TROUGH or (is_lined and _is_concave(own)):
            yield Inside(own, nothing, is_closed=True)
    # What stands above the ground outside is no part of a trough or a shaft.
    buried = grid.faces_between(walls, mesh.structure == NONE)
    is_sunk = outer.middles[:, 1] < buried.middles[:, 1].max(initial=-np.inf)
    on_left = mesh.on_side("left", outer.edges)
    bare = outer[walls[outer.elements] & is_sunk & ~(is_held | in_cavity | on_left)]
    for run in runs_of(bare):
        if _is_shaft(bare[run], nothing) or _is_trough(bare[run], outer[is_held]):
            yield Inside(bare[run], nothing, is_closed=False)


def _is_concave(faces: Faces) -> bool:
    return turn_of(faces) < -LEAST_TURN


def _lies_within(faces: Faces, elements: Mask, axes: int = 2) -> bool:
    """Whether the elements' centres lie within the bounds of the faces: in x, or in x and y."""
    corners, centres = faces.grid.points[faces.nodes.ravel()], faces.grid.centroids[elements]
    is_within = (corners.min(axis=0) < centres) & (centres < corners.max(axis=0))
    return bool(is_within[:, :axes].all())


def _is_shaft(faces: Faces, elements: Mask) -> bool:
    """Whether the faces look toward the axis, at elements that reach no further out than they do."""
    grid = faces.grid
    if not grid.axisymmetric or not (faces.normals[:, 0] < -_LEAST_INWARD).any():
        return False
    reach = grid.points[grid.triangles[elements], 0].max(initial=0)
    return bool(reach <= grid.points[faces.nodes, 0].max())


def _is_trough(faces: Faces, cut_off: Faces) -> bool:
    """Half of one, up to where the model is cut off, turns half as far."""
    is_halved = bool(np.isin(ends_of(faces), cut_off.nodes).any())
    return bool(turn_of(faces) * (2 if is_halved else 1) < -_LEAST_TURN_OF_TROUGH)
