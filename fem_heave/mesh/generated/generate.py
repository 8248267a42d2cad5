"""The mesh of a case that describes its own geometry."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case import Case
from fem_heave.case.schema import SIDES
from fem_heave.fem.grid import Faces
from fem_heave.mesh.averaging_length import frozen_contacts
from fem_heave.mesh.checks.overlaps import clashes
from fem_heave.mesh.generated.automatic_size import automatic_size
from fem_heave.mesh.generated.gmsh_process import GmshFailure, GmshProcess, started_on
from fem_heave.mesh.generated.job import Job, fine_job
from fem_heave.mesh.generated.midway import with_nodes_midway
from fem_heave.mesh.generated.sizing import reached_by_front, size_map
from fem_heave.mesh.model import ELEMENT_ARRAYS, NONE, Mesh, tidy_grid
from fem_heave.mesh.stage import Stage


def generate(
    case: Case, rough_run: Callable[[Mesh], Array], while_waiting: Callable[[], None] | None = None
) -> Mesh:
    """Meshes twice: coarsely, to learn from `rough_run` where the ground freezes, and then finely there."""
    with started_on(case) as gmsh:
        coarse = _received(case, gmsh)
        swept = rough_run(coarse)
        reached = reached_by_front(coarse.grid, swept)
        contacts = list(frozen_contacts(Stage(case, coarse, 0.0), reached))
        size = case.mesh.size or automatic_size(case, coarse, swept, contacts)
        gmsh.send(fine_job(case, size, size_map(case, size, coarse.grid, swept, contacts)))
        if while_waiting:
            while_waiting()
        mesh = with_nodes_midway(case, _received(case, gmsh))
    elements, _ = coarse.grid.locate(mesh.grid.centroids, np.ones(len(coarse.ground), bool), np.inf)
    return replace(mesh, swept=reached[elements])


def _received(case: Case, gmsh: GmshProcess) -> Mesh:
    job = gmsh.job
    try:
        meshed = gmsh.receive(seconds=60 + job.element_count / 2000)
        if not meshed["surfaces"] or not all(map(len, meshed["surfaces"].values())):
            raise GmshFailure("a part of the domain came back empty")
    except GmshFailure as failure:
        raise case.refusal(
            f"mesh: Gmsh could not mesh the geometry ({failure}). Look for shapes that nearly touch one another, "
            "a layer or an edge, and move them apart or let them overlap."
        ) from None
    meshed["points"] = meshed["points"] / job.scale + job.origin
    return _label(case, job, meshed)


def _label(case: Case, job: Job, meshed: dict[str, Any]) -> Mesh:
    surfaces, parts = meshed["surfaces"], job.parts
    grid, renumber, order = tidy_grid(
        meshed["points"], np.vstack(list(surfaces.values())), case.axisymmetric
    )
    surface_of = np.repeat(list(surfaces), [len(cells) for cells in surfaces.values()])[order]
    marks = {name: np.full(max(meshed["members"][0]) + 1, NONE) for name in ELEMENT_ARRAYS}
    for part, members in zip(parts, meshed["members"], strict=True):
        for name, value in part.marks.items():
            marks[name][members] = value
    if mistakes := list(
        clashes(case, [part.marks for part in parts], meshed["members"], marks["dug_by"])
    ):
        raise case.refusal(*mistakes)
    lines = {}
    for name, pieces in zip(job.walls, meshed["lines"], strict=True):
        edges = grid.find_edges(renumber[np.vstack([np.empty((0, 2), int), *pieces])])
        lines[name] = edges[edges >= 0]
    arrays: dict[str, Any] = {name: values[surface_of] for name, values in marks.items()}
    mesh = Mesh(grid, **arrays, curves={}, pipe_curves=lines, size=job.size)
    outer = mesh.outer_faces
    mesh.curves.update({side: outer.edges[mesh.on_side(side, outer.edges)] for side in SIDES})
    if case.domain and case.domain.surface:
        on_sides = np.concatenate([mesh.curves[side] for side in SIDES[1:]])
        is_surface = ~np.isin(outer.edges, on_sides) & ~_faces_hollow(case, outer)
        mesh.curves["top"] = outer.edges[is_surface]
    return mesh


def _faces_hollow(case: Case, faces: Faces) -> Mask:
    """Whether each lies within the middle line of a lining."""
    inside = np.zeros(len(faces), bool)
    for structure in case.structures:
        if ring := structure.ring:
            from_centre = np.linalg.norm(faces.middles - ring.center, axis=1)
            inside |= from_centre < ring.radius - ring.thickness / 2
        elif box := structure.box:
            low, high = box.inset(box.thickness / 2).bounds
            inside |= ((low < faces.middles) & (faces.middles < high)).all(axis=1)
    return inside
