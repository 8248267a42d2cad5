"""Each sensor's readings beside the run's predictions."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case import Case
from fem_heave.monitoring import levels
from fem_heave.monitoring.levels import Level
from fem_heave.monitoring.notices import comparable, rms, sparse_outputs, wrong_reference
from fem_heave.monitoring.prediction import Course, predict
from fem_heave.monitoring.readings import Instrument, read_instruments
from fem_heave.monitoring.run_case import case_of_run
from fem_heave.results import Results
from fem_heave.results.store.reader import summary_of
from fem_heave.results.summary import REVISION, Notice, Summary
from fem_heave.results.warnings.notices import comparison_notice


@dataclass(frozen=True)
class Sensor:
    """`days`, `depths`, `readings`, `predictions` and `reached` have an entry for each reading, in order of time.

    Values are in `unit` and the model's sign, as changes since `baseline_day` if there is one. A miss is the
    prediction less the reading. Figures are NaN if no reading could be compared.
    """

    name: str
    target: str  # as the case has it, like "kerb.uy"
    measure: str  # temperature, displacement, pore pressure or earth pressure
    unit: str  # °C, mm or kPa
    baseline_day: float | None
    days: Array
    depths: Array | None  # m; only for an inclinometer
    readings: Array
    predictions: Array  # NaN where a reading is not compared
    course: Course  # the model at every output, to draw as a line
    levels: list[Level]
    reached: Index  # 0 for none, 1 and 2 for the management levels, 3 for the limit

    @property
    def misses(self) -> Array:
        return np.asarray((self.predictions - self.readings)[np.isfinite(self.predictions)])

    @property
    def compared(self) -> int:
        return len(self.misses)

    @property
    def bias(self) -> float:
        return float(self.misses.mean()) if self.compared else np.nan

    @property
    def rmse(self) -> float:
        return rms(self.misses)

    @property
    def worst(self) -> float:
        """The largest miss, with its sign."""
        return self._at_worst(self.predictions - self.readings)

    @property
    def worst_day(self) -> float:
        return self._at_worst(self.days)

    @property
    def worst_depth(self) -> float:
        return np.nan if self.depths is None else self._at_worst(self.depths)

    def _at_worst(self, values: Array) -> float:
        if not self.compared:
            return np.nan
        return float(values[np.nanargmax(np.abs(self.predictions - self.readings))])

    @property
    def level(self) -> str:
        """The highest that any reading has reached: none, first_level, second_level or limit."""
        return levels.NAMES[int(self.reached.max(initial=0))]

    @property
    def level_day(self) -> float:
        """When that was first read."""
        return float(self.days[self.reached.argmax()]) if self.reached.any() else np.nan


@dataclass(frozen=True)
class Comparison:
    sensors: list[Sensor]
    warnings: list[Notice]
    skipped: list[str]  # what the reader skipped or assumed in the files


def compare(results: Results, newer_case: Path | None = None) -> Comparison:
    """The readings that the run's case names, as the files now stand; or those that `newer_case` names.

    A case without monitoring gives no sensors. Raises `InputError` if a file of readings cannot be used.
    """
    summary = summary_of(results)
    case, warnings = case_of_run(results, newer_case)
    if not results.complete:
        warnings.append(comparison_notice("incomplete", day=summary.output_days[-1]))
    instruments, skipped = read_instruments(case)
    if summary.revision < REVISION and any(
        each.target.table == "structures" for each in instruments
    ):
        warnings.append(comparison_notice("earlier_version"))
    sensors = []
    for instrument in instruments:
        sensor, found = _compare_one(instrument, case, results, summary)
        sensors.append(sensor)
        warnings += found
    return Comparison(sensors, warnings, skipped)


def _compare_one(
    instrument: Instrument, case: Case, results: Results, summary: Summary
) -> tuple[Sensor, list[Notice]]:
    course = predict(instrument, results)
    usable, found = comparable(instrument, course, results, case)
    if usable.any():
        found += sparse_outputs(instrument.only(usable), course)
        found += wrong_reference(instrument.only(usable), course)
    lines, zero = levels.levels_of(instrument, case, summary, course), course.offset
    if lines and lines[0].limit != "own" and abs(zero) > 0.01 * abs(lines[0].value):
        unit = instrument.measure.unit
        found.append(
            comparison_notice("levels_shifted", sensor=instrument.name, zero=zero, unit=unit)
        )
    sensor = Sensor(
        name=instrument.name,
        target=instrument.given.target,
        measure=instrument.measure.name,
        unit=instrument.measure.unit,
        baseline_day=instrument.baseline_day,
        days=instrument.days,
        depths=instrument.depths,
        readings=instrument.values,
        predictions=np.where(usable, course.predictions(instrument), np.nan),
        course=course,
        levels=lines,
        reached=levels.reached(lines, instrument.values),
    )
    return sensor, found
