"""The ground, its loads and the works as a case states them: rows for the report and for `check`."""

from collections.abc import Iterator, Sequence
from typing import Any

from fem_heave.case import Case
from fem_heave.case.geometry.terrain import Layer, Profile
from fem_heave.case.site.boundaries import Boundary
from fem_heave.case.site.ground import BEFORE, Region, Section
from fem_heave.case.site.structures import Structure, Strut
from fem_heave.report.inputs.edges import in_kpa, schedule_points
from fem_heave.report.inputs.materials import as_written
from fem_heave.report.verdict.wall_limits import required_text
from fem_heave.report.words import Words, amount, number, percent, point
from fem_heave.units import DAY

Row = list[str]

# A surveyed line has hundreds. The drawing shows them all.
_MOST_POINTS_LISTED = 8
# The unit of each limit on a wall, and its scale from SI.
_WALL_UNITS = {
    "thickness": ("m", 1.0),
    "temperature": ("°C", 1.0),
    "factor": ("", 1.0),
    "creep": ("mm", 1e3),
    "inflow": ("m³/d/m", DAY),
    "uplift": ("", 1.0),
    "core_pressure": ("kPa", 1e-3),
}


def span(axis: str, ends: Sequence[float], say: Words) -> str:
    low, high = (round(end, 4) for end in ends)
    return f"{axis} = {say.range(low, high, 'm', 4)}"


def terrain(case: Case, say: Words) -> Iterator[Row]:
    if case.domain and case.domain.surface:
        yield [say("surface"), _line(case.domain.surface, say)]
    if case.layers:
        yield [say("layers"), say.listed(_layer(each, say) for each in case.layers)]


def _line(profile: Profile, say: Words) -> str:
    if len(profile.points) <= _MOST_POINTS_LISTED:
        return " – ".join(point(*each) for each in profile.points)
    levels = [y for _, y in profile.points]
    heights = span("y", (min(levels), max(levels)), say)
    return say("long_line", count=len(levels), heights=heights)


def _layer(layer: Layer, say: Words) -> str:
    if layer.bottom is None:
        return layer.material
    if layer.bottom.is_level:
        return say("layer", name=layer.material, y=number(float(layer.bottom.at(0)), 5))
    return say("layer_sloping", name=layer.material, line=_line(layer.bottom, say))


def patches(case: Case, say: Words) -> Iterator[Row]:
    for region, written in zip(case.regions, case.tables.get("regions", ()), strict=True):
        if region.material:
            yield [region.name, say.listed([region.material, *_shape(region.shapes, written)])]


def initial_stress(case: Case, say: Words) -> Row:
    initial = case.initial
    if not (even := initial.effective_stress):
        level = case.water_table
        table = say.term("top") if level is None else f"y = {amount(level, 'm', 5)}"
        surcharge = (initial.surcharge or 0.0) / 1e3
        return [say("initial_stress"), say("stress_weight", table=table, surcharge=surcharge)]
    stresses = {"vertical": even.vertical / 1e3, "horizontal": even.horizontal / 1e3}
    if case.is_plan:
        sentences = [say("stress_plan", **stresses, upright=even.upright / 1e3)]
    else:
        sentences = [say("stress_even", **stresses)]
    if initial.pore_pressure is not None:
        sentences.append(say("even_pore_pressure", pressure=initial.pore_pressure / 1e3))
    return [say("initial_stress"), say.sentences(sentences)]


def stretch_extent(stretch: Boundary, say: Words) -> str:
    spans = say.listed(span("xy"[axis], ends, say) for axis, ends in stretch.spans)
    return say("stretch_of", edge=say.place(stretch.part_of or ""), spans=spans)


def loads(case: Case, say: Words) -> Iterator[Row]:
    """The changes of pressure from day 0."""
    for name, edge in case.boundaries.items() if case.mechanical else ():
        if edge.pressure:
            pressure = schedule_points(in_kpa(edge.pressure), "kPa", say)
            yield [say("pressure_on", name=say.place(name)), pressure]


def past(case: Case, say: Words) -> Iterator[Row]:
    """What the site is brought to rest under. There is no row if it keeps its k0 stress."""
    if not case.mechanical:
        return
    standing = [each for each in case.structures if each.install is None]
    items = [say("past_slopes")] if case.has_weight and not case.is_level else []
    items += [
        say("past_pressure", name=say.place(name), pressure=edge.standing_pressure / 1e3)
        for name, edge in case.boundaries.items()
        if edge.standing_pressure
    ]
    items += [say("past_weight", name=each.name) for each in standing if _is_weighed(case, each)]
    items += [say("past_bore", name=each.name) for each in standing if each.relaxation is not None]
    items += [say("past_pit", name=each.name) for each in case.regions if each.excavate == BEFORE]
    items += [say("past_strut", name=each.name) for each in case.struts if each.install is None]
    if items:
        yield [say("past"), say.clauses(items)]


def _is_weighed(case: Case, structure: Structure) -> bool:
    """Of a solid shape. Only the mesh knows whether one of its own surfaces is hollow."""
    is_solid = bool(structure.shapes) and structure.hollow is None
    has_weight = case.materials[structure.material].unit_weight is not None
    return is_solid and has_weight and case.has_weight


def works(case: Case, say: Words) -> Iterator[Row]:
    """Structures, digging and struts."""
    for structure, written in zip(case.structures, case.tables.get("structures", ()), strict=True):
        parts = [structure.material, *_shape(structure.shapes, written)]
        yield [structure.name, say.clauses([*parts, *_structure(case, structure, say)])]
    for region, written in zip(case.regions, case.tables.get("regions", ()), strict=True):
        if region.excavate is not None:
            yield [
                region.name,
                say.clauses([*_shape(region.shapes, written), _digging(region, say)]),
            ]
    for strut in case.struts if case.mechanical else ():
        yield [strut.name, say.clauses(_strut(strut, say))]


def _shape(shapes: list[str], written: dict[str, Any]) -> list[str]:
    return [f"{shape}: {as_written(written[shape])}" for shape in shapes]


def _structure(case: Case, structure: Structure, say: Words) -> Iterator[str]:
    if structure.install is None:
        yield say("existing")
    else:
        yield say("installed", day=say.day(structure.install / DAY))
    if not case.mechanical:
        yield say("structure_conducts")
        return
    if structure.relaxation is not None:
        yield say("relaxation", percent=100 * structure.relaxation)
    if structure.lengthwise_stiffness < 1:
        yield say("lengthwise_stiffness", share=percent(structure.lengthwise_stiffness))
    if contact := structure.contact:
        strength = {"angle": contact.friction_angle, "cohesion": contact.cohesion / 1e3}
        yield say("structure_slides", **strength)
    else:
        yield say("structure_bonded")
    if bond := structure.interface:
        line = {"strength": bond.bending_strength / 1e3, "slope": bond.slope}
        yield say("bond_holds_to" if contact else "bond", **line)


def _digging(region: Region, say: Words) -> str:
    if region.excavate == BEFORE:
        return say("excavated_before")
    return say("excavated", day=say.day((region.excavate or 0.0) / DAY))


def _strut(strut: Strut, say: Words) -> Iterator[str]:
    kind = say("anchor_kind" if strut.anchor else "strut_kind")
    if strut.to:
        yield say("strut_between", kind=kind, start=point(*strut.at), end=point(*strut.to))
    else:
        yield say("strut_fixed", kind=kind, start=point(*strut.at), way=point(*strut.axis))
    yield say("strut_row", stiffness=strut.stiffness / 1e6, spacing=strut.spacing)
    if strut.preload:
        yield say("preload", force=strut.preload / 1e3)
    if strut.install is None:
        yield say("existing")
    else:
        yield say("strut_put_in", day=say.day(strut.install / DAY))
    if strut.remove is not None:
        yield say("strut_taken_out", day=say.day(strut.remove / DAY))


def safety_days(case: Case, say: Words) -> Iterator[Row]:
    if case.mechanical and case.analysis.safety_at:
        days = say.listed(say.day(time / DAY) for time in sorted(case.analysis.safety_at))
        yield [say("safety"), say("safety_on", days=days)]


def wall_requirements(case: Case, say: Words) -> Iterator[Row]:
    owners: list[Section | Region] = [*case.sections, *case.regions]
    for owner in owners:
        if not (allowable := owner.allowable):
            continue
        parts = []
        for name, value in allowable.limits.items():
            unit, scale = _WALL_UNITS[name]
            if name == "inflow" and allowable.inflow and not allowable.inflow.is_per_metre:
                unit = "m³/d"
            required = required_text(name, amount(scale * value, unit), say)
            parts.append(f"{say.term(name)} {required}")
        if allowable.unfrozen_in:
            parts.append(say("unfrozen_in", soils=say.listed(allowable.unfrozen_in)))
        yield [say("wall_of_section", name=owner.name), say.clauses(parts)]
