"""`run`, which joins the analysis to its report."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path

from fem_heave.analysis.run import run_case
from fem_heave.case import Case, load_case
from fem_heave.errors import FemHeaveError, SolverError
from fem_heave.report.words import Words
from fem_heave.results import Results, open_results
from fem_heave.results.store.names import SUMMARY


def run(
    case: Case | str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    report: bool = True,
    lang: str = "en",
    resume: bool = False,
    overwrite: bool = False,
    progress: Callable[[float], None] | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> Results:
    """Solve a case, or the case file at a path, and write its results into `folder`.

    A folder that already holds results is refused, unless they are to be resumed or overwritten. `progress` is
    called with the share of the duration that is done. Raises `InputError` for a mistake in the input, and
    `SolverError` if the analysis cannot go on; the results so far can then be opened with `open_results`.

    The report is in the language `lang`, "en" or "ja". If it cannot be written, `warn` is told and the run stands.
    """
    loaded = case if isinstance(case, Case) else load_case(case)
    path = Path(folder)
    Words(lang)  # refuses an unknown language now, rather than after the run
    try:
        run_case(loaded, path, resume=resume, overwrite=overwrite, progress=progress)
    except SolverError:
        if report and (path / SUMMARY).exists():
            try_report(path, lang, warn)
        raise
    if report:
        try_report(path, lang, warn)
    return open_results(path)


def try_report(path: Path, lang: str, warn: Callable[[str], None]) -> None:
    try:
        from fem_heave.report.write import write_report

        write_report(path, lang)
    except Exception as error:
        # Whatever went wrong, the results are whole and must not be lost with it.
        cause = str(error) if isinstance(error, FemHeaveError) else repr(error)
        warn(
            f"{path}: the results are kept, but the report was not written: {cause} Try: fem-heave report {path}"
        )
