"""The rest of the job with the fitted constants, and a band from runs at the edge of their uncertainty."""

from dataclasses import dataclass, replace

import numpy as np

from fem_heave.analysis.clock import output_times
from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.monitoring.misgivings import comparable, rms
from fem_heave.monitoring.prediction import Course, predict
from fem_heave.monitoring.readings import Instrument
from fem_heave.studies.calibration_spread import Spread
from fem_heave.studies.member import Member
from fem_heave.units import DAY

# The results that a design turns on, and their units.
_HEADLINES = {"heave_max_mm": "mm", "pressure_max_kPa": "kPa", "displacement_max_mm": "mm", "wall_thickness_m": "m"}
_NORMAL_95 = 1.96


@dataclass(frozen=True)
class Score:
    """How well some of a sensor's readings are matched, before and after calibration."""

    readings: int
    rmse_before: float
    rmse: float
    bias: float
    within_band: float  # the share of them


@dataclass(frozen=True)
class Forecast:
    """A sensor, or else a column of the history. The band of a sensor includes its scatter about the model."""

    name: str
    unit: str
    before: Course
    best: Course
    low: Course
    high: Course
    instrument: Instrument | None = None
    fitted: Score | None = None
    held_back: Score | None = None
    limit: float | None = None


@dataclass(frozen=True)
class Ensemble:
    before: Member
    best: Member
    edges: list[list[Member]]  # for each axis of the uncertainty, the runs at its ends that did not fail

    @property
    def members(self) -> list[Member]:
        return [self.before, self.best, *(member for ends in self.edges for member in ends)]


def edge_positions(position: Array, spread: Spread) -> list[Array]:
    """Both ends of each principal axis of the confidence region, one after the other."""
    sizes, ways = np.linalg.eigh(spread.covariance)
    reaches = spread.coverage_factor * (ways * np.sqrt(sizes.clip(0))).T
    return [position + sign * reach for reach in reaches for sign in (1, -1)]


def _banded(ensemble: Ensemble, courses: list[Course], days: Array, scatter: float) -> list[Course]:
    """Before, best, low and high. The axes are independent, so their effects add in squares."""
    before, best, *others = (course.on(days) for course in courses)
    shifts = iter(np.nan_to_num(other.values - best.values) for other in others)
    below = above = np.full(best.values.shape, (_NORMAL_95 * scatter) ** 2)
    for ends in ensemble.edges:
        own = [next(shifts) for _ in ends]
        own += [-shift for shift in own] if len(own) == 1 else []
        below = below + np.min(own, axis=0, initial=0) ** 2
        above = above + np.max(own, axis=0, initial=0) ** 2
    edges = best.values - np.sqrt(below), best.values + np.sqrt(above)
    return [before, best, *(replace(best, values=values) for values in edges)]


def _score(readings: Instrument, before: Course, best: Course, low: Course, high: Course) -> Score | None:
    if not len(readings.days):
        return None
    first, misses, below, above = (
        course.at(readings.days, readings.depths) - readings.values for course in (before, best, low, high)
    )
    within = np.mean((below <= 0) & (above >= 0))
    return Score(len(misses), rms(first), rms(misses), float(misses.mean()), float(within))


def forecasts(case: Case, instruments: list[Instrument], ensemble: Ensemble, until: float) -> list[Forecast]:
    """For every sensor, then for the headline results, at the case's output times."""
    days = np.array([0.0, *output_times(case)]) / DAY
    found = [_of_sensor(case, each, ensemble, days, until) for each in instruments]
    verdicts = [verdict for places in ensemble.best.summary["verdict"].values() for verdict in places.values()]
    limits = {limit["column"]: limit for verdict in verdicts for limit in verdict["limits"].values()}
    for column in ensemble.best.steps:
        limit = limits.get(column)
        unit = limit["unit"] if limit else _HEADLINES.get(column.rpartition(".")[2])
        if unit is not None and np.nan_to_num(ensemble.best.steps[column]).any():
            courses = [
                Course(run.steps["time_d"], run.steps[column][:, None], None, np.zeros(1)) for run in ensemble.members
            ]
            before, best, low, high = _banded(ensemble, courses, days, 0.0)
            found.append(
                Forecast(column, unit, before, best, low, high, limit=limit and limit["sign"] * limit["allowed"])
            )
    return found


def _of_sensor(case: Case, instrument: Instrument, ensemble: Ensemble, days: Array, until: float) -> Forecast:
    courses = [predict(instrument, member) for member in ensemble.members]
    usable = instrument.only(comparable(instrument, courses[1], ensemble.best, case)[0] & (instrument.days > 0))
    fitted, held_back = usable.only(usable.days <= until), usable.only(usable.days > until)
    scatter = float(np.nan_to_num(rms(courses[1].at(fitted.days, fitted.depths) - fitted.values)))
    at_steps = _banded(ensemble, courses, np.union1d(courses[0].days, courses[1].days), scatter)
    before, best, low, high = (course.on(days) for course in at_steps)
    scores = _score(fitted, *at_steps), _score(held_back, *at_steps)
    return Forecast(instrument.name, instrument.measure.unit, before, best, low, high, instrument, *scores)
