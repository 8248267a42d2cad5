"""The forecast of the headline results, each with its worst value and the band of that."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fem_heave.batch.headlines import Side, counts_either_way, headlines
from fem_heave.batch.result import SolvedRun
from fem_heave.calibration.band import Band, Ensemble
from fem_heave.case.length import endless
from fem_heave.monitoring.prediction import Course
from fem_heave.results.figures import is_of_either_sign
from fem_heave.results.summary import Limit

# The headline results that are forecast even if they have no limit, and their units.
_UNITS = {
    "heave_max_mm": "mm",
    "heave_min_mm": "mm",
    "pressure_max_kPa": "kPa",
    "pressure_min_kPa": "kPa",
    "displacement_max_mm": "mm",
    "distortion_max_mm": "mm",
    "wall_thickness_m": "m",
    "force_kN": "kN",
    "total_thrust_max_kN_per_m": "kN/m",
    "total_moment_max_kNm_per_m": "kN·m/m",
    "gap_max_mm": "mm",
}


@dataclass(frozen=True)
class ForecastPeak:
    """The worst value over every solver step, with its sign.

    Where either sign counts and the worst value may have either, the band runs across zero.
    """

    before: float
    peak: float
    day: float
    low: float
    high: float


@dataclass(frozen=True)
class ResultForecast:
    """A column of the history."""

    name: str
    unit: str
    band: Band
    side: Side | None  # on which its worst value lies; None if either sign counts
    allowed: float | None  # its limit: in the column's own sign, or a size if either sign counts
    sizes: Band | None = None  # of a column whose sign jumps from step to step

    @cached_property
    def peak(self) -> ForecastPeak:
        if self.side is None:
            return self._peak_of_either_sign()
        worst = np.nanmax if self.side == "max" else np.nanmin
        before, peak, low, high = (float(worst(course.values)) for course in self.band.courses)
        return ForecastPeak(before, peak, self._day_of(peak), low, high)

    def _peak_of_either_sign(self) -> ForecastPeak:
        before, peak = _furthest_from_zero(self.band.before), _furthest_from_zero(self.band.best)
        lowest = float(np.nanmin(self.band.low.values))
        highest = float(np.nanmax(self.band.high.values))
        # The peak is at least as large as the inner edge of the band, at any time.
        edges = self.sizes or self.band
        least = max(float(np.nanmax(edges.low.values)), -float(np.nanmin(edges.high.values)), 0.0)
        low = lowest if peak < 0 or -lowest > least else least
        high = highest if peak >= 0 or highest > least else -least
        return ForecastPeak(before, peak, self._day_of(peak), low, high)

    def _day_of(self, value: float) -> float:
        return float(self.band.best.days[np.flatnonzero(self.band.best.values[:, 0] == value)[0]])

    @property
    def limit(self) -> float | None:
        """In the column's own sign. Where either sign counts, that is the sign of the peak."""
        if self.allowed is None or self.side is not None:
            return self.allowed
        return -self.allowed if self.peak.peak < 0 else self.allowed

    @property
    def only_band_reaches_limit(self) -> bool:
        if self.allowed is None:
            return False
        shares = np.array([self.peak.peak, self.peak.low, self.peak.high]) / self.allowed
        of_peak, *of_edges = np.abs(shares) if self.side is None else shares
        return bool(of_peak < 1 <= max(of_edges))


def _furthest_from_zero(course: Course) -> float:
    return float(course.values.flat[np.nan_to_num(np.abs(course.values), nan=-1).argmax()])


def forecast_results(ensemble: Ensemble) -> list[ResultForecast]:
    """Every column that has a limit, and the headline results, in the order of the history."""
    limits = {
        limit.column: limit
        for _, verdict in ensemble.best.summary.verdict.by_place()
        for limit in verdict.limits.values()
    }
    sides = _headline_sides(ensemble)
    forecasts = []
    for column, values in ensemble.best.history.items():
        unit = _UNITS.get(endless(column).rpartition(".")[2])
        if not np.isfinite(values).any():
            continue
        if limit := limits.get(column):
            side: Side = "max" if limit.sign > 0 else "min"
            forecasts.append(_forecast(ensemble, column, limit.unit, side, limit))
        elif unit and column in sides:
            forecasts.append(_forecast(ensemble, column, unit, sides[column], None))
    return forecasts


def _headline_sides(ensemble: Ensemble) -> dict[str, Side]:
    """Of any of the runs: a settlement or an unloading may show only at the edge of the band."""
    sides: dict[str, Side] = {}
    for run in ensemble.runs:
        for column, side in headlines(run.summary):
            sides.setdefault(column, side)
        # No headline of a study, but the heave of an invert is watched on site.
        for column, peak in run.summary.peaks.items():
            if column.endswith(".inside.heave_max_mm") and peak.extreme:
                sides[column] = "max"
    return sides


def _forecast(
    ensemble: Ensemble, column: str, unit: str, side: Side, limit: Limit | None
) -> ResultForecast:
    allowed = limit.allowed if limit else None
    if is_of_either_sign(column):
        sizes = ensemble.band(partial(_size_of, column))
        sizes = replace(sizes, low=replace(sizes.low, values=sizes.low.values.clip(0)))
        return ResultForecast(column, unit, _signed(sizes, column, ensemble), None, allowed, sizes)
    band = ensemble.band(partial(_course_of, column))
    if counts_either_way(column):
        return ResultForecast(column, unit, band, None, allowed)
    return ResultForecast(column, unit, band, side, limit.sign * limit.allowed if limit else None)


def _signed(sizes: Band, column: str, ensemble: Ensemble) -> Band:
    """The band of a size, on each side of zero on which any of its runs lies at that time."""
    days = sizes.best.days
    courses = [_course_of(column, run).on(days) for run in ensemble.band_runs]
    values = np.array([course.values for course in courses])
    low = np.where((values < 0).any(axis=0), -sizes.high.values, sizes.low.values)
    high = np.where((values > 0).any(axis=0), sizes.high.values, -sizes.low.values)
    before, best = _course_of(column, ensemble.before).on(days), courses[0]
    return Band(before, best, replace(best, values=low), replace(best, values=high))


def _course_of(column: str, run: SolvedRun) -> Course:
    values = run.history[column][:, None]
    return Course(run.history["time_d"], values, None, np.zeros(1), is_of_either_sign(column))


def _size_of(column: str, run: SolvedRun) -> Course:
    return Course(run.history["time_d"], np.abs(run.history[column][:, None]), None, np.zeros(1))
