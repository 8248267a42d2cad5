"""Mistakes in a case that show only once it is meshed."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from fem_heave.case import Case
from fem_heave.mesh.checks.edges import edge_mistakes
from fem_heave.mesh.checks.works import works_mistakes
from fem_heave.mesh.drawn_works import first_digging
from fem_heave.mesh.model import NONE, Mesh
from fem_heave.mesh.outline import ground_surface
from fem_heave.mesh.stage import Stage
from fem_heave.mesh.supports import loose_point
from fem_heave.units import DAY

# A point on a curved face lies just off its straight-sided elements.
PROBE_SLACK = 0.1


def check_stages(case: Case, stages: list[Stage]) -> None:
    if empty := [stage for stage in stages if not stage.conducting.any()]:
        raise case.refusal(
            f"regions: nothing is left of the ground on day {empty[0].time / DAY:g}. Dig less of it."
        )
    mistakes = [*edge_mistakes(case, stages), *_parts(case, stages), *_instruments(case, stages)]
    mistakes += [*works_mistakes(stages), *_profile(case, stages[0].mesh)]
    mistakes += _of_own_mesh(case, stages[0].mesh) if case.mesh.file else ()
    for stage in stages if case.mechanical else ():
        if (point := loose_point(stage)) is not None:
            when = f" from day {stage.time / DAY:g}" if stage.time else ""
            mistakes.append(
                f"boundaries: nothing stops the part at [{point[0]:.9g}, {point[1]:.9g}] from shifting or turning as a "
                f'whole{when}. Give it an edge with support = "fixed", or rollers in two directions.'
            )
            break
    if mistakes:
        raise case.refusal(*mistakes)


def _profile(case: Case, mesh: Mesh) -> Iterator[str]:
    levels, (bottom, top) = [level for level, _ in case.initial.temperature], mesh.bounds[:, 1]
    slack = 1e-7 * (top - bottom)
    if len(levels) > 1 and (min(levels) >= top - slack or max(levels) <= bottom + slack):
        yield (
            f"initial.temperature: the profile lies outside the ground, which runs from y = {round(bottom, 6):g} to "
            f"{round(top, 6):g}. Give each point's y, which points up, and not its depth."
        )


def _of_own_mesh(case: Case, mesh: Mesh) -> Iterator[str]:
    """What the case file alone shows, when it describes its geometry."""
    surface = ground_surface(case, mesh)
    if case.mechanical and case.has_weight and case.water_table is None and not surface.is_level:
        lowest = min(y for _, y in surface.points)
        yield (
            f"initial.water_table: is missing, and the surface in {case.mesh.file} is not level. "
            f"Give its y: {round(lowest, 6):g} is the surface's lowest point."
        )
    for section in case.sections if case.mechanical else ():
        if section.allowable and section.allowable.creep and first_digging(case, mesh) is None:
            yield (
                f"sections.{section.name}.allowable.creep: counts from when digging starts, and "
                f"nothing in {case.mesh.file} is dug. Add a region to excavate after day 0."
            )


def _parts(case: Case, stages: list[Stage]) -> Iterator[str]:
    mesh = stages[0].mesh
    for number, structure in enumerate(case.structures):
        if not (mesh.structure == number).any():
            yield f"structures.{structure.name}: no part of it is in the ground. Check its place against the others."
        elif structure.install and (mesh.ground[mesh.structure == number] == NONE).any():
            remedy = (
                "Put its surface in the material of the ground that it replaces, too."
                if case.mesh.file
                else ("Keep it below domain.surface, or let it stand from before day 0.")
            )
            yield f"structures.{structure.name}.install: nothing is there before. {remedy}"
    for number, region in enumerate(case.regions):
        if region.excavate is not None and not (mesh.dug_by == number).any():
            yield f"regions.{region.name}: there is no ground left in it to dig. Check its place against the others."
    for group, pipes in enumerate(case.pipes):
        if not any(len(stage.pipe_faces(group)) for stage in stages):
            yield f"pipes.{pipes.name}: no pipe touches the ground. Move them out of the hollow they lie in."
    for (first, edges), (second, others) in combinations(mesh.pipe_curves.items(), 2):
        if np.isin(edges, others).any():
            yield f'pipes.{second}: runs along "{first}", so the pipes would count twice. Shorten one, or move it.'
    for number, drain in enumerate(case.drains):
        if not ((mesh.drain == number) & stages[0].soil).any():
            remedy = (
                "Refine the mesh there, so that elements lie within it."
                if case.mesh.file
                else "Move it."
            )
            yield f"drains.{drain.name}: has no soil to drain. {remedy}"


def _instruments(case: Case, stages: list[Stage]) -> Iterator[str]:
    ever_present = np.any([stage.present for stage in stages], axis=0)
    grid = stages[0].grid
    places = np.array([probe.at for probe in case.probes]).reshape(-1, 2)
    found, _ = grid.locate(places, ever_present, PROBE_SLACK)
    for probe, element in zip(case.probes, found, strict=True):
        if element < 0:
            yield f"probes.{probe.name}.at: {list(probe.at)} is outside the mesh, or in a hollow. Move it inside."
    for line in case.sections:
        if (grid.locate(np.linspace(line.start, line.end, 200), ever_present)[0] < 0).all():
            yield f"sections.{line.name}: lies outside the mesh. Move it into the ground."
