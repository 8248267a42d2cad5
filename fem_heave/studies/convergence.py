"""Convergence: how far each figure is from that of a finer mesh, shorter steps and a larger domain."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from fem_heave.analysis.clock import output_times
from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.studies.charts import Chart, Line, Panel
from fem_heave.studies.figures import Figure
from fem_heave.studies.plan import Findings, Listing, Mistake, Plan, Run, Variation, shown, values_of
from fem_heave.studies.richardson import Estimate, estimate
from fem_heave.studies.schema import ASPECTS, Convergence
from fem_heave.studies.widening import far_sides, widened

_RATIOS = {"mesh": 1.5, "time": 2.0, "domain": 1.5}
_WORDS = {"mesh": "element size", "time": "time step", "domain": "domain size"}
# What must grow from run to run, by at least this factor, for the refinement to have been real.
_LEAST_GROWTH = 1.15


def plan(study: Convergence, case: Case) -> Plan:
    barred = {}
    if case.mesh.file:
        barred = dict.fromkeys(("mesh", "domain"), "the case brings its own mesh")
    elif not far_sides(case):
        barred["domain"] = "every edge is a surface or a mirror, has a condition of its own, or cuts a shape"
    for aspect in study.refine or ():
        if aspect in barred:
            raise Mistake(f'study.refine: the {_WORDS[aspect]} cannot be changed: {barred[aspect]}. Remove "{aspect}".')
    aspects = [aspect for aspect in ASPECTS if aspect in (study.refine or ASPECTS) and aspect not in barred]
    variations = [Variation("as given", {"refined": "nothing", "factor": 1.0}, {})]
    variations += [
        Variation(f"{aspect} × {factor:g}", {"refined": aspect, "factor": factor}, _refined(case, aspect, factor))
        for aspect in aspects
        for factor in (_RATIOS[aspect], _RATIOS[aspect] ** 2)
    ]
    untested = [] if study.refine else [f"The {_WORDS[each]} was not tested: {why}." for each, why in barred.items()]
    return Plan(variations, partial(_conclude, case, aspects, untested))


def _refined(case: Case, aspect: str, factor: float) -> dict[str, Any]:
    if aspect == "domain":
        return widened(case, factor)
    if aspect == "mesh":
        assert case.mesh.size
        return {"mesh.size": case.mesh.size / factor}
    # Steps that the output times cut short would otherwise stay as they are, and show no error.
    longest = min(case.analysis.max_step or np.inf, output_times(case)[0])
    return {"analysis.step_scale": case.analysis.step_scale / factor, "analysis.max_step": f"{longest / factor!r} s"}


def _took_effect(aspect: str, runs: list[Run]) -> bool:
    if aspect == "domain" or any(run.member.failure for run in runs):
        return True
    summaries = [run.member.summary for run in runs]
    counts = np.array([each["steps"] if aspect == "time" else each["mesh"]["elements"] for each in summaries])
    return bool(counts[2] > counts[1] > counts[0] and counts[2] >= _LEAST_GROWTH * counts[0])


def _conclude(case: Case, aspects: list[str], untested: list[str], runs: list[Run], figures: list[Figure]) -> Findings:
    findings = Findings(_method(case, aspects), warnings=list(untested))
    series = {aspect: [runs[0], *runs[2 * number + 1 : 2 * number + 3]] for number, aspect in enumerate(aspects)}
    idle = [aspect for aspect in aspects if not _took_effect(aspect, series[aspect])]
    findings.warnings += [
        f"The {_WORDS[aspect]} hardly changed, because "
        f"{'the points of a schedule set' if aspect == 'time' else 'pipes and linings set'} it. Its error is not known."
        for aspect in idle
    ]
    rows, panels = [], []
    for figure in figures:
        given = figure.of(runs[0].member)
        values = {aspect: values_of(figure, series[aspect]) for aspect in aspects}
        found = {
            aspect: Estimate("unknown") if aspect in idle else estimate(values[aspect], _RATIOS[aspect])
            for aspect in aspects
        }
        errors = [each.error for each in found.values() if each.error is not None]
        total = sum(errors) if len(errors) == len(found) else None
        details = {aspect: {"values": values[aspect], **asdict(found[aspect])} for aspect in aspects}
        findings.figures[figure.name] = {"value": given, "error": total, **details}
        findings.conclusions.append(f"{figure.label}: {_sentence(given, total, found, values)}.")
        for aspect, each in found.items():
            numbers = [*values[aspect], each.extrapolated, each.order, each.error]
            rows.append([figure.label, _WORDS[aspect], *map(shown, numbers), each.trend])
        lines = [Line(_WORDS[aspect].capitalize(), np.arange(3.0), values[aspect]) for aspect in aspects]
        panels.append(Panel("", figure.label, lines, names=["As given", "Refined once", "Refined twice"]))
    header = ["Figure", "Refined", "As given", "Once", "Twice", "Extrapolated", "Order", "Error as given", "Trend"]
    findings.listings.append(Listing("Errors", header, rows))
    findings.charts.append(Chart("As the model is refined", panels))
    return findings


def _sentence(given: float, total: float | None, found: dict[str, Estimate], values: dict[str, Array]) -> str:
    if not np.isfinite(given):
        return f"{shown(given)} in the case as given" if np.isinf(given) else "the case as given has no such figure"
    if total is None:
        reasons = [
            f"it moves to {shown(values[aspect][-1])} and has not settled in {_WORDS[aspect]}"
            if each.trend == "not converging"
            else f"the runs do not tell the effect of {_WORDS[aspect]}"
            for aspect, each in found.items()
            if each.error is None
        ]
        return f"{shown(given)}, with no error estimate: {'; '.join(reasons)}"
    share = f" ({total / abs(given):.1%})" if given else ""
    largest = max(found, key=lambda aspect: found[aspect].error or 0)
    cause = f", most of all from the {_WORDS[largest]}" if total and len(found) > 1 else ""
    drifting = " or ".join(_WORDS[aspect] for aspect, each in found.items() if each.trend == "drifting")
    doubt = f"; rough, since it has not settled in {drifting}" if drifting else ""
    return f"{shown(given)} ± {shown(float(f'{total:.2g}'))}{share}{cause}{doubt}"


def _method(case: Case, aspects: list[str]) -> str:
    changes = {
        "mesh": "mesh.size is divided by 1.5 and 2.25",
        "time": "the time steps are divided by 2 and 4",
        "domain": f"the far edges ({', '.join(far_sides(case))}) are put 1.5 and 2.25 times as far away",
    }
    return (
        f"One thing at a time: {'; '.join(changes[aspect] for aspect in aspects)}. A figure that converges is "
        "extrapolated by Richardson's method; one that scatters or drifts is given three times its spread. The "
        "errors are those of the case as given, and are added up. They are estimates, and leave out any error in the "
        "soil's constants."
    )
