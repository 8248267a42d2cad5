"""`calibrate`: back-analysis."""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fem_heave.cli.common import load_with_overrides, print_json, warn
from fem_heave.cli.options import (
    CaseArgument,
    JobsOption,
    JsonOption,
    OverwriteOption,
    SchedulerOption,
    SetOption,
)

if TYPE_CHECKING:
    from fem_heave.case import Case

_FIT = 'A constant to fit, like beta or "sigma0=1..10 kPa". Leave it out to list them.'
_UNTIL = 'Hold back readings after a date, or a time like "20 d".'
_OUTPUT = "The folder to write. Default: CASE-calibration."

FitOption = Annotated[list[str] | None, typer.Option("--fit", metavar="KEY[=LOW..HIGH]", help=_FIT)]


def calibrate(
    case: CaseArgument,
    fit: FitOption = None,
    until: Annotated[str | None, typer.Option("--until", help=_UNTIL)] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help=_OUTPUT)] = None,
    overwrite: OverwriteOption = False,
    overrides: SetOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fit constants to the readings so far, and forecast the rest of the job."""
    loaded = load_with_overrides(case, overrides)
    from rich.console import Console

    from fem_heave.calibration import back_analysis, files
    from fem_heave.calibration.parameters import choose_parameters
    from fem_heave.cli.forecast import paragraphs
    from fem_heave.results.store.folder import Folder

    parameters = choose_parameters(loaded, fit or ())
    last_day = _last_day(loaded, until)
    path = output or Path(f"{case.stem}-calibration")
    with Folder(path) as locked, Console(stderr=True).status("Preparing") as status:
        folder = files.CalibrationFolder(locked, loaded, overwrite)
        found = back_analysis.calibrate(
            loaded,
            parameters,
            until=last_day,
            cache=folder.cache,
            jobs=jobs,
            scheduler=scheduler,
            on_progress=lambda runs: status.update(f"Fitting: {runs} runs so far"),
        )
        folder.write(found)
    if as_json:
        print_json(files.as_json(found))
    else:
        for paragraph in paragraphs(found):
            typer.echo(paragraph + "\n")
        beside = f"{files.PICTURE}, {files.TABLE} and {files.DAYS}"
        typer.echo(f"The updated case is {path / files.CASE}. Beside it: {beside}.")
    warn(*found.warnings)


def _last_day(case: "Case", until: str | None) -> float:
    from fem_heave.case.site.monitoring import seconds_from
    from fem_heave.units import DAY

    if until is None:
        return math.inf
    try:
        seconds = seconds_from(case.analysis.start, until)
    except ValueError as mistake:
        raise case.refusal(f"--until: {mistake}") from None
    # A date takes in the whole of that day, and a time any reading made at it.
    is_date = re.fullmatch(r"\d{4}-\d\d-\d\d", until.strip())
    return (seconds + (DAY - 1 if is_date else 1e-3)) / DAY
