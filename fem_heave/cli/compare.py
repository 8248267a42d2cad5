"""`compare`: results against the site's instruments."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fem_heave.cli.common import aligned, print_json, warn
from fem_heave.cli.options import FolderArgument, JsonOption
from fem_heave.errors import InputError

if TYPE_CHECKING:
    from fem_heave.monitoring import Sensor

_HEADER = ("Sensor", "Target", "Unit", "Compared", "Bias", "RMSE", "Worst miss", "Level reached")


def compare(
    folder: FolderArgument,
    case: Annotated[
        Path | None,
        typer.Option("--case", help="Take [[monitoring]] from this case, and not from the run's."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Compare a run with the readings as they now stand."""
    from fem_heave import monitoring
    from fem_heave.results import open_results
    from fem_heave.results.summary import plain

    comparison = monitoring.compare(open_results(folder), case)
    if not comparison.sensors:
        remedy = "Add one" if case else "Add one to your case file, and give that with --case"
        raise InputError(
            f"{case or folder}: monitoring: the case has no [[monitoring]] table. {remedy}."
        )
    if as_json:
        figures = {
            "sensors": {sensor.name: _figures(sensor) for sensor in comparison.sensors},
            "warnings": [
                {"code": each.code, "message": each.message} for each in comparison.warnings
            ],
            "skipped": comparison.skipped,
        }
        print_json(plain(figures))
    else:
        typer.echo(aligned([_HEADER, *map(_row, comparison.sensors)]))
        typer.echo("\nA miss is the prediction less the reading.")
        if comparison.skipped:
            typer.echo("\n  ".join(["Skipped or assumed:", *comparison.skipped]))
    warn(*(each.message for each in comparison.warnings))


def _row(sensor: "Sensor") -> list[str]:
    misses = ["", "", ""]
    if sensor.compared:
        depth = "" if math.isnan(sensor.worst_depth) else f" at {sensor.worst_depth:g} m"
        misses = [
            f"{sensor.bias:+.3g}",
            f"{sensor.rmse:.3g}",
            f"{sensor.worst:+.3g} on day {sensor.worst_day:.4g}{depth}",
        ]
    count = f"{sensor.compared} of {len(sensor.days)}"
    return [sensor.name, sensor.target, sensor.unit, count, *misses, _level_reached(sensor)]


def _level_reached(sensor: "Sensor") -> str:
    if not sensor.levels:
        return "no levels set"
    if sensor.reached.any():
        return f"{sensor.level.replace('_', ' ')} on day {sensor.level_day:.4g}"
    return "none" if len(sensor.days) else "no readings"


def _figures(sensor: "Sensor") -> dict[str, Any]:
    from fem_heave.monitoring.levels import NAMES

    names = (
        "target measure unit baseline_day compared bias rmse worst worst_day worst_depth "
        "level level_day days depths readings predictions"
    )
    return {name: getattr(sensor, name) for name in names.split()} | {
        "level": sensor.level if sensor.levels and len(sensor.days) else None,
        "levels": [vars(level) for level in sensor.levels],
        "reached": [NAMES[rank] for rank in sensor.reached] if sensor.levels else None,
    }
