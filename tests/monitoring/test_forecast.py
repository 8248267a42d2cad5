"""Peaks of either sign and days, forecast from runs whose results are given by hand."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from fem_heave.batch.headlines import counts_either_way
from fem_heave.batch.milestones import DayBand, shown_day
from fem_heave.batch.result import SolvedRun
from fem_heave.calibration.band import AxisEnd, Ensemble
from fem_heave.calibration.days import forecast_days
from fem_heave.calibration.peaks import forecast_results
from fem_heave.case.length import finite
from fem_heave.monitoring.prediction import Course
from fem_heave.results.assess import verdict
from fem_heave.results.summary import Verdicts

MOMENT, TILT, FORCE = "a.total_moment_max_kNm_per_m", "a.tilt", "a.force_kN"


def ensemble(before, best, *axes):
    units = np.eye(len(axes))
    ends = [
        [AxisEnd(way * unit, run) for way, run in zip((1, -1), runs, strict=False)]
        for unit, runs in zip(units, axes, strict=True)
    ]
    return Ensemble(before, best, ends)


def forecast(column, before, best, ends):
    """Against a limit of 100."""

    def run(values):
        sign = np.sign(max(values, key=abs))
        limit = SimpleNamespace(column=column, sign=sign, allowed=100.0, unit="")
        verdicts = SimpleNamespace(by_place=lambda: [("a", SimpleNamespace(limits={"x": limit}))])
        summary = SimpleNamespace(verdict=verdicts, peaks={})
        return SolvedRun(summary, {"time_d": np.arange(3.0), column: np.array(values, float)})

    (result,) = forecast_results(ensemble(run(before), run(best), list(map(run, ends))))
    return result


@pytest.mark.parametrize("column", [MOMENT, TILT, FORCE])
@pytest.mark.parametrize("way", [1, -1])
def test_a_peak_of_the_other_sign_is_seen_before_the_fit_and_in_the_band(column, way):
    before, best, *ends = way * np.array(
        [[-60, 80, 170], [-60, 20, 50], [-60, 50, 110], [-60, 5, 9]]
    )
    result = forecast(column, before, best, ends)
    peak = result.peak
    assert (peak.before, peak.peak, peak.day) == (170 * way, -60 * way, 0)
    assert [peak.low, peak.high] == sorted([-60 * way, 110 * way])
    assert result.limit == -100 * way
    assert result.only_band_reaches_limit


@pytest.mark.parametrize("column", [MOMENT, TILT, FORCE])
def test_a_band_that_keeps_to_one_side_is_that_of_the_peak(column):
    result = forecast(column, [0, 1, 2], [10, -40, -80], [[10, -45, -90], [10, -35, -75]])
    assert (result.peak.low, result.peak.peak, result.peak.high) == (-90, -80, -75)
    assert not result.only_band_reaches_limit


def test_a_moment_that_changes_sides_for_one_step_does_not_widen_the_band():
    """Two axes each move the size by 1, where hogging and sagging are nearly equal."""

    def run(middle):
        summary = SimpleNamespace(verdict=verdicts, peaks={})
        return SolvedRun(summary, {"time_d": np.arange(3.0), MOMENT: np.array([0.0, middle, 70])})

    limit = SimpleNamespace(column=MOMENT, sign=1, allowed=100.0, unit="")
    verdicts = SimpleNamespace(by_place=lambda: [("a", SimpleNamespace(limits={"x": limit}))])
    (result,) = forecast_results(ensemble(run(60), run(60), *[[run(-61), run(59)]] * 2))
    assert (result.peak.low, result.peak.high) == (70, 70)
    assert result.sizes.high.values[1, 0] == pytest.approx(60 + math.sqrt(2))


def test_every_limit_on_a_size_is_forecast_as_one():
    for quantity in verdict._QUANTITIES.values():
        for column in (quantity.column, finite(quantity.column)):
            assert counts_either_way(f"a.{column}") == (quantity.sign == 0)


def test_the_greatest_deflection_does_not_pass_through_zero_as_it_changes_sides():
    course = Course(np.arange(3.0), np.array([[0.0], [4], [-6]]), None, np.zeros(1), True)
    assert course.at(np.array([0.25, 1.25, 1.75])) == pytest.approx([1, 4.5, -5.5])


def ready_on(day):
    """A run of 60 days, in which digging is planned for day 45."""
    wall = SimpleNamespace(ready_day=day, needed_days=(45.0, 50.0), is_met=bool(day and day <= 45))
    verdicts = Verdicts(structures={}, edges={}).model_copy(update={"walls": {"roof": wall}})
    summary = SimpleNamespace(verdict=verdicts, pipes={}, duration_d=60.0, safety=[], peaks={})
    return SolvedRun(summary, {})


def day_forecast(best, *axes, latest=None):
    runs = ensemble(ready_on(30), ready_on(best), *([ready_on(d) for d in ends] for ends in axes))
    (found,) = forecast_days(runs, lambda steps: [ready_on(latest) for _ in steps])
    return found


@pytest.mark.parametrize(
    ("best", "axes", "latest", "band", "position"),
    [
        (40, [(38, 43)], None, (38, 43), "after_band"),
        (40, [(38,)], None, (38, 42), "after_band"),
        (42, [(39, 45), (46, 38)], 46.5, (37, 47), "within_band"),
        (42, [(39, 45), (46, 38)], 52, (37, 52), "within_band"),
        (42, [(39, 45), (46, 38)], None, (37, math.inf), "within_band"),
        (40, [(38, None)], None, (38, math.inf), "within_band"),
        (58, [(55,)], None, (55, math.inf), "before_band"),
        (None, [(50, None)], None, (50, math.inf), "before_band"),
        (None, [(None, None)], None, (math.inf, math.inf), "before_band"),
    ],
)
def test_the_band_of_a_day(best, axes, latest, band, position):
    found = day_forecast(best, *axes, latest=latest)
    assert (found.before, found.day) == (30, best or math.inf)
    assert (found.band.low, found.band.high) == pytest.approx(band)
    assert found.band.position == position
    assert found.is_doubtful == (position != "after_band")


def test_a_day_is_never_shown_as_earlier_than_it_is():
    days = [40.01, 40.1, 0.0, 123.2, 1234.2, math.inf]
    assert list(map(shown_day, days)) == ["40.1", "40.1", "0", "124", "1,235", "not by the end"]
    assert DayBand(38, math.inf, None).in_words == "38 or later, perhaps not by the end"
