"""The error of each figure, from the runs of a convergence study."""

from dataclasses import asdict, dataclass

import numpy as np

from fem_heave.arrays import Array
from fem_heave.report.blocks import Picture
from fem_heave.report.charts import Chart
from fem_heave.report.words import number, percent
from fem_heave.studies.convergence.aspects import DOMAIN, MESH, TIME, Aspect
from fem_heave.studies.convergence.richardson import ErrorEstimate, estimate_error
from fem_heave.studies.figures import KeyFigure, shown
from fem_heave.studies.plan import Findings, StudyRun, values_of
from fem_heave.studies.plots import figure_picture

# One more than elsewhere, since the runs may differ only in the last.
_DIGITS = 4
_WHY_IDLE = {
    MESH: "The element size hardly changed, because pipes and linings set it. "
    "Its error is not known.",
    TIME: "The time step hardly changed, because the solver had to stop so often. "
    "Its error is not known, but is likely to be small.",
}
_HEADER = (
    *("Figure", "Refined", "As given", "Once", "Twice"),
    *("Extrapolated", "Order", "Error as given", "Trend"),
)


@dataclass(frozen=True)
class _Refinement:
    """One figure as one aspect is refined."""

    aspect: Aspect
    values: Array  # as given, refined once and refined twice
    estimate: ErrorEstimate


def conclude(
    method: str,
    aspects: list[Aspect],
    untested: list[str],
    runs: list[StudyRun],
    figures: list[KeyFigure],
) -> Findings:
    findings = Findings(method, warnings=list(untested))
    given, *refined = runs
    series = {each: [given, *refined[2 * n : 2 * n + 2]] for n, each in enumerate(aspects)}
    idle = [aspect for aspect in aspects if not _took_effect(aspect, series[aspect])]
    findings.warnings += [_WHY_IDLE[aspect] for aspect in idle]

    rows, pictures = [], []
    for figure in figures:
        refinements = [_refinement(figure, each, series[each], each in idle) for each in aspects]
        value, error = figure.of(given.summary), _total_error(refinements)
        findings.numbers[figure.name] = {"value": value, "error": error}
        for each in refinements:
            details = {"values": each.values, **asdict(each.estimate)}
            findings.numbers[figure.name][each.aspect.name] = details
        findings.conclusions.append(f"{figure.label}: {_sentence(figure, value, refinements)}.")
        rows += [_row(figure, each) for each in refinements]
        pictures.append(_picture(figure, refinements))
    findings.add_pictures("As the model is refined", pictures)
    findings.add_table("Errors", _HEADER, rows)
    return findings


def _took_effect(aspect: Aspect, runs: list[StudyRun]) -> bool:
    summaries = [run.summary for run in runs if run.summary]
    if aspect is DOMAIN or len(summaries) < len(runs):
        return True
    given, once, twice = (
        each.steps if aspect is TIME else each.mesh.elements for each in summaries
    )
    return given < once < twice and twice >= aspect.least_growth * given


def _refinement(figure: KeyFigure, aspect: Aspect, runs: list[StudyRun], idle: bool) -> _Refinement:
    values = values_of(figure, runs)
    estimate = ErrorEstimate("unknown") if idle else estimate_error(values, aspect.ratio)
    return _Refinement(aspect, values, estimate)


def _total_error(refinements: list[_Refinement]) -> float | None:
    errors = [each.estimate.error for each in refinements if each.estimate.error is not None]
    return sum(errors) if len(errors) == len(refinements) else None


def _sentence(figure: KeyFigure, value: float, refinements: list[_Refinement]) -> str:
    if np.isnan(value):
        return "the case as given has no such figure"
    if np.isinf(value):
        return f"{shown(value)} in the case as given"
    error = _total_error(refinements)
    if error is None:
        reasons = [_why_unknown(each) for each in refinements if each.estimate.error is None]
        return f"{shown(value)}, with no error estimate: {'; '.join(reasons)}"

    sentence = f"{shown(value)} ± {number(error, 2)}"
    if value and figure.has_true_zero:
        sentence += f" ({percent(round(error / abs(value), 3))})"
    if error and len(refinements) > 1:
        largest = max(refinements, key=lambda each: each.estimate.error or 0)
        sentence += f", most of all from the {largest.aspect.words}"
    if drifting := [each.aspect.words for each in refinements if each.estimate.trend == "drifting"]:
        sentence += f"; rough, since it has not settled in {' or '.join(drifting)}"
    return sentence


def _why_unknown(refinement: _Refinement) -> str:
    words, finest = refinement.aspect.words, refinement.values[-1]
    if refinement.estimate.trend == "not converging":
        return f"it moves to {shown(finest)} and has not settled in {words}"
    if np.isinf(refinement.values).any():
        return f"it does not come in a run with another {words}"
    return f"the runs do not tell the effect of {words}"


def _row(figure: KeyFigure, refinement: _Refinement) -> list[str]:
    estimate = refinement.estimate
    values = [shown(value, _DIGITS) for value in (*refinement.values, estimate.extrapolated)]
    order, error = number(estimate.order, 2), number(estimate.error, 2)
    return [figure.label, refinement.aspect.words, *values, order, error, estimate.trend]


def _picture(figure: KeyFigure, refinements: list[_Refinement]) -> Picture:
    chart = Chart(figure.title, "", figure.unit)
    for each in refinements:
        chart.line(np.arange(3.0), each.values, each.aspect.words.capitalize(), marked=True)
    chart.name_positions(["As given", "Refined once", "Refined twice"])
    given = refinements[0].values[:1]
    refined = [each.values[1:] for each in refinements]
    return figure_picture(figure, chart, np.concatenate([given, *refined]))
