"""Mistakes in layers, edges and works that lie between keys."""

from collections.abc import Iterator

import numpy as np

from fem_heave.case.geometry.terrain import SAME_LEVEL, Profile
from fem_heave.case.schema import Case
from fem_heave.units import DAY

# m. Profiles are compared this far to each side of their corners, so that a step counts twice.
_BESIDE = 1e-7


def site_mistakes(case: Case) -> Iterator[str]:
    """Each as `key: what is wrong. Remedy.`"""
    yield from _edges(case)
    yield from _plan_section(case)
    yield from _safety(case)
    yield from _unfrozen_faces(case)
    yield from _length(case)


def layer_mistakes(case: Case) -> Iterator[str]:
    assert case.domain
    if case.axisymmetric and case.domain.x[0] < 0:
        yield "domain.x: is a radius in an axisymmetric case, and cannot be negative. Start it at 0."
    base, surface = case.domain.y[0], case.domain.top
    corners = [each.bottom.across(case.domain.x)[:, 0] for each in case.layers if each.bottom]
    x = np.unique(np.concatenate([surface.across(case.domain.x)[:, 0], *corners]))
    x = (x[:, None] + [-_BESIDE, _BESIDE]).ravel()[1:-1]
    top, above = surface.at(x), np.full(len(x), np.inf)
    for number, layer in enumerate(case.layers, 1):
        key, last = f"layers.{number}.bottom", number == len(case.layers)
        bottom = (layer.bottom or Profile.level(base)).at(x)
        crosses = np.minimum(bottom, surface.at(x)) > np.maximum(above, base) + SAME_LEVEL
        if top.max() <= base:
            yield f"layers.{number}: lies below the domain, which ends at y = {base:g}. Remove it, or go deeper."
        elif layer.bottom is None:
            yield from [f"{key}: is missing. Only the last layer may leave it out."] * (not last)
            continue
        elif (bottom >= top).all():
            yield f"{key}: {bottom.min():g} is not below the layer's top, {top.max():g}. Give its y, which points up."
        elif crosses.any():
            worst = np.where(crosses, bottom - above, 0).argmax()
            yield (
                f"{key}: crosses the base of layer {number - 1}. At x = {x[worst]:.5g} it is at "
                f"y = {bottom[worst]:.5g}, above that base at {above[worst]:.5g}. Where a layer "
                "thins out, give the two the same points."
            )
        elif last and bottom.max() > base:
            yield f"{key}: leaves the domain empty down to y = {base:g}. Remove it, or add a layer."
        top, above = np.minimum(top, bottom), bottom


def _edges(case: Case) -> Iterator[str]:
    for name, given in case.boundaries.items():
        key, edge = f"boundaries.{name}", case.boundary(name)
        if given.part_of and (whole := case.boundary(given.part_of)):
            if whole.part_of:
                yield f'{key}.part_of: "{given.part_of}" is itself a stretch. Name a whole edge, like "top".'
            elif whole.symmetry:
                yield f'{key}.part_of: "{given.part_of}" is a plane of symmetry. Give it support = "roller" instead.'
            elif edge.missing_temperature_message:
                yield f"{key}: {edge.missing_temperature_message}"
        for idle in given.given("allowable", "pressure", "standing_pressure"):
            if case.is_held(name):
                what = "limits" if idle == "allowable" else "pressure"
                yield f'{key}.{idle}: the edge cannot move. Set support = "free", or remove the {what}.'


def _plan_section(case: Case) -> Iterator[str]:
    if case.is_plan and case.axisymmetric:
        yield (
            "initial.effective_stress.out_of_plane: is for a plan section, and an axisymmetric one "
            "is upright. Give the stress from the ground's weight as vertical."
        )
    if case.is_plan and case.domain and case.domain.surface:
        yield "domain.surface: a plan section has no surface. Remove it, or out_of_plane."


def _length(case: Case) -> Iterator[str]:
    if case.analysis.length:
        for each in case.structures:
            if each.lengthwise_stiffness < 1 and each.install is not None:
                yield (
                    f"structures.{each.name}.lengthwise_stiffness: has no effect, since what is "
                    "built later is only as long as the frozen body. Remove it."
                )
        return
    keys = [f"probes.{probe.name}.z" for probe in case.probes if probe.z]
    jointed = [each.name for each in case.structures if each.lengthwise_stiffness < 1]
    for key in keys + [f"structures.{name}.lengthwise_stiffness" for name in jointed]:
        yield f"{key}: has no effect on an endless body. Give analysis.length, or remove it."


def _unfrozen_faces(case: Case) -> Iterator[str]:
    names = list(case.materials)
    soils = {names[number]: soil for number, soil in case.soils.items()}
    for key, allowable in case.wall_limits.items():
        for name in set(allowable.unfrozen_in) - soils.keys():
            yield f'{key}.unfrozen_in: "{name}" is a solid, which holds back water anyway. Remove it.'
        if allowable.inflow and not (allowable.inflow.is_per_metre or case.axisymmetric):
            yield f'{key}.inflow: is per metre of the opening in a plane section. Write it like "0.1 m^3/(d m)".'
        for name, soil in soils.items():
            if allowable.inflow and not soil.permeability:
                yield f'materials.{name}.permeability: is missing, and {key}.inflow needs it. Add it, like "1e-9 m/s".'
            if allowable.unfrozen_in and soil.unit_weight is None and not case.is_plan:
                yield (
                    f"materials.{name}.unit_weight: is missing, and {key}.unfrozen_in needs it for "
                    'uplift. Add it, like "19 kN/m^3".'
                )


def _safety(case: Case) -> Iterator[str]:
    days = case.analysis.safety_at
    phases = [phase for soil in case.soils.values() for phase in (soil.unfrozen, soil.frozen)]
    if days and case.mechanical and not any(phase.has_strength for phase in phases):
        yield "analysis.safety_at: no soil has a strength to reduce. Give the soils a cohesion."
    for key, allowable in case.wall_limits.items() if case.mechanical else ():
        limits = allowable.limits
        if "factor" in limits and not days:
            yield f'{key}.factor: needs the days to judge it on. Add analysis.safety_at = ["40 d"].'
        if "creep" in limits and case.first_digging is None and not case.mesh.file:
            yield f"{key}.creep: counts from when digging starts. Add a region to excavate after day 0."
    if len({round(day / DAY, 6) for day in days}) < len(days):
        yield "analysis.safety_at: names a day twice. Give each once."
