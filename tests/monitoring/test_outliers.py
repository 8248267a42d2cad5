"""A spike is set aside, and a departure that lasts is not."""

import numpy as np
import pytest

from fem_heave.calibration.covariance import covariance_of_fit
from fem_heave.calibration.outliers import outliers, spikes

DAYS = np.arange(1, 31)
MODEL = 4 * np.sqrt(DAYS)
NOISE = np.random.default_rng(0).normal(0, 0.3, len(DAYS))


def set_aside(departure, model=MODEL):
    return DAYS[spikes(MODEL + NOISE + departure, model, 0.01)].tolist()


@pytest.mark.parametrize("days", [[], [1], [2], [15], [29], [30], [14, 15], [5, 12, 20, 27]])
@pytest.mark.parametrize("size", [-5, 1e4])
def test_spikes_are_found_wherever_they_are(days, size):
    assert set_aside(size * np.isin(DAYS, days)) == days


def test_a_spike_is_found_before_the_model_fits():
    assert set_aside(8 * (DAYS == 15), model=2 * MODEL) == [15]


@pytest.mark.parametrize(
    "departure",
    [
        10 * (DAYS > 15),
        10 * (DAYS > 28),
        -10 * np.isin(DAYS, [14, 15, 16]),
        3 * (DAYS - 24).clip(0),
        20 * 2.0 ** (DAYS - 30),
    ],
    ids=["step", "last two", "three days", "drift", "accelerating"],
)
def test_a_lasting_departure_is_kept(departure):
    assert set_aside(departure) == []


def test_a_spike_that_the_model_has_too_is_kept():
    """As when the plant stops for a day, and the model overstates it."""
    stop = DAYS == 15
    assert set_aside(6 * stop, model=MODEL + 10 * stop) == []


def test_the_flicker_of_a_last_digit_is_no_spike():
    readings = np.repeat([5.0, 5.1, 5.2], 10) + 0.1 * (DAYS == 5) + 2 * (DAYS == 25)
    assert DAYS[spikes(readings, np.linspace(5, 5.2, 30), 0.001)].tolist() == [25]


def test_a_brief_fault_of_a_logger_is_set_aside():
    rows = np.arange(4000)
    fault = (rows >= 2000) & (rows < 2010)
    readings = np.random.default_rng(0).normal(size=4000) + 50 * fault + 20 * (rows >= 3900)
    found = outliers(readings, 0.0 * rows, rows // 10, 0.0 * rows, 0.01)
    assert found[fault].all()
    assert found.sum() <= fault.sum() + 2


@pytest.mark.parametrize(("surveys", "expected"), [([1], 1), ([1, 2], 0)])
def test_an_inclinometer_with_few_surveys_is_judged_along_its_depth(surveys, expected):
    survey, depth = np.divmod(np.arange(30), 10)
    readings = NOISE + 9 * (np.isin(survey, surveys) & (depth == 4))
    assert outliers(readings, 0 * readings, survey, 1.0 * depth, 0.01).sum() == expected


def intervals(count, spike_count, screened=True):
    """Of the factor on MODEL, whose true value is 1: how often they hold it, and their half width."""
    random, held, widths = np.random.default_rng(1), [], []
    for _ in range(count):
        readings = MODEL + random.normal(0, 0.3, len(DAYS))
        readings[random.permutation(len(DAYS))[:3]] += 15 * (np.arange(3) < spike_count)
        kept = np.ones(len(DAYS), bool)
        for _ in range(3):
            factor = MODEL[kept] @ readings[kept] / (MODEL[kept] @ MODEL[kept])
            kept = ~spikes(readings, factor * MODEL, 0.01) | (not screened)
        misses = (factor * MODEL - readings)[kept]
        size, series = np.sqrt(np.mean(misses**2)), np.zeros(kept.sum(), int)
        slopes = MODEL[kept, None] / size
        found = covariance_of_fit(misses / size, slopes, series, DAYS[kept], np.array([1e6]))
        widths.append(found.coverage_factor * found.deviations[0])
        held.append(abs(factor - 1) < widths[-1])
    return np.mean(held), np.median(widths)


@pytest.mark.slow
def test_intervals_hold_the_truth_and_keep_their_width_among_spikes():
    _, clean_width = intervals(200, 0, screened=False)
    for spike_count in (0, 1, 3):
        coverage, width = intervals(200, spike_count)
        assert coverage > 0.9
        assert width == pytest.approx(clean_width, rel=0.1)
