"""`study`: many runs of one case."""

from pathlib import Path
from typing import Annotated

import typer

from fem_heave.cli.common import print_json, warn
from fem_heave.cli.options import JobsOption, JsonOption, OverwriteOption, SchedulerOption
from fem_heave.cli.run import progress_bar
from fem_heave.errors import SolverError

_FILE = typer.Argument(metavar="STUDY", help="The study file.", show_default=False)
_OUTPUT = "The results folder. Default: STUDY-results."


def study(
    file: Annotated[Path, _FILE],
    output: Annotated[Path | None, typer.Option("--output", "-o", help=_OUTPUT)] = None,
    overwrite: OverwriteOption = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run variations of a case: sweeps, β, reinforcement, convergence, uncertainty.

    Give the same command again to resume: finished runs are not repeated.
    """
    from fem_heave.studies.study import REPORT, TABLE, run_study

    folder = output or Path(f"{file.stem}-results")
    with progress_bar("Running", shown=True) as progress:
        result = run_study(
            file, folder, overwrite=overwrite, jobs=jobs, scheduler=scheduler, progress=progress
        )
    if as_json:
        print_json(result.to_json())
    else:
        resumed = f", {result.resumed} of them from before" if result.resumed else ""
        typer.echo(f"{result.title}: {len(result.runs)} runs{resumed}")
        typer.echo("".join(f"  {conclusion}\n" for conclusion in result.conclusions))
        typer.echo(f"Results are in {folder}. Open {REPORT}, or {TABLE} in a spreadsheet.")
    warn(*result.warnings)
    if result.failures:
        raise SolverError("\n".join(result.failures))
