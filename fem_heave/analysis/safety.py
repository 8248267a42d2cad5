"""The factor of safety of a state."""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case.site.allowable import GREATEST_FACTOR
from fem_heave.fem.quadratic import GAUSS
from fem_heave.physics.ground.drainage import drainage
from fem_heave.physics.ground.state import GroundState
from fem_heave.physics.ground.step import HeaveStep
from fem_heave.physics.ground.strength_reduction import reduce_strength
from fem_heave.results.snapshot import Mechanism


def mechanism_after(
    step: HeaveStep, state: GroundState, temperature: Array, time: float
) -> Mechanism:
    """`state` and the nodal `temperature` are those at the end of the step."""
    ground = step.ground
    at_points = temperature[ground.grid.triangles] @ GAUSS.T
    loads = step.equations.applied_forces
    failure = reduce_strength(ground, state, at_points, loads, drainage(step, state))
    movement = failure.mechanism * np.asarray(ground.basis.any(axis=(1, 2)))[:, None]
    largest = np.linalg.norm(movement, axis=1).max()
    return Mechanism(
        time=time,
        stage=ground.stage,
        factor=failure.factor,
        stands=failure.factor >= GREATEST_FACTOR,
        is_by_movement=not failure.is_mechanism,
        movement=movement / (largest or 1.0),
        frozen=state.skeleton.frozen,
        undrained=failure.undrained,
    )
