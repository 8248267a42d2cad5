"""Warnings that a wall will not be measured or judged as was meant. They are known before the run."""

from collections.abc import Iterator

import numpy as np

from fem_heave.case.site.ground import Section
from fem_heave.mesh.model import NONE
from fem_heave.mesh.openings import openings
from fem_heave.mesh.stage import Stage
from fem_heave.results.summary import Notice
from fem_heave.results.warnings.notices import notice
from fem_heave.units import DAY

# K. At a usual gradient, so much soft ground on each side adds a twentieth to a wall's thickness.
_NOTABLE_SOFT_RANGE = 0.5
_POINTS_ON_SECTION = 200
# °C. Any frozen wall meets a warmer limit, which has most likely lost its sign.
_WALL_TEMPERATURES = {"low": -40, "high": -1}


def wall_warnings(first: Stage) -> Iterator[Notice]:
    yield from _linings_before_digging(first)
    for section in first.case.sections:
        yield from _of_isotherm(first, section)
    for key, allowable in first.case.wall_limits.items():
        if allowable.temperature is not None and allowable.temperature > _WALL_TEMPERATURES["high"]:
            stated = {"key": f"{key}.temperature", "value": allowable.temperature, "unit": "°C"}
            yield notice("implausible", **stated, **_WALL_TEMPERATURES)
    yield from _limits_without_opening(first)
    yield from _unjudged_limits(first) if first.case.mechanical else ()


def _linings_before_digging(stage: Stage) -> Iterator[Notice]:
    case, mesh = stage.case, stage.mesh
    for number, structure in enumerate(case.structures):
        inside = mesh.dug_by[mesh.hollow == number]
        if structure.install is None or not len(inside) or (inside == NONE).any():
            continue
        region = min(
            (case.regions[each] for each in set(inside)), key=lambda each: each.excavate or 0
        )
        if structure.install < (dug := region.excavate or 0.0):
            days = {"day": structure.install / DAY, "dug": dug / DAY}
            yield notice("lined_before_dug", structure=structure.name, region=region.name, **days)


def _of_isotherm(stage: Stage, section: Section) -> Iterator[Notice]:
    case = stage.case
    line = np.linspace(section.start, section.end, _POINTS_ON_SECTION)
    elements, _ = stage.grid.locate(line, stage.soil)
    for number in np.unique(stage.material[elements[elements != NONE]]):
        soil = case.soils[number]
        isotherm = soil.hardening_point if section.isotherm is None else section.isotherm
        if isotherm > min(soil.freezing_point, soil.hardening_point + _NOTABLE_SOFT_RANGE):
            yield notice(
                "soft_wall",
                material=list(case.materials)[number],
                section=section.name,
                temperature=soil.hardening_point,
                isotherm=isotherm,
            )


def _limits_without_opening(stage: Stage) -> Iterator[Notice]:
    for section in stage.case.sections if not openings(stage) else ():
        of_digging = "factor", "creep", "inflow", "uplift", "core_pressure"
        for limit in section.allowable.given(*of_digging) if section.allowable else ():
            yield notice("wall_limit", variant="not_dug", section=section.name, limit=limit)


def _unjudged_limits(stage: Stage) -> Iterator[Notice]:
    """Of those that need the ground to stand open."""
    analysis = stage.case.analysis
    days = [time / DAY for time in analysis.safety_at if time <= analysis.duration]
    for opening in (each for each in openings(stage) if each.is_last):
        each = opening.excavation
        start, end = each.last_dug / DAY, min(each.lined, analysis.duration) / DAY
        for limit in filter(opening.stated, ("factor", "creep")):
            values = {"section": opening.name, "day": start}
            if not each.is_ever_open and (limit == "factor" or each.first_dug == each.lined):
                yield notice("wall_limit", variant="never_open", limit=limit, **values)
            elif limit == "factor" and not any(map(each.is_wholly_open_on, days)):
                yield notice("wall_limit", variant="no_factor", until=end, **values)
