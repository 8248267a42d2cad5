"""Biot's equations over one step: equilibrium, and the balance of pore water.

Displacement is quadratic and pore pressure linear (Taylor–Hood), stepped by backward Euler.
"""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array
from fem_heave.fem.elasticity import strains, times_nodal
from fem_heave.fem.grid import mean_of_three
from fem_heave.fem.mixed_system import Medium, MixedSolve
from fem_heave.fem.quadratic import GAUSS
from fem_heave.physics.ground.joints import JointResponse, Water
from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.state import GroundState, JointState
from fem_heave.physics.ground.stresses import SoilResponse, Stresses
from fem_heave.physics.tensors import trace
from fem_heave.physics.water import Pores

# Lumped less consistent storage, which keeps the pressure from wiggling when a step is short for
# its elements (Aguilar and others, 2008).
_LUMPING = (3 * np.eye(3) - 1) / 12
# A trace of true storage fixes the pressure of water that rigid edges shut in.
_TRUE_STORAGE = 1e-8 * np.eye(3)


@dataclass(frozen=True)
class Loads:
    eigenstrain: Array  # extension, at integration points
    drawn: Array  # the volume of water that leaves each element's pores, other than by seepage

    def __sub__(self, other: "Loads") -> "Loads":
        return Loads(self.eigenstrain - other.eigenstrain, self.drawn - other.drawn)


@dataclass(frozen=True)
class Response:
    """To a trial displacement of the step, and a trial pore pressure at its end."""

    soil: Stresses
    joints: JointState
    pore_load: Array
    swelling: Array  # the gain of pore volume at each integration point
    forces: Array  # unbalanced, at quadratic nodes
    water_deficit: Array  # the volume that each corner node lacks


class BiotEquations:
    def __init__(
        self,
        ground: Ground,
        state: GroundState,
        pores: Pores,
        soil: SoilResponse,
        applied_forces: Array,
    ) -> None:
        """`applied_forces` are all that have come on since the start, by the end of the step."""
        self._ground, self._state, self._pores = ground, state, pores
        self.soil = soil
        self.basis = ground.basis_with_base_held if state.is_base_held else ground.basis
        water = Water(ground.nodal_pore_in_situ, state.skeleton.frozen)
        self.joints = JointResponse(ground.joints, state.joints, soil.elastic, water)
        self.is_linear = soil.is_linear and not len(ground.joints)
        self.applied_forces = applied_forces
        grid, present = ground.grid, ground.stage.present

        # Each element's modulus M, its volume over that, and the like for each quadratic node.
        self.oedometric = mean_of_three(soil.elastic.bulk + 4 / 3 * soil.elastic.shear)
        self.compliance = grid.volumes / np.where(present, self.oedometric, np.inf)
        stiffness = np.repeat(self.oedometric * grid.volumes / grid.sizes**2, 6)
        at_nodes = np.bincount(ground.quadratic.cells.ravel(), stiffness, len(ground.basis))
        at_unknowns = ground.system.at_unknowns(at_nodes)
        self._node_compliance = 1 / np.where(at_unknowns > 0, at_unknowns, np.inf)

        self._porous = pores.elements & ground.coupled
        self._pore_weights = ground.weights * self._porous[:, None]
        self._storage = (self.compliance * self._porous)[:, None, None] * (_LUMPING + _TRUE_STORAGE)
        self._flow = grid.laplacians * pores.mobility[:, None, None] + self._storage
        self._stored_before = times_nodal(self._storage, grid.triangles, state.pore_pressure)
        self._pressure_free = pores.nodes & ~pores.drained & ground.coupled

    def reduce_strength(self, factor: float) -> None:
        self.soil.reduce_strength(factor)
        self.joints.reduction = factor

    def strain_of(self, displacement: Array) -> Array:
        quadratic = self._ground.quadratic
        return strains(quadratic.cells, quadratic.derivatives, displacement)

    def respond(self, displacement: Array, pressure: Array, loads: Loads) -> Response:
        ground = self._ground
        pore_load = ground.pore_load(pressure, self._state.skeleton.frozen)
        soil = self.soil.to(loads.eigenstrain - self.strain_of(displacement), pore_load)
        forces = ground.forces_of(soil.stress, pore_load) + self.applied_forces
        joints = self.joints.to(displacement, pressure * ground.coupled)
        if len(ground.joints):
            forces += ground.joints.loads(joints)
        swelling = -trace(soil.compression) * self._pore_weights
        deficit = self._water_taken(swelling, loads.drawn) - self._stored_before
        deficit += times_nodal(self._flow, ground.grid.triangles, pressure)
        return Response(soil, joints, pore_load, swelling, forces, deficit)

    def energy_of(self, forces: Array) -> float:
        """Roughly: the square of each force that no support takes, over its node's stiffness."""
        free = self._ground.system.free_forces(forces, self.basis)
        return float(free**2 @ self._node_compliance)

    def _water_taken(self, swelling: Array, drawn: Array) -> Array:
        grid = self._ground.grid
        return grid.to_nodes(swelling @ GAUSS + grid.to_corners(drawn))

    def assemble(self) -> Array:
        """The soil's part of the matrix."""
        ground, moduli = self._ground, self.soil.linearised
        medium = Medium(ground.weights, moduli.lam, moduli.shear, self._porous, self._flow)
        return ground.system.assemble(medium, self.basis, self._pressure_free)

    def factorise(self, assembled: Array) -> MixedSolve:
        """From forces and a water deficit to the linear change of displacement and pressure."""
        ground, springs = self._ground, self.joints.linearised
        return ground.system.factorise(assembled, springs, self.basis, self._pressure_free)

    def effect_of(self, loads: Loads) -> tuple[Array, Array]:
        """The forces and the water deficit that further loads add, as the matrix has it."""
        compression = loads.eigenstrain.copy() if self._ground.plane_stress else loads.eigenstrain
        stress = self.soil.linear_stress(compression)
        swelling = -trace(compression) * self._pore_weights
        return self._ground.forces_of(stress), self._water_taken(swelling, loads.drawn)
