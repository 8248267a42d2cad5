"""What a back-analysis writes: the updated case, its figures, and the forecast."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from fem_heave.analysis.stepping.outputs import output_times
from fem_heave.batch.milestones import NEVER
from fem_heave.batch.output_folder import OutputFolder
from fem_heave.batch.spreadsheet import Cell, as_csv
from fem_heave.calibration.band import Band
from fem_heave.calibration.days import DayForecast
from fem_heave.calibration.forecast import SensorForecast
from fem_heave.calibration.outcome import Calibration, FittedParameter
from fem_heave.calibration.peaks import ResultForecast
from fem_heave.calibration.picture import draw_forecasts
from fem_heave.calibration.updated_case import is_edited, updated_case
from fem_heave.case import Case
from fem_heave.case.limits import CASE_FILE_BYTES
from fem_heave.errors import InputError
from fem_heave.readers.text import read_text
from fem_heave.results.store.folder import Folder
from fem_heave.results.store.stored_case import input_files
from fem_heave.results.summary import plain
from fem_heave.units import DAY

CASE = "calibrated.toml"
FIGURES = "calibration.json"
TABLE = "forecast.csv"
DAYS = "days.csv"
PICTURE = "forecast.png"
_HEADER = ("name", "unit", "time_d", "depth_m", "uncalibrated", "forecast", "low", "high")
_DAYS_HEADER = ("name", "uncalibrated", "forecast", "low", "high", "planned", "planned_day_lies")


class CalibrationFolder(OutputFolder):
    """Nothing in it is replaced until there is a calibration to put in its place."""

    def __init__(self, folder: Folder, case: Case, overwrite: bool) -> None:
        outputs = CASE, FIGURES, TABLE, DAYS, PICTURE
        super().__init__(folder, "calibration", outputs, input_files(case), overwrite)
        self._case = case
        self._refuse_edited_case()

    def write(self, calibration: Calibration) -> None:
        contents: dict[str, str | bytes] = {
            CASE: updated_case(self._case, calibration, self._folder.path),
            FIGURES: json.dumps(as_json(calibration), indent=1, allow_nan=False) + "\n",
            TABLE: as_csv([_HEADER, *_rows(self._case, calibration)]),
            DAYS: as_csv([_DAYS_HEADER, *map(_row_of_day, calibration.days)]),
            PICTURE: draw_forecasts(self._case.title, calibration),
        }
        self._refuse_edited_case()  # again, since the runs may have taken hours
        self.remove_other_work()
        for name, content in contents.items():
            self._folder.write(name, content)

    def _refuse_edited_case(self) -> None:
        path = self._folder.path / CASE
        if path.exists() and is_edited(read_text(path, CASE_FILE_BYTES)):
            raise InputError(
                f"{path}: has been edited, and would be replaced. "
                "Move it, or choose another folder with -o."
            )


def as_json(calibration: Calibration) -> dict[str, Any]:
    content = {
        "constants": {each.parameter.key: _of_parameter(each) for each in calibration.fitted},
        "sensors": {each.name: _of_sensor(each) for each in calibration.sensors},
        "forecast": {each.name: _of_result(each) for each in calibration.results},
        "days": {each.name: _of_day(each) for each in calibration.days},
        "verdict": calibration.summary.verdict,
        "correlation": calibration.correlation,
        "confounded": calibration.confounded,
        "last_day": calibration.last_day,
        "readings": calibration.readings,
        "effective_readings": calibration.effective_readings,
        "converged": calibration.converged,
        "runs": calibration.runs,
        "warnings": calibration.warnings,
        "skipped": calibration.skipped,
    }
    return dict(plain(content))


def _of_parameter(fitted: FittedParameter) -> dict[str, Any]:
    parameter = fitted.parameter
    return {
        "unit": parameter.unit,
        "start": parameter.start,
        "bounds": [parameter.low, parameter.high],
        "value": fitted.value,
        "low": fitted.low,
        "high": fitted.high,
        "at_bound": fitted.at_bound,
        "determined": fitted.determined,
    }


def _of_sensor(sensor: SensorForecast) -> dict[str, Any]:
    return {
        "unit": sensor.unit,
        "fitted": sensor.fitted and asdict(sensor.fitted),
        "held_back": sensor.held_back and asdict(sensor.held_back),
        "outliers": [asdict(each) for each in sensor.outliers],
    }


def _of_result(result: ResultForecast) -> dict[str, Any]:
    limit = {"limit": result.limit, "either_sign": result.side is None}
    return {"unit": result.unit, **asdict(result.peak), **limit}


def _of_day(forecast: DayForecast) -> dict[str, Any]:
    return {
        "before": forecast.before,
        "day": forecast.day,
        **forecast.band.to_json(),
        "is_cleared": forecast.is_cleared,
        "is_cleared_throughout": forecast.is_cleared_throughout,
    }


def _row_of_day(forecast: DayForecast) -> list[Cell]:
    """A day that does not come is in words, because a spreadsheet takes an empty cell for 0."""
    band = forecast.band
    days = forecast.before, forecast.day, band.low, band.high
    cells: list[Cell] = [day if np.isfinite(day) else NEVER for day in days]
    planned = "" if band.planned_day is None else band.planned_day
    return [forecast.name, *cells, planned, band.position or ""]


def _rows(case: Case, calibration: Calibration) -> Iterator[list[Cell]]:
    """At each output. A result has a row at its peak too, so that a spreadsheet finds that."""
    outputs = np.array([0.0, *output_times(case)]) / DAY
    for sensor in calibration.sensors:
        yield from _rows_of_band(sensor.name, sensor.unit, sensor.band.on(outputs))
    for result in calibration.results:
        peak_day = result.peak.day
        days = outputs if np.isclose(outputs, peak_day).any() else np.union1d(outputs, [peak_day])
        yield from _rows_of_band(result.name, result.unit, result.band.on(days))


def _rows_of_band(name: str, unit: str, band: Band) -> Iterator[list[Cell]]:
    depths = [np.nan] if band.best.depths is None else band.best.depths
    for row, day in enumerate(band.best.days):
        for column, depth in enumerate(depths):
            values = [course.values[row, column] for course in band.courses]
            yield [name, unit.replace("°", "deg"), day, depth, *values]
