"""`run --accuracy`: one more run for each thing that can be refined, and a band for each figure."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from fem_heave.batch.pool import Pool
from fem_heave.batch.result import FailedRun, RunResult
from fem_heave.case import Case
from fem_heave.report.verdict.headlines import headlines
from fem_heave.results import open_results
from fem_heave.results.assess.bands import band_warnings, figure_of, wall_figures
from fem_heave.results.figures import Figure
from fem_heave.results.store.folder import Folder
from fem_heave.results.store.names import SUMMARY
from fem_heave.results.store.reader import summary_of
from fem_heave.results.summary import Band, Notice, Summary
from fem_heave.results.warnings.harm import by_harm
from fem_heave.results.warnings.notices import notice
from fem_heave.studies.convergence.aspects import DOMAIN, MESH, TIME, Aspect
from fem_heave.studies.convergence.plan import obstacle, refined
from fem_heave.studies.convergence.richardson import error_from_two, least_error

# How many times finer each run is. Longer steps tell as much as shorter ones, and cost less.
_FACTORS = {MESH: 1.5, TIME: 0.5, DOMAIN: 2.0}
_MOST_STEP_SCALE = 4  # as in a case file
_OWN_WARNINGS = ("limit_in_band", "accuracy_untested", "accuracy_failed", "accuracy_short")


def add_accuracy(case: Case, folder: Path, progress: Callable[[float], None] | None = None) -> None:
    """To the summary of the case's finished run."""
    factors = accuracy_factors(case)
    with Pool(case) as pool:
        runs = pool.run([refined(case, *each) for each in factors.items()], progress)
    with Folder(folder) as locked:
        summary = with_bands(summary_of(open_results(folder)), factors, runs)
        locked.write(SUMMARY, json.dumps(summary.to_json(), indent=1, allow_nan=False) + "\n")


def accuracy_factors(case: Case) -> dict[Aspect, float]:
    return {each: _factor(case, each) for each in _FACTORS if not obstacle(case, each)}


def _factor(case: Case, aspect: Aspect) -> float:
    factor = _FACTORS[aspect]
    is_too_long = aspect is TIME and case.analysis.step_scale / factor > _MOST_STEP_SCALE
    return 1 / factor if is_too_long else factor


def with_bands(summary: Summary, factors: dict[Aspect, float], runs: list[RunResult]) -> Summary:
    """There is a run for each of `factors`."""
    figures = [each.figure for each in headlines(summary)]
    for _, verdict in summary.verdict.by_place():
        figures += map(figure_of, verdict.limits.values())
    figures += [Figure(figure) for *_, figure in wall_figures(summary)]
    others = dict(zip(factors, runs, strict=True))
    bands = {figure.name: _band(figure, summary, factors, others) for figure in figures}
    summary = summary.model_copy(update={"accuracy": bands})
    warnings = [each for each in summary.warnings if each.code not in _OWN_WARNINGS]
    warnings += [*band_warnings(summary), *_gaps(others)]
    return summary.model_copy(update={"warnings": by_harm(warnings)})


def _band(
    figure: Figure, summary: Summary, factors: dict[Aspect, float], runs: dict[Aspect, RunResult]
) -> Band:
    given = figure.size(summary)
    others = {
        aspect: np.nan if isinstance(run, FailedRun) else figure.size(run.summary)
        for aspect, run in runs.items()
    }
    errors = {
        aspect.name: error_from_two(given, other, factors[aspect])
        for aspect, other in others.items()
    }
    return Band(
        error=sum(errors.values()) + least_error(given),
        mostly_from=max(errors, key=errors.__getitem__, default=None),
        others={aspect.name: value for aspect, value in others.items()},
    )


def _gaps(runs: dict[Aspect, RunResult]) -> Iterator[Notice]:
    for aspect in _FACTORS:
        if aspect not in runs:
            yield notice("accuracy_untested", aspect=aspect.words)
        elif isinstance(run := runs[aspect], FailedRun):
            yield notice("accuracy_failed", aspect=aspect.words, reason=run.reason)
        elif any(each.code == "not_converged" for each in run.summary.warnings):
            yield notice("accuracy_short", aspect=aspect.words)
