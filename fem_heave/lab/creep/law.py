"""Ladanyi's power law through creep curves, with the specimen as the unit of scatter.

In logarithms the law is linear, for θ kelvins below the freezing point:

    ln ε = n ln σ − n ln strength − n w ln(1 + θ) + b ln(rate t/b)

The readings of one specimen share its flaws, so they count as one test, however many they are.
Each curve gives a slope and a level. b is the mean of the slopes, and n, w and the strength come
from the levels. Every interval thus rests on how the specimens differ from each other.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.linalg import block_diag

from fem_heave.arrays import Array
from fem_heave.lab.creep.curves import Curve
from fem_heave.lab.regression import Constant, Regression, least_squares, straight_line
from fem_heave.soil.creep import REFERENCE_RATE

# exp overflows a little above this; an interval that reaches it has no limit.
_LARGEST_LOG = 700.0


@dataclass(frozen=True)
class FittedCreep:
    strength: Constant
    n: Constant
    b: Constant
    w: Constant

    def strain(self, stress: float, undercooling: float, time: Array) -> Array:
        """Creep strain under a steady stress."""
        n, b = self.n.value, self.b.value
        strength = self.strength.value * (1 + undercooling) ** self.w.value
        return np.asarray((stress / strength) ** n * (REFERENCE_RATE * time / b) ** b)


def time_exponent(curves: list[Curve]) -> Regression:
    """b, as the mean slope of ln ε against ln t."""
    spans = np.array([np.ptp(curve.log_time) for curve in curves])
    # The slope of a curve far shorter than the rest is mostly the error of its readings.
    long_enough = spans >= np.median(spans[spans > 0]) / 2
    timed = list(compress(curves, long_enough))
    slopes = np.array([straight_line(each.log_time, each.log_strain)[1].value for each in timed])
    return least_squares(np.ones((len(timed), 1)), slopes)


def held_exponent(b: float, curves: list[Curve]) -> Regression:
    """A b that is set, and so adds no uncertainty."""
    return Regression(np.array([b]), np.zeros((1, 1)), len(curves))


def level_fit(
    curves: list[Curve], undercooling: Array, exponent: Regression, held: Mapping[str, float]
) -> Regression:
    """n ln strength, n and n w. `held` may set `n` or `w`."""
    b = float(exponent.coefficients[0])
    log_stress = np.log([curve.stress for curve in curves])
    log_time = np.array([curve.log_time.mean() for curve in curves])
    log_strain = np.array([curve.log_strain.mean() for curve in curves])
    time_term = log_time + math.log(REFERENCE_RATE / b)
    design = np.column_stack([-np.ones_like(log_stress), log_stress, -np.log1p(undercooling)])
    known, free = _unknowns(held)
    levels = least_squares(design @ free, log_strain - b * time_term - design @ known)
    # How the answer moves with b: the derivative of b ln(rate t/b) is ln(rate t/b) − 1.
    by_exponent = least_squares(design @ free, 1 - time_term).coefficients
    spread = free @ np.column_stack([np.eye(len(by_exponent)), by_exponent])
    covariance = spread @ block_diag(levels.covariance, exponent.covariance) @ spread.T
    spare = min(levels.spare_tests, exponent.spare_tests)
    return Regression(known + free @ levels.coefficients, covariance, spare)


def _unknowns(held: Mapping[str, float]) -> tuple[Array, Array]:
    """(n ln strength, n, n w) as `known` + `free` @ what is left to fit."""
    by_strength, by_w = np.array([1.0, 0.0, 0.0]), np.array([0.0, 0.0, 1.0])
    by_n = np.array([0.0, 1.0, held.get("w", 0.0)])
    free = [by_strength]
    if "n" not in held:
        free.append(by_n)
    if "w" not in held:
        free.append(by_w)
    return held.get("n", 0.0) * by_n, np.column_stack(free)


def creep_law(levels: Regression, exponent: Regression, held: Mapping[str, float]) -> FittedCreep:
    fitted = {"n": levels[1], "b": exponent[0], "w": levels.quotient(2, 1)}
    return FittedCreep(
        strength=levels.quotient(0, 1).through(_exp),
        **fitted | {name: Constant(value) for name, value in held.items()},
    )


def _exp(log: float) -> float:
    return math.exp(log) if log < _LARGEST_LOG else math.inf
