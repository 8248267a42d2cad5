"""The 95 % band of a forecast, from runs at the ends of each axis of the confidence region."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy import stats

from fem_heave.arrays import Array
from fem_heave.batch.result import SolvedRun
from fem_heave.calibration.covariance import CONFIDENCE, Covariance
from fem_heave.monitoring.prediction import Course

_NORMAL_COVERAGE = float(stats.norm.interval(CONFIDENCE)[1])


def axis_ends(position: Array, covariance: Covariance) -> list[Array]:
    """Both ends of each principal axis of the confidence region, one after the other."""
    variances, directions = np.linalg.eigh(covariance.matrix)
    half_axes = covariance.coverage_factor * (directions * np.sqrt(variances.clip(0))).T
    return [position + sign * half_axis for half_axis in half_axes for sign in (1, -1)]


@dataclass(frozen=True)
class Band:
    """One result through time: before calibration, after it, and at the edges of its band."""

    before: Course
    best: Course
    low: Course
    high: Course

    @property
    def courses(self) -> tuple[Course, Course, Course, Course]:
        return self.before, self.best, self.low, self.high

    def on(self, days: Array) -> "Band":
        return Band(*(course.on(days) for course in self.courses))


@dataclass(frozen=True)
class AxisEnd:
    step: Array  # from the best fit, in the parameters' positions
    run: SolvedRun


@dataclass(frozen=True)
class Ensemble:
    before: SolvedRun
    best: SolvedRun
    axes: list[list[AxisEnd]]  # for each axis, those of its ends whose runs did not fail

    @property
    def band_runs(self) -> list[SolvedRun]:
        return [self.best, *(end.run for ends in self.axes for end in ends)]

    @property
    def runs(self) -> list[SolvedRun]:
        return [*self.band_runs, self.before]

    def band(self, course_of: Callable[[SolvedRun], Course], scatter: float = 0.0) -> Band:
        """At every step of every run, so that no peak is lost between two rows.

        The axes are independent, so their effects add in squares. So does `scatter`, the standard
        deviation of a sensor about the model.
        """
        before, best = course_of(self.before), course_of(self.best)
        axes = [[course_of(end.run) for end in ends] for ends in self.axes]
        every_course = [before, best, *(end for ends in axes for end in ends)]
        days = reduce(np.union1d, (course.days for course in every_course))
        before, best = before.on(days), best.on(days)

        squares_below = np.full(best.values.shape, (_NORMAL_COVERAGE * scatter) ** 2)
        squares_above = squares_below.copy()
        for ends in axes:
            shifts = [np.nan_to_num(end.on(days).values - best.values) for end in ends]
            if len(shifts) == 1:  # the end that failed is taken to mirror the other
                shifts.append(-shifts[0])
            squares_below += np.min(shifts, axis=0, initial=0) ** 2
            squares_above += np.max(shifts, axis=0, initial=0) ** 2
        low = replace(best, values=best.values - np.sqrt(squares_below))
        high = replace(best, values=best.values + np.sqrt(squares_above))
        return Band(before, best, low, high)
