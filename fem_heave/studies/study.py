"""From a study file to its table and report."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, PackageLoader

from fem_heave import drawing
from fem_heave._version import __version__
from fem_heave.batch.output_folder import OutputFolder
from fem_heave.batch.pool import Pool
from fem_heave.batch.spreadsheet import as_csv
from fem_heave.case.limits import CASE_FILE_BYTES
from fem_heave.errors import SolverError
from fem_heave.readers.text import read_text
from fem_heave.report.page import environment
from fem_heave.results.store.folder import Folder
from fem_heave.results.summary import plain
from fem_heave.studies.figures import KeyFigure, headline_figures
from fem_heave.studies.output import cautions
from fem_heave.studies.output.table import Row, add_list_of_runs, rows_of
from fem_heave.studies.plan import StudyRun
from fem_heave.studies.prepare import prepare
from fem_heave.studies.schema import load_study

TABLE = "study.csv"
FIGURES = "study.json"
REPORT = "report.html"
_OUTPUTS = TABLE, FIGURES, REPORT


@dataclass(frozen=True)
class StudyResult:
    """What `study.json` holds."""

    title: str
    kind: str
    version: str
    conclusions: list[str]
    findings: dict[str, Any]
    warnings: list[str]
    failures: list[str]
    resumed: int  # how many runs were found in the folder
    runs: list[Row]

    def to_json(self) -> dict[str, Any]:
        return dict(plain(asdict(self)))


def run_study(
    path: Path,
    output: Path,
    *,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> StudyResult:
    """Runs that `output` already holds are not made again."""
    file, text = load_study(path)
    study = file.study
    prepared = prepare(path, study)
    case, plan = prepared.case, prepared.plan
    sources = [(path.name, text), (study.case.name, read_text(study.case, CASE_FILE_BYTES))]

    with Folder(output) as folder:
        taken = OutputFolder(folder, "study", _OUTPUTS, prepared.input_files, overwrite)
        with Pool(
            case, taken.cache, jobs=jobs, scheduler=scheduler, profiles=plan.needs_profiles
        ) as pool:
            taken.remove_other_work()
            # If this study is stopped, no report of an earlier one may pass for its own.
            folder.remove(*_OUTPUTS)
            results = pool.run([variation.overrides for variation in plan.variations], progress)
        pairs = zip(plan.variations, results, strict=True)
        runs = [StudyRun(number, *pair) for number, pair in enumerate(pairs, 1)]

        summaries = [run.summary for run in runs if run.summary]
        headlines = headline_figures(summaries)
        figures = [KeyFigure(name) for name in dict.fromkeys(study.figures or ())] or headlines
        rows = rows_of(runs, list(dict.fromkeys(figures + headlines)))
        folder.write(TABLE, as_csv([rows[0], *(row.values() for row in rows)]))
        failures = cautions.failures(runs, TABLE)
        if not summaries:
            raise SolverError("\n".join([f"{path}: every run failed.", *failures]))

        with drawing.style():
            findings = plan.conclude(runs, figures)
        findings.warnings += cautions.overlooked_peaks(runs, figures)
        findings.warnings += cautions.of_runs(runs, plan.unusual_on_purpose)
        add_list_of_runs(findings, runs, figures)
        result = StudyResult(
            title=file.title or path.stem,
            kind=study.kind,
            version=__version__,
            conclusions=findings.conclusions,
            findings=findings.numbers,
            warnings=findings.warnings,
            failures=failures,
            resumed=pool.resumed,
            runs=rows,
        )
        subtitle = f"{len(runs)} runs of {study.case.name}. {case.title}"
        folder.write(FIGURES, json.dumps(result.to_json(), indent=2, allow_nan=False))
        page = _page(
            title=result.title,
            subtitle=subtitle,
            findings=findings,
            failures=failures,
            sources=sources,
        )
        folder.write(REPORT, page)
    return result


def _page(**content: Any) -> str:
    """The report, as one page that needs no other file."""
    loader = ChoiceLoader([PackageLoader("fem_heave.studies"), PackageLoader("fem_heave.report")])
    return environment().overlay(loader=loader).get_template("study.html").render(content)
