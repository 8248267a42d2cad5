"""Mistakes in a case that show only once it is meshed."""

from collections.abc import Iterator

import numpy as np

from fem_heave.case import Case
from fem_heave.errors import suggest
from fem_heave.mesh.model import NONE
from fem_heave.mesh.stage import Stage
from fem_heave.mesh.supports import loose_point
from fem_heave.units import DAY

# A point on a curved face lies just off its straight-sided elements.
PROBE_SLACK = 0.1


def check_stages(case: Case, stages: list[Stage]) -> None:
    if empty := [stage for stage in stages if not stage.conducting.any()]:
        raise case.refusal(f"regions: nothing is left of the ground on day {empty[0].time / DAY:g}. Dig less of it.")
    mistakes = [*_boundaries(case, stages), *_parts(case, stages), *_instruments(case, stages)]
    for stage in stages if case.mechanical else ():
        if (point := loose_point(stage)) is not None:
            when = f" from day {stage.time / DAY:g}" if stage.time else ""
            mistakes.append(
                f"boundaries: nothing stops the part at [{point[0]:.4g}, {point[1]:.4g}] from shifting or turning as a "
                f'whole{when}. Give it an edge with support = "fixed", or rollers in two directions.'
            )
            break
    if mistakes:
        raise case.refusal(*mistakes)


def _boundaries(case: Case, stages: list[Stage]) -> Iterator[str]:
    edges = [edge for stage in stages for edge in stage.edges]
    names = [edge.name for edge in edges]
    # A face that is dug or lined only after the duration is no mistake: the run may be extended.
    names += [f"{region.name}.face" for region in case.regions if (region.excavate or 0) >= case.analysis.duration]
    names += [f"{each.name}.inside" for each in case.structures if (each.install or 0) >= case.analysis.duration]
    for name, given in case.boundaries.items():
        own = [edge for edge in edges if edge.name == name]
        if name not in names:
            yield f"boundaries.{name}: the model has no edge so named. {suggest(name, dict.fromkeys(names))}"
        elif any(not edge.faces.end_areas.any() for edge in own) and given.model_fields_set - {"symmetry"}:
            yield f"boundaries.{name}: is the axis, which takes no conditions. Remove them, or start x above zero."
        elif given.allowable and own and not any(edge.support == "free" and edge.outer for edge in own):
            yield f'boundaries.{name}.allowable: the edge is not free. Set support = "free", or remove the limits.'
        elif given.symmetry and not all(edge.outer for edge in own):
            yield f"boundaries.{name}.symmetry: the curve lies inside the mesh. Use it on an outer edge."


def _parts(case: Case, stages: list[Stage]) -> Iterator[str]:
    mesh = stages[0].mesh
    for number, structure in enumerate(case.structures):
        if not (mesh.structure == number).any():
            yield f"structures.{structure.name}: no part of it is in the ground. Check its place against the others."
        elif structure.install and (mesh.ground[mesh.structure == number] == NONE).any():
            yield f"structures.{structure.name}.install: nothing is there before. Put its surface in a material too."
    for number, region in enumerate(case.regions):
        if region.excavate is not None and not (mesh.dug_by == number).any():
            yield f"regions.{region.name}: there is no ground left in it to dig. Check its place against the others."
    for group, pipes in enumerate(case.pipes):
        if not any(len(stage.pipe_faces(group)) for stage in stages):
            yield f"pipes.{pipes.name}: no pipe touches the ground. Move them out of the hollow they lie in."
    for number, drain in enumerate(case.drains):
        if not ((mesh.drain == number) & stages[0].soil).any():
            remedy = "Refine the mesh there, so that elements lie within it." if case.mesh.file else "Move it."
            yield f"drains.{drain.name}: has no soil to drain. {remedy}"


def _instruments(case: Case, stages: list[Stage]) -> Iterator[str]:
    ever_present = np.any([stage.present for stage in stages], axis=0)
    grid = stages[0].grid
    found = grid.locate(np.array([probe.at for probe in case.probes]).reshape(-1, 2), ever_present, PROBE_SLACK)[0]
    for probe, element in zip(case.probes, found, strict=True):
        if element < 0:
            yield f"probes.{probe.name}.at: {list(probe.at)} is outside the mesh, or in a hollow. Move it into the ground."
    for line in case.sections:
        if (grid.locate(np.linspace(line.start, line.end, 200), ever_present)[0] < 0).all():
            yield f"sections.{line.name}: lies outside the mesh. Move it into the ground."
