"""Mistakes that lie between keys, found before anything is meshed."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case.checks.site_mistakes import layer_mistakes, site_mistakes
from fem_heave.case.geometry.shapes import SAME_PLACE, Outline
from fem_heave.case.limits import MOST_PIPES, MOST_STEPS
from fem_heave.case.materials.schema import Soil, Solid
from fem_heave.case.schema import SIDES, Case
from fem_heave.case.site.ground import Region
from fem_heave.case.site.monitoring import monitoring_mistakes
from fem_heave.case.site.structures import Structure
from fem_heave.units import DAY


def inconsistencies(case: Case) -> Iterator[str]:
    """Each as `key: what is wrong. Remedy.`"""
    yield from _repeated_names(case)
    yield from _missing_constants(case)
    yield from _idle_keys(case)
    yield from site_mistakes(case)
    yield from monitoring_mistakes(case)
    if case.mesh.file:
        yield from _geometry_beside_mesh_file(case)
    elif case.domain is None or not case.layers:
        yield f"{'layers' if case.domain else 'domain'}: is missing. Add it, or give mesh.file."
    else:
        yield from _mesh_size(case)
        yield from layer_mistakes(case)
        yield from _shapes(case)
        yield from _pipes(case)
        yield from _points(case)


def _repeated_names(case: Case) -> Iterator[str]:
    for table in ("regions", "pipes", "drains", "structures", "struts", "probes", "sections"):
        # Some names become file names, and many disks ignore case.
        for name, count in Counter(entry.name.casefold() for entry in getattr(case, table)).items():
            if count > 1:
                yield f'{table}: {count} entries are named "{name}". Give each its own name.'


def _missing_constants(case: Case) -> Iterator[str]:
    in_ground = {layer.material for layer in case.layers} | {
        region.material for region in case.regions
    }
    weighs = case.mechanical and case.has_weight
    for name, material in case.materials.items():
        soil = isinstance(material, Soil)
        for phase in (".unfrozen", ".frozen") if soil else ("",):
            body = material.frozen if phase == ".frozen" else material.unfrozen
            is_clay = getattr(body, "sekiguchi_ohta", None)
            if is_clay and case.mechanical and case.analysis.geometry == "plane_stress":
                yield (
                    f"materials.{name}.unfrozen.sekiguchi_ohta: yields under all three stresses, "
                    "and plane stress leaves one out. Use plane strain, or a modulus and a strength."
                )
            for key in ("poisson",) if is_clay else ("modulus", "poisson"):
                if case.mechanical and getattr(body, key) is None:
                    yield f'materials.{name}{phase}.{key}: is missing. Add it, or set analysis.method = "thermal".'
        if (
            isinstance(material, Soil)
            and not material.permeability
            and (case.mechanical or case.has_groundwater_flow)
        ):
            yield f'materials.{name}.permeability: is missing. Add it, like "1e-9 m/s".'
        if weighs and material.unit_weight is None and (soil or name in in_ground):
            yield f'materials.{name}.unit_weight: is missing. Add it, like "19 kN/m^3", or initial.effective_stress.'
    for structure in case.structures:
        if not isinstance(case.materials[structure.material], Solid):
            yield f'structures.{structure.name}.material: is a soil. Use a material with kind = "solid", or a region.'


def _idle_keys(case: Case) -> Iterator[str]:
    if case.mechanical and not case.soils:
        yield 'materials: there is no soil to heave. Add one, or set analysis.method = "thermal".'
    for region in case.regions:
        if region.material is None and region.excavate is None:
            yield f"regions.{region.name}: has no effect. Give it a material, or a time to excavate."
    if (
        len({time for each in (*case.schedules, *case.pressures) for time in each.times})
        > MOST_STEPS
    ):
        yield f"analysis: the schedules have more than {MOST_STEPS:,} points. Thin them out, to hourly or daily means."
    for structure in case.structures:
        dug = [
            region
            for region in case.regions
            if region.excavate is not None and region.name == structure.name
        ]
        if dug and case.mesh.file and (structure.install or 0) < (dug[0].excavate or 0):
            day = (dug[0].excavate or 0) / DAY
            yield f"structures.{structure.name}.install: its surface is dug on day {day:g}. Install it then, or later."


def _geometry_beside_mesh_file(case: Case) -> Iterator[str]:
    keys = [key for key in ("domain", "layers") if getattr(case, key)]
    keys += ["mesh.refine"] if case.mesh.refine else []
    keys += ["mesh.growth"] if "growth" in case.mesh.model_fields_set else []
    keys += [f"regions.{region.name}.{shape}" for region in case.regions for shape in region.shapes]
    keys += [f"structures.{each.name}.{shape}" for each in case.structures for shape in each.shapes]
    keys += [f"pipes.{pipes.name}.{layout}" for pipes in case.pipes for layout in pipes.layouts]
    for key in keys:
        yield f"{key}: has no effect with mesh.file, which holds all the geometry. Remove it."


def _mesh_size(case: Case) -> Iterator[str]:
    assert case.domain
    extent = np.ptp(case.domain.outline.bounds, axis=0).max()
    if case.mesh.size and case.mesh.size > extent / 2:
        yield (
            f"mesh.size: {case.mesh.size:g} m is more than half the domain, which spans {extent:g} m. "
            "Leave it out, or give a tenth of the frozen thickness; a bare number is in metres, so "
            'write "50 mm" with its unit.'
        )
    for number, disc in enumerate(case.mesh.refine, 1):
        nearest = np.clip(disc.center, *case.domain.outline.bounds)
        if np.linalg.norm(nearest - disc.center) >= disc.radius:
            yield f"mesh.refine.{number}: lies outside the domain. Check its center and radius."


def _overlaps_domain(case: Case, outline: Outline) -> bool:
    assert case.domain
    (low, high), (least, most) = case.domain.outline.bounds, outline.bounds
    return bool((least < high).all() and (most > low).all())


def _shapes(case: Case) -> Iterator[str]:
    entries: list[tuple[str, Region | Structure, str]] = [
        *((f"regions.{each.name}", each, "circle, rectangle, polygon") for each in case.regions),
        *(
            (f"structures.{each.name}", each, "ring, box, rectangle, polygon")
            for each in case.structures
        ),
    ]
    for key, entry, choices in entries:
        if len(entry.shapes) != 1:
            yield f"{key}: has {len(entry.shapes)} shapes. Give exactly one of: {choices}."
        elif not _overlaps_domain(case, entry.outline):
            yield f"{key}: lies outside the domain. Move it, or widen the domain."


def _beyond(case: Case, points: Array, sides: list[str], margin: float) -> Mask:
    """Which points lie more than `margin` past any of the domain's `sides`."""
    assert case.domain
    (left, right), (bottom, top), (x, y) = case.domain.x, case.domain.y, points.T
    past = {"left": left - x, "right": x - right, "bottom": bottom - y, "top": y - top}
    if surface := case.domain.surface:
        past["top"] = y - surface.at(x)
    return np.asarray(
        np.any([np.zeros(len(points), bool), *(past[side] > margin for side in sides)], axis=0)
    )


def _outside(case: Case, point: tuple[float, float]) -> bool:
    """Of the whole rectangle. What stands above a sloping surface, only the mesh can tell."""
    assert case.domain
    return bool(np.abs(np.clip(point, *case.domain.outline.bounds) - point).max() > SAME_PLACE)


def modelled_pipes(case: Case, group: int) -> Mask:
    """Which pipes of a group reach into the domain. The others are mirror images."""
    assert case.domain
    pipes = case.pipes[group]
    outside = pipes.centres - np.clip(pipes.centres, *case.domain.outline.bounds)
    return np.asarray(np.linalg.norm(outside, axis=1) < 0.499 * pipes.diameter)


def _pipes(case: Case) -> Iterator[str]:
    plain_sides = [side for side in SIDES if side not in case.symmetry_sides]
    discs = [(f"drains.{drain.name}", drain.at, drain.diameter / 2) for drain in case.drains]
    for group, pipes in enumerate(case.pipes):
        key, radius, kept = f"pipes.{pipes.name}", pipes.diameter / 2, modelled_pipes(case, group)
        mirrored = _beyond(case, pipes.centres, case.symmetry_sides, 0)
        astray = _beyond(case, pipes.centres, plain_sides, -0.999 * radius) & (kept | ~mirrored)
        if not pipes.layouts:
            yield f"{key}: has no layout. Give exactly one of: at, circle, line, wall."
        elif pipes.wall:
            if _outside(case, pipes.wall.start) or _outside(case, pipes.wall.end):
                yield f"{key}.wall: reaches outside the domain. Shorten it, or widen the domain."
            if case.axisymmetric and max(pipes.wall.start[0], pipes.wall.end[0]) == 0:
                yield f"{key}.wall: lies on the axis, where it has no area. Give the radius of the ring of pipes."
        elif astray.any():
            x, y = pipes.centres[astray][0]
            yield (
                f"{key}: the pipe at [{x:.10g}, {y:.10g}] is outside the domain, or cut by its edge. "
                "Move it, or set symmetry = true on that edge."
            )
        elif not kept.any():
            yield f"{key}: every pipe is outside the domain, beyond a symmetry edge. Move them into it."
        elif (
            case.axisymmetric
            and pipes.heat_rate
            and (np.abs(pipes.centres[kept, 0]) < radius).any()
        ):
            yield f"{key}.heat_rate: a pipe on the axis is a sphere, which has no length. Give a temperature."
        discs += [
            (f"{key} (number {i + 1})", centre, radius)
            for i, centre in enumerate(pipes.centres)
            if kept[i]
        ]
        if len(discs) > MOST_PIPES:
            yield f"pipes: there are more than the limit of {MOST_PIPES:,}. Use symmetry, or a wall."
            return
    centres, radii = (
        np.array([complex(*disc[1]) for disc in discs]),
        np.array([disc[2] for disc in discs]),
    )
    for i, (key, _, radius) in enumerate(discs):
        if (
            near := np.flatnonzero(np.abs(centres[:i] - centres[i]) < 1.001 * (radii[:i] + radius))
        ).size:
            yield f"{key}: overlaps or touches {discs[near[0]][0]}. Move the pipes apart, or check the diameter."
            return


def _points(case: Case) -> Iterator[str]:
    assert case.domain
    points = [(f"probes.{probe.name}.at", probe.at) for probe in case.probes]
    points += [(f"drains.{drain.name}.at", drain.at) for drain in case.drains]
    points += [
        (f"sections.{line.name}", end) for line in case.sections for end in (line.start, line.end)
    ]
    extent = f"x = {list(case.domain.x)}, y = {list(case.domain.y)}"
    for key, (x, y) in points:
        if _outside(case, (x, y)):
            yield f"{key}: [{x:.10g}, {y:.10g}] is outside the domain, {extent}. Move it inside."
