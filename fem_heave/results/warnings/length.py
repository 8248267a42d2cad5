"""Where a finite length is beyond what has been checked against three dimensions."""

from collections.abc import Iterator

import numpy as np

from fem_heave.case import Case
from fem_heave.case.schema import SIDE_PLACES
from fem_heave.results.summary import FrozenExtent, Notice, Peak, Summary
from fem_heave.results.warnings.notices import notice

# Of those that have been checked. The triaxial law has no β of its own, and is not among them.
_LEAST_BETA = 0.5
# Of the greatest heave. A wall or a footing brings its slip up to the surface.
_NOTABLE_SLIP = 0.25


def length_warnings(case: Case, summary: Summary) -> Iterator[Notice]:
    if not case.length or not summary.frozen_extent:
        return
    width = _width(case, summary.frozen_extent, summary)
    if case.length < width:
        yield notice("short_body", length=case.length, width=width)
    for number, soil in case.soils.items():
        beta = getattr(soil.heave, "beta", None)
        if beta is None or not _LEAST_BETA <= beta <= 1:
            yield notice("length_unverified", material=list(case.materials)[number])
    for name, edge in case.boundaries.items():
        schedules = filter(None, (edge.temperature, edge.heat_flux))
        is_cold = any(level < 0 for schedule in schedules for level in schedule.levels)
        if (is_cold or edge.pressure) and not _is_built_or_dug(case, edge.part_of or name):
            yield notice("length_unverified", variant="edge", edge=name)
    heave = summary.peaks.get("top.heave_max_3d_mm", Peak()).max or np.inf
    for structure in case.structures:
        slip = summary.peaks.get(f"{structure.name}.slip_max_mm", Peak()).max or 0.0
        if structure.hollow is None and slip > _NOTABLE_SLIP * heave:
            yield notice("length_unverified", variant="slip", structure=structure.name, slip=slip)


def _is_built_or_dug(case: Case, edge: str) -> bool:
    """During the run, and so only along the length."""
    later = [f"{each.name}.face" for each in case.regions if (each.excavate or 0) > 0]
    later += [f"{each.name}.inside" for each in case.structures if each.install is not None]
    return edge in later


def _width(case: Case, extent: FrozenExtent, summary: Summary) -> float:
    """Of the frozen ground, with its mirror image if it reaches a mirror."""
    spans = [list(extent.x), list(extent.y)]
    for side in summary.mesh.symmetry_sides or case.symmetry_sides:
        end, axis = SIDE_PLACES[side]
        mirror, span = summary.mesh.bounds[end][axis], spans[axis]
        # The extent is that of elements' middles, which stop short of the mirror.
        if abs(span[end] - mirror) < (span[1] - span[0]) / 4:
            span[end] = 2 * mirror - span[1 - end]
    return max(high - low for low, high in spans)
