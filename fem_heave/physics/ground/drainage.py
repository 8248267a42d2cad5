"""Which unfrozen soil can drain while a mechanism of collapse forms.

Soil drains freely if it is pervious and has an outlet. With the time t that a mechanism takes to
form, its size L, the constrained modulus M and cv = k·M/γw:

    pervious:       cv·t ≥ L²
    has an outlet:  w ≤ 1/2, where (w − 1)/M = t·div(k/γw·grad w), and w = 0 at the outlets.

w is the share of a sudden, even excess pore pressure that is left after one implicit step of
length t. It is 1 in a sealed core, and close to 1 in a lens of sand that clay encloses.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import diags_array

from fem_heave.arrays import Array, Mask
from fem_heave.fem.grid import mean_of_three
from fem_heave.fem.solver import factorise_part
from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.state import GroundState
from fem_heave.physics.ground.step import HeaveStep
from fem_heave.physics.tensors import trace
from fem_heave.physics.water import Pores
from fem_heave.soil.clay import LEAST_STRESS
from fem_heave.soil.constants import WATER_WEIGHT
from fem_heave.units import DAY

# A collapse that takes longer than about a day can be seen coming, and is checked as a drained one.
# With the size of a usual mechanism, in m, the limit is cv = 3e-4 m²/s: a silt, between sand and clay.
FAILURE_TIME, MECHANISM_SIZE = DAY, 5.0
# Soil is taken as drained or undrained, whichever it is nearer to.
_MAX_SHARE_LEFT = 0.5
# Of the mean effective stress. Less excess pore pressure changes the strength by less than a
# usual mesh changes the factor.
_CONSOLIDATED_SHARE = 0.05


@dataclass(frozen=True)
class Drainage:
    """The elements that are undrained in each kind of failure."""

    in_rapid_failure: Mask  # all that cannot drain freely
    in_slow_failure: Mask  # those of them that are still consolidating or swelling


def drainage(step: HeaveStep, state: GroundState) -> Drainage:
    """`state` is that at the end of the step. Soil with no strength is in neither set."""
    ground = step.ground
    permeability = ground.permeability(state.skeleton.dilation)
    pores = Pores.of(
        ground.grid, step.pores.elements, step.pores.drained, permeability, FAILURE_TIME
    )
    has_strength = ground.of_soil(lambda soil: soil.unfrozen.has_strength) > 0
    undrained = pores.elements & has_strength
    if undrained.any():
        undrained &= ~_drains_freely(ground, pores, step.equations.oedometric, permeability)
    if not (undrained.any() and ground.coupled):
        return Drainage(undrained, np.zeros_like(undrained))
    return Drainage(undrained, undrained & ~_is_consolidated(step, state, pores))


def _drains_freely(ground: Ground, pores: Pores, modulus: Array, permeability: Array) -> Mask:
    grid = ground.grid
    is_pervious = pores.elements & (
        permeability * modulus / WATER_WEIGHT * FAILURE_TIME >= MECHANISM_SIZE**2
    )
    # Above the water table pervious soil holds air, while tight soil stays saturated by capillarity.
    is_dry = ground.stage.case.has_weight & (ground.in_situ.pore_pressure(grid.centroids) <= 0)
    outlets = pores.drained | grid.nodes_of(is_pervious & is_dry)
    compliance = grid.volumes / np.where(pores.elements, modulus, np.inf)
    storage = grid.to_nodes(grid.to_corners(compliance))
    free = pores.nodes & ~outlets
    if not (is_pervious.any() and free.any()):
        return np.asarray(is_pervious)
    left = factorise_part(pores.seepage + diags_array(storage), free)(storage)
    return np.asarray(is_pervious & (mean_of_three(left[grid.triangles]) <= _MAX_SHARE_LEFT))


def _is_consolidated(step: HeaveStep, state: GroundState, pores: Pores) -> Mask:
    """Whether the pore pressure is that of steady seepage."""
    ground = step.ground
    steady = pores.steady_pressure(np.zeros(len(pores.elements)), step.held_pressure)
    excess = np.abs(state.pore_pressure - steady)[ground.grid.triangles].max(axis=1)
    mean_stress = mean_of_three(trace(ground.effective_in_situ + state.skeleton.stress)) / 3
    return np.asarray(excess <= _CONSOLIDATED_SHARE * np.maximum(mean_stress, LEAST_STRESS))
