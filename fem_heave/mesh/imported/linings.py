"""Empties the linings of a user's mesh, as `ring` and `box` are emptied in a generated one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fem_heave.arrays import Index, Mask
from fem_heave.case import Case
from fem_heave.case.site.ground import BEFORE
from fem_heave.mesh.imported.insides import Inside, insides
from fem_heave.mesh.model import ELEMENT_ARRAYS, NONE, Mesh, tidy_grid

_CHOICE = 'Give inside = "empty" if it is a lining, or inside = "ground" if that ground stays.'


def with_linings_emptied(case: Case, mesh: Mesh) -> Mesh:
    """The ground in a lining is dug when that is built, and left out if it already stands."""
    mesh = replace(mesh, hollow=_hollows(case, mesh))
    stands = np.array([*(each.install is None for each in case.structures), False])
    left_out = stands[mesh.hollow] & (mesh.structure == NONE)
    for number in np.unique(mesh.hollow[left_out]):
        if not (structure := case.structures[number]).inside:
            case.notes.append(
                f'mesh.file: the ground inside "{structure.name}" is left out, since that is a '
                f'lining that already stands. Give it inside = "empty" to confirm that, or "ground".'
            )
    return _only(mesh, ~left_out) if left_out.any() else mesh


def _only(mesh: Mesh, kept: Mask) -> Mesh:
    old = mesh.grid
    grid, renumber, order = tidy_grid(old.points, old.triangles[kept], old.axisymmetric)

    def what_is_left(curves: dict[str, Index]) -> dict[str, Index]:
        own = {name: np.intersect1d(each, old.element_edges[kept]) for name, each in curves.items()}
        return {name: np.sort(grid.find_edges(renumber[old.edges[own[name]]])) for name in own}

    return Mesh(
        grid,
        **{name: getattr(mesh, name)[kept][order] for name in ELEMENT_ARRAYS},
        curves={name: edges for name, edges in what_is_left(mesh.curves).items() if len(edges)},
        pipe_curves=what_is_left(mesh.pipe_curves),
    )


def _hollows(case: Case, mesh: Mesh) -> Index:
    """For each element, the first structure to be built of those whose inside it is in, or NONE.

    Refuses a mesh that does not show whether the ground in a structure stays.
    """
    hollow, mistakes = np.full(len(mesh.structure), NONE), list[str]()
    settled = np.zeros(len(hollow), bool)
    built = [BEFORE if each.install is None else each.install for each in case.structures]
    for number in np.argsort(built, kind="stable")[::-1].tolist():
        found = insides(case, mesh, mesh.structure == number)
        mistakes += _mistakes(case, mesh, number, found)
        for inside in found:
            settled |= inside.elements
            if _is_emptied(case, mesh, number, inside):
                hollow[inside.elements] = number
    mistakes += _enclosed_jointly(case, mesh, settled)
    if mistakes:
        raise case.refusal(*dict.fromkeys(mistakes))
    return hollow


def _is_emptied(case: Case, mesh: Mesh, number: int, inside: Inside) -> bool | None:
    """Whether the structure takes the place of the ground in it. None if that is in doubt."""
    structure, ground = case.structures[number], inside.ground(mesh)
    if structure.inside:
        return structure.inside == "empty"
    if not ground.any() or (structure.install is not None and inside.is_closed):
        return True
    # A shaft or a cofferdam that is dug after its wall stands says so by its regions.
    if (mesh.dug_by[ground] != NONE).any():
        dug = [np.inf if each.excavate is None else each.excavate for each in case.regions]
        last_dug = np.append(dug, np.inf)[mesh.dug_by[ground]].max()
        return structure.install is not None and bool(last_dug <= structure.install)
    # A fill of a solid was drawn on purpose, or else stands for the air.
    if structure.install is None and not np.isin(mesh.ground[ground], list(case.soils)).all():
        return None
    # A cell that holds a specimen has no ground outside it.
    has_ground_outside = (~inside.elements & (mesh.structure == NONE)).any()
    is_new_shaft = case.axisymmetric and structure.install is not None
    return True if has_ground_outside and (inside.is_closed or is_new_shaft) else None


def _mistakes(case: Case, mesh: Mesh, number: int, found: list[Inside]) -> Iterator[str]:
    structure = case.structures[number]
    key, where = f"structures.{structure.name}", f"in {case.mesh.file}"
    if structure.inside and not found:
        yield (
            f"{key}.inside: {where}, the structure encloses nothing. Remove the key. To dig beside "
            "or within an open wall, make that ground a region with excavate."
        )
    for inside in found:
        is_emptied = _is_emptied(case, mesh, number, inside)
        if not inside.elements.any():
            if structure.inside == "ground":
                yield f"{key}.inside: {where}, there is no ground in it. Mesh that, or remove the key."
            elif structure.install and inside.is_closed:
                yield (
                    f"{key}.install: {where}, its inside {_place(inside)} is a hole, which would "
                    "stand open and unloaded from day 0. Mesh the ground there: it is dug when "
                    "the lining is built."
                )
        elif is_emptied is None:
            yield f"{key}.inside: is missing. In {case.mesh.file}, it holds ground {_place(inside)}. {_CHOICE}"
        elif (
            is_emptied and structure.install is None and (mesh.pipes[inside.elements] != NONE).any()
        ):
            yield f"{key}.inside: is empty, but {where} there are pipes in it. {_CHOICE}"


def _enclosed_jointly(case: Case, mesh: Mesh, settled: Mask) -> Iterator[str]:
    """An arch and an invert make a lining, though neither is hollow."""
    for inside in insides(case, mesh, mesh.structure != NONE) if case.structures else ():
        numbers = np.unique(mesh.structure[inside.faces.elements])
        members = [case.structures[each] for each in numbers]
        later = [each for each in members if each.install is not None]
        is_described = (settled | (mesh.dug_by != NONE))[inside.elements].any()
        if later and inside.is_closed and inside.elements.any() and not is_described:
            names = " and ".join(f'"{each.name}"' for each in members)
            yield (
                f"structures.{later[0].name}.install: in {case.mesh.file}, {names} together "
                f"enclose ground {_place(inside)} that is never dug. Make that ground a region "
                "with excavate, or make them one structure."
            )


def _place(inside: Inside) -> str:
    x, y = inside.faces.middles[0]
    return f"near [{x:.6g}, {y:.6g}]"
