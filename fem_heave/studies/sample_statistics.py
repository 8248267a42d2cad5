"""What a sample of runs says about all the runs that could have been made."""

import numpy as np
from scipy import stats

from fem_heave.arrays import Array, Mask

_SPARE_RUNS = 4


def percentiles(values: Array, shares: Array) -> Array:
    """Infinite values, for a wall that never closed, count as the largest, and so does what is read next to one."""
    ordered = np.sort(values[~np.isnan(values)])
    if not len(ordered):
        return np.full(len(shares), np.nan)
    # Each of n samples stands for the middle of its nth of the distribution.
    places, finite = (shares * len(ordered) - 0.5).clip(0, len(ordered) - 1), np.isfinite(ordered)
    between = np.interp(places, np.arange(len(ordered)), np.where(finite, ordered, 0))
    return np.where(finite[np.ceil(places).astype(int)], between, np.inf)


def chance_interval(happened: int, unknown: int, runs: int) -> tuple[float, float]:
    """Clopper and Pearson's 95 % interval, wide enough for the failed runs to have gone either way."""
    low, high = (stats.binomtest(count, runs).proportion_ci() for count in (happened, happened + unknown))
    return float(low.low), float(high.high)


def influences(inputs: Array, values: Array) -> tuple[Array, Mask, float] | None:
    """Standardised rank regression coefficients, which of them differ from zero at the 5 % level, and adjusted R².

    `inputs` has a row for each run. None if the figure does not vary, or the runs are too few to tell.
    """
    inputs, values = inputs[~np.isnan(values)], values[~np.isnan(values)]
    spare = len(values) - inputs.shape[1] - 1
    if spare < _SPARE_RUNS or len(set(values)) == 1 or not np.ptp(inputs, axis=0).all():
        return None
    x, y = (stats.zscore(stats.rankdata(each, axis=0)) for each in (inputs, values))
    inverse = np.linalg.pinv(x.T @ x)
    coefficients = inverse @ x.T @ y
    variance = ((y - x @ coefficients) ** 2).sum() / spare
    clear = np.abs(coefficients) > stats.t.ppf(0.975, spare) * np.sqrt(variance * np.diag(inverse)) + 1e-9
    return coefficients, clear, float(max(1 - variance * (len(y) - 1) / len(y), 0))
