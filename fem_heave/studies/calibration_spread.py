"""How well the readings fix the constants.

A model's misses run on from day to day and are shared by neighbouring sensors, so a hundred readings may be worth
five. The covariance is therefore the sandwich H⁻¹ (Jᵀ Σ J) H⁻¹, where H = JᵀJ, and Σ makes each series a first-order
autoregression whose shocks are correlated with those of the others.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import stdtrit

from fem_heave.arrays import Array, Index

CONFIDENCE = 0.95
# Constants are confounded if some mix of their effects, each of size 1, cancels to less than this.
_CANCELS = 0.15


@dataclass(frozen=True)
class Spread:
    covariance: Array
    effective_readings: float  # how many independent ones they are worth
    coverage_factor: float  # standard deviations to the edge of the interval

    @property
    def deviations(self) -> Array:
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    @property
    def correlation(self) -> Array:
        return np.asarray(self.covariance / np.outer(self.deviations, self.deviations))


def persistence(misses: Array) -> float:
    """The correlation from one miss to the next. The mean is left in: a steady bias is the most persistent miss.

    Noise hides a slow drift at the first lag, so the slowest decay that any clear lag shows is taken.
    """
    count = len(misses)
    if count < 2 or not misses.any():
        return 0.0
    lags = np.arange(1, max(count // 4, 1) + 1)
    alike = np.array([misses[lag:] @ misses[:-lag] / (count - lag) for lag in lags]) / np.mean(misses**2)
    clear = (lags == 1) | (np.minimum.accumulate(alike) > 2 / np.sqrt(count))
    return float(min((alike.clip(0) ** (1 / lags))[clear].max(), 1 - 0.5 / count))


def spread(misses: Array, slopes: Array, series: Index, span: Index, vagueness: Array) -> Spread:
    """`misses` and `slopes` are in units of each sensor's scatter, in order of time within each of `series`.

    `span` numbers their times. `vagueness` is each constant's deviation before any reading.
    """
    count, unknowns = slopes.shape
    shocks = np.zeros((series.max() + 1, span.max() + 1))
    effects, worth = np.zeros((*shocks.shape, unknowns)), 0.0
    for number in range(len(shocks)):
        own = series == number
        rho, size = persistence(misses[own]), int(own.sum())
        fresh = np.append(1.0, np.full(size - 1, np.sqrt(1 - rho**2)))
        shocks[number, span[own]] = lfilter([1, -rho], [1], misses[own]) / fresh
        # A shock pulls on the constants through every later miss that it lingers in.
        effects[number, span[own]] = lfilter([1], [1, -rho], slopes[own][::-1], axis=0)[::-1] * fresh[:, None]
        worth += max(size * (1 - rho) / (1 + rho), 1.0)
    shocks /= np.maximum(np.linalg.norm(shocks, axis=1, keepdims=True), 1e-300)
    apart = np.einsum("stp,stq->pq", effects, effects)
    joint = np.einsum("sk,stp->ktp", shocks, effects).reshape(-1, unknowns)
    # The fit has itself removed part of what the series share, so sharing may widen the spread but never narrow it.
    sizes = np.sqrt(np.diag(apart)) + 1e-300
    gains, ways = np.linalg.eigh((joint.T @ joint - apart) / sizes[:, None] / sizes)
    shared = (ways * gains.clip(0)) @ ways.T * np.outer(sizes, sizes)
    worth *= np.mean(np.divide(np.diag(apart), np.diag(apart + shared), out=np.ones(unknowns), where=sizes > 1e-100))
    prior = np.diag(1 / vagueness**2)
    inverse = np.linalg.inv(slopes.T @ slopes + prior)
    covariance = inverse @ ((apart + shared) * count / max(count - unknowns, 1) + prior) @ inverse
    return Spread(covariance, float(worth), float(stdtrit(max(worth - unknowns, 2), (1 + CONFIDENCE) / 2)))


def confounded(slopes: Array) -> list[list[int]]:
    """Groups of constants whose effects on the readings can stand in for one another."""
    sizes = np.linalg.norm(slopes, axis=0)
    felt = np.flatnonzero(sizes > 0)
    shapes = slopes[:, felt] / sizes[felt]
    left, mixes = np.linalg.eigh(shapes.T @ shapes)
    groups: list[set[int]] = []
    for mix in mixes.T[left < _CANCELS**2]:
        group = set(felt[np.abs(mix) >= min(0.25, np.sort(np.abs(mix))[-2])].tolist())
        groups = [each for each in groups if not each & group] + [group.union(*(g for g in groups if g & group))]
    return sorted(map(sorted, groups))
