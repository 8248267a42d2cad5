"""Warnings that follow from the summary's own figures."""

import math
from collections.abc import Iterator

from fem_heave.case import Case
from fem_heave.case.materials.schema import Solid
from fem_heave.case.site.structures import Structure
from fem_heave.mesh.averaging_length import ADVISED_FACES
from fem_heave.results.assess.balances import MOST_ERROR
from fem_heave.results.assess.verdict import limits_of
from fem_heave.results.measure.extremes import NOTABLE_CORE_SHARE
from fem_heave.results.summary import Notice, Peak, SealedCore, Summary, Wall
from fem_heave.results.warnings.length import length_warnings
from fem_heave.results.warnings.notices import notice
from fem_heave.units import DAY

# In the length that a pressure is averaged over. With fewer, its peak is over a tenth too low.
_FEWEST_FACES = 6.5
# Temporary works are seldom accepted with less.
_LOW_FACTOR = 1.25


def figure_warnings(case: Case, summary: Summary, finished: bool) -> Iterator[Notice]:
    for name, balance in summary.balances.by_name():
        if balance.error > MOST_ERROR[name]:
            yield notice("balance", balance=name, error=balance.error)
    yield from _of_limits(case, summary, finished)
    yield from _of_digging(summary) if finished else ()
    yield from _of_safety(summary)
    for structure in case.structures:
        yield from _of_structure(structure, summary)
        yield from _of_cracking(case, structure, summary)
    yield from _of_struts(case, summary)
    for name, pipes in summary.pipes.items():
        if pipes.wall:
            yield from _of_wall(name, pipes.wall, finished)
    for section in case.sections:
        count = summary.final[f"{section.name}.wall_count"]
        if count and count > 1:
            yield notice("several_walls", section=section.name, count=int(count))
    yield from _of_sealed_core(case, summary)
    yield from length_warnings(case, summary)


def _of_limits(case: Case, summary: Summary, finished: bool) -> Iterator[Notice]:
    for place, verdict in summary.verdict.by_place():
        if verdict.day is not None:
            yield notice("limit", place=place, limit=verdict.governs, day=verdict.day)
        for name, exceeded in verdict.also_exceeded.items():
            yield notice("limit", place=place, limit=name, day=exceeded.limit_day)
        for name, judged in verdict.limits.items():
            if judged.turns_on_length:
                finite, endless = judged.used, (judged.endless_peak or 0) / judged.allowed
                yield notice(
                    "limit_by_length", place=place, limit=name, finite=finite, endless=endless
                )
    for place, limit, column in limits_of(case) if finished else ():
        peak = summary.peaks.get(column)
        if peak is None or peak.max is None:
            yield notice("not_judged", place=place, limit=limit)


def _of_digging(summary: Summary) -> Iterator[Notice]:
    """The verdict itself has the particulars."""
    if digging := summary.verdict.digging:
        if not digging.is_cleared:
            yield notice("not_cleared", day=digging.planned_day)
        return
    for section, verdict in summary.verdict.walls.items():
        if verdict.ready_day is None:
            yield notice("wall_not_ready", section=section)


def _of_safety(summary: Summary) -> Iterator[Notice]:
    for safety in summary.safety:
        if safety.factor < _LOW_FACTOR:
            soil = {"variant": "unfrozen"} if safety.spares_frozen_ground else {}
            place = {"x": safety.x_m, "y": safety.y_m}
            yield notice("low_safety", factor=safety.factor, day=safety.day, **place, **soil)
    first_days = {soil: each.day for each in reversed(summary.safety) for soil in each.elastic}
    for (material, phase), day in first_days.items():
        yield notice("safety_elastic", material=material, phase=phase, day=day)


def _of_struts(case: Case, summary: Summary) -> Iterator[Notice]:
    for strut in case.struts if case.mechanical else ():
        force = summary.peaks[f"{strut.name}.force_kN"]
        least, day = (force.max, force.max_day) if strut.anchor else (force.min, force.min_day)
        # One without a preload starts at nothing, and is idle only if it stays there.
        if least == 0 and (strut.preload or not force.extreme):
            yield notice("strut_slack", strut=strut.name, day=day)


def _of_structure(structure: Structure, summary: Summary) -> Iterator[Notice]:
    name = structure.name
    bond = summary.peaks.get(f"{name}.adfreeze_max", Peak())
    if bond.max and bond.max >= 1 and structure.contact:
        yield notice("adfreeze", variant="with_contact", structure=name, day=bond.max_day)
    elif bond.max and bond.max >= 1:
        yield notice("adfreeze", structure=name, used=bond.max)
    pressure = summary.peaks.get(f"{name}.pressure_max_kPa", Peak())
    size, length = pressure.element_size_m, pressure.averaged_over_m
    if size and length and size > length / _FEWEST_FACES:
        wanted = length / ADVISED_FACES
        yield notice("coarse_contact", structure=name, size=size, length=length, wanted=wanted)


def _of_cracking(case: Case, structure: Structure, summary: Summary) -> Iterator[Notice]:
    material, name = case.materials[structure.material], structure.name
    if not (case.mechanical and isinstance(material, Solid) and material.tensile_strength):
        return
    total, change = f"{name}.total_tension_max_kPa", f"{name}.tension_max_kPa"
    column = total if total in summary.peaks else change
    peak, strength = summary.peaks[column], material.tensile_strength / 1e3
    if (peak.max or 0) <= strength:
        return
    before = summary.initial.get(column) or 0
    yield notice(
        "cracks",
        structure=name,
        tension=peak.max,
        day=peak.max_day,
        strength=strength,
        **({"variant": "already", "before": before} if before > strength else {}),
    )


def _of_wall(name: str, wall: Wall, finished: bool) -> Iterator[Notice]:
    if finished and wall.closed_day is None and wall.open_at:
        x, y = wall.open_at[len(wall.open_at) // 2]
        yield notice("wall_open", pipes=name, count=len(wall.open_at), x=x, y=y)
    if wall.reopened_at:
        x, y = wall.reopened_at
        until = wall.closed_again_day
        spell = {} if until is None else {"variant": "for_a_while", "until": until}
        yield notice("wall_reopened", pipes=name, day=wall.reopened_day, x=x, y=y, **spell)


def _of_sealed_core(case: Case, summary: Summary) -> Iterator[Notice]:
    core = summary.sealed_core
    if core is None:
        return
    sealed_area = summary.peaks["sealed_area_m2"].max or 0.0
    frozen_area = summary.peaks["frozen_area_m2"].max or 0.0
    if sealed_area > NOTABLE_CORE_SHARE * frozen_area:
        yield notice(
            "sealed_core",
            day=core.day,
            area=core.area_m2,
            low=core.lowest_pressure_kPa,
            high=core.highest_pressure_kPa,
            **_relief(case, core),
        )


def _relief(case: Case, core: SealedCore) -> dict[str, str | float]:
    openings = [drain.open / DAY for drain in case.drains]
    # The last step that ends with the core sealed is that which ends as the pipe opens.
    relieved = [day for day in openings if math.isclose(day, core.first_spell_until_day or -1)]
    if not relieved:
        return {"variant": "despite_drains"} if openings else {}
    if core.again_day is None or core.last_day is None:
        return {"variant": "until_drained", "until": relieved[0]}
    again = {"again": core.again_day, "last": core.last_day}
    return {"variant": "drained_and_again", "until": relieved[0], **again}
