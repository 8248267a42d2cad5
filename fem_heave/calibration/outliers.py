"""Spikes in the readings, found by the Hampel identifier.

A miss r (the prediction less the reading) is an outlier if it lies far from the running median m
of the five misses round it:

    |r − m| > k σ + b.

σ is the standard deviation of the noise, estimated from median absolute deviations. b is the
model's own second difference there: where the model turns sharply, a small error in timing gives a
brief miss that is no fault of the sensor.

The test is against a miss's neighbours, and never against zero. A running median follows a step or
a drift, so a departure that lasts for three readings is kept however large it is. A robust loss,
such as Huber's, would discount exactly that departure, which may be the ground's real behaviour.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from fem_heave.arrays import Array, Index, Mask

# Its median ignores two readings in a row, and follows three.
WINDOW = 5
# k, for σ from the whole series and for σ from the window alone. The greater of the two applies.
# Hampel's usual 3 for both would lose one sound reading in a hundred, and narrow the bands.
_DEVIATIONS, _LOCAL_DEVIATIONS = 4.0, 3.0
# The usual bound of sigma clipping, in standard deviations. It settles within three passes.
_CLIPPED_AT, _CLIPPINGS = 3.0, 3
# Readings that repeat themselves this often are rounded more coarsely than their noise.
_ROUNDED_SHARE = 0.25


def spikes(readings: Array, predictions: Array, least_noise: float) -> Mask:
    """Of one series in order, shape (n,). One shorter than the window has none."""
    if len(readings) < WINDOW:
        return np.zeros(len(readings), bool)
    misses = predictions - readings
    noise = max(_noise(misses), least_noise, _rounding_noise(readings))
    windows = sliding_window_view(misses, WINDOW)
    local = np.pad(stats.median_abs_deviation(windows, axis=1, scale="normal"), WINDOW // 2, "edge")
    reach = np.maximum(_DEVIATIONS * noise, _LOCAL_DEVIATIONS * local)
    bends = np.pad(np.abs(np.diff(predictions, 2)), 1, "edge")
    return np.asarray(np.abs(misses - running_median(misses)) > reach + bends)


def _noise(misses: Array) -> float:
    """Differences are blind to a drift. But each spike spoils two of them, which tells if few."""
    return min(_deviation(np.diff(misses)) / math.sqrt(2), _deviation(misses))


def _deviation(values: Array) -> float:
    """The standard deviation by sigma clipping, from the median absolute deviation upward.

    That alone is often half the true value for ten readings, and sound ones would then be lost.
    """
    distances = np.abs(values - np.median(values))
    deviation = float(stats.median_abs_deviation(values, scale="normal"))
    for _ in range(_CLIPPINGS):
        within = distances[distances <= _CLIPPED_AT * deviation]
        deviation = max(deviation, float(np.sqrt(within @ within / max(len(within) - 1, 1))))
    return deviation


def _usual_noise(misses: Array, groups: list[Index]) -> float:
    """Among an inclinometer's depths or surveys, one of which may be quiet by chance."""
    noises = [_noise(misses[each]) for each in groups if len(each) >= WINDOW]
    return float(np.median(noises)) if noises else 0.0


def running_median(values: Array) -> Array:
    """Tukey's: of five values, of three next to each end, and with his end-point rule at the ends.

    That rule follows a trend, so a series that drifts ever faster keeps its latest reading.
    """
    smooth = values.astype(float)
    if len(values) < WINDOW:
        return smooth
    smooth[2:-2] = np.median(sliding_window_view(values, WINDOW), axis=1)
    for rough, smoothed in ((values, smooth), (values[::-1], smooth[::-1])):
        smoothed[1] = np.median(rough[:3])
        smoothed[0] = np.median([rough[0], smoothed[1], 3 * smoothed[1] - 2 * smoothed[2]])
    return smooth


def _rounding_noise(readings: Array) -> float:
    """That of the instrument's last digit, whose flicker is no spike."""
    levels = np.unique(running_median(readings))
    if len(levels) < 2 or np.mean(np.diff(readings) == 0) < _ROUNDED_SHARE:
        return 0.0
    return float(np.diff(levels).min() / np.sqrt(12))


def outliers(
    readings: Array, predictions: Array, spans: Index, depths: Array, least_noise: float
) -> Mask:
    """Of one sensor. All arrays have shape (readings,), and are in order of time.

    `spans` numbers the spans of time within which a logger's readings are averaged for the fit.
    """
    found = np.zeros(len(readings), bool)
    long_enough = [series for series in _groups(depths) if len(series) >= WINDOW]
    noise = max(least_noise, _usual_noise(predictions - readings, long_enough))
    for series in long_enough:
        found[series] = spikes(readings[series], predictions[series], noise)
        # A logger's fault may last for many readings, and yet be brief beside the job.
        rest = series[~found[series]]
        _, span, counts = np.unique(spans[rest], return_inverse=True, return_counts=True)
        if counts.max() > 1:
            means = (np.bincount(span, each[rest]) / counts for each in (readings, predictions))
            found[rest] = spikes(next(means), next(means), least_noise)[span]
    return found | _spikes_in_depth(readings, predictions, spans, depths, least_noise)


def _spikes_in_depth(
    readings: Array, predictions: Array, spans: Index, depths: Array, least_noise: float
) -> Mask:
    """For an inclinometer with too few surveys to be judged through time."""
    found = np.zeros(len(readings), bool)
    too_short = [series for series in _groups(depths) if len(series) < WINDOW]
    if not too_short:
        return found
    surveys = [each[np.argsort(depths[each], kind="stable")] for each in _groups(spans)]
    noise = max(least_noise, _usual_noise(predictions - readings, surveys))
    for survey in surveys:
        found[survey] = spikes(readings[survey], predictions[survey], noise)
    once = np.zeros(len(readings), bool)
    for series in too_short:
        # A kink that a second survey shows at the same depth is in the ground.
        once[series] = found[series].sum() == 1
    return found & once


def _groups(labels: Array | Index) -> Iterator[Index]:
    return (np.flatnonzero(labels == label) for label in np.unique(labels))
