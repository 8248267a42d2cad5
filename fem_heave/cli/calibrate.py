"""`calibrate`: back-analysis."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fem_heave.cli.common import (
    CaseArgument,
    JsonOption,
    SetOption,
    load_with_overrides,
    print_json,
    warn,
)
from fem_heave.cli.compare import aligned
from fem_heave.cli.study import JobsOption, OverwriteOption, SchedulerOption

if TYPE_CHECKING:
    from fem_heave.calibration.forecast import Score
    from fem_heave.calibration.outcome import Calibration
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
        for paragraph in _paragraphs(found):
            typer.echo(paragraph + "\n")
        beside = f"{files.PICTURE}, {files.TABLE} and {files.DAYS}"
        typer.echo(f"The updated case is {path / files.CASE}. Beside it: {beside}.")
    for warning in found.warnings:
        warn(warning)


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


def _paragraphs(found: "Calibration") -> Iterator[str]:
    from fem_heave.calibration.days import conclusive
    from fem_heave.calibration.outcome import DIGITS
    from fem_heave.report.words import number

    last_day, worth = number(found.last_day, DIGITS), number(round(found.effective_readings))
    yield (
        f"Fitted in {found.runs} runs to {number(found.readings)} readings up to day {last_day}, "
        f"which are worth about {worth} independent ones."
    )
    yield aligned(list(_parameter_rows(found)))
    yield aligned(list(_sensor_rows(found)))
    if found.results:
        yield aligned(list(_result_rows(found)))
    if found.days:
        yield aligned(list(_day_rows(found)))
    # Those that are in doubt follow as warnings.
    yield from (each.conclusion for each in conclusive(found.days) if not each.is_doubtful)
    yield "Intervals and bands take the model, its mesh and the other constants as right."
    if found.skipped:
        yield "\n  ".join(["Skipped or assumed:", *found.skipped])


def _parameter_rows(found: "Calibration") -> Iterator[list[str]]:
    from fem_heave.calibration.outcome import DIGITS
    from fem_heave.report.words import number

    yield ["Constant", "Unit", "Was", "Fitted", "95% interval"]
    for each in found.fitted:
        start, value = number(each.parameter.start, DIGITS), number(each.value, DIGITS)
        yield [each.parameter.key, each.parameter.unit, start, value, each.interval]


def _sensor_rows(found: "Calibration") -> Iterator[list[str]]:
    from fem_heave.report.words import percent

    header = ["Sensor", "Unit", "RMSE, before to after"]
    if any(each.held_back for each in found.sensors):
        header += ["Held back", "In the band"]
    yield header
    for each in found.sensors:
        in_band = percent(round(each.held_back.within_band, 2)) if each.held_back else ""
        row = [each.name, each.unit, _errors(each.fitted), _errors(each.held_back), in_band]
        yield row[: len(header)]


def _errors(score: "Score | None") -> str:
    from fem_heave.report.words import number

    return f"{number(score.rmse_before)} to {number(score.rmse)}" if score else ""


def _result_rows(found: "Calibration") -> Iterator[list[str]]:
    from fem_heave.report.words import number

    yield ["Forecast", "Unit", "Was", "Peak", "On day", "95% band", "Limit"]
    for each in found.results:
        peak = each.peak
        values = [number(value) for value in (peak.before, peak.peak, peak.day)]
        band = f"{number(peak.low)} to {number(peak.high)}"
        limit = "" if each.allowed is None else "±" * (each.side is None) + number(each.allowed)
        yield [each.name, each.unit, *values, band, limit]


def _day_rows(found: "Calibration") -> Iterator[list[str]]:
    from fem_heave.batch.milestones import shown_day
    from fem_heave.report.words import number

    yield ["Day", "Was", "Forecast", "95% band", "Planned"]
    for each in found.days:
        band, planned = each.band, ""
        if band.position:
            planned = f"{number(band.planned_day, 6)}, {band.position.replace('_', ' the ')}"
        days = shown_day(each.before), shown_day(each.day)
        yield [each.milestone.title, *days, band.in_words, planned]
