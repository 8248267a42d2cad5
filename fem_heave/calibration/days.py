"""The forecast of the digging day, and of the days on which the wall closes and is ready."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array
from fem_heave.batch.milestones import DayBand, Milestone, deciding, milestones, shown_day
from fem_heave.batch.result import RunResult, SolvedRun
from fem_heave.calibration.band import Ensemble

# Makes a run at each of some steps from the best fit.
Runner = Callable[[list[Array]], list[RunResult]]


@dataclass(frozen=True)
class DayForecast:
    """A day that does not come by the end of the analysis is infinite."""

    milestone: Milestone
    before: float
    day: float
    band: DayBand
    # Whether the planned digging is cleared with the fitted constants, and in every run of the
    # band. None if no digging is planned.
    is_cleared: bool | None
    is_cleared_throughout: bool | None

    @property
    def name(self) -> str:
        return self.milestone.name

    @property
    def is_doubtful(self) -> bool:
        return self.band.position in ("before_band", "within_band") or (
            self.is_cleared_throughout is False
        )

    @property
    def conclusion(self) -> str:
        """The day against the plan. A day that has come does not by itself clear the digging."""
        if self.is_cleared_throughout:
            verdict = "is cleared with the fitted constants and in every run of the band"
        elif self.is_cleared:
            verdict = "is cleared with the fitted constants, but not in every run of the band"
        else:
            verdict = "is not cleared with the fitted constants; run the updated case to see why"
        return (
            f"{self.milestone.title}: {shown_day(self.day)} (95% band: {self.band.in_words}). "
            f"{self.band.about_plan} The planned digging {verdict}."
        )


def conclusive(days: list[DayForecast]) -> list[DayForecast]:
    """Those by which the planned digging is judged."""
    chosen = deciding([each.milestone for each in days])
    return [each for each in days if each.milestone in chosen and each.band.position]


def forecast_days(ensemble: Ensemble, run_at: Runner) -> list[DayForecast]:
    """The axes' effects add in squares, as for any result.

    But a day grows ever faster as the wall weakens, and may never come for a mix of constants that
    lies on no axis. So one more run is made where the confidence region should give the latest day.
    """
    found = milestones(run.summary for run in ensemble.runs)
    steps = (_step_to_latest(each, ensemble) for each in found)
    latest = run_at([step for step in steps if step is not None])
    extra = [run for run in latest if isinstance(run, SolvedRun)]
    return [_forecast(each, ensemble, extra) for each in found]


def _shifts(milestone: Milestone, ensemble: Ensemble) -> list[list[float]]:
    """Of the day, at the ends of each axis. The best run must have the day."""
    day = milestone.of(ensemble.best.summary)
    return [[milestone.of(end.run.summary) - day for end in ends] for ends in ensemble.axes]


def _step_to_latest(milestone: Milestone, ensemble: Ensemble) -> Array | None:
    """None if that is an end of an axis, or the band is open-ended already."""
    if any(math.isinf(milestone.of(run.summary)) for run in ensemble.band_runs):
        return None
    shifts = _shifts(milestone, ensemble)
    delays = np.array([max(*each, 0.0) for each in shifts])
    if np.count_nonzero(delays) < 2:
        return None
    steps = [ends[np.argmax(each)].step for ends, each in zip(ensemble.axes, shifts, strict=True)]
    return np.asarray(delays / np.linalg.norm(delays) @ steps)


def _forecast(milestone: Milestone, ensemble: Ensemble, extra: list[SolvedRun]) -> DayForecast:
    best = ensemble.best.summary
    summaries = [run.summary for run in (*ensemble.band_runs, *extra)]
    days = [milestone.of(summary) for summary in summaries]
    day, low, high = milestone.of(best), min(days), max(days)
    if math.isfinite(day):
        # An end that failed is taken to mirror the other.
        shifts = [
            each if len(each) > 1 else [each[0], -each[0]] for each in _shifts(milestone, ensemble)
        ]
        low = max(min(low, day - math.hypot(*(min(*each, 0.0) for each in shifts))), 0.0)
        high = max(high, day + math.hypot(*(max(*each, 0.0) for each in shifts)))
    # No run shows what happens after the end of the analysis.
    if high > max(best.duration_d, *days):
        high = math.inf
    plan = milestone.planned(best)
    plans = [milestone.planned(summary) for summary in summaries]
    return DayForecast(
        milestone,
        before=milestone.of(ensemble.before.summary),
        day=day,
        band=DayBand(low, high, plan.day if plan else None),
        is_cleared=plan.is_cleared if plan else None,
        is_cleared_throughout=all(each and each.is_cleared for each in plans) if plan else None,
    )
