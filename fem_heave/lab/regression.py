"""Least squares with standard errors and 95 % intervals."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy.optimize import OptimizeResult, approx_fprime
from scipy.special import stdtrit

from fem_heave.arrays import Array

Formula: TypeAlias = Callable[[Array], Any]

# Condition numbers of a design whose columns have been scaled to one length.
INSEPARABLE = 300.0
POORLY_SEPARATED = 50.0


@dataclass(frozen=True)
class Constant:
    """A fitted value. With no tests to spare it has no error; an end of the interval may be infinite."""

    value: float
    error: float | None = None
    low: float = -math.inf
    high: float = math.inf

    def through(self, rising: Callable[[float], float]) -> "Constant":
        """A rising function of this constant. The interval keeps its cover, however curved the function."""
        if self.error is None:
            return Constant(rising(self.value))
        step = 1e-3 * self.error
        error = (rising(self.value + step) - rising(self.value - step)) / 2e-3
        return Constant(rising(self.value), error, rising(self.low), rising(self.high))

    def times(self, factor: float) -> "Constant":
        return self.through(lambda value: factor * value)


@dataclass(frozen=True)
class Regression:
    coefficients: Array
    covariance: Array
    spare_tests: int

    @property
    def _student(self) -> float:
        return float(stdtrit(self.spare_tests, 0.975))

    def __getitem__(self, index: int) -> Constant:
        return self._constant(self.coefficients[index], self.covariance[index, index])

    def _constant(self, value: float, variance: float) -> Constant:
        if self.spare_tests < 1:
            return Constant(float(value))
        value, error = float(value), math.sqrt(max(variance, 0.0))
        return Constant(value, error, value - self._student * error, value + self._student * error)

    def derived(self, formula: Formula) -> Constant:
        """A function of the coefficients, with its error to first order."""
        gradient = sensitivity(formula, self.coefficients)
        return self._constant(formula(self.coefficients), gradient @ self.covariance @ gradient)

    def quotient(self, top: int, bottom: int) -> Constant:
        """One coefficient over another, with Fieller's interval, which holds even for an uncertain divisor."""
        rough = self.derived(lambda values: values[top] / values[bottom])
        pair = [top, bottom]
        form = np.outer(self.coefficients[pair], self.coefficients[pair])
        form = form - self._student**2 * self.covariance[np.ix_(pair, pair)]
        if not form[1, 1] > 0:
            return Constant(rough.value, rough.error)
        reach = math.sqrt(max(form[0, 1] ** 2 - form[0, 0] * form[1, 1], 0.0))
        low, high = (float((form[0, 1] + sign * reach) / form[1, 1]) for sign in (-1, 1))
        return Constant(rough.value, rough.error, low, high)


def sensitivity(formula: Formula, values: Array) -> Array:
    """Derivatives of a formula by each of the values."""
    return np.asarray(approx_fprime(values, formula, 1e-6 * np.abs(values) + 1e-9))


def from_response(coefficients: Array, response: Array, residuals: Array) -> Regression:
    """The uncertainty of a fit, from the scatter that it leaves and its response to each test."""
    spare = len(residuals) - len(coefficients)
    covariance = response @ response.T * (residuals @ residuals) / max(spare, 1)
    return Regression(coefficients, covariance, spare)


def linearised(solution: OptimizeResult) -> Regression:
    """The uncertainty of a solution by SciPy's nonlinear least squares."""
    return from_response(solution.x, _pseudo_inverse(solution.jac), solution.fun)


def least_squares(design: Array, measured: Array) -> Regression:
    response = _pseudo_inverse(design)
    coefficients = response @ measured
    return from_response(coefficients, response, measured - design @ coefficients)


def straight_line(x: Array, y: Array) -> Regression:
    """Intercept and slope."""
    return least_squares(line_design(x), y)


def line_design(x: Array) -> Array:
    return np.column_stack([np.ones_like(x), x])


def mean(values: Array) -> Constant:
    return least_squares(np.ones((len(values), 1)), values)[0]


def condition(design: Array) -> float:
    """How nearly the columns depend on each other, whatever their units: 1 at best, infinite at worst."""
    tests, unknowns = design.shape
    return float(np.linalg.cond(design / _lengths(design))) if tests >= unknowns else math.inf


def best_next_test(
    design: Callable[[Array, Array], Array], first: Array, second: Array
) -> tuple[float, float]:
    """The pair of settings, at a corner of the tested ranges, that would best separate the constants."""

    def ends(values: Array) -> tuple[float, float]:
        return float(values.min()), float(max(values.max(), 4 * values.min()))

    corners = [(one, other) for one in ends(first) for other in ends(second)]
    return min(
        corners,
        key=lambda test: condition(design(np.append(first, test[0]), np.append(second, test[1]))),
    )


def _lengths(design: Array) -> Array:
    lengths = np.linalg.norm(design, axis=0)
    return np.where(lengths > 0, lengths, 1.0)


def _pseudo_inverse(design: Array) -> Array:
    # Columns in SI differ by many orders of magnitude.
    lengths = _lengths(design)
    return np.asarray(np.linalg.pinv(design / lengths) / lengths[:, None])
