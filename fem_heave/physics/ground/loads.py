"""The loads on a stage that its k0 stress does not balance, as forces on the quadratic nodes."""

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case.schema import SIDES
from fem_heave.fem.elasticity import nodal_forces
from fem_heave.fem.grid import Faces, connected
from fem_heave.fem.quadratic import GAUSS, shape_values
from fem_heave.mesh.model import NONE
from fem_heave.mesh.outline import round_cavity
from fem_heave.mesh.past import has_past, weighed_solids
from fem_heave.mesh.stage import Stage
from fem_heave.physics.in_situ import InSitu


def standing_loads(stage: Stage, in_situ: InSitu) -> Array:
    """Of digging, building, slopes and the pressures that stood before day 0."""
    faces = opened_faces(stage)
    loads = stage.quadratic.face_loads(faces, _traction_at_rest(stage, in_situ, faces))
    # An element's weight falls on its three middle nodes.
    weight = unit_weights(stage) * ~stage.original * stage.grid.volumes
    np.subtract.at(loads[:, 1], stage.quadratic.cells[:, 3:], weight[:, None] / 3)
    for edge in stage.edges:
        if edge.given.standing_pressure:
            loads += pressure_on(stage, edge.faces, edge.given.standing_pressure)
    if stage.case.has_weight and has_past(stage):
        loads += _unbalanced_weight(stage, in_situ)
    return loads


def pressure_on(stage: Stage, faces: Faces, pressure: Array | float) -> Array:
    """It is even, or given at each face's start, end and middle."""
    pressures = np.broadcast_to(pressure, (len(faces), 3))
    return -stage.quadratic.face_loads(faces, pressures[..., None] * faces.normals[:, None])


def unit_weights(stage: Stage) -> Array:
    """Of what stands in each element. An even in-situ stress has no gravity."""
    return np.asarray(_of_materials(stage)[stage.material] * stage.case.has_weight)


def _of_materials(stage: Stage) -> Array:
    """With a last entry that NONE picks."""
    return np.array([*(each.unit_weight or 0.0 for each in stage.case.materials.values()), 0.0])


def opened_faces(stage: Stage) -> Faces:
    """Those that have lost the ground which held them."""
    was_there = (stage.mesh.ground != NONE) | stage.bored
    return stage.grid.faces_between(stage.original, was_there & ~stage.original)


def _traction_at_rest(stage: Stage, in_situ: InSitu, faces: Faces) -> Array:
    """With which the k0 stress presses outward. On an opened face, that of the ground that left."""
    is_opened = np.isin(faces.edges, opened_faces(stage).edges)
    had_ground = is_opened & (stage.mesh.ground[faces.neighbours] != NONE)
    elements = np.where(had_ground, faces.neighbours, faces.elements)
    points = stage.quadratic.points[stage.quadratic.face_nodes(faces)]
    return in_situ.traction(points, elements, faces.normals[:, None])


def _unbalanced_weight(stage: Stage, in_situ: InSitu) -> Array:
    """The weight of some elements and the loads on their surface, less what the k0 stress bears.

    In level ground these differ only within structures that have a weight of their own.
    """
    case, mesh, quadratic = stage.case, stage.mesh, stage.quadratic
    among = weighed = weighed_solids(stage)
    if case.mesh.file or not case.is_level:
        among = weighed | (stage.original & (mesh.ground != NONE))
    points, weights = quadratic.gauss_points, quadratic.weights * among[:, None]
    stress = in_situ.at_rest(points, np.arange(len(points))).stress
    pore_pressure, node_count = in_situ.pore_pressure(points), len(quadratic.points)
    loads = nodal_forces(
        quadratic.cells, quadratic.derivatives, weights, stress, pore_pressure, node_count
    )
    unit_weight = _of_materials(stage)[np.where(weighed, stage.material, mesh.ground)]
    weight = (unit_weight[:, None] * weights) @ shape_values(GAUSS)
    np.subtract.at(loads[:, 1], quadratic.cells, weight)

    # Where the two sides of a contact have their own nodes, each is held by the k0 stress.
    for side in (among & stage.sliding, among & ~stage.sliding):
        outline = stage.grid.faces_between(side)
        on_surface = _is_surface(stage, outline)
        held, surface = outline[~on_surface], outline[on_surface]
        loads -= quadratic.face_loads(held, _traction_at_rest(stage, in_situ, held))
        open_water = in_situ.pore_pressure(quadratic.points[quadratic.face_nodes(surface)])
        loads += pressure_on(stage, surface, open_water)
        surcharge = np.zeros((len(surface), 3, 2))
        surcharge[..., 1] = -(case.initial.surcharge or 0.0) * surface.normals[:, 1:].clip(0)
        loads += quadratic.face_loads(surface, surcharge)
    return loads


def _is_surface(stage: Stage, faces: Faces) -> Mask:
    """Whether each is open to the sky: on the model's outline, and not on its sides or its base."""
    mesh, grid = stage.mesh, stage.grid
    outer = grid.faces_between(np.ones(len(grid.triangles), bool))
    insides = [edge.faces.edges for edge in stage.edges if edge.whole.endswith(".inside")]
    on_sides = np.any([mesh.on_side(side, outer.edges) for side in SIDES[1:]], axis=0)
    on_sides |= round_cavity(stage.case, mesh, outer)
    exposed = outer[~on_sides & ~np.isin(outer.edges, np.concatenate([[], *insides]))]
    # A hole in a user's mesh is not joined to the highest of them.
    runs = connected(len(grid.points), outer.nodes)
    highest = runs[grid.points[:, 1].argmax()]
    return np.isin(faces.edges, exposed.edges[runs[exposed.nodes[:, 0]] == highest])
