"""Warnings about a case that is valid but probably not what was meant."""

from collections.abc import Iterator

from fem_heave.case import Case
from fem_heave.case.materials.schema import Soil, Solid
from fem_heave.case.overrides import dotted
from fem_heave.mesh.model import Mesh
from fem_heave.results.summary import Notice
from fem_heave.results.warnings.notices import notice
from fem_heave.results.warnings.records import record_warnings
from fem_heave.results.warnings.site import site_warnings
from fem_heave.results.warnings.usual_values import unusual_values
from fem_heave.soil.constants import WATER_WEIGHT
from fem_heave.units import DAY


def case_warnings(case: Case, mesh: Mesh) -> list[Notice]:
    # A skipped line that is marked as a comment is no news.
    notes = [note for note in dict.fromkeys(case.notes) if '"#' not in note]
    return [
        *unusual_values(case),
        *(notice("idle", key=key, method=case.analysis.method) for key in _idle_keys(case)),
        *_unchecked_solids(case),
        *index_cautions(case),
        *_too_late(case),
        *_weightless(case),
        *site_warnings(case, mesh),
        *record_warnings(case),
        *(notice("data_file", note=note) for note in notes),
    ]


def _idle_keys(case: Case) -> Iterator[str]:
    """Those that the case's method has no use for."""
    analysis = case.analysis
    asks_intake_heat = analysis.intake_heat and "intake_heat" in analysis.model_fields_set
    if asks_intake_heat and analysis.method != "coupled":
        yield "analysis.intake_heat"
    if analysis.method == "independent":
        for name, material in case.materials.items():
            if isinstance(material, Soil) and material.permeability_slope:
                yield f"materials.{name}.permeability_slope"
    if analysis.method == "thermal":
        yield from (f"drains.{drain.name}" for drain in case.drains)
        yield from (f"struts.{strut.name}" for strut in case.struts)
        yield from ["analysis.length"] * bool(analysis.length)
        yield from ["analysis.safety_at"] * bool(analysis.safety_at)
        for table, allowable in case.wall_limits.items():
            keys = allowable.given("factor", "creep", "core_pressure")
            yield from (f"{table}.{key}" for key in keys)
        for each in case.structures:
            keys = each.given("allowable", "interface", "pressure_length", "contact", "relaxation")
            yield from (f"structures.{each.name}.{key}" for key in keys)
        yield from (f"materials.{name}.tensile_strength" for name in _can_crack(case))
        for name, edge in case.boundaries.items():
            keys = edge.given("allowable", "pressure", "standing_pressure", "slope_length")
            yield from (f"boundaries.{name}.{key}" for key in keys)


def _can_crack(case: Case) -> list[str]:
    return [
        name
        for name, material in case.materials.items()
        if isinstance(material, Solid) and material.tensile_strength
    ]


def _unchecked_solids(case: Case) -> Iterator[Notice]:
    in_structures = {structure.material for structure in case.structures}
    for name in _can_crack(case) if case.mechanical else ():
        if name not in in_structures:
            yield notice("idle", variant="no_structure", key=f"materials.{name}.tensile_strength")


def index_cautions(case: Case) -> Iterator[Notice]:
    for name, material in case.materials.items():
        for caution in material.derivation.cautions if isinstance(material, Soil) else ():
            key = dotted("materials", name, "index", caution.key)
            yield notice(f"index_{caution.code}", key=key, **caution.values)


def _too_late(case: Case) -> Iterator[Notice]:
    events = {f"regions.{each.name}.excavate": each.excavate for each in case.regions}
    events |= {f"structures.{each.name}.install": each.install for each in case.structures}
    events |= {f"drains.{each.name}.open": each.open for each in case.drains}
    events |= {f"struts.{each.name}.install": each.install for each in case.struts}
    events |= {f"struts.{each.name}.remove": each.remove for each in case.struts}
    for key, time in events.items():
        if time and time >= case.analysis.duration:
            yield notice("too_late", key=key, day=time / DAY)
    for time in case.analysis.safety_at:
        if time > case.analysis.duration:
            yield notice("too_late", key="analysis.safety_at", day=time / DAY)


def _weightless(case: Case) -> Iterator[Notice]:
    weighs = case.mechanical and case.has_weight
    for name, material in case.materials.items() if weighs else ():
        if isinstance(material, Soil) and (material.unit_weight or 0) <= WATER_WEIGHT:
            yield notice("weightless", material=name)
