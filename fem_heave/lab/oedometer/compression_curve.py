"""Void ratio against x = log10 of stress in first loading: two straight lines and a rounded knee.

    e = ep − Cr (x − xp) − (Cc − Cr) s ln(1 + exp((x − xp)/s))

The lines meet at (xp, ep), which is where a model with a sharp knee must yield to follow both.
s is the width of the knee, in decades.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit

from fem_heave.arrays import Array
from fem_heave.lab.regression import Constant, linearised

# Of the width s. The least is sharp beside any load step. The most spreads the bend over a decade;
# a wider one would let the fit invent a virgin line far steeper than any that was measured.
_SHARPEST, _WIDEST = 0.01, 0.25
_USUAL_WIDTH = 0.1
# The misfit has a dip between each pair of load steps, so the search starts from several.
_STARTS = 3


@dataclass(frozen=True)
class CompressionCurve:
    knee_void_ratio: float
    knee: Constant  # xp
    cc: Constant
    width: float
    recompression: Constant  # Cr
    recompression_given: bool

    def void_ratio(self, x: Array) -> Array:
        xp, cc, cr = self.knee.value, self.cc.value, self.recompression.value
        return _void_ratio(x, self.knee_void_ratio, xp, cc, self.width, cr)

    def bend(self, x: float) -> float:
        """How far the slope has gone from Cr to Cc: 0 to 1."""
        return float(expit((x - self.knee.value) / self.width))


def _void_ratio(x: Array, ep: float, xp: float, cc: float, width: float, cr: float) -> Array:
    return np.asarray(ep - cr * (x - xp) - (cc - cr) * width * np.logaddexp(0, (x - xp) / width))


def fit_curve(x: Array, void_ratio: Array, recompression: float | None = None) -> CompressionCurve:
    """Cr is fitted too, unless it is given."""
    given = [] if recompression is None else [recompression]
    count = 5 - len(given)

    def misfit(values: Array) -> Array:
        return _void_ratio(x, *values, *given) - void_ratio

    def start(knee: float) -> Array:
        at_knee = float(np.interp(knee, x, void_ratio))
        virgin = (at_knee - void_ratio[-1]) / (x[-1] - knee)
        before = (void_ratio[0] - at_knee) / (knee - x[0])
        return np.array([at_knee, knee, virgin, _USUAL_WIDTH, before][:count])

    starts = [start(knee) for knee in np.linspace(x[0], x[-1], 14)[1:-1]]
    starts.sort(key=lambda values: float(np.sum(misfit(values) ** 2)))
    lowest = [-np.inf, x[0], -np.inf, _SHARPEST, -np.inf][:count]
    highest = [np.inf, x[-1], np.inf, _WIDEST, np.inf][:count]
    trials = [least_squares(misfit, each, bounds=(lowest, highest)) for each in starts[:_STARTS]]
    best = min(trials, key=lambda trial: trial.cost)
    fit = linearised(best)
    before = fit[4] if recompression is None else Constant(recompression)
    return CompressionCurve(fit[0].value, fit[1], fit[2], fit[3].value, before, bool(given))
