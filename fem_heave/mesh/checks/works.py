"""Mistakes in struts, linings and stretches that show only once the case is meshed."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case.site.ground import BEFORE
from fem_heave.case.site.structures import Strut
from fem_heave.errors import suggest
from fem_heave.fem.grid import Faces
from fem_heave.mesh.bearings import body_at
from fem_heave.mesh.model import NONE
from fem_heave.mesh.stage import Stage
from fem_heave.units import DAY

# Of a stretch's length: by how much a user's mesh may miss its ends.
_MOST_OVERHANG = 0.02


def works_mistakes(stages: list[Stage]) -> Iterator[str]:
    """Each as `key: what is wrong. Remedy.`"""
    first = stages[0]
    yield from _stretches(stages)
    if first.case.mechanical:
        yield from _standing_pressures(first)
        yield from _structures(first)
        for strut in first.case.struts:
            yield from _strut(first, strut)


def _stretches(stages: list[Stage]) -> Iterator[str]:
    case = stages[0].case
    wholes = dict.fromkeys(edge.whole for stage in stages for edge in stage.edges)
    for name, given in case.stretches.items():
        key, own = f"boundaries.{name}", [stage.faces_of(name) for stage in stages]
        if name in wholes:
            yield f"{key}.part_of: {name} is a whole edge of the model. Give the stretch a name of its own."
        elif given.part_of not in wholes:
            yield f'{key}.part_of: the model has no edge "{given.part_of}". {suggest(given.part_of or "", wholes)}'
        elif not any(own):
            yield f'{key}: no part of "{given.part_of}" lies within it. Check its x and y.'
        elif case.mesh.file:
            faces = next(filter(len, own))
            for axis, (low, high) in given.spans:
                whole = stages[own.index(faces)].faces_of(given.part_of or "")
                reach = np.clip([low, high], *_extent(whole, axis))
                found = _extent(faces, axis)
                if np.abs(found - reach).sum() > _MOST_OVERHANG * np.ptp(reach):
                    yield (
                        f"{key}.{'xy'[axis]}: the nearest nodes of the mesh are at {found[0]:.6g} "
                        f"and {found[1]:.6g}. Give those, or put nodes at the ends of the stretch."
                    )
    for first, second in combinations(case.stretches, 2):
        pairs = [(stage.faces_of(first).edges, stage.faces_of(second).edges) for stage in stages]
        if any(np.isin(*pair).any() for pair in pairs):
            yield f'boundaries.{second}: overlaps the stretch "{first}". Split them into stretches that only meet.'


def _extent(faces: Faces, axis: int) -> Array:
    values = faces.grid.points[faces.nodes, axis]
    return np.array([values.min(), values.max()])


def _standing_pressures(first: Stage) -> Iterator[str]:
    before = Stage(first.case, first.mesh, BEFORE)
    for name, given in first.case.boundaries.items():
        own = before.edges_named(name)
        is_open = all(edge.outer for edge in own) and any(edge.is_free for edge in own)
        if given.standing_pressure and not is_open:
            yield (
                f"boundaries.{name}.standing_pressure: needs a free outer edge that is there before "
                "day 0. For a load that comes later, give pressure."
            )


def _structures(stage: Stage) -> Iterator[str]:
    for number, structure in enumerate(stage.case.structures):
        key, is_hollow = f"structures.{structure.name}", stage.is_hollow(number)
        if structure.relaxation is not None and not is_hollow and stage.case.mesh.file:
            yield (
                f"{key}.relaxation: is for a lining, and in {stage.case.mesh.file} this structure "
                'has no empty inside. Remove it, or give inside = "empty".'
            )
        elif structure.relaxation is not None and not is_hollow:
            yield f"{key}.relaxation: is for a hollow structure, like a ring or a box. Remove it."
        totals = structure.allowable.totals if structure.allowable else []
        if totals and is_hollow and structure.install is None and structure.relaxation is None:
            yield (
                f"{key}.allowable.{totals[0]}: what the lining carries on day 0 is not known. Add "
                "relaxation; 0 gives it the whole load of the ground."
            )


def _strut(stage: Stage, strut: Strut) -> Iterator[str]:
    case, mesh = stage.case, stage.mesh
    ends = {"at": strut.at} | ({"to": strut.to} if strut.to else {})
    for end, point in ends.items():
        key, place = f"struts.{strut.name}.{end}", f"[{point[0]:.10g}, {point[1]:.10g}]"
        body = body_at(stage, point, may_be_ground=end == "to")
        if body is None and end == "to":
            yield (
                f"{key}: at {place} it is attached to nothing. Put it on a structure, or in ground "
                "that is not dug. For an end that is fixed, give direction instead."
            )
        elif body is None:
            yield f"{key}: at {place} it is attached to nothing. {_nearest_structure(stage, point)}"
        elif (number := mesh.structure[body.argmax()]) != NONE:
            structure = case.structures[number]
            start = BEFORE if strut.install is None else strut.install
            if structure.install is not None and structure.install > start:
                yield (
                    f'struts.{strut.name}.install: it bears on "{structure.name}", which is built on '
                    f"day {structure.install / DAY:g}. Install it then, or later."
                )


def _nearest_structure(stage: Stage, point: tuple[float, float]) -> str:
    mesh = stage.mesh
    built = mesh.structure != NONE
    if not built.any():
        return "Add the wall that it holds to [[structures]]."
    corners = mesh.grid.points[mesh.grid.triangles[built]]
    distance = np.linalg.norm(corners - point, axis=2)
    element, corner = np.unravel_index(distance.argmin(), distance.shape)
    name = stage.case.structures[mesh.structure[built][element]].name
    x, y = corners[element, corner]
    return f'Put it on a structure: the nearest is "{name}", at [{x:.6g}, {y:.6g}].'
