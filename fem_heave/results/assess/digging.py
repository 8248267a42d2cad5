"""The site's one verdict on excavation, from the verdicts on its openings."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fem_heave.results.assess.opening_verdict import OpeningJudge
from fem_heave.results.assess.spells import rounded_up
from fem_heave.results.assess.verdict import History
from fem_heave.results.assess.wall_verdict import (
    OF_HEAT,
    behind_opening,
    limits_on_line,
    on_own_line,
)
from fem_heave.results.measure.recorder import Recorder
from fem_heave.results.summary import OBSTACLES, Digging, OpeningVerdict, WallVerdict


def digging_verdicts(
    recorder: Recorder, history: History
) -> tuple[Digging | None, dict[str, WallVerdict]]:
    """That of the site, and that of each section. `history` has every step of the heat."""
    case, openings = recorder.case, recorder.digging.openings
    behind = {section.name: opening for opening in openings for section in opening.lines}
    sections = [each for each in case.sections if each.allowable]
    lines = {
        each.name: limits_on_line(
            each, behind.get(each.name), history, recorder.safety, case.analysis.duration
        )
        for each in sections
    }
    if not openings:
        return None, {each.name: on_own_line(each, lines[each.name], history) for each in sections}
    judges = [OpeningJudge(recorder, number, history, lines) for number in range(len(openings))]
    digging = _of_site(recorder, judges)
    return digging, {
        name: behind_opening(limits, digging, behind[name].name) for name, limits in lines.items()
    }


def _of_site(recorder: Recorder, judges: list[OpeningJudge]) -> Digging:
    findings = [each for judge in judges for each in judge.findings()]
    findings.sort(key=lambda each: OBSTACLES.index(each.values["obstacle"]))
    verdicts = {judge.opening.name: judge.verdict() for judge in judges}
    planned_day, may_dig_day = _start_of_works(list(verdicts.values()))
    _, weakest = min((judge.weakest() for judge in judges), key=lambda each: each[0])
    return Digging(
        is_cleared=not findings,
        may_dig_day=may_dig_day,
        planned_day=planned_day,
        obstacles=list(dict.fromkeys(each.values["obstacle"] for each in findings)),
        findings=findings,
        weakest=weakest,
        unchecked=list(_unchecked(recorder, judges)),
        openings=verdicts,
        **_inflows(recorder, judges),
    )


def _start_of_works(verdicts: list[OpeningVerdict]) -> tuple[float, float | None]:
    """The planned day of the first opening that waits for a wall, and the earliest day for it.

    The later openings keep their intervals after it, so the one with the least slack decides.
    """
    waiting = [each for each in verdicts if each.may_dig_day != 0] or verdicts
    planned = waiting[0].needed_days[0]
    days = [each.may_dig_day for each in waiting if each.may_dig_day is not None]
    if len(days) < len(waiting):
        return planned, None
    intervals = [each.needed_days[0] - planned for each in waiting]
    return planned, rounded_up(float(np.subtract(days, intervals).max()), planned)


def _inflows(recorder: Recorder, judges: list[OpeningJudge]) -> dict[str, Any]:
    """Summed over the excavations, each at its greatest; by their keys in the summary."""
    case = recorder.case
    if not all(soil.permeability for soil in case.soils.values()):
        return {}
    greatest: dict[int, OpeningJudge] = {}
    for judge in sorted(judges, key=lambda each: each.inflow):
        greatest[id(judge.opening.excavation)] = judge
    inflows = {
        "inflow_m3_per_d_per_m": sum(each.inflow / each.metres for each in greatest.values())
    }
    whole = sum(each.inflow for each in greatest.values())
    return inflows | ({"inflow_m3_per_d": whole} if case.axisymmetric else {})


def _unchecked(recorder: Recorder, judges: list[OpeningJudge]) -> Iterator[str]:
    """What the run cannot judge, or has no limit for. None of it prevents the excavation."""
    case = recorder.case
    if not case.mechanical:
        yield "core_pressure"
    if any(
        not (case.mechanical and case.structures[number].interface)
        for number in recorder.digging.bonded_structures(recorder.extremes.most_frozen)
    ):
        yield "bond"
    if not any(judge.needs_wall for judge in judges):
        yield "wall"
    for limit in (*OF_HEAT, "factor"):
        if any(judge.needs_wall and not judge.opening.stated(limit) for judge in judges):
            yield limit
    unfrozen = [judge for judge in judges if judge.has_unfrozen_face]
    if any(not judge.opening.stated("factor") for judge in unfrozen):
        yield "unfrozen_face"
    if not case.is_plan and any("uplift" not in judge.limits for judge in unfrozen):
        yield "uplift"
