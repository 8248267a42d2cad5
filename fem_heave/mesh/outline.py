"""What the outline of a mesh says about the site: its planes of symmetry and its ground surface.

A case with its own mesh describes no geometry, so these are read from the mesh.
"""

import numpy as np

from fem_heave.arrays import Array, Index, Mask
from fem_heave.case import Case
from fem_heave.case.geometry.terrain import Profile
from fem_heave.case.schema import SIDES
from fem_heave.fem.grid import Faces, Grid, connected
from fem_heave.mesh.model import NONE, Mesh

# Of the model's size. Levels that differ by less are one level, in single precision too.
_SAME_LEVEL = 1e-6
# The least upward component of the normal of a face of the surface: a slope of 89.9°.
_LEAST_UPWARD = 1e-3
# rad. A line that turns by less is straight: a sector of a ring spans more than 1°.
LEAST_TURN = 0.02


def on_mirror(case: Case, mesh: Mesh, faces: Faces) -> Mask:
    """Which faces lie on a plane of symmetry, or on the axis."""
    mirrors = [edges for name, edges in mesh.curves.items() if case.boundary(name).symmetry]
    on_axis = mesh.grid.axisymmetric & ~mesh.grid.points[faces.nodes, 0].any(axis=1)
    return np.asarray(np.isin(faces.edges, np.concatenate([[], *mirrors])) | on_axis)


def symmetry_sides(case: Case, mesh: Mesh) -> list[str]:
    """The sides that are planes of symmetry or the axis, whatever their curves are called."""
    if not case.mesh.file:
        return case.symmetry_sides
    outer = mesh.outer_faces
    mirrored = on_mirror(case, mesh, outer)
    on_sides = {side: mirrored[mesh.on_side(side, outer.edges)] for side in SIDES}
    return [side for side, each in on_sides.items() if len(each) and each.all()]


def mirrors_touched(case: Case, mesh: Mesh, points: Array) -> list[str]:
    """The planes of symmetry, or the axis, on which any of the points lie."""
    return [side for side in symmetry_sides(case, mesh) if mesh.lies_on(side, points).any()]


def body_labels(grid: Grid, elements: Mask) -> Index:
    """A label for each element, equal for those of `elements` that are joined side to side."""
    joints = grid.faces_between(elements, elements)
    return connected(len(elements), np.column_stack([joints.elements, joints.neighbours]))


def runs_of(faces: Faces) -> list[Index]:
    """The faces of each unbroken line, in no particular order."""
    labels = connected(len(faces.grid.points), faces.nodes)[faces.nodes[:, 0]]
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def turn_of(faces: Faces) -> float:
    """The angle through which a line of faces turns: negative where their body is concave."""
    starting_at = np.full(len(faces.grid.points), NONE)
    starting_at[faces.nodes[:, 0]] = np.arange(len(faces))
    following = starting_at[faces.nodes[:, 1]]
    directions = faces.tangents @ [1, 1j]
    return float(np.angle(directions[following] / directions)[following != NONE].sum())


def ends_of(faces: Faces) -> Index:
    """The nodes at which a line of faces ends. A loop has none."""
    return np.asarray(np.setxor1d(*faces.nodes.T))


def on_support(case: Case, mesh: Mesh, faces: Faces) -> Mask:
    """Which outer faces lie where the model cuts the ground off: on a mirror or a held side."""
    held = [mesh.on_side(side, faces.edges) for side in SIDES if case.is_held(side)]
    return np.asarray(np.any([on_mirror(case, mesh, faces), *held], axis=0))


def round_cavity(case: Case, mesh: Mesh, outer: Faces) -> Mask:
    """Which outer faces bound a hole in the mesh, whole or cut by the sides of the model."""
    is_held = on_support(case, mesh, outer)
    found, others = np.zeros(len(outer), bool), np.flatnonzero(~is_held)
    has_lid = is_held[mesh.on_side("top", outer.edges)].any()
    for run in runs_of(outer[others]):
        faces = outer[others[run]]
        # A valley or a pit is concave too, but its rim is the top of the model.
        is_covered = has_lid or not mesh.lies_on("top", mesh.grid.points[faces.nodes]).any()
        found[others[run]] = is_covered and turn_of(faces) < -LEAST_TURN
    return found


def surface_faces(case: Case, mesh: Mesh) -> Faces:
    """The outer faces that look up at the sky, whether of the ground or of a structure."""
    outer = mesh.outer_faces
    is_open = ~on_mirror(case, mesh, outer) & ~round_cavity(case, mesh, outer)
    return outer[is_open & (outer.normals[:, 1] > _LEAST_UPWARD)]


def ground_surface(case: Case, mesh: Mesh) -> Profile:
    """Before anything is dug. It runs straight past a structure that stands in it."""
    top = Profile.level(float(mesh.bounds[1, 1]))
    if not case.mesh.file:
        return (case.domain and case.domain.surface) or top
    faces = surface_faces(case, mesh)
    faces = faces[mesh.structure[faces.elements] == NONE]
    if not len(faces):
        return top
    # Faces have the ground on their left, so those of the surface run from right to left.
    points = mesh.grid.points[faces.nodes[np.argsort(faces.middles[:, 0]), ::-1]].reshape(-1, 2)
    if np.ptp(points[:, 1]) <= _SAME_LEVEL * np.ptp(mesh.bounds, axis=0).max():
        return Profile.level(float(points[:, 1].max()))
    x = np.maximum.accumulate(points[:, 0])
    return Profile(tuple(zip(x.tolist(), points[:, 1].tolist(), strict=True)))


def is_level(case: Case, mesh: Mesh) -> bool:
    """Whether the surface and the layers are."""
    if not case.mesh.file:
        return case.is_level
    return ground_surface(case, mesh).is_level and not _has_dipping_layers(case, mesh)


def _has_dipping_layers(case: Case, mesh: Mesh) -> bool:
    """A layer, unlike a patch of other ground, runs out at a side that is no plane of symmetry."""
    grid, outer = mesh.grid, mesh.outer_faces
    on_sides = mesh.on_side("left", outer.edges) | mesh.on_side("right", outer.edges)
    far_nodes = outer.nodes[on_sides & ~on_mirror(case, mesh, outer)]
    for material in np.setdiff1d(mesh.ground, [NONE]):
        faces = grid.faces_between(mesh.ground == material, mesh.ground > material)
        for run in runs_of(faces):
            nodes = faces.nodes[run]
            dips = np.ptp(grid.points[nodes, 1]) > _SAME_LEVEL * np.ptp(mesh.bounds, axis=0).max()
            if dips and np.isin(nodes, far_nodes).any():
                return True
    return False
