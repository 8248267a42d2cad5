"""How far a trial is from solving its step, and how far it may be."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array
from fem_heave.physics.ground.step import HeaveStep, Openings
from fem_heave.physics.ground.trial import Trial

# The unbalanced forces, as a share of the change of stress since the start, both as energies. What
# is left passes to the next step, so it does not add up.
FORCE_TOLERANCE = 0.01
# The water that the front draws, against what its laws ask for; or the stress that this causes.
WATER_TOLERANCE = 0.01
# The last iteration's movement, as a share of the step's. Weak soil moves far under forces that
# are well within their tolerance.
MOVEMENT_TOLERANCE = 0.003
# What is aimed at where a wall or a footing stands. The shear bands at its edges move slowly. At the
# usual tolerance a footing's tilt can be half too small, and a wall's deflection out by 5 %.
SETTLED_MOVEMENT = 0.0003
# A step that has used up its iterations and still moves by more is warned of. Sand that flowed
# under a wall at about this pace left it at a third of its true deflection.
UNSETTLED_MOVEMENT = 0.001

# Pa. Errors are shares of no less than these, on the front and in the ground as a whole.
_SMALL_FRONT_STRESS = 1e4
_SMALL_STRESS = 2e3
# Of an element's size. A smaller opening is settled no more finely than this one.
_SMALL_OPENING = 1e-4
# A quiet step's movement is set against this share of all the movement so far.
_SHARE_OF_EARLIER_MOVEMENT = 0.1
# Forces below this are those of rounding: nothing yields, and so nothing is still moving.
_NO_FORCE = 1e-8
# Errors may be mixed for as long as their weights change by less than this factor.
_ALIKE = 3


@dataclass(frozen=True)
class Residual:
    force: float
    water: float
    movement: float

    @property
    def excess(self) -> float:
        """The worst, as a multiple of its tolerance."""
        return max(
            self.force / FORCE_TOLERANCE,
            self.water / WATER_TOLERANCE,
            self.movement / MOVEMENT_TOLERANCE,
        )

    @property
    def is_within_tolerance(self) -> bool:
        return self.excess <= 1


class Scales:
    """Weights under which an error has the norm 1 when it is as large as what it is an error of."""

    def __init__(self, step: HeaveStep, trial: Trial) -> None:
        """An opening counts for itself, or for the stress that it causes, whichever is more."""
        self._step = step
        front, load, grid = step.front, trial.front_load, step.ground.grid
        sizes = grid.sizes[front.elements]
        opening = np.abs(trial.wanted.total) + step.laws.pore_opening + _SMALL_OPENING * sizes
        stress = np.maximum(np.abs(load.stress), np.abs(load.suction))
        usual_stress = np.fmax(front.mean(stress), _SMALL_FRONT_STRESS)
        by_stress = load.stiffness / np.maximum(np.abs(load.stress), usual_stress)
        self._opening = np.maximum(1 / front.mean(opening), by_stress) * np.sqrt(
            sizes / sizes.sum()
        )
        volumes = step.pores.core_volumes
        self._crack = trial.crack_stiffness / usual_stress * np.sqrt(volumes / volumes.sum())

    def resembles(self, other: "Scales") -> bool:
        pairs = (self._opening, other._opening), (self._crack, other._crack)
        return all(np.all((own <= _ALIKE * its) & (its <= _ALIKE * own)) for own, its in pairs)

    @property
    def weights(self) -> Array:
        """Of the openings, when flat. The part across the heat flow goes both ways."""
        return Openings(self._opening, 2 * self._opening, self._crack).flat()

    def _water(self, trial: Trial) -> float:
        error = trial.wanted.flat() - trial.unknowns.openings.flat()
        return float(np.linalg.norm(self.weights * error))

    def residual(self, trial: Trial, last_move: Array) -> Residual:
        force, movement = self._force(trial), 0.0
        if force > _NO_FORCE:
            in_step = _size(trial.unknowns.displacement)
            before = _size(self._step.state.displacement)
            movement = _size(last_move) / (in_step + _SHARE_OF_EARLIER_MOVEMENT * before)
        return Residual(force, self._water(trial), movement)

    def _force(self, trial: Trial) -> float:
        equations = self._step.equations
        unbalanced = equations.energy_of(trial.response.forces)
        stresses = trial.response.soil.stress, self._step.state.skeleton.stress
        squares = np.maximum(*(np.einsum("eqc,eqc->e", each, each) / 3 for each in stresses))
        stored = np.einsum("e,e->", squares + _SMALL_STRESS**2, equations.compliance)
        return float(np.sqrt(unbalanced / stored))


def _size(displacement: Array) -> float:
    return float(np.sqrt(np.einsum("nc,nc->", displacement, displacement)))
