"""Reasons to doubt a back-analysis."""

from collections.abc import Iterator

import numpy as np

from fem_heave.batch.result import SolvedRun
from fem_heave.calibration.forecast import Outlier, SensorForecast
from fem_heave.calibration.misfit import is_baseline_a_spike
from fem_heave.calibration.outcome import FittedParameter
from fem_heave.calibration.peaks import ResultForecast
from fem_heave.calibration.trials import TrialRuns
from fem_heave.case import Case
from fem_heave.monitoring.notices import comparable, sparse_outputs, wrong_reference
from fem_heave.monitoring.prediction import predict
from fem_heave.monitoring.readings import Instrument
from fem_heave.report.words import number, percent
from fem_heave.results.warnings.notices import comparison_notice

# Misses run on from day to day, so well under 95 % of a few readings may lie in a sound band.
_LEAST_WITHIN_BAND = 0.7
# A mean miss is notable above this share of the greatest change that sensors of its kind have read,
# and is no scatter above this share of the RMSE. One that grows evenly from zero has 0.87.
_NOTABLE_BIAS, _ONE_SIDED = 0.1, 0.7
# A line or two on the console. calibration.json lists them all.
_MOST_OUTLIERS_NAMED = 5


def about_search(trials: TrialRuns, converged: bool) -> Iterator[str]:
    if not converged:
        yield (
            "The search had not come to rest. "
            "Calibrate the updated case again, or fit fewer constants."
        )
    if failures := trials.failures:
        yield (
            f"{len(failures)} of {len(trials)} runs failed, and were passed over. "
            f"The first: {failures[0]}"
        )


def about_parameters(fitted: list[FittedParameter], confounded: list[list[str]]) -> Iterator[str]:
    for each in fitted:
        key = each.parameter.key
        if not each.determined:
            yield f"{key}: the readings do not determine it. Do not rely on the fitted value."
        elif each.at_bound:
            yield (
                f"{key}: has stopped at a bound, so the fit may be making up for something else. "
                "Check the model and the sensors before widening it."
            )
    for keys in confounded:
        yield (
            f"The readings cannot tell {' from '.join(keys)}: a change in one is made up by the "
            "rest. Fix one from a test, or add another kind of sensor."
        )


def about_forecasts(sensors: list[SensorForecast], results: list[ResultForecast]) -> Iterator[str]:
    for sensor in sensors:
        yield from _about_bias(sensor, sensors)
        if sensor.held_back and sensor.held_back.within_band < _LEAST_WITHIN_BAND:
            share = percent(round(sensor.held_back.within_band, 2))
            yield (
                f"{sensor.name}: only {share} of the readings held back "
                "lie in the band. The model lacks something that these constants cannot supply."
            )
    for result in results:
        if result.only_band_reaches_limit:
            yield f"{result.name}: the forecast stays within its limit, but the band does not."


def _about_bias(sensor: SensorForecast, sensors: list[SensorForecast]) -> Iterator[str]:
    """A one-sided miss widens the sensor's own band, but not those of the results."""
    if not sensor.fitted:
        return
    bias, kind = sensor.fitted.bias, sensor.instrument.measure.name
    alike = [each for each in sensors if each.fitted and each.instrument.measure.name == kind]
    change = max(np.ptp(each.fitted_readings.values) for each in alike)
    if abs(bias) > max(_NOTABLE_BIAS * change, _ONE_SIDED * sensor.fitted.rmse):
        side = "above" if bias > 0 else "below"
        yield (
            f"{sensor.name}: even once fitted, the model lies {number(abs(bias))} {sensor.unit} "
            f"{side} its readings on average. The forecast is likely to be out too, by more than "
            "its band. Fit a constant that this sensor feels, or check the sensor."
        )


def about_outliers(sensors: list[SensorForecast]) -> Iterator[str]:
    for sensor in sensors:
        if not (outliers := sensor.outliers):
            continue
        named = [_in_words(each, sensor.unit) for each in outliers[-_MOST_OUTLIERS_NAMED:]]
        which = "1 reading was set aside as an outlier"
        if len(outliers) > 1:
            which = f"{len(outliers)} readings were set aside as outliers"
        if len(named) < len(outliers):
            which += ". calibration.json lists them, and the last are"
        message = f"{sensor.name}: {which}: {'; '.join(named)}."
        if any(each.is_latest for each in outliers):
            message += (
                " The latest reading stands alone, but may be the start of a real change, which "
                "this forecast would not include. Read the sensor again, and calibrate again."
            )
        yield message


def about_baselines(sensors: list[SensorForecast]) -> Iterator[str]:
    """It cannot be set aside: to the readings, it is the same as a real jump just after it."""
    for sensor in sensors:
        if is_baseline_a_spike(sensor.fitted_readings, sensor.band.best):
            yield (
                f"{sensor.name}: the reading at its baseline stands apart from those that follow, "
                "and they all count from it. If it is faulty, so is the fit: move baseline to a "
                "sound reading, and calibrate again."
            )


def _in_words(outlier: Outlier, unit: str) -> str:
    depth = "" if outlier.depth is None else f" at a depth of {outlier.depth:g} m"
    return (
        f"{number(outlier.reading, 4)} {unit} on day {number(outlier.day, 4)}{depth}, "
        f"where the model gives {number(outlier.prediction)}"
    )


def about_readings(case: Case, instruments: list[Instrument], best: SolvedRun) -> Iterator[str]:
    for instrument in instruments:
        if not len(instrument.days):
            yield comparison_notice("unread", sensor=instrument.name).message
            continue
        course = predict(instrument, best)
        usable, doubts = comparable(instrument, course, best, case)
        if usable.any():
            doubts += wrong_reference(instrument.only(usable), course)
        yield from (doubt.message for doubt in doubts)
        # Outputs are themselves interpolated between steps, so more of them would not help.
        if usable.any() and any(sparse_outputs(instrument.only(usable), course)):
            yield (
                f"{instrument.name}: the solver's steps are too long to interpolate well between. "
                "Calibrate again with a smaller analysis.step_scale."
            )
