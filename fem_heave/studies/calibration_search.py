"""The least-squares search, whose derivatives are runs made side by side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from fem_heave.arrays import Array, Mask
from fem_heave.errors import SolverError
from fem_heave.studies.calibration_constants import Constant
from fem_heave.studies.calibration_misfit import Misfit
from fem_heave.studies.member import Member
from fem_heave.studies.pool import Pool

# SciPy takes its first stride, and its tolerance, from the size of the unknowns. They are given this size.
_STRIDE = 10.0
_MOST_TRIALS, _MOST_ROUNDS = 20, 5
# In finite-difference steps: derivatives hold within the first, and a move below the second is the solver's noise.
_NEARBY, _STILL = 0.5, 0.05


class Runs:
    """Runs by the positions of the constants, each made once."""

    def __init__(self, pool: Pool, constants: list[Constant], tell: Callable[[int], None] | None = None) -> None:
        self._pool, self.constants, self._tell = pool, constants, tell
        self.low = np.array([each.position(each.low) for each in constants])
        self.high = np.array([each.position(each.high) for each in constants])
        self.vagueness = (self.high - self.low) / np.sqrt(12)  # the deviation of an even chance between the bounds
        self.made: dict[tuple[float, ...], Member] = {}

    def values(self, position: Array) -> tuple[float, ...]:
        return tuple(each.value(place) for each, place in zip(self.constants, position, strict=True))

    def overrides(self, values: Sequence[float]) -> dict[str, str | float]:
        return {each.key: each.written(value) for each, value in zip(self.constants, values, strict=True)}

    def at(self, *positions: Array) -> list[Member]:
        wanted = list(map(self.values, positions))
        if new := [values for values in dict.fromkeys(wanted) if values not in self.made]:
            self.made.update(zip(new, self._pool.run(list(map(self.overrides, new))), strict=True))
            if self._tell:
                self._tell(len(self.made))
        return [self.made[values] for values in wanted]


@dataclass(frozen=True)
class Slopes:
    position: Array
    values: Array  # of the misses: a row for each, and a column for each constant
    bends: Array  # half the change of slope from one side to the other; zero where only one was run
    central: bool


@dataclass(frozen=True)
class Fit:
    """Misses and slopes are divided by each sensor's scatter."""

    position: Array
    misfit: Misfit
    misses: Array
    slopes: Array
    erratic: Mask  # constants whose effect is lost in the solver's own noise
    converged: bool


def _slopes(runs: Runs, misfit: Misfit, position: Array, central: bool) -> Slopes:
    """A side that is out of bounds, or whose run fails, is replaced by the other."""
    here, axes = misfit.misses(*runs.at(position)), np.eye(len(position))
    room = {1: runs.high - position, -1: position - runs.low}

    def sides(ways: list[tuple[int, int]]) -> dict[tuple[int, int], Array]:
        moves = {(axis, way): way * min(room[way][axis], 1.0) for axis, way in ways if room[way][axis] > 0.5}
        members = runs.at(*(position + move * axes[axis] for (axis, _), move in moves.items()))
        slopes = {side: (misfit.misses(run) - here) / moves[side] for side, run in zip(moves, members, strict=True)}
        return {side: slope for side, slope in slopes.items() if np.isfinite(slope).all()}

    numbers = range(len(position))
    found = sides([(axis, way) for axis in numbers for way in ((1, -1) if central else (1,))])
    found |= sides([(axis, -1) for axis in numbers if (axis, 1) not in found])
    pairs = [[found[axis, way] for way in (1, -1) if (axis, way) in found] for axis in numbers]
    for constant, value, pair in zip(runs.constants, runs.values(position), pairs, strict=True):
        if not pair:
            reason = next((run.failure for run in reversed(runs.made.values()) if run.failure), "")
            raise SolverError(f"{constant.key}: the runs on both sides of {constant.written(value)} failed. {reason}")
    means, bends = (np.column_stack([pair[0] + sign * pair[-1] for pair in pairs]) / 2 for sign in (1, -1))
    return Slopes(position, means, bends, central)


class _Descent:
    """One call of SciPy's solver, with the readings and their weights held."""

    def __init__(self, runs: Runs, misfit: Misfit, start: Array, central: bool, known: Slopes | None) -> None:
        self._runs, self._misfit, self._start, self._central, self.known = runs, misfit, start, central, known
        self._scatter = misfit.scatter(misfit.misses(*runs.at(start)))

    def slopes(self, position: Array) -> Slopes:
        known = self.known
        if known is None or known.central < self._central or np.abs(position - known.position).max() > _NEARBY:
            known = self.known = _slopes(self._runs, self._misfit, position, self._central)
        return known

    def descend(self) -> tuple[Array, bool]:
        runs, shift, scatter = self._runs, self._start - _STRIDE, self._scatter
        # A faint pull to the start, so that a constant which the readings do not feel stays as it was.
        pull = np.diag(1 / runs.vagueness)
        found = least_squares(
            lambda x: np.append(self._misfit.misses(*runs.at(x + shift)) / scatter, pull @ (x + shift)),
            np.clip(np.full(len(shift), _STRIDE), runs.low - shift, runs.high - shift),
            lambda x: np.vstack([self.slopes(x + shift).values / scatter[:, None], pull]),
            bounds=(runs.low - shift, runs.high - shift),
            xtol=_STILL / _STRIDE,
            ftol=1e-3 if self._central else 0.05,
            max_nfev=_MOST_TRIALS,
        )
        return found.x + shift, bool(found.success)


def search(runs: Runs, misfit_of: Callable[[Member], Misfit]) -> Fit:
    """The sensors' scatter is not known beforehand, so fitting and weighing take turns until the constants rest."""
    position, converged = np.zeros(len(runs.constants)), False
    misfit, known = misfit_of(*runs.at(position)), None
    for turn in range(_MOST_ROUNDS):
        # Which piezometers have frozen depends on the constants.
        if len(renewed := misfit_of(*runs.at(position))) != len(misfit) and len(renewed) > len(position):
            misfit, known = renewed, None
        descent = _Descent(runs, misfit, position, turn > 0, known)
        before, (position, success) = position, descent.descend()
        known = descent.known
        if converged := success and turn > 0 and bool(np.abs(position - before).max() < 4 * _STILL):
            break
    misses, slopes = misfit.misses(*runs.at(position)), descent.slopes(position)
    scatter = misfit.scatter(misses)
    values, bends = slopes.values / scatter[:, None], slopes.bends / scatter[:, None]
    erratic = np.linalg.norm(bends, axis=0) > 0.6 * np.linalg.norm(values, axis=0)
    return Fit(position, misfit, misses / scatter, values, erratic, converged)
