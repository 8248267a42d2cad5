"""The rest of the job with the fitted parameters: at each sensor."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from fem_heave.arrays import Mask
from fem_heave.calibration.band import Band, Ensemble
from fem_heave.calibration.misfit import is_usable
from fem_heave.case import Case
from fem_heave.monitoring.notices import rms
from fem_heave.monitoring.prediction import Course, predict
from fem_heave.monitoring.readings import Instrument


@dataclass(frozen=True)
class Score:
    """How well some of a sensor's readings are matched, before and after calibration."""

    readings: int
    rmse_before: float
    rmse: float
    bias: float
    within_band: float  # the share of them


@dataclass(frozen=True)
class Outlier:
    """A reading that the fit set aside."""

    day: float
    depth: float | None
    reading: float
    prediction: float
    is_latest: bool  # no later reading was fitted, to show that the sensor came back


@dataclass(frozen=True)
class SensorForecast:
    """Its band includes the sensor's scatter about the model."""

    instrument: Instrument  # without its outliers
    band: Band
    fitted_readings: Instrument
    fitted: Score | None
    held_back: Score | None
    outliers: list[Outlier]

    @property
    def name(self) -> str:
        return self.instrument.name

    @property
    def unit(self) -> str:
        return self.instrument.measure.unit

    def was_fitted(self, readings: Instrument) -> Mask:
        return np.isin(readings.days, self.fitted_readings.days)


def forecast_sensor(
    case: Case, instrument: Instrument, set_aside: Mask, ensemble: Ensemble, until: float
) -> SensorForecast:
    """`set_aside` marks the readings that the fit left out as outliers."""
    usable = is_usable(case, instrument, ensemble.best) & ~set_aside
    fitted = instrument.only(usable & (instrument.days <= until))
    held_back = instrument.only(usable & (instrument.days > until))
    scatter = rms(predict(instrument, ensemble.best).misses(fitted)) if len(fitted.days) else 0.0
    band = ensemble.band(partial(predict, instrument), scatter)
    return SensorForecast(
        instrument.only(~set_aside),
        band,
        fitted,
        _score(fitted, band),
        _score(held_back, band),
        list(_outliers(instrument.only(set_aside), fitted, band.best)),
    )


def _outliers(aside: Instrument, fitted: Instrument, best: Course) -> Iterator[Outlier]:
    predictions = best.predictions(aside)
    for row, day in enumerate(aside.days.tolist()):
        yield Outlier(
            day,
            None if aside.depths is None else float(aside.depths[row]),
            float(aside.values[row]),
            float(predictions[row]),
            is_latest=not (fitted.days > day).any(),
        )


def _score(readings: Instrument, band: Band) -> Score | None:
    if not len(readings.days):
        return None
    before, best, low, high = (course.predictions(readings) for course in band.courses)
    misses = best - readings.values
    within = (low <= readings.values) & (readings.values <= high)
    return Score(
        readings=len(misses),
        rmse_before=rms(before - readings.values),
        rmse=rms(misses),
        bias=float(misses.mean()),
        within_band=float(within.mean()),
    )
