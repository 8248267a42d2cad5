"""The mesh of a case that brings its own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Index
from fem_heave.case import Case
from fem_heave.case.limits import MOST_ELEMENTS
from fem_heave.case.schema import SIDES
from fem_heave.errors import InputError, suggest
from fem_heave.fem.grid import Grid, connected, signed_areas
from fem_heave.mesh.generated.job import regions_dug_last_first
from fem_heave.mesh.imported.linings import with_linings_emptied
from fem_heave.mesh.imported.msh_file import Drawing, read_msh
from fem_heave.mesh.model import ELEMENT_ARRAYS, NONE, Mesh, tidy_grid
from fem_heave.mesh.outline import ground_surface, runs_of

# Ground lies in layers, so that beside a point is more like it than that so many times nearer above.
_LAYERING = 10


def import_mesh(case: Case) -> Mesh:
    assert case.mesh.file
    drawing = _with_surface_named(case, _welded(read_msh(case.mesh.file)))
    if mistakes := list(_unmatched_names(case, drawing)):
        raise case.refusal(*mistakes)
    triangles, marks = _marked_triangles(case, drawing)
    _check_triangles(case, drawing.points, triangles)
    points, triangles, marks, lines = _with_pipes_filled(case, drawing, triangles, marks)
    grid, renumber, order = tidy_grid(points, triangles, case.axisymmetric)
    _check_joints(case, grid)

    curves = {
        name: np.unique(grid.find_edges(renumber[ends])) for name, ends in drawing.curves.items()
    }
    for name, edges in curves.items():
        if edges[0] < 0:
            raise _refusal(
                case,
                f'the curve "{name}" does not follow the elements\' edges. Embed it in its surface.',
            )
    pipe_curves = {pipes.name: curves.pop(pipes.name) for pipes in case.pipes}
    arrays: dict[str, Any] = {name: values[order] for name, values in marks.items()}
    pipe_lines = {name: pipe_curves[name] for name in lines}
    mesh = Mesh(grid, **arrays, curves=curves, pipe_curves=pipe_lines)
    outer = mesh.outer_faces.edges
    unnamed = np.setdiff1d(outer, np.concatenate([[], *curves.values(), *pipe_curves.values()]))
    for side in SIDES:
        if len(edges := unnamed[mesh.on_side(side, unnamed)]):
            curves[side] = np.union1d(curves.get(side, edges), edges)
    for number, drain in enumerate(case.drains):
        mesh.drain[np.linalg.norm(grid.centroids - drain.at, axis=1) < drain.diameter / 2] = number
    return _with_ground_replaced(case, with_linings_emptied(case, mesh))


def _with_ground_replaced(case: Case, mesh: Mesh) -> Mesh:
    """A structure that stands in the ground took the place of some, whose k0 stress it keeps."""
    centres, is_ground = mesh.grid.centroids, mesh.structure == NONE
    is_buried = centres[:, 1] < ground_surface(case, mesh).at(centres[:, 0])
    ground, unknown = mesh.ground.copy(), np.zeros(len(centres), bool)
    for number, structure in enumerate(case.structures):
        own = mesh.structure == number
        is_own_material = own & (ground == case.material_number(structure.material))
        if structure.install is None:
            ground[is_own_material] = NONE
            unknown |= own & (ground == NONE) & is_buried
        elif structure.install and is_own_material[own].all():
            raise case.refusal(
                f"structures.{structure.name}.install: in {case.mesh.file}, its surface is also in "
                f'"{structure.material}", which would then stand from day 0. Put it in the material '
                "of the ground that it replaces."
            )
    if unknown.any() and is_ground.any():
        tree = KDTree(centres[is_ground] * [1, _LAYERING])
        ground[unknown] = mesh.ground[is_ground][tree.query(centres[unknown] * [1, _LAYERING])[1]]
    return replace(mesh, ground=ground)


def _refusal(case: Case, mistake: str) -> InputError:
    return case.refusal(f"mesh.file: in {case.mesh.file}, {mistake}")


def _place(point: Array) -> str:
    return f"near [{point[0]:.9g}, {point[1]:.9g}]"


def _welded(drawing: Drawing) -> Drawing:
    """Surfaces that were meshed apart have twin nodes where they meet, and would pass no heat or force."""
    twins = KDTree(drawing.points).query_pairs(
        1e-9 * np.ptp(drawing.points, axis=0).max(), output_type="ndarray"
    )
    labels = connected(len(drawing.points), twins)
    first = np.unique(labels, return_index=True)[1][labels]
    surfaces, curves = (
        {name: first[cells] for name, cells in each.items()}
        for each in (drawing.surfaces, drawing.curves)
    )
    return replace(drawing, triangles=first[drawing.triangles], surfaces=surfaces, curves=curves)


def _with_surface_named(case: Case, drawing: Drawing) -> Drawing:
    """A mesh that names no surface is all of the case's one material."""
    if drawing.surfaces:
        return drawing
    material, *others = case.materials
    # Version 2.2 with "Save all elements" lists the names, but puts no element in any group.
    lost = [name for name in drawing.empty_groups if name != material]
    if needed := [name for name in lost if name not in SIDES]:
        raise _refusal(
            case,
            f'the physical group "{needed[0]}" has no elements. '
            'Export the mesh as version 4.1, or without "Save all elements".',
        )
    if others:
        raise _refusal(
            case,
            f"no surface is named, and the case has {len(case.materials)} materials. "
            "Put each surface in a physical group named after its material.",
        )
    for side in lost:
        case.notes.append(f'mesh.file: "{side}" has no elements, so the whole {side} side is taken')
    return replace(drawing, surfaces={material: drawing.triangles})


def _unmatched_names(case: Case, drawing: Drawing) -> Iterator[str]:
    known = [*case.materials, *(each.name for each in case.structures)]
    known += [each.name for each in case.regions]
    for name in drawing.surfaces:
        if name not in known:
            yield f'mesh.file: its surface "{name}" is no material, structure or region. {suggest(name, known)}'
    for table, kind in (("structures", "surface"), ("regions", "surface"), ("pipes", "curve")):
        groups = drawing.surfaces if kind == "surface" else drawing.curves
        for entry in getattr(case, table):
            if entry.name not in groups:
                yield f"{table}.{entry.name}: the mesh has no physical {kind} so named. {suggest(entry.name, groups)}"


def _marked_triangles(case: Case, drawing: Drawing) -> tuple[Index, dict[str, Index]]:
    """Each triangle once, with what its groups make of it."""
    listed = np.sort(np.vstack([drawing.triangles, *drawing.surfaces.values()]), axis=1)
    triangles, numbers = np.unique(listed, axis=0, return_inverse=True)
    ends = np.cumsum([len(drawing.triangles), *map(len, drawing.surfaces.values())])
    members = dict(zip(drawing.surfaces, np.split(numbers.ravel(), ends)[1:-1], strict=True))
    marks = {name: np.full(len(triangles), NONE) for name in ELEMENT_ARRAYS}
    for number, name in enumerate(case.materials):
        if name in members:
            if (marks["ground"][members[name]] != NONE).any():
                raise _refusal(
                    case, f'the surface "{name}" overlaps another material. Give each surface one.'
                )
            marks["ground"][members[name]] = number
    for region in case.regions:
        if region.material:
            marks["ground"][members[region.name]] = case.material_number(region.material)
    for number in regions_dug_last_first(case):
        marks["dug_by"][members[case.regions[number].name]] = number
    for number, structure in enumerate(case.structures):
        marks["structure"][members[structure.name]] = number
    if (bare := (marks["ground"] == NONE) & (marks["structure"] == NONE)).any():
        place = _place(drawing.points[triangles[bare][0]].mean(axis=0))
        raise _refusal(
            case,
            f"the elements {place} have no material. Put them in a physical surface named after one.",
        )
    return triangles, marks


def _check_triangles(case: Case, points: Array, triangles: Index) -> None:
    if len(triangles) > MOST_ELEMENTS:
        raise _refusal(
            case,
            f"there are more elements than the limit of {MOST_ELEMENTS:,}. Use a coarser mesh.",
        )
    extents = np.ptp(points[triangles], axis=1).max(axis=1)
    if (flat := np.abs(signed_areas(points, triangles)) <= 1e-9 * extents**2).any():
        raise _refusal(
            case, f"an element {_place(points[triangles[flat][0, 0]])} has no area. Mesh it again."
        )
    if case.axisymmetric and points[triangles, 0].min() < -1e-9 * np.ptp(points):
        raise _refusal(
            case, "x goes below zero, but is the radius of an axisymmetric case. Mesh only x ≥ 0."
        )


def _check_joints(case: Case, grid: Grid) -> None:
    """Elements must neither overlap nor meet without sharing their nodes."""
    forwards = grid.triangles < np.roll(grid.triangles, -1, axis=1)
    for direction in (forwards, ~forwards):
        if (uses := np.bincount(grid.element_edges[direction])).max() > 1:
            place = _place(grid.points[grid.edges[uses.argmax(), 0]])
            raise _refusal(
                case, f"elements overlap {place}. Join the surfaces with BooleanFragments."
            )
    everywhere = np.ones(len(grid.triangles), bool)
    outer = grid.faces_between(everywhere)
    just_outside = outer.middles + 0.01 * outer.lengths[:, None] * outer.normals
    if (touching := grid.locate(just_outside, everywhere)[0] >= 0).any():
        place = _place(just_outside[touching][0])
        raise _refusal(
            case, f"surfaces touch {place} without sharing nodes. Join them with BooleanFragments."
        )


def _with_pipes_filled(
    case: Case, drawing: Drawing, triangles: Index, marks: dict[str, Index]
) -> tuple[Array, Index, dict[str, Index], list[str]]:
    """Fills each pipe hole with a fan of triangles, since a pipe is as stiff as the frozen soil round it.

    Also names the groups that are lines within the mesh, rather than holes.
    """
    grid, points, lines = Grid(drawing.points, triangles), drawing.points, []
    outer = grid.faces_between(np.ones(len(triangles), bool))
    for group, pipes in enumerate(case.pipes):
        edges = np.unique(grid.find_edges(drawing.curves[pipes.name]))
        walls = outer[np.isin(outer.edges, edges)]
        if len(walls) < len(edges):
            lines.append(pipes.name)
            continue
        for hole in runs_of(walls):
            wall = walls[hole]
            rim = grid.points[np.unique(wall.nodes)]
            centre = _fitted_centre(rim)
            radii = np.linalg.norm(rim - centre, axis=1)
            if len(rim) < 3 or np.abs(radii / (pipes.diameter / 2) - 1).max() > 0.05:
                raise case.refusal(
                    f"pipes.{pipes.name}.diameter: the curve {_place(rim[0])} is not a circle or arc of "
                    f"{pipes.diameter:g} m with two edges or more. Correct the diameter, or list it under [boundaries]."
                )
            fan = np.column_stack([wall.nodes, np.full(len(wall), len(points))])
            triangles, points = np.vstack([triangles, fan]), np.vstack([points, centre])
            marks = {
                name: np.append(values, values[wall.elements]) for name, values in marks.items()
            }
            marks["pipes"][-len(wall) :] = group
    return points, triangles, marks, lines


def _fitted_centre(rim: Array) -> Array:
    """Of the least-squares circle through some points."""
    offsets = rim - rim.mean(axis=0)
    terms = np.column_stack([2 * offsets, np.ones(len(rim))])
    return np.asarray(rim.mean(axis=0) + np.linalg.lstsq(terms, (offsets**2).sum(axis=1))[0][:2])
