"""The search for the best parameters: iteratively reweighted least squares, within bounds.

Distances are in finite-difference steps, as a parameter's position is.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from fem_heave.arrays import Array, Mask
from fem_heave.batch.result import SolvedRun
from fem_heave.calibration.jacobian import Jacobian, jacobian_at
from fem_heave.calibration.misfit import Misfit
from fem_heave.calibration.trials import TrialRuns

# SciPy takes its first stride, and its tolerance, from the size of the unknowns. They are given
# this size, with which the first stride can about double a parameter.
_FIRST_STRIDE = 10.0
# Two or three rounds of a few trials each are usual. These stop a search that wanders.
_MOST_ROUNDS = 5
_MOST_TRIALS = 20
# Slopes hold within the differences that they were taken over.
_SLOPES_HOLD = 0.5
# A shorter move changes the results less than the solver's own noise does.
_LEAST_MOVE = 0.05
# Two rounds that end this close differ by no more than a few such moves.
_AT_REST = 4 * _LEAST_MOVE
# A round stops when the sum of squares falls by a smaller share. The first need only come near.
_ROUGH_GAIN = 0.05
_FINE_GAIN = 1e-3
# At this ratio of bend to slope, the slope on one side is four times that on the other.
_ERRATIC_BEND = 0.6


@dataclass(frozen=True)
class BestFit:
    """Misses and slopes are divided by each sensor's scatter."""

    position: Array
    misfit: Misfit
    misses: Array
    slopes: Array
    erratic: Mask  # parameters whose effect is lost in the solver's own noise
    converged: bool


def search(trials: TrialRuns, misfit_of: Callable[[SolvedRun], Misfit]) -> BestFit:
    """The sensors' scatter is not known beforehand, so fitting and weighing take turns."""
    position = np.zeros(len(trials.parameters))
    problem = _LeastSquares(trials, misfit_of(trials.solved_at(position)))
    converged = False
    for number in range(_MOST_ROUNDS):
        # Which piezometers have frozen, and which readings stand out, depends on the parameters.
        misfit = misfit_of(trials.solved_at(position))
        if len(misfit) > len(position) and not misfit.has_same_entries(problem.misfit):
            problem = _LeastSquares(trials, misfit)
        fine = number > 0
        start = position
        position, success = problem.descend(start, fine)
        converged = success and fine and bool(np.abs(position - start).max() < _AT_REST)
        if converged:
            break

    misses = problem.misses(position)
    scatter = problem.misfit.scatter(misses)
    jacobian = problem.jacobian(position, central=True)
    slopes = jacobian.slopes / scatter[:, None]
    bends = jacobian.bends / scatter[:, None]
    erratic = np.linalg.norm(bends, axis=0) > _ERRATIC_BEND * np.linalg.norm(slopes, axis=0)
    return BestFit(position, problem.misfit, misses / scatter, slopes, erratic, converged)


class _LeastSquares:
    """The problem for one set of readings. It keeps its latest slopes, which are dear."""

    def __init__(self, trials: TrialRuns, misfit: Misfit) -> None:
        self._trials = trials
        self._latest: Jacobian | None = None
        self.misfit = misfit

    def misses(self, position: Array) -> Array:
        (run,) = self._trials.at([position])
        return self.misfit.misses(run)

    def jacobian(self, position: Array, central: bool) -> Jacobian:
        latest = self._latest
        exact_enough = latest is not None and (latest.central or not central)
        if latest and exact_enough and np.abs(position - latest.position).max() <= _SLOPES_HOLD:
            return latest
        self._latest = jacobian_at(self._trials, self.misfit, position, central)
        return self._latest

    def descend(self, start: Array, fine: bool) -> tuple[Array, bool]:
        """One call of SciPy's solver, with the weights held. Gives its end, and its success."""
        scatter = self.misfit.scatter(self.misses(start))
        # A faint pull to the case's values holds a parameter that the readings do not feel.
        prior = np.diag(1 / self._trials.prior_deviations)
        origin = start - _FIRST_STRIDE

        def residuals(unknowns: Array) -> Array:
            position = origin + unknowns
            return np.append(self.misses(position) / scatter, prior @ position)

        def slopes(unknowns: Array) -> Array:
            jacobian = self.jacobian(origin + unknowns, central=fine)
            return np.vstack([jacobian.slopes / scatter[:, None], prior])

        bounds = self._trials.low - origin, self._trials.high - origin
        found = least_squares(
            residuals,
            np.clip(start - origin, *bounds),
            slopes,
            bounds=bounds,
            xtol=_LEAST_MOVE / _FIRST_STRIDE,
            ftol=_FINE_GAIN if fine else _ROUGH_GAIN,
            max_nfev=_MOST_TRIALS,
        )
        return origin + found.x, bool(found.success)
