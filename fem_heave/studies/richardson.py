"""The error of a figure, from the way it moves as the model is refined twice."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array

# Roache's factors of safety: with an order of convergence that was seen, and without.
_SAFETY, _BLIND_SAFETY = 1.25, 3.0
# An order above the method's own is luck, and one below the least is not convergence.
_LEAST_ORDER, _MOST_ORDER = 0.5, 2.0
# Remeshing alone moves a figure by up to the first share of it, and on a coarse mesh by up to the second. Changes
# that do not shrink are still given an error within those.
_SCATTER, _DRIFT = 0.01, 0.05


@dataclass(frozen=True)
class Estimate:
    """`error` is that of the first, unrefined value. It is None when the runs do not bound it."""

    trend: str  # converging, scattered, drifting, not converging or unknown
    error: float | None = None
    order: float | None = None
    extrapolated: float | None = None


def estimate(values: Array, ratio: float) -> Estimate:
    """`values` are from three runs, each `ratio` times finer than the last."""
    if not np.isfinite(values).all():
        return Estimate("unknown")
    (first, second), spread = np.diff(values), float(np.ptp(values))
    if first * second > 0 and (order := float(np.log(first / second) / np.log(ratio))) >= _LEAST_ORDER:
        rest = second / (ratio ** min(order, _MOST_ORDER) - 1)
        return Estimate("converging", float(spread + _SAFETY * abs(rest)), order, float(values[-1] + rest))
    if first * second <= 0 and abs(second) <= 2 * abs(first):
        return Estimate("scattered", _BLIND_SAFETY * spread)
    share = spread / np.abs(values).max()
    if share > _DRIFT:
        return Estimate("not converging")
    return Estimate("drifting" if share > _SCATTER else "scattered", _BLIND_SAFETY * spread)
