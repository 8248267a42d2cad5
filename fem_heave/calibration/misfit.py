"""How far a run is from the readings, as one vector for least squares."""

import numpy as np

from fem_heave.arrays import Array, Index, Mask
from fem_heave.batch.result import FailedRun, RunResult, SolvedRun
from fem_heave.calibration.outliers import outliers, running_median, spikes
from fem_heave.case import Case
from fem_heave.monitoring.notices import comparable
from fem_heave.monitoring.prediction import Course, predict
from fem_heave.monitoring.readings import Instrument

# A logger's readings are averaged over this many spans of time. The model resolves no more.
_SPANS = 400
# No sensor is trusted beyond what the solver can give, as a share of the range of its readings,
_SOLVER_SCATTER = 0.003
# or beyond what an instrument of its kind can resolve.
_RESOLUTION = {
    "°C": 0.01,
    "mm": 0.001,
    "kPa": 0.05,
    "kN": 0.05,
    "kN/m": 0.05,
    "kNm/m": 0.005,
    "mm/m": 0.001,
}
# A few readings may match by luck, so a sensor's scatter is pooled with that of its kind, which
# counts as this many readings.
_POOLED_READINGS = 3


def is_usable(case: Case, instrument: Instrument, run: SolvedRun) -> Mask:
    """Readings that the run predicts. Day 0 is the initial state, which no constant changes."""
    predicted, _ = comparable(instrument, predict(instrument, run), run, case)
    return predicted & (instrument.days > 0)


def _least_scatter(instrument: Instrument, values: Array) -> float:
    return max(_SOLVER_SCATTER * float(np.ptp(values)), _RESOLUTION[instrument.measure.unit])


def _depths(instrument: Instrument) -> Array:
    return np.zeros(len(instrument.days)) if instrument.depths is None else instrument.depths


def _spans(days: Array, last_day: float) -> Index:
    return np.asarray(np.round(days / last_day * _SPANS).astype(int))


def is_baseline_a_spike(readings: Instrument, course: Course) -> bool:
    """Whether the reading that the others count from stands apart from those that follow it."""
    if readings.baseline_day is None or readings.depths is not None:
        return False
    later = readings.only(readings.days > readings.baseline_day)
    values, predictions = np.append(0.0, later.values), np.append(0.0, course.at(later.days))
    return bool(spikes(values, predictions, _least_scatter(later, running_median(values)))[0])


def _outliers(instrument: Instrument, taken: Mask, run: SolvedRun) -> Mask:
    """Among the readings that are `taken`, as a mask of them all."""
    found, readings = np.zeros(len(taken), bool), instrument.only(taken)
    if taken.any():
        found[taken] = outliers(
            readings.values,
            predict(readings, run).predictions(readings),
            _spans(readings.days, readings.days.max()),
            _depths(readings),
            _least_scatter(readings, running_median(readings.values)),
        )
    return found


class Misfit:
    """Its entries are in order of sensor, then depth, then time.

    `sensor`, `series` and `span` number each entry's sensor, its sensor and depth, and its time.
    """

    def __init__(
        self, case: Case, instruments: list[Instrument], run: SolvedRun, until: float
    ) -> None:
        """It takes the readings up to day `until` that `run` predicts, less their outliers."""
        self.set_aside: dict[str, Mask] = {}  # by sensor, as a mask of all its readings
        self.instruments: list[Instrument] = []
        for each in instruments:
            taken = is_usable(case, each, run) & (each.days <= until)
            self.set_aside[each.name] = _outliers(each, taken, run)
            if taken.any():
                self.instruments.append(each.only(taken & ~self.set_aside[each.name]))
        self.last_day = max((float(each.days.max()) for each in self.instruments), default=0.0)

        labels = [np.zeros((0, 3))]  # sensor, depth and span of each reading
        for number, each in enumerate(self.instruments):
            spans = _spans(each.days, self.last_day)
            labels.append(np.column_stack([np.full(len(spans), number), _depths(each), spans]))
        self._entries, self._entry_of_reading, self._readings_in_entry = np.unique(
            np.concatenate(labels), axis=0, return_inverse=True, return_counts=True
        )
        _, series = np.unique(self._entries[:, :2], axis=0, return_inverse=True)
        self.sensor: Index = self._entries[:, 0].astype(int)
        self.series: Index = series.ravel()
        self.span: Index = self._entries[:, 2].astype(int)

    def __len__(self) -> int:
        return len(self.sensor)

    @property
    def readings(self) -> int:
        return sum(len(each.days) for each in self.instruments)

    def has_same_entries(self, other: "Misfit") -> bool:
        return np.array_equal(self._entries, other._entries) and all(
            np.array_equal(mask, other.set_aside[name]) for name, mask in self.set_aside.items()
        )

    def misses(self, run: RunResult) -> Array:
        """Predictions less readings, each in its sensor's unit. All NaN for a run that failed."""
        if isinstance(run, FailedRun):
            return np.full(len(self), np.nan)
        of_readings = [predict(each, run).misses(each) for each in self.instruments]
        sums = np.bincount(self._entry_of_reading.ravel(), np.concatenate(of_readings))
        return np.asarray(sums / self._readings_in_entry)

    def scatter(self, misses: Array) -> Array:
        """For each entry, its sensor's typical miss: the scale that adds kelvins to millimetres."""
        squares = np.bincount(self.sensor, misses**2)
        counts = np.bincount(self.sensor)
        _, kind = np.unique([each.measure.name for each in self.instruments], return_inverse=True)
        variance_of_kind = np.bincount(kind, squares) / np.bincount(kind, counts)
        pooled_squares = squares + _POOLED_READINGS * variance_of_kind[kind]
        scatter = np.sqrt(pooled_squares / (counts + _POOLED_READINGS))
        least = [_least_scatter(each, each.values) for each in self.instruments]
        return np.asarray(np.maximum(scatter, least)[self.sensor])
