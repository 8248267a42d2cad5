"""`run`: the main job."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from fem_heave.cli.common import load_with_overrides, print_json, warn
from fem_heave.cli.options import CaseArgument, JsonOption, LangOption, SetOption


def run(
    case: CaseArgument,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The results folder. Default: CASE-results."),
    ] = None,
    overrides: SetOption = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")] = False,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Do not write report.html.")
    ] = False,
    lang: LangOption = "en",
    resume: Annotated[
        bool, typer.Option("--resume", help="Continue a stopped run, or lengthen one.")
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace earlier results in the folder.")
    ] = False,
    accuracy: Annotated[
        bool, typer.Option("--accuracy", help="Estimate each figure's error, by three more runs.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Solve a case and write its results."""
    loaded = load_with_overrides(case, overrides)
    if not loaded.mesh.file and not resume:
        from fem_heave.mesh.generated.gmsh_process import start_ahead

        start_ahead(loaded)
    from fem_heave import api
    from fem_heave.results import open_results
    from fem_heave.results.store.reader import summary_of

    folder = output or Path(f"{case.stem}-results")
    with progress_bar("Solving", shown=not quiet) as progress:
        results = api.run(
            loaded,
            folder,
            report=not no_report,
            lang=lang,
            resume=resume,
            overwrite=overwrite,
            progress=progress,
            warn=warn,
        )
    if accuracy:
        from fem_heave.studies.convergence.accuracy import add_accuracy

        with progress_bar("Estimating errors", shown=not quiet) as progress:
            add_accuracy(loaded, folder, progress)
        results = open_results(folder)
        if not no_report:
            api.try_report(folder, lang, warn)
    summary = summary_of(results)
    if as_json:
        print_json(results.summary)
    elif not quiet:
        from fem_heave.cli.headlines import headlines

        typer.echo("\n".join(headlines(summary)))
        page = "report.html, or " if (folder / "report.html").exists() else ""
        typer.echo(f"\nResults are in {folder}. Open {page}fields.pvd in ParaView.")
    warn(*(each.message for each in summary.warnings))


@contextmanager
def progress_bar(task: str, shown: bool) -> Iterator[Callable[[float], None] | None]:
    """Gives a function that takes the share done. The bar is on standard error, and only in a terminal."""
    if not shown or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns()[:3], TimeElapsedColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        row = bar.add_task("Preparing", total=None)
        yield lambda done: bar.update(row, description=task, completed=done, total=1.0)
