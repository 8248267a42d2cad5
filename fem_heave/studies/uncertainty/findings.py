"""What the samples show: the chance of exceeding each limit, and each figure's distribution."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fem_heave.arrays import Array
from fem_heave.batch.headlines import counts_either_way
from fem_heave.batch.milestones import milestones
from fem_heave.case import Case
from fem_heave.report.blocks import Picture
from fem_heave.report.charts import Chart
from fem_heave.report.words import number, percent
from fem_heave.studies.figures import KeyFigure, shown
from fem_heave.studies.plan import (
    Findings,
    StudyRun,
    changes_sides,
    limit_names,
    values_of,
    wall_limit_names,
)
from fem_heave.studies.plots import open_wall_note
from fem_heave.studies.schema import Uncertainty
from fem_heave.studies.uncertainty.days import add_days, planned_day
from fem_heave.studies.uncertainty.ranking import add_ranking
from fem_heave.studies.uncertainty.statistics import chance_interval, percentiles

_PERCENTILES = (5, 10, 50, 90, 95)
# From 59 runs on, the highest lies beyond the 95th percentile with 95 % confidence (Wilks).
_ENOUGH_FOR_TAILS = 60
_LIMITS_HEADER = (
    *("Limit", "Exceeded in", "Chance of staying within"),
    *("Chance of exceeding", "Its 95% interval"),
)


def conclude(
    study: Uncertainty, case: Case, runs: list[StudyRun], figures: list[KeyFigure]
) -> Findings:
    design = "Sobol" if study.sampling == "sobol" else "Latin hypercube"
    findings = Findings(
        f"{len(runs)} {design} samples of independent inputs, with seed {study.seed}. An input's "
        "influence is its standardised rank regression coefficient: near 1 if the figure rises "
        "with it and with little else, near −1 if it falls."
    )
    findings.warnings += _about_samples(study, case, runs)
    add_days(findings, runs)
    _add_chances(findings, runs)
    _add_percentiles(findings, runs, figures)
    add_ranking(findings, runs, figures)
    return findings


def _about_samples(study: Uncertainty, case: Case, runs: list[StudyRun]) -> Iterator[str]:
    solved = sum(1 for run in runs if run.solved)
    if solved < _ENOUGH_FOR_TAILS:
        yield (
            f"With {solved} runs the 5th and 95th percentiles are rough. "
            f"Use {_ENOUGH_FOR_TAILS} samples or more."
        )
    if solved < len(runs):
        yield "The percentiles leave out the failed runs, which may well be the extreme ones."
    if study.deviation and case.symmetry_sides:
        yield "Pipes beyond a symmetry edge stray as mirror images of the modelled ones."


def _add_chances(findings: Findings, runs: list[StudyRun]) -> None:
    exceeded_by_run = [
        {name for name, limit in run.limits.items() if limit.used >= 1}
        | {name for name, is_met in run.wall_limits.items() if not is_met}
        for run in runs
        if run.solved
    ]
    solved = len(exceeded_by_run)
    of_walls = wall_limit_names(runs)
    names = limit_names(runs) + of_walls
    counts = {name: sum(name in each for each in exceeded_by_run) for name in names}
    if len(counts) > 1:
        counts["any limit"] = sum(1 for each in exceeded_by_run if each)

    findings.numbers["limits"], rows = {}, []
    for name, count in counts.items():
        chance = count / solved
        low, high = chance_interval(count, len(runs) - solved, len(runs))
        findings.numbers["limits"][name] = {
            "exceeded_in": count,
            "chance_exceeded": chance,
            "interval": [low, high],
        }
        interval = f"{percent(low)} to {percent(high)}"
        rows.append([name, f"{count} of {solved}", percent(1 - chance), percent(chance), interval])
        missing = "not meeting" if name in of_walls else "exceeding"
        findings.conclusions.append(
            f"Chance of {missing} {name}: {percent(chance)} "
            f"({count} of {solved} runs; {interval} with 95% confidence)."
        )
    findings.add_table("Limits", _LIMITS_HEADER, rows)


def _add_percentiles(findings: Findings, runs: list[StudyRun], figures: list[KeyFigure]) -> None:
    findings.numbers["percentiles"], rows, pictures = {}, [], []
    for figure in figures:
        values = values_of(figure, runs)
        values = np.sort(values[~np.isnan(values)])
        found, label = _percentiles(values), figure.label
        numbers: dict[str, Any] = found | {"runs": len(values)}
        findings.numbers["percentiles"][figure.name] = numbers
        rows.append([label, *map(shown, found.values()), str(len(values))])
        # With its sign, such a figure has its worst values at both ends, and a median near zero.
        if in_size := changes_sides(figure, values):
            values = np.sort(np.abs(values))
            found, label = _percentiles(values), f"{label}, in size, of either sign"
            numbers["size"] = found
            rows.append([label, *map(shown, found.values()), str(len(values))])
        findings.conclusions.append(_sentence(figure, label, found, values, len(runs)))
        if np.isfinite(values).any():
            pictures.append(_distribution(figure, values, runs, in_size))
    header = ["Figure", *(f"{rank}%" for rank in _PERCENTILES), "Runs"]
    findings.add_pictures("Distributions", pictures)
    findings.add_table("Percentiles", header, rows)


def _percentiles(values: Array) -> dict[str, float]:
    found = percentiles(values, np.array(_PERCENTILES) / 100)
    return {f"p{rank}": value for rank, value in zip(_PERCENTILES, found, strict=True)}


def _sentence(
    figure: KeyFigure, label: str, found: dict[str, float], values: Array, runs: int
) -> str:
    low, median, high = (shown(found[name]) for name in ("p5", "p50", "p95"))
    sentence = f"{label}: median {median}; 5% to 95%: {low} to {high}"
    if len(values) < runs:
        sentence += f", of the {len(values)} runs that have it"
    # Even when they are too few to show in a percentile.
    if open_walls := np.isinf(values).sum():
        sentence += f"; it {figure.never} in {open_walls} of the runs"
    return sentence + "."


def _distribution(
    figure: KeyFigure, ordered: Array, runs: list[StudyRun], in_size: bool
) -> Picture:
    chart = Chart(figure.title + ", in size" * in_size, figure.unit, "Runs at or below (%)")
    # A staircase, with a step at each run.
    shares = np.linspace(0, 100, len(ordered) + 1)
    chart.line(np.repeat(ordered, 2), np.repeat(shares, 2)[1:-1], "")
    chart.axes.set_ylim(-2, 102)
    chart.axes.margins(x=0.05)
    if (allowed := allowed_value(figure, runs, in_size)) is not None:
        chart.level(allowed, "limit", f"Allowable {number(allowed)} {figure.unit}", upright=True)
    summaries = [run.summary for run in runs if run.summary]
    for milestone in milestones(summaries):
        if milestone.name == figure.name and (day := planned_day(milestone, summaries)):
            chart.level(day, "limit", f"Digging is planned for day {number(day, 6)}", upright=True)
    return chart.picture(open_wall_note(figure, ordered))


def allowed_value(figure: KeyFigure, runs: list[StudyRun], in_size: bool = False) -> float | None:
    """The limit on this very figure, if it is the same in every run."""
    allowed = {
        limit.allowed if in_size else limit.sign * limit.allowed
        for run in runs
        for limit in run.limits.values()
        if limit.column == figure.column
        and figure.statistic in ("peak", "max" if limit.sign > 0 else "min")
        and (not in_size or counts_either_way(limit.column))
    }
    return allowed.pop() if len(allowed) == 1 else None
