"""What a back-analysis finds."""

from dataclasses import dataclass

from fem_heave.arrays import Array
from fem_heave.calibration.days import DayForecast
from fem_heave.calibration.forecast import SensorForecast
from fem_heave.calibration.parameters import Parameter
from fem_heave.calibration.peaks import ResultForecast
from fem_heave.report.words import number
from fem_heave.results.summary import Summary

# Those of a fitted value.
DIGITS = 4


@dataclass(frozen=True)
class FittedParameter:
    """With its 95 % interval, which stops at the bounds."""

    parameter: Parameter
    value: float
    low: float
    high: float
    at_bound: bool
    determined: bool  # the readings say much more than the bounds did

    @property
    def interval(self) -> str:
        if not self.determined:
            return "not determined"
        ends = f"{number(self.low, DIGITS)} to {number(self.high, DIGITS)}"
        return f"{ends} (at a bound)" if self.at_bound else ends


@dataclass(frozen=True)
class Calibration:
    fitted: list[FittedParameter]
    correlation: Array
    confounded: list[list[str]]  # keys that the readings cannot tell apart
    last_day: float  # of the readings that were fitted
    readings: int
    effective_readings: float
    converged: bool
    runs: int
    sensors: list[SensorForecast]
    results: list[ResultForecast]
    days: list[DayForecast]
    summary: Summary  # of the run with the fitted values
    warnings: list[str]
    skipped: list[str]  # what the reader skipped or assumed in the files

    @property
    def overrides(self) -> dict[str, str | float]:
        return {each.parameter.key: each.parameter.written(each.value) for each in self.fitted}
