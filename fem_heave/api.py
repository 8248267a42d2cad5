"""`run`, which joins the analysis to its report."""

import os
from collections.abc import Callable
from pathlib import Path

from fem_heave.analysis.run import run_case
from fem_heave.case import Case, load_case
from fem_heave.results import Results, open_results


def run(
    case: Case | str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    report: bool = True,
    resume: bool = False,
    overwrite: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Results:
    """Solve a case, or the case file at a path, and write its results into `folder`.

    A folder that already holds results is refused, unless they are to be resumed or overwritten. `progress` is
    called with the share of the duration that is done. Raises `InputError` for a mistake in the input, and
    `SolverError` if the analysis cannot go on; the results so far can then be opened with `open_results`.
    """
    loaded = case if isinstance(case, Case) else load_case(case)
    run_case(loaded, Path(folder), resume=resume, overwrite=overwrite, progress=progress)
    return open_results(folder)
